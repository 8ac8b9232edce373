package testkit

import (
	"errors"
	"fmt"
	"math/big"

	"example.com/bgen/internal/random/entropy"
)

// Masses is what a walk over bit prefixes has proved about a sampler.
type Masses[K comparable] struct {
	Of        map[K]*big.Rat // the measure of the prefixes that give each outcome
	Undecided *big.Rat       // the measure of those that wanted more bits
}

// Walk runs draw on every prefix of at most depth < 64 bits that it asks for.
// A draw that runs out of bits is recognised by its error or by that of b; any
// other error ends the walk. Convert b with (*buffon.Bits)(b) if need be.
func Walk[K comparable](depth uint, draw func(b *entropy.Bits) (K, error)) (Masses[K], error) {
	type prefix struct {
		word uint64
		n    uint
	}
	units := map[K]uint64{} // of 2^-depth
	var undecided uint64
	for stack := []prefix{{}}; len(stack) > 0; {
		p := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		b := entropy.FromPrefix(p.word, p.n)
		outcome, err := draw(b)
		if err == nil {
			err = b.Err()
		}
		switch {
		case err == nil:
			units[outcome] += 1 << (depth - p.n)
		case !errors.Is(err, entropy.ErrExhausted):
			return Masses[K]{}, fmt.Errorf("on the %d bits %0*b: %w", p.n, int(p.n), p.word>>(64-p.n), err)
		case p.n == depth:
			undecided++
		default:
			stack = append(stack, prefix{p.word | 1<<(63-p.n), p.n + 1}, prefix{p.word, p.n + 1})
		}
	}
	measure := func(u uint64) *big.Rat {
		return new(big.Rat).SetFrac(new(big.Int).SetUint64(u), new(big.Int).SetUint64(1<<depth))
	}
	m := Masses[K]{Of: make(map[K]*big.Rat, len(units)), Undecided: measure(undecided)}
	for k, u := range units {
		m.Of[k] = measure(u)
	}
	return m, nil
}

// Check verifies mass(c) <= P(c) <= mass(c) + undecided for every outcome
// reached, and that at most maxUndecided is undecided, without which the bounds
// would say nothing. A nil probability is 0.
func (m Masses[K]) Check(probability func(K) *big.Rat, maxUndecided float64) error {
	return m.CheckWithin(func(k K) (lo, hi *big.Rat) {
		p := probability(k)
		if p == nil {
			p = new(big.Rat)
		}
		return p, p
	}, maxUndecided)
}

// CheckWithin is Check for probabilities known only by enclosures.
func (m Masses[K]) CheckWithin(probability func(K) (lo, hi *big.Rat), maxUndecided float64) error {
	if u, _ := m.Undecided.Float64(); u > maxUndecided {
		return fmt.Errorf("a mass of %g is undecided, want at most %g", u, maxUndecided)
	}
	for k, mass := range m.Of {
		lo, hi := probability(k)
		if most := new(big.Rat).Add(mass, m.Undecided); mass.Cmp(hi) > 0 || most.Cmp(lo) < 0 {
			return fmt.Errorf("outcome %v has mass between %s and %s, but probability %s",
				k, mass.FloatString(20), most.FloatString(20), lo.FloatString(20))
		}
	}
	return nil
}

// Adversary returns the digits of two uniforms that agree with the threshold t
// in (0, 1) for n bits and then leave it, one on each side. (A dyadic t has two
// expansions, and each uniform follows the one on its side.) The strings go on
// for n + 64 bits and more past the parting, and t may be off by 2^-(n+4).
func Adversary(t *big.Rat, n uint) (below, above []byte) {
	size := (2*n+7)/8 + 16
	scaled := new(big.Int).Lsh(t.Num(), 8*size)
	scaled.Quo(scaled, t.Denom())
	// The gap is 2^-(n+2) × 0.101010..., so that the tail is not constant.
	gap := new(big.Int).Lsh(big.NewInt(2), 8*size-n-2)
	gap.Quo(gap, big.NewInt(3))
	below = new(big.Int).Sub(scaled, gap).FillBytes(make([]byte, size))
	above = new(big.Int).Add(scaled, gap).FillBytes(make([]byte, size))
	return below, above
}
