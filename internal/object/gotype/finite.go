package gotype

import (
	"fmt"
	"slices"
)

// CheckFinite returns an error if some type in t has no finite value, or has
// endlessly many shapes of one size.
func (t *Type) CheckFinite() error {
	all := []*Type{t}
	seen := map[*Type]bool{t: true}
	for i := 0; i < len(all); i++ {
		for _, part := range all[i].Parts {
			if !seen[part] {
				seen[part], all = true, append(all, part)
			}
		}
	}
	if u := onCycle(all, (*Type).hasValue); u != nil {
		return at(u.path, fmt.Errorf("every %v holds another, so none is finite: let a pointer be nil, or add an alternative that is not recursive", u.Go))
	}
	if u := onCycle(all, (*Type).grows); u != nil {
		return at(u.path, fmt.Errorf("a %v can hold another with no struct or element between them, so size cannot bound it: put a struct round it", u.Go))
	}
	return nil
}

// hasValue reports whether t has a finite value, given some types that have.
func (t *Type) hasValue(known func(*Type) bool) bool {
	if t.Kind == Union {
		return slices.ContainsFunc(t.Parts, known)
	}
	return t.Kind == Collection && t.Lengths.Least == 0 || every(t.Parts, known)
}

// grows reports whether every way down from t soon ends or adds to the size,
// given some types from which it does.
func (t *Type) grows(known func(*Type) bool) bool {
	return t.Atom || t.Kind == Collection || every(t.Parts, known)
}

func every(types []*Type, f func(*Type) bool) bool {
	return !slices.ContainsFunc(types, func(t *Type) bool { return !f(t) })
}

// onCycle finds the types that have a property which follows from that of their
// parts. It returns nil if all have, and else one on a cycle of types that lack it.
func onCycle(all []*Type, holds func(*Type, func(*Type) bool) bool) *Type {
	proved := map[*Type]bool{}
	known := func(t *Type) bool { return proved[t] }
	for before := -1; before < len(proved); {
		before = len(proved)
		for _, t := range slices.Backward(all) {
			if !proved[t] && holds(t, known) {
				proved[t] = true
			}
		}
	}
	var t *Type
	met := map[*Type]bool{}
	for next := all; !met[t]; next = t.Parts {
		met[t] = true
		i := slices.IndexFunc(next, func(t *Type) bool { return !proved[t] })
		if i < 0 {
			return nil
		}
		t = next[i]
	}
	return t
}
