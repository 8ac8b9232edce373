package main

import (
	"fmt"
	"math"
	"strings"

	"example.com/bgen/boltzmann"
	"example.com/bgen/internal/base/source"
)

// usesValue is the flag --uses, which may be given many times.
type usesValue struct{ into *boltzmann.Uses }

func (f *flagSet) usesVar(into *boltzmann.Uses) {
	f.Var(usesValue{into}, "uses", "keep to the objects with exactly K uses of a class or an alternative, given as `NAME=K`; it may be repeated")
}

func (v usesValue) Set(text string) error {
	cut := strings.LastIndex(text, "=")
	if cut < 1 {
		return fmt.Errorf("%s is not NAME=K; write one such as Leaf=10", source.Quote(text))
	}
	name := strings.TrimSpace(text[:cut])
	k, err := source.ParseInt(strings.TrimSpace(text[cut+1:]), 0, math.MaxInt64)
	switch earlier, twice := (*v.into)[name]; {
	case strings.Contains(name, "=") && strings.Contains(name, ","):
		return fmt.Errorf("%s names several; give --uses once for each", source.Quote(text))
	case err != nil:
		return err
	case twice && earlier != k:
		return fmt.Errorf("%s is given twice, with %d and with %d; keep one", source.Quote(name), earlier, k)
	case *v.into == nil:
		*v.into = boltzmann.Uses{}
	}
	(*v.into)[name] = k
	return nil
}

func (usesValue) String() string { return "" }
func (usesValue) Type() string   { return repeatable }
