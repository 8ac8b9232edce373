package reduce_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/list"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/lift"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
	"example.com/bgen/spec/count"
)

// parse reads rules, which are labelled if they start with that word.
func parse(rules string) (*spec.Spec, error) {
	if rest, labelled := strings.CutPrefix(rules, "labelled "); labelled {
		return spec.ParseExpr(rest, spec.Labelled())
	}
	if strings.Contains(rules, "classes:") {
		return spec.Parse("test", []byte(rules))
	}
	return spec.ParseExpr(rules, spec.Unlabelled())
}

func mustParse(t testing.TB, rules string) *spec.Spec {
	t.Helper()
	s, err := parse(rules)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestKnownCounts(t *testing.T) {
	for rules, want := range map[string]string{
		"P = Point(T); T = Z*MSet(T)":                    "0 1 2 5 13 35 95 262",
		"S = Subst(Z + Z^2, T); T = Z*Seq(T)":            "0 1 2 4 12 40 144",
		"{S = Subst(Union(Z, Prod(Z, Z)), Sequence(Z))}": "1 1 2 3 5 8 13",
		"T = Z + Subst(Z^2 + Z^3, T)":                    "0 1 1 1 1 2 2 3 4 5 8 14 23",
		"Polygon(Z + Z)":                                 "0 2 3 4 6 8 13 18 30 46 78",
		"Polygon(1 + Z, 6)":                              "1 1 3 3 3 1 1 0",
		"labelled Set(Polygon(Z, 3..))":                  "1 0 0 1 3 12 70 465",
		"labelled T = Z + Box(Z, T*T)":                   "0 1 0 2 0 16 0 272",
		"Unrooted(Z)":                                    "0 1 1 1 2 3 6 11 23 47 106",
		"Unrooted(Z, ..4)":                               "0 1 1 1 2 3 5 9 18 35 75 159",
		"labelled Unrooted(Z)":                           "0 1 1 3 16 125",
		"MSet(Unrooted(Z))":                              "1 1 2 3 6 10 20 37 76 153",
		"labelled Set(Unrooted(Z))":                      "1 1 2 7 38 291 2932",
		"Point(Unrooted(Z))":                             "0 1 1 2 4 9 20 48 115",
		"Point(Point(Seq(Z, 3..11)))":                    "0 0 0 9 16 25 36 49 64 81 100 121 0",
		"Subst(1 + Z, Z^3)":                              "1 3 3 1 0",
		"Box = Point + Subst; Point = Z; Subst = Polygon * Z; Polygon = Unrooted; Unrooted = Z": "0 1 1 0",
	} {
		counts, err := count.UpTo(t.Context(), mustParse(t, rules), strings.Count(want, " "))
		if got := strings.Trim(fmt.Sprint(counts), "[]"); got != want || err != nil {
			t.Errorf("%s: got %s, %v; want %s", rules, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ rules, at, cause string }{
		{"T = Z + Subst(Z + Z^2, T)", "1:9", "adds no size"},
		{"T = Z + Subst(T, T)", "1:9", "adds no size"},
		{"T = 1 + Z + Subst(Z^2, T)", "1:13", "objects of size 0"},
		{"Subst(1 + Z, Seq(Z))", "1:14", "infinitely many"},
		{"Subst(Z + Z, PSet(Seq(Z, 1..)))", "1:14", "PSet is not supported"},
		{"Subst(1 + Z, Point(Z^2))", "1:14", "size 0 under the mark"},
		{"Subst(Z)", "1:8", "a second class"},
		{"T = Z + Z * Point(T)", "1:13", "inside the recursion"},
		{"Point(1)", "1:1", "an atom to mark"},
		{"Point(Z, 2)", "1:8", `")"`},
		{"Point(PSet(Seq(Z, 1..)))", "1:7", "PSet is not supported"},
		{"Polygon(1 + Z)", "1:1", "Polygon has infinitely many"},
		{"Polygon(Z, 4..3)", "1:1", "lower bound first"},
		{"labelled Polygon(1 + Z, 3)", "1:1", "no label"},
		{"PSet(Z * Polygon(Z + Z))", "1:1", "PSet is not supported"},
		{"Box(Z, Z)", "1:1", "labelled specs only"},
		{"labelled Box(1 + Z, Z)", "1:1", "cannot hold the least label"},
		{"labelled T = Z + Box(T, 1)", "1:9", "adds no size"},
		{"Unrooted(1 + Z)", "1:1", "its vertex has an object of size 0"},
		{"Unrooted(Z, 3)", "1:1", "leaves have degree 1"},
		{"Unrooted(Z, ..101)", "1:1", "limit on a bound is 100"},
		{"Unrooted(Cycle(Z))", "1:10", "only with an upper bound"},
		{"T = Z + Unrooted(T)", "1:", "adds no size"},
		{strings.Repeat("Point(", 40) + "Seq(Z)" + strings.Repeat(")", 40), "1:", "over the limit"},
	} {
		_, err := parse(c.rules)
		if _, placed := errors.AsType[*spec.Error](err); !placed || !strings.Contains(err.Error(), "expr:"+c.at) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%.60s: got %v; want %q at %s", c.rules, err, c.cause, c.at)
		}
	}
}

// checkCounts compares the numbers and the total weights with the model's, and returns
// its objects of the greatest size up to most that has from 1 to so many.
func checkCounts(ctx context.Context, s *spec.Spec, most, many int) (size int, found map[string]*object, err error) {
	g := grammar.Of(s)
	counts, err := count.UpTo(ctx, s, most)
	if err != nil {
		return 0, nil, err
	}
	m := newModel(g.Written())
	weights, err := series.Weighted(ctx, g, g.Start, 1, most)
	for n := 0; n <= most && err == nil && counts[n].Cmp(big.NewInt(int64(many))) <= 0; n++ {
		all := m.next()
		if all == nil {
			break
		}
		total := new(big.Rat)
		for _, o := range all {
			total.Add(total, o.totalWeight())
		}
		if g.Labelled {
			total.Quo(total, new(big.Rat).SetInt(new(big.Int).MulRange(1, int64(n))))
		}
		if counts[n].Int64() != int64(len(all)) || weights[n].Cmp(total) != 0 {
			return 0, nil, fmt.Errorf("size %d has %v objects of weight %v, and in the model %d of weight %v", n, counts[n], weights[n], len(all), total)
		}
		if len(all) > 0 {
			size, found = n, all
		}
	}
	return size, found, err
}

// checkLaw draws from 2-bit enclosures. Each object must be one of the model's, have
// one term and one code, and come in proportion to its weight.
func checkLaw(ctx context.Context, s *spec.Spec, size int, found map[string]*object, method boltzmann.Method) error {
	sampler, err := boltzmann.Compile(ctx, s, boltzmann.Options{Size: &boltzmann.Window{Min: int64(size), Max: int64(size)}, Precision: 2, Method: method})
	if err != nil {
		return err
	}
	keys, counts, weights := map[string]string{}, map[string]int{}, map[string]float64{}
	bits, o, lifter := buffon.NewBits(1), new(boltzmann.Object), new(lift.Lifter)
	for range 25 * len(found) {
		if err := sampler.SampleInto(ctx, bits, o); err != nil {
			return err
		}
		flat, term := (*code.Handle)(o).Flat(), o.String()
		if _, known := keys[term]; !known {
			keys[term] = read(flat).key()
			if counts[keys[term]] > 0 || found[keys[term]] == nil {
				return fmt.Errorf("%s is not an object, or is one that has another term", term)
			}
			again, ok := lifter.Repair(flat.Grammar, flat.Code)
			if flat.Grammar.IsLifted() && (!ok || !slices.Equal(again.Code, flat.Code) || again.Size != o.Size()) {
				return fmt.Errorf("%s does not survive a repair", term)
			}
		}
		counts[keys[term]]++
	}
	for key, o := range found {
		weights[key], _ = o.totalWeight().Float64()
	}
	if err := testkit.FitMap(counts, weights); !errors.Is(err, testkit.ErrTooFew) {
		return err
	}
	return nil
}

// checkList wants each object of the model once, in the form that samples have.
func checkList(ctx context.Context, s *spec.Spec, size int, found map[string]*object) error {
	l, err := list.New(ctx, s, list.Options{Size: boltzmann.Window{Min: int64(size), Max: int64(size)}})
	if err != nil {
		return err
	}
	left := maps.Clone(found)
	for o, err := range l.All(ctx) {
		if err != nil {
			return err
		}
		key := read((*code.Handle)(o).Flat()).key()
		if left[key] == nil {
			return fmt.Errorf("the list has %s, which is not an object or has come before", o)
		}
		delete(left, key)
	}
	if len(left) > 0 {
		return fmt.Errorf("the list lacks %d objects", len(left))
	}
	return nil
}

// nests holds each construction alone, and in and round the others.
var nests = []string{
	"P = Point(T); T = Z*MSet(T)",
	"S = Subst(Z + Z^2, T); T = Z*Seq(T)",
	"T = Z + Subst(Z^2 + Z^3, T)",
	"T = Z + Z * Subst(T, T)",
	"Polygon(Z + Z)",
	"Polygon(1 + Z + Z^2, 4..6)",
	"Unrooted(Z)",
	"Unrooted(Z, ..4)",
	"Unrooted(Z + Z + Z^2, 1..3)",
	"Unrooted(MSet(Z + Z, 1..))",
	"Unrooted(Polygon(Z + Z, ..4))",
	"Unrooted(Point(Seq(Z, 1..)))",
	"Unrooted(Z * Unrooted(Z))",
	"MSet(Unrooted(Z))",
	"T = Z + Z * Unrooted(T)",
	"C = Z * MSet(Polygon(C, 2..))",
	"Polygon(Unrooted(Z))",
	"Point(Polygon(Z + Z))",
	"Point(Point(Polygon(Z + Z^2)))",
	"Point(Point(Unrooted(Z)))",
	"Point(Cycle(Z + Z) + Seq(Z + Z^2, 2..5) + (1 + Z)^5)",
	"PSet(Point(MSet(Z + Z, 1..)))",
	"Subst(Z + Z^2, Point(MSet(Z) * Polygon(Z)))",
	"Point(Subst(Z + Z^2, Point(Unrooted(Z))))",
	"T = Z + Subst(T, Point(MSet(Z, 2)))",
	"{classes: {S: MSet(P), P: Polygon(B), B: {X: Z, Y: Z}}, weights: {X: 2, P: 1/2}}",
	"{classes: {S: Unrooted(B), B: {X: Z, Y: Z^2}}, weights: {Y: 3}}",
	"labelled Set(Polygon(Z, 3..))",
	"labelled Polygon(Z + Z^2)",
	"labelled Unrooted(Z)",
	"labelled Unrooted(Set(Z, 1..), ..2)",
	"labelled Set(Unrooted(Z))",
	"labelled Point(Unrooted(Z))",
	"labelled Subst(Set(Z, 1..), Point(Polygon(Z)))",
	"labelled T = Z + Box(Z, T*T)",
	"labelled T = Z + Box(T, T)",
	"labelled Box(Cycle(Z), Set(Box(Z, Seq(Z))))",
	"labelled Point(Box(Set(Z, 1..), Unrooted(Z)))",
	"labelled Unrooted(Box(Z, Seq(Z)))",
	"labelled Subst(Z + Z^2, Box(Z, Seq(Z)))",
}

func TestNestsMatchTheModel(t *testing.T) {
	for _, rules := range nests {
		s := mustParse(t, rules)
		size, found, err := checkCounts(t.Context(), s, 9, 110)
		if err == nil && len(found) < 4 {
			err = fmt.Errorf("only %d objects are tested", len(found))
		}
		if err == nil {
			err = cmp.Or(checkList(t.Context(), s, size, found), checkLaw(t.Context(), s, size, found, boltzmann.Auto))
		}
		if err != nil {
			t.Errorf("%s: %v", rules, err)
		}
	}
}

func TestRandomSpecsMatchTheModel(t *testing.T) {
	sampled := 0
	testkit.Check(t, 70, func(rt *rapid.T) {
		s := spectest.Random(spectest.Derived).Draw(rt, "spec")
		if again := spectest.Parse(t, s.String()); again.String() != s.String() {
			rt.Fatalf("%s reads back as %s", s, again)
		}
		if len(grammar.Of(s).Nodes) > 3000 { // a Subst followed to its horizon, which is slow with weights
			return
		}
		size, found, err := checkCounts(t.Context(), s, 5, 60)
		if err == nil && len(found) > 1 && grammar.Of(s).Origin != nil {
			sampled++
			err = cmp.Or(checkList(t.Context(), s, size, found), checkLaw(t.Context(), s, size, found, boltzmann.Auto))
		}
		if err != nil {
			rt.Fatalf("%s: %v", s, err)
		}
	})
	if sampled < 20 {
		t.Errorf("only %d specs were sampled", sampled)
	}
}
