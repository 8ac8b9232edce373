package syntax

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"example.com/bgen/internal/grammar"
)

// Format returns YAML that reads back as g, but for positions, warnings and
// the defaults of an arbogen file.
func Format(g *grammar.Grammar) string {
	g = g.Written()
	f := &formatter{g: g, atom: "Z"}
	if slices.ContainsFunc(g.Classes, func(id grammar.ID) bool { return g.Nodes[id].Name == "Z" }) {
		f.atom = "<z>"
	}
	if g.Labelled || slices.ContainsFunc(g.Nodes, func(n grammar.Node) bool { return n.Kind == grammar.Necklace }) {
		fmt.Fprintf(&f.out, "labelled: %t\n", g.Labelled)
	}
	if g.Start != g.Classes[0] {
		f.entry("", "start", yamlName(g.Nodes[g.Start].Name))
	}
	if g.Defaults.Text {
		f.entry("", "format", "text")
	}
	if g.Defaults.Balance {
		f.entry("", "balance", "true # what has no weight below gets one for the size asked for")
	}
	f.out.WriteString("classes:\n")
	var named []grammar.ID
	for _, class := range g.Classes {
		alts := g.Alternatives(class)
		named = append(append(named, class), alts...)
		if len(alts) == 0 {
			f.rule("  ", class)
			continue
		}
		fmt.Fprintf(&f.out, "  %s:\n", yamlName(g.Nodes[class].Name))
		for _, alt := range alts {
			f.rule("    ", alt)
		}
	}
	names := g.Names()
	section := func(key string, value func(*grammar.Node) string) {
		for _, id := range named {
			if v := value(&g.Nodes[id]); v != "" {
				f.out.WriteString(key)
				f.entry("  ", names.Address(id), v)
				key = ""
			}
		}
	}
	section("weights:\n", func(n *grammar.Node) string { return formatRat(n.Weight) })
	section("frequencies:\n", func(n *grammar.Node) string { return formatRat(n.Frequency) })
	section("text:\n", func(n *grammar.Node) string {
		if n.Text == nil {
			return ""
		}
		return yamlQuote(formatTemplate(n.Text, g.Lexer))
	})
	if g.Lexer != nil {
		f.out.WriteString("lexer: |\n")
		for line := range strings.Lines(g.Lexer.Source) {
			f.out.WriteString("  " + line)
		}
	}
	return f.out.String()
}

type formatter struct {
	g    *grammar.Grammar
	atom string
	out  strings.Builder
}

func (f *formatter) entry(indent, key, value string) {
	fmt.Fprintf(&f.out, "%s%s: %s\n", indent, yamlName(key), value)
}

func (f *formatter) rule(indent string, id grammar.ID) {
	var b strings.Builder
	f.expr(&b, f.g.Nodes[id].Kids[0], loosest)
	text := b.String()
	if strings.Contains(text, "`") {
		text = yamlQuote(text)
	}
	f.entry(indent, f.g.Nodes[id].Name, text)
}

// How tightly each operator binds.
const (
	loosest = iota
	inUnion
	inProduct
	inPower
)

// expr writes a node, in parentheses unless it binds more tightly than outer.
func (f *formatter) expr(b *strings.Builder, id grammar.ID, outer int) {
	n := &f.g.Nodes[id]
	operator := func(binding int, between, after string) {
		if binding <= outer {
			b.WriteByte('(')
			after += ")"
		}
		for i, kid := range n.Kids {
			if i > 0 {
				b.WriteString(between)
			}
			f.expr(b, kid, binding)
		}
		b.WriteString(after)
	}
	switch n.Kind {
	case grammar.Neutral:
		b.WriteString(strconv.Itoa(n.Count))
	case grammar.Atom:
		b.WriteString(f.atom)
	case grammar.Class:
		b.WriteString(formatName(n.Name))
	case grammar.Union:
		operator(inUnion, " + ", "")
	case grammar.Product:
		operator(inProduct, " * ", "")
	case grammar.Power:
		operator(inPower, "", "^"+strconv.Itoa(n.Count))
	case grammar.Point, grammar.Subst, grammar.Box:
		fmt.Fprintf(b, "%v(", n.Kind)
		for i, kid := range n.Kids {
			if i > 0 {
				b.WriteString(", ")
			}
			f.expr(b, kid, loosest)
		}
		b.WriteByte(')')
	case grammar.Alt, grammar.Slot, grammar.Copies, grammar.Quotient, grammar.Unpoint: // written by its class, or never
		panic(n.Kind.Unhandled())
	case grammar.Seq, grammar.Set, grammar.Cycle, grammar.MSet, grammar.PSet, grammar.Necklace, grammar.Polygon, grammar.Unrooted:
		least := 0
		if n.Kind.IsCyclic() {
			least = 1
		}
		fmt.Fprintf(b, "%v(", n.Kind)
		f.expr(b, n.Kids[0], loosest)
		b.WriteString(formatBounds(n, least) + ")")
	}
}

// formatBounds leaves out a lower bound that the construction implies.
func formatBounds(n *grammar.Node, least int) string {
	switch {
	case n.Min == n.Max:
		return fmt.Sprintf(", %d", n.Min)
	case n.Max != grammar.Unbounded && n.Min > least:
		return fmt.Sprintf(", %d..%d", n.Min, n.Max)
	case n.Max != grammar.Unbounded:
		return fmt.Sprintf(", ..%d", n.Max)
	case n.Min > least:
		return fmt.Sprintf(", %d..", n.Min)
	}
	return ""
}

// formatName puts a name in backquotes unless it reads as itself.
func formatName(name string) string {
	l := lexer{text: name}
	if _, builtin := builtinKind(name); !builtin && l.scan() == (token{kind: word, text: name}) {
		return name
	}
	return "`" + strings.ReplaceAll(name, "`", "``") + "`"
}

// yamlName quotes a name unless it is plainly a word.
func yamlName(name string) string {
	for i, r := range name {
		if !unicode.IsLetter(r) && (i == 0 || !isDigit(r) && r != '_' && r != '.') {
			return yamlQuote(name)
		}
	}
	return name
}

// yamlQuote relies on every escape of Go being one of YAML. Go escapes all the
// characters that decoding would change or refuse, but for U+FFFD.
func yamlQuote(text string) string {
	return strings.ReplaceAll(strconv.Quote(text), "\ufffd", `\ufffd`)
}

func formatRat(r *big.Rat) string {
	if r == nil {
		return ""
	}
	return r.RatString()
}
