package solve

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/oracle/interval"
)

// parse reads an unlabelled spec, or a labelled one after the word "labelled".
func parse(t testing.TB, text string) *grammar.Grammar {
	t.Helper()
	return grammar.Of(spectest.Read(t, text))
}

func rat(text string) *big.Rat {
	r, ok := new(big.Rat).SetString(text)
	if !ok {
		panic("bad number " + text)
	}
	return r
}

func system(t testing.TB, g *grammar.Grammar, x string) *System {
	t.Helper()
	s, err := New(t.Context(), g, rat(x), nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// startValue also checks the accuracy.
func startValue(t testing.TB, g *grammar.Grammar, x string, prec uint) enclosure {
	t.Helper()
	v, err := system(t, g, x).Value(t.Context(), g.Start, 1, prec)
	if err != nil || v.Accuracy() < int(prec) {
		t.Fatalf("at %s and %d bits: got %v, %v", x, prec, v, err)
	}
	return v
}

// around encloses a number that r gives, rounded to so many significant digits.
func around(r *big.Rat, digits int) enclosure {
	slack := integer(10).Pow(1-digits, 256)
	return interval.FromRat(r, 256).Mul(one().Add(slack.Hull(slack.Neg()), 256), 256)
}

func meet(a, b enclosure) bool {
	_, ok := a.Intersect(b)
	return ok
}

// The shapes of large systems: where class i finds its four kids.
var shapes = map[string]func(r *rand.Rand, i, n int) [4]int{
	"ring": func(_ *rand.Rand, i, n int) [4]int { return [4]int{i + 1, i + 1, i + n - 1, i + 2} },
	"grid": func(_ *rand.Rand, i, n int) [4]int { return [4]int{i + 1, i + n - 1, i + 37, i + n - 37} },
	"random": func(r *rand.Rand, i, n int) [4]int {
		return [4]int{i + 1, r.IntN(n), r.IntN(n), r.IntN(n)}
	},
}

// large returns n mutually recursive classes. With uneven false, each has the
// equation of T = 1 + 2·Z·T².
func large(t testing.TB, shape string, n int, uneven bool) *grammar.Grammar {
	r := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	for i := range n {
		k, leaves := shapes[shape](r, i, n), 1
		if uneven {
			leaves += r.IntN(3)
		}
		fmt.Fprintf(&text, "C%d = %d + Z*C%d*C%d + Z*C%d*C%d;\n", i, leaves, k[0]%n, k[1]%n, k[2]%n, k[3]%n)
	}
	return parse(t, text.String())
}
