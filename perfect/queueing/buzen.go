package queueing

import (
	"context"
	"fmt"
	"math/big"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/markov/cftp"
)

// Buzen returns the normalising constant G of a network in which no capacity binds.
// By the theorem of Gordon and Newell, a state x then has probability
//
//	∏ ρ_k^x_k / (min(1, s_k) min(2, s_k) ⋯ min(x_k, s_k)) / G,
//
// where queue k has s_k servers, and ρ_k is its visits for each visit to the first
// queue, divided by its rate. It takes O(M·Σ s_k) operations on rationals.
func (c Closed) Buzen(ctx context.Context) (*big.Rat, error) {
	ctx = contexts.OrBackground(ctx)
	n, err := c.compile()
	if err != nil {
		return nil, err
	}
	loads, err := n.loads(ctx)
	if err != nil {
		return nil, err
	}
	var work int64
	for _, s := range n.servers {
		work += int64(s) * int64(n.customers)
		if work > maxBuzenWork || n.customers > maxProductCells {
			return nil, fmt.Errorf("the network is %w for an exact constant; use fewer customers", cftp.ErrTooLarge)
		}
	}
	g := []*big.Rat{big.NewRat(1, 1)} // the constant for each population; missing ones are 0
	for k, load := range loads {
		// From v = s on the weights are geometric, so that part of the convolution
		// is a running sum.
		s := n.servers[k]
		weights := []*big.Rat{big.NewRat(1, 1)}
		for v := 1; v <= s; v++ {
			w := big.NewRat(1, int64(v))
			weights = append(weights, w.Mul(w, load).Mul(w, weights[v-1]))
		}
		ratio := new(big.Rat).Quo(load, big.NewRat(int64(s), 1))
		next := make([]*big.Rat, n.customers+1)
		var tail, term big.Rat
		for m := range next {
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			if tail.Mul(&tail, ratio); m >= s && m-s < len(g) {
				tail.Add(&tail, term.Mul(weights[s], g[m-s]))
			}
			next[m] = new(big.Rat).Set(&tail)
			for v := max(0, m-len(g)+1); v < s && v <= m; v++ {
				next[m].Add(next[m], term.Mul(weights[v], g[m-v]))
			}
		}
		g = next
	}
	return g[n.customers], nil
}

// maxBuzenWork bounds the products of rationals that Buzen takes.
const maxBuzenWork = 1 << 27

// loads returns each ρ_k as a rational. It finds the visits by removing the queues from the last,
// sending each one's traffic straight on: Grassmann, Taksar and Heyman's reduction.
func (n *network) loads(ctx context.Context) ([]*big.Rat, error) {
	if err := n.productForm(); err != nil {
		return nil, err
	}
	count := len(n.routes)
	p := make([][]*big.Rat, count) // nil stands for 0
	for i, routes := range n.routes {
		p[i] = make([]*big.Rat, count)
		for _, r := range routes {
			p[i][r.to] = new(big.Rat).Set(r.p)
		}
	}
	var term big.Rat
	for k := count - 1; k > 0; k-- {
		var out big.Rat // positive, since the queues are connected
		var onward []int
		for j, q := range p[k][:k] {
			if q != nil {
				out.Add(&out, q)
				onward = append(onward, j)
			}
		}
		for _, row := range p[:k] {
			if row[k] == nil {
				continue
			}
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			row[k].Quo(row[k], &out)
			for _, j := range onward {
				if row[j] == nil {
					row[j] = new(big.Rat)
				}
				row[j].Add(row[j], term.Mul(row[k], p[k][j]))
			}
		}
	}
	visits, loads := make([]big.Rat, count), make([]*big.Rat, count)
	visits[0].SetInt64(1)
	for k := range count {
		for i, row := range p[:k] {
			if row[k] != nil {
				visits[k].Add(&visits[k], term.Mul(&visits[i], row[k]))
			}
		}
		loads[k] = new(big.Rat).Quo(&visits[k], n.service[k])
	}
	return loads, nil
}
