// Package lexical runs a lexer backwards: given tokens, it draws text that the lexer
// splits into just those tokens.
//
// The lexers are ANTLR's. In each mode the longest match wins, and of equally long
// ones the first rule. A match may be a token or be silent, and may change the stack
// of modes. The rules become a nondeterministic automaton (nfa.go), on which texts are
// drawn (draw.go), and a deterministic one (dfa.go), which checks each of them in its
// place (spell.go). order.go tells beforehand which tokens can follow which.
package lexical

import (
	"slices"

	"example.com/bgen/internal/base/charset"
	"example.com/bgen/internal/base/source"
)

// Op says what an expression matches.
type Op uint8

// The operators.
const (
	Chars    Op = iota // one of Expr.Chars
	End                // the end of the text
	Call               // what the rule Expr.Name matches
	Sequence           // each kid in turn
	Choice             // one kid
	Optional           // the kid, or nothing
	Star               // the kid, any number of times
	Plus               // the kid, once or more
)

// Expr is a part of a rule.
type Expr struct {
	Op      Op
	Kids    []*Expr
	Chars   charset.Set
	Written string // the character, if Chars comes from a literal
	Name    string
	Lazy    bool // a repetition that ends as soon as the rule can
	Pos     source.Pos
}

// Token is an index into [Definition.Tokens], or Silent.
type Token int32

// Silent stands for a match that the parser does not see.
const Silent Token = -1

// Pop is the mode of a [Move] that returns to the mode before.
const Pop = -1

// Move changes the mode, and keeps the one that it leaves if Push is set.
type Move struct {
	Mode int
	Push bool
}

// Alternative is an expression, and what a match of it does.
type Alternative struct {
	Body  *Expr
	Token Token
	More  bool // the match is silent because it is the start of the next one
	Moves []Move
}

// Rule is a rule of a lexer. A fragment serves only in other rules.
type Rule struct {
	Name         string
	Mode         int
	Fragment     bool
	Alternatives []Alternative
	Pos          source.Pos
}

// Definition is a lexer as written. It starts in mode 0.
type Definition struct {
	Rules  []Rule
	Modes  int
	Tokens []string         // the name of each token
	Names  map[string]Token // by those names and any others
	Source string           // a lexer grammar that defines the same
}

// Lexer is a compiled lexer. It is safe for concurrent use.
type Lexer struct {
	Definition
	nfa
	dfa
	lexemes []lexeme
	modes   []mode
}

// A lexeme is an alternative of a rule that is not a fragment.
type lexeme struct {
	Alternative
	rule  int
	start int32   // in the nondeterministic automaton
	wins  []int32 // the deterministic states in which it is the match
	plain match   // its text as written, if it is a literal
	cased bool    // that text may be in another case too
}

// A match is text on which a lexeme wins.
type match struct {
	lexeme *lexeme
	text   []byte
	state  int32
}

// A mode lists its lexemes that win on some text.
type mode struct {
	start    int32
	tokens   [][]*lexeme // by token; it may stop short
	silent   []*lexeme
	switches []*lexeme // the silent ones that change the mode
	fillers  []*lexeme // the silent ones that only lengthen the next match
	blank    match     // a space or the like that does nothing, if there is one
}

// Compile builds the automata of a lexer.
func Compile(d Definition) (*Lexer, error) {
	l := &Lexer{Definition: d, modes: make([]mode, d.Modes)}
	for i, r := range d.Rules {
		for _, a := range r.Alternatives {
			if !r.Fragment {
				l.lexemes = append(l.lexemes, lexeme{Alternative: a, rule: i})
			}
		}
	}
	if err := l.buildNFA(); err != nil {
		return nil, err
	}
	l.buildDFA()
	for i := range l.lexemes {
		if x := &l.lexemes[i]; len(x.wins) > 0 {
			l.findPlain(x)
			l.modeOf(x).add(x)
		}
	}
	for i := range l.modes {
		l.findBlank(&l.modes[i])
	}
	return l, nil
}

func (l *Lexer) modeOf(x *lexeme) *mode { return &l.modes[l.Rules[x.rule].Mode] }

// emitting returns the lexemes that give a token.
func (m *mode) emitting(t Token) []*lexeme {
	if int(t) < len(m.tokens) {
		return m.tokens[t]
	}
	return nil
}

func (m *mode) add(x *lexeme) {
	if x.Token != Silent {
		m.tokens = append(m.tokens, make([][]*lexeme, max(int(x.Token)+1-len(m.tokens), 0))...)
		m.tokens[x.Token] = append(m.tokens[x.Token], x)
		return
	}
	m.silent = append(m.silent, x)
	if len(x.Moves) > 0 {
		m.switches = append(m.switches, x)
	} else if x.More {
		m.fillers = append(m.fillers, x)
	}
}

// findPlain keeps the text of a lexeme that is a literal.
func (l *Lexer) findPlain(x *lexeme) {
	var text []byte
	n := &l.nodes[x.start]
	for ; n.op == opChars && n.written != ""; n = &l.nodes[n.next[0]] {
		text = append(text, n.written...)
		x.cased = x.cased || l.sets[n.set].all.Len() > 1
	}
	if m := l.match(l.modeOf(x), text); n.op == opAccept && m.lexeme == x {
		x.plain = m
	}
}

func (l *Lexer) findBlank(in *mode) {
	for _, text := range []string{" ", "\n", "\t"} {
		if m := l.match(in, []byte(text)); m.lexeme != nil && m.lexeme.Token == Silent && !m.lexeme.More && len(m.lexeme.Moves) == 0 {
			in.blank = m
			return
		}
	}
}

// HasText reports whether some text is the token, in some mode.
func (l *Lexer) HasText(t Token) bool {
	return slices.ContainsFunc(l.modes, func(m mode) bool { return len(m.emitting(t)) > 0 })
}
