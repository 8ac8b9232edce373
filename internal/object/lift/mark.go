package lift

import (
	"bytes"
	"context"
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
func (l *Lifter) Mark(ctx context.Context, o *code.Flat, pick func(n int) int) (bool, error) {
	origin := o.Grammar.Origin
	if err := l.read(ctx, o.Grammar, origin.Bare, o.Code); err != nil {
		return false, err
	}
	l.order(ctx)
	bare, err := l.write(ctx, o.Code[:0])
	if err != nil {
		return false, err
	}
	o.Code = bare
	for range origin.Points {
		o.Code = binary.AppendUvarint(o.Code, uint64(1+pick(int(o.Size))))
	}
	marked, _, err := l.repair(ctx, origin.Shown, o.Code)
	if err != nil {
		return false, err
	}
	l.ignored = origin.Points
	again, _, err := l.repair(ctx, origin.Shown, marked.Code)
	l.ignored = nil
	if err != nil || !bytes.Equal(again.Code, o.Code) {
		return false, err
	}
	o.Grammar, o.Code = origin.Shown, append(o.Code[:0], marked.Code...)
	return true, nil
}
