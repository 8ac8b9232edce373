package main

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math/big"
	"slices"
	"strconv"

	"example.com/bgen/boltzmann"
	"example.com/bgen/oracle"
)

// plotBins is the most rows in the drawing: with the rest, it fits 24 lines.
const plotBins = 16

func tuneCommand() command {
	return command{
		name:    "tune",
		summary: "find x and the weights for a mean size and frequencies",
		about: `Usage: bgen tune --spec FILE --mean N [flags]
       bgen tune --spec FILE --size A..B [flags]
       bgen tune --spec FILE --x X [flags]

Prints x, each weight, and the mean and deviation of the size, as a name and a value on each line.
x and the weights are exact. On a terminal it also draws the distribution of the size.

Example:
  bgen tune --expr 'P = MSet(Seq(Z, 1..))' --mean 1000
`,
		define: func(f *flagSet) action {
			t := &tuning{flags: f, input: newSpecFlags(f)}
			f.ratVar(&t.mean, "mean", "make the expected size `N`")
			valueVar(f, &t.size, "size", parseWindow, "suit rejection to the sizes `A..B`")
			f.ratVar(&t.x, "x", "keep x at `X`, and tune only the weights")
			f.BoolVar(&t.plot, "plot", false, "draw the distribution even off a terminal, in lines that start with #")
			return t.run
		},
	}
}

// tuning holds the flags of bgen tune.
type tuning struct {
	flags   *flagSet
	input   *specFlags
	mean, x *big.Rat
	size    *boltzmann.Window
	plot    bool
}

func (t *tuning) goal() (oracle.Goal, error) {
	const cure = "each of them decides x, so keep one"
	err := cmp.Or(t.flags.exclude("mean", "x", cure), t.flags.exclude("mean", "size", cure), t.flags.exclude("size", "x", cure))
	switch {
	case t.mean != nil:
		return oracle.ForMean(t.mean), err
	case t.size != nil:
		return oracle.ForWindow(t.size.Min, t.size.Max), err
	case t.x != nil:
		return oracle.AtX(t.x), err
	}
	return oracle.Goal{}, usagef("there is nothing to tune for; give --mean N, --size A..B or --x X")
}

func (t *tuning) run(ctx context.Context, a *app) error {
	goal, err := t.goal()
	if err != nil {
		return err
	}
	s, err := t.input.load(a)
	if err != nil {
		return err
	}
	a.console.begin(task{name: "tuning"})
	tuned, err := oracle.Tune(ctx, s, goal, oracle.Options{Logger: a.log})
	if err != nil {
		return usage(err)
	}
	a.printf("x %s\n", exactText(tuned.X()))
	weights := tuned.Spec().Weights()
	for _, name := range slices.Sorted(maps.Keys(weights)) {
		a.printf("weight %s %s\n", name, exactText(weights[name]))
	}
	a.printf("mean %s\ndeviation %s\n", approximate(tuned.Mean()), approximate(tuned.Deviation()))
	if !tuned.MeanChecked() {
		a.warn("x is proved to be below the radius, but the mean is an estimate: it is out of the reach of certified values")
	}
	if !t.plot && a.columns == 0 {
		return nil
	}
	if err := a.out.Flush(); err != nil {
		return err
	}
	bins, err := tuned.Histogram(ctx, plotBins)
	switch {
	case errors.Is(err, oracle.ErrIrregular):
		a.warn("%v", err)
	case err != nil:
		return err
	default:
		a.printf("%s", plot(bins, cmp.Or(a.columns, defaultColumns)))
	}
	return nil
}

// approximate writes v to the 7 digits to which tuning is good.
func approximate(v float64) string {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 6, 64), 64)
	if err != nil || rounded < 1e-6 || rounded >= 1e21 {
		return strconv.FormatFloat(v, 'g', 7, 64)
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
