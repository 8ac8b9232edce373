package lift

import (
	"bytes"
	"encoding/binary"

	"example.com/bgen/internal/object/code"
)

// Mark replaces an object of [grammar.Origin.Bare], of a size above 0, by a shown one
// with the marks that pick chooses: it must return a uniform number below n. Of the
// choices that give one object, Mark accepts exactly one. Otherwise it reports false.
//
// The canonical form of a marked object depends only on the orbit of its marks. So
// does the result of ordering that form again with no regard to them, which is the
// canonical form of the bare object with marks in the same orbit. Those are accepted.
func (l *Lifter) Mark(o *code.Flat, pick func(n int) int) (bool, error) {
	origin := o.Grammar.Origin
	if err := l.read(o.Grammar, origin.Bare, o.Code); err != nil {
		return false, err
	}
	l.order()
	o.Code = l.write(o.Code[:0])
	for range origin.Points {
		o.Code = binary.AppendUvarint(o.Code, uint64(1+pick(int(o.Size))))
	}
	marked, _ := l.Repair(origin.Shown, o.Code)
	l.ignored = origin.Points
	again, _ := l.Repair(origin.Shown, marked.Code)
	l.ignored = nil
	if !bytes.Equal(again.Code, o.Code) {
		return false, nil
	}
	o.Grammar, o.Code = origin.Shown, append(o.Code[:0], marked.Code...)
	return true, nil
}
