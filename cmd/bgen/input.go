package main

import "example.com/bgen/internal/base/source"

// standardStream is the file name that stands for standard input or output.
const standardStream = "-"

// readFile returns the bytes of a file or of standard input, and its name for messages.
func (a *app) readFile(path string) (name string, data []byte, err error) {
	if path != standardStream {
		data, err = source.ReadFile(path)
		return path, data, usage(err)
	}
	data, err = source.Read("<stdin>", a.stdin)
	return "<stdin>", data, usage(err)
}
