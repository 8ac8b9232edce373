package main

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

	"example.com/bgen/internal/base/source"
	"github.com/spf13/pflag"
)

// parsedValue is a pflag.Value that stores what a function makes of the text.
type parsedValue[T any] struct {
	into  *T
	parse func(string) (T, error)
}

func (v parsedValue[T]) Set(text string) (err error) {
	*v.into, err = v.parse(text)
	return err
}

// String is empty so that help shows no default but the one in its own words.
func (parsedValue[T]) String() string { return "" }
func (parsedValue[T]) Type() string   { return "VALUE" }

// switchValue is a flag that is given alone or not at all. --labelled=false
// would otherwise look like --unlabelled, and do nothing.
type switchValue struct{ pflag.Value }

func (v switchValue) Set(text string) error {
	if text != "true" {
		return errors.New("it takes no value; give it alone or leave it out")
	}
	return v.Value.Set(text)
}

// valueVar defines a flag. Unless it is given, *into keeps its value.
func valueVar[T any](f *flagSet, into *T, name string, parse func(string) (T, error), help string) {
	f.Var(parsedValue[T]{into, parse}, name, help)
}

// textVar defines a flag that refuses an empty value, which is most often a
// shell variable that was never set.
func (f *flagSet) textVar(into *string, name, help string) {
	valueVar(f, into, name, func(text string) (string, error) {
		if text == "" {
			return "", errors.New("the value is empty")
		}
		return text, nil
	}, help)
}

// intVar defines a flag for a whole number from lo to hi, which may be written 1e6.
func (f *flagSet) intVar(into *int64, name string, lo, hi int64, help string) {
	valueVar(f, into, name, func(text string) (int64, error) { return source.ParseInt(text, lo, hi) }, help)
}

// ratVar defines a flag for an exact number.
func (f *flagSet) ratVar(into **big.Rat, name, help string) {
	valueVar(f, into, name, source.ParseRat, help)
}

// exactText writes r as a decimal if it has one, and otherwise as a fraction.
func exactText(r *big.Rat) string {
	if digits, exact := r.FloatPrec(); exact {
		return r.FloatString(digits)
	}
	return r.RatString()
}

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%s is not a seed; write a whole number from 0 to 2^64 - 1", source.Quote(text))
	}
	return seed, nil
}

// parseDuration reads a bare number as seconds, as timeout(1) does.
func parseDuration(text string) (time.Duration, error) {
	withUnit := text
	if strings.Trim(text, "0123456789.") == "" {
		withUnit += "s"
	}
	d, err := time.ParseDuration(withUnit)
	if err != nil || d <= 0 {
		return 0, fmt.Errorf("%s is not a positive duration; write one such as 500ms, 30s or 1h30m", source.Quote(text))
	}
	return d, nil
}
