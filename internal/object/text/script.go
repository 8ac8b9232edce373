package text

import (
	"encoding/binary"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/view"
)

// A script fills in templates in one pass over the code. That takes a template for
// every record, which shows each field once, in order and plainly, as those made from
// grammars of text do.
type script struct {
	root  []step
	steps [][]step // by form: for a record its pieces, and for a list its component
	stack []frame
}

// A step is a piece, with the form of its field if it has one.
type step struct {
	piece *grammar.Piece
	field *view.Form
}

// A frame is some steps to take, so many times.
type frame struct {
	steps []step
	times int
}

// newScript returns the script of a schema, or nil if it has none.
func newScript(schema *view.Schema) *script {
	s := &script{root: []step{{field: schema.Root}}, steps: make([][]step, len(schema.Forms))}
	for _, f := range schema.Forms {
		ok := false
		switch {
		case f.Kind.IsRecord():
			s.steps[f.ID], ok = inOrder(f)
		case f.Kind == view.List:
			s.steps[f.ID], ok = []step{{field: f.Kids[0]}}, f.Kids[0].Kind != view.Index
		case f.Kind == view.Choice, f.Kind == view.Index:
			ok = f.Text == nil
		}
		if !ok {
			return nil
		}
	}
	return s
}

// inOrder returns the steps of a record, and whether they are all that it needs.
func inOrder(f *view.Form) (steps []step, ok bool) {
	if f.Text == nil {
		return nil, false
	}
	fields := 0
	for i := range f.Text.Pieces {
		p := &f.Text.Pieces[i]
		if *p == (grammar.Piece{Text: p.Text}) || p.IsDrawn() {
			steps = append(steps, step{piece: p})
			continue
		}
		fields++
		if *p != (grammar.Piece{Field: fields, Chars: p.Chars}) || fields > len(f.Kids) {
			return nil, false
		}
		steps = append(steps, step{p, f.Kids[fields-1]})
	}
	return steps, fields == len(f.Kids)
}

func (s *script) run(out *output, code []byte) error {
	next := func() int {
		v, n := binary.Uvarint(code)
		code = code[n:]
		return int(v)
	}
	steps, stack := s.root, s.stack[:0]
	for len(steps) > 0 || len(stack) > 0 {
		if err := out.drain(); err != nil {
			return err
		}
		if len(steps) == 0 {
			top := &stack[len(stack)-1]
			steps = top.steps
			if top.times--; top.times == 0 {
				stack = stack[:len(stack)-1]
			}
		}
		piece, f := steps[0].piece, steps[0].field
		switch steps = steps[1:]; {
		case f == nil:
			out.piece(piece)
			continue
		case f.Kind == view.Index && piece.Chars != nil:
			out.text = piece.Chars.Append(out.text, next())
			continue
		case f.Kind == view.Index:
			out.number(int64(next()))
			continue
		case len(steps) > 0:
			stack = append(stack, frame{steps, 1})
		}
		switch {
		case f.Kind == view.List:
			if steps = nil; code[0] == 0 {
				code = code[1:]
			} else {
				stack = append(stack, frame{s.steps[f.ID], next()})
			}
		case f.Kind != view.Choice:
			steps = s.steps[f.ID]
		case len(f.Kids) == 1:
			steps = s.steps[f.Kids[0].ID]
		default:
			steps = s.steps[f.Kids[next()].ID]
		}
	}
	s.stack = stack
	return nil
}
