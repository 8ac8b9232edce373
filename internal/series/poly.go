package series

import (
	"math/big"

	"example.com/bgen/internal/grammar"
)

// poly is a polynomial in variables that mark the uses of some nodes. As the
// coefficients of a circuit, polynomials count objects by those uses.
type poly[T any, P number[T]] struct {
	// box numbers the monomials, and those outside it are dropped. Without one there is
	// one variable, or none yet, and nothing is dropped.
	box   *Box
	terms []T // by monomial; the last is not zero
}

// monomial returns a coefficient times the monomial with the given number.
func monomial[T any, P number[T]](box *Box, coefficient *T, at int) *poly[T, P] {
	p := &poly[T, P]{box: box, terms: make([]T, at+1)}
	P(&p.terms[at]).Set(coefficient)
	return p.trim()
}

func (p *poly[T, P]) trim() *poly[T, P] {
	for len(p.terms) > 0 && P(&p.terms[len(p.terms)-1]).Sign() == 0 {
		p.terms = p.terms[:len(p.terms)-1]
	}
	return p
}

func (p *poly[T, P]) Set(a *poly[T, P]) *poly[T, P] {
	if p != a {
		*p = poly[T, P]{}
		p.Add(p, a)
	}
	return p
}

func (p *poly[T, P]) SetInt64(a int64) *poly[T, P] {
	*p = *monomial[T, P](nil, P(new(T)).SetInt64(a), 0)
	return p
}

// Sign is 0 for zero, and otherwise 1.
func (p *poly[T, P]) Sign() int { return min(len(p.terms), 1) }

func (p *poly[T, P]) Add(a, b *poly[T, P]) *poly[T, P] {
	if p == b {
		a, b = b, a
	}
	if p.Set(a); b.box != nil {
		p.box = b.box
	}
	p.terms = append(p.terms, make([]T, max(len(b.terms)-len(p.terms), 0))...)
	for i := range b.terms {
		if P(&b.terms[i]).Sign() != 0 {
			P(&p.terms[i]).Add(&p.terms[i], &b.terms[i])
		}
	}
	return p.trim()
}

func (p *poly[T, P]) Mul(a, b *poly[T, P]) *poly[T, P] {
	box, length := a.box, max(len(a.terms)+len(b.terms)-1, 0)
	if box == nil {
		box = b.box
	}
	if box != nil {
		length = min(length, box.Len())
	}
	var support []int
	for j := range b.terms {
		if P(&b.terms[j]).Sign() != 0 {
			support = append(support, j)
		}
	}
	terms, part := make([]T, length), new(T)
	for i := range a.terms {
		if P(&a.terms[i]).Sign() == 0 {
			continue
		}
		for _, j := range support {
			if box == nil || box.Within(j, box.Len()-1-i) {
				P(&terms[i+j]).Add(&terms[i+j], P(part).Mul(&a.terms[i], &b.terms[j]))
			}
		}
	}
	p.box, p.terms = box, terms
	return p.trim()
}

// Quo divides by a constant, which is all that a circuit divides by.
func (p *poly[T, P]) Quo(a, constant *poly[T, P]) *poly[T, P] {
	p.Set(a)
	for i := range p.terms {
		P(&p.terms[i]).Quo(&p.terms[i], &constant.terms[0])
	}
	return p
}

func (p *poly[T, P]) Neg(a *poly[T, P]) *poly[T, P] {
	p.Set(a)
	for i := range p.terms {
		P(&p.terms[i]).Neg(&p.terms[i])
	}
	return p
}

// polynomials returns the ring of polynomials over another. A node has the weight
// that it has there, times its variable if it is marked. Without a box one node is.
func polynomials[T any, P number[T]](over ring[T], marked []grammar.ID, box *Box) ring[poly[T, P]] {
	const slot = 8 * 32 // the bits of a big.Int itself
	return ring[poly[T, P]]{
		fromInt: func(z *big.Int) *poly[T, P] { return monomial[T, P](nil, over.fromInt(z), 0) },
		bits: func(p *poly[T, P]) (bits int) {
			for i := range p.terms {
				bits += slot + over.bits(&p.terms[i])
			}
			return bits
		},
		weight: func(node grammar.ID) *poly[T, P] {
			var weight *poly[T, P]
			if w := over.weightOf(node); w != nil {
				weight = monomial[T, P](nil, w, 0)
			}
			for k, id := range marked {
				if id == node {
					weight = timesVariable(weight, box, k)
				}
			}
			return weight
		},
		growth: over.growth + 1, effort: over.effort,
	}
}

// timesVariable multiplies p, for which nil is 1, by variable k of a box.
func timesVariable[T any, P number[T]](p *poly[T, P], box *Box, k int) *poly[T, P] {
	at, inside := 1, true
	if box != nil {
		at, inside = box.Unit(k)
	}
	if !inside {
		return new(poly[T, P])
	}
	variable := monomial[T, P](box, P(new(T)).SetInt64(1), at)
	if p == nil {
		return variable
	}
	return p.Mul(p, variable)
}
