package boltzmann_test

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/exprtest"
)

func TestParametersOfEveryKind(t *testing.T) {
	const more = "; B = 1 + 1; C = Z * 2"
	deref := func(p *int) string {
		if p == nil {
			return "nil"
		}
		return fmt.Sprint(*p)
	}
	for _, c := range []struct {
		rule     string
		size     int64
		function any
		want     string // matches every value, and each of its groups some
	}{
		{"2 * (Z + Z) * B * Seq(Z, ..1)", 1, func(a, b, c, d bool) string { return fmt.Sprint(a && b && c, d) }, `(true) false|(false) false`},
		{"Seq(Z * 3)", 4, func(s string) string { return s }, `(a)[a-c]{3}|(b)[a-c]{3}|(c)[a-c]{3}`},
		{"Seq(Z)", 4, func(s string) string { return s }, `([a-z]{4})|((?s).{4})`},
		{"Seq(Z)", 2, func(s []uint16) string { return fmt.Sprint(s) }, `\[(0|65535) \d+]|\[\d+ \d+]`},
		{"Seq(Z * 3 * C, 1)", 2, func(m map[int]bool) string { return fmt.Sprint(m) }, `map\[[0-2]:(?:(true)|(false))]`},
		{"Seq(C, ..2)", 2, func(m map[bool]int) string { return fmt.Sprint(m) }, `map\[false:[01] true:(?:(0)|(1))]`},
		{"Z * Seq(2, ..1)", 1, deref, `(nil)|(0)|(1)`},
		{"Z * (1 + B)", 1, deref, `(nil)|(0)|(1)`},
		{"C", 1, deref, `(0)|(1)`},
		{"C * C", 2, func(s string, a int, p *float32, b int, m map[string]bool) string {
			return fmt.Sprint(s == "", a+b, p == nil, len(m) > 1)
		}, `(?:(true)|false) [0-2] (?:(true)|(false)) (?:(true)|false)`},
	} {
		g, err := boltzmann.NewGenerator[string](exprtest.Sampler(t, "A = "+c.rule+more, c.size, c.size), boltzmann.Constructors{"A": c.function})
		want := regexp.MustCompile("^(?:" + c.want + ")$")
		seen := make([]bool, want.NumSubexp()+1)
		for _, value := range first(t, 200, g, err) {
			groups := want.FindStringSubmatch(value)
			if groups == nil {
				t.Fatalf("%s gives %q, want %s", c.rule, value, c.want)
			}
			for i, group := range groups {
				seen[i] = seen[i] || group != ""
			}
		}
		if slices.Contains(seen, false) {
			t.Errorf("%s: the groups of %s that occur are %v", c.rule, c.want, seen[1:])
		}
	}
}

func TestStringsOfConstructedCharacters(t *testing.T) {
	_, got := built[string](t, "classes: {W: Seq(C), C: {E: Z, Byte: Z^9}}", 2, boltzmann.Constructors{
		"E":    func() rune { return 'é' },
		"Byte": func() byte { return 0xff },
	})
	if got != "éé" {
		t.Errorf("got %q", got)
	}
}

func TestNumbersStayUniformBesideLeaves(t *testing.T) {
	g, err := boltzmann.NewGenerator[[2]int](exprtest.Sampler(t, "A = Z * 10", 1, 1), boltzmann.Constructors{
		"A": func(digit, leaf int) [2]int { return [2]int{digit, leaf} },
	})
	digits, zeros := map[int]int{}, 0
	for _, v := range first(t, 2000, g, err) {
		digits[v[0]]++
		if v[1] == 0 {
			zeros++
		}
	}
	if err := testkit.Uniform(digits, 10); err != nil || zeros < 2000/8 || zeros > 2000/4 {
		t.Errorf("%d leaves are 0; digits: %v", zeros, err)
	}
}

func TestConstructorErrors(t *testing.T) {
	s := exprtest.Sampler(t, "A = Z * Seq(Z * 2)", 5, 5)
	g, _ := boltzmann.NewGenerator[int](s, boltzmann.Constructors{"A": func([]int) (int, error) { return 0, io.EOF }})
	if _, err := g.Sample(t.Context(), buffon.NewBits(1)); !errors.Is(err, io.EOF) || !strings.Contains(err.Error(), `"A"`) {
		t.Errorf("got %v", err)
	}
	for want, function := range map[string]any{
		"and of leaves: parameter 2: a chan int cannot be drawn": func([]int, chan int) int { return 0 },
		"parameter 1: boltzmann_test.trie is recursive":          func(trie, []int) int { return 0 },
		"parameter 2: error is an interface":                     func([]int, error) int { return 0 },
		"which has only 2 keys":                                  func(map[bool]int) int { return 0 },
		"exactly one value, and perhaps an error":                func([]int) (int, bool) { return 0, false },
	} {
		if _, err := boltzmann.NewGenerator[int](s, boltzmann.Constructors{"A": function}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
