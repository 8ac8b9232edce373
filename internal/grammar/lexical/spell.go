package lexical

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"unicode/utf8"

	"example.com/bgen/internal/base/room"
)

// The effort that goes into one list of tokens.
const (
	maxTries    = 12  // at one token, before going back
	maxSetbacks = 127 // times of going back, without getting further than before
	maxSilent   = 16  // silent matches before one token
)

// Word is a token to spell, or with Silent some text to write as it is.
type Word struct {
	Token Token
	Text  string
}

// Speller draws the text of tokens. It keeps its buffers, and is not safe for
// concurrent use. The zero Speller is ready.
//
// The lexer takes the longest match, so a match is safe only if no text after it
// extends it to another. The speller therefore keeps the state of every match so far
// that could still go on, and refuses text that would bring one of them to a match.
// By induction the lexer then finds the very matches that were written.
type Speller struct {
	*Lexer
	random Random
	place
	marks []place // before each word

	// A place owns the end of each of these, so going back only shortens them.
	text    []byte
	rivals  []int32
	frames  []frame
	scratch []byte
}

// A place is the situation between two matches.
type place struct {
	length     int // of the text
	last       int // the length of the last match
	from, upTo int // the states of the matches that could go on, in rivals
	top, used  int // the current mode in frames, and how many of those are in use
}

// A frame is a mode, on top of the frame with the index below, if that is not -1.
type frame struct{ mode, below int }

// Spell appends text that l splits into the words, and reports whether it found any.
func (s *Speller) Spell(ctx context.Context, text []byte, l *Lexer, words []Word, r Random) (_ []byte, found bool, err error) {
	s.Lexer, s.random, s.text, s.frames = l, r, text, append(s.frames[:0], frame{below: -1})
	if err := room.Reserve(ctx, &s.marks, len(words)+1); err != nil {
		return text, false, err
	}
	s.marks = append(s.marks, place{length: len(text), used: 1})
	s.restore(0)
	for step, furthest, setbacks := 0, 0, 0; ; step++ {
		if room.Due(step) {
			if err := cmp.Or(room.Ahead(ctx, &s.text), room.Ahead(ctx, &s.rivals)); err != nil {
				return s.text, false, err
			}
		}
		i := len(s.marks) - 1
		if i > furthest {
			furthest, setbacks = i, 0
		}
		if i == len(words) && s.mayEnd() {
			return s.text, true, nil
		}
		if i < len(words) && s.word(words[i], setbacks > 2) {
			s.marks = append(s.marks, s.place)
			continue
		}
		if setbacks++; setbacks > maxSetbacks {
			return s.text, false, nil
		}
		// Back by 1, 2, 1, 4, 1, 2, 1, 8, ... words: the cause is most often near.
		s.restore(max(i-1<<bits.TrailingZeros(uint(setbacks)), 0))
	}
}

// restore goes back to before word i.
func (s *Speller) restore(i int) {
	s.place, s.marks = s.marks[i], s.marks[:i+1]
	s.text, s.rivals, s.frames = s.text[:s.length], s.rivals[:s.upTo], s.frames[:s.used]
}

func (s *Speller) mode() *mode { return &s.modes[s.frames[s.top].mode] }

// mayEnd reports whether the end of the text changes no match.
func (s *Speller) mayEnd() bool {
	return !slices.ContainsFunc(s.rivals[s.from:], func(rival int32) bool {
		return s.states[rival].atEnd != noMatch && s.states[rival].atEnd != s.states[rival].winner
	})
}

// word writes a word. It tries the plain ways first, unless told to wander.
func (s *Speller) word(w Word, wander bool) bool {
	if w.Token == Silent {
		return s.verbatim([]byte(w.Text))
	}
	for try := range maxTries {
		if s.approach(w.Token, wander || try >= maxTries/4) && s.token(w.Token, try%3 != 2) {
			return true
		}
		s.restore(len(s.marks) - 1)
	}
	return false
}

func (s *Speller) verbatim(text []byte) bool {
	if s.touches(text) {
		s.text = append(s.text, s.mode().blank.text...)
	}
	s.text = append(s.text, text...)
	s.length, s.last, s.from = len(s.text), len(text), s.upTo
	return true
}

// approach writes silent matches until the mode has the token, and if it wanders
// perhaps some more.
func (s *Speller) approach(t Token, wander bool) bool {
	unfinished := false
	for range maxSilent {
		var choices []*lexeme
		switch m := s.mode(); {
		case unfinished && len(m.fillers) > 0 && !once(s.random, oddsOfStop):
			choices = m.fillers
		case wander && len(m.silent) > 0 && once(s.random, 2):
			choices = m.silent
		case len(m.emitting(t)) > 0:
			return true
		case len(m.switches) == 0:
			return false
		default:
			choices = m.switches
		}
		x := pick(s.random, choices)
		if !s.write(s.draw(x, s.random, &s.scratch)) {
			return false
		}
		unfinished = x.More
	}
	return false
}

// token writes a token of the current mode, after a blank if it may and has cause to.
func (s *Speller) token(t Token, spaced bool) bool {
	in := s.mode()
	m := s.draw(pick(s.random, in.emitting(t)), s.random, &s.scratch)
	if spaced && in.blank.lexeme != nil && s.touches(m.text) && !s.write(in.blank) {
		return false
	}
	return s.write(m)
}

// touches reports whether text would run into what is before it: for the lexer, or
// for a reader, who takes a row of letters, digits and quotes for one word unless it
// is made of single characters.
func (s *Speller) touches(text []byte) bool {
	if s.last > 0 && s.last+len(text) > 2 && isWordy(s.text[s.length-1]) && isWordy(text[0]) {
		return true
	}
	for _, rival := range s.rivals[s.from:] {
		if next, _ := s.step(rival, text); next != dead {
			return true
		}
	}
	return false
}

func isWordy(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9' || c == '_' || c == '"' || c == '\'' || c == '`' || c >= utf8.RuneSelf
}

// write adds a match, unless it extends an earlier one or pops the last mode.
func (s *Speller) write(m match) bool {
	for _, rival := range s.rivals[s.from:s.upTo] {
		for rest := m.text; len(rest) > 0 && rival != dead; {
			if rival, rest = s.step(rival, rest); s.matches(rival) {
				return false
			}
		}
		if rival != dead && !slices.Contains(s.rivals[s.upTo:], rival) {
			s.rivals = append(s.rivals, rival)
		}
	}
	s.rivals, s.text = append(s.rivals, m.state), append(s.text, m.text...)
	s.from, s.upTo, s.length, s.last = s.upTo, len(s.rivals), len(s.text), len(m.text)
	for _, move := range m.lexeme.Moves {
		below := s.frames[s.top].below
		switch {
		case move.Mode == Pop && below < 0:
			return false
		case move.Mode == Pop:
			s.top = below
			continue
		case move.Push:
			below = s.top
		}
		s.frames = append(s.frames, frame{move.Mode, below})
		s.top, s.used = s.used, s.used+1
	}
	return true
}
