package engine

import (
	"context"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/oracle/interval"
)

// constructions has each construction, with and without bounds, at an x that
// keeps the tree of bit prefixes small.
var constructions = []struct{ spec, x string }{
	{"T = 1 + Z*T*T", "0.1"},
	{"T = Z + Z + Z^2 + 3", "0.7"},
	{"classes: {T: {A: 1, B: Z*T, C: Z*T*T}}\nweights: {B: 1/3, C: 2}", "0.05"},
	{"Seq(Z + Z^2)", "0.15"},
	{"Seq(Z + Z^2, ..2)", "3"},
	{"MSet(Z + Z^2)", "0.1"},
	{"MSet(Z + Z^2, 1..)", "0.1"},
	{"MSet(Z + Z^2, 2..)", "0.05"},
	{"MSet(1 + Z + Z^2, 3)", "1.5"},
	{"MSet(Z + Z^2, 1..3)", "0.5"},
	{"classes: {S: MSet(A), A: {P: Z, Q: Z}}\nweights: {P: 2}", "0.04"},
	{"U = Z + MSet(U, 2)", "0.1"},
	{"T = Z*MSet(T)", "0.07"},
	{"PSet(Seq(Z, 1..))", "0.15"},
	{"PSet(Z + Z + Z^2)", "2"},
	{"PSet(Seq(Z, 1..), 1..2)", "0.05"},
	{"T = Z*PSet(T)", "0.07"},
	{"Cycle(Z + Z)", "0.05"},
	{"Cycle(Z + Z^2, 4)", "0.5"},
	{"labelled Set(Z + Z^2)", "0.08"},
	{"labelled Set(Z + Z, 1..2)", "2"},
	{"labelled Cycle(Z + Z)", "0.04"},
	{"labelled T = Z*Set(T)", "0.05"},
}

// exhaustive walks the tree of bit prefixes, and checks the mass of every object
// reached against its probability.
func exhaustive(t *testing.T, s *Sampler, g *grammar.Grammar, x *big.Rat, depth uint, undecided float64) error {
	masses := must(testkit.Walk(depth, func(b *entropy.Bits) (object, error) { return draw(s, b) }))(t)
	total := must(must(solve.New(context.Background(), g, x, nil))(t).Value(context.Background(), g.Start, 1, 100))(t)
	least, _ := total.Lo().Rat(nil)
	most, _ := total.Hi().Rat(nil)
	var largest int64
	for o := range masses.Of {
		largest = max(largest, o.size)
	}
	var weightOf map[object]*big.Rat
	if !g.Labelled {
		weightOf = weights(t, g, largest)
	}
	return masses.CheckWithin(func(o object) (lo, hi *big.Rat) {
		weight := power(x, o.size)
		if g.Labelled {
			weight.Quo(weight, new(big.Rat).SetInt(new(big.Int).MulRange(1, o.size)))
		} else if w := weightOf[o]; w != nil {
			weight.Mul(weight, w)
		} else {
			weight.SetInt64(0)
		}
		return new(big.Rat).Quo(weight, most), new(big.Rat).Quo(weight, least)
	}, undecided)
}

func TestExhaustive(t *testing.T) {
	for _, c := range constructions {
		for name, o := range variants {
			t.Run(name+" "+c.spec, func(t *testing.T) {
				g := parse(t, c.spec)
				o.X = rat(c.x)
				if err := exhaustive(t, must(New(context.Background(), g, o))(t), g, o.X, 18, 0.06); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

func starved(t *testing.T, s *Sampler, g *grammar.Grammar, x *big.Rat) error {
	const most = 6
	rest := valueAt(t, g, x)
	seen, want := map[string]int{}, map[string]float64{}
	if g.Labelled {
		for n, a := range must(series.Weighted(context.Background(), g, g.Start, 1, most))(t) {
			want[fmt.Sprint(n)] = approx(a) * approx(power(x, int64(n)))
			rest -= want[fmt.Sprint(n)]
		}
	} else {
		for o, weight := range weights(t, g, most) {
			want[o.code] = approx(weight) * approx(power(x, o.size))
			rest -= want[o.code]
		}
	}
	want["larger"] = max(rest, 0)
	for o, count := range must(census(s, 20_000))(t) {
		switch {
		case o.size > most:
			seen["larger"] += count
		case g.Labelled:
			seen[fmt.Sprint(o.size)] += count
		default:
			seen[o.code] += count
		}
	}
	return testkit.FitMap(seen, want)
}

func TestStarved(t *testing.T) {
	for _, c := range constructions {
		t.Run(c.spec, func(t *testing.T) {
			g, o := parse(t, c.spec), variants["starved"]
			o.X = new(big.Rat).Mul(rat(c.x), big.NewRat(9, 4))
			s := must(New(context.Background(), g, o))(t)
			if err := starved(t, s, g, o.X); err != nil {
				t.Error(err)
			}
			if stats := s.Stats(); stats.Refinements < stats.Samples/10 || stats.Precision < 8 {
				t.Errorf("refinement did little of the work: %+v", stats)
			}
		})
	}
}

// thresholds gives, for each construction, the first threshold of its first
// draw, by a formula of its own, and the size of the object just below it.
var thresholds = []struct {
	spec, x   string
	below     int64
	threshold func(x interval.Interval) interval.Interval
}{
	{"T = 1 + Z*T*T", "0.24", 0, func(interval.Interval) interval.Interval { return over(3, n(5)) }},
	{"S = 1 + T; T = Z + T*T", "0.24", 0, func(interval.Interval) interval.Interval { return over(5, n(7)) }},
	{"Seq(Z)", "0.3", 0, func(x interval.Interval) interval.Interval { return n(1).Sub(x, fine) }},
	{"Seq(Z, 2..3)", "0.3", 2, func(x interval.Interval) interval.Interval { return over(1, n(1).Add(x, fine)) }},
	{"labelled Set(Z)", "0.3", 0, func(x interval.Interval) interval.Interval { return x.Neg().Exp(fine) }},
	{"labelled Cycle(Z)", "0.3", 1, func(x interval.Interval) interval.Interval { return x.Quo(x.Neg().Log1p(fine).Neg(), fine) }},
	{"MSet(Z)", "0.3", 0, func(x interval.Interval) interval.Interval { return n(1).Sub(x, fine) }},
	{"MSet(Z, 1..2)", "0.3", 1, func(x interval.Interval) interval.Interval { return over(1, n(1).Add(x, fine)) }},
	{"PSet(Z)", "0.3", 0, func(x interval.Interval) interval.Interval { return over(1, n(1).Add(x, fine)) }},
	{"S = 1 + PSet(Z + Z^2, 2)", "0.3", 0, func(x interval.Interval) interval.Interval { return over(1, n(1).Add(x.Pow(3, fine), fine)) }},
	{"S = 1 + Cycle(Z)", "0.3", 0, func(x interval.Interval) interval.Interval { return n(1).Sub(x, fine) }},
	{"S = 1 + PSet(Seq(Z, 1..), 2)", "0.3", 0, func(x interval.Interval) interval.Interval {
		pairs := x.Pow(3, fine).Quo(n(1).Sub(x, fine).Mul(n(1).Sub(x.Pow(2, fine), fine), fine), fine)
		return over(1, n(1).Add(pairs, fine))
	}},
	{"S = 1 + MSet(Seq(Z, 1..))", "0.01", 0, func(x interval.Interval) interval.Interval {
		inverse := n(1) // of the partitions; the factors left out are within 2^-1300 of 1
		for k := 1; k < 200; k++ {
			inverse = inverse.Mul(n(1).Sub(x.Pow(k, fine), fine), fine)
		}
		return over(1, n(1).Add(over(1, inverse), fine))
	}},
}

const fine = 1200

func n(k int64) interval.Interval                         { return interval.FromInt(k) }
func over(k int64, d interval.Interval) interval.Interval { return n(k).Quo(d, fine) }

// adversarial checks that uniforms which follow a threshold for 1,000 bits give
// the first outcome if they leave it below, and only then.
func adversarial(s *Sampler, threshold *big.Rat, first func(object) bool) error {
	below, above := testkit.Adversary(threshold, 1000)
	for i, digits := range [][]byte{below, above} {
		// Small uniforms follow, for the other draws.
		o, err := draw(s, entropy.FromBytes(append(digits, strings.Repeat("\x12\x03", 4000)...)))
		if err != nil {
			return err
		}
		if first(o) != (i == 0) {
			return fmt.Errorf("a uniform just %s the threshold gave %v", [...]string{"below", "above"}[i], o)
		}
	}
	return nil
}

func TestAdversarial(t *testing.T) {
	for _, c := range thresholds {
		for _, first := range []uint{0, 2} {
			t.Run(fmt.Sprint(c.spec, " from ", first), func(t *testing.T) {
				g := parse(t, c.spec)
				s := must(New(context.Background(), g, Options{X: rat(c.x), First: first}))(t)
				threshold, _ := c.threshold(interval.FromRat(rat(c.x), fine)).Lo().Rat(nil)
				lowest := must(draw(s, entropy.FromBytes(make([]byte, 64))))(t)
				if lowest.size != c.below {
					t.Fatalf("the first outcome has size %d, want %d", lowest.size, c.below)
				}
				if err := adversarial(s, threshold, func(o object) bool { return o == lowest }); err != nil {
					t.Error(err)
				}
				if got := s.Stats().Precision; got < 1000 {
					t.Errorf("the highest precision was %d bits", got)
				}
			})
		}
	}
}

// The two halves of T + T are equal, but no enclosure of them proves it.
func TestDyadicThreshold(t *testing.T) {
	s := must(New(context.Background(), parse(t, "S = T + T; T = 1 + Z*T*T"), Options{X: rat("0.01")}))(t)
	if err := adversarial(s, big.NewRat(1, 2), func(o object) bool { return o.code[0] == 0 }); err != nil {
		t.Error(err)
	}
}

// rounded is the oracle of a sampler that rounds its constants and hopes.
type rounded struct {
	values
	bits uint
}

func (r rounded) Value(ctx context.Context, node grammar.ID, level int, _ uint) (interval.Interval, error) {
	v, err := r.values.Value(ctx, node, level, 80)
	v = v.Round(r.bits)
	return v.Lower().Add(v.Upper(), fine).Scale(-1), err
}

// withValues returns a free sampler that reads other constants than those of s.
func withValues(t *testing.T, s *Sampler, v values) *Sampler {
	p := planner{Options: Options{First: s.first, MaxSize: DefaultMaxSize}}
	other := must(freePlan(context.Background(), p.machine(compile(s.g, noClass), s.X(), v)))(t)
	return &Sampler{g: s.g, x: s.x, log: s.log, usual: &runner{plan: other}}
}

// Each test above must fail on a sampler that decides by midpoints. Packages law
// and buffon have the same controls for one that draws again after refining.
func TestControls(t *testing.T) {
	g := parse(t, "T = 1 + Z*T*T")
	midpoints := func(x string, bits uint) *Sampler {
		s := must(New(context.Background(), g, Options{X: rat(x), First: 2}))(t)
		return withValues(t, s, rounded{must(solve.New(context.Background(), g, s.X(), nil))(t), bits})
	}
	if exhaustive(t, midpoints("0.1", 2), g, rat("0.1"), 18, 0.06) == nil {
		t.Error("the exhaustive test passes midpoints of 2 bits")
	}
	if starved(t, midpoints("0.2", 2), g, rat("0.2")) == nil {
		t.Error("the starved test passes midpoints of 2 bits")
	}
	if adversarial(midpoints("0.24", 53), big.NewRat(3, 5), func(o object) bool { return o.size == 0 }) == nil {
		t.Error("the adversarial test passes midpoints of 53 bits")
	}
}

// given is an oracle for T = 1 + Z*T*T in which a leaf has a given probability.
type given struct {
	values
	g    *grammar.Grammar
	leaf *big.Rat
}

func (v given) Value(_ context.Context, node grammar.ID, _ int, prec uint) (interval.Interval, error) {
	if v.g.Nodes[node].Kind == grammar.Neutral {
		return interval.FromRat(v.leaf, prec), nil
	}
	return interval.FromRat(new(big.Rat).Sub(big.NewRat(1, 1), v.leaf), prec), nil
}

func TestSafetyIntervalsSurviveReplay(t *testing.T) {
	g := parse(t, "T = 1 + Z*T*T")
	s := must(New(context.Background(), g, Options{X: rat("0.24")}))(t)
	run := func(s *Sampler, r *entropy.Recorder) (all string) {
		b := entropy.New(5)
		b.SetRecorder(r)
		for range 40 {
			all += must(draw(s, b))(t).code
		}
		return all
	}
	var r entropy.Recorder
	want := run(s, &r)
	if run(s, nil) != want {
		t.Fatal("recording changes the objects")
	}
	safe := r.List()[0]
	width := new(big.Rat).Sub(safe.Upper, safe.Lower)
	for _, at := range []string{"0.000001", "0.3", "0.7", "0.999999", "-0.01", "1.01"} {
		leaf := new(big.Rat).Add(safe.Lower, new(big.Rat).Mul(width, rat(at)))
		inside := leaf.Cmp(safe.Lower) > 0 && leaf.Cmp(safe.Upper) < 0
		if same := run(withValues(t, s, given{g: g, leaf: leaf}), nil) == want; same != inside {
			t.Errorf("at %s of the interval, the objects are the same: %v", at, same)
		}
	}
}
