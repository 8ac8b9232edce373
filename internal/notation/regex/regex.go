// Package regex turns a regular expression in Go's syntax into the deterministic
// automaton of the strings that it matches whole. Each string then has one path, so
// that drawing paths uniformly draws strings uniformly.
package regex

import (
	"errors"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/bgen/internal/base/automaton"
	"example.com/bgen/internal/base/charset"
	"example.com/bgen/internal/base/source"
)

// MaxStates limits the states of an automaton.
const MaxStates = 20_000

// State is a state of an automaton. Some string leads from it to a final one.
type State struct {
	Final bool
	Edges []Edge // to different states, on disjoint sets
}

// Edge is the characters that lead to a state.
type Edge struct {
	Chars charset.Set
	To    int
}

// Compile returns the states of the automaton, the first being the start. The name
// is for messages.
func Compile(name, pattern string) ([]State, error) {
	at := source.Pos{File: name}
	if len(pattern) > source.MaxFileSize {
		return nil, at.Errorf("the expression is over the limit of %d MiB; check that it is the right text", source.MaxFileSize>>20)
	}
	tree, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		return nil, explain(name, pattern, err)
	}
	prog, err := syntax.Compile(tree.Simplify())
	if err != nil {
		return nil, explain(name, pattern, err)
	}
	t, ok := determinise(prog)
	if !ok {
		return nil, at.Errorf("the automaton of the expression is over the limit of %d states or %d million steps; "+
			"lower its counts, above all one that follows a repetition, as in .*a.{20}", MaxStates, maxSteps/1_000_000)
	}
	if !t.trim() {
		return nil, at.Errorf("the expression matches no string; check its anchors and its classes")
	}
	t.next, t.final = automaton.Minimal(t.next, t.final)
	return t.states(), nil
}

// foreign lists what other dialects have, by how the fragment that Go refuses starts.
var foreign = []struct {
	starts []string
	what   string
}{
	{[]string{"(?=", "(?!"}, "a lookahead"},
	{[]string{"(?<=", "(?<!"}, "a lookbehind"},
	{[]string{`\1`, `\2`, `\3`, `\4`, `\5`, `\6`, `\7`, `\8`, `\9`, `\k`, `\g`, "(?P="}, "a backreference"},
	{[]string{"(?>"}, "an atomic group"},
	{[]string{"(?("}, "a conditional"},
	{[]string{"(?R", "(?0", "(?1", "(?&", "(?P>"}, "recursion"},
	{[]string{"*+", "++", "?+"}, "a possessive repetition"},
	{[]string{`\C`}, "a single byte"},
}

// explain gives an error of Go's parser a place, and names what is not supported.
func explain(name, pattern string, err error) error {
	fault, ok := errors.AsType[*syntax.Error](err)
	if !ok {
		return source.Pos{File: name}.Errorf("%v", err)
	}
	offset := max(strings.Index(pattern, fault.Expr), 0)
	at := source.Locate(name, pattern)(offset)
	for _, f := range foreign {
		found := slices.IndexFunc(f.starts, func(start string) bool { return strings.HasPrefix(pattern[offset:], start) })
		if found >= 0 && fault.Code != syntax.ErrMissingParen {
			return at.Errorf("%s is %s, which Go's regular expressions do not have; write the expression without it", f.starts[found], f.what)
		}
	}
	cure := "the syntax is that of Go's package regexp"
	switch {
	case fault.Code == syntax.ErrInvalidRepeatSize:
		cure = "counts go up to 1000, multiplied where they nest; for longer strings write + and give the size"
	case !utf8.ValidString(pattern):
		cure = `write such a character as \x{E9}`
	}
	return at.Errorf("%s: %s; %s", fault.Code, source.Quote(fault.Expr), cure)
}
