package count_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
	"example.com/bgen/spec/count"
)

func TestEncyclopedia(t *testing.T) {
	for _, e := range spectest.ECS(t) {
		got, err := count.UpTo(t.Context(), e.Spec, len(e.Counts)-1)
		if err != nil || fmt.Sprint(got) != fmt.Sprint(e.Counts) {
			t.Errorf("entry %d, %s:\n got %v, %v\nwant %v", e.ID, e.Text, got, err, e.Counts)
		}
	}
}

func TestKnownCounts(t *testing.T) {
	binomial := func(n, k int64) *big.Int { return new(big.Int).Binomial(n, k) }
	power := func(a, n int64) *big.Int { return new(big.Int).Exp(big.NewInt(a), big.NewInt(n), nil) }
	for _, c := range []struct {
		text     string
		labelled bool
		size     int
		want     *big.Int
	}{
		{"T = 1 + Z*T*T", false, 500, new(big.Int).Quo(binomial(1000, 500), big.NewInt(501))},
		{"MSet(Seq(Z, 1..))", false, 100, big.NewInt(190569292)},
		{"PSet(Seq(Z, 1..))", false, 100, big.NewInt(444793)},
		{"MSet(Seq(Z, 1..), 100)", false, 200, big.NewInt(190569292)},
		{"PSet(Seq(Z, 1..), 10)", false, 65, big.NewInt(42)},
		{"mset_9(5 * Z)", false, 9, big.NewInt(715)},
		{"Seq(Seq(Z, 1..), 40)", false, 100, binomial(99, 39)},
		{"Seq(1 + Z, ..1000)", false, 7, binomial(1001, 8)},
		{"MSet(3 + Z, ..1000)", false, 10, binomial(993, 3)},
		{"PSet(100 + Z, 50)", false, 1, binomial(100, 49)},
		{"Cycle(1 + Z, 1009)", false, 5, new(big.Int).Quo(binomial(1009, 5), big.NewInt(1009))},
		{"MSet(Z, 1000000)", false, 50, new(big.Int)},
		{"Z^100000", false, 100000, big.NewInt(1)},
		{"T = Z * Set(T)", true, 200, power(200, 199)},
		{"M = Set(Cycle(T)); T = Z * Set(T)", true, 100, power(100, 100)},
		{"Set(Set(Z, 1..), 2)", true, 80, new(big.Int).Sub(power(2, 79), big.NewInt(1))},
		{"Seq(Z, 3)", true, 3, big.NewInt(6)},
		{"classes: {T: {Leaf: 1, Node: Z*T*T}}\nweights: {Node: 1/7}", false, 4, big.NewInt(14)},
	} {
		labelling := spec.Unlabelled()
		if c.labelled {
			labelling = spec.Labelled()
		}
		got, err := count.UpTo(t.Context(), spectest.Parse(t, c.text, labelling), c.size)
		if err != nil {
			t.Errorf("%s: %v", c.text, err)
		} else if got[c.size].Cmp(c.want) != 0 {
			t.Errorf("%s has %v objects of size %d, want %v", c.text, got[c.size], c.size, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	trees := spectest.Parse(t, "T = 1 + Z*T*T")
	for _, c := range []struct {
		s    *spec.Spec
		n    int
		want string
	}{
		{nil, 1, "no spec"},
		{new(spec.Spec), 1, "no spec"},
		{trees, -1, "from 0 to"},
		{trees, count.MaxSize + 1, "from 0 to"},
	} {
		if _, err := count.UpTo(t.Context(), c.s, c.n); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("size %d: got %v, want %q", c.n, err, c.want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	if _, err := count.UpTo(ctx, trees, count.MaxSize); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func BenchmarkUpTo(b *testing.B) {
	for _, text := range []string{"T = 1 + Z*T*T", "T = Z * MSet(T)", "MSet(Seq(Z, 1..))", "MSet(Seq(Z, 1..), 100)"} {
		b.Run(text, func(b *testing.B) {
			s := spectest.Parse(b, text)
			for b.Loop() {
				if _, err := count.UpTo(b.Context(), s, 1000); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
