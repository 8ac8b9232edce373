package estimate

import (
	"math"

	"example.com/bgen/internal/numeric/portable"
	"example.com/bgen/internal/numeric/sparse"
)

// A slot names the result of an operation, which is a logarithm.
type slot int32

// The first slots are the inputs: log x, then the shift of each tuned weight.
const (
	one    slot = iota // the constant log 1
	inputs             // the slot of log x
)

// An edge says that its operation depends on the sum of two slots, with the
// given derivative. Most edges have b == one.
type edge struct {
	a, b  slot
	slope float64
}

// An op is a linear form, a function of one slot, or the logarithm of a sum of
// exponentials. Its edges end where those of the next begin.
type op struct {
	value  float64
	curve  float64 // the second derivative, for a function of one slot
	noise  float64 // about the most that rounding here moves the value
	end    int32   // of its edges
	logSum bool
}

// A block is a solved system of recursive classes. Its unknowns are the slots
// from unknown on, and equal its results, which lie in [from, to).
type block struct {
	unknown, from, to slot
	results           []slot
	matrix            *sparse.Matrix
	critical          bool // it magnified the last sensitivities a hundredfold
}

// A doubt says how far off the value in a slot may be for want of levels.
type doubt struct {
	at   slot
	size float64
}

// A tape records one evaluation, from which any derivative follows in a sweep.
type tape struct {
	ops    []op
	edges  []edge
	blocks []block
	doubts []doubt
	work   int64 // done since it was last paid for, in the units of package effort
}

// A term of a sum is a coefficient times the numbers in two slots.
type term struct {
	a, b        slot
	coefficient float64
}

func (t *tape) next() slot           { return slot(len(t.ops)) }
func (t *tape) value(s slot) float64 { return t.ops[s].value }

func (t *tape) edgesOf(s slot) []edge { return t.edges[t.ops[s-1].end:t.ops[s].end] }

// rewind forgets the slots from s on.
func (t *tape) rewind(s slot) {
	t.ops, t.edges = t.ops[:s], t.edges[:t.ops[s-1].end]
	for len(t.doubts) > 0 && t.doubts[len(t.doubts)-1].at >= s {
		t.doubts = t.doubts[:len(t.doubts)-1]
	}
}

func (t *tape) push(o op) slot {
	o.end = int32(len(t.edges))
	t.work += 2
	t.ops = append(t.ops, o)
	return t.next() - 1
}

// linear records a constant plus a linear form.
func (t *tape) linear(constant float64, edges ...edge) slot {
	sum, gross := compensated{sum: constant}, math.Abs(constant)
	for _, e := range edges {
		part := float64(e.slope * (t.value(e.a) + t.value(e.b)))
		sum.add(part)
		gross += math.Abs(part)
	}
	t.edges = append(t.edges, edges...)
	return t.push(op{value: sum.value(), noise: float64(gross * portable.Epsilon)})
}

// apply records a function of one slot.
func (t *tape) apply(a slot, f jet) slot {
	t.edges = append(t.edges, edge{a: a, slope: f.slope})
	return t.push(op{value: f.value, curve: f.curve, noise: float64(portable.Epsilon * (1 + math.Abs(f.value)))})
}

const (
	// negligible is the logarithm of a share too small to change a float64 sum.
	negligible = -39
	// vanishing is the logarithm of a share that is left out. A term far below
	// rounding can still hold all the uses of a rare weight.
	vanishing = 4 * negligible
	// vanished is the share of its terms below which a difference is all noise.
	vanished = 1e-14
)

// A compensated sum keeps what each addition rounds off (Knuth's two-sum), so that
// its error does not grow with the number of terms.
type compensated struct{ sum, lost float64 }

func (c *compensated) add(term float64) {
	next := c.sum + term
	taken := next - c.sum
	c.lost += (c.sum - (next - taken)) + (term - taken)
	c.sum = next
}

func (c *compensated) value() float64 { return c.sum + c.lost }

// sum records the logarithm of a sum whose true value is positive.
func (t *tape) sum(terms ...term) slot {
	top := math.Inf(-1)
	for _, x := range terms {
		top = max(top, t.value(x.a)+t.value(x.b))
	}
	t.work += int64(len(terms))
	first := len(t.edges)
	var sum compensated
	gross := 0.0
	for _, x := range terms {
		if gap := t.value(x.a) + t.value(x.b) - top; gap > vanishing || len(terms) == 2 {
			part := float64(x.coefficient * portable.Exp(gap))
			sum.add(part)
			gross += math.Abs(part)
			t.edges = append(t.edges, edge{x.a, x.b, part})
		}
	}
	edges, total := t.edges[first:], sum.value()
	scale := 1 + math.Abs(top)
	if floor := float64(float64(vanished*scale) * gross); !(total > floor) {
		// Carry on with a stand-in of no accuracy: its share may be too small to matter.
		for i := range edges {
			edges[i].slope = math.Abs(edges[i].slope) / gross
		}
		return t.push(op{value: top + portable.Log(floor), noise: 1, logSum: true})
	}
	for i := range edges {
		edges[i].slope /= total
	}
	return t.push(op{value: top + portable.Log(total), noise: portable.Epsilon * scale * gross / total, logSum: true})
}

// spread works out the changes d of the slots in [from, to).
func (t *tape) spread(d []float64, from, to slot) {
	for s := from; s < to; s++ {
		if edges := t.edgesOf(s); len(edges) > 0 {
			sum := 0.0
			for _, e := range edges {
				sum += float64(e.slope * (d[e.a] + d[e.b]))
			}
			d[s] = sum
		}
	}
}

// pull passes on the sensitivities w of the slots in [from, to).
func (t *tape) pull(w []float64, from, to slot) {
	for s := to - 1; s >= from; s-- {
		if c := w[s]; c != 0 {
			for _, e := range t.edgesOf(s) {
				part := float64(c * e.slope)
				w[e.a] += part
				w[e.b] += part
			}
		}
	}
}

// forward extends a change of the inputs to all slots.
func (t *tape) forward(d []float64) bool {
	at := inputs
	for _, b := range t.blocks {
		t.spread(d, at, b.to)
		unknowns := d[b.unknown:][:len(b.results)]
		for i, r := range b.results {
			unknowns[i] = d[r]
		}
		if !b.matrix.Solve(unknowns, false) {
			return false
		}
		at = b.from
	}
	t.spread(d, at, t.next())
	return true
}

// backward carries sensitivities down to the inputs, using a scratch vector as
// long as the tape.
func (t *tape) backward(w, scratch []float64) bool {
	at := t.next()
	for i := len(t.blocks) - 1; i >= 0; i-- {
		b := &t.blocks[i]
		t.pull(w, b.to, at)
		unknowns := scratch[b.unknown:][:len(b.results)]
		copy(unknowns, w[b.unknown:])
		copy(scratch[b.from:b.to], w[b.from:])
		t.pull(scratch, b.from, b.to)
		before := portable.MaxAbs(unknowns)
		if !b.matrix.Solve(unknowns, true) {
			return false
		}
		b.critical = portable.Dot(unknowns, unknowns) > 1e4*before*before
		for i, r := range b.results {
			w[r] += unknowns[i]
		}
		at = b.to
	}
	t.pull(w, inputs, at)
	return true
}

// bend adds to out how the slopes, weighted by w, change along d. It returns
// the second derivative along d.
func (t *tape) bend(out, w, d []float64) (second float64) {
	for s := inputs; s < t.next(); s++ {
		switch o := &t.ops[s]; {
		case w[s] == 0:
		case o.logSum:
			for _, e := range t.edgesOf(s) {
				gap := d[e.a] + d[e.b] - d[s]
				part := float64(w[s] * e.slope * gap)
				out[e.a] += part
				out[e.b] += part
				second += float64(part * gap)
			}
		case o.curve != 0:
			a := t.edges[o.end-1].a
			part := float64(w[s] * o.curve * d[a])
			out[a] += part
			second += float64(part * d[a])
		}
	}
	return second
}
