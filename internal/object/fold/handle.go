package fold

import (
	"reflect"
	"sync/atomic"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/leaf"
)

// Handle is the underlying type of the public generator type, whose sampler is
// an S. It lets this module reach the leaves of a value while users cannot.
type Handle[S, T any] struct {
	parts Parts[S, T]
}

// Parts is what a generator is made of.
type Parts[S, T any] struct {
	Sampler *S
	Plan    *Plan
	Direct  *func(*code.Flat) (T, error)    // in place of a plan; a pointer keeps generators comparable
	Known   atomic.Pointer[grammar.Grammar] // the last one found to match the plan
}

// Parts returns the parts behind h.
func (h *Handle[S, T]) Parts() *Parts[S, T] { return &h.parts }

// Value returns the value of an object with the given leaves.
func (p *Parts[S, T]) Value(o *code.Flat, leaves leaf.Table) (value T, err error) {
	if p.Plan == nil {
		return (*p.Direct)(o)
	}
	err = p.Plan.Run(o.Code, leaves, reflect.ValueOf(&value).Elem())
	return value, err
}
