// Package mset draws the symmetry of a multiset of fixed size with exactly its
// Boltzmann law.
//
// The multisets of m objects of a class B have the generating function
//
//	h_m = Σ ∏ B(x^i)^p_i / (i^p_i · p_i!),
//
// summed over the cycle types: the ways to write m = 1·p_1 + 2·p_2 + ⋯ + m·p_m.
// To draw one, pick a cycle type in proportion to its term; then, for each i,
// draw p_i objects of B at x^i and put each in i times.
//
// There are too many cycle types to list, but they are the paths of the
// partition diagram, which has O(m² log m) arcs. A [Sampler] walks it with
// [diagram.Sampler.RandState]'s law.
package mset

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/bits"

	"example.com/bgen/buffon"
	"example.com/bgen/diagram"
	"example.com/bgen/internal/base/memo"
	"example.com/bgen/oracle/interval"
)

// MaxComponents is the largest m whose partition diagram is built.
const MaxComponents = 4000

// Part says that a cycle type has Count cycles of one Length: Count objects are
// drawn at x^Length, and each is repeated Length times.
type Part struct{ Length, Count int }

// Options adjusts a [Sampler]. The zero value suits most uses.
type Options struct {
	// Name starts the name of each of the sampler's constants in safety reports.
	Name string
	// Precision is the number of bits, 2 or more, of the first enclosure of each
	// probability; 0 asks for the default. It changes the speed, never the law.
	Precision uint
}

// Sampler draws the cycle types of multisets of any number of components up to
// the one for which it was built.
//
// It is safe for concurrent use with distinct bit sources, and the cycle type
// drawn depends only on the bits.
type Sampler struct {
	max    int
	powers []interval.Real // powers[i-1] is B(x^i)
	// The first term of a state is the number of components, so that one set
	// of weights serves them all. Term i is then p_i.
	walker *diagram.Sampler[int, int]
	// factors holds w_i(p) = B(x^i)^p / (i^p · p!) for each p.
	factors memo.Table[factorKey, []interval.Interval]
}

type factorKey struct {
	length int
	prec   uint
}

// New returns a sampler for multisets of at most m components, in O(m² log m)
// operations. power(i) is B(x^i), which must be positive; it is called once for
// each i from 1 to m. B may hold objects of size 0, and x may exceed 1.
func New(ctx context.Context, m int, power func(i int) interval.Real, options Options) (*Sampler, error) {
	if err := checkComponents(m); err != nil {
		return nil, err
	}
	if power == nil {
		return nil, errors.New("mset: the function for B(x^i) is nil")
	}
	s := &Sampler{max: m, powers: make([]interval.Real, m)}
	for i := range s.powers {
		if s.powers[i] = power(i + 1); s.powers[i] == nil {
			return nil, fmt.Errorf("mset: B(x^%d) is nil", i+1)
		}
	}
	d, err := diagram.Complete(ctx, partitionsUpTo(m))
	if err != nil {
		return nil, err
	}
	if options.Name == "" {
		options.Name = "mset"
	}
	s.walker, err = diagram.NewSampler(ctx, d, s.factor, diagram.Options{Name: options.Name, Precision: options.Precision})
	if err != nil {
		return nil, err
	}
	return s, nil
}

func checkComponents(m int) error {
	if m < 0 || m > MaxComponents {
		return fmt.Errorf("mset: a multiset of fixed size takes from 0 to %d components, not %d", MaxComponents, m)
	}
	return nil
}

// factor returns w_i(p), and 1 for i = 0.
func (s *Sampler) factor(i, p int) interval.Real {
	return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
		if i == 0 || p == 0 {
			return interval.FromInt(1), nil
		}
		factors, err := s.factors.Get(ctx, factorKey{i, prec}, func() ([]interval.Interval, error) {
			// The p-th power multiplies the relative error by p.
			prec := prec + uint(bits.Len(uint(s.max/i)))
			b, err := s.powers[i-1].Enclose(ctx, prec)
			if err != nil {
				return nil, err
			}
			if b.Sign() < 0 || b.IsZero() {
				return nil, fmt.Errorf("mset: B(x^%d) is not positive", i)
			}
			factors := make([]interval.Interval, s.max/i+1)
			factors[0] = interval.FromInt(1)
			for p := 1; p < len(factors); p++ {
				factors[p] = factors[p-1].Mul(b, prec).Quo(interval.FromInt(int64(i*p)), prec)
			}
			return factors, nil
		})
		if err != nil {
			return interval.Interval{}, err
		}
		return factors[p], nil
	})
}

func (s *Sampler) check(m int) error {
	if s == nil || s.walker == nil {
		return errors.New("mset: a Sampler must come from New")
	}
	if m < 0 || m > s.max {
		return fmt.Errorf("mset: this sampler takes from 0 to %d components, not %d", s.max, m)
	}
	return nil
}

// Draw appends to dst the cycle type of a multiset of m components, by
// increasing length and without zero counts. It takes one step for each length
// up to the longest, and fails if ctx ends, if the bits run out or if B cannot
// be refined.
func (s *Sampler) Draw(ctx context.Context, bits *buffon.Bits, m int, dst []Part) ([]Part, error) {
	if err := s.check(m); err != nil {
		return dst, err
	}
	parts, length, left := dst, 0, m
	err := s.walker.Walk(ctx, bits, []int{m}, func(count int) bool {
		if length++; count > 0 {
			parts = append(parts, Part{length, count})
			left -= length * count
		}
		return left > 0
	})
	if err != nil {
		return dst, err
	}
	return parts, nil
}

// Weight returns h_m, the total weight of the multisets of m components.
func (s *Sampler) Weight(m int) interval.Real {
	if err := s.check(m); err != nil {
		return failure(err)
	}
	return s.walker.Weight(m)
}

func failure(err error) interval.Real {
	return interval.Func(func(context.Context, uint) (interval.Interval, error) {
		return interval.Interval{}, err
	})
}

// TypeWeight returns the term of h_m that belongs to one cycle type, given
// power(i) = B(x^i).
func TypeWeight(parts []Part, power func(i int) interval.Real) interval.Real {
	powers := make([]interval.Real, len(parts))
	counts := make([]int, len(parts))
	symmetries := big.NewInt(1) // ∏ i^p · p!
	total := 0
	for j, part := range parts {
		if part.Length < 1 || part.Count < 0 || part.Count > (MaxComponents-total)/part.Length || j > 0 && part.Length <= parts[j-1].Length {
			return failure(fmt.Errorf("mset: %v is not a cycle type of at most %d components, by increasing length", parts, MaxComponents))
		}
		total += part.Length * part.Count
		if power != nil {
			powers[j] = power(part.Length)
		}
		if powers[j] == nil {
			return failure(fmt.Errorf("mset: B(x^%d) is nil", part.Length))
		}
		counts[j] = part.Count
		for p := 1; p <= part.Count; p++ {
			symmetries.Mul(symmetries, big.NewInt(int64(part.Length*p)))
		}
	}
	share := new(big.Rat).SetFrac(big.NewInt(1), symmetries)
	return interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
		prec += uint(bits.Len(uint(total)))
		product := interval.FromRat(share, prec)
		for j, power := range powers {
			b, err := power.Enclose(ctx, prec)
			if err != nil {
				return interval.Interval{}, err
			}
			product = product.Mul(b.Pow(counts[j], prec), prec)
		}
		return product, nil
	})
}
