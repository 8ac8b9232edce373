package identity

import (
	"context"
	"math/big"

	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/internal/series/enumerate"
)

// maxSmall bounds the small trees that are listed.
const maxSmall = 1 << 18

// A bin holds the codes of all the trees of one size.
type bin struct {
	size  int64
	codes [][]byte
}

// smallBins lists the trees below a size n, by rising size, until the next bin has so
// many that two equal ones will seldom be siblings in a tree of size n. Bin i holds
// about i^(-3/2) of the weight of all trees, so that takes about n/i³ of them.
func smallBins(ctx context.Context, g *grammar.Grammar, tree grammar.ID, n int64) ([]bin, error) {
	var bins []bin
	list := enumerate.BySize(g, tree)
	for rank := range maxSmall {
		o, ok, err := list.Object(ctx, tree, rank)
		if !ok || err != nil {
			break
		}
		if len(bins) == 0 || bins[len(bins)-1].size != o.Size {
			if o.Size >= n {
				return bins, nil
			}
			bins = append(bins, bin{size: o.Size})
		}
		last, i := &bins[len(bins)-1], int64(len(bins))
		last.codes = append(last.codes, o.Code)
		if i > 1 && len(last.codes) > 1 && int64(len(last.codes))*i*i*i >= 4*n {
			break
		}
	}
	return bins[:max(len(bins)-1, 0)], ctx.Err() // the last is not whole
}

// A portion is the sets of so many small trees, with a size in all.
type portion struct {
	members int
	size    int64
}

// smallSets counts the sets of a few small trees.
type smallSets struct {
	bins []bin
	// ways[i] has the number of sets in each portion that use only the bins before i.
	ways  []map[portion]*big.Int
	takes memo.Table[take, *law.Alias]
}

// A take is the choice of how many members of a set come from its last bin.
type take struct {
	bin int
	portion
}

func countSets(bins []bin, mostMembers int) *smallSets {
	s := &smallSets{bins: bins, ways: []map[portion]*big.Int{{{}: big.NewInt(1)}}}
	for i, b := range bins {
		next := map[portion]*big.Int{}
		for m := range min(mostMembers, len(b.codes)) + 1 {
			subsets := b.subsets(m)
			for p, ways := range s.ways[i] {
				p = portion{p.members + m, p.size + int64(m)*b.size}
				if p.members > mostMembers {
					continue
				}
				if next[p] == nil {
					next[p] = new(big.Int)
				}
				next[p].Add(next[p], new(big.Int).Mul(ways, subsets))
			}
		}
		s.ways = append(s.ways, next)
	}
	return s
}

func (b bin) subsets(members int) *big.Int {
	return new(big.Int).Binomial(int64(len(b.codes)), int64(members))
}

// all returns the number of sets in each portion.
func (s *smallSets) all() map[portion]*big.Int { return s.ways[len(s.bins)] }

// lawOf returns the law of a take, for a uniform set.
func (s *smallSets) lawOf(ctx context.Context, t take) (*law.Alias, error) {
	return s.takes.Get(ctx, t, func() (*law.Alias, error) {
		b, weights := s.bins[t.bin], make([]*big.Rat, t.members+1)
		for m := range weights {
			weights[m] = new(big.Rat)
			if rest := s.ways[t.bin][portion{t.members - m, t.size - int64(m)*b.size}]; rest != nil {
				weights[m].SetInt(new(big.Int).Mul(rest, b.subsets(m)))
			}
		}
		return law.NewAlias(weights)
	})
}
