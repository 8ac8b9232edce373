// Package source reads the files that users write, and points into them.
package source

import "fmt"

// Pos is a place in a file. Lines and columns count from 1, columns in
// characters; either is 0 where it is not known.
type Pos struct {
	File         string
	Line, Column int
}

// String returns file:line:column, or as much of it as is known.
func (p Pos) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.Column == 0:
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Error is a fault in a user's input. Msg gives the cause and then the cure.
type Error struct {
	Pos Pos
	Msg string
}

func (e *Error) Error() string {
	if at := e.Pos.String(); at != "" {
		return at + ": " + e.Msg
	}
	return e.Msg
}

// Errorf returns an [*Error] at p.
func (p Pos) Errorf(format string, args ...any) error {
	return &Error{Pos: p, Msg: fmt.Sprintf(format, args...)}
}
