package main

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"testing"
)

func rat(t *testing.T, text string) *big.Rat {
	t.Helper()
	r, isNumber := new(big.Rat).SetString(text)
	if !isNumber {
		t.Fatalf("%q is not a number", text)
	}
	return r
}

// expectEnclosure checks that two decimals hold want, and agree to the digits.
func expectEnclosure(t *testing.T, ends string, want *big.Rat, digits int) {
	t.Helper()
	first, second, _ := strings.Cut(strings.TrimSpace(ends), " ")
	lower, upper := rat(t, first), rat(t, second)
	width := new(big.Rat).Sub(upper, lower)
	if lower.Cmp(want) > 0 || upper.Cmp(want) < 0 || width.Mul(width, rat(t, "1e"+strconv.Itoa(digits))).Cmp(want) > 0 {
		t.Errorf("%.200s does not enclose %v to %d digits", ends, want, digits)
	}
}

func TestOracle(t *testing.T) {
	out := ok(t, "oracle", "--expr", trees, "--x", "0.24", "--digits", "10000")
	expectEnclosure(t, strings.TrimPrefix(out, "T "), big.NewRat(5, 3), 10000)

	// 1 - 4x is a square here, so the value is rational.
	out = ok(t, "oracle", "--expr", trees, "--x", "0.24999999999999999999999999", "--digits", "30")
	expectEnclosure(t, strings.TrimPrefix(out, "T "), rat(t, "10000000000000/5000000000001"), 30)
	ok(t, "oracle", "--expr", trees, "--x", "0.2499999999999999999999999")
	bgen(t, "oracle", "--expr", trees, "--x", "0.26").expect(t, exitUsage, "beyond", "0.25")
}

func TestOracleOfClassesThatTheStartDoesNotUse(t *testing.T) {
	r := bgen(t, "oracle", "--expr", "A = Z + Z; Wild = Seq(Z + Z); None = Z * None; Fine = Seq(Z)", "--x", "0.75")
	r.expect(t, exitSuccess, "warning: Wild diverges", "None")
	got := lines(r.stdout)
	if len(got) != 4 || got[1] != "Wild inf inf" || got[2] != "None 0 0" {
		t.Fatalf("got %q", got)
	}
	expectEnclosure(t, strings.TrimPrefix(got[0], "A "), big.NewRat(3, 2), 20)
	expectEnclosure(t, strings.TrimPrefix(got[3], "Fine "), big.NewRat(4, 1), 20)
}

func TestRadius(t *testing.T) {
	expectEnclosure(t, ok(t, "radius", "--expr", "M = Z + Z*M + Z*M*M", "--digits", "45"), big.NewRat(1, 3), 45)
	expectEnclosure(t, ok(t, "radius", "--expr", "MSet(Seq(Z, 1..))"), big.NewRat(1, 1), 20)
	for _, expr := range []string{"Set(Set(Z, 1..))", "Z + Z^5"} {
		if got := ok(t, "radius", "--expr", expr, "--labelled"); got != "inf\n" {
			t.Errorf("%s has the radius %q", expr, got)
		}
	}
}

func TestCountFromStandardInput(t *testing.T) {
	r := piped(t, "{S = Prod(Z, Set(S))}", "count", "--spec", "-", "--upto", "6")
	if want := (result{stdout: "0 0\n1 1\n2 1\n3 2\n4 4\n5 9\n6 20\n"}); r != want {
		t.Errorf("got %+v", r)
	}
}

func TestWarningsAreFew(t *testing.T) {
	expr := "A = Z"
	for i := range maxWarnings + 5 {
		name := "E" + strconv.Itoa(i)
		expr += "; " + name + " = Z * " + name
	}
	r := bgen(t, "count", "--expr", expr)
	if r.expect(t, exitSuccess, "and 5 more"); len(lines(r.stderr)) != maxWarnings+1 {
		t.Errorf("the warnings are:\n%s", r.stderr)
	}
}

func TestTune(t *testing.T) {
	// Words with a letter a of weight w: the length is geometric of ratio
	// (1 + w)x, and a makes up w/(1 + w) of it.
	path := tempFile(t, "words.yaml", "classes: {W: Seq(L), L: {a: Z, b: Z}}\nfrequencies: {a: 0.75}")
	out := ok(t, "tune", "--spec", path, "--mean", "99")
	want := map[string]float64{"x": 0.99 / 4, "weight a": 3, "mean": 99, "deviation": math.Sqrt(99 * 100)}
	for _, line := range lines(out) {
		cut := strings.LastIndex(line, " ")
		if got, _ := rat(t, line[cut+1:]).Float64(); !(math.Abs(got/want[line[:cut]]-1) < 1e-4) {
			t.Errorf("%s, want %v", line, want[line[:cut]])
		}
	}
	if len(lines(out)) != len(want) {
		t.Errorf("got:\n%s", out)
	}
	drawing, same := strings.CutPrefix(ok(t, "tune", "--spec", path, "--mean", "99", "--plot"), out)
	if rows := len(lines(drawing)); !same || rows < 10 || strings.Count("\n"+drawing, "\n# ") != rows || !strings.Contains(drawing, "██") {
		t.Errorf("the drawing is:\n%s", drawing)
	}
	bgen(t, "radius", "--spec", path).expect(t, exitSuccess, "frequencies play no part")
	bgen(t, "oracle", "--spec", path, "--x", "0.1").expect(t, exitSuccess, "frequencies play no part")
	bgen(t, "tune", "--expr", "MSet(Seq(Z, 1..))", "--mean", "1e15").expect(t, exitSuccess, "the mean is an estimate")
}
