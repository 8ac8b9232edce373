package antlr

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/notation/ebnf"
)

// A file is a grammar file as written.
type file struct {
	kind, name string // kind is "lexer", "parser" or ""
	pos        source.Pos
	options    map[string]word
	imports    []word
	rules      []*rule
	warnings   []*source.Error
	code       source.Pos // of the first action or predicate in a rule
}

// A word is a name, a number or a literal, as written.
type word struct {
	text string
	pos  source.Pos
}

type rule struct {
	word
	fragment bool
	mode     string
	options  map[string]word
	body     *node
	source   string // a lexer rule on one line, without its comments and code
}

type nodeOp uint8

const (
	opName     nodeOp = iota // a rule or a token
	opLiteral                // 'abc'
	opSet                    // [a-z] or 'a'..'z'
	opAny                    // .
	opNot                    // ~kid
	opRepeat                 // the kid, and in text ?, * or +, and then ? if it is lazy
	opSequence               // an alternative; text is its label
	opBlock                  // alternatives
)

type node struct {
	op nodeOp
	word
	kids     []*node
	runes    []rune // of a literal
	set      set
	commands []command
}

type command struct{ name, argument word }

const defaultMode = "DEFAULT_MODE"

type parser struct {
	scanner
	*file
}

func parse(text string, locate source.Locator) (*file, error) {
	p := &parser{scanner{Scanner: ebnf.NewScanner(text, locate)}, &file{options: map[string]word{}}}
	p.skipBlanks()
	p.header()
	for mode := defaultMode; p.Rest != ""; {
		switch {
		case p.prequel():
		case p.isAhead("mode") && p.kind != "parser":
			p.accept("mode")
			mode = p.identifier("the name of a mode").text
			p.expect(";")
		default:
			p.rules = append(p.rules, p.rule(mode))
		}
	}
	return p.file, p.Err
}

func (p *parser) header() {
	p.pos = p.Pos()
	for _, kind := range []string{"lexer", "parser"} {
		if p.kind == "" && p.accept(kind) {
			p.kind = kind
		}
	}
	p.expect("grammar")
	p.name = p.identifier("the name of the grammar").text
	p.expect(";")
}

// prequel reads one of the statements that are not rules, if there is one.
func (p *parser) prequel() bool {
	switch {
	case p.readOptions(p.options), p.namedAction():
	case p.accept("import"):
		for more := true; more; more = p.accept(",") {
			name := p.identifier("the name of a grammar")
			if p.accept("=") {
				name = p.identifier("the name of a grammar")
			}
			p.imports = append(p.imports, name)
		}
		p.expect(";")
	case p.acceptBlock("tokens"), p.acceptBlock("channels"):
		for p.Err == nil && !p.accept("}") {
			p.identifier(`a name or "}"`)
			p.accept(",")
		}
	default:
		return false
	}
	return true
}

func (p *parser) readOptions(options map[string]word) bool {
	if !p.acceptBlock("options") {
		return false
	}
	for p.Err == nil && !p.accept("}") {
		key := p.identifier(`an option or "}"`).text
		p.expect("=")
		switch {
		case p.skipNested('{', '}'):
			p.echo = append(p.echo, "{}")
		case p.starts("'"):
			options[key] = p.literal().word
		default:
			for more := true; more; more = p.accept(".") {
				options[key] = p.identifier("a value")
			}
		}
		p.expect(";")
	}
	return true
}

// namedAction passes @name {…} or @scope::name {…}.
func (p *parser) namedAction() bool {
	echoed := len(p.echo)
	if !p.accept("@") {
		return false
	}
	for more := true; more; more = p.accept("::") {
		p.identifier("the name of an action")
	}
	if !p.skipNested('{', '}') {
		p.Unexpected("an action in braces")
	}
	p.echo = p.echo[:echoed]
	return true
}

func isToken(name string) bool {
	first, _ := utf8.DecodeRuneInString(name)
	return unicode.IsUpper(first)
}

func (p *parser) rule(mode string) *rule {
	r := &rule{mode: mode, options: map[string]word{}}
	p.echo = p.echo[:0]
	for p.accept("public") || p.accept("private") || p.accept("protected") {
		p.echo = p.echo[:0]
	}
	r.fragment = p.accept("fragment")
	r.word = p.identifier("a rule")
	p.inLexer = isToken(r.text)
	for p.Err == nil && !p.accept(":") {
		switch {
		case p.readOptions(r.options), p.namedAction(), p.skipNested('[', ']'), p.accept("returns"), p.accept("locals"):
		case p.accept("throws"):
			for more := true; more; more = p.accept(",") || p.accept(".") {
				p.identifier("the name of an exception")
			}
		default:
			p.Unexpected(`":" after the name of the rule`)
		}
	}
	r.body = p.alternatives()
	if p.starts(":") {
		p.Fail(p.Pos(), `rule %s runs into the next one; end it with ";"`, r.text)
	}
	p.expect(";")
	r.source = strings.Join(p.echo, " ")
	for p.accept("catch") || p.accept("finally") {
		p.skipNested('[', ']')
		p.skipNested('{', '}')
	}
	return r
}

func (p *parser) alternatives() *node {
	block := &node{op: opBlock, word: word{pos: p.Pos()}}
	for more := true; more; more = p.accept("|") {
		block.kids = append(block.kids, p.alternative())
	}
	return block
}

func (p *parser) alternative() *node {
	n := &node{op: opSequence, word: word{pos: p.Pos()}}
	for p.Rest != "" && !strings.ContainsRune("|);:#-", rune(p.Rest[0])) {
		if !p.skipNested('<', '>') && !p.action() {
			n.kids = append(n.kids, p.element())
		}
	}
	if p.accept("#") {
		n.text = p.identifier("a label").text
	}
	for more := p.inLexer && p.accept("->"); more; more = p.accept(",") {
		c := command{name: p.identifier("a command")}
		if p.accept("(") {
			c.argument = p.identifier("a name or a number")
			p.expect(")")
		}
		n.commands = append(n.commands, c)
	}
	return n
}

// action passes an action or a predicate.
func (p *parser) action() bool {
	at := p.Pos()
	if !p.skipNested('{', '}') {
		return false
	}
	if p.code.Line == 0 {
		p.code = at
	}
	if p.starts("?") {
		p.Take(1)
		p.skipBlanks()
	}
	return true
}

func (p *parser) element() *node {
	n := p.atom()
	if n.op == opName && (p.accept("=") || p.accept("+=")) {
		n = p.atom()
	}
	for _, suffix := range []string{"?", "*", "+"} {
		if p.accept(suffix) {
			if p.accept("?") {
				suffix += "?"
			}
			return &node{op: opRepeat, word: word{suffix, n.pos}, kids: []*node{n}}
		}
	}
	return n
}

func (p *parser) atom() *node {
	n := &node{word: word{pos: p.Pos()}}
	switch {
	case p.accept("("):
		p.Nested(func() { n.op, n.kids = opBlock, p.block().kids })
	case p.accept("~"):
		p.Nested(func() { n.op, n.kids = opNot, []*node{p.atom()} })
	case p.accept("."):
		n.op = opAny
	case p.starts("'"):
		n = p.literalOrRange()
	case p.starts("[") && p.inLexer:
		n.op, n.set = opSet, p.bracketed()
	default:
		n.word = p.identifier(`a name, a literal, "(", "|" or ";"`)
		if !p.inLexer && !isToken(n.text) {
			p.skipNested('[', ']')
		}
	}
	p.skipNested('<', '>')
	return n
}

// block reads what follows an opening parenthesis.
func (p *parser) block() *node {
	for p.readOptions(map[string]word{}) || p.namedAction() {
		continue
	}
	p.accept(":")
	n := p.alternatives()
	p.expect(")")
	return n
}
