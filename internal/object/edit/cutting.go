package edit

import "maps"

// A cutting is a point in the search for a smaller shape. It does not change.
//
// Like delta debugging it first tries to remove half of the object, and less
// after each few rejections, so that a local fault takes about log n answers.
type cutting struct {
	subject  *subject
	rejected map[cut]bool
	target   int64 // the saving to aim for
	misses   int   // rejections since the last acceptance
	avoid    cutKind

	proposal option // the zero option if no cut is left
	result   Case
}

// missesPerHalving is the number of rejections that halve the target.
const missesPerHalving = 3

func (s *subject) startCutting() *cutting {
	return (&cutting{subject: s, rejected: map[cut]bool{}, target: s.half()}).propose()
}

func (s *subject) half() int64 { return max(s.weights[len(s.weights)-1]/2, 1) }

// accept goes on from the proposal.
func (s *cutting) accept() *cutting {
	old, now := s.subject, s.subject.study(s.result)
	next := &cutting{subject: now, rejected: map[cut]bool{}, target: min(2*max(s.target, s.proposal.saving), now.half())}
	delta := int32(len(now.tree.Nodes) - len(old.tree.Nodes))
	for c := range s.rejected {
		c.a, c.b = old.follow(s.proposal.cut, delta, c.a), old.follow(s.proposal.cut, delta, c.b)
		if c.a >= 0 && c.b >= 0 {
			next.rejected[c] = true
		}
	}
	return next.propose()
}

// reject stays with the same object, and proposes something else.
func (s *cutting) reject() *cutting {
	next := *s
	next.rejected = maps.Clone(s.rejected)
	next.rejected[s.proposal.cut] = true
	// What a prune removes a hoist keeps, so the two kinds take turns.
	next.avoid = s.proposal.kind
	next.misses++
	if next.misses%missesPerHalving == 0 {
		next.target = max(next.target/2, 1)
	}
	return next.propose()
}

// maxInvalid bounds the invalid cuts passed over for one proposal. Each costs
// a copy of the object, and a PSet with a lower bound can have very many.
const maxInvalid = 64

// propose picks the untried cut whose saving is nearest in ratio to the target.
func (s *cutting) propose() *cutting {
	for range maxInvalid {
		var best option
		var least float64
		for _, o := range s.subject.cuts {
			ratio := float64(max(o.saving, s.target)) / float64(min(o.saving, s.target))
			if o.kind == s.avoid {
				ratio *= 1.5
			}
			if (best.kind == 0 || ratio < least) && !s.rejected[o.cut] {
				best, least = o, ratio
			}
		}
		if best.kind == 0 {
			break
		}
		if result, ok := s.subject.apply(best); ok {
			s.proposal, s.result = best, result
			return s
		}
		s.rejected[best.cut] = true
	}
	return s.end()
}

func (s *cutting) end() *cutting {
	s.proposal, s.result = option{}, Case{}
	return s
}
