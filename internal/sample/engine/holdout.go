package engine

import (
	"bytes"
	"context"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/canon"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/oracle/interval"
)

// holdOut draws an MSet or a PSet of an exact size whose small members are common: a
// partition, say. This is Arratia and DeSalvo's probabilistic divide and conquer.
//
// Without bounds, each object stands in the collection independently of the others: k
// times in proportion to t^k, where t is its Boltzmann weight. A few are held out, such
// that no two choices of them have the same size. An attempt draws all the others, and
// finds the one choice that makes up the size. It keeps that with the product of its
// t^k, which is in proportion to its probability.
//
// An attempt also ends at any object larger than the window. Those are independent of
// the rest, so this too costs every collection the same factor.
type holdOut struct {
	*worker
	site int
	held []heldPart // the largest first
	pick picker     // anew for each attempt, so that sizes keep their Boltzmann law
	most int64      // the greatest size in the window
	tilt *tilt

	cycles  []part
	members []canon.Component
}

// A heldPart is an object that is held out.
type heldPart struct {
	enumerate.Object
	copies *law.Law // is k or more with probability t^k
}

// maxListed bounds the objects among which parts to hold out are sought.
const maxListed = 1 << 14

func planHoldOut(ctx context.Context, p *planner) (*plan, error) {
	if err := p.needsNarrowWindow(); err != nil {
		return nil, err
	}
	prog, w := p.program(), p.window
	if !isBareCollection(prog, w.Min) {
		return nil, refusal("the objects are not just an MSet or a PSet without bounds")
	}
	if len(liveNodes(p.g, grammar.Quotient)) > 0 {
		// Several objects of the core then stand for one member, and their copies are not geometric.
		return nil, refusal("the members must hold no Polygon")
	}
	m, err := p.machineForWindow(ctx)
	if err != nil {
		return nil, err
	}
	id := prog.root.push[0]
	r, err := m.rule(ctx, id, 1)
	if err != nil {
		return nil, err
	}
	held, span, err := m.partsToHold(ctx, &m.sites[id], w.Max)
	if err != nil {
		return nil, err
	}
	if r.cycles != cyclesPoisson || len(held) == 0 {
		return nil, refusal("the smallest members weigh too much")
	}
	// It saves a factor of about span/width in attempts, which are dearer than a search's.
	const worthFrom = 8
	if !p.named && span < worthFrom*(w.Max-w.Min+1) {
		return nil, otherQuicker
	}
	pick, tilt := w.uniform(p.possible), p.tiltFrom(m)
	return &plan{x: m.x, newDrawer: func(j *job) drawer {
		return &holdOut{worker: newWorker(m, j), site: id, held: held, pick: pick, most: w.Max, tilt: tilt}
	}}, nil
}

// isBareCollection reports whether the objects of p, from the given size on, are some
// atoms and any MSet or PSet of one class.
func isBareCollection(p *program, size int64) bool {
	if len(p.root.push) != 1 || size <= p.root.atoms {
		return false
	}
	s := &p.sites[p.root.push[0]]
	n := &p.g.Nodes[s.node]
	return hasLengthSite(s.kind) && n.Min == 0 && n.Max == grammar.Unbounded && s.body.least > 0
}

// partsToHold returns the objects to hold out of a collection, and about how many sizes
// they make up with a fair chance. For an MSet that is the smallest. For a PSet each
// is larger than those before it together.
func (m *machine) partsToHold(ctx context.Context, s *site, most int64) (held []heldPart, span int64, err error) {
	kid := m.g.Nodes[s.node].Kids[0]
	list := enumerate.BySize(m.g, kid)
	for rank := range maxListed {
		size, ok, err := list.Size(ctx, kid, rank)
		if !ok || size > most || err != nil {
			break
		}
		if size <= span {
			continue
		}
		o, _, err := list.Object(ctx, kid, rank)
		if err != nil {
			break
		}
		weight := m.weightOf(o)
		rough, err := weight.Enclose(ctx, 64)
		if err != nil {
			return nil, 0, err
		}
		one := interval.FromInt(1)
		if !rough.Less(one) || len(held) > 0 && rough.Scale(3).Less(one) {
			break
		}
		copies, err := law.Geometric(ctx, m.configOf(s, 1, "part held out"), weight, 0, grammar.Unbounded)
		if err != nil {
			return nil, 0, err
		}
		held, span = append(held, heldPart{o, copies}), span+size
		if !s.kind.IsDistinct() {
			mean, _ := one.Quo(one.Sub(rough, 64), 64).Lo().Int64()
			return held, mean, nil
		}
	}
	slices.Reverse(held)
	return held, span, ctx.Err()
}

// weightOf returns the Boltzmann weight of an object.
func (m *machine) weightOf(o enumerate.Object) interval.Real {
	own := o.Weight(m.g)
	return interval.Func(func(_ context.Context, prec uint) (interval.Interval, error) {
		prec += 64
		return interval.FromRat(m.x, prec).Pow(int(o.Size), prec).Mul(interval.FromRat(own, prec), prec), nil
	})
}

func (h *holdOut) draw(dst *code.Flat) bool {
	h.out.Reset(dst.Code)
	for h.again() {
		n := h.pick(h.bits)
		if !h.tilt.keeps(h.bits, n) {
			continue
		}
		h.out.Reset(h.out.Code)
		start := h.out.Mark()
		h.write(0) // for the count
		if rest, ok := h.drawOthers(n - h.root.atoms); ok && h.makeUp(rest) {
			h.out.Sort(h.members)
			h.out.Replace(start, h.members, 1)
			dst.Code, h.size = h.out.Code, n
			return h.deliver(dst)
		}
	}
	h.out.Code = nil
	return false
}

// drawOthers builds the members that are not held out, and returns what they leave of
// the size.
func (h *holdOut) drawOthers(size int64) (rest int64, ok bool) {
	l := &h.first.tapes[h.site]
	h.parts, h.members = h.parts[:0], h.members[:0]
	h.drawLengths(l, h.next(l))
	h.cycles = append(h.cycles[:0], h.parts...)
	distinct := l.site.kind.IsDistinct()
	for _, p := range h.cycles {
		for range p.Count {
			member, ok := h.buildMember(l, p.Length)
			switch {
			case !ok:
				return 0, false
			case member == nil || distinct:
			default:
				member.Copies = p.Length
				size -= member.Key * int64(p.Length)
			}
			if size < 0 {
				return 0, false
			}
		}
	}
	if distinct {
		h.out.Sort(h.members)
		h.members = h.out.KeepOdd(h.members)
		for i := range h.members {
			size -= h.members[i].Key
		}
	}
	return size, size >= 0 && h.bits.Err() == nil
}

// buildMember builds one component at x^k, and adds it to the members unless it is
// held out. It reports false if the attempt has ended.
func (h *holdOut) buildMember(l *tape, k int) (member *canon.Component, ok bool) {
	lv := h.deeper(h.first, k)
	if lv == nil {
		return nil, false
	}
	start := h.out.Mark()
	h.size, h.limit = 0, grammar.MulSizes(h.most, int64(k))
	h.startAt(lv)
	h.enter(&l.site.body)
	if !h.run() {
		if h.openSets > 0 {
			h.failOver()
		}
		return nil, false
	}
	h.members = h.out.Add(h.members, &start, h.size/int64(k))
	member = &h.members[len(h.members)-1]
	for i := range h.held {
		if part := &h.held[i]; part.Size == member.Key && bytes.Equal(part.Code, h.out.Bytes(member)) {
			h.members = h.members[:len(h.members)-1]
			h.out.Rewind(start)
			return nil, true
		}
	}
	return member, true
}

// makeUp adds the parts that have the given size in all, if it keeps them.
func (h *holdOut) makeUp(size int64) bool {
	distinct := h.sites[h.site].kind.IsDistinct()
	for _, part := range h.held {
		copies := size / part.Size
		if distinct {
			copies = min(copies, 1)
		}
		if copies == 0 {
			continue
		}
		if part.copies.Draw64(h.bits) < copies {
			return false
		}
		size -= copies * part.Size
		start := h.out.Mark()
		h.out.Code = append(h.out.Code, part.Code...)
		h.members = h.out.Add(h.members, &start, part.Size)
		h.members[len(h.members)-1].Copies = int(copies)
	}
	return size == 0
}
