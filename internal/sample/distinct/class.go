package distinct

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"sync"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/oracle/interval"
)

// The limits on a plan.
const (
	// MaxListed is the most objects that a plan lists.
	MaxListed = 1 << 17
	// MaxSpread is how many bits lighter than its class a listed object may be.
	MaxSpread = 1 << 18
)

// ErrLimit matches the error of a plan or a draw that would pass a limit.
var ErrLimit = errors.New("this PSet is beyond the limits of exact sampling")

// class is the component class: its objects from the heaviest, and their weights.
type class struct {
	g     *grammar.Grammar
	pset  grammar.ID
	x     *big.Rat
	level int
	power Powers
	whole guess // of power(1)

	mu      sync.Mutex
	lists   *enumerate.Lists
	objects []enumerate.Object
	guesses []guess                      // of their weights
	sums    map[uint][]interval.Interval // of the first 0, 1, … weights, by precision
}

func newClass(ctx context.Context, g *grammar.Grammar, pset grammar.ID, x *big.Rat, level int, power Powers) (*class, error) {
	c := &class{g: g, pset: pset, x: new(big.Rat).Set(x), level: level, power: power, sums: map[uint][]interval.Interval{}}
	c.lists = enumerate.ByWeight(g, x, c.kid())
	whole, err := power(1).Enclose(ctx, 64)
	c.whole = guessOf(whole)
	return c, err
}

func (c *class) kid() grammar.ID { return c.g.Nodes[c.pset].Kids[0] }

// all reports whether the class has just n objects.
func (c *class) all(n int) bool { return n == c.g.Facts[c.kid()].Objects }

// atMost returns n, or the number of objects if that is less.
func (c *class) atMost(n int) int {
	if objects := c.g.Facts[c.kid()].Objects; objects != grammar.Unbounded {
		return min(n, objects)
	}
	return n
}

func (c *class) limit(format string, args ...any) error {
	at := c.g.Nodes[c.pset].Pos.String()
	if at != "" {
		at += ": "
	}
	return fmt.Errorf("%s%w: %s; lower its bound, or bring x nearer the radius (nearer 1 for a finite class)", at, ErrLimit, fmt.Sprintf(format, args...))
}

// list returns the first n objects, which must exist, and their rough weights.
func (c *class) list(ctx context.Context, n int) ([]enumerate.Object, []guess, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if n > MaxListed+1 { // one more is looked at, to gauge the rest
		return nil, nil, c.limit("it needs a list of over %d of its components", MaxListed)
	}
	for len(c.objects) < n {
		o, ok, err := c.lists.Object(ctx, c.kid(), len(c.objects))
		switch {
		case errors.Is(err, enumerate.ErrLimit):
			return nil, nil, c.limit("%v", err)
		case err != nil:
			return nil, nil, err
		case !ok:
			return nil, nil, fmt.Errorf("distinct: a class ends after %d objects, before its count", len(c.objects))
		}
		var weight guess
		if last := len(c.objects) - 1; last >= 0 && alike(c.objects[last], o) {
			weight = c.guesses[last]
		} else {
			weight = guessOf(c.weight(o, guessBits))
		}
		c.objects, c.guesses = append(c.objects, o), append(c.guesses, weight)
	}
	return c.objects[:n], c.guesses[:n], nil
}

// alike reports whether two objects plainly have the same weight.
func alike(a, b enumerate.Object) bool { return a.Size == b.Size && slices.Equal(a.Uses, b.Uses) }

// weight encloses the weight of an object to about prec bits.
func (c *class) weight(o enumerate.Object, prec uint) interval.Interval {
	prec += 4 + uint(bits.Len(uint(c.level))+bits.Len(uint(len(o.Uses))))
	power := func(r *big.Rat, n int64) interval.Interval {
		const half = 31 // an int may have only 32 bits
		work := prec + uint(bits.Len64(uint64(n)))
		base := interval.FromRat(r, work)
		result := base.Pow(int(n&(1<<half-1)), work)
		if n >>= half; n > 0 {
			result = result.Mul(base.Pow(1<<(half-1), work).Pow(2, work).Pow(int(min(n, 1<<half-1)), work), work)
		}
		return result
	}
	w := power(c.x, o.Size)
	for _, use := range o.Uses {
		w = w.Mul(power(c.g.Nodes[use.Node].Weight, use.Count), prec)
	}
	return w.Pow(c.level, prec)
}

// weights encloses the weights of some objects.
func (c *class) weights(ctx context.Context, objects []enumerate.Object, prec uint) ([]interval.Interval, error) {
	weights := make([]interval.Interval, len(objects), len(objects)+1)
	for i, o := range objects {
		if i > 0 && alike(objects[i-1], o) {
			weights[i] = weights[i-1]
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		weights[i] = c.weight(o, prec)
	}
	return weights, nil
}

// after encloses, to about prec bits, the weight of all but the first n objects.
// That is a difference, but no less than the weight of the next object, which
// bounds the bits lost.
func (c *class) after(ctx context.Context, n int, prec uint) (interval.Interval, error) {
	if c.all(n) {
		return interval.Interval{}, nil
	}
	if n == 0 {
		return c.power(1).Enclose(ctx, prec)
	}
	objects, guesses, err := c.list(ctx, n+1)
	if err != nil {
		return interval.Interval{}, err
	}
	lost := max(c.whole.exp-guesses[n].exp, 0)
	if lost > MaxSpread {
		return interval.Interval{}, c.limit("the weights of its components differ by a factor of over 2^%d", MaxSpread)
	}
	// Few precisions, since each costs the oracle a solution.
	work := max(uint(1)<<bits.Len(prec+uint(lost)+3), 64)
	whole, err := c.power(1).Enclose(ctx, work)
	if err != nil {
		return interval.Interval{}, err
	}
	listed, err := c.sum(ctx, objects[:n], work+24)
	if err != nil {
		return interval.Interval{}, err
	}
	rest := whole.Sub(listed, work)
	if next := c.weight(objects[n], prec).Lower(); rest.Lower().Less(next) {
		if rest.Less(next) {
			return interval.Interval{}, errors.New("distinct: the objects of a class weigh more than its value")
		}
		rest = next.Hull(rest.Upper())
	}
	return rest, nil
}

// sum adds up the weights of the first objects. It always does so in the same
// order, so the result does not depend on what was kept from earlier calls.
func (c *class) sum(ctx context.Context, first []enumerate.Object, prec uint) (interval.Interval, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	sums := c.sums[prec]
	if sums == nil {
		sums = []interval.Interval{{}}
	}
	if done := len(sums) - 1; done < len(first) {
		weights, err := c.weights(ctx, first[done:], prec)
		if err != nil {
			return interval.Interval{}, err
		}
		for _, w := range weights {
			sums = append(sums, sums[len(sums)-1].Add(w, prec))
		}
		c.sums[prec] = sums
	}
	return sums[len(first)], nil
}

func items(objects []enumerate.Object, from int) []Item {
	items := make([]Item, len(objects)-from)
	for i := range items {
		items[i] = Item{objects[from+i].Code, objects[from+i].Size, from + i}
	}
	return items
}
