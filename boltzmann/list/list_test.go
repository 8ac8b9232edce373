package list_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/list"
	"example.com/bgen/boltzmann/measure"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
	"example.com/bgen/spec/count"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func ofSize(s *spec.Spec, size int, uses map[string]int64) *list.List {
	return must(list.New(context.Background(), s, list.Options{Size: boltzmann.Window{Min: int64(size), Max: int64(size)}, Uses: uses}))
}

func codeOf(o *boltzmann.Object) string { return string((*code.Handle)(o).Flat().Code) }

// codes returns those of a whole list, and checks that they differ, and that each is an
// object of the size with every label once.
func codes(t rapid.TB, l *list.List, size int) map[string]bool {
	seen := map[string]bool{}
	for o, err := range l.All(context.Background()) {
		var atoms int64
		var labels []int
		for n := range must(o, err).Walk() {
			if atoms += n.Size; n.Kind == boltzmann.LabelNode {
				labels = append(labels, n.Value)
			}
		}
		slices.Sort(labels)
		labelled := labels == nil || labels[0] == 1 && labels[len(labels)-1] == size && len(slices.Compact(labels)) == size
		if seen[codeOf(o)] || atoms != int64(size) || o.Size() != atoms || !labelled {
			t.Fatalf("object %d of size %d is %v, again: %v", len(seen), size, o, seen[codeOf(o)])
		}
		seen[codeOf(o)] = true
	}
	if int64(len(seen)) != l.Len().Int64() {
		t.Fatalf("%d objects in a list of %v", len(seen), l.Len())
	}
	return seen
}

// lastSmall returns the last size that has some objects, but no more than most.
func lastSmall(counts []*big.Int, most int64) (size int) {
	for n, c := range counts {
		if c.Sign() > 0 && c.Cmp(big.NewInt(most)) <= 0 {
			size = n
		}
	}
	return size
}

func checkSamplesAreListed(t rapid.TB, s *spec.Spec, size int, listed map[string]bool) {
	ctx, bits := context.Background(), buffon.NewBits(1)
	sampler := must(boltzmann.Compile(ctx, s, boltzmann.Options{Size: &boltzmann.Window{Min: int64(size), Max: int64(size)}}))
	for range 10 {
		if o := must(sampler.Sample(ctx, bits)); !listed[codeOf(o)] {
			t.Fatalf("%v%v is not listed", s, o)
		}
	}
}

func TestEncyclopedia(t *testing.T) {
	for _, e := range spectest.ECS(t) {
		size := lastSmall(e.Counts, 2000)
		listed := codes(t, ofSize(e.Spec, size, nil), size)
		if int64(len(listed)) != e.Counts[size].Int64() {
			t.Fatalf("entry %d, %s: %d objects of size %d, want %v", e.ID, e.Text, len(listed), size, e.Counts[size])
		}
		if len(listed) > 0 {
			checkSamplesAreListed(t, e.Spec, size, listed)
		}
	}
}

// Unlabelled lists are compared with those of another algorithm, code for code.
func checkAgainstModels(t rapid.TB, s *spec.Spec, upTo int) {
	ctx, g := context.Background(), grammar.Of(s)
	counts := must(count.UpTo(ctx, s, upTo))
	size := lastSmall(counts, 500)
	if counts[size].Sign() == 0 || counts[size].Cmp(big.NewInt(500)) > 0 {
		return
	}
	listed := codes(t, ofSize(s, size, nil), size)
	if int64(len(listed)) != counts[size].Int64() {
		t.Fatalf("%v%d objects of size %d, want %v", s, len(listed), size, counts[size])
	}
	if s.Labelled() {
		checkSamplesAreListed(t, s, size, listed)
	} else if slices.MaxFunc(counts[:size+1], (*big.Int).Cmp).Int64() < 5000 {
		for _, o := range must(enumerate.UpTo(ctx, g, g.Start, int64(size))) {
			if o.Size == int64(size) && !listed[string(o.Code)] {
				t.Fatalf("%vthe code %q of size %d is not listed", s, o.Code, size)
			}
		}
	}
	checkUses(t, s, size)
}

// checkUses compares the lists for given uses of the first and last names with the whole.
func checkUses(t rapid.TB, s *spec.Spec, size int) {
	classes := s.Classes()
	names := []string{classes[len(classes)-1]}
	if alternatives := s.Alternatives(s.Start()); alternatives != nil {
		names = append(names, alternatives[0])
	}
	var measures []measure.Measure
	for _, name := range names {
		measures = append(measures, measure.Uses(name))
	}
	meter, byUses := must(measure.NewMeter(s, measures...)), map[[2]int64][]string{}
	var order [][2]int64
	for o, err := range ofSize(s, size, nil).All(context.Background()) {
		var key [2]int64
		copy(key[:], must(meter.Append(nil, must(o, err))))
		if byUses[key] == nil {
			order = append(order, key)
		}
		byUses[key] = append(byUses[key], codeOf(o))
	}
	for _, key := range [][2]int64{order[0], order[len(order)/2]} {
		uses := map[string]int64{}
		for i, name := range names {
			uses[name] = key[i]
		}
		listed := codes(t, ofSize(s, size, uses), size)
		if len(listed) != len(byUses[key]) || slices.ContainsFunc(byUses[key], func(c string) bool { return !listed[c] }) {
			t.Fatalf("%v%d objects of size %d with %v, want other %d", s, len(listed), size, uses, len(byUses[key]))
		}
	}
}

func TestRandomSpecs(t *testing.T) {
	testkit.Check(t, 400, func(t *rapid.T) { checkAgainstModels(t, spectest.Random().Draw(t, "spec"), 8) })
}

func TestBoundsAndPartsOfSizeZero(t *testing.T) {
	for _, kind := range []string{"Seq", "MSet", "PSet", "Cycle"} {
		for _, collection := range []string{"(A + B)", "(A + B, 3..)", "(A + B + 2, 2..4)", "(1 + A + Z*S, ..3)", "(4 + Z*S, 4)"} {
			text := "S = " + kind + collection + "; B = Z*Z*A + Z; A = Seq(Z, 1..)"
			checkAgainstModels(t, spectest.Parse(t, text, spec.Unlabelled()), 12)
		}
	}
}

func TestOrderAndFarIndices(t *testing.T) {
	for _, c := range []struct {
		text        string
		size        int
		first, last string
	}{
		{"classes: {T: {L: 1, N: Z*T*T}}", 300, strings.Repeat("N(L,", 300) + "L" + strings.Repeat(")", 300), strings.Repeat("N(", 300) + "L" + strings.Repeat(",L)", 300)},
		{"T = Z * MSet(T)", 100, "T{" + strings.Repeat("T{},", 98) + "T{}}", strings.Repeat("T{", 100) + strings.Repeat("}", 100)},
		{"classes: {S: Cycle(a + b), a: Z, b: Z}\nlabelled: false", 80, "S<" + strings.Repeat("a,", 79) + "a>", "S<" + strings.Repeat("b,", 79) + "b>"},
		{"classes: {S: Set(Cycle(Z))}\nlabelled: true", 4, "S{<1>,<2>,<3>,<4>}", "S{<1,4,3,2>}"},
		{"S = Z^100000", 100000, "S", "S"},
	} {
		l := ofSize(spectest.Parse(t, c.text), c.size, nil)
		first, last := must(l.At(t.Context(), new(big.Int))), must(l.At(t.Context(), new(big.Int).Sub(l.Len(), big.NewInt(1))))
		if first.String() != c.first || last.String() != c.last {
			t.Errorf("%s: from %v to %v", c.text, first, last)
		}
		if _, err := l.At(t.Context(), l.Len()); err == nil {
			t.Errorf("%s: there is an object past the end", c.text)
		}
	}
}

// Far into a list, where ranks take many words, neighbours differ, and an object does not
// depend on those that were made before it.
func TestSkippingAgreesWithStreaming(t *testing.T) {
	for _, text := range []string{"T = Z * MSet(T)", "T = Z * PSet(T)", "S = Cycle(T); T = Z * Seq(T)", "S = MSet(T, 3); T = 9 * Z * Seq(T)", "S = Cycle(900000 * Seq(Z^4, 1..), 3..5)"} {
		s := spectest.Parse(t, text, spec.Unlabelled())
		l := ofSize(s, 60, nil)
		k, seen := new(big.Int).Quo(l.Len(), big.NewInt(3)), map[string]bool{}
		var last *boltzmann.Object
		for o, err := range l.From(t.Context(), k) {
			if last = must(o, err); seen[o.String()] || o.Size() != 60 {
				t.Fatalf("%s: %v", text, o)
			}
			if seen[o.String()] = true; len(seen) == 20 {
				break
			}
		}
		if again := must(ofSize(s, 60, nil).At(t.Context(), k.Add(k, big.NewInt(19)))); again.String() != last.String() || k.IsUint64() {
			t.Errorf("%s: object %v is %v, and then %v", text, k, last, again)
		}
	}
}

func TestRefusals(t *testing.T) {
	s := spectest.Parse(t, "T = 1 + Z*T*T")
	for want, options := range map[string]list.Options{
		"no window":  {Size: boltzmann.Window{Min: 3, Max: 2}},
		"must end":   {Size: boltzmann.Window{Max: boltzmann.NoMax}},
		"would work": {Size: boltzmann.Window{Max: 1e6}},
		`named "U"`:  {Uses: map[string]int64{"U": 1}},
		"-1 times":   {Uses: map[string]int64{"T": -1}},
		"twice":      {Uses: map[string]int64{"T": 1, ".T": 1}},
	} {
		if _, err := list.New(t.Context(), s, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %s", options, err, want)
		}
	}
	// Partitions have few digits, but need a table in two dimensions.
	_, err := list.New(t.Context(), spectest.Parse(t, "MSet(Seq(Z, 1..))"), list.Options{Size: boltzmann.Window{Max: 20000}})
	if err == nil || !strings.Contains(err.Error(), "would work") {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	l := ofSize(s, 5, nil)
	cancel()
	if _, err := l.At(ctx, new(big.Int)); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func ExampleList_All() {
	ctx := context.Background()
	s, _ := spec.ParseExpr("T = Z * MSet(T)")
	trees, _ := list.New(ctx, s, list.Options{Size: boltzmann.Window{Min: 2, Max: 3}})
	for tree, err := range trees.All(ctx) {
		if err != nil {
			break
		}
		fmt.Println(tree)
	}
	// Output:
	// T{T{}}
	// T{T{},T{}}
	// T{T{T{}}}
}

func BenchmarkLastBinaryTreeOf300Nodes(b *testing.B) {
	s := spectest.Parse(b, "T = 1 + Z*T*T")
	for b.Loop() {
		l := ofSize(s, 300, nil)
		must(l.At(b.Context(), new(big.Int).Sub(l.Len(), big.NewInt(1))))
	}
}

func BenchmarkAll(b *testing.B) {
	for text, size := range map[string]int{"T = 1 + Z*T*T": 12, "T = Z * MSet(T)": 15, "Cycle(Z + Z)": 20} {
		l := ofSize(spectest.Parse(b, text, spec.Unlabelled()), size, nil)
		b.Run(text, func(b *testing.B) {
			for b.Loop() {
				for o, err := range l.All(b.Context()) {
					must(o, err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(l.Len().Int64()), "ns/object")
		})
	}
}
