package entropy

// A Position is a place in a stream, to which a Bits can return.
type Position struct {
	cursor cursor
	offset int64 // in the bytes of a foreign source
}

// Save stores the position in p. It works on every source: the bits of a reader
// or a rand.Source are kept from the first Save until Unmark.
func (b *Bits) Save(p *Position) {
	p.cursor = b.cursor
	if f := b.foreign; f != nil {
		p.offset = f.dropped + int64(f.pos)
		if !f.marked {
			f.mark, f.marked = f.pos, true
		}
	}
}

// Restore moves back or forward to a position that b has saved since its last
// Mark or Unmark. The same bits come again, and are not counted twice.
func (b *Bits) Restore(p *Position) {
	b.cursor = p.cursor
	if f := b.foreign; f != nil {
		f.pos = int(p.offset - f.dropped)
	}
}

// Mark gives up all saved positions and saves this one, for Rewind.
func (b *Bits) Mark() {
	b.Unmark()
	b.Save(&b.mark)
}

// Rewind returns to the mark, which stays.
func (b *Bits) Rewind() { b.Restore(&b.mark) }

// Unmark gives up the mark and all saved positions.
func (b *Bits) Unmark() {
	if f := b.foreign; f != nil {
		f.marked = false
	}
}
