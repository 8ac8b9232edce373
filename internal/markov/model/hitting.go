package model

import (
	"context"
	"iter"
	"math/big"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect/hitting"
	"example.com/bgen/perfect/rna"
)

// MaxSteps is the most steps that a hitting model may ask for.
const MaxSteps = 1_000_000_000

// Hitting is a file for bgen hitting. A caller may change its fields.
type Hitting struct {
	Steps             int
	Successors, Nodes int // 0 for no pruning

	times func(context.Context) iter.Seq2[hitting.Step, error]
	mean  func(context.Context) (lower, upper float64, err error)
	width func(context.Context) error // or nil
}

// Times yields the bounds for each step from 0.
func (h *Hitting) Times(ctx context.Context) iter.Seq2[hitting.Step, error] { return h.times(ctx) }

// Mean returns bounds on the mean hitting time.
func (h *Hitting) Mean(ctx context.Context) (lower, upper float64, err error) { return h.mean(ctx) }

// CheckWidth returns an error if it can tell that Times would fail for want of pruning.
func (h *Hitting) CheckWidth(ctx context.Context) error {
	if h.width == nil || h.Successors > 0 || h.Nodes > 0 {
		return nil
	}
	return h.width(ctx)
}

// ParseHitting reads the folding of an RNA molecule, or a chain given state by state.
func ParseHitting(name string, data []byte) (*Hitting, error) {
	r, kind, err := open(name, data, "hitting")
	if err != nil {
		return nil, err
	}
	h := &Hitting{}
	if kind == "rna" {
		h.rna(r)
	} else {
		h.chain(r)
	}
	if r.err != nil {
		return nil, r.locate(r.err)
	}
	return h, nil
}

// fields reads the top of a file that has its own keys as well as the common ones.
func (h *Hitting) fields(r *reader, what, required, optional string) map[string]*source.Node {
	top := r.fields(r.root, what, "model "+required+" from to steps", "successors nodes "+optional)
	h.Steps = r.integer(top["steps"], "the number of steps", 0, MaxSteps)
	h.Successors = r.limit(top["successors"], "the number of successors", hitting.MaxNodes)
	h.Nodes = r.limit(top["nodes"], "the number of nodes", hitting.MaxNodes)
	return top
}

func bind[S comparable](h *Hitting, chain hitting.Chain[S], from, to S, allow func(from, to S) bool) {
	h.times = func(ctx context.Context) iter.Seq2[hitting.Step, error] {
		return hitting.Times(ctx, chain, from, to, h.Steps, hitting.Options[S]{Successors: h.Successors, Nodes: h.Nodes, Allow: allow})
	}
	h.mean = func(ctx context.Context) (float64, float64, error) { return hitting.Mean(ctx, chain, from, to) }
}

func (h *Hitting) rna(r *reader) {
	top := h.fields(r, "an RNA model", "sequence", "direct energies rt")
	pairs := r.fields(top["energies"], "the energies", "", "gc|cg au|ua gu|ug")
	opts := rna.Options{
		Energy: rna.PairEnergy(r.rat(pairs["gc"], "the energy of GC"), r.rat(pairs["au"], "the energy of AU"), r.rat(pairs["gu"], "the energy of GU")),
		RT:     r.rat(top["rt"], "RT"),
	}
	chain, err := rna.New(r.name(top["sequence"], "the sequence"), opts)
	r.fail(err)
	structure := func(key string) rna.Structure {
		s := rna.Structure(r.name(top[key], "the structure "+key))
		if r.err == nil {
			if err := chain.Check(s); err != nil {
				r.fail(top[key].Pos.Errorf("%v", err))
			}
		}
		return s
	}
	from, to := structure("from"), structure("to")
	var allow func(from, to rna.Structure) bool
	var direct rna.Structure
	if read(r, top["direct"], "direct", (*source.Node).Bool) {
		allow, direct = rna.Direct(to), to
	}
	h.width = func(ctx context.Context) error {
		if from == to {
			return nil
		}
		return chain.CheckWidth(ctx, from, direct, h.Steps)
	}
	bind(h, chain, from, to, allow)
}

// listed is a chain on the numbers of its states.
type listed [][]hitting.Move[int]

func (l listed) Moves(x int) ([]hitting.Move[int], error) { return l[x], nil }

func (h *Hitting) chain(r *reader) {
	top := h.fields(r, "a chain", "states", "")
	states := r.mapping(top["states"], "the states")
	names, index := make([]string, len(states)), make(map[string]int, len(states))
	for x, state := range states {
		names[x], index[state.Key] = state.Key, x
	}
	find := func(name string, at source.Pos) int {
		x, ok := index[name]
		if !ok && r.err == nil {
			r.fail(at.Errorf("there is no state %s: %s", source.Quote(name), source.Cure(name, names, "list it under states")))
		}
		return x
	}
	chain := make(listed, len(states))
	for x, state := range states {
		what, sum := "state "+source.Quote(state.Key), new(big.Rat)
		for _, move := range r.mapping(state.Value, "the moves from "+what) {
			y, p := find(move.Key, move.Pos), r.rat(move.Value, "the probability of a move from "+what)
			if r.err != nil {
				return
			}
			if p.Sign() < 0 {
				r.fail(move.Value.Pos.Errorf("a move from %s has a negative probability", what))
			}
			if err := source.CheckDigits(sum.Add(sum, p)); err != nil {
				r.fail(move.Value.Pos.Errorf("the sum of the moves from %s: %v", what, err))
			}
			chain[x] = append(chain[x], hitting.Move[int]{To: y, P: hitting.Exact(p)})
		}
		if sum.Cmp(big.NewRat(1, 1)) > 0 {
			r.fail(state.Pos.Errorf("the moves from %s sum to %s: they must sum to at most 1, and the rest is the chance of staying",
				what, cftp.Clip(sum.RatString())))
		}
	}
	if r.err == nil {
		from := find(r.name(top["from"], "the state from"), top["from"].Pos)
		bind(h, chain, from, find(r.name(top["to"], "the state to"), top["to"].Pos), nil)
	}
}
