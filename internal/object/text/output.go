package text

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strconv"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/grammar/lexical"
)

// bufferSize is how much text is gathered for one write.
const bufferSize = 1 << 15

// An output gathers the pieces of a text. Tokens are spelled only at the end, since
// each depends on its neighbours.
type output struct {
	ctx    context.Context
	w      io.Writer // nil to keep the whole text
	random lexical.Random

	words   []lexical.Word
	text    []byte // after the words
	speller lexical.Speller
}

func (o *output) reset(ctx context.Context, w io.Writer, r lexical.Random) {
	o.ctx, o.w, o.random, o.words, o.text = ctx, w, r, o.words[:0], o.text[:0]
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

// ahead is [room.Ahead] for what o keeps.
func (o *output) ahead() error {
	return cmp.Or(room.Ahead(o.ctx, &o.text), room.Ahead(o.ctx, &o.words))
}

// copy adds a text that is to be written out.
func (o *output) copy(text []byte) error {
	for piece := range slices.Chunk(text, bufferSize) {
		o.text = append(o.text, piece...)
		if err := o.drain(); err != nil {
			return err
		}
	}
	return nil
}

func (o *output) flush() error {
	_, err := o.w.Write(o.text)
	o.text = o.text[:0]
	return err
}

// finish writes the whole text over dst. It fails with ErrNoText if the tokens have none.
func (o *output) finish(dst []byte, l *lexical.Lexer) ([]byte, error) {
	if len(o.words) == 0 {
		dst, o.text = o.text, dst
		return dst, nil
	}
	o.endWord()
	dst, found, err := o.speller.Spell(o.ctx, dst, l, o.words, o.random)
	if err == nil && !found {
		err = ErrNoText
	}
	return dst, err
}
