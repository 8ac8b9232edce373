package entropy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
)

// ErrExhausted matches the failure of a draw that needed a bit beyond the end
// of its source.
var ErrExhausted = errors.New("the random source ran out")

// A SourceError says that a draw needed a bit which the source could not give.
type SourceError struct {
	Bits uint64 // how many the source gave
	Err  error  // io.EOF if it ended
}

func (e *SourceError) Error() string {
	if e.Is(ErrExhausted) {
		return fmt.Sprintf("%v after %d bits: supply more", ErrExhausted, e.Bits)
	}
	return fmt.Sprintf("the random source failed after %d bits: %v", e.Bits, e.Err)
}

// Is matches ErrExhausted if the source ended.
func (e *SourceError) Is(target error) bool {
	return target == ErrExhausted && errors.Is(e.Err, io.EOF)
}

// Unwrap returns the reader's error, unless it merely ended: callers take
// io.EOF for success.
func (e *SourceError) Unwrap() error {
	if errors.Is(e.Err, io.EOF) {
		return nil
	}
	return e.Err
}

const (
	readSize      = 4096
	maxEmptyReads = 100 // as in bufio
)

var errNilSource = errors.New("it is nil")

// foreign buffers a source that cannot be copied or rewound.
type foreign struct {
	r       io.Reader
	chunk   int // bytes to ask for at a time
	buf     []byte
	dropped int64 // bytes that came before buf
	pos     int   // buf[pos:] is unread
	mark    int   // buf[mark:] is kept, if marked
	marked  bool
	err     error // why no more will come
}

// FromReader returns the bits of r, the most significant of each byte first.
func FromReader(r io.Reader) *Bits {
	f := &foreign{r: r, chunk: readSize}
	if r == nil {
		f.err = errNilSource
	}
	return &Bits{foreign: f}
}

// FromBytes returns the bits of data, which it does not copy or change.
func FromBytes(data []byte) *Bits {
	return &Bits{foreign: &foreign{buf: data, err: io.EOF}}
}

// FromSource returns the bits of the words of src, most significant first.
func FromSource(src rand.Source) *Bits {
	if src == nil {
		return FromReader(nil)
	}
	return &Bits{foreign: &foreign{r: wordReader{src}, chunk: 8}}
}

// A wordReader serves the reads of 8 bytes that FromSource arranges.
type wordReader struct{ src rand.Source }

func (w wordReader) Read(p []byte) (int, error) {
	binary.BigEndian.PutUint64(p, w.src.Uint64())
	return 8, nil
}

// next returns up to 64 bits, at the top of word. It reads, which may block,
// only if wait is set and the buffer is empty.
func (f *foreign) next(wait bool) (word uint64, n uint) {
	if wait && f.pos == len(f.buf) {
		f.read()
	}
	var bytes [8]byte
	got := copy(bytes[:], f.buf[f.pos:])
	f.pos += got
	return binary.BigEndian.Uint64(bytes[:]), 8 * uint(got)
}

func (f *foreign) read() {
	if f.err != nil {
		return
	}
	keep := f.pos
	if f.marked {
		keep = f.mark
	}
	if keep > 0 {
		f.buf = f.buf[:copy(f.buf, f.buf[keep:])]
		f.pos, f.mark, f.dropped = f.pos-keep, 0, f.dropped+int64(keep)
	}
	f.buf = slices.Grow(f.buf, f.chunk)
	for range maxEmptyReads {
		var n int
		n, f.err = f.r.Read(f.buf[f.pos : f.pos+f.chunk])
		f.buf = f.buf[:f.pos+n]
		if n > 0 || f.err != nil {
			return
		}
	}
	f.err = io.ErrNoProgress
}
