package text

import (
	"io"
	"strconv"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/grammar/lexical"
)

// bufferSize is how much text is gathered for one write.
const bufferSize = 1 << 15

// An output gathers the pieces of a text. Tokens are spelled only at the end, since
// each depends on its neighbours.
type output struct {
	w      io.Writer // nil to keep the whole text
	random lexical.Random

	words   []lexical.Word
	text    []byte // after the words
	speller lexical.Speller
}

func (o *output) reset(w io.Writer, r lexical.Random) {
	o.w, o.random, o.words, o.text = w, r, o.words[:0], o.text[:0]
}

func (o *output) literal(text string) { o.text = append(o.text, text...) }

func (o *output) number(n int64) { o.text = strconv.AppendInt(o.text, n, 10) }

// index adds the field of a piece, which is the neutral object number n.
func (o *output) index(p *grammar.Piece, n int) {
	if p.Chars == nil {
		o.number(int64(n))
	} else {
		o.text = p.Chars.Append(o.text, n)
	}
}

// piece adds a piece that refers to no part of the object.
func (o *output) piece(p *grammar.Piece) {
	switch {
	case p.Tokens != nil:
		o.endWord()
		tokens := *p.Tokens
		o.words = append(o.words, lexical.Word{Token: tokens[o.below(len(tokens))]})
	case p.Chars != nil:
		o.text = p.Chars.Append(o.text, o.below(p.Chars.Set.Len()))
	default:
		o.literal(p.Text)
	}
}

func (o *output) below(n int) int {
	if n == 1 {
		return 0
	}
	return int(o.random.Uint64N(uint64(n)))
}

func (o *output) endWord() {
	if len(o.text) > 0 {
		o.words, o.text = append(o.words, lexical.Word{Token: lexical.Silent, Text: string(o.text)}), o.text[:0]
	}
}

// drain writes out the text so far, if there is much and it need not be kept.
func (o *output) drain() error {
	if len(o.text) < bufferSize || o.w == nil {
		return nil
	}
	return o.flush()
}

func (o *output) flush() error {
	_, err := o.w.Write(o.text)
	o.text = o.text[:0]
	return err
}

// finish appends the whole text to dst, and reports whether the tokens have one.
func (o *output) finish(dst []byte, l *lexical.Lexer) ([]byte, bool) {
	if len(o.words) == 0 {
		return append(dst, o.text...), true
	}
	o.endWord()
	return o.speller.Spell(dst, l, o.words, o.random)
}
