// Package specerr gives the faults that later stages find in a spec the public
// type of those that its parser finds.
package specerr

import (
	"errors"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/spec"
)

// Public returns a [*spec.Error] if err is a fault with a position, and otherwise err.
func Public(err error) error {
	if at, ok := errors.AsType[*source.Error](err); ok {
		return &spec.Error{File: at.Pos.File, Line: at.Pos.Line, Column: at.Pos.Column, Msg: at.Msg}
	}
	return err
}
