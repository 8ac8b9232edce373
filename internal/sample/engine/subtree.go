package engine

import (
	"context"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
)

// firstSubtree draws an exact size where the cycle lemma cannot, as in trees with
// symmetries. It grows objects depth first, and keeps the first use of the start
// class to end with the right size, wherever in them that is.
//
// Each use is a Boltzmann sample, independent of all that came before it began.
// Two uses of the same size cannot lie one in the other, since every loop adds
// size. So whether a use of size n is the first to end is settled before it
// begins, and the one kept is uniform. Every node drawn is thus an attempt, which
// for trees makes n^(3/2) steps in all, against n² for rejection.
type firstSubtree struct {
	*stream
	pick  picker
	stack []uint8 // of tokens
	open  []use
}

// subtreesFrom is the size from which this method is quicker than a search.
const subtreesFrom = 64

func planFirstSubtree(ctx context.Context, p *planner) (*plan, error) {
	if err := p.needsNarrowWindow(); err != nil {
		return nil, err
	}
	w := p.window
	if width := w.Max - w.Min; !p.named && (w.Min < subtreesFrom || width*width > w.Min/4) {
		return nil, otherQuicker
	}
	if !p.xIsFree() {
		return nil, refusal("it cannot follow the law of the sizes at a given x")
	}
	prog := subtreeProgram(p.g)
	if prog == nil {
		return nil, refusal("it needs a recursive start class, no PSet, and few decisions")
	}
	m, err := p.machineForWindow(ctx)
	if err != nil {
		return nil, err
	}
	m, pick := p.machine(prog, m.x, m.system), w.uniform(p.possible)
	return &plan{x: m.x, newDrawer: func(j *job) drawer { return &firstSubtree{stream: newStream(newWorker(m, j)), pick: pick} }}, nil
}

// subtreeReach is how many times the wanted size an object grows before another
// is started. A use has room to end if it begins at least n short of that limit,
// which is settled before it begins, too.
const subtreeReach = 16

// subtreeProgram returns the program to scan, or nil if none applies.
func subtreeProgram(g *grammar.Grammar) *program {
	start := g.Start
	for g.Nodes[g.Nodes[start].Kids[0]].Kind == grammar.Class { // as in S = T
		start = g.Nodes[start].Kids[0]
	}
	components := g.Components(start)
	if !g.Recursive(components[len(components)-1]) {
		return nil
	}
	// In a PSet, a use may hold a larger one that is then dropped.
	if p := compile(g, start); !p.has(grammar.PSet) && len(p.sites) <= streamTokens {
		return p
	}
	return nil
}

// A use of the start class is open until the stack is back to its depth.
type use struct {
	depth        int
	size, number int64
}

func (f *firstSubtree) draw(dst *code.Flat) bool {
	w := f.w
	defer w.bits.Unmark()
	for n := f.pick(w.bits); w.again(); {
		w.limit = min(subtreeReach*n, MaxSize)
		w.bits.Mark()
		if number := f.scan(w, n, 0); number > 0 {
			w.bits.Rewind()
			f.scan(w, n, number)
			w.size = n
			return w.bits.Err() == nil && w.buildInto(dst)
		}
	}
	return false
}

// scan grows one object until a use ends with size n, and returns its number,
// counted from 1, or else 0. The tapes then start at use number record.
func (f *firstSubtree) scan(w *worker, n, record int64) int64 {
	w.begin()
	s, hole, uses, recording := f.stream, uint8(w.hole), int64(0), false
	stack, open := append(f.stack[:0], hole), f.open[:0]
	defer func() { f.stack, f.open = stack, open }()

	for w.size <= w.limit {
		for ; len(open) > 0 && open[len(open)-1].depth == len(stack); open = open[:len(open)-1] {
			if last := open[len(open)-1]; w.size-last.size == n {
				return last.number
			}
		}
		if len(stack) == 0 || !w.spend(1) {
			break
		}
		token := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if token == hole {
			if uses++; uses == record {
				size := w.size
				w.begin()
				w.size, recording = size, true
			}
			open = append(open, use{len(stack), w.size, uses})
			body := &w.sites[hole].body
			w.size = grammar.AddSizes(w.size, body.certain)
			for _, id := range body.open {
				stack = append(stack, uint8(id))
			}
			continue
		}

		word, inView := w.bits.Window()
		if inView < 8 {
			if !w.bits.Need(8) {
				break
			}
			word, _ = w.bits.Window()
		}
		if !s.filled[token] && !s.fill(w, token) {
			break
		}
		at := int(token)<<8 | int(word>>56)
		if next := s.steps[at]; next != 0 {
			w.bits.Skip(8)
			w.size += next.size()
			stack = next.push(stack)
			if recording {
				s.record(w, at)
			}
			continue
		}

		// Deeper levels hold no use at x itself, so they are served at once.
		if !s.decline(w, s.tapes[token]) {
			break
		}
		w.queue = slices.DeleteFunc(w.queue, func(l *tape) bool {
			for ; l.level.k == 1 && l.pending > 0; l.pending-- {
				stack = append(stack, uint8(l.id))
			}
			return l.level.k == 1
		})
		if !w.drain() {
			break
		}
	}
	return 0
}
