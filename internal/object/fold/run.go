package fold

import (
	"fmt"
	"reflect"
	"slices"

	"example.com/bgen/internal/object/gotype"
	"example.com/bgen/internal/object/leaf"
	"example.com/bgen/internal/object/view"
)

// A frame is a node whose children are still being made.
type frame struct {
	rule     *rule
	node     int // its row in the leaves
	children int
	first    int // the index of its first child's value
}

// A run is the state of one fold.
type run struct {
	cursor view.Cursor
	leaves leaf.Table
	node   int // the index of the cursor's node, in preorder
	frames []frame
	values []reflect.Value
	keys   []leaf.Choice // of the components of the maps among the frames
}

// Run sets result to the value of the object with the given code and leaves. It
// fails if a constructor does, if a number does not fit the integer type that
// was given for it, or if a map runs out of keys.
func (p *Plan) Run(code []byte, leaves leaf.Table, result reflect.Value) (err error) {
	u := run{leaves: leaves}
	u.cursor.Reset(p.schema, code)
	for r := p.root; u.cursor.Next(); u.node++ {
		if err = u.enter(r); err == nil {
			r, err = u.leave()
		}
		if err != nil {
			return fmt.Errorf("boltzmann: %w", err)
		}
	}
	result.Set(u.values[0])
	return nil
}

// enter starts on the cursor's node.
func (u *run) enter(r *rule) error {
	if n := len(u.frames); n > 0 && u.frames[n-1].rule.key != nil {
		u.keys = append(u.keys, u.leaves[u.node].Key)
	}
	c := &u.cursor
	if r.action == choose {
		r = r.kids[c.Value]
	}
	n := c.Value
	switch r.action {
	case length:
		n = c.Children
		for range n {
			c.Next()
		}
		u.node += n
	case number:
	default:
		u.frames = append(u.frames, frame{r, u.node, c.Children, len(u.values)})
		return nil
	}
	v, err := r.number(n)
	u.values = append(u.values, r.point(v))
	return err
}

// leave makes the value of each node whose children are done, and returns the
// rule for the next node.
func (u *run) leave() (*rule, error) {
	for len(u.frames) > 0 {
		top := u.frames[len(u.frames)-1]
		made := u.values[top.first:]
		if len(made) < top.children {
			return top.rule.kids[len(made)%len(top.rule.kids)], nil
		}
		v, err := u.build(top, made)
		if err != nil {
			return nil, err
		}
		u.values, u.frames = append(u.values[:top.first], top.rule.point(v)), u.frames[:len(u.frames)-1]
	}
	return nil, nil
}

func (u *run) build(f frame, children []reflect.Value) (reflect.Value, error) {
	r := f.rule
	if r.own != nil {
		leaves, err := leaf.Values(r.leaves, u.leaves[f.node].Own)
		if err != nil {
			return reflect.Value{}, err
		}
		for i, place := range r.places {
			children = slices.Insert(children, place, leaves[i])
		}
	}
	switch r.action {
	case call:
		return r.fn(children)
	case fillSlice:
		return makeSlice(r.typ, children), nil
	case fillString:
		return makeString(r.typ, children), nil
	case fillMap:
		if r.key == nil {
			return makeMap(r.typ, children)
		}
		first := len(u.keys) - len(children)
		keys := u.keys[first:]
		u.keys = u.keys[:first]
		return makeKeyed(r.typ, r.key, keys, children)
	case fillTuple:
		v := reflect.New(r.typ).Elem()
		for i, child := range children {
			v.Field(i).Set(child)
		}
		return v, nil
	case optional:
		if len(children) == 0 {
			return reflect.Zero(r.typ), nil
		}
	}
	return children[0], nil
}

// number returns n as a value of the rule's type.
func (r *rule) number(n int) (reflect.Value, error) {
	v := reflect.New(r.typ).Elem()
	switch {
	case r.typ == characterType && n < leaf.Chars:
		v.SetInt(int64(leaf.Char(uint64(n))))
	case r.typ == characterType:
		return v, fmt.Errorf("%s is a character, and there are fewer than %d", r.where, n)
	case v.Kind() == reflect.Bool:
		v.SetBool(n > 0)
	case v.CanInt() && !v.OverflowInt(int64(n)):
		v.SetInt(int64(n))
	case v.CanUint() && !v.OverflowUint(uint64(n)):
		v.SetUint(uint64(n))
	default:
		return v, fmt.Errorf("%s is %v, which cannot hold %d: use a wider type", r.where, r.typ, n)
	}
	return v, nil
}

// point returns v, or a pointer to a copy of it if that is what is wanted.
func (r *rule) point(v reflect.Value) reflect.Value {
	if r.pointer == nil {
		return v
	}
	return gotype.PointerTo(r.pointer, v)
}
