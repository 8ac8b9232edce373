package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"

	"example.com/bgen/internal/markov/model"
	"example.com/bgen/oracle/interval"
	"example.com/bgen/perfect/hitting"
)

func hittingCommand() command {
	return command{
		name:    "hitting",
		summary: "bound the law of the time that a chain, or a folding RNA, takes to reach a state",
		about: `Usage:
  bgen hitting --model FILE [flags]

Prints a line for each number of steps from 0, about the time T at which the target is first reached:
  N  EXACTLY  WITHIN  DISCARDED
EXACTLY and WITHIN are certified lower bounds on P(T = N) and P(T <= N). DISCARDED is the mass that
pruning has dropped, rounded up: neither falls short by more than that and its own rounding.
With --mean it prints one line instead, of certified bounds on the mean of T:
  LOWER  UPPER
The models are rna and chain; see docs/hitting.md.

Example:
  bgen hitting --model testdata/models/rna.yaml --every 10
`,
		define: func(f *flagSet) action {
			var path string
			var steps, successors, nodes int64
			var mean bool
			every := int64(1)
			modelVar(f, &path)
			f.intVar(&steps, "steps", 0, model.MaxSteps, "follow `N` steps, whatever the file says")
			f.intVar(&successors, "successors", 0, hitting.MaxNodes, "keep the `D` likeliest successors of each node; 0 keeps all")
			f.intVar(&nodes, "nodes", 0, hitting.MaxNodes, "keep the `M` heaviest nodes of each column; 0 keeps all")
			f.intVar(&every, "every", 1, model.MaxSteps, "print only every `K`th step, and the last")
			f.BoolVar(&mean, "mean", false, "print a lower and an upper bound on the mean hitting time, instead of its law")
			return func(ctx context.Context, a *app) error {
				for _, other := range []string{"steps", "successors", "nodes", "every"} {
					if err := f.exclude("mean", other, "the mean is over all steps and all paths"); err != nil {
						return err
					}
				}
				h, err := readModel(a, path, model.ParseHitting)
				if err != nil {
					return err
				}
				if mean {
					return printMean(ctx, a, h)
				}
				override := func(name string, field *int, value int64) {
					if f.Changed(name) {
						*field = int(value)
					}
				}
				override("steps", &h.Steps, steps)
				override("successors", &h.Successors, successors)
				override("nodes", &h.Nodes, nodes)
				return printHitting(ctx, a, h, int(every))
			}
		},
	}
}

const hittingDigits = 10

func printMean(ctx context.Context, a *app, h *model.Hitting) error {
	a.console.begin(task{name: "solving the chain"})
	lo, hi, err := h.Mean(ctx)
	if err != nil {
		return err
	}
	lower, _ := interval.FromFloat64(lo).Text(hittingDigits)
	_, upper := interval.FromFloat64(hi).Text(hittingDigits)
	if math.IsInf(lo, 1) {
		lower = "inf"
		a.warn("the chain may never reach the target, so the mean is infinite")
	} else if math.IsInf(hi, 1) {
		a.warn("the chain is too large to solve whole, so there is only a lower bound")
	}
	a.printf("%s %s\n", lower, upper)
	return nil
}

func printHitting(ctx context.Context, a *app, h *model.Hitting, every int) error {
	if err := h.CheckWidth(ctx); errors.Is(err, hitting.ErrTooWide) {
		return fmt.Errorf("%w (--nodes, --steps)", err)
	} else if err != nil {
		return err
	}
	var done, width atomic.Int64
	a.console.begin(task{name: "steps", total: int64(h.Steps), done: done.Load, detail: func() string {
		return fmt.Sprint(width.Load(), " states")
	}})
	for step, err := range h.Times(ctx) {
		if err != nil {
			return err
		}
		done.Store(int64(step.N))
		width.Store(int64(step.Nodes))
		if step.N%every != 0 && step.N != h.Steps {
			continue
		}
		a.log.Debug().Int("step", step.N).Int("states", step.Nodes).Msg("column")
		exactly, _ := interval.FromFloat64(step.Exactly).Text(hittingDigits)
		within, _ := interval.FromFloat64(step.Within).Text(hittingDigits)
		_, discarded := interval.FromFloat64(step.Discarded).Text(hittingDigits)
		a.printf("%d %s %s %s\n", step.N, exactly, within, discarded)
		if err := a.out.Flush(); err != nil {
			return err
		}
	}
	return nil
}
