package text

import (
	"cmp"
	"encoding/binary"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/view"
)

// A script fills in templates in one pass over the code. That takes a template for
// every record, which shows each field once, in order and plainly, as those made from
// grammars of text do.
type script struct {
	steps   []step  // those of each record in a row, after the one for the root
	options []int32 // the first step of each option of each choice
	stack   []frame
}

// A step writes a piece of a template.
type step struct {
	op    stepOp
	last  bool  // of its record
	to    int32 // the first step of a field; for a choice, where its options start
	piece *grammar.Piece
}

type stepOp uint8

const (
	stepChoice stepOp = iota // a field that the code picks an option of
	stepPiece                // no field
	stepRecord               // a field that is a record
	stepList                 // a field that the code gives the length of
	stepIndex                // a field that is a number
)

// none is the first step of a record that has none.
const none = -1

// A frame is the step to go on from, so many times.
type frame struct{ step, times int32 }

// newScript returns the script of a schema, or nil if it has none.
func newScript(schema *view.Schema) *script {
	s := &script{steps: []step{{last: true}}}
	fields := []*view.Form{schema.Root} // by step
	places := make([]int32, len(schema.Forms))
	for _, f := range schema.Forms {
		places[f.ID] = int32(len(s.steps))
		switch {
		case f.Kind == view.List && f.Kids[0].Kind != view.Index:
			s.steps, fields = append(s.steps, step{}), append(fields, f.Kids[0])
		case f.Kind.IsRecord() && isInOrder(f):
			for i := range f.Text.Pieces {
				p := &f.Text.Pieces[i]
				s.steps, fields = append(s.steps, step{op: stepPiece, piece: p}), append(fields, nil)
				if p.Field > 0 {
					fields[len(fields)-1] = f.Kids[p.Field-1]
				}
			}
		case f.Kind != view.Choice && f.Kind != view.Index, f.Text != nil:
			return nil
		}
		s.steps[len(s.steps)-1].last = true
		if int(places[f.ID]) == len(s.steps) {
			places[f.ID] = none
		}
	}
	for _, f := range schema.Forms {
		if f.Kind == view.Choice {
			places[f.ID] = int32(len(s.options))
			for _, option := range f.Kids {
				s.options = append(s.options, places[option.ID])
			}
		}
	}
	for i, f := range fields {
		if f != nil {
			s.steps[i].link(f, places)
		}
	}
	return s
}

// isInOrder reports whether a record has a template that shows each field once, in
// order and plainly.
func isInOrder(f *view.Form) bool {
	if f.Text == nil {
		return false
	}
	fields := 0
	for _, p := range f.Text.Pieces {
		if p == (grammar.Piece{Text: p.Text}) || p.IsDrawn() {
			continue
		}
		fields++
		if p != (grammar.Piece{Field: fields, Chars: p.Chars}) {
			return false
		}
	}
	return fields == len(f.Kids)
}

// link makes t the step of a field.
func (t *step) link(field *view.Form, places []int32) {
	t.op, t.to = stepRecord, places[field.ID]
	switch {
	case field.Kind == view.Choice && len(field.Kids) == 1:
		t.to = places[field.Kids[0].ID]
	case field.Kind == view.Choice:
		t.op = stepChoice
	case field.Kind == view.List:
		t.op = stepList
	case field.Kind == view.Index:
		t.op = stepIndex
	}
}

func (s *script) run(out *output, code []byte) error {
	number := func() int32 {
		v, width := uint64(code[0]), 1
		if v >= 0x80 {
			v, width = binary.Uvarint(code)
		}
		code = code[width:]
		return int32(v)
	}
	stack := s.stack[:0]
	for at, count := int32(0), 0; ; count++ {
		t := &s.steps[at]
		field := frame{none, 1}
		switch t.op {
		case stepChoice:
			field.step = s.options[t.to+number()]
		case stepPiece:
			out.piece(t.piece)
		case stepRecord:
			field.step = t.to
		case stepList:
			field = frame{t.to, number()}
		case stepIndex:
			out.index(t.piece, int(number()))
		}
		err := out.drain()
		if room.Due(count) {
			err = cmp.Or(err, out.ahead(), room.Ahead(out.ctx, &stack))
		}
		if err != nil {
			return err
		}
		if field.step != none && field.times > 0 {
			if !t.last {
				stack = append(stack, frame{at + 1, 1})
			}
			at = field.step
			if field.times > 1 {
				stack = append(stack, frame{at, field.times - 1})
			}
			continue
		}
		if !t.last {
			at++
			continue
		}
		if len(stack) == 0 {
			s.stack = stack
			return nil
		}
		top := &stack[len(stack)-1]
		at, top.times = top.step, top.times-1
		if top.times == 0 {
			stack = stack[:len(stack)-1]
		}
	}
}
