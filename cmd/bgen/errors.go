package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"

	"example.com/bgen/memory"
)

// The exit statuses. A signal gives 128 plus its number, so 130 for Ctrl-C.
const (
	exitSuccess = 0
	exitFailure = 1
	exitUsage   = 2
	exitSignal  = 128
)

// usageError is a fault in what the user gave: a flag, a file, an x or a size.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// usage marks err, unless it is nil, as the user's.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// interruption is the signal that ended a run.
type interruption syscall.Signal

func (i interruption) Error() string {
	if syscall.Signal(i) == syscall.SIGINT {
		return "interrupted"
	}
	return syscall.Signal(i).String()
}

// outcome returns the exit status for err, and what to tell the user.
func outcome(err error) (status int, message string) {
	// A reader that closes its pipe, as head does, has all that it wants.
	if err == nil || errors.Is(err, syscall.EPIPE) {
		return exitSuccess, ""
	}
	if signal, ok := errors.AsType[interruption](err); ok {
		return exitSignal + int(signal), err.Error()
	}
	if errors.Is(err, memory.ErrLimit) {
		return exitFailure, err.Error() + "; ask for a smaller size, or allow more with --max-memory"
	}
	if _, ok := errors.AsType[usageError](err); ok {
		return exitUsage, err.Error()
	}
	return exitFailure, err.Error()
}

// reason strips from an error of the file system its operation and its path,
// which may be that of a temporary file.
func reason(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}
