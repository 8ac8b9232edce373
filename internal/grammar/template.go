package grammar

import (
	"unicode/utf8"

	"example.com/bgen/internal/base/charset"
	"example.com/bgen/internal/grammar/lexical"
)

// Template is the text that stands for a class or an alternative.
type Template struct{ Pieces []Piece }

// Piece is literal text, a character, a token, or a reference to a field, to its size
// or to a label.
type Piece struct {
	// Field counts from 1 in [Grammar.Fields]; it is 0 for other pieces.
	Field int
	// Label counts from 1 among the atoms that are factors of the body, and
	// stands for that atom's label; it is 0 for other pieces.
	Label int
	// Size counts as Field does, and stands for the size of that field in decimal;
	// it is 0 for other pieces.
	Size int
	// Text is the literal, or what joins the components of a field.
	Text string
	// Reversed says that the components of a field come last first.
	Reversed bool
	// Chars stands for a character: the one that Field numbers, or else one drawn uniformly.
	Chars *Chars
	// Tokens stands for the text of a token of [Grammar.Lexer], drawn uniformly from these.
	Tokens *[]lexical.Token
}

// IsDrawn reports whether the object leaves the text of p to chance.
func (p Piece) IsDrawn() bool { return p.Tokens != nil || p.Chars != nil && p.Field == 0 }

// Chars is a set of characters, and how they are written.
type Chars struct {
	Set   charset.Set
	Bytes bool // each as one byte, and not in UTF-8
}

// Append appends the character that has n smaller ones.
func (c *Chars) Append(text []byte, n int) []byte {
	if c.Bytes {
		return append(text, byte(c.Set.Nth(n)))
	}
	return utf8.AppendRune(text, c.Set.Nth(n))
}

// Factors returns the factors of the expression at id, with nested products
// and powers written out. A Point has those of its kid, and then itself for the
// mark. Any other node is its own single factor.
func (g *Grammar) Factors(id ID) []ID { return g.appendFactors(nil, id) }

func (g *Grammar) appendFactors(factors []ID, id ID) []ID {
	n := &g.Nodes[id]
	if n.Kind == Point {
		return append(g.appendFactors(factors, n.Kids[0]), id)
	}
	if n.Kind.Operation() != OpProduct && n.Kind != Power {
		return append(factors, id)
	}
	copies := 1
	if n.Kind == Power {
		copies = n.Count
	}
	for range copies {
		for _, kid := range n.Kids {
			factors = g.appendFactors(factors, kid)
		}
	}
	return factors
}

// Fields returns the factors of the expression at id that carry structure:
// all but the atoms and the single neutral object.
func (g *Grammar) Fields(id ID) []ID {
	var fields []ID
	for _, f := range g.Factors(id) {
		if n := &g.Nodes[f]; n.Kind != Atom && (n.Kind != Neutral || n.Count != 1) {
			fields = append(fields, f)
		}
	}
	return fields
}
