package tune

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/portable"
	"example.com/bgen/internal/numeric/shape"
	"example.com/bgen/internal/numeric/tune/estimate"
	"example.com/bgen/internal/testkit/spectest"
)

const (
	motzkin = "classes:\n  T:\n    Leaf: Z\n    Unary: Z*T\n    Binary: Z*T*T\nfrequencies: "
	words   = "classes:\n  W: Seq(L)\n  L:\n    a: Z\n    b: Z\n    c: Z\nfrequencies: "
)

func marked(g *grammar.Grammar) (ids []grammar.ID) {
	for id := range g.Nodes {
		if g.Nodes[id].Frequency != nil {
			ids = append(ids, grammar.ID(id))
		}
	}
	return ids
}

// checkFrequencies measures with the certified oracle what tuning g gave,
// allowing each count to be off by some uses an object.
func checkFrequencies(t *testing.T, g *grammar.Grammar, r Result, uses float64) {
	t.Helper()
	ids := marked(g)
	tuner, _ := newTuner(t.Context(), r.Grammar, nil)
	c := tuner.certified(ids)
	if _, err := c.measure(shape.Of(r.Grammar), r.X); err != nil {
		t.Fatal(err)
	}
	means, err := c.means()
	if err != nil {
		t.Fatal(err)
	}
	if !near(r.Mean, means[0], Tolerance) {
		t.Errorf("the mean is %v, not %v", means[0], r.Mean)
	}
	for i, id := range ids {
		want := float(g.Nodes[id].Frequency) * means[0]
		if !(math.Abs(means[i+1]-want) <= Tolerance*want+uses) || r.Grammar.Nodes[id].Frequency != nil {
			t.Errorf("%s has frequency %v at mean %v", g.Nodes[id].Name, means[i+1]/means[0], means[0])
		}
	}
}

func TestFrequenciesAtAMean(t *testing.T) {
	for _, c := range []struct {
		name, text string
		uses       float64
		means      string
	}{
		{"one", motzkin + "{Unary: 0.4}", 0, "5 1000 1e6 1e9"},
		{"rare", motzkin + "{Unary: 1e-9}", 0, "5 1e6"},
		{"nearly all", motzkin + "{Unary: 0.999}", 0, "2000 1e6"},
		{"tied but for a constant", motzkin + "{Leaf: 0.3, Unary: 0.4, Binary: 0.3}", 1.01, "50 1e6"},
		{"tied with the constant", motzkin + "{Leaf: 0.31, Binary: 0.3}", 0, "100"},
		{"tied to the size", words + "{a: 0.5, b: 0.3, c: 0.2}", 0, "0.01 1000 1e12"},
		{"all tied", "classes:\n  T: {Leaf: 1, Node: Z*T*T}\nfrequencies: {Node: 1}", 0, "1000"},
		{"given weights", words + "{a: 0.5}\nweights: {c: 1e-30, b: 1e20}", 0, "1000"},
		{"rival poles", "classes:\n  S: Seq(A) * Seq(B + Z)\n  A: Z\n  B: Z\nfrequencies: {A: 0.3, B: 0.1}", 0, "10 1e6"},
		{"far from 1", "classes:\n  S: Seq(Z + Z + A)\n  A: Z^1000\nfrequencies: {A: 0.0005}", 0, "1e5"},
		{"cycles", "labelled: true\nclasses:\n  P: Set(C)\n  C: Cycle(Z)\nfrequencies: {C: 0.1}", 0, "20 1e6"},
		{"blocks", "labelled: true\nclasses:\n  P: Set(B)\n  B: Set(Z, 1..)\nfrequencies: {B: 0.5}", 0, "20 1e6"},
		{"Pólya", "classes:\n  T: {Leaf: Z, Node: 'Z*MSet(T, 1..)'}\nfrequencies: {Leaf: 0.6}", 0, "20 1e5"},
		{"parts", "classes:\n  P: MSet(Part)\n  Part: Seq(Z, 1..)\nfrequencies: {Part: 0.05}", 0, "200"},
		{"necklaces", "labelled: false\nclasses:\n  N: Cycle(A + Z)\n  A: Z\nfrequencies: {A: 0.25}", 0, "3 1000"},
		{"one size", "classes:\n  S: MSet(A + Z, 10)\n  A: Z\nfrequencies: {A: 0.2}", 0, "10"},
		{"finite", "classes:\n  S: Seq(A + Z^2, ..10)\n  A: Z\nfrequencies: {A: 0.2}", 0, "1 16"},
		{"cancelling", "classes:\n  S: PSet(Seq(A + Z, 1..), 12)\n  A: Z\nfrequencies: {A: 0.4}", 0, "32 1000"},
	} {
		for mean := range strings.FieldsSeq(c.means) {
			t.Run(c.name+" "+mean, func(t *testing.T) {
				g := spectest.Grammar(t, c.text)
				r, err := ForMean(t.Context(), g, rat(mean), nil)
				if err != nil || !near(r.Mean, float(rat(mean)), Tolerance) {
					t.Fatalf("got mean %v, %v", r.Mean, err)
				}
				checkFrequencies(t, g, r, c.uses)
			})
		}
	}
}

func TestFrequenciesAtX(t *testing.T) {
	for text, xs := range map[string]string{
		motzkin + "{Unary: 0.4}":                                                         "0.001 0.2 0.29999",
		motzkin + "{Leaf: 0.4}":                                                          "0.21 0.5",
		motzkin + "{Leaf: 0.5, Unary: 0.3, Binary: .2}":                                  "0.1 7",
		words + "{a: 0.5, b: 0.3, c: 0.2}":                                               "0.1",
		words + "{a: 0.5}":                                                               "0.000001 0.2 0.24999999",
		"classes:\n  T: {Leaf: 1, Node: Z*T*T}\nfrequencies: {Node: 1}":                  "0.24",
		"classes:\n  T: {Leaf: 1, Node: Z*T*T}\nfrequencies: {Leaf: 1.5}":                "3",
		"labelled: true\nclasses:\n  P: Set(B)\n  B: Set(Z, 1..)\nfrequencies: {B: 0.5}": "",
		"labelled: true\nclasses:\n  P: Set(A + Z)\n  A: Z^2\nfrequencies: {A: 0.1}":     "0.5 1000000",
	} {
		for x := range strings.FieldsSeq(xs) {
			t.Run(text[strings.LastIndex(text, "{"):]+x, func(t *testing.T) {
				g := spectest.Grammar(t, text)
				r, err := AtX(t.Context(), g, rat(x), nil)
				if err != nil || r.X.Cmp(rat(x)) != 0 {
					t.Fatalf("got x = %v, %v", r.X, err)
				}
				checkFrequencies(t, g, r, 0)
			})
		}
	}
}

// A large Motzkin tree with weight w on unary nodes has a share w/(w+2) of them.
func TestFrequenciesInAWindow(t *testing.T) {
	g := spectest.Grammar(t, motzkin+"{Unary: 0.4}")
	for _, n := range []int64{1000, 1_000_000, 1_000_000_000} {
		r, err := ForWindow(t.Context(), g, n, n, nil)
		if err != nil {
			t.Fatal(err)
		}
		w := float(r.Grammar.Nodes[marked(g)[0]].Weight)
		if !near(w/(w+2), 0.4, 2/float64(n)+Tolerance) || !near(1-float(r.X)*(w+2), 0.25/float64(n), 0.5) {
			t.Errorf("size %d: weight %v, x = %s", n, w, brief(r.X))
		}
	}
}

func TestUnmetFrequencies(t *testing.T) {
	for _, c := range []struct{ text, x, want string }{
		{motzkin + "{Binary: 0.6}", "", ":5:5: Binary cannot have the frequency 0.6: at a mean size of 1000 the nearest found is 0.4995: lower it"},
		{motzkin + "{Leaf: 0.0001}", "", "the nearest found is 0.001: raise it"},
		{words + "{a: 0.6, b: 0.6}", "", "conflicts with"},
		{motzkin + "{Leaf: 0.3, Binary: 0.2}", "", "in every object Leaf = Binary + 1, so its frequency is 0.2"},
		{motzkin + "{Leaf: 0.6, Unary: 0.7}", "", "Unary = size - 2*Leaf + 1, so the other frequencies leave it no room"},
		{words + "{a: 0.1, b: 2}", "", "b cannot have the frequency 2"},
		{words + "{a: 1e-99}", "", "must lie between"},
		{"classes:\n  S: Seq(Z)\n  U: Z\nfrequencies: {U: 0.1}", "", "no object of S uses it"},
		{words + "{a: 0.5}", "0.3", "the nearest x that allows the frequencies is 0.25"},
		{words + "{a: 1.5}", "0.1", "a cannot have the frequency 1.5"},
	} {
		g := spectest.Grammar(t, c.text)
		_, err := ForMean(t.Context(), g, rat("1000"), nil)
		if c.x != "" {
			_, err = AtX(t.Context(), g, rat(c.x), nil)
		}
		if at, ok := errors.AsType[*source.Error](err); !ok || at.Pos.Line == 0 || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want a position and %q", err, c.want)
		}
	}
}

// tangle returns a spec of mutually recursive classes, some with a frequency.
// Each refers to the next, and to others within reach of it.
func tangle(classes, frequencies, reach int) string {
	rng := rand.New(rand.NewPCG(5, 6))
	var text strings.Builder
	text.WriteString("classes:\n")
	for i := range classes {
		other := func() int { return (i + rng.IntN(reach)) % classes }
		fmt.Fprintf(&text, "  C%d: {L%[1]d: Z, U%[1]d: Z*C%d, B%[1]d: Z*C%[3]d*C%d}\n", i, (i+1)%classes, other(), other())
	}
	text.WriteString("frequencies:\n")
	for i := range frequencies {
		fmt.Fprintf(&text, "  %c%d: %d/%d\n", "LUB"[i%3], i*classes/frequencies, 1+rng.IntN(4), 6*classes)
	}
	return text.String()
}

func checkTangle(t testing.TB, g *grammar.Grammar, r Result) {
	t.Helper()
	ids := marked(g)
	m := estimate.New(shape.Of(r.Grammar), ids, nil)
	if _, err := m.At(t.Context(), portable.LogRat(r.X), make([]float64, len(ids))); err != nil {
		t.Fatal(err)
	}
	// Rounding moves the mean a little, and the uses along with it.
	means := m.Means()
	trend, err := m.Covariance([]float64{1})
	if err != nil {
		t.Fatal(err)
	}
	portable.AddScaled(means, (r.Mean-means[0])/trend[0], trend)
	for i, id := range ids {
		if got := means[i+1] / means[0]; !near(got, float(g.Nodes[id].Frequency), Tolerance) {
			t.Errorf("%s has frequency %v", g.Nodes[id].Name, got)
		}
	}
}

func TestManyFrequencies(t *testing.T) {
	for _, reach := range []int{3, 300} {
		g := spectest.Grammar(t, tangle(300, 60, reach))
		r, err := ForMean(t.Context(), g, rat("10000"), nil)
		if err != nil {
			t.Fatal(err)
		}
		checkTangle(t, g, r)
	}
}

func TestOneOfManyUnmet(t *testing.T) {
	_, err := ForMean(t.Context(), spectest.Grammar(t, tangle(300, 30, 300)+"  B7: 0.6\n"), rat("1000"), nil)
	if err == nil || !strings.Contains(err.Error(), "B7 cannot have the frequency 0.6") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkFrequencies(b *testing.B) {
	for _, c := range []struct {
		classes, frequencies, reach int
		mean                        string
	}{
		{1000, 100, 1000, "1e3"}, {1000, 100, 1000, "1e6"}, {1000, 100, 5, "1e4"},
		{1000, 300, 1000, "1e4"}, {10_000, 100, 10_000, "1e3"},
	} {
		b.Run(fmt.Sprintf("%+v", c), func(b *testing.B) {
			g := spectest.Grammar(b, tangle(c.classes, c.frequencies, c.reach))
			var r Result
			var err error
			for b.Loop() {
				if r, err = ForMean(b.Context(), g, rat(c.mean), nil); err != nil {
					b.Fatal(err)
				}
			}
			checkTangle(b, g, r)
		})
	}
}
