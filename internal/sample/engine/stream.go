package engine

import (
	"encoding/binary"
	"math"

	"example.com/bgen/internal/grammar"
)

// A stream is the quick way to serve a search while few decisions are pending.
//
// The program is reduced to sizes and arities. Each pending decision is a token
// of one byte in a queue, and a table on the token and the next random byte gives
// the size to add and the tokens to append, with no branch to mispredict. The
// byte is spent whole, which is fair since its last bits decide nothing. Where it
// does not settle the decision the same tape draws on from it.
//
// Nothing goes on the tapes until an attempt has succeeded: that one is then run
// again on the same bits.
type stream struct {
	w *worker

	tapes  []*tape // by token
	filled []bool
	// By token and byte. The zero step leaves the decision to its tape.
	steps    []step
	outcomes []uint8

	queue      [streamRoom + roundRoom]uint8
	head, tail int
	recording  bool

	probe *worker // finds out what an outcome makes due
}

// A step packs what a decision does into a word. From the top: a bit that is set,
// the size to add in 12 bits, the number of tokens in 3, and the tokens, last first.
type step uint64

func (s step) size() int64 { return int64(s >> 51 & maxStepSize) }
func (s step) tokens() int { return int(s >> 48 & 7) }

const (
	stepTokens   = 6
	maxStepSize  = 1<<12 - 1
	settled      = step(1) << 63
	streamTokens = 256
	streamLevels = 8
	// A round is the steps between two looks at the size and the queue.
	roundSteps = 8
	roundRoom  = (roundSteps + 1) * 8
	// A tape's decisions become tokens if they are fewer than streamFrom, and all
	// tokens go back to their tapes once there are streamUpTo.
	streamFrom = 48
	streamUpTo = 320
	streamRoom = 8192
)

func newStream(w *worker) *stream {
	s := &stream{w: w, probe: newWorker(w.machine, w.job)}
	for k := 1; k <= streamLevels && k*len(w.sites) <= streamTokens && (k == 1 || !w.g.Labelled && w.symmetric()); k++ {
		lv := w.deeper(w.first, k)
		for id := range lv.tapes {
			s.tapes = append(s.tapes, &lv.tapes[id])
		}
	}
	s.filled, s.steps = make([]bool, len(s.tapes)), make([]step, len(s.tapes)<<8)
	s.outcomes = make([]uint8, len(s.steps))
	return s
}

func (p *program) symmetric() bool {
	return p.has(grammar.MSet) || p.has(grammar.Necklace) || p.has(grammar.Copies)
}

// token returns the token of a tape, if it has one.
func (s *stream) token(l *tape) (uint8, bool) {
	if l.level.k > streamLevels {
		return 0, false
	}
	t := (l.level.k-1)*len(l.level.tapes) + l.id
	return uint8(t), t < len(s.tapes)
}

// search is that of the worker, but writes the tapes in full only if recording.
func (s *stream) search(recording bool) bool {
	w := s.w
	w.begin()
	s.head, s.tail, s.recording = 0, 0, recording
	w.add(&w.root, w.first, 1)
	for w.size <= w.limit {
		if len(w.queue) == 0 {
			if s.head == s.tail {
				return true
			}
			if !s.run(w) {
				return false
			}
			continue
		}
		generation := w.queue
		w.queue, w.spare = w.spare[:0], generation
		for _, l := range generation {
			count := l.pending
			l.pending = 0
			if t, ok := s.token(l); ok && count < streamFrom && s.tail-s.head < streamUpTo/2 {
				s.makeRoom(streamFrom)
				for ; count > 0; count-- {
					s.queue[s.tail] = t
					s.tail++
				}
			} else if w.size > w.limit || !w.serve(l, count) {
				return false
			}
		}
	}
	return false
}

func (s *stream) makeRoom(tokens int) {
	if s.tail+tokens > streamRoom {
		s.head, s.tail = 0, copy(s.queue[:], s.queue[s.head:s.tail])
	}
}

// run serves tokens until none is left, the size is over the limit, or a tape has
// work. It reports false after a failure.
func (s *stream) run(w *worker) bool {
	for s.head < s.tail && w.size <= w.limit {
		if s.tail-s.head >= streamUpTo {
			for _, t := range s.queue[s.head:s.tail] {
				w.due(s.tapes[t], 1)
			}
			s.head, s.tail = 0, 0
			return true
		}
		if !w.spend(roundSteps) {
			return false
		}
		s.makeRoom(0)
		if !s.recording && s.sprint(w) {
			continue
		}
		// A round does not depend on how many bits happen to be in view.
		for left := roundSteps; left > 0 && s.head < s.tail; {
			w.bits.Fill()
			word, n := w.bits.Window()
			if n < 8 {
				if !w.bits.Need(8) {
					return false
				}
				continue
			}
			most := min(left, int(n/8))
			done := s.play(w, word, most)
			w.bits.Skip(8 * uint(done))
			left -= done
			if done == most || s.head == s.tail {
				continue
			}
			t := s.queue[s.head]
			if s.filled[t] {
				s.head++
				return s.decline(w, s.tapes[t])
			}
			if !s.fill(w, t) {
				return false
			}
		}
	}
	return true
}

// decline leaves a decision to its tape. The byte that it starts on has been
// looked at, so none of it may be left for a later draw.
func (s *stream) decline(w *worker, l *tape) bool {
	w.touch(l)
	before := w.bits.Consumed()
	ok := w.serve(l, 1)
	if used := w.bits.Consumed() - before; used < 8 {
		w.bits.Take(uint(8 - used))
	}
	return ok
}

// sprint plays whole rounds for as long as every step is settled, and reports
// whether it played any. It has the same effect as play, but makes all the loads
// of a round before its stores, so that they overlap.
func (s *stream) sprint(w *worker) bool {
	steps, head, tail, size, rounds := s.steps, s.head, s.tail, w.size, 0
	w.bits.Fill()
	for ; rounds < 64 && uint(tail-head-roundSteps) < streamUpTo-roundSteps && tail <= streamRoom && size <= w.limit; rounds++ {
		word, n := w.bits.Window()
		t := binary.LittleEndian.Uint64(s.queue[head:])
		s0, s1 := steps[t<<8&0xff00|word>>56], steps[t&0xff00|word>>48&0xff]
		s2, s3 := steps[t>>8&0xff00|word>>40&0xff], steps[t>>16&0xff00|word>>32&0xff]
		s4, s5 := steps[t>>24&0xff00|word>>24&0xff], steps[t>>32&0xff00|word>>16&0xff]
		s6, s7 := steps[t>>40&0xff00|word>>8&0xff], steps[t>>48&0xff00|word&0xff]
		if n < 64 || s0&s1&s2&s3&s4&s5&s6&s7&settled == 0 {
			break
		}
		w.bits.Turn()
		size += s0.size() + s1.size() + s2.size() + s3.size() + s4.size() + s5.size() + s6.size() + s7.size()
		tail = s.put(s.put(s.put(s.put(tail, s0), s1), s2), s3)
		tail = s.put(s.put(s.put(s.put(tail, s4), s5), s6), s7)
		head += roundSteps
	}
	s.head, s.tail, w.size, w.fuel = head, tail, size, w.fuel-rounds*roundSteps
	return rounds > 0
}

// put writes the tokens of a step at the tail, and returns the new tail.
func (s *stream) put(tail int, next step) int {
	binary.LittleEndian.PutUint64(s.queue[tail:tail+8], uint64(next))
	return tail + next.tokens()
}

// play takes up to most steps on the bytes of word, and returns how many it took.
func (s *stream) play(w *worker, word uint64, most int) int {
	head, tail, size, left := s.head, s.tail, w.size, most
	for ; left > 0 && head < tail; left-- {
		at := int(s.queue[head])<<8 | int(word>>56)
		next := s.steps[at]
		if next == 0 {
			break
		}
		head, tail, size, word = head+1, s.put(tail, next), size+next.size(), word<<8
		if s.recording {
			s.record(w, at)
		}
	}
	s.head, s.tail, w.size = head, tail, size
	return most - left
}

// record puts the outcome of a step on its tape.
func (s *stream) record(w *worker, at int) {
	l := s.tapes[at>>8]
	w.touch(l)
	l.put(w.bits, int(s.outcomes[at]))
}

// fill makes the steps of a token, by asking the search what each outcome does.
func (s *stream) fill(w *worker, token uint8) bool {
	l := s.tapes[token]
	if l.site.op != opRepeat && !w.load(l) {
		return false
	}
	steps, last := s.steps[int(token)<<8:][:256], -1
	for b := range steps {
		k, ok := 0, true
		switch {
		case l.site.op == opRepeat:
		case l.rule.law != nil:
			k, _, ok = l.rule.law.Peek(uint64(b) << 56)
		default:
			k, ok = l.rule.constant, l.rule.cycles != cyclesDrawn
		}
		switch {
		case !ok || k > math.MaxUint8:
			last = -1
		case k == last:
			steps[b] = steps[b-1]
		default:
			steps[b], last = s.stepOf(l, k), k
		}
		s.outcomes[int(token)<<8|b] = uint8(k)
	}
	s.filled[token] = true
	return w.bits.Err() == nil
}

func (s *stream) stepOf(l *tape, k int) step {
	p := s.probe
	p.begin()
	p.limit = maxStepSize
	twin := &p.deeper(p.first, l.level.k).tapes[l.id]
	twin.rule = l.rule
	if l.site.op == opRepeat {
		p.add(&l.site.body, twin.level, int64(l.site.count))
	} else {
		p.follow(twin, k, 1)
	}
	if p.size > p.limit {
		return 0
	}
	next := settled | step(p.size)<<51
	for _, due := range p.queue {
		t, ok := s.token(due)
		if !ok || int64(next.tokens())+due.pending > stepTokens {
			return 0
		}
		for range due.pending {
			next += step(t)<<(8*next.tokens()) + 1<<48
		}
	}
	return next
}
