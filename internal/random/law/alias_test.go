package law

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
)

func TestAliasExhaustively(t *testing.T) {
	testkit.Check(t, 60, func(t *rapid.T) {
		weights := someWeights.Draw(t, "weights")
		masses := must(testkit.Walk(60, walkable(must(NewAlias(weights)).Draw)))
		if err := masses.Check(indexed(0, normalise(weights)), 0x1p-54); err != nil {
			t.Fatal(err)
		}
	})
}

func TestAliasAdversarially(t *testing.T) {
	// The first bit picks the column of outcome 0, whose share of it is 2/7.
	a := must(NewAlias(rats("1/3", "2")))
	below, above := testkit.Adversary(rat("1/7"), 1000)
	if low, high := a.Draw(entropy.FromBytes(below)), a.Draw(entropy.FromBytes(above)); low != 0 || high != 1 {
		t.Errorf("drew %d and %d", low, high)
	}
}

func TestAliasRefusals(t *testing.T) {
	huge := make([]*big.Rat, 1<<12)
	tiny := new(big.Rat).SetFrac(big.NewInt(1), power(1<<19))
	for i := range huge {
		huge[i] = tiny
	}
	for i, weights := range [][]*big.Rat{nil, {nil}, rats("0", "0"), rats("2", "-1"), huge} {
		if _, err := NewAlias(weights); err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
}

func BenchmarkAlias(b *testing.B) {
	a, bits := must(NewAlias(rats("1", "2", "3", "5/7", "11"))), entropy.New(1)
	for b.Loop() {
		a.Draw(bits)
	}
}
