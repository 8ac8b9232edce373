package engine

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/big"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/testkit"
)

// fastMethods leaves out the model, which is too slow for the tests that run them all.
func fastMethods() []string {
	return slices.DeleteFunc(Methods(), func(name string) bool { return name == Buffon })
}

// Every object that the model reaches is canonical and has its exact probability.
func TestBuffonIsExact(t *testing.T) {
	for _, c := range constructions {
		t.Run(c.spec, func(t *testing.T) {
			g, o := parse(t, c.spec), Options{X: rat(c.x), Method: Buffon}
			if err := exhaustive(t, must(New(t.Context(), g, o))(t), g, o.X, 13, 0.55); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestBuffonIsUniform(t *testing.T) {
	for text, size := range map[string]int64{
		"labelled Set(Cycle(Z), ..3)":      4,
		"labelled Cycle(Set(Z, 1..), 2..)": 4,
		"Cycle(Z + Z + Z^2, 2..4)":         4,
		"Cycle(Z + Z)":                     4,
		"MSet(1 + Z + Z^2 + Z^2, 5)":       4,
		"MSet(Seq(Z, 1..), 2..)":           6,
		"PSet(Seq(Z, 1..), 3)":             12,
		"T = Z + Z + PSet(T, 2..3)":        4,
		"classes: {S: 'PSet(A, 2..3)', A: {P: Z, Q: Z, R: Z, N: 1}}\nweights: {P: 3, N: 1/2}": 2,
	} {
		if err := fitsSize(t, parse(t, text), size, Options{Method: Buffon}, 20); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestBuffonDrawsDerivedConstructions(t *testing.T) {
	for _, c := range []struct {
		spec    string
		size    int64
		objects int
	}{
		{"Unrooted(Z)", 7, 11},
		{"labelled Unrooted(Z)", 4, 16},
		{"Polygon(Z + Z)", 6, 13},
		{"S = Point(T); T = Z*MSet(T)", 4, 13},
		{"Subst(Z + Z^2, Seq(Z, 2..3))", 4, 4},
	} {
		s := must(New(t.Context(), parse(t, c.spec), Options{Window: exactly(c.size), Method: Buffon}))(t)
		if err := testkit.Uniform(must(census(s, 20*c.objects))(t), c.objects); err != nil {
			t.Errorf("%s: %v", c.spec, err)
		}
	}
	_, err := New(t.Context(), parse(t, "labelled T = 1 + Box(Z, T*T)"), Options{Window: exactly(5), Method: Buffon})
	if !errors.Is(err, needsTable) {
		t.Errorf("with a Box: %v", err)
	}
}

// statistics are what the two-sample test looks at. A code is the decisions in
// preorder, so in a tree its zeros are the leaves, and its start is near the root.
var statistics = map[string]func(o *code.Flat) int{
	"size":          func(o *code.Flat) int { return int(o.Size) },
	"zeros an atom": func(o *code.Flat) int { return 32 * bytes.Count(o.Code, []byte{0}) / int(o.Size) },
	"bytes an atom": func(o *code.Flat) int { return 32 * len(o.Code) / int(o.Size) },
	"first bytes":   func(o *code.Flat) int { return int(o.Code[0])<<8 | int(o.Code[min(1, len(o.Code)-1)]) },
	"first zero":    func(o *code.Flat) int { return bytes.IndexByte(o.Code, 0) },
	"greatest byte": func(o *code.Flat) int { return int(slices.Max(o.Code)) },
}

// A profile holds the histogram of each statistic.
type profile map[string]map[int]int

func profileOf(t *testing.T, s *Sampler, seed uint64, draws int) profile {
	p, b := profile{}, entropy.New(seed)
	for name := range statistics {
		p[name] = map[int]int{}
	}
	var o code.Flat
	for range draws {
		if err := s.Sample(t.Context(), b, &o); err != nil {
			t.Fatal(err)
		}
		for name, of := range statistics {
			p[name][of(&o)]++
		}
	}
	return p
}

// matches runs the two-sample test on each statistic that varies.
func (p profile) matches(q profile) error {
	tested := 0
	for name := range statistics {
		switch err := testkit.SameLaw(p[name], q[name]); {
		case err == nil:
			tested++
		case !errors.Is(err, testkit.ErrTooFew):
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	if tested < 3 {
		return fmt.Errorf("only %d statistics vary", tested)
	}
	return nil
}

// At sizes whose objects are too many to list, the fast methods agree with the model.
// As a control, each case has another x that the test must tell from its own.
func TestFastMethodsMatchBuffon(t *testing.T) {
	for _, c := range []struct {
		spec, x, other string
		window         Window
	}{
		{"T = Z + Z*T + Z*T*T", "0.333", "0.29", Window{20, 60}},
		{"W = Seq(Seq(Z, 1..3) + Z^2, 2..)", "0.46", "0.42", Window{20, 60}},
		{"labelled T = Z*Set(T)", "0.367", "0.31", Window{16, 48}},
		{"labelled Set(Cycle(Z))", "0.98", "0.88", Window{20, 80}},
		{"T = Z*MSet(T)", "0.338", "0.29", Window{16, 48}},
		{"U = Z + MSet(U, 2..3)", "0.3", "0.24", Window{12, 36}},
		{"MSet(Seq(Z, 1..))", "0.82", "0.76", Window{25, 100}},
		{"Cycle(Z + Z + Z^2)", "0.412", "0.37", Window{20, 80}},
		{"PSet(Seq(Z, 1..), 3..6)", "0.88", "0.8", Window{25, 100}},
		{"T = Z + Z + Z*PSet(T, 2..3)", "0.465", "0.38", Window{12, 36}},
	} {
		t.Run(c.spec, func(t *testing.T) {
			t.Parallel()
			g := parse(t, c.spec)
			sampler := func(method, x string) (*Sampler, error) {
				return New(t.Context(), g, Options{X: rat(x), Window: &c.window, Method: method})
			}
			model := profileOf(t, must(sampler(Buffon, c.x))(t), 1, 300)
			for _, method := range fastMethods() {
				s, err := sampler(method, c.x)
				if excused(method, err) {
					continue
				}
				if err := model.matches(profileOf(t, must(s, err)(t), 2, 1500)); err != nil {
					t.Errorf("by %s: %v", method, err)
				}
			}
			if model.matches(profileOf(t, must(sampler(Auto, c.other))(t), 2, 1500)) == nil {
				t.Errorf("the test passes x = %s for %s", c.other, c.x)
			}
		})
	}
}

func TestBuffonDrawsDeepObjects(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	o := Options{X: rat("0.9999"), Window: &Window{10_000, 100_000}, Method: Buffon}
	for _, text := range []string{"L = 1 + Z*L", "labelled L = Z*Set(L, ..1)"} {
		if got := must(draw(must(New(t.Context(), parse(t, text), o))(t), entropy.New(1)))(t); got.size < 10_000 {
			t.Errorf("%s: the size is %d", text, got.size)
		}
	}
}

func TestBuffonStops(t *testing.T) {
	// Its only set has an object of probability 2^-199.
	s := must(New(t.Context(), parse(t, "PSet(Z + Z^200, 2)"), Options{X: rat("0.5"), Method: Buffon}))(t)
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if err := s.Sample(ctx, entropy.New(1), new(code.Flat)); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("after the deadline: %v", err)
	}
	if _, err := draw(s, entropy.FromBytes([]byte{1, 2})); !errors.Is(err, entropy.ErrExhausted) {
		t.Errorf("without bits: %v", err)
	}
	s = must(New(t.Context(), parse(t, "MSet(Z, 5000..)"), Options{X: rat("0.5"), Method: Buffon}))(t)
	if _, err := draw(s, entropy.New(1)); err == nil || !strings.Contains(err.Error(), "at most 4000 components") {
		t.Errorf("beyond the diagram: %v", err)
	}
}

// The mean of Set(Z) is x itself, so another x is another constant and no more.
func TestBuffonSafetySurvivesReplay(t *testing.T) {
	g := parse(t, "labelled Set(Z)")
	run := func(x *big.Rat, r *entropy.Recorder) (all string) {
		s, b := must(New(t.Context(), g, Options{X: x, Method: Buffon}))(t), entropy.New(5)
		b.SetRecorder(r)
		for range 40 {
			all += must(draw(s, b))(t).code
		}
		return all
	}
	var r entropy.Recorder
	want := run(rat("2.7"), &r)
	list := r.List()
	if len(list) != 1 || !strings.HasPrefix(list[0].Name, "Poisson(") {
		t.Fatalf("the intervals are %v", list)
	}
	width := new(big.Rat).Sub(list[0].Upper, list[0].Lower)
	for at, inside := range map[string]bool{"0.001": true, "0.999": true, "-0.01": false, "1.01": false} {
		x := new(big.Rat).Add(list[0].Lower, new(big.Rat).Mul(width, rat(at)))
		if same := run(x, nil) == want; same != inside {
			t.Errorf("at %s of the interval, the objects are the same: %v", at, same)
		}
	}
}
