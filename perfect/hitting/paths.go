package hitting

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.com/bgen/internal/markov/cftp"
)

// node is a state in a column.
type node[S comparable] struct {
	state S
	mass  Prob
	out   *fan[S] // nil until needed; handed on while the state stays in the columns
}

// fan holds the successors of a state that pruning keeps.
type fan[S comparable] struct {
	kept []Move[S]
	lost Prob
}

// paths is the last column of the diagram, and the mass that has left it.
// The exact masses of the column, of arrived and of discarded sum to 1.
type paths[S comparable] struct {
	chain  Chain[S]
	target S
	opts   Options[S]

	column, spare []node[S]
	index         map[S]int // into the column being built

	latest, arrived, discarded Prob
}

func newPaths[S comparable](chain Chain[S], from, to S, opts Options[S]) *paths[S] {
	d := &paths[S]{chain: chain, target: to, opts: opts, index: map[S]int{}}
	if sure := (Prob{1, 1}); from == to {
		d.latest, d.arrived = sure, sure
	} else {
		d.column = []node[S]{{state: from, mass: sure}}
	}
	return d
}

func (d *paths[S]) step(n int) Step {
	return Step{
		N: n, Exactly: d.latest.lo, Within: d.arrived.lo,
		AtMost:    min(d.arrived.plus(d.discarded).hi, 1),
		Discarded: min(d.discarded.hi, 1),
		Nodes:     len(d.column),
	}
}

// advance replaces the column by the next one.
func (d *paths[S]) advance(ctx context.Context) error {
	clear(d.index)
	d.latest = Prob{}
	next, arcs := d.spare[:0], 0
	for i := range d.column {
		if err := ctx.Err(); err != nil {
			return context.Cause(ctx)
		}
		from := &d.column[i]
		if from.out == nil {
			var err error
			if from.out, err = d.successors(from.state); err != nil {
				return err
			}
		}
		d.discarded = d.discarded.plus(from.mass.times(from.out.lost))
		for k, m := range from.out.kept {
			mass := from.mass.times(m.P)
			if m.To == d.target {
				d.latest = d.latest.plus(mass)
			} else if j, ok := d.index[m.To]; ok {
				next[j].mass = next[j].mass.plus(mass)
				from.out.kept[k].To = next[j].state // equal, but now they share their memory
			} else {
				d.index[m.To] = len(next)
				next = append(next, node[S]{state: m.To, mass: mass})
			}
		}
		if arcs += len(from.out.kept); len(next) > MaxNodes || arcs > MaxArcs {
			return fmt.Errorf("%w: a column has over %d states or %d moves; keep fewer nodes or successors",
				ErrTooWide, MaxNodes, MaxArcs)
		}
	}
	for _, old := range d.column {
		if j, ok := d.index[old.state]; ok {
			next[j].out = old.out
		}
	}
	if m := d.opts.Nodes; m > 0 && len(next) > m {
		slices.SortStableFunc(next, func(a, b node[S]) int { return cmp.Compare(b.mass.lo, a.mass.lo) })
		for _, light := range next[m:] {
			d.discarded = d.discarded.plus(light.mass)
		}
		next = slices.Delete(next, m, len(next))
	}
	d.arrived = d.arrived.plus(d.latest)
	d.column, d.spare = next, d.column
	return context.Cause(ctx)
}

// successors asks the chain for the moves from x, and prunes them.
func (d *paths[S]) successors(x S) (*fan[S], error) {
	moves, err := d.chain.Moves(x)
	if err != nil {
		return nil, err
	}
	f := &fan[S]{kept: append(make([]Move[S], 0, len(moves)+1), Move[S]{To: x})}
	seen := make(map[S]int, len(moves))
	var total, leave Prob
	for _, m := range moves {
		if total = total.plus(m.P); !(total.lo <= 1) { // true of NaN too
			return nil, fmt.Errorf("the moves from %s need probabilities that are not negative and sum to at most 1",
				cftp.Clip(fmt.Sprint(x)))
		}
		if m.To == x {
			continue
		}
		leave = leave.plus(m.P)
		if d.opts.Allow != nil && !d.opts.Allow(x, m.To) {
			f.lost = f.lost.plus(m.P)
		} else if j, ok := seen[m.To]; ok {
			f.kept[j].P = f.kept[j].P.plus(m.P)
		} else {
			seen[m.To] = len(f.kept)
			f.kept = append(f.kept, m)
		}
	}
	f.kept[0].P = leave.complement()
	f.kept = slices.DeleteFunc(f.kept, func(m Move[S]) bool { return m.P.hi == 0 })
	if n := d.opts.Successors; n > 0 && len(f.kept) > n {
		slices.SortStableFunc(f.kept, func(a, b Move[S]) int { return cmp.Compare(b.P.lo, a.P.lo) })
		for _, m := range f.kept[n:] {
			f.lost = f.lost.plus(m.P)
		}
		f.kept = slices.Clone(f.kept[:n])
	}
	return f, nil
}
