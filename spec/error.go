package spec

import (
	"errors"

	"example.com/bgen/internal/base/source"
)

// Error is a fault in a spec, or a warning about one.
type Error struct {
	// File is the name given to [Parse] or [Load], or "expr" for [ParseExpr].
	// For a [Builder] it is the Go file that made the faulty call.
	File string
	// Line and Column count from 1, columns in characters. Either is 0 where
	// it is not known.
	Line, Column int
	// Msg gives the cause and then the cure.
	Msg string
}

// Error returns "file:line:column: message".
func (e *Error) Error() string {
	if e == nil {
		return "<nil>"
	}
	inner := source.Error{Pos: source.Pos{File: e.File, Line: e.Line, Column: e.Column}, Msg: e.Msg}
	return inner.Error()
}

func newError(e *source.Error) *Error {
	return &Error{File: e.Pos.File, Line: e.Pos.Line, Column: e.Pos.Column, Msg: e.Msg}
}

// public replaces the internal type of a fault with the one that users can name.
func public(err error) error {
	if e, ok := errors.AsType[*source.Error](err); ok {
		return newError(e)
	}
	return err
}
