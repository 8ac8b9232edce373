package distinct

import (
	"context"
	"fmt"
	"sync/atomic"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
)

// block draws an object from a stretch of the list or beyond it, by weight.
type block struct {
	items []Item
	law   *law.Law // len(items) stands for any later object

	// extend makes the next block. If it is nil, later objects are light.
	extend func(context.Context) (*block, error)
	next   atomic.Pointer[block]
}

// newBlock returns the block of the ranks from from up to to.
func (c *class) newBlock(ctx context.Context, cfg law.Config, from, to int, endless bool) (*block, error) {
	objects, _, err := c.list(ctx, to)
	if err != nil {
		return nil, err
	}
	k := &block{items: items(objects, from)}
	if endless {
		k.extend = func(ctx context.Context) (*block, error) {
			return c.newBlock(ctx, cfg, to, c.atMost(grow(max(to, 8), 1)), true)
		}
	}
	if from == to {
		return k, nil
	}
	k.law, err = law.Choice(ctx, named(cfg, "components from %d", from+1), to-from+1, func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		later, err := c.after(ctx, to, prec)
		if err != nil {
			return nil, err
		}
		weights, err := c.weights(ctx, objects[from:], prec)
		return append(weights, later), err
	})
	return k, err
}

// grow returns n plus one part in so many, stopping once at MaxListed.
func grow(n, parts int) int {
	if n >= MaxListed {
		return n + 2
	}
	return min(n+1+n/parts, MaxListed)
}

// draw returns nil for a light object, or if b fails.
func (k *block) draw(b *entropy.Bits) *Item {
	for {
		if k.law != nil {
			if i := k.law.Draw(b); i < 0 {
				return nil
			} else if i < len(k.items) {
				return &k.items[i]
			}
		}
		if k.extend == nil {
			return nil
		}
		if k.next.Load() == nil {
			// Goroutines that race here make equal blocks.
			next, err := k.extend(b.Context())
			if err != nil {
				b.Fail(err)
				return nil
			}
			k.next.CompareAndSwap(nil, next)
		}
		k = k.next.Load()
	}
}

func named(cfg law.Config, format string, args ...any) law.Config {
	cfg.Name += " (" + fmt.Sprintf(format, args...) + ")"
	return cfg
}
