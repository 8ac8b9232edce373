package distinct

import (
	"context"
	"math/bits"

	"example.com/bgen/internal/random/law"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/oracle/interval"
)

// Step 1 is a single choice if the head and the pairs are no more than these.
const maxTableHead, maxPairs = 10, 256

// planHead makes the laws of step 1 for a head of n objects.
func (p *Plan) planHead(ctx context.Context, c *class, cfg law.Config, n int, t tilt) error {
	head, _, err := c.list(ctx, n)
	if err != nil {
		return err
	}
	p.head = items(head, 0)
	if p.pairs = p.listPairs(!c.all(n)); p.pairs != nil {
		return p.planTable(ctx, c, cfg, head)
	}
	return p.planCoins(ctx, c, cfg, head, t)
}

// listPairs returns the outcomes of step 1, or nil if they are too many.
func (p *Plan) listPairs(rest bool) (pairs []pair) {
	if len(p.head) > maxTableHead || p.hi < 0 || p.hi > maxPairs {
		return nil
	}
	for subset := range uint32(1) << len(p.head) {
		in := bits.OnesCount32(subset)
		for more := max(p.lo-in, 0); in+more <= p.hi && (rest || more == 0); more++ {
			if pairs = append(pairs, pair{subset, more}); len(pairs) > maxPairs {
				return nil
			}
		}
	}
	return pairs
}

func (p *Plan) planTable(ctx context.Context, c *class, cfg law.Config, head []enumerate.Object) (err error) {
	p.table, err = law.Choice(ctx, cfg, len(p.pairs), func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		prec += uint(bits.Len(uint(p.hi))) + 2
		rest, err := c.after(ctx, len(head), prec)
		if err != nil {
			return nil, err
		}
		own, err := c.weights(ctx, head, prec)
		if err != nil {
			return nil, err
		}
		sets := []interval.Interval{interval.FromInt(1)} // R^j/j!
		for j := 1; j <= p.hi; j++ {
			sets = append(sets, sets[j-1].Mul(rest, prec).Quo(interval.FromInt(int64(j)), prec))
		}
		weights := make([]interval.Interval, len(p.pairs))
		for i, pair := range p.pairs {
			weights[i] = sets[pair.more]
			for rank, w := range own {
				if pair.subset>>rank&1 == 1 {
					weights[i] = weights[i].Mul(w, prec)
				}
			}
		}
		return weights, nil
	})
	return err
}

func (p *Plan) planCoins(ctx context.Context, c *class, cfg law.Config, head []enumerate.Object, t tilt) (err error) {
	one, exact := interval.FromInt(1), t.exactly()
	coin := func(cfg law.Config, odds func(prec uint) (against, pro interval.Interval)) (*law.Law, error) {
		return law.Choice(ctx, cfg, 2, func(_ context.Context, prec uint) ([]interval.Interval, error) {
			against, pro := odds(prec + 2)
			return []interval.Interval{against, pro}, nil
		})
	}
	p.coins = make([]*law.Law, len(head))
	for rank, o := range head {
		if rank > 0 && alike(head[rank-1], o) {
			p.coins[rank] = p.coins[rank-1]
			continue
		}
		if p.coins[rank], err = coin(named(cfg, "component %d", rank+1), func(prec uint) (_, _ interval.Interval) {
			return one, c.weight(o, prec).Mul(exact, prec)
		}); err != nil {
			return err
		}
	}
	if t != 0 {
		small, large := one, exact
		if p.bound = p.lo; t < 0 {
			small, large, p.bound = exact, one, p.hi
		}
		if p.keep, err = coin(named(cfg, "bound"), func(prec uint) (_, _ interval.Interval) {
			return large.Sub(small, prec), small
		}); err != nil {
			return err
		}
	}
	if !c.all(len(head)) {
		p.more, err = law.Poisson(ctx, named(cfg, "other components"), interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
			rest, err := c.after(ctx, len(head), prec+2)
			return rest.Mul(exact, prec+2), err
		}), 0, -1)
	}
	return err
}
