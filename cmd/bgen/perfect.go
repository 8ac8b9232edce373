package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/markov/model"
	"example.com/bgen/perfect"
)

func perfectCommand() command {
	return command{
		name:    "perfect",
		summary: "draw states of a queueing network or an Ising grid from its stationary law",
		about: `Usage:
  bgen perfect --model FILE [flags]

Draws states with exactly the stationary law of a model, and prints one a line: the length of each
queue in the order of the file (class by class, if there are several), or the spins row by row.
The models are closed, open, events and ising; see docs/perfect.md and docs/queues.md.

Example:
  bgen perfect --model testdata/models/closed.yaml --count 10000 --summary
`,
		define: func(f *flagSet) action {
			p := &perfectRun{method: perfect.Auto}
			modelVar(f, &p.path)
			valueVar(f, &p.method, "method", parseMethod, "follow the states by `M`: "+strings.Join(methodNames(), ", ")+" (default auto)")
			f.BoolVar(&p.summary, "summary", false, "print mean lengths, utilisation, throughput, loss and response time, instead of states")
			f.intVar(&p.options.MaxSteps, "max-steps", 1, math.MaxInt64,
				"fail rather than start over `N` events back (default: once going back no longer helps)")
			f.intVar(&p.bounds, "bounds", 1, math.MaxInt64,
				"go at most `N` events back, and print a lower and an upper state around each sample")
			p.draws = newDraws(f)
			return p.run
		},
	}
}

func modelVar(f *flagSet, path *string) {
	f.textVar(path, "model", "read the model from `FILE`, or from standard input if FILE is -")
}

// readModel reads the file of --model.
func readModel[M any](a *app, path string, parse func(name string, data []byte) (M, error)) (m M, err error) {
	if path == "" {
		return m, usagef("no model; give --model FILE")
	}
	name, data, err := a.readFile(path)
	if err != nil {
		return m, err
	}
	m, err = parse(name, data)
	return m, usage(err)
}

func methodNames() []string {
	return []string{
		string(perfect.Auto), string(perfect.States), string(perfect.Monotone), string(perfect.Envelope),
		string(perfect.Split), string(perfect.Stagger), string(perfect.Diagram), string(perfect.Product), string(perfect.Solve),
	}
}

func parseMethod(text string) (perfect.Method, error) {
	names := methodNames()
	if name := strings.ToLower(text); slices.Contains(names, name) {
		return perfect.Method(name), nil
	}
	return "", fmt.Errorf("unknown method %s; %s", source.Quote(text), source.Cure(text, names, "the methods are "+strings.Join(names, ", ")))
}

// perfectRun is a run of bgen perfect.
type perfectRun struct {
	path    string
	method  perfect.Method
	options perfect.Options
	summary bool
	bounds  int64 // the steps to go back, or 0 for samples
	draws   *draws

	sampler *perfect.Sampler[[]int]
}

func (p *perfectRun) run(ctx context.Context, a *app) error {
	defer p.draws.close()
	if p.summary && p.draws.count < 2 {
		return usagef("--summary needs several samples; add --count 1000, say")
	}
	err := cmp.Or(p.draws.flags.exclude("bounds", "max-steps", "--bounds sets the steps itself"), p.draws.open(a, p.path))
	if err != nil {
		return err
	}
	file, err := readModel(a, p.path, model.ParseStationary)
	if err != nil {
		return err
	}
	a.console.begin(task{name: "checking the model"})
	if p.sampler, err = file.Sampler(ctx, p.method, p.options, p.bounds > 0); err != nil {
		return usage(err)
	}
	a.log.Info().Str("method", string(p.sampler.Method())).Msg("ready")

	var summaries []*summary
	detail := func() string { return fmt.Sprintf("%.3g events", float64(p.sampler.Events())) }
	if !couples(p.sampler.Method()) {
		detail = nil
	}
	err = p.draws.run(ctx, a, detail, func(w io.Writer) drawer {
		if !p.summary {
			return p.drawer(statePrinter(w))
		}
		s, err := newSummary(file, p.bounds > 0)
		if err != nil {
			return func(context.Context, *buffon.Bits) error { return err }
		}
		summaries = append(summaries, s)
		return p.drawer(s.add)
	})
	if err == nil && p.summary {
		err = writeSummary(a.out, file, p.sampler.Method(), summaries)
	}
	p.draws.report(a, stat{"method", string(p.sampler.Method())}, stat{"events", fmt.Sprint(p.sampler.Events())})
	if errors.Is(err, perfect.ErrStepLimit) {
		err = fmt.Errorf("%w (--max-steps)", err)
	}
	return err
}

func couples(method perfect.Method) bool { return method != perfect.Product && method != perfect.Solve }

// A stateSink takes a sample and its coupling time, or else the bounds on a sample.
type stateSink func(state, upper []int, steps int64) error

func (p *perfectRun) drawer(sink stateSink) drawer {
	return func(ctx context.Context, bits *buffon.Bits) (err error) {
		var state, upper []int
		var steps int64
		if p.bounds > 0 {
			state, upper, err = p.sampler.Bounds(ctx, bits, p.bounds)
		} else {
			state, steps, err = p.sampler.Couple(ctx, bits)
		}
		if err != nil {
			return err
		}
		return sink(state, upper, steps)
	}
}

func statePrinter(w io.Writer) stateSink {
	var line []byte
	return func(state, upper []int, _ int64) error {
		line = line[:0]
		for _, v := range append(state, upper...) {
			line = append(strconv.AppendInt(line, int64(v), 10), ' ')
		}
		line[len(line)-1] = '\n'
		_, err := w.Write(line)
		return err
	}
}
