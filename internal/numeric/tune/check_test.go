package tune

import (
	"errors"
	"math"
	"math/big"
	"os"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/solve"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

// A journal keeps what the tuner logs.
type journal struct{ strings.Builder }

func (j *journal) logger() *zerolog.Logger { return new(zerolog.New(j).Level(zerolog.TraceLevel)) }
func (j *journal) trials() int             { return strings.Count(j.String(), `"tuning x"`) }
func (j *journal) turnedToOracle() bool {
	return strings.Contains(j.String(), "goes on with certified")
}

// overruled reports whether the oracle refused what float64 had found.
func (j *journal) overruled() bool { return strings.Contains(j.String(), "the oracle disagrees") }

// checkWindow holds a choice for the size n against the oracle: the mean is right,
// and either the biased size is about n, or the radius is near.
func checkWindow(t *testing.T, g *grammar.Grammar, n int64, r Result) {
	t.Helper()
	tuner, _ := newTuner(t.Context(), g, nil)
	measured, err := tuner.remeasure(r)
	if err != nil || math.Abs(measured.Mean-r.Mean) > 0.02*r.Deviation+1e-6 {
		t.Fatalf("size %d: the mean at %s is %v, not %v (%v)", n, brief(r.X), measured.Mean, r.Mean, err)
	}
	want, mean := min(max(float64(n-tuner.least), edge), tuner.span()-edge), r.Mean-float64(tuner.least)
	biased := (r.Deviation*r.Deviation + mean*mean) / (1 + mean)
	if math.Abs(mean-want) <= 0.3*r.Deviation+0.1 || biased >= want && biased <= 4*max(want, 1) {
		return
	}
	further := new(big.Rat).Mul(r.X, new(big.Rat).SetFloat64(1+1/max(want, 4)))
	if converges, _ := solve.Converges(t.Context(), g, further); converges || mean > want {
		t.Errorf("size %d: x = %s gives the mean %v and the deviation %v", n, brief(r.X), r.Mean, r.Deviation)
	}
}

// The search in float64 is right by itself, with no help from the check.
func TestHardWindows(t *testing.T) {
	for text, n := range map[string]int64{
		"E = Z*E*E" + strings.Repeat(" + Z", 300): 21,
		"T = Z" + strings.Repeat(" + Z*T*T", 300): 1001,
		"A = Z + MSet(A, 10)":                     2701,
		"A = Z + Z*MSet(A, 10)":                   9001,
		"A = Z + MSet(A, 21)":                     9001,
		"A = 1 + Z*MSet(A, 9..10)":                10_000,
		"F = T^100; T = 1 + Z*T*T":                100,
		"S = Seq(Z^8*Seq(26*Z))":                  60,

		labelled("Set(U, 50)\n  U: Z*Set(U)"):    100,
		labelled("Set(U, 50000)\n  U: Z*Set(U)"): 100_000,
	} {
		t.Run(text[:min(len(text), 40)], func(t *testing.T) {
			g := spectest.Grammar(t, text)
			var log journal
			r, err := ForWindow(t.Context(), g, n, n, log.logger())
			if err != nil || log.turnedToOracle() {
				t.Fatalf("got %v after:\n%s", err, log.String())
			}
			checkWindow(t, g, n, r)
		})
	}
}

func TestTheOracleOverrules(t *testing.T) {
	tuner, _ := newTuner(t.Context(), spectest.Grammar(t, binary), nil)
	if _, err := tuner.certify(rat("0.2501"), 0, 0); !refused(err) {
		t.Errorf("got %v beyond the radius", err)
	}
	r, err := tuner.certify(rat("0.24"), 2, 30)
	if err != nil {
		t.Fatal(err)
	}
	for claim, right := range map[float64]bool{2: true, 2.000001: true, 2.000003: false, 1.999997: false, 40: false} {
		got, err := tuner.confirm(r, claim)
		if got.Checked != right || errors.Is(err, errImprecise) == right {
			t.Errorf("the mean %v: checked is %v, with %v", claim, got.Checked, err)
		}
	}
	for wall, want := range map[float64]error{0.249: errImprecise, 0.251: nil} {
		if err := tuner.checkWall(r, newLog(math.Log(wall))); !errors.Is(err, want) {
			t.Errorf("a wall at %v: got %v", wall, err)
		}
	}
}

func TestWhatIsChecked(t *testing.T) {
	g := spectest.Grammar(t, partitions)
	for mean, want := range map[string]bool{"1000": true, "1e15": false} {
		if r, err := ForMean(t.Context(), g, rat(mean), nil); err != nil || r.Checked != want || r.System == nil {
			t.Errorf("the mean %s: got %+v, %v", mean, r, err)
		}
	}
	if r, err := AtX(t.Context(), g, rat("1e-400"), nil); err != nil || r.Mean != 0 || r.Checked {
		t.Errorf("a mean that underflows: got %v, %v", r.Mean, err)
	}
	r, err := MeasuredWindow(t.Context(), spectest.Grammar(t, binary), 1e9, 1e9, nil)
	if err != nil || !r.Checked || !near(r.Mean, (1/math.Sqrt(below(4, r.X))-1)/2, Tolerance) {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestGivingUp(t *testing.T) {
	_, err := ForWindow(t.Context(), spectest.Grammar(t, "A = Z + MSet(A, 2000)"), 2000, 2000, nil)
	if !errors.Is(err, solve.ErrLimit) || !strings.Contains(err.Error(), "too much work") {
		t.Errorf("got %v", err)
	}
}

// Nearly every program is empty, and statements and expressions seldom hold each other.
const language = `classes:
  Program: Z^3 * Seq(Z^6 * Block, ..1)
  Block: Z^2 * Seq(Statement)
  Statement: {Call: Z*Expression, If: Z^2*Expression*Block, Loop: Z^3*Block, Break: Z^2}
  Expression: {Name: Z, Sum: 19*Z*Expression*Expression, Minus: 7*Z*Expression, Function: Z^5*Block}
`

func TestFaintSingularity(t *testing.T) {
	var log journal
	r, err := ForMean(t.Context(), spectest.Grammar(t, language), rat("1000"), log.logger())
	if err != nil || !r.Checked || log.trials() > 45 { // bisection takes over 80
		t.Errorf("got %+v, %v after %d trials", r, err, log.trials())
	}
	g := spectest.Grammar(t, language+"frequencies: {Call: 0.01, If: 0.01, Loop: 0.01, Break: 0.01}")
	r, err = ForMean(t.Context(), g, rat("1000"), nil)
	if err != nil {
		t.Fatal(err)
	}
	checkFrequencies(t, g, r, 0)
}

func TestSlowFiles(t *testing.T) {
	for _, name := range []string{"tiling.json", "frequencies.json"} {
		text, err := os.ReadFile(testkit.Shared(t, "data", "slow", name))
		if err != nil {
			t.Fatal(err)
		}
		s, err := spec.Parse(name, text)
		if err != nil {
			t.Fatal(err)
		}
		g := grammar.Of(s)
		r, err := ForMean(t.Context(), g, rat("1000"), nil)
		if err != nil || !r.Checked {
			t.Fatalf("%s: got %+v, %v", name, r, err)
		}
		checkFrequencies(t, g, r, 0)
	}
}
