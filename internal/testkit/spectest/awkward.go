package spectest

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"example.com/bgen/spec"
)

// Awkward returns the valid spec of a seed, and its YAML. Unlike those of [Random],
// these are meant to be hard to sample: they have up to three classes, every
// construction, bounds up to 40, factors such as Z^7 and 26*Z, and extreme weights.
func Awkward(seed uint64) (*spec.Spec, string) {
	random := rand.New(rand.NewPCG(seed, 0))
	for {
		a := awkward{Rand: random, labelled: random.IntN(3) == 0, classes: 1 + random.IntN(3)}
		text := a.text()
		if s, err := spec.Parse("awkward", []byte(text)); err == nil {
			return s, text
		}
	}
}

type awkward struct {
	*rand.Rand
	labelled bool
	classes  int
}

func (a awkward) oneOf(choices ...string) string { return choices[a.IntN(len(choices))] }

func (a awkward) text() string {
	var text strings.Builder
	fmt.Fprintf(&text, "labelled: %t\nclasses:\n", a.labelled)
	for i := range a.classes {
		fmt.Fprintf(&text, "  %s: %s%s\n", className(i), a.oneOf("", "", "Z + ", "Z + Z*", "1 + Z*"), a.expr(3))
	}
	if a.IntN(3) == 0 {
		fmt.Fprintf(&text, "weights: {%s: %s}\n", className(a.IntN(a.classes)), a.oneOf("3", "1/2", "1000", "1/100", "1e9", "1e-6"))
	}
	return text.String()
}

func (a awkward) expr(depth int) string {
	switch choice := a.IntN(40); {
	case depth == 0 || choice < 8:
		if a.IntN(2) == 0 {
			return className(a.IntN(a.classes))
		}
		return a.oneOf("Z", "Z", "Z", "Z^3", "Z^7", "(26*Z)", "(Z + Z^2)")
	case choice < 15:
		return "(" + a.expr(depth-1) + " + " + a.expr(depth-1) + ")"
	case choice < 23:
		return a.expr(depth-1) + "*" + a.expr(depth-1)
	case choice == 23:
		return a.derived(depth - 1)
	case a.labelled:
		return a.oneOf("Seq", "Set", "Cycle") + "(" + a.expr(depth-1) + a.bounds() + ")"
	}
	return a.oneOf("Seq", "MSet", "PSet", "Cycle") + "(" + a.expr(depth-1) + a.bounds() + ")"
}

func (a awkward) derived(depth int) string {
	switch choice := a.IntN(5); {
	case choice == 0:
		return "Point(" + a.expr(depth) + ")"
	case choice == 1:
		return "Unrooted(" + a.expr(0) + ")"
	case choice == 2:
		return "Subst(" + a.expr(0) + ", " + a.expr(depth) + ")"
	case choice == 3 && a.labelled:
		return "Box(" + a.expr(depth) + ", " + a.expr(depth) + ")"
	}
	return "Polygon(" + a.expr(depth) + a.bounds() + ")"
}

func (a awkward) bounds() string {
	most := []int{5, 5, 40}[a.IntN(3)]
	bound := 1 + a.IntN(most)
	switch a.IntN(8) {
	case 0:
		return fmt.Sprintf(", %d", bound)
	case 1:
		return fmt.Sprintf(", %d..", bound)
	case 2:
		return fmt.Sprintf(", ..%d", bound)
	case 3:
		return fmt.Sprintf(", %d..%d", bound, min(bound+a.IntN(6), 40))
	}
	return ""
}
