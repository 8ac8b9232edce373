package series

import (
	"slices"

	"example.com/bgen/internal/grammar"
)

// gate is a power series: the sum of its terms. A nil gate is zero.
type gate[T any] struct {
	terms []term[T]
	// least is at most the first size with a coefficient, and is 0 only if there
	// is a constant term. That keeps the order within one size free of cycles.
	least int64
	upto  int // the last coefficient that is wanted and may not be zero
	stage int // the gates of earlier stages are complete before this one starts

	known    []T  // if set, the coefficients from least on, in place of the sum
	constant *T   // if set, the constant term in place of the sum
	divisor  *T   // if set, divides every coefficient
	scale    int8 // 1 multiplies coefficient n by n; -1 divides it

	// prepare, if set, runs before the first coefficient that may not be zero,
	// and may read the constant terms of the inputs.
	prepare func()
	inputs  []*gate[T]

	values  []*T  // nil for zero
	support []int // the sizes of the values that are not zero
	ordered bool
	reached bool
}

// term is factor × a(x^stride) × b(x). A nil factor or b stands for 1, and a
// stride of 0 for 1. Where there is a stride, a has no constant term.
type term[T any] struct {
	factor *T
	a, b   *gate[T]
	stride int
}

func (g *gate[T]) at(n int) *T {
	if g == nil || n >= len(g.values) {
		return nil
	}
	return g.values[n]
}

// product is the term a × b, which is zero if either is.
func product[T any](a, b *gate[T]) term[T] {
	if b == nil {
		return term[T]{}
	}
	return term[T]{a: a, b: b}
}

func (t term[T]) least() int64 {
	least := grammar.MulSizes(t.a.least, int64(max(t.stride, 1)))
	if t.b != nil {
		least = grammar.AddSizes(least, t.b.least)
	}
	return least
}

// most returns a size past which the term reads only zeros.
func (t term[T]) most() int64 {
	most := int64(t.a.upto) * int64(max(t.stride, 1))
	if t.b != nil {
		most += int64(t.b.upto)
	}
	return most
}

// define gives g those of the terms that matter up to its last coefficient.
func (c *circuit[T, P]) define(g *gate[T], terms ...term[T]) {
	g.terms = slices.DeleteFunc(terms, func(t term[T]) bool { return t.a == nil || t.least() > int64(g.upto) })
	g.stage = c.stage
	c.hold(200 + 32*int64(len(terms)))
}

// sum returns a new gate for the terms.
func (c *circuit[T, P]) sum(upto int, terms ...term[T]) *gate[T] {
	g := &gate[T]{upto: upto, least: grammar.Huge}
	if c.define(g, terms...); len(g.terms) == 0 {
		return nil
	}
	var most int64
	for _, t := range g.terms {
		g.least, most = min(g.least, t.least()), max(most, t.most())
	}
	g.upto = int(min(int64(upto), most))
	return g
}

// reads returns the gates that g reads: all, or only those whose coefficient of
// the same size it reads.
func (g *gate[T]) reads(all bool) []*gate[T] {
	var gates []*gate[T]
	if all || g.least == 0 {
		gates = slices.Clone(g.inputs)
	}
	for _, t := range g.terms {
		if all || t.stride <= 1 && (t.b == nil || t.b.least == 0) {
			gates = append(gates, t.a)
		}
		if t.b != nil && (all || t.a.least == 0) {
			gates = append(gates, t.b)
		}
	}
	return gates
}

// order returns the gates behind root, each after those it reads at one size.
func order[T any](root *gate[T]) []*gate[T] {
	all := []*gate[T]{root}
	root.reached = true
	for i := 0; i < len(all); i++ {
		for _, g := range all[i].reads(true) {
			if !g.reached {
				g.reached = true
				all = append(all, g)
			}
		}
	}
	type frame struct {
		g    *gate[T]
		rest []*gate[T]
	}
	var sorted []*gate[T]
	for path := []frame{{rest: all}}; ; {
		top := &path[len(path)-1]
		switch {
		case len(top.rest) > 0:
			g := top.rest[0]
			if top.rest = top.rest[1:]; !g.ordered {
				g.ordered = true
				path = append(path, frame{g, g.reads(false)})
			}
		case top.g == nil:
			return sorted
		default:
			sorted, path = append(sorted, top.g), path[:len(path)-1]
		}
	}
}

// run works out the gates behind root, and calls advanced after each size. Unless they
// need stages, all advance together, so that the first terms of root come first.
func (c *circuit[T, P]) run(root *gate[T], advanced func()) {
	gates := order(root)
	if !c.staged {
		c.runStage(gates, advanced)
		return
	}
	slices.SortStableFunc(gates, func(a, b *gate[T]) int { return a.stage - b.stage })
	for len(gates) > 0 {
		end := 1
		for end < len(gates) && gates[end].stage == gates[0].stage {
			end++
		}
		c.runStage(gates[:end], advanced)
		gates = gates[end:]
	}
}

func (c *circuit[T, P]) runStage(gates []*gate[T], advanced func()) {
	for n := 0; len(gates) > 0; n++ {
		if c.g.Labelled {
			c.pascal = append(c.pascal, c.integer(1))
			for i := n - 1; i > 0; i-- {
				P(c.pascal[i]).Add(c.pascal[i], c.pascal[i-1])
			}
		}
		gates = slices.DeleteFunc(gates, func(g *gate[T]) bool { return g.upto < n })
		for _, g := range gates {
			if !c.ok() {
				return
			}
			value := c.coefficient(g, n)
			c.Work += 32
			c.hold(8)
			if value != nil {
				g.support = append(g.support, n)
			}
			g.values = append(g.values, value)
		}
		advanced()
	}
}

// coefficient returns coefficient n of g, or nil for zero.
func (c *circuit[T, P]) coefficient(g *gate[T], n int) *T {
	if int64(n) == g.least && g.prepare != nil {
		g.prepare()
	}
	switch {
	case int64(n) < g.least || c.err != nil:
		return nil
	case g.known != nil:
		if value := &g.known[n-int(g.least)]; P(value).Sign() != 0 {
			return value
		}
		return nil
	case n == 0 && g.constant != nil:
		return g.constant
	case len(g.terms) == 1 && g.terms[0] == term[T]{a: g.terms[0].a} && g.divisor == nil && g.scale == 0:
		return g.terms[0].a.at(n)
	}
	sum, scratch := new(T), new(T)
	for _, t := range g.terms {
		var part *T
		if stride := max(t.stride, 1); t.b != nil {
			part = c.convolve(t.a, stride, t.b, n)
		} else if n%stride == 0 {
			part = t.a.at(n / stride)
		}
		if part == nil {
			continue
		}
		if t.factor != nil {
			part = P(scratch).Mul(part, t.factor)
		}
		P(sum).Add(sum, part)
	}
	switch {
	case P(sum).Sign() == 0:
		return nil
	case g.scale > 0:
		P(sum).Mul(sum, c.integer(int64(n)))
	case g.scale < 0:
		P(sum).Quo(sum, c.integer(int64(n)))
	case g.divisor != nil:
		P(sum).Quo(sum, g.divisor)
	}
	digits := int64(c.bits(sum)) / 8
	c.Steep += digits
	c.hold(64 + digits)
	return sum
}

// convolve returns coefficient n of a(x^stride) × b(x). A coefficient that is
// not yet known reads as zero; the order of the gates sees to it that its
// partner is zero too.
func (c *circuit[T, P]) convolve(a *gate[T], stride int, b *gate[T], n int) *T {
	if stride == 1 && len(b.support) < len(a.support) {
		a, b = b, a
	}
	square := a == b && stride == 1
	sum, part := new(T), new(T)
	for step, i := range a.support {
		j := n - i*stride
		if int64(j) < b.least || square && j < i || step&0x3ff == 0x3ff && !c.ok() {
			break
		}
		if b.at(j) == nil {
			continue
		}
		P(part).Mul(a.values[i], b.values[j])
		c.spend(a.values[i], b.values[j])
		if square && i < j {
			P(part).Add(part, part)
		}
		if c.g.Labelled {
			P(part).Mul(part, c.pascal[i])
		}
		P(sum).Add(sum, part)
	}
	return sum
}
