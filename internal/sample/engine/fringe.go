package engine

import (
	"slices"

	"example.com/bgen/internal/grammar"
)

// fringe draws an exact size where the cycle lemma cannot, as in trees with
// symmetries. It grows objects depth first, and keeps the first use of the start
// class to end with the right size, wherever in them that is.
//
// Each use is a Boltzmann sample, independent of all that came before it began.
// Two uses of the same size cannot lie one in the other, since every loop adds
// size. So whether a use of size n is the first to end is settled before it
// begins, and the one kept is uniform. Every node drawn is thus an attempt, which
// for trees makes n^(3/2) steps in all, against n² for rejection.
type fringe struct{ pick picker }

// fringeReach is how many times the wanted size an object grows before another
// is started. A use has room to end if it begins at least n short of that limit,
// which is settled before it begins, too.
const fringeReach = 16

// newFringeProgram returns the program for a fringe, or nil if none applies.
func newFringeProgram(g *grammar.Grammar) *program {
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

// fringeScratch is a worker's memory for a fringe.
type fringeScratch struct {
	stack []uint8 // of tokens, as in a stream
	open  []use
}

func (*fringe) String() string { return "first subtree of the size" }

func (f *fringe) draw(w *worker, code []byte) bool {
	if w.stream == nil {
		w.stream = w.newStream()
	}
	defer w.bits.Unmark()
	for n := f.pick(w.bits); w.again(); {
		w.limit = min(fringeReach*n, MaxSize)
		w.bits.Mark()
		if number := f.scan(w, n, 0); number > 0 {
			w.bits.Rewind()
			f.scan(w, n, number)
			w.size = n
			return w.bits.Err() == nil && w.build(code)
		}
	}
	return false
}

// scan grows one object until a use ends with size n, and returns its number,
// counted from 1, or else 0. The tapes then start at use number record.
func (*fringe) scan(w *worker, n, record int64) int64 {
	w.begin()
	s, hole, uses, recording := w.stream, uint8(w.hole), int64(0), false
	stack, open := append(w.fringe.stack[:0], hole), w.fringe.open[:0]
	defer func() { w.fringe.stack, w.fringe.open = stack, open }()

	for w.size <= w.limit {
		for ; len(open) > 0 && open[len(open)-1].depth == len(stack); open = open[:len(open)-1] {
			if last := open[len(open)-1]; w.size-last.size == n {
				return last.number
			}
		}
		if w.fuel--; len(stack) == 0 || w.fuel < 0 && !w.poll() {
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
		if !s.decline(w, s.lanes[token]) {
			break
		}
		w.queue = slices.DeleteFunc(w.queue, func(l *lane) bool {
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
