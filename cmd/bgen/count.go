package main

import (
	"context"
	"iter"
	"math/big"

	"example.com/bgen/spec/count"
)

func countCommand() command {
	return command{
		name:    "count",
		summary: "count the objects of each size",
		about: `Usage: bgen count --spec FILE [--upto N] [--by NAME] [--weighted] [flags]

Prints SIZE COUNT for each size from 0 to N, as soon as it is known. The counts are exact, and
weights play no part unless you ask.

Examples:
  bgen count --expr 'T = Z * MSet(T)' --upto 10
  bgen count --expr 'T = Leaf + Z * Seq(T, 1..); Leaf = Z' --by Leaf --upto 10
`,
		define: func(f *flagSet) action {
			c := &counting{input: newSpecFlags(f), upto: 20}
			f.intVar(&c.upto, "upto", 0, count.MaxSize, "stop at size `N` (default 20)")
			f.textVar(&c.by, "by", "print SIZE USES COUNT, by the uses of the class or alternative `NAME`, leaving out counts of 0")
			f.BoolVar(&c.weighted, "weighted", false, "add up the weights of the objects, as exact fractions")
			return c.run
		},
	}
}

// counting holds the flags of bgen count.
type counting struct {
	input    *specFlags
	upto     int64
	by       string
	weighted bool
}

func (c *counting) run(ctx context.Context, a *app) error {
	s, err := c.input.load(a)
	if err != nil {
		return err
	}
	if !c.weighted && len(s.Weights()) > 0 {
		a.warn("the counts ignore the weights of the spec; add --weighted for total weights")
	}
	if c.weighted && len(s.Frequencies()) > 0 {
		a.warn("the totals ignore the frequencies of the spec; bgen tune turns those into weights")
	}
	a.console.begin(task{name: "counting"})
	switch n := int(c.upto); {
	case c.by != "" && c.weighted:
		return printSizes(a, count.WeightedBy(ctx, s, c.by, n), printRow((*big.Rat).RatString))
	case c.by != "":
		return printSizes(a, count.By(ctx, s, c.by, n), printRow((*big.Int).String))
	case c.weighted:
		return printSizes(a, count.Weighted(ctx, s, n), printTotal((*big.Rat).RatString))
	default:
		return printSizes(a, count.Each(ctx, s, n), printTotal((*big.Int).String))
	}
}

// printSizes prints the term of each size from 0, and holds none back.
func printSizes[T any](a *app, terms iter.Seq2[T, error], printTerm func(a *app, size int, term T)) error {
	size := 0
	for term, err := range terms {
		if err != nil {
			return usage(err)
		}
		printTerm(a, size, term)
		if err := a.out.Flush(); err != nil {
			return err
		}
		size++
	}
	return nil
}

func printTotal[T any](text func(T) string) func(*app, int, T) {
	return func(a *app, size int, total T) { a.printf("%d %s\n", size, text(total)) }
}

func printRow[T interface{ Sign() int }](text func(T) string) func(*app, int, []T) {
	return func(a *app, size int, row []T) {
		for uses, total := range row {
			if total.Sign() != 0 {
				a.printf("%d %d %s\n", size, uses, text(total))
			}
		}
	}
}
