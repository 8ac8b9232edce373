package view

import (
	"encoding/binary"
	"math/bits"
)

// Lanes says how the next bytes of a code pack into a key, for readers that take
// several decisions in one step of a table.
type Lanes struct {
	Count, Width int    // so many bytes, of so many bits each; 0 if they do not pack
	Spoil        uint64 // the bits that must be clear for the bytes to fit

	keep   uint64 // the other bits of those bytes
	gather uint64 // multiplying by this moves them to the top of the word
	shift  int    // and this brings them down
}

// maxLaneForms is the most forms with a decision for which tables of keys pay. More
// would only miss the cache.
const maxLaneForms = 32

// Lanes chooses the packing for s, in which a collection of up to short components
// fits. Labels would cut every key short.
func (s *Schema) Lanes(short int) Lanes {
	deciding, widest := 0, 1
	for _, f := range s.Forms {
		switch f.Kind {
		case Choice:
			deciding, widest = deciding+1, max(widest, len(f.Kids)-1)
		case List:
			deciding, widest = deciding+1, max(widest, short)
		}
	}
	l := Lanes{Width: bits.Len(uint(widest))}
	if s.Grammar.Labelled || deciding > maxLaneForms || l.Width > 3 {
		return Lanes{}
	}
	l.Count = min(9/l.Width, 8)
	l.shift = 64 - l.Count*l.Width
	for i := range l.Count {
		l.Spoil |= (1<<8 - 1<<l.Width) << (8 * i)
		l.keep |= (1<<l.Width - 1) << (8 * i)
		l.gather |= 1 << (64 - (i+1)*l.Width - 8*i)
	}
	return l
}

// OneLane is the packing whose key is the next byte.
func OneLane() Lanes { return Lanes{Count: 1, Width: 8, keep: 0xff, gather: 1} }

// Keys returns the number of keys.
func (l *Lanes) Keys() int { return 1 << (l.Count * l.Width) }

// Key packs the first bytes of word, the first in the highest bits. In the
// product the copies of the lanes fall on distinct bits, so nothing carries.
func (l *Lanes) Key(word uint64) int { return int(word & l.keep * l.gather >> (l.shift & 63)) }

// Byte returns the byte at index i of those that a key packs.
func (l *Lanes) Byte(key, i int) int { return key >> ((l.Count - 1 - i) * l.Width) & (1<<l.Width - 1) }

// Peek returns eight bytes of code from an offset, with zeros past its end.
func Peek(code []byte, at int) (word uint64) {
	if at+8 <= len(code) {
		return binary.LittleEndian.Uint64(code[at : at+8])
	}
	for i := len(code) - 1; i >= at; i-- {
		word = word<<8 | uint64(code[i])
	}
	return word
}
