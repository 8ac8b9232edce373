package leaf

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"
)

var (
	anyLength = Lengths{Most: MaxLength}
	int64s    = Int(reflect.TypeFor[int64](), math.MinInt64, math.MaxInt64)
	float64s  = Float(reflect.TypeFor[float64](), -math.MaxFloat64, math.MaxFloat64)
	texts     = String(reflect.TypeFor[string](), anyLength)
)

func newBits() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func valueOf[T any](t *testing.T, l *Law, c Choice) T {
	t.Helper()
	v, err := l.Value(c)
	if err != nil {
		t.Fatal(err)
	}
	return v.Interface().(T)
}

func patternOf(t *testing.T, expression string, lengths Lengths) *Law {
	t.Helper()
	l, err := Pattern(reflect.TypeFor[string](), expression, lengths)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// check tries a law on its own choices, on those of other laws and on random bytes.
func check[T any](t *testing.T, l *Law, simplest T, valid func(T) bool) {
	t.Helper()
	if got := valueOf[T](t, l, Choice{}); !reflect.DeepEqual(got, simplest) {
		t.Errorf("the simplest is %#v, want %#v", got, simplest)
	}
	b, data := newBits(), make([]byte, 24)
	for range 300 {
		for i := range data {
			data[i] = byte(b.Uint64())
		}
		decoded, _ := l.Decode(data)
		for _, c := range []Choice{l.Draw(b), decoded, texts.Draw(b), float64s.Draw(b)} {
			if v := valueOf[T](t, l, c); !valid(v) {
				t.Fatalf("%#v is not valid", v)
			}
		}
		c := l.Draw(b)
		back, rest := l.Decode(l.Append(nil, c))
		if got, want := valueOf[T](t, l, back), valueOf[T](t, l, c); !reflect.DeepEqual(got, want) || len(rest) > 0 {
			t.Fatalf("%#v is encoded as %#v, with %v left", want, got, rest)
		}
	}
}

func TestEveryChoiceMakesAValidValue(t *testing.T) {
	int8Type := reflect.TypeFor[int8]()
	check(t, Int(int8Type, -3, 100), 0, func(n int8) bool { return n >= -3 && n <= 100 })
	check(t, Int(int8Type, -128, -7), -7, func(n int8) bool { return n <= -7 })
	check(t, Uint(reflect.TypeFor[uint](), 5, 9), 5, func(n uint) bool { return n >= 5 && n <= 9 })
	check(t, float64s, 0, func(x float64) bool { return !math.IsInf(x, 0) && !math.IsNaN(x) })
	check(t, Float(reflect.TypeFor[float64](), math.Inf(-1), math.Inf(1)), 0, func(x float64) bool { return !math.IsNaN(x) })
	check(t, Float(reflect.TypeFor[float32](), -0.75, -0.25), -0.25, func(x float32) bool { return x >= -0.75 && x <= -0.25 })
	check(t, String(reflect.TypeFor[string](), Lengths{2, 5, true}), "aa", func(s string) bool {
		return utf8.ValidString(s) && len([]rune(s)) >= 2 && len([]rune(s)) <= 5
	})
	keys := Int(int8Type, -2, 2)
	check(t, Map(reflect.TypeFor[map[int8]bool](), keys, Bool(reflect.TypeFor[bool]()), Lengths{3, 5, true}),
		map[int8]bool{0: false, 1: false, 2: false}, func(m map[int8]bool) bool { return len(m) >= 3 })
}

func TestPatternsMatch(t *testing.T) {
	for _, c := range []struct {
		expression string
		lengths    Lengths
		simplest   string
		count      int // 0 if there are many
	}{
		{`[a-z]+@[a-z]+\.(com|org)`, anyLength, "a@a.com", 0},
		{`GET|POST|DELETE`, anyLength, "GET", 3},
		{`(ab)*`, Lengths{3, 7, true}, "abab", 2},
		{`\d{2}|\p{Greek}{3}x?`, Lengths{0, 2, true}, "00", 100},
		{`(?s).*needle.*`, Lengths{8, MaxLength, false}, "aaneedle", 0},
		{`[^\x00-\x{FFFF}]`, anyLength, "\U00010000", 1 << 20},
	} {
		l, whole := patternOf(t, c.expression, c.lengths), regexp.MustCompile(`^(?:`+c.expression+`)$`)
		check(t, l, c.simplest, func(s string) bool {
			return whole.MatchString(s) && len([]rune(s)) >= c.lengths.Least && len([]rune(s)) <= c.lengths.Most
		})
		if count, _ := l.Count(); count != c.count {
			t.Errorf("%s has %d strings, want %d", c.expression, count, c.count)
		}
	}
}

// often checks that each kind of value comes up in at least 1 draw in 200.
func often[T any](t *testing.T, l *Law, kinds map[string]func(T) bool) {
	t.Helper()
	const draws = 10_000
	b, counts := newBits(), map[string]int{}
	for range draws {
		v := valueOf[T](t, l, l.Draw(b))
		for name, is := range kinds {
			if is(v) {
				counts[name]++
			}
		}
	}
	for name := range kinds {
		if counts[name] < draws/200 {
			t.Errorf("%s came up %d times in %d", name, counts[name], draws)
		}
	}
}

func exactly[T comparable](values ...T) map[string]func(T) bool {
	kinds := map[string]func(T) bool{}
	for _, want := range values {
		kinds[fmt.Sprint(want)] = func(v T) bool { return v == want }
	}
	return kinds
}

func TestEdgesAreCommon(t *testing.T) {
	often(t, int64s, exactly[int64](0, 1, -1, 7, math.MinInt64, math.MaxInt64, math.MaxInt64-1))
	often(t, Uint(reflect.TypeFor[uint16](), 10, 5000), exactly[uint16](10, 11, 4999, 5000))
	often(t, float64s, exactly(0, 1, -1, math.MaxFloat64, -math.MaxFloat64, math.SmallestNonzeroFloat64))
	often(t, patternOf(t, `GET|POST|DELETE|`, anyLength), exactly("GET", "POST", "DELETE", ""))
	kinds := map[string]func(string) bool{
		"empty":     func(s string) bool { return s == "" },
		"long":      func(s string) bool { return len([]rune(s)) > 200 },
		"not ASCII": func(s string) bool { return len(s) > len([]rune(s)) },
		"NUL":       func(s string) bool { return strings.Contains(s, "\x00") },
	}
	often(t, texts, kinds)
	often(t, patternOf(t, `.*`, anyLength), kinds)
}

func TestRanksAreABijection(t *testing.T) {
	for rank := range uint64(Chars) {
		if r := Char(rank); !utf8.ValidRune(r) || rankOf(r) != rank {
			t.Fatalf("rank %d is %U, whose rank is %d", rank, r, rankOf(r))
		}
	}
}

// shrinks checks that 20 failing values all shrink to want, in few steps.
func shrinks[T any](t *testing.T, l *Law, want T, maxSteps int, fails func(T) bool) {
	t.Helper()
	b := newBits()
	for range 20 {
		c := l.Draw(b)
		for !fails(valueOf[T](t, l, c)) {
			c = l.Draw(b)
		}
		first, steps := valueOf[T](t, l, c), 0
		for s := Shrink(c); s != nil; steps++ {
			if fails(valueOf[T](t, l, s.Proposal)) {
				c, s = s.Proposal, s.Accept()
			} else {
				s = s.Reject()
			}
		}
		if got := valueOf[T](t, l, c); !reflect.DeepEqual(got, want) || steps > maxSteps {
			t.Fatalf("%#v shrank to %#v in %d steps, want %#v in %d", first, got, steps, want, maxSteps)
		}
	}
}

func TestShrinkingFindsTheLeast(t *testing.T) {
	shrinks(t, int64s, 1000, 25, func(n int64) bool { return n >= 1000 })
	shrinks(t, int64s, 1<<40, 20, func(n int64) bool { return n >= 1<<40 || n <= -1<<40 })
	shrinks(t, int64s, -1234567890123456789, 80, func(n int64) bool { return n <= -1234567890123456789 })
	shrinks(t, int64s, 101, 25, func(n int64) bool { return n > 100 && n%2 == 1 })
	shrinks(t, int64s, math.MinInt64, 5, func(n int64) bool { return n == math.MinInt64 })
	shrinks(t, float64s, 1000, 160, func(x float64) bool { return x >= 1000 })
	shrinks(t, texts, "\u0080", 60, func(s string) bool { return len(s) > len([]rune(s)) })
	shrinks(t, texts, `"`, 60, func(s string) bool { return strings.Contains(s, `"`) })
	shrinks(t, texts, strings.Repeat("a", 100), 30, func(s string) bool { return len([]rune(s)) >= 100 })
	shrinks(t, patternOf(t, `[a-z]+-\d+`, anyLength), "a-000", 100, func(s string) bool { return len(s)-strings.Index(s, "-") > 3 })
}
