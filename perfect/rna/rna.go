// Package rna is the folding of an RNA molecule, as a Markov chain on its
// secondary structures whose probabilities are enclosed, never rounded.
// Package [example.com/bgen/perfect/hitting] gives its folding times.
//
// A move adds or removes one base pair (GC, AU or GU) that crosses no other and
// encloses at least [MinLoop] bases. It has probability min(1, exp(-ΔE/RT))/Q,
// where Q counts the pairs that the sequence can form. Otherwise the structure stays.
package rna

import (
	"math/big"
	"strings"
	"sync"

	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/oracle/interval"
	"example.com/bgen/perfect/hitting"
)

const (
	// MinLoop is the fewest bases that a pair encloses.
	MinLoop = 3
	// MaxBases is the length of the longest sequence.
	MaxBases = 1000
)

// Energy returns the free energy of a structure of a sequence, in the unit of RT.
// The sequence is in upper case, with U for T.
type Energy func(sequence string, s Structure) *big.Rat

// PairEnergy returns the Energy that sums a fixed amount for each pair, by its kind.
// A nil amount takes its default: -3 for GC, -2 for AU and -1 for GU, in kcal/mol.
func PairEnergy(gc, au, gu *big.Rat) Energy {
	var amounts [kinds]*big.Rat
	for k, given := range [kinds]*big.Rat{gc, au, gu} {
		amounts[k] = big.NewRat(int64(k-kinds), 1)
		if given != nil {
			amounts[k].Set(given)
		}
	}
	return func(sequence string, s Structure) *big.Rat {
		var count [kinds]int64
		for i, j := range s.Pairs() {
			if j < len(sequence) && kind(sequence[i], sequence[j]) != noPair {
				count[kind(sequence[i], sequence[j])]++
			}
		}
		var sum, term big.Rat
		for k, n := range count {
			sum.Add(&sum, term.Mul(term.SetInt64(n), amounts[k]))
		}
		return &sum
	}
}

// Options holds the physics. The zero value gives the defaults.
type Options struct {
	Energy Energy   // default: PairEnergy(nil, nil, nil)
	RT     *big.Rat // default: 0.61632 kcal/mol, which is 37 °C
}

// Chain is the folding chain of one sequence. It implements [hitting.Chain],
// and is safe for concurrent use if its Energy is.
type Chain struct {
	sequence string
	pairs    int // Q
	energy   Energy
	rt       *big.Rat

	mu    sync.Mutex
	probs map[string]hitting.Prob // by rise in energy
}

// New returns the chain of a sequence of A, C, G and U, in either case; T is read as U.
func New(sequence string, opts Options) (*Chain, error) {
	at := cftp.At("sequence")
	for i, r := range []rune(sequence) {
		if !strings.ContainsRune("ACGUTacgut", r) {
			return nil, at.Errorf("base %d of the sequence is %q: use A, C, G and U", i+1, r)
		}
	}
	if n := len(sequence); n == 0 || n > MaxBases {
		return nil, at.Errorf("the sequence has %d bases: give from 1 to %d", n, MaxBases)
	}
	c := &Chain{
		sequence: strings.ReplaceAll(strings.ToUpper(sequence), "T", "U"),
		energy:   opts.Energy,
		rt:       big.NewRat(61632, 100000),
		probs:    map[string]hitting.Prob{},
	}
	if c.energy == nil {
		c.energy = PairEnergy(nil, nil, nil)
	}
	if opts.RT != nil && c.rt.Set(opts.RT).Sign() <= 0 {
		return nil, cftp.At("rt").Errorf("RT must be positive")
	}
	for j := range len(sequence) {
		for i := range j {
			if c.canPair(i, j) {
				c.pairs++
			}
		}
	}
	return c, nil
}

// PossiblePairs returns Q, the number of pairs that the sequence can form.
func (c *Chain) PossiblePairs() int {
	if c == nil {
		return 0
	}
	return c.pairs
}

// Moves returns the structures that differ from s by one pair.
func (c *Chain) Moves(s Structure) ([]hitting.Move[Structure], error) {
	partner, err := c.partners(s)
	if err != nil {
		return nil, err
	}
	var moves []hitting.Move[Structure]
	add := func(i, j int, left, right byte) {
		t := []byte(s)
		t[i], t[j] = left, right
		moves = append(moves, hitting.Move[Structure]{To: Structure(t)})
	}
	for i, p := range partner {
		if p > i {
			add(i, p, '.', '.')
		}
		// Walk round the loop that holds i, stepping over the helices that leave it.
		for j := i + 1; p == unpaired && j < len(s) && s[j] != ')'; j++ {
			if s[j] == '(' {
				j = partner[j]
			} else if c.canPair(i, j) {
				add(i, j, '(', ')')
			}
		}
	}
	var before, rise big.Rat
	if err := c.energyOf(&before, s); err != nil {
		return nil, err
	}
	for i := range moves {
		if err := c.energyOf(&rise, moves[i].To); err != nil {
			return nil, err
		}
		moves[i].P = c.metropolis(rise.Sub(&rise, &before))
	}
	return moves, nil
}

func (c *Chain) energyOf(dst *big.Rat, s Structure) error {
	e := c.energy(c.sequence, s)
	if e == nil {
		return cftp.At("energies").Errorf("the energy of %s is nil", cftp.Clip(string(s)))
	}
	dst.Set(e)
	return nil
}

// metropolis returns the probability of a move that raises the energy by rise.
func (c *Chain) metropolis(rise *big.Rat) hitting.Prob {
	const prec, mostKept = 64, 1 << 16
	if rise.Sign() < 0 {
		rise = new(big.Rat)
	}
	key := rise.RatString()
	c.mu.Lock()
	defer c.mu.Unlock()
	p, ok := c.probs[key]
	if !ok {
		factor := interval.FromRat(new(big.Rat).Quo(rise, c.rt), 2*prec).Neg().Exp(prec)
		p = hitting.Enclosed(factor.Quo(interval.FromInt(int64(c.pairs)), prec))
		if len(c.probs) < mostKept {
			c.probs[key] = p
		}
	}
	return p
}
