package engine

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
)

// queueSearch is a size search for large grammars of unions and sequences, as of a
// language, in a window that is not tight. Their decisions are spread over too many
// sites to be taken in bulk. So it serves them one by one, first come first served,
// which lets the processor overlap them; and it only logs them. The log of the attempt
// that succeeds is a tree, breadth first, and its outcomes in preorder are the code.
//
// Each decision spends a whole random byte, or more. Where the byte settles it, the bits
// that it did not need decide nothing else; where it does not, the law draws on from
// that byte. So each has its law, and attempts are independent Boltzmann samples.
type queueSearch struct {
	*worker
	sieve sieve
	menus []menu // by site
	moves []move

	asked  []uint32 // the site of each decision
	served []served // the first of those
	path   []span
}

// served is a decision in the log. Those that it made due end where those of the next start.
type served struct{ outcome, firstDue uint32 }

// silent is the outcome of a site that decides nothing.
const silent = math.MaxUint32

// A span is some decisions that are next to each other in the log.
type span struct{ from, to uint32 }

// A menu gives, for each byte, the move that it makes at a site, from 1. It has 0 where
// the decision is left to step, and is all 0 until the site has been served.
type menu struct {
	moves  [256]uint8
	first  int32 // of its moves, less 1
	filled bool
}

// A move is an outcome and what it makes due, in a fixed width to spare a branch.
type move struct {
	sites                [moveWidth]uint32
	outcome, count, size uint32
}

const (
	moveWidth = 13 // with which a move fills a line of the cache
	// A queue is quicker than the other methods from so many sites, and up to such a size.
	queueFromSites, queueUpToSize = 32, 1 << 22
	// maxAsked limits the decisions of one attempt.
	maxAsked = 1 << 28
)

func planQueueSearch(ctx context.Context, p *planner) (*plan, error) {
	if p.Window == nil {
		return nil, noWindow
	}
	sites := p.program().sites
	if p.g.Labelled || slices.ContainsFunc(sites, func(s site) bool { return s.op == opCollection }) {
		return nil, refusal("it takes no labels, and no collection but Seq")
	}
	if w := p.window; !p.named && (len(sites) < queueFromSites || w.Max > queueUpToSize || w.isTight()) {
		return nil, otherQuicker
	}
	m, sieve, err := p.sieveOn(ctx)
	if err != nil {
		return nil, err
	}
	return &plan{x: m.x, newDrawer: func(j *job) drawer {
		return &queueSearch{worker: newWorker(m, j), sieve: sieve, menus: make([]menu, len(m.sites))}
	}}, nil
}

func (q *queueSearch) draw(dst *code.Flat) bool {
	for q.again() {
		q.limit = min(q.sieve.Max, q.maxSize)
		if q.sieve.keeps(q.worker, q.attempt()) && entropy.Resize(q.bits, &dst.Code, len(q.served)) {
			dst.Code, dst.Size = q.preorder(dst.Code[:0]), q.size
			return q.bits.Err() == nil
		}
	}
	return false
}

// preorder appends the code of a finished attempt.
func (q *queueSearch) preorder(out []byte) []byte {
	q.served = append(q.served, served{firstDue: uint32(len(q.asked))})
	log, path := q.served, append(q.path[:0], span{0, q.served[0].firstDue})
	for step := 0; len(path) > 0 && q.bits.Going(step); step++ {
		next := path[len(path)-1]
		path = path[:len(path)-1]
		for next.from < next.to {
			i := next.from
			if k := log[i].outcome; k != silent {
				out = binary.AppendUvarint(out, uint64(k))
			}
			next.from++
			if due := (span{log[i].firstDue, log[i+1].firstDue}); due.from < due.to {
				path, next = append(path, next), due
			}
		}
	}
	q.path = path
	return out
}

// attempt serves decisions until none is due. It reports false after a failure, or once
// the size is over the limit.
func (q *queueSearch) attempt() bool {
	q.asked, q.served, q.size = q.asked[:0], q.served[:0], 0
	q.ask(&q.root, 1)
	for q.size <= q.limit && len(q.served) < len(q.asked) {
		done := q.dash()
		if done == 0 && !q.step() || !q.spend(done+1) {
			return false
		}
	}
	return q.size <= q.limit && q.bits.Err() == nil
}

// ask makes count runs of a body due.
func (q *queueSearch) ask(b *body, count int64) {
	if count > 1 && !q.fits(b.least, q.first, count) || !q.fits(b.atoms, q.first, count) {
		return
	}
	q.size += b.atoms * count
	if len(b.push) == 0 {
		return
	}
	if count > int64(maxAsked-len(q.asked))/int64(len(b.push)) {
		q.bits.Fail(errTooManyParts)
		return
	}
	if count > 1 && !entropy.Grow(q.bits, &q.asked, int(count)*len(b.push)) {
		return
	}
	for range count {
		for _, id := range slices.Backward(b.push) {
			q.asked = append(q.asked, uint32(id))
		}
	}
}

// dash takes the decisions that the next bytes settle, and returns how many. It has the
// same effect as so many calls of step.
func (q *queueSearch) dash() int {
	const most = 64
	first, tail, size := len(q.served), len(q.asked), q.size
	if !entropy.Grow(q.bits, &q.asked, most*moveWidth) || !entropy.Grow(q.bits, &q.served, most+1) {
		return 0
	}
	asked, log := q.asked[:tail+most*moveWidth], q.served[:first+most]
	head := first
	for q.bits.Fill(); head < len(log); q.bits.Turn() {
		word, n := q.bits.Window()
		from := head
		for end := head + int(n/8); head < end && head < tail && size <= q.limit; head++ {
			menu := &q.menus[asked[head]]
			choice := menu.moves[word>>56]
			if choice == 0 {
				break
			}
			m := &q.moves[menu.first+int32(choice)]
			*(*[moveWidth]uint32)(asked[tail:]) = m.sites
			log[head] = served{m.outcome, uint32(tail)}
			tail, size, word = tail+int(m.count), size+int64(m.size), word<<8
		}
		if head-from < 8 {
			q.bits.Skip(8 * uint(head-from))
			break
		}
	}
	q.asked, q.served, q.size = asked[:tail], log[:head], size
	return head - first
}

// step serves the first decision that is due, and reports false after a failure.
func (q *queueSearch) step() bool {
	l := &q.first.tapes[q.asked[len(q.served)]]
	before, outcome := q.bits.Consumed(), uint32(silent)
	body, count := &l.site.body, l.site.count
	if l.site.op != opRepeat {
		if !q.load(l) {
			return false
		}
		if count = l.rule.draw(q.bits); count < 0 {
			return false
		}
		outcome = uint32(count)
	}
	if l.site.op == opUnion {
		body, count = &l.site.arms[count], 1
	}
	q.bits.Take(uint(8 - min(q.bits.Consumed()-before, 8)))
	q.served = append(q.served, served{outcome, uint32(len(q.asked))})
	q.ask(body, int64(count))
	if menu := &q.menus[l.id]; !menu.filled {
		q.fill(menu, l)
	}
	return q.bits.Err() == nil
}

// fill makes the menu of a site that has been served: of a union, or of a class that is
// too long to be written out. It leaves out the bodies that do not fit a move.
func (q *queueSearch) fill(menu *menu, l *tape) {
	menu.filled, menu.first = true, int32(len(q.moves)-1)
	var bodies []body
	if l.site.op == opUnion {
		bodies = l.site.arms[:min(len(l.site.arms), len(menu.moves)-1)]
	} else if l.site.op == opRepeat && l.site.count == 1 {
		bodies = []body{l.site.body}
	}
	for k, b := range bodies {
		m := move{outcome: uint32(k), count: uint32(len(b.push)), size: uint32(min(b.atoms, MaxSize+1))}
		if l.site.op == opRepeat {
			m.outcome = silent
		}
		for i := range min(len(b.push), moveWidth) {
			m.sites[i] = uint32(b.push[len(b.push)-1-i])
		}
		q.moves = append(q.moves, m)
	}
	for i := range menu.moves {
		k, settled := 0, true
		if l.rule != nil && l.rule.law != nil {
			k, _, settled = l.rule.law.Peek(uint64(i) << 56)
		} else if l.rule != nil {
			k = l.rule.constant
		}
		if settled && k < len(bodies) && len(bodies[k].push) <= moveWidth {
			menu.moves[i] = uint8(k + 1)
		}
	}
}
