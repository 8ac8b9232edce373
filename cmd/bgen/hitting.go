package main

import (
	"context"
	"fmt"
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
The models are rna and chain; see docs/hitting.md.

Example:
  bgen hitting --model testdata/models/rna.yaml --every 10
`,
		define: func(f *flagSet) action {
			var path string
			var steps, successors, nodes int64
			every := int64(1)
			modelVar(f, &path)
			f.intVar(&steps, "steps", 0, model.MaxSteps, "follow `N` steps, whatever the file says")
			f.intVar(&successors, "successors", 0, hitting.MaxNodes, "keep the `D` likeliest successors of each node; 0 keeps all")
			f.intVar(&nodes, "nodes", 0, hitting.MaxNodes, "keep the `M` heaviest nodes of each column; 0 keeps all")
			f.intVar(&every, "every", 1, model.MaxSteps, "print only every `K`th step, and the last")
			return func(ctx context.Context, a *app) error {
				h, err := readModel(a, path, model.ParseHitting)
				if err != nil {
					return err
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

func printHitting(ctx context.Context, a *app, h *model.Hitting, every int) error {
	const digits = 10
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
		exactly, _ := interval.FromFloat64(step.Exactly).Text(digits)
		within, _ := interval.FromFloat64(step.Within).Text(digits)
		_, discarded := interval.FromFloat64(step.Discarded).Text(digits)
		a.printf("%d %s %s %s\n", step.N, exactly, within, discarded)
		if err := a.out.Flush(); err != nil {
			return err
		}
	}
	return nil
}
