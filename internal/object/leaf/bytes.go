package leaf

import (
	"encoding/binary"
	"math"
)

// Decode reads a choice from the start of any data, and returns the rest. Its
// numbers and the lengths of its lists are uvarints, in preorder, and wrap
// around. Where the data end, the choice is the simplest.
func (l *Law) Decode(data []byte) (c Choice, rest []byte) {
	d := decoder(data)
	c = d.choice(&l.layout)
	return c, d
}

// Append adds to data the bytes that decode to the value of c.
func (l *Law) Append(data []byte, c Choice) []byte { return l.encode(data, c) }

func (l *layout) encode(data []byte, c Choice) []byte {
	if l.most > 0 {
		data = binary.AppendUvarint(data, min(c.N, l.most))
	}
	for i := range l.parts {
		data = l.parts[i].encode(data, c.part(i))
	}
	if l.each != nil {
		data = binary.AppendUvarint(data, uint64(l.lengths.of(c)-l.lengths.Least))
		for i := range l.lengths.of(c) {
			data = l.each.encode(data, c.part(i))
		}
	}
	return data
}

// A decoder is the data that are left.
type decoder []byte

func (d *decoder) choice(l *layout) (c Choice) {
	if len(*d) == 0 {
		return c
	}
	if l.most > 0 {
		c.N = d.number(l.most)
	}
	for i := range l.parts {
		c.Parts = append(c.Parts, d.choice(&l.parts[i]))
	}
	if l.each != nil {
		// A few bytes must not ask for a huge list.
		extra := d.number(uint64(l.lengths.Most - l.lengths.Least))
		c.List, c.Parts = true, make([]Choice, l.lengths.Least+min(int(extra), len(*d)+longCollection))
		for i := range c.Parts {
			c.Parts[i] = d.choice(l.each)
		}
	}
	return c
}

// number reads a uvarint, however malformed, modulo most + 1.
func (d *decoder) number(most uint64) (n uint64) {
	for shift := 0; shift < 64 && len(*d) > 0; shift += 7 {
		b := (*d)[0]
		*d = (*d)[1:]
		n |= uint64(b&0x7f) << shift
		if b < 0x80 {
			break
		}
	}
	if most == math.MaxUint64 {
		return n
	}
	return n % (most + 1)
}
