package balance

import (
	"math"
	"math/big"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/portable"
)

const (
	// maxExtra is the most components above the least that a collection with a bound
	// or a symmetry is aimed at. A larger x does the rest.
	maxExtra = 1000
	// maxExponent keeps a weight within the digits that a spec may hold.
	maxExponent = 5000
)

// A weigher turns uses into weights. It makes the generating function of each union 1
// at x = 1, so that the weight of an alternative is its chance, divided by the value of
// its other parts. Values and weights are held as logarithms.
type weigher struct {
	*flow
	uses   []float64
	out    *draft
	values map[grammar.ID]float64
	digits int
}

// A draft is a grammar with weights chosen, whose facts are not yet renewed.
type draft struct {
	grammar.Grammar
	mean float64
	aims map[grammar.ID]float64 // the expected uses of each node that has got a weight
}

func (f *flow) weighted(uses []float64, mean float64) *draft {
	out := &draft{*f.g, mean, map[grammar.ID]float64{}}
	out.Nodes = slices.Clone(f.g.Nodes)
	// A loop of mean length n goes on with a chance that takes log n digits to tell from 1.
	w := &weigher{flow: f, uses: uses, out: out, values: map[grammar.ID]float64{}, digits: 3 + int(portable.Log(max(mean, 1))/math.Ln10)}
	for i, n := range f.g.Nodes {
		switch id := grammar.ID(i); {
		case !f.g.Facts[id].Live:
		case n.Kind == grammar.Union:
			w.weighUnion(id)
		case f.g.HasChoiceOfLength(id):
			component, _ := w.collection(id)
			lo, _ := f.g.Arity(id)
			w.weigh(id, 0, component, float64(float64(lo)*w.entries(id))+w.use(id, grammar.More))
		}
	}
	return out
}

func (w *weigher) use(id grammar.ID, way int) float64 {
	if j, ok := w.places[grammar.Branch{Node: id, Way: way}]; ok {
		return w.uses[j]
	}
	return 0
}

// entries returns how often a collection is entered.
func (w *weigher) entries(id grammar.ID) float64 {
	entries := w.use(id, grammar.Stop)
	if lo, hi := w.g.Arity(id); hi != grammar.Unbounded {
		entries += w.use(id, grammar.More) / float64(hi-lo)
	}
	return entries
}

func (w *weigher) weighUnion(id grammar.ID) {
	total := 0.0
	for way := range w.g.Nodes[id].Kids {
		total += w.use(id, way)
	}
	for way := range w.g.Nodes[id].Kids {
		if use := w.use(id, way); use > 0 {
			w.weigh(id, way, portable.Log(use/total), use)
		}
	}
}

// weigh gives a kid the weight that brings it to a value.
func (w *weigher) weigh(parent grammar.ID, index int, value, uses float64) {
	p := &w.out.Nodes[parent]
	kid := p.Kids[index]
	weight := w.decimal(value - w.value(kid))
	if n := &w.out.Nodes[kid]; n.Kind == grammar.Alt {
		if n.Weight == nil && n.Frequency == nil {
			n.Weight, w.out.aims[kid] = weight, uses
		}
		return
	}
	if &p.Kids[0] == &w.g.Nodes[parent].Kids[0] {
		p.Kids = slices.Clone(p.Kids)
	}
	p.Kids[index] = grammar.ID(len(w.out.Nodes))
	w.out.aims[p.Kids[index]] = uses
	w.out.Nodes = append(w.out.Nodes, grammar.Node{Kind: grammar.Alt, Kids: []grammar.ID{kid}, Weight: weight, Pos: p.Pos})
}

// value returns the generating function of a node at 1, but for its own weight. It ends,
// since every loop of a grammar passes a choice.
func (w *weigher) value(id grammar.ID) float64 {
	value, known := w.values[id]
	switch n := &w.g.Nodes[id]; {
	case known, n.Kind == grammar.Union:
	case n.Kind == grammar.Neutral:
		value = portable.Log(float64(n.Count))
	case w.g.HasChoiceOfLength(id):
		_, value = w.collection(id)
	case n.Kind.HasComponents():
		if count, _ := w.g.Arity(id); count > 0 {
			value = float64(float64(count)*w.value(n.Kids[0])) - symmetries(n.Kind, count)
		}
	default:
		for _, kid := range n.Kids {
			value += w.value(kid)
		}
	}
	w.values[id] = value
	return value
}

// symmetries returns what divides the term for so many components. A Pólya operator
// is taken for a sequence, which is right for few kinds of component and never diverges.
func symmetries(kind grammar.Kind, count int) float64 {
	switch {
	case !kind.IsLabelled():
		return 0
	case kind.IsUnordered():
		return portable.LogFactorial(count)
	}
	return portable.Log(float64(max(count, 1)))
}

// collection returns the value of a component at which a collection has the wanted
// mean number of them, and its own value then.
func (w *weigher) collection(id grammar.ID) (component, whole float64) {
	kind := w.g.Nodes[id].Kind
	lo, hi := w.g.Arity(id)
	stop, more := w.use(id, grammar.Stop), w.use(id, grammar.More)
	if hi == grammar.Unbounded && !kind.IsLabelled() {
		component = -portable.Log1p(stop / more)
		return component, float64(float64(lo)*component) + portable.Log1p(more/stop)
	}
	extra := min(more/w.entries(id), maxExtra)
	room := 20 * int(extra+1)
	if hi != grammar.Unbounded {
		room = min(room, hi-lo)
	}
	terms := make([]float64, room+1)
	below, above := -50.0, 50.0
	for range 40 {
		component = (below + above) / 2
		for i := range terms {
			terms[i] = float64(float64(lo+i)*component) - symmetries(kind, lo+i)
		}
		top, sum, moment := slices.Max(terms), 0.0, 0.0
		for i, t := range terms {
			share := portable.Exp(t - top)
			sum, moment = sum+share, moment+float64(float64(i)*share)
		}
		if whole = top + portable.Log(sum); moment/sum < extra {
			below = component
		} else {
			above = component
		}
	}
	return component, whole
}

// decimal returns the number with a logarithm, rounded.
func (w *weigher) decimal(log float64) *big.Rat {
	tens := min(max(log/math.Ln10, -maxExponent), maxExponent)
	exponent := math.Floor(tens) + float64(1-w.digits)
	digits := big.NewRat(int64(math.Round(portable.Exp((tens-exponent)*math.Ln10))), 1)
	power := new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(math.Abs(exponent))), nil))
	if exponent < 0 {
		return digits.Quo(digits, power)
	}
	return digits.Mul(digits, power)
}
