package cftp

import (
	"fmt"
	"strings"
)

// FieldError is a fault in one part of a model. Models are checked once, on
// their Go values; the reader of model files follows Path to the position.
type FieldError struct {
	Path []string // the keys, and indices from 0, that lead there in a model file
	Err  error    // the cause, then the cure
}

func (e *FieldError) Error() string { return e.Err.Error() }
func (e *FieldError) Unwrap() error { return e.Err }

// Field is the path to a part of a model.
type Field []string

// At returns the field with the given path.
func At(path ...string) Field { return path }

// Errorf returns a [*FieldError] about f.
func (f Field) Errorf(format string, args ...any) error {
	return &FieldError{Path: f, Err: fmt.Errorf(format, args...)}
}

// Clip shortens text that is quoted in a message.
func Clip(text string) string {
	const most = 60
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "…"
}

// Invalid returns the error for a method that does not suit a kind of model.
func Invalid(method, model, valid string) error {
	return fmt.Errorf("the method %q is not valid for %s: use auto, %s", Clip(method), model, valid)
}
