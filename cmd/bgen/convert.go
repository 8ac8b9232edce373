package main

import (
	"cmp"
	"context"

	"example.com/bgen/boltzmann"
)

func convertCommand() command {
	return command{
		name:    "convert",
		summary: "write a spec as YAML",
		about: `Usage: bgen convert --spec FILE [--size N|A..B | --mean N] [flags]

Writes any spec as YAML that gives the same law and the same text, to edit from there. The weights
of a balanced spec depend on the size: with --size or --mean they are written out.

Example:
  bgen convert --regex '[a-z]+@[a-z]+'
`,
		define: func(f *flagSet) action {
			input := newSpecFlags(f).withBalance()
			var options boltzmann.Options
			valueVar(f, &options.Size, "size", parseWindow, "write the balanced weights for a size, or a range `A..B`")
			f.ratVar(&options.Mean, "mean", "write the balanced weights for the mean size `N`")
			return func(ctx context.Context, a *app) error {
				if err := cmp.Or(input.check(), f.exclude("size", "mean", "keep one")); err != nil {
					return err
				}
				s, err := input.load(a)
				if err != nil {
					return err
				}
				if options.Size != nil || options.Mean != nil {
					if s, err = boltzmann.WithWeights(ctx, s, options); err != nil {
						return usage(err)
					}
				}
				if least, most, ok := s.DefaultSize(); ok {
					a.printf("# The original sets --size %d..%d.\n", least, most)
				}
				if seed, ok := s.DefaultSeed(); ok {
					a.printf("# The original sets --seed %d.\n", seed)
				}
				a.printf("%v", s)
				return nil
			}
		},
	}
}
