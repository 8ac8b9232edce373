package syntax

import (
	"cmp"
	"slices"
	"strings"
)

// A worksheet is what a pass over Maple's statements finds of combstruct. It runs
// none of them: it only follows grammars, and single numbers and words, through the
// variables that they are assigned to.
type worksheet struct {
	grammars []*mapleGrammar // the different ones, in written order
	spelt    map[string]*mapleGrammar
	named    map[string]*mapleGrammar
	values   map[string]token
	unclosed token // a comment with no end, which hides the rest
	brace    token // the first
	evident  bool  // some grammar is in no other notation
}

// A mapleGrammar is a set of rules in a worksheet.
type mapleGrammar struct {
	offset  int
	classes []string
	uses    []mapleUse
	// nested says that it stands inside a statement, and operand that it is only a
	// part of what the statement computes.
	nested, operand bool
}

// A mapleUse is a grammar in [S, sys, labeled] or in gfsolve(sys, labeled, z). Start or
// labelling may be absent. stray is a token that stands where the list should go on or end.
type mapleUse struct{ start, labelling, stray token }

// survey passes over text, in linear time.
func survey(text string) *worksheet {
	w := &worksheet{spelt: map[string]*mapleGrammar{}, named: map[string]*mapleGrammar{}, values: map[string]token{}}
	l := lexer{text: text, dialect: maple}
	var before [3]token // the latest first
	for t := l.scan(); t.kind != end; t = l.scan() {
		if t.is("{") {
			w.brace = cmp.Or(w.brace, t)
		}
		var g *mapleGrammar
		switch next, _ := l.ahead(); {
		case t.kind == fault && text[t.offset] != '`':
			w.unclosed = t
			return w
		case t.kind == fault: // in prose, or in what Maple printed
			l.offset++
		case t.is("{") && next.isName(), t.isName() && next.is("=") && startsStatement(before[0]):
			g = w.rules(&l, t, before)
		case t.isName() && (next.is(":=") || before[0].isWord("for")):
			w.assign(t.text, l)
		case t.isName():
			g = w.named[t.text]
		}
		if g != nil {
			w.mention(g, before, l)
		}
		before = [3]token{l.last, before[0], before[1]}
	}
	return w
}

// startsStatement reports whether a statement, or its value, starts after t.
func startsStatement(t token) bool { return t.kind == end || t.is(";") || t.is(":") || t.is(":=") }

// assign forgets the value of a variable, and notes the new one if it is a single token.
func (w *worksheet) assign(name string, l lexer) {
	delete(w.named, name)
	delete(w.values, name)
	sign := l.scan()
	if value, after := l.ahead(); sign.is(":=") && startsStatement(after) {
		w.values[name] = value
	}
}

// rules passes the equations that start at first, and returns them if they are a grammar.
func (w *worksheet) rules(l *lexer, first token, before [3]token) *mapleGrammar {
	if _, second := l.ahead(); first.is("{") && !second.is("=") {
		return nil
	}
	g := &mapleGrammar{offset: first.offset, nested: !startsStatement(before[0])}
	var spelling strings.Builder
	var isGrammar, ownWords, infix bool
	for t := first; !t.is("}"); t = l.scan() {
		next, _ := l.ahead()
		if t.isName() && next.is("=") {
			g.classes = append(g.classes, t.text)
		}
		isGrammar = isGrammar || isCombstruct(t, next)
		ownWords = ownWords || isOnlyCombstruct(t, next)
		infix = infix || t.is("+") || t.is("*") || t.is("^") || t.isWord("seq")
		spelling.WriteString(t.text + " ")
		if next.kind == fault || next.is("{") || startsStatement(next) {
			break
		}
	}
	if !isGrammar {
		return nil
	}
	w.evident = w.evident || first.is("{") || ownWords && !infix
	if same := w.spelt[spelling.String()]; same != nil {
		return same
	}
	next, _ := l.ahead()
	g.operand = isSetOperator(before[0]) || isSetOperator(next) || before[0].is(",") && !isStart(before)
	if len(w.grammars) == 0 || first.is("{") { // without braces, later rules belong to the first
		w.grammars, w.spelt[spelling.String()] = append(w.grammars, g), g
	}
	return g
}

// isCombstruct reports whether t is one of combstruct's own words.
func isCombstruct(t, next token) bool {
	_, constructs := constructionKind(t.text)
	_, builtin := builtinKind(t.text)
	return t.kind == word && (builtin || constructs && next.is("(") || isOnlyCombstruct(t, next))
}

// isOnlyCombstruct reports whether t is a word of combstruct that rules lack.
func isOnlyCombstruct(t, next token) bool {
	return (t.isWord("union") || t.isWord("prod")) && next.is("(") ||
		t.kind == word && slices.Contains([]string{"Atom", "Epsilon", "card"}, t.text)
}

func isSetOperator(t token) bool {
	return t.isWord("union") || t.isWord("minus") || t.isWord("intersect")
}

// isStart reports whether the last tokens are "[S," or ":= S,".
func isStart(before [3]token) bool {
	return before[0].is(",") && before[1].isName() && (before[2].is("[") || before[2].is(":="))
}

// mention notes what the tokens round a grammar, or round its name, do with it.
func (w *worksheet) mention(g *mapleGrammar, before [3]token, l lexer) {
	var use mapleUse
	if isStart(before) {
		use.start = before[1]
	}
	next, labelling := l.ahead()
	if value, ok := w.values[labelling.text]; ok {
		labelling.text = value.text
	}
	if next.is(",") && (use.start.isName() || labellingOf(labelling) != Unstated) {
		use.labelling = labelling
	}
	if use.start.isName() && before[2].is("[") && !next.is(",") && !next.is("]") {
		use.stray = next
	}
	switch {
	case use != mapleUse{}:
		g.uses = append(g.uses, use)
	case before[0].is(":="):
		w.named[before[1].text] = g
	}
}

func labellingOf(t token) Labelling {
	switch strings.ToLower(t.text) {
	case "labeled", "labelled":
		return Labelled
	case "", "unlabeled", "unlabelled":
		return Unlabelled
	}
	return Unstated
}

// choose returns the first grammar that a statement uses, or else the first. Those
// that define the class come before the others.
func (w *worksheet) choose(class string) *mapleGrammar {
	rank := func(g *mapleGrammar) (n int) {
		if slices.Contains(g.classes, class) {
			n += 2
		}
		if len(g.uses) > 0 {
			n++
		}
		return n
	}
	return slices.MaxFunc(w.grammars, func(a, b *mapleGrammar) int { return rank(a) - rank(b) })
}

// definitions counts the grammars that define a class.
func (w *worksheet) definitions(class string) (n int) {
	for _, g := range w.grammars {
		if slices.Contains(g.classes, class) {
			n++
		}
	}
	return n
}
