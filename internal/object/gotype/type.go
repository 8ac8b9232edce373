// Package gotype reads Go types, with their tags and the user's options, into a
// graph of four constructions. Package derive makes a spec of that graph, and
// [Type.Law] a law of leaves.
package gotype

import (
	"fmt"
	"reflect"

	"example.com/bgen/internal/object/leaf"
)

// Kind says how the values of a type are put together.
type Kind uint8

// The kinds of type.
const (
	Scalar     Kind = iota // a number, a string, or one of some given values
	Record                 // one value of each part: a struct, an array, a pointer that is not nil, a call
	Union                  // a value of any one part: an interface, a pointer
	Collection             // any number of values of one part: a slice, a map
)

// Type is a Go type as narrowed by a tag.
type Type struct {
	Go    reflect.Type
	Kind  Kind
	Parts []*Type
	// Raw says that its values are yet to be adjusted by a function of its own Go type.
	Raw bool

	// Build makes a Record of its parts, and Atom says whether it adds 1 to the size.
	Build func([]reflect.Value) (reflect.Value, error)
	Atom  bool
	// Lengths bounds a Collection, and Key is the law of its keys if it is a map.
	Lengths leaf.Lengths
	Key     *leaf.Law

	law     *leaf.Law // of a Scalar; for the others, once Law has made it
	path    string    // where the type was first met
	reading bool      // its parts are not all known yet
	busy    bool      // Law is working on it
}

// IsNil reports whether t has only its zero value, as the nil of a union has.
func (t *Type) IsNil() bool { return t.Kind == Record && !t.Atom && len(t.Parts) == 0 }

// IsLeaf reports whether t has one shape, of size 0. It needs [Type.CheckFinite] to hold.
func (t *Type) IsLeaf() bool {
	if t.Kind != Record || t.Atom {
		return t.Kind == Scalar
	}
	return len(t.Parts) == 0 || t.Parts[0].IsLeaf() // the parts of an array are all alike
}

// Law returns the law that draws a whole t as a leaf. It fails if t is recursive.
func (t *Type) Law() (*leaf.Law, error) {
	if t.law != nil {
		return t.law, nil
	}
	if t.busy {
		return nil, t.recursive()
	}
	t.busy = true
	defer func() { t.busy = false }()
	parts := make([]*leaf.Law, len(t.Parts))
	for i, part := range t.Parts {
		if part.reading {
			return nil, part.recursive()
		}
		var err error
		if parts[i], err = part.Law(); err != nil {
			return nil, err
		}
	}
	switch {
	case t.Kind == Record:
		t.law = leaf.Record(parts, t.Build)
	case t.Kind == Union:
		t.law = leaf.Union(parts)
	case t.Key != nil:
		t.law = leaf.Map(t.Go, t.Key, parts[0], t.Lengths)
	default:
		t.law = leaf.Slice(t.Go, parts[0], t.Lengths)
	}
	return t.law, nil
}

func (t *Type) recursive() error {
	return fmt.Errorf("%v is recursive, so it cannot be drawn apart from the shape", t.Go)
}
