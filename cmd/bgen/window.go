package main

import (
	"fmt"
	"math"
	"strings"

	"example.com/bgen/boltzmann"
	"example.com/bgen/internal/base/source"
)

// parseWindow reads N, A..B, ..B or A.., where an end may be written 1e6.
func parseWindow(text string) (*boltzmann.Window, error) {
	least, most, isRange := strings.Cut(text, "..")
	if !isRange {
		most = least
	}
	if least+most == "" || strings.HasPrefix(most, ".") || !isEnd(least) || !isEnd(most) {
		return nil, fmt.Errorf("%s is not a size; write one number such as 1000, or a range such as 900..1100", source.Quote(text))
	}
	w := &boltzmann.Window{Max: boltzmann.NoMax}
	var err error
	if least != "" {
		w.Min, err = source.ParseInt(least, 0, math.MaxInt64)
	}
	if most != "" && err == nil {
		w.Max, err = source.ParseInt(most, 0, math.MaxInt64)
	}
	if err == nil && w.Min > w.Max {
		err = fmt.Errorf("the range %d..%d is empty; write the smaller end first", w.Min, w.Max)
	}
	return w, err
}

func isEnd(text string) bool {
	_, err := source.ParseRat(text)
	return err == nil || text == ""
}
