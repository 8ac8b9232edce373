package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"math/big"
	"runtime"
	"sync/atomic"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/list"
	"example.com/bgen/boltzmann/render"
	"example.com/bgen/internal/base/source"
)

func listCommand() command {
	return command{
		name:    "list",
		summary: "write every object of a size",
		about: `Usage: bgen list --spec FILE --size N|A..B [--skip K] [--count C] [flags]

Writes every object of the size once, in a fixed order. Weights play no part.

Examples:
  bgen list --expr 'T = Z * MSet(T)' --size 5
  bgen list --expr 'T = 1 + Z*T*T' --size 300 --skip 1e150 --count 1
`,
		define: func(f *flagSet) action { return newListing(f).run },
	}
}

// listing holds the flags of bgen list.
type listing struct {
	input       *specFlags
	size        *boltzmann.Window
	uses        boltzmann.Uses
	format      render.Format
	measuring   *measuring
	delivery    *delivery
	skip        *big.Int
	count, jobs int64
}

func newListing(f *flagSet) *listing {
	l := &listing{input: newSpecFlags(f), skip: new(big.Int), count: math.MaxInt64, jobs: int64(runtime.GOMAXPROCS(0))}
	valueVar(f, &l.size, "size", parseWindow, "list the objects of one size, or of the sizes `A..B`, the smaller first")
	f.usesVar(&l.uses)
	f.formatVar(&l.format)
	l.measuring, l.delivery = newMeasuring(f), newDelivery(f)
	valueVar(f, &l.skip, "skip", parseIndex, "start at object `K`, counting from 0, without making those before; K may have any length")
	f.intVar(&l.count, "count", 0, math.MaxInt64, "stop after `C` objects (default: all)")
	f.intVar(&l.jobs, "jobs", 1, maxJobs, "work on `J` cores, with the same output for any J (default: all)")
	return l
}

func parseIndex(text string) (*big.Int, error) {
	k, err := source.ParseRat(text)
	if err != nil {
		return nil, err
	}
	if !k.IsInt() || k.Sign() < 0 {
		return nil, fmt.Errorf("%s is not an index; write a whole number from 0", source.Quote(text))
	}
	return k.Num(), nil
}

func (l *listing) run(ctx context.Context, a *app) error {
	if err := cmp.Or(l.input.check(), l.measuring.check(l.format), l.delivery.check()); err != nil {
		return err
	}
	sp, err := l.input.load(a)
	if err != nil {
		return err
	}
	if l.size == nil {
		return usagef("nothing says which objects to list; give --size N or --size A..B")
	}
	if sp.IsText() && !l.input.flags.Changed("format") {
		l.format = render.Text
	}
	if err := l.measuring.open(sp); err != nil {
		return err
	}
	a.console.begin(task{name: "counting"})
	objects, err := list.New(ctx, sp, list.Options{Size: *l.size, Uses: l.uses})
	if err != nil {
		return usage(err)
	}
	l.clamp(a, objects.Len())
	if l.format == render.SVG && l.count > 1 && !l.measuring.on() && l.delivery.dir == "" {
		return usagef("an SVG file holds one drawing; give --output-dir, or make one run for each, with --count 1 and --skip 0, 1, 2, ...")
	}
	if err := cmp.Or(l.delivery.open(a), l.measuring.begin(a)); err != nil {
		return err
	}
	if err := l.write(ctx, a, objects); err != nil {
		return err
	}
	return l.measuring.end(a, l.format, false)
}

// clamp lowers the count to what is left of a list after the skip.
func (l *listing) clamp(a *app, length *big.Int) {
	left := new(big.Int).Sub(length, l.skip)
	switch {
	case length.Sign() == 0:
		a.warn("there is no such object; bgen count shows what occurs")
	case left.Sign() <= 0:
		a.warn("--skip is past the last object, which is number %v", new(big.Int).Sub(length, big.NewInt(1)))
	}
	if left.Sign() <= 0 {
		l.count = 0
	} else if left.IsInt64() {
		l.count = min(l.count, left.Int64())
	}
}

func (l *listing) write(ctx context.Context, a *app, objects *list.List) error {
	var done atomic.Int64
	a.console.begin(task{name: "listing", total: l.count, done: done.Load})
	defer a.console.stop()
	return inOrder(ctx, a.out, l.count, int(jobsWithin(ctx, l.jobs, l.count)), func(w io.Writer) batchFunc {
		deliver, w := l.delivery.newCourier(w, l.skip)
		write := l.measuring.newWriter(w, l.format)
		return func(ctx context.Context, first, n int64) error {
			defer done.Add(n)
			for o, err := range objects.From(ctx, new(big.Int).Add(l.skip, big.NewInt(first))) {
				if err == nil {
					err = deliver(first, func() error { return write(ctx, o) })
				}
				first, n = first+1, n-1
				if err != nil || n == 0 {
					return err
				}
			}
			return nil
		}
	})
}
