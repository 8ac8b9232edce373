package boltzmann_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"strings"
	"sync"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/oracle"
	"example.com/bgen/spec"
)

const binaryTrees = "T = 1 + Z*T*T"

func at(x string) boltzmann.Options {
	r, _ := new(big.Rat).SetString(x)
	return boltzmann.Options{X: r}
}

func within(least, most int64) boltzmann.Options {
	return boltzmann.Options{Size: &boltzmann.Window{Min: least, Max: most}}
}

// samplerOf compiles rules, which "labelled" may precede.
func samplerOf(t testing.TB, text string, o boltzmann.Options) *boltzmann.Sampler {
	t.Helper()
	s, err := boltzmann.Compile(context.Background(), spectest.Read(t, text), o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func take(t testing.TB, s *boltzmann.Sampler, n int) []*boltzmann.Object {
	t.Helper()
	var objects []*boltzmann.Object
	for o, err := range s.Samples(context.Background(), 1) {
		if err != nil {
			t.Fatal(err)
		}
		if objects = append(objects, o); len(objects) == n {
			break
		}
	}
	return objects
}

func TestLawsOfTheSize(t *testing.T) {
	for _, c := range []struct {
		spec, x string
		want    []float64 // the last stands for larger sizes too
	}{
		{binaryTrees, "0.24", []float64{3, 2}},
		{"Seq(Z, ..2)", "1/2", []float64{4, 2, 1, 0}},
		{"Seq(Z, ..2)", "3", []float64{1, 3, 9, 0}},
	} {
		seen := make([]int, len(c.want))
		for _, o := range take(t, samplerOf(t, c.spec, at(c.x)), 20_000) {
			seen[min(o.Size(), int64(len(seen)-1))]++
		}
		if err := testkit.Fit(seen, c.want); err != nil {
			t.Errorf("%s at %s: %v", c.spec, c.x, err)
		}
	}
}

func TestObjectsAreEquallyLikely(t *testing.T) {
	for text, objects := range map[string]int{"labelled Seq(Z, 3)": 6, "mset_9(Z + Z + Z + Z + Z)": 715} {
		seen := map[string]int{}
		for _, o := range take(t, samplerOf(t, text, at("0.5")), 50*objects) {
			seen[o.String()]++
		}
		if err := testkit.Uniform(seen, objects); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestWindowsAreMet(t *testing.T) {
	for _, c := range []struct {
		spec        string
		least, most int64
	}{
		{"W = Seq(Z + Z)", 100_000, 110_000},
		{"L = 1 + Z*L", 5_000_000, 6_000_000},
		{"L = 1 + L*Z", 300_000, 300_000},
		{"T = Z^2 + T*Seq(T)*Z", 100, 120},
		{"T = Z + Z*T*T", 100_001, 100_001},
		{"T = Z + Seq(Z*T, 2..)", 20_001, 20_001},
		{binaryTrees, 0, 0},
		{binaryTrees, 100, boltzmann.NoMax},
		{"Seq(Z^2 + Z^2) + Seq(Z)", 1001, 1001},
		{"S = Seq(Z)*A; A = 1 + Z^200*Seq(Z + Z + Z)", 100, 100},
		{"T = Z + Z^1000*T*T + Z*T", 900, 900},
		{"Seq(Z + Z^2, ..500)", 1000, 5000},
		{"labelled Set(Z, 20..)", 20, 20},
		{"MSet(Seq(Z, 1..), 2..)", 9000, 11_000},
		{"MSet(Seq(Z, 1..), 100)", 9000, 11_000},
		{"PSet(Seq(Z, 1..), 30)", 1000, 1000},
		{"T = Z*PSet(T, ..3)", 9000, 11_000},
		{"Cycle(Z + Z)", 10_000, 10_000},
	} {
		t.Run(c.spec, func(t *testing.T) {
			o := take(t, samplerOf(t, c.spec, within(c.least, c.most)), 1)[0]
			if o.Size() < c.least || o.Size() > c.most {
				t.Errorf("size %d", o.Size())
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	one := big.NewRat(1, 1)
	for _, c := range []struct {
		spec    string
		options boltzmann.Options
		want    string
		is      error
	}{
		{"T = Z + Z*T*T", within(1000, 1000), "sizes are odd; the nearest are 999 and 1001", nil},
		{"MSet(Z + Z^2, 3)", within(7, 7), "sizes run from 3 to 6", nil},
		{"Seq(Z^5 + Z^7)", within(16, 16), "the nearest are 15 and 17", nil},
		{"Z^3 * Seq(Z)", within(0, 2), "the nearest is 3", nil},
		{"Z^3", within(4, 9), "the only size is 3", nil},
		{"MSet(Z + Z^2, 5000)", within(7000, 7000), "over the limit of 4000", nil},
		{binaryTrees, within(5, 4), "no window", nil},
		{binaryTrees, within(2e9, 3e9), "over the limit", boltzmann.ErrTooLarge},
		{binaryTrees, within(boltzmann.NoMax, boltzmann.NoMax), "over the limit", boltzmann.ErrTooLarge},
		{binaryTrees, at("0.26"), "0.25", oracle.ErrBeyondRadius},
		{binaryTrees, at("0.25"), "at the radius", oracle.ErrAtRadius},
		{binaryTrees, at("0"), "positive", oracle.ErrNotPositive},
		{binaryTrees, boltzmann.Options{X: one, Size: within(5, 5).Size}, "0.25", oracle.ErrBeyondRadius},
		{binaryTrees, boltzmann.Options{}, "give x, a mean size or a window", nil},
		{binaryTrees, boltzmann.Options{X: one, Mean: one}, "one or the other", nil},
		{binaryTrees, boltzmann.Options{Mean: one, Precision: 1}, "precision", nil},
		{binaryTrees, boltzmann.Options{Mean: one, MaxSize: -1}, "positive", nil},
	} {
		_, err := boltzmann.Compile(context.Background(), spectest.Parse(t, c.spec), c.options)
		if err == nil || !strings.Contains(err.Error(), c.want) || c.is != nil && !errors.Is(err, c.is) {
			t.Errorf("%s with %+v: got %v, want %q", c.spec, c.options, err, c.want)
		}
	}
	if _, err := boltzmann.Compile(context.Background(), new(spec.Spec), at("0.1")); err == nil {
		t.Error("the zero spec compiles")
	}
}

func TestAnUnmetFrequencyIsASpecError(t *testing.T) {
	s, err := spec.Parse("f", []byte("classes:\n  T: {Leaf: Z, Node: Z*T*T}\nfrequencies: {Node: 0.9}"))
	if err != nil {
		t.Fatal(err)
	}
	_, err = boltzmann.Compile(t.Context(), s, within(1001, 1001))
	if e, ok := errors.AsType[*spec.Error](err); !ok || e.File != "f" || e.Line != 2 {
		t.Errorf("got %#v", err)
	}
}

// A draw that passes the limit fails, and is not replaced by a smaller one.
func TestMaxSizeIsNoRetry(t *testing.T) {
	for _, text := range []string{binaryTrees, "labelled T = Z*Set(T)", "T = Z*MSet(T)", "T = Z*PSet(T)"} {
		for _, size := range []*boltzmann.Window{nil, {Min: 0, Max: boltzmann.NoMax}} {
			o := at("0.24")
			o.Size = size
			free := take(t, samplerOf(t, text, o), 200)
			o.MaxSize = 3
			limited, bits, failures := samplerOf(t, text, o), buffon.NewBits(1), 0
			for i, want := range free {
				bits.Seek(uint64(i))
				got, err := limited.Sample(context.Background(), bits)
				if want.Size() > 3 && errors.Is(err, boltzmann.ErrTooLarge) {
					failures++
				} else if err != nil || got.String() != want.String() {
					t.Fatalf("%s in %v: sample %d is %v, %v; want %v", text, size, i, got, err, want)
				}
			}
			if failures == 0 {
				t.Errorf("%s never met the limit", text)
			}
		}
	}
}

// Inside a PSet a large size proves nothing, so it cannot end an attempt quietly.
func TestOverflowInsideASetIsAnError(t *testing.T) {
	s := samplerOf(t, "S = PSet(Seq(A, 1..)); A = Z^1000000", boltzmann.Options{MaxSize: 2e9, Size: within(2e9, 2e9).Size, Method: "rejection"})
	failures := 0
	for seed := range uint64(10) {
		if _, err := s.Sample(context.Background(), buffon.NewBits(seed)); errors.Is(err, boltzmann.ErrTooLarge) {
			failures++
		}
	}
	if failures == 0 {
		t.Error("no draw met the limit")
	}
}

func TestZeroValues(t *testing.T) {
	var safety *boltzmann.Safety
	safety.Merge(new(boltzmann.Safety))
	for _, s := range []*boltzmann.Sampler{nil, {}} {
		_, err := s.Sample(context.Background(), buffon.NewBits(1))
		if err == nil || s.X() != nil || s.Spec() != nil || s.Method() != "" || s.Stats() != (boltzmann.Stats{}) || safety.Intervals() != nil {
			t.Errorf("%#v acts as a sampler", s)
		}
	}
}

// everyMethod has a spec for each way of drawing.
var everyMethod = []struct {
	spec    string
	options boltzmann.Options
}{
	{"T = Z*MSet(T)", at("0.33")},
	{"labelled T = Z*Set(T)", at("0.36")},
	{binaryTrees, within(200, 300)},
	{"T = Z + Z*T + Z*T*T", within(200, 300)},
	{"S = Z + Seq(S, 2..)", within(200, 200)},
	{"L = Seq(Z, 1..) + Z*L + Z*L*L", within(512, 512)},
	{"T = Z*MSet(T)", within(100, 100)},
	{"L = 1 + Z*L + Z*Z*L", within(500, 500)},
	{"T = Z + Z*Cycle(T) + MSet(T, 2..)", within(50, 80)},
	{"T = Z*PSet(T) + Z*PSet(T, 2..3)", within(20, 40)},
}

// Goroutines that refine a shared sampler in any order draw what one would alone.
func TestConcurrentUse(t *testing.T) {
	const samples, goroutines = 24, 4
	for _, c := range everyMethod {
		c.options.Precision = 2
		want, shared := take(t, samplerOf(t, c.spec, c.options), samples), samplerOf(t, c.spec, c.options)
		var group sync.WaitGroup
		for first := range goroutines {
			group.Go(func() {
				bits, o := buffon.NewBits(1), new(boltzmann.Object)
				for i := samples - 1 - first; i >= 0; i -= goroutines {
					bits.Seek(uint64(i))
					if err := shared.SampleInto(context.Background(), bits, o); err != nil || o.String() != want[i].String() {
						t.Errorf("%s: sample %d is %v, %v; want %v", c.spec, i, o, err, want[i])
					}
				}
			})
		}
		group.Wait()
		if stats := shared.Stats(); stats.Samples != samples || stats.Attempts < samples || stats.Bits == 0 {
			t.Errorf("%s: %+v", c.spec, stats)
		}
	}
}

// Wherever the bits end, the draw fails, and leaves the sampler as good as new.
func TestRunningOutOfBits(t *testing.T) {
	digits := make([]byte, 1<<20)
	for i, state := 0, uint64(1); i < len(digits); i++ {
		state = state*6364136223846793005 + 1442695040888963407
		digits[i] = byte(state >> 56)
	}
	for _, c := range everyMethod {
		s := samplerOf(t, c.spec, c.options)
		want, err := s.Sample(context.Background(), buffon.FromReader(bytes.NewReader(digits)))
		if err != nil {
			t.Fatal(c.spec, err)
		}
		needed := int(s.Stats().Bits+7) / 8
		for n := needed - 1; n >= 0; n = min(n-1, n*9/10) {
			if o, err := s.Sample(context.Background(), buffon.FromReader(bytes.NewReader(digits[:n]))); !errors.Is(err, buffon.ErrExhausted) {
				t.Fatalf("%s from %d of %d bytes: %v, %v", c.spec, n, needed, o, err)
			}
		}
		got, err := s.Sample(context.Background(), buffon.FromReader(bytes.NewReader(digits[:needed])))
		if err != nil || got.String() != want.String() {
			t.Errorf("%s from just enough bytes: %v, %v; want %v", c.spec, got, err, want)
		}
	}
}

// cancelling is a source of bits that ends a context part of the way through.
type cancelling struct {
	words  int
	cancel func()
	state  uint64
}

func (c *cancelling) Uint64() uint64 {
	if c.words--; c.words == 0 {
		c.cancel()
	}
	c.state += 0x9e3779b97f4a7c15
	return (c.state ^ c.state>>31) * 0xbf58476d1ce4e5b9
}

func TestContextStopsADraw(t *testing.T) {
	for _, c := range []struct {
		spec    string
		options boltzmann.Options
	}{
		{"L = 1 + (Z + Z)*L", at("0.4999999999999")},
		{"T = Z*MSet(T)", within(5e7, 5e7)},
		{"T = Z*MSet(T)", within(5e7, 6e7)},
		{"T = Z*PSet(T)", within(5e7, 5e7)},
		{"S = Z + Seq(S, 2..)", within(5e8, 5e8)},
	} {
		ctx, cancel := context.WithCancel(context.Background())
		source := &cancelling{words: 1000, cancel: cancel}
		_, err := samplerOf(t, c.spec, c.options).Sample(ctx, buffon.FromSource(source))
		if !errors.Is(err, context.Canceled) || source.words < -1e6 {
			t.Errorf("%s: %v, %d words after the context ended", c.spec, err, -source.words)
		}
	}
}

func TestSafetyNarrowsAsOneOverN(t *testing.T) {
	s, leaf := samplerOf(t, binaryTrees, at("0.24")), big.NewRat(3, 5)
	bits, o := buffon.NewBits(1), new(boltzmann.Object)
	for _, draws := range []int{10, 100, 1000} {
		var scaled float64
		for range 50 {
			var safety boltzmann.Safety
			comparisons := int64(0)
			for range draws {
				if err := s.SampleSafety(context.Background(), bits, o, &safety); err != nil {
					t.Fatal(err)
				}
				comparisons += 2*o.Size() + 1
			}
			c := safety.Intervals()[0]
			if c.Constant != "P(T: alternative <= 0)" || c.Lo.Cmp(leaf) > 0 || c.Hi.Cmp(leaf) < 0 {
				t.Fatalf("%+v", c)
			}
			width, _ := new(big.Rat).Sub(c.Hi, c.Lo).Float64()
			scaled += width * float64(comparisons) / 50
		}
		if scaled < 0.3 || scaled > 3 {
			t.Errorf("after %d draws, the width is %.2f/N", draws, scaled)
		}
	}
}

func ExampleCompile() {
	trees, err := spec.ParseExpr("T = Z * Seq(T)")
	if err != nil {
		panic(err)
	}
	ctx := context.Background()
	sampler, err := boltzmann.Compile(ctx, trees, boltzmann.Options{Size: &boltzmann.Window{Min: 1000, Max: 1000}})
	if err != nil {
		panic(err)
	}
	tree, err := sampler.Sample(ctx, buffon.NewBits(1))
	if err != nil {
		panic(err)
	}
	fmt.Println(tree.Size(), strings.Count(tree.String(), "T"))
	// Output: 1000 1000
}

// Released programs may compare these types, or key maps by them.
func TestOptionsAndGeneratorsAreComparable(t *testing.T) {
	for _, typ := range []reflect.Type{reflect.TypeFor[boltzmann.Options](), reflect.TypeFor[boltzmann.Generator[int]]()} {
		if !typ.Comparable() {
			t.Errorf("%v is not comparable", typ)
		}
	}
}
