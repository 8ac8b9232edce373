package diagram

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"example.com/bgen/internal/base/contexts"
)

// MaxArcs is the most arcs that are explored to build one diagram. An arc takes
// 8 bytes.
const MaxArcs = 1 << 26

// ErrTooLarge reports a diagram of more than [MaxArcs] arcs.
var ErrTooLarge = fmt.Errorf("diagram: more than %d arcs", MaxArcs)

// Space is the set of sequences of Length terms that Step takes from Origin to
// Target. V is the type of a term, and N that of a node.
type Space[V, N comparable] struct {
	// Length is the number of terms of a state: K.
	Length int
	// Origin is the node of the empty prefix, and Target that of a state: M.
	Origin, Target N
	// Values lists the values that term k may take, each once.
	Values func(k int) []V
	// Step is ⊕_k: it returns the node that follows from when term k is v. It
	// returns false to forbid that arc. Dead ends are removed in any case, but
	// forbidding them spares the work of exploring them.
	Step func(k int, from N, v V) (to N, ok bool)
}

func (s *Space[V, N]) check() error {
	switch {
	case s.Length < 0 || s.Length > MaxArcs:
		return fmt.Errorf("diagram: Length is %d; it must be from 0 to %d", s.Length, MaxArcs)
	case s.Values == nil || s.Step == nil:
		return errors.New("diagram: a Space needs both Values and Step")
	}
	return nil
}

// column returns the values of term k, and the index of each.
func (s *Space[V, N]) column(k int) ([]V, map[V]int32, error) {
	values := slices.Clone(s.Values(k))
	index := make(map[V]int32, len(values))
	for i, v := range values {
		if _, twice := index[v]; twice {
			return nil, nil, fmt.Errorf("diagram: Values(%d) lists %v twice", k, v)
		}
		index[v] = int32(i)
	}
	return values, index, nil
}

// Complete returns the diagram of every state of s. It calls Step once for each
// value at each node that the origin reaches.
func Complete[V, N comparable](ctx context.Context, s Space[V, N]) (*Diagram[V, N], error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	return build(contexts.OrBackground(ctx), &s, func(int, N, int32) bool { return true })
}

// StatesToDiagram is φ: it returns the diagram made of the arcs of the given
// states, each of which must belong to s. Where two of them meet at a node, the
// diagram also holds the start of one followed by the end of the other.
func StatesToDiagram[V, N comparable](ctx context.Context, s Space[V, N], states iter.Seq[[]V]) (*Diagram[V, N], error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	if states == nil {
		return &Diagram[V, N]{}, nil
	}
	ctx = contexts.OrBackground(ctx)
	type key struct {
		column int
		from   N
		value  int32
	}
	used := map[key]bool{}
	var indices []map[V]int32
	none := true
	for state := range states {
		none = false
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if len(state) != s.Length {
			return nil, fmt.Errorf("diagram: state %v has %d terms, not %d", state, len(state), s.Length)
		}
		node := s.Origin
		for k, v := range state {
			if k == len(indices) {
				_, index, err := s.column(k)
				if err != nil {
					return nil, err
				}
				indices = append(indices, index)
			}
			value, ok := indices[k][v]
			if ok {
				used[key{k, node, value}] = true
				node, ok = s.Step(k, node, v)
			}
			if !ok {
				return nil, fmt.Errorf("diagram: term %d of state %v cannot be %v", k, state, v)
			}
		}
		if node != s.Target {
			return nil, fmt.Errorf("diagram: state %v leads to %v, not to %v", state, node, s.Target)
		}
	}
	if none {
		return &Diagram[V, N]{}, nil
	}
	return build(ctx, &s, func(k int, from N, value int32) bool { return used[key{k, from, value}] })
}

// build explores the wanted arcs forwards from the origin, and then trims.
func build[V, N comparable](ctx context.Context, s *Space[V, N], wanted func(k int, from N, value int32) bool) (*Diagram[V, N], error) {
	d := &Diagram[V, N]{nodes: [][]N{{s.Origin}}}
	index := map[N]int32{}
	var arcs []arc // scratch, so that a column keeps no spare capacity
	explored := 0
	for k := range s.Length {
		values, _, err := s.column(k)
		if err != nil {
			return nil, err
		}
		var next []N
		ends := make([]int32, len(d.nodes[k]))
		arcs = arcs[:0]
		clear(index)
		for n, from := range d.nodes[k] {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			for i, v := range values {
				if !wanted(k, from, int32(i)) {
					continue
				}
				to, ok := s.Step(k, from, v)
				if !ok {
					continue
				}
				if explored++; explored > MaxArcs {
					return nil, ErrTooLarge
				}
				at, known := index[to]
				if !known {
					at = int32(len(next))
					index[to] = at
					next = append(next, to)
				}
				arcs = append(arcs, arc{int32(i), at})
			}
			ends[n] = int32(len(arcs))
		}
		if len(next) == 0 {
			return &Diagram[V, N]{}, nil
		}
		d.columns = append(d.columns, column{ends, slices.Clone(arcs)})
		d.values = append(d.values, values)
		d.nodes = append(d.nodes, next)
	}
	target := slices.Index(d.nodes[s.Length], s.Target)
	if target < 0 {
		return &Diagram[V, N]{}, nil
	}
	d.trim(target)
	return d, nil
}

// trim removes, in place, all that does not lead to node target of the last layer.
func (d *Diagram[V, N]) trim(target int) {
	const dead = -1
	last := len(d.columns)
	renumbered := slices.Repeat([]int32{dead}, len(d.nodes[last]))
	renumbered[target] = 0
	d.nodes[last] = []N{d.nodes[last][target]}
	for k := last - 1; k >= 0; k-- {
		old := d.columns[k]
		kept, nodes := column{old.ends[:0], old.arcs[:0]}, d.nodes[k][:0]
		numbers := make([]int32, len(old.ends))
		start := int32(0)
		for n, end := range old.ends {
			before := len(kept.arcs)
			for _, a := range old.arcs[start:end] {
				if to := renumbered[a.to]; to != dead {
					kept.arcs = append(kept.arcs, arc{a.value, to})
				}
			}
			start, numbers[n] = end, dead
			if len(kept.arcs) > before {
				numbers[n] = int32(len(nodes))
				nodes = append(nodes, d.nodes[k][n])
				kept.ends = append(kept.ends, int32(len(kept.arcs)))
			}
		}
		d.columns[k], d.nodes[k], renumbered = kept, nodes, numbers
		d.arcs += len(kept.arcs)
	}
}
