package law

import (
	"fmt"
	"math/big"
	"slices"
	"testing"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
)

func TestDealIsUniform(t *testing.T) {
	for orders, tallies := range map[int][]Tally{
		1:   {{9, 4}},
		20:  {{0, 3}, {2, 3}},
		60:  {{0, 3}, {5, 0}, {1, 2}, {7, 1}},
		120: {{0, 1}, {1, 1}, {2, 1}, {3, 1}, {4, 1}},
	} {
		for _, withDeck := range []bool{false, true} {
			out := Deal(entropy.New(0), tallies, nil)
			b, counts := entropy.New(1), map[string]int{}
			for range 20000 {
				deal(b, tallies, out, withDeck)
				counts[fmt.Sprint(out)]++
			}
			if err := testkit.Uniform(counts, orders); err != nil {
				t.Errorf("%v, deck %v: %v", tallies, withDeck, err)
			}
		}
	}
}

func TestDealExhaustively(t *testing.T) {
	tallies := []Tally{{0, 2}, {1, 2}}
	for name, fill := range map[string]func(*entropy.Bits, []uint32){
		"shuffle": func(b *entropy.Bits, out []uint32) { deal(b, tallies, out, false) },
		"deck":    func(b *entropy.Bits, out []uint32) { deal(b, tallies, out, true) },
		// It leaves the items left over at the end.
		"control": func(b *entropy.Bits, out []uint32) {
			var d deck
			d.fill(tallies, len(out))
			out = out[d.deal(b, out):]
			for _, s := range d.suits[:d.used] {
				out = repeat(b, out, s.value, s.left)
			}
		},
	} {
		masses := must(testkit.Walk(17, func(b *entropy.Bits) (out [4]uint32, _ error) {
			fill(b, out[:])
			return out, nil
		}))
		err := masses.Check(func([4]uint32) *big.Rat { return rat("1/6") }, 0.04)
		if (err != nil) != (name == "control") || len(masses.Of) != 6 {
			t.Errorf("%s: %d orders: %v", name, len(masses.Of), err)
		}
	}
}

// In a long deal every value, in the deck or not, is spread evenly.
func TestLongDeal(t *testing.T) {
	tallies := []Tally{{0, 400}, {1, 211}, {2, 90}, {3, 2}}
	for v := 4; v < 50; v++ {
		tallies = append(tallies, Tally{v, 6})
	}
	b, places := entropy.New(1), map[uint32][]int{}
	for range 1000 {
		out := Deal(b, tallies, []uint32{77})
		for i, v := range out[1:] {
			if places[v] == nil {
				places[v] = make([]int, len(out)-1)
			}
			places[v][i]++
		}
		if out[0] != 77 {
			t.Fatal("Deal overwrote dst")
		}
	}
	for _, tally := range tallies {
		counts, sum := places[uint32(tally.Value)], 0
		for _, c := range counts {
			sum += c
		}
		if err := testkit.Fit(counts, slices.Repeat([]float64{1}, len(counts))); err != nil || sum != 1000*tally.Count {
			t.Errorf("%v came %d times: %v", tally, sum, err)
		}
	}
	if Deal(b, []Tally{{-1, 1}}, nil); b.Err() == nil {
		t.Error("a negative value was dealt")
	}
}
