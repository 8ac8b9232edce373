package spec_test

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/list"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/spec"
	"example.com/bgen/spec/count"
)

// listed returns the text of each object of s up to a size, in order and with repeats,
// unless there are over 3000.
func listed(t fataler, s *spec.Spec, size int64) (texts []string, ok bool) {
	t.Helper()
	objects, err := list.New(context.Background(), s, list.Options{Size: boltzmann.Window{Max: size}})
	if err != nil {
		t.Fatalf("%v", err)
	}
	if !objects.Len().IsInt64() || objects.Len().Int64() > 3000 {
		return nil, false
	}
	for o, err := range objects.From(context.Background(), new(big.Int)) {
		text := ""
		if err == nil {
			text, err = o.Text()
		}
		if err != nil {
			t.Fatalf("%v", err)
		}
		texts = append(texts, text)
	}
	slices.Sort(texts)
	return texts, true
}

// checkSentences wants the derivations of up to 4 atoms to give just the texts between the bars.
func checkSentences(t *testing.T, s *spec.Spec, want string) {
	t.Helper()
	if got, _ := listed(t, s, 4); !slices.Equal(got, slices.Sorted(strings.SplitSeq(want, "|"))) {
		t.Errorf("got %q, want %q from\n%v", got, want, s)
	}
	checkRoundTrip(t, s)
}

func checkWarnings(t *testing.T, s *spec.Spec, want ...string) {
	t.Helper()
	if !slices.EqualFunc(s.Warnings(), want, func(w *spec.Error, text string) bool { return strings.Contains(w.Error(), text) }) {
		t.Errorf("the warnings are %v, want %q", s.Warnings(), want)
	}
}

// A model is a random part of a rule, in both notations, with its sentences of up to
// modelSize tokens, given those of the rules.
type model struct {
	antlr, abnf string
	derive      func(rules []language) language
}

type language map[string]bool

const modelSize = 3

// concat leaves at most one $, the end of the text, in a row.
func concat(a, b language) language {
	both := language{}
	for u := range a {
		for v := range b {
			if w := strings.ReplaceAll(u+v, "$$", "$"); len(strings.TrimSuffix(w, "$")) <= modelSize && !strings.Contains(strings.TrimSuffix(w, "$"), "$") {
				both[w] = true
			}
		}
	}
	return both
}

func drawModel(t *rapid.T, tokens string, rules, depth int) model {
	switch op := rapid.IntRange(0, 1+4*min(depth, 1)).Draw(t, "op"); op {
	case 0:
		token := string(rapid.SampledFrom([]rune(tokens)).Draw(t, "token"))
		name := map[string]string{"a": "A", "n": "N", "(": "OPEN", ")": "CLOSE", "$": "EOF"}[token]
		return model{name, `%s"` + token + `"`, func([]language) language { return language{token: true} }}
	case 1:
		r := rapid.IntRange(0, rules-1).Draw(t, "rule")
		return model{fmt.Sprint("r", r), fmt.Sprint("R", r), func(rules []language) language { return rules[r] }}
	case 2, 3:
		a, b := drawModel(t, tokens, rules, depth-1), drawModel(t, tokens, rules, depth-1)
		if op == 2 {
			return model{a.antlr + " " + b.antlr, a.abnf + " " + b.abnf, func(r []language) language { return concat(a.derive(r), b.derive(r)) }}
		}
		return model{"(" + a.antlr + " | " + b.antlr + ")", "(" + a.abnf + " / " + b.abnf + ")", func(r []language) language {
			either := maps.Clone(a.derive(r))
			maps.Copy(either, b.derive(r))
			return either
		}}
	}
	kid := drawModel(t, tokens, rules, depth-1)
	repeats := []struct {
		antlr, abnf string
		min, max    int
	}{{"(%s)?", "[%s]", 0, 1}, {"(%s)*", "*(%s)", 0, 5}, {"(%s)+", "1*(%s)", 1, 5}, {"%s (%[1]s)?", "1*2(%s)", 1, 2}, {"%s %[1]s (%[1]s)?", "2*3(%s)", 2, 3}}
	r := rapid.SampledFrom(repeats).Draw(t, "repeat")
	return model{fmt.Sprintf(r.antlr, kid.antlr), fmt.Sprintf(r.abnf, kid.abnf), func(rules []language) language {
		all, power, once := language{}, language{"": true}, kid.derive(rules)
		for n := 0; n <= r.max; n, power = n+1, concat(power, once) {
			if n >= r.min {
				maps.Copy(all, power)
			}
		}
		return all
	}}
}

// sentences iterates the rules to their least solution.
func sentences(rules []model) language {
	languages := slices.Repeat([]language{{}}, len(rules))
	for changed := true; changed; {
		changed = false
		for i, r := range rules {
			next := r.derive(languages)
			changed, languages[i] = changed || len(next) != len(languages[i]), next
		}
	}
	return languages[0]
}

// modelLexer joins neighbouring tokens N, and gives CLOSE only after an OPEN.
const modelLexer = `A : 'a' ; N : 'n'+ ; OPEN : '(' -> pushMode(IN) ;
mode IN ; CLOSE : ')' -> popMode ; B : 'a' -> type(A) ; AGAIN : '(' -> type(OPEN), pushMode(IN) ;`

func modelLexes(tokens string) bool {
	depth := 0
	for _, c := range tokens {
		depth += map[rune]int{'(': 1, ')': -1}[c]
		if depth < 0 || c == 'n' && depth > 0 {
			return false
		}
	}
	return !strings.Contains(tokens, "nn")
}

// Random rules are full of empty loops, of rules with no sentence, and of tokens in an
// order that the lexer never gives.
func TestRewritingKeepsTheSentences(t *testing.T) {
	runs := regexp.MustCompile("n+")
	testkit.Check(t, 600, func(t *rapid.T) {
		isANTLR, text, tokens := rapid.Bool().Draw(t, "ANTLR"), "; ABNF\n", "a()"
		if isANTLR {
			text, tokens = "grammar G;\n", "aan()$"
		}
		rules := make([]model, rapid.IntRange(1, 3).Draw(t, "rules"))
		for i := range rules {
			if rules[i] = drawModel(t, tokens, len(rules), 3); isANTLR {
				text += fmt.Sprintf("r%d : %s ;\n", i, rules[i].antlr)
			} else {
				text += fmt.Sprintf("r%d = %s\n", i, rules[i].abnf)
			}
		}
		want, got := language{}, language{}
		for w := range sentences(rules) {
			if !isANTLR || modelLexes(w) {
				want[strings.TrimSuffix(w, "$")] = true
			}
		}
		if isANTLR {
			text += modelLexer
		}
		s, err := spec.Parse("f", []byte(text), spec.Start("r0"))
		if err != nil {
			if len(want) > 0 || !strings.Contains(err.Error(), " sentence") {
				t.Fatalf("%s\n%v", text, err)
			}
			return
		}
		texts, few := listed(t, s, modelSize)
		for _, text := range texts {
			got[runs.ReplaceAllString(text, "n")] = true
		}
		if few && !maps.Equal(got, want) {
			t.Fatalf("%s\ngives %v, want %v", text, got, want)
		}
		checkRoundTrip(t, s)
	})
}

func TestEachDerivationThatTheLexerAllowsCountsOnce(t *testing.T) {
	// Words of a and n with no two n together.
	counts, err := count.UpTo(t.Context(), parse(t, "grammar G; s : t* EOF ; t : 'a' | N ; N : 'n'+ ;"), 7)
	if got := fmt.Sprint(counts, err); got != "[1 2 3 5 8 13 21 34] <nil>" {
		t.Errorf("the counts are %s", got)
	}
}
