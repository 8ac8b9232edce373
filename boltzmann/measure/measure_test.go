package measure_test

import (
	"context"
	"fmt"
	"io"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/measure"
	"example.com/bgen/boltzmann/render"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/exprtest"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var ofTrees = []measure.Measure{measure.Height, measure.Width, measure.Leaves, measure.PathLength, measure.RootDegree, measure.MaxDegree}

// fromEdges returns the measures ofTrees, from the text of the format "edges".
func fromEdges(o *boltzmann.Object) []int64 {
	var text strings.Builder
	must(0, render.NewEncoder(&text, render.Edges).Encode(o))
	depth, degree, level := map[string]int64{}, map[string]int64{}, map[int64]int64{0: 1}
	var height, width, pathLength, maxDegree int64 = 0, 1, 0, 0
	for edge := range slices.Chunk(strings.Fields(text.String()), 2) {
		d := depth[edge[0]] + 1
		depth[edge[1]] = d
		degree[edge[0]]++
		level[d]++
		height, width, pathLength, maxDegree = max(height, d), max(width, level[d]), pathLength+d, max(maxDegree, degree[edge[0]])
	}
	return []int64{height, width, int64(len(depth) + 1 - len(degree)), pathLength, level[1], maxDegree}
}

// largest returns that measure, from a walk.
func largest(o *boltzmann.Object) (most int64) {
	var size int64
	collection := -1 // the depth of the one that is open
	for n := range o.Walk() {
		if n.Depth <= collection {
			collection = -1
		}
		if collection < 0 {
			if n.Kind == boltzmann.SeqNode || n.Kind == boltzmann.SetNode || n.Kind == boltzmann.CycleNode {
				collection = n.Depth
			}
			continue
		}
		if n.Depth == collection+1 {
			size = 0
		}
		size += n.Size
		most = max(most, size)
	}
	return most
}

// checkMeasures compares the measures of some samples with the slow ways to take them.
func checkMeasures(t rapid.TB, sampler *boltzmann.Sampler, samples uint64) {
	s := sampler.Spec()
	measures := append(slices.Clone(ofTrees), measure.Size)
	if _, err := measure.NewMeter(s, measure.Largest); err == nil {
		measures = append(measures, measure.Largest)
	}
	var alternatives []string
	for _, name := range s.Alternatives(s.Start()) {
		measures, alternatives = append(measures, measure.Uses(s.Start()+"."+name)), append(alternatives, name)
	}
	if alternatives != nil {
		measures = append(measures, measure.Uses("."+s.Start()))
	}
	meter, treeMeter := must(measure.NewMeter(s, measures...)), must(measure.NewMeter(s, ofTrees...))
	for seed := range samples {
		o := must(sampler.Sample(context.Background(), buffon.NewBits(seed)))
		want := append(fromEdges(o), o.Size())
		if slices.Contains(measures, measure.Largest) {
			want = append(want, largest(o))
		}
		uses := make([]int64, len(alternatives)+1)
		for n := range o.Walk() {
			if i := slices.Index(alternatives, n.Name); i >= 0 && n.Class == s.Start() {
				uses[i]++
				uses[len(alternatives)]++
			}
		}
		if alternatives != nil {
			want = append(want, uses...)
		}
		if got := must(meter.Append(nil, o)); !slices.Equal(got, want) {
			t.Fatalf("%v%.300v: %q are %v, want %v", s, o, measures, got, want)
		}
		if got := must(treeMeter.Append(nil, o)); !slices.Equal(got, want[:len(ofTrees)]) {
			t.Fatalf("%v%.300v: alone, %q are %v, want %v", s, o, ofTrees, got, want)
		}
	}
}

func example(t testing.TB, name string) string {
	return string(must(os.ReadFile(filepath.Join(testkit.Root(t), "testdata", name))))
}

func TestMeasuresOfLargeObjects(t *testing.T) {
	var wide strings.Builder
	for i := range 200 {
		fmt.Fprintf(&wide, "L%d: Z, ", i)
	}
	specs := []string{
		"Seq(Z + Z^2)", "L = 1 + Z*L", "T = Z + T^100", "T = Z * 300 * (1 + T + T*T)", "Seq(Z^2) * Z^70 * Seq(Z * Seq(Z, ..3))",
		"T = Z * F; F = Seq(T)", "T = Z + T*T*T*T*T*T*T*T*T*T", "classes: {T: {" + wide.String() + "Fork: T*T}}",
	}
	for _, name := range []string{"trees", "motzkin", "cayley", "mappings", "polya", "partitions", "json", "lambda", "permutations", "necklaces"} {
		specs = append(specs, example(t, name+".yaml"))
	}
	for _, text := range specs {
		checkMeasures(t, exprtest.Sampler(t, text, 900, 1100), 3)
	}
}

func TestMeasuresOfRandomSpecs(t *testing.T) {
	testkit.Check(t, 100, func(t *rapid.T) {
		s := spectest.Random(spectest.Unweighted).Draw(t, "spec")
		size, ok := must(s.Sizes(t.Context())).Prev(12)
		if !ok {
			t.Skip("no small object")
		}
		checkMeasures(t, must(boltzmann.Compile(t.Context(), s, boltzmann.Options{Size: &boltzmann.Window{Min: size / 2, Max: size}})), 8)
	})
}

// A plane tree of n nodes has n/2 leaves on average, and a path length of
// (4^(n-1)/Catalan(n-1) - n)/2.
func TestPlaneTreesFitTheirClosedForms(t *testing.T) {
	const n = 200
	sampler := exprtest.Sampler(t, "T = Z * Seq(T)", n, n)
	meter := must(measure.NewMeter(sampler.Spec(), measure.Leaves, measure.PathLength))
	var leaves, pathLength measure.Summary
	for o, err := range sampler.Samples(t.Context(), 1) {
		values := must(meter.Append(nil, must(o, err)))
		leaves.Add(values[0])
		if pathLength.Add(values[1]); leaves.Count() == 20000 {
			break
		}
	}
	ratio, _ := new(big.Rat).SetFrac(new(big.Int).Lsh(big.NewInt(n), 2*(n-1)), new(big.Int).Binomial(2*n-2, n-1)).Float64()
	for s, want := range map[*measure.Summary]float64{&leaves: n / 2, &pathLength: (ratio - n) / 2} {
		// Twice the margin is four deviations.
		from, to := s.Interval()
		if margin := (to - from) / 2; want < from-margin || want > to+margin || margin > want/200 {
			t.Errorf("the mean is from %v to %v, want %v", from, to, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	s := spectest.Parse(t, example(t, "trees.yaml"))
	for m, want := range map[measure.Measure]string{
		"heigth": `did you mean "height"`, "Leaf": `"uses:Leaf"`, "uses:Laef": `did you mean "Leaf"`, "": "the measures are", measure.Largest: "no Seq",
	} {
		if _, err := measure.NewMeter(s, m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", m, err, want)
		}
	}
	foreign := must(exprtest.Sampler(t, "Seq(Z)", 3, 3).Sample(t.Context(), buffon.NewBits(1)))
	for _, o := range []*boltzmann.Object{nil, new(boltzmann.Object), foreign} {
		if _, err := must(measure.NewMeter(s, measure.Height)).Append(nil, o); err == nil {
			t.Errorf("%v is measured", o)
		}
	}
}

func ExampleMeter() {
	ctx := context.Background()
	s, _ := spec.ParseExpr("T = Z * Seq(T)")
	sampler, _ := boltzmann.Compile(ctx, s, boltzmann.Options{Size: &boltzmann.Window{Min: 2, Max: 2}})
	meter, _ := measure.NewMeter(s, measure.Height, measure.Uses("T"))
	tree, _ := sampler.Sample(ctx, buffon.NewBits(1))
	values, _ := meter.Append(nil, tree)
	fmt.Println(tree, values)
	// Output: T[T[]] [1 2]
}

// BenchmarkMeasure sets the measures of an object beside the printing of its term.
func BenchmarkMeasure(b *testing.B) {
	for _, name := range []string{"trees.yaml", "plane.spec", "motzkin.yaml", "polya.yaml", "cayley.yaml", "json.yaml"} {
		s := must(spec.Parse(name, []byte(example(b, name))))
		sampler := must(boltzmann.Compile(b.Context(), s, boltzmann.Options{Size: &boltzmann.Window{Min: 90000, Max: 110000}}))
		o := must(sampler.Sample(b.Context(), buffon.NewBits(1)))
		run := func(what string, once func()) {
			b.Run(name+"/"+what, func(b *testing.B) {
				for b.Loop() {
					once()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(o.Size()), "ns/atom")
			})
		}
		encoder := render.NewEncoder(io.Discard, render.Term)
		run("term", func() { must(0, encoder.Encode(o)) })
		for _, m := range ofTrees {
			meter, values := must(measure.NewMeter(s, m)), make([]int64, 0, 1)
			run(string(m), func() { must(meter.Append(values, o)) })
		}
	}
}
