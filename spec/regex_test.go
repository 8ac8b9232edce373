package spec_test

import (
	"errors"
	"regexp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/testkit"
	"example.com/bgen/spec"
)

func drawRegex(t *rapid.T, depth int) string {
	kid := func() string { return drawRegex(t, depth-1) }
	switch rapid.IntRange(0, 3*min(depth, 1)).Draw(t, "op") {
	case 0:
		return rapid.SampledFrom([]string{"a", "é", `\n`, `[a\n]`, "(?i:a)", "", "^", "$", "(?m:^)", "(?m:$)", `\b`, `\B`}).Draw(t, "leaf")
	case 1:
		return kid() + kid()
	case 2:
		return "(" + kid() + "|" + kid() + ")"
	}
	return "(" + kid() + ")" + rapid.SampledFrom([]string{"*", "+?", "?", "{2}", "{1,3}"}).Draw(t, "repeat")
}

func TestARegexHasEachStringThatItMatchesOnce(t *testing.T) {
	all := []string{""}
	for i := 0; len([]rune(all[i])) < 4; i++ {
		all = append(all, all[i]+"a", all[i]+"A", all[i]+"é", all[i]+"\n")
	}
	slices.Sort(all)
	testkit.Check(t, 400, func(t *rapid.T) {
		pattern := drawRegex(t, 4)
		whole := regexp.MustCompile(`\A(?:` + pattern + `)\z`)
		var got []string
		if s, err := spec.ParseRegex(pattern); err == nil {
			got, _ = listed(t, s, 4)
			checkRoundTrip(t, s)
		}
		if want := slices.DeleteFunc(slices.Clone(all), func(w string) bool { return !whole.MatchString(w) }); !slices.Equal(got, want) {
			t.Fatalf("%s gives %q, want %q", pattern, got, want)
		}
	})
}

var badRegexes = []refusal{
	{`a(?=b)`, "1:2", "a lookahead"},
	{`é(?<!a)b`, "1:2", "a lookbehind"},
	{`(a)\1`, "1:4", "a backreference"},
	{`(?>a)`, "1:1", "an atomic group"},
	{`a++`, "1:2", "a possessive repetition"},
	{`a{1001}`, "1:2", "counts go up to 1000"},
	{`ab[c`, "1:3", "missing closing ]"},
	{"caf\xe9", "1:4", "invalid UTF-8"},
	{`a^b`, "", "matches no string"},
	{`[\x{D800}-\x{DFFF}]`, "", "matches no string"},
	{`[ab]*a[ab]{15}`, "", "over the limit of 20000 states"},
}

func TestRegexRefusals(t *testing.T) {
	for _, c := range badRegexes {
		_, err := spec.ParseRegex(c.text)
		checkError(t, err, c.at, c.message)
	}
}

func FuzzRegex(f *testing.F) {
	for _, c := range badRegexes {
		f.Add(c.text)
	}
	f.Add(`(?i)^\b[\p{Greek}\]\-^$]+k{2,3}.$`)
	f.Fuzz(func(t *testing.T, pattern string) {
		s, err := spec.ParseRegex(pattern)
		if _, ok := errors.AsType[*spec.Error](err); err != nil && !ok {
			t.Fatalf("the error is %#v", err)
		}
		if err == nil && len(s.Classes()) < 100 {
			checkRoundTrip(t, s)
		}
	})
}
