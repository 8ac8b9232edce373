package antlr

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/bgen/internal/base/charset"
	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar/lexical"
)

// implicit starts the name of a rule for a literal that only the parser mentions.
const implicit = "T__"

// A lexerBuilder turns the lexer rules of a file into a definition.
type lexerBuilder struct {
	lexical.Definition
	modes      map[string]int
	ignoreCase bool // in the current rule
	err        error
}

// lexer compiles the lexer of f, whose imports have been merged. It may add to the warnings.
func (f *file) lexer() (*lexical.Lexer, error) {
	b := &lexerBuilder{modes: map[string]int{defaultMode: 0}}
	b.Names = map[string]lexical.Token{}
	rules := f.lexerRules()
	for _, r := range rules {
		if _, ok := b.modes[r.mode]; !ok {
			b.modes[r.mode] = len(b.modes)
		}
	}
	slices.SortStableFunc(rules, func(r, s *rule) int { return b.modes[r.mode] - b.modes[s.mode] })
	for _, r := range rules {
		b.ignoreCase = cmp.Or(r.options["caseInsensitive"], f.options["caseInsensitive"]).text == "true"
		b.add(r)
	}
	if b.err != nil {
		return nil, b.err
	}
	b.Modes, b.Source = len(b.modes), f.lexerSource(rules)
	l, err := lexical.Compile(b.Definition)
	if err == nil && l.Cut {
		f.warnings = append(f.warnings, &source.Error{Pos: f.pos, Msg: "the lexer has too many states to follow them all, so only the shorter texts of its tokens are drawn"})
	}
	return l, err
}

// lexerRules returns a rule for each literal of the parser rules that has none, and
// then the lexer rules.
func (f *file) lexerRules() []*rule {
	var literals, named []*rule
	defined := map[string]bool{}
	for _, r := range f.rules {
		if isToken(r.text) {
			named, defined[r.text], defined[r.literal()] = append(named, r), true, true
		}
	}
	for _, r := range f.rules {
		r.body.walk(func(n *node) {
			if isToken(r.text) || n.op != opLiteral || defined[n.text] {
				return
			}
			defined[n.text] = true
			name := fmt.Sprint(implicit, len(literals))
			for defined[name] {
				name += "_"
			}
			body := &node{op: opBlock, kids: []*node{{op: opSequence, kids: []*node{n}}}}
			literals = append(literals, &rule{word: word{name, n.pos}, mode: defaultMode, body: body, source: name + " : " + n.text + " ;"})
		})
	}
	return append(literals, named...)
}

func (n *node) walk(visit func(*node)) {
	visit(n)
	for _, kid := range n.kids {
		kid.walk(visit)
	}
}

// literal returns the literal that is all of a token's rule, or "". In the parser it
// stands for that token.
func (r *rule) literal() string {
	if alts := r.body.kids; !r.fragment && len(alts) == 1 && len(alts[0].kids) == 1 && alts[0].kids[0].op == opLiteral {
		return alts[0].kids[0].text
	}
	return ""
}

func (f *file) lexerSource(rules []*rule) string {
	var b strings.Builder
	fmt.Fprintf(&b, "lexer grammar %s;\n", f.name)
	if f.options["caseInsensitive"].text == "true" {
		b.WriteString("options { caseInsensitive = true; }\n")
	}
	mode := defaultMode
	for _, r := range rules {
		if r.mode != mode {
			mode = r.mode
			fmt.Fprintf(&b, "mode %s;\n", mode)
		}
		b.WriteString(r.source + "\n")
	}
	return b.String()
}

func (b *lexerBuilder) fail(at source.Pos, format string, args ...any) {
	b.err = cmp.Or(b.err, at.Errorf(format, args...))
}

func (b *lexerBuilder) token(name string) lexical.Token {
	if _, ok := b.Names[name]; !ok {
		b.Names[name], b.Tokens = lexical.Token(len(b.Tokens)), append(b.Tokens, name)
	}
	return b.Names[name]
}

func (b *lexerBuilder) add(r *rule) {
	own := lexical.Silent
	if !r.fragment {
		own = b.token(r.text)
	}
	if _, taken := b.Names[r.literal()]; !taken && r.literal() != "" {
		b.Names[r.literal()] = own
		if strings.HasPrefix(r.text, implicit) {
			b.Tokens[own] = r.literal()
		}
	}
	made := lexical.Rule{Name: r.text, Mode: b.modes[r.mode], Fragment: r.fragment, Pos: r.pos}
	if slices.ContainsFunc(r.body.kids, func(alt *node) bool { return alt.commands != nil }) {
		for _, alt := range r.body.kids {
			made.Alternatives = append(made.Alternatives, b.alternative(alt, own))
		}
	} else {
		made.Alternatives = []lexical.Alternative{b.alternative(r.body, own)}
	}
	b.Rules = append(b.Rules, made)
}

// alternative reads an expression and its commands.
func (b *lexerBuilder) alternative(n *node, own lexical.Token) lexical.Alternative {
	a, hidden := lexical.Alternative{Body: b.expr(n), Token: own}, false
	for _, c := range n.commands {
		switch name, argument := strings.ToLower(c.name.text), c.argument.text; {
		case name == "skip", name == "more":
			a.Token, a.More = lexical.Silent, name == "more"
		case name == "popmode":
			a.Moves = append(a.Moves, lexical.Move{Mode: lexical.Pop})
		case name == "type" && argument != "":
			a.Token, a.More = b.token(argument), false
		case name == "channel" && argument != "":
			hidden = argument != "0" && argument != "DEFAULT_TOKEN_CHANNEL"
		case (name == "mode" || name == "pushmode") && argument != "":
			a.Moves = append(a.Moves, lexical.Move{Mode: b.mode(c.argument), Push: name == "pushmode"})
		default:
			b.fail(c.name.pos, "%s is not a command here; write skip, more, popMode, type(T), channel(C), mode(M) or pushMode(M)", source.Quote(c.name.text))
		}
	}
	if hidden {
		a.Token = lexical.Silent
	}
	return a
}

func (b *lexerBuilder) mode(name word) int {
	mode, ok := b.modes[name.text]
	if !ok && name.text != "0" {
		b.fail(name.pos, "mode %s has no rules; define it", source.Quote(name.text))
	}
	return mode
}

func (b *lexerBuilder) expr(n *node) *lexical.Expr {
	e := &lexical.Expr{Pos: n.pos}
	switch n.op {
	case opName:
		if e.Op, e.Name = lexical.Call, n.text; n.text == endOfFile {
			e.Op = lexical.End
		}
		return e
	case opLiteral:
		e.Op = lexical.Sequence
		for _, r := range n.runes {
			e.Kids = append(e.Kids, &lexical.Expr{Op: lexical.Chars, Chars: b.char(r), Written: string(r), Pos: n.pos})
		}
		return e
	case opSet, opAny, opNot:
		e.Op, e.Chars = lexical.Chars, b.chars(n)
		return e
	case opRepeat:
		e.Op = [...]lexical.Op{lexical.Optional, lexical.Star, lexical.Plus}[strings.IndexByte("?*+", n.text[0])]
		e.Lazy = len(n.text) > 1
	case opSequence:
		e.Op = lexical.Sequence
	case opBlock:
		e.Op = lexical.Choice
	}
	for _, kid := range n.kids {
		e.Kids = append(e.Kids, b.expr(kid))
	}
	return e
}

func (b *lexerBuilder) char(r rune) charset.Set {
	return set{ranges: []charset.Range{{Lo: r, Hi: r}}}.chars(b.ignoreCase)
}

// chars returns the characters of a node that matches just one.
func (b *lexerBuilder) chars(n *node) (chars charset.Set) {
	switch {
	case n.op == opSet:
		return n.set.chars(b.ignoreCase)
	case n.op == opAny:
		return chars.Complement()
	case n.op == opNot:
		return b.chars(n.kids[0]).Complement()
	case n.op == opLiteral && len(n.runes) == 1:
		return b.char(n.runes[0])
	case n.op == opBlock, n.op == opSequence && len(n.kids) == 1:
		var ranges []charset.Range
		for _, kid := range n.kids {
			ranges = append(ranges, b.chars(kid).Ranges()...)
		}
		return charset.Of(ranges...)
	}
	b.fail(n.pos, "~ applies only to single characters, ranges and sets; write these out")
	return chars
}
