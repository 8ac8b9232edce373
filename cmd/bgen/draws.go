package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"runtime"
	"sync/atomic"
	"time"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/random/entropy"
)

// maxJobs is the most that --jobs takes.
const maxJobs = 1024

// A drawer draws one sample from bits, and writes it whole unless it fails.
type drawer func(ctx context.Context, bits *buffon.Bits) error

// draws holds the flags of the commands that draw samples, and does the drawing.
type draws struct {
	flags        *flagSet
	count, skip  int64
	jobs         int64
	seed         uint64
	seeded       bool // by the flag or by the input file
	randomSource string
	stats        bool
	delivery     *delivery // may be nil

	reader io.ReadCloser  // of randomSource
	done   atomic.Int64   // samples drawn
	bits   []*buffon.Bits // of each job
}

func newDraws(f *flagSet) *draws {
	d := &draws{flags: f, count: 1, jobs: int64(runtime.GOMAXPROCS(0))}
	f.intVar(&d.count, "count", 0, math.MaxInt64, "draw `N` independent samples (default 1)")
	valueVar(f, &d.seed, "seed", parseSeed, "make the run repeatable: sample i depends only on `S` and i (default: a random seed)")
	f.intVar(&d.skip, "skip", 0, math.MaxInt64, "start at sample `K`, counting from 0, without drawing those before")
	f.intVar(&d.jobs, "jobs", 1, maxJobs, "work on `J` cores, with the same output for any J (default: all)")
	f.textVar(&d.randomSource, "random-source", "take every random bit from `FILE`; running out is an error")
	f.BoolVar(&d.stats, "stats", false, "report the seed and the cost of the run on standard error")
	return d
}

// open checks the flags and opens the random source, so that a mistake shows
// before any long work. input is the path of the spec or model. Call close after.
func (d *draws) open(a *app, input string) error {
	err := cmp.Or(
		d.flags.exclude("random-source", "seed", "every bit comes from the file, so leave --seed out"),
		d.flags.exclude("random-source", "skip", "the file is read in order, so draw more samples and drop the first"),
	)
	if d.seeded = d.flags.Changed("seed"); err != nil || d.randomSource == "" {
		return err
	}
	if d.flags.Changed("jobs") && d.jobs > 1 {
		a.warn("--random-source is read in order, so the run takes one job")
	}
	if d.jobs = 1; d.randomSource == standardStream {
		if input == standardStream {
			return usagef("--random-source cannot be standard input as well; name a file for one of them")
		}
		d.reader = io.NopCloser(a.stdin)
		return nil
	}
	if info, err := os.Stat(d.randomSource); err == nil && info.IsDir() {
		return usagef("--random-source: %s is a directory; name a file of random bytes", d.randomSource)
	}
	file, err := os.Open(d.randomSource)
	if err != nil {
		return usagef("--random-source: cannot read %s: %w", d.randomSource, reason(err))
	}
	d.reader = file
	return nil
}

func (d *draws) close() {
	if d.reader != nil {
		_ = d.reader.Close() // it was only read
	}
}

// run draws the samples, and writes them to a.out in order. If one fails, those
// before it are written and none after. newDrawer is called for each job,
// and not concurrently; its drawer writes to w. detail, which may be nil, adds
// to the progress bar.
func (d *draws) run(ctx context.Context, a *app, detail func() string, newDrawer func(w io.Writer) drawer) error {
	if d.reader == nil {
		if !d.seeded {
			if d.seed = rand.Uint64(); d.skip > 0 {
				a.warn("--skip has no effect on a random seed; give every part of a run the same --seed")
			}
		}
		a.log.Info().Uint64("seed", d.seed).Msg("seeded")
	}
	d.jobs = jobsWithin(ctx, d.jobs, d.count)
	a.log.Info().Int64("count", d.count).Int64("jobs", d.jobs).Msg("sampling")
	a.console.begin(task{name: "sampling", total: d.count, done: d.done.Load, detail: detail})
	defer a.console.stop()
	return inOrder(ctx, a.out, d.count, int(d.jobs), func(w io.Writer) batchFunc {
		deliver, w := d.delivery.newCourier(w, big.NewInt(d.skip))
		draw, bits := newDrawer(w), buffon.NewBits(d.seed)
		if d.reader != nil {
			bits = buffon.FromReader(d.reader)
		}
		d.bits = append(d.bits, bits)
		return func(ctx context.Context, first, n int64) error {
			write := func() error { return draw(ctx, bits) }
			for i := range n {
				index := uint64(d.skip) + uint64(first+i)
				bits.Seek(index)
				if err := deliver(first+i, write); err != nil {
					d.done.Add(i)
					return d.blame(index, err)
				}
			}
			d.done.Add(n)
			return nil
		}
	})
}

// blame says which sample failed, so that it can be drawn again.
func (d *draws) blame(index uint64, err error) error {
	if _, ok := errors.AsType[outputError](err); ok {
		return err
	}
	if d.reader != nil {
		return fmt.Errorf("sample %d from %s: %w", index, d.randomSource, err)
	}
	return fmt.Errorf("sample %d of seed %d: %w", index, d.seed, err)
}

// stat is a line of --stats.
type stat struct{ name, value string }

// report writes the statistics of run, with the command's own among them, if
// --stats asks. They matter most when the run has failed.
func (d *draws) report(a *app, own ...stat) {
	if !d.stats {
		return
	}
	var consumed, refinements uint64
	for _, bits := range d.bits {
		consumed += bits.Consumed()
		refinements += (*entropy.Bits)(bits).Refinements()
	}
	lines := []stat{{"seed", fmt.Sprint(d.seed)}}
	if d.reader != nil {
		lines[0] = stat{"random source", d.randomSource}
	}
	lines = append(lines, stat{"samples", fmt.Sprint(d.done.Load())})
	lines = append(lines, own...)
	lines = append(lines,
		stat{"random bits", fmt.Sprint(consumed)},
		stat{"refinements", fmt.Sprint(refinements)},
		stat{"jobs", fmt.Sprint(d.jobs)},
		stat{"time", time.Since(a.started).Round(10 * time.Microsecond).String()},
	)
	for _, line := range lines {
		a.console.printf("%s: %s\n", line.name, line.value)
	}
}
