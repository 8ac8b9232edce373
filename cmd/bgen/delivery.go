package main

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/rand"
	"fmt"
	"io"
	"math/big"
	"os"
	"path/filepath"
	"sync"
)

// indexDigits is the width of a file's name under --output-dir. It does not depend on
// the count, so that shards agree on it.
const indexDigits = 8

// delivery holds --output-dir and --null, which part samples otherwise than by a newline.
type delivery struct {
	flags *flagSet
	dir   string
	null  bool

	warnOfNUL func()
}

func newDelivery(f *flagSet) *delivery {
	d := &delivery{flags: f}
	f.textVar(&d.dir, "output-dir", "write each sample to a file in `DIR`, named by its index, with no newline added")
	f.BoolVar(&d.null, "null", false, "end each sample with a NUL, not a newline")
	return d
}

func (d *delivery) check() error {
	const measures = "--measure writes one table in place of the objects"
	return cmp.Or(
		d.flags.exclude("output-dir", "output", "keep one"),
		d.flags.exclude("output-dir", "null", "a file holds one sample, which needs no end"),
		d.flags.exclude("output-dir", "measure", measures),
		d.flags.exclude("null", "measure", measures),
	)
}

// open makes the folder.
func (d *delivery) open(a *app) error {
	d.warnOfNUL = sync.OnceFunc(func() { a.warn("a sample holds a NUL of its own, so --null does not part them; use --output-dir") })
	if d.dir == "" {
		return nil
	}
	if err := os.MkdirAll(d.dir, 0o777); err != nil {
		return usagef("--output-dir: cannot make %s: %w", d.dir, reason(err))
	}
	return nil
}

// A courier has write put out sample number i of the run, and sees it to its place.
type courier func(i int64, write func() error) error

// newCourier returns the courier of a job whose output is w, and where that job is to
// write its samples. The run starts at the index skip. d may be nil.
func (d *delivery) newCourier(w io.Writer, skip *big.Int) (courier, io.Writer) {
	switch {
	case d != nil && d.dir != "":
		buffer := bufio.NewWriterSize(nil, bufferSize)
		sample := &chomper{w: buffer}
		return func(i int64, write func() error) error {
			sample.held = false
			return d.writeFile(new(big.Int).Add(skip, big.NewInt(i)), buffer, write)
		}, sample
	case d != nil && d.null:
		sample := &chomper{w: w, onNUL: d.warnOfNUL}
		return func(_ int64, write func() error) error {
			sample.held = false
			err := write()
			if err == nil {
				_, err = w.Write([]byte{0})
			}
			return err
		}, sample
	}
	return func(_ int64, write func() error) error { return write() }, w
}

// writeFile makes the file of a sample, which has its name only once it is whole.
func (d *delivery) writeFile(index *big.Int, buffer *bufio.Writer, write func() error) error {
	name := filepath.Join(d.dir, fmt.Sprintf("%0*d", indexDigits, index))
	file := &lateFile{name: name, temporary: filepath.Join(d.dir, ".bgen-"+rand.Text()+".tmp")}
	buffer.Reset(file)
	err := write()
	if err == nil {
		err = buffer.Flush()
	}
	if err == nil {
		err = file.commit()
	}
	if err != nil && file.file != nil {
		// The run has failed already, and that is the error to report.
		_, _ = file.file.Close(), os.Remove(file.temporary)
	}
	return err
}

// A lateFile is made by the first write, so that a draw which is abandoned leaves none.
type lateFile struct {
	name, temporary string
	file            *os.File
}

func (f *lateFile) Write(p []byte) (n int, err error) {
	if f.file == nil {
		f.file, err = os.OpenFile(f.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	}
	if err == nil && len(p) > 0 {
		n, err = f.file.Write(p)
	}
	return n, writeError(f.name, err)
}

func (f *lateFile) commit() error {
	if _, err := f.Write(nil); err != nil {
		return err
	}
	err := f.file.Close()
	if err == nil {
		err = os.Rename(f.temporary, f.name)
	}
	return writeError(f.name, err)
}

// A chomper passes on all but the final newline, with which every format ends.
type chomper struct {
	w     io.Writer
	held  bool   // a newline, which is written if more follows
	onNUL func() // may be nil
}

func (c *chomper) Write(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	if c.onNUL != nil && bytes.IndexByte(p, 0) >= 0 {
		c.onNUL()
	}
	if c.held {
		if _, err := c.w.Write([]byte{'\n'}); err != nil {
			return 0, err
		}
	}
	text, held := bytes.CutSuffix(p, []byte{'\n'})
	c.held = held
	if n, err := c.w.Write(text); err != nil {
		return n, err
	}
	return len(p), nil
}
