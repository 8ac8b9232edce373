package fold

import (
	"fmt"
	"reflect"

	"example.com/bgen/internal/object/view"
)

// A frame is a node whose children are still being made.
type frame struct {
	rule     *rule
	children int
	first    int // the index of its first child's value
}

// Run sets result to the value of the object with the given code. It fails
// only if a number does not fit the integer type that was given for it.
func (p *Plan) Run(code []byte, result reflect.Value) error {
	var (
		c      view.Cursor
		frames []frame
		values []reflect.Value
	)
	c.Reset(p.schema, code)
	for r := p.root; c.Next(); {
		if r.action == choose {
			r = r.kids[c.Value]
		}
		if r.action == number || r.action == length {
			v, err := r.integer(&c)
			if err != nil {
				return err
			}
			values = append(values, v)
		} else {
			frames = append(frames, frame{r, c.Children, len(values)})
		}
		for len(frames) > 0 {
			top := frames[len(frames)-1]
			made := values[top.first:]
			if len(made) < top.children {
				r = top.rule.kids[len(made)%len(top.rule.kids)]
				break
			}
			values, frames = append(values[:top.first], top.rule.build(made)), frames[:len(frames)-1]
		}
	}
	result.Set(values[0])
	return nil
}

// integer makes the value of the node at c, and moves c past its children.
func (r *rule) integer(c *view.Cursor) (reflect.Value, error) {
	n := c.Value
	if r.action == length {
		n = c.Children
		for range n {
			c.Next()
		}
	}
	v := reflect.New(r.typ).Elem()
	switch {
	case v.CanInt() && !v.OverflowInt(int64(n)):
		v.SetInt(int64(n))
	case v.CanUint() && !v.OverflowUint(uint64(n)):
		v.SetUint(uint64(n))
	default:
		return v, fmt.Errorf("boltzmann: %s is %v, which cannot hold %d: use a wider type", r.where, r.typ, n)
	}
	return v, nil
}

func (r *rule) build(children []reflect.Value) reflect.Value {
	switch r.action {
	case call:
		return r.fn(children)
	case fillSlice:
		v := reflect.MakeSlice(r.typ, len(children), len(children))
		for i, child := range children {
			v.Index(i).Set(child)
		}
		return v
	case fillTuple:
		v := reflect.New(r.typ).Elem()
		for i, child := range children {
			v.Field(i).Set(child)
		}
		return v
	}
	return children[0]
}
