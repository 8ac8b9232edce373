package main

import (
	"context"
	"slices"

	"example.com/bgen/boltzmann"
	"example.com/bgen/internal/base/source"
	"example.com/bgen/spec"
)

// covering holds --coverage.
type covering struct {
	on   bool
	jobs []*boltzmann.Coverage
}

func newCovering(f *flagSet) *covering {
	c := new(covering)
	f.BoolVar(&c.on, "coverage", false, "report on standard error how many alternatives the run used, and name the others")
	return c
}

// watch returns write, made to count each object first. It is not called concurrently.
func (c *covering) watch(sp *spec.Spec, write objectWriter) objectWriter {
	if !c.on {
		return write
	}
	coverage := boltzmann.NewCoverage(sp)
	c.jobs = append(c.jobs, coverage)
	return func(ctx context.Context, o *boltzmann.Object) error {
		if err := coverage.Add(o); err != nil {
			return err
		}
		return write(ctx, o)
	}
}

func (c *covering) report(a *app, sp *spec.Spec) error {
	if !c.on {
		return nil
	}
	whole := boltzmann.NewCoverage(sp)
	for _, job := range c.jobs {
		if err := whole.Merge(job); err != nil {
			return err
		}
	}
	unused := whole.Alternatives()
	total := len(unused)
	unused = slices.DeleteFunc(unused, func(alt boltzmann.Alternative) bool { return alt.Uses > 0 })
	a.console.printf("coverage: %d of %d alternatives\n", total-len(unused), total)
	for _, alt := range unused {
		a.console.printf("unused: %s at %v\n", alt.Name, source.Pos{File: alt.File, Line: alt.Line, Column: alt.Column})
	}
	return nil
}
