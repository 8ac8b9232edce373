package spectest

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"

	"example.com/bgen/spec"
)

// Option narrows what Random generates.
type Option int

// The options. With none, specs are labelled or not, and weighted or not.
const (
	Labelled Option = 1 << iota
	Unlabelled
	Unweighted
	// Derived adds Point, Subst, Polygon, Box and Unrooted. The grammar of such a spec
	// is a core, and its objects are those of another: see [grammar.Origin].
	Derived
)

// Random generates valid specs of one to three classes that nest every
// construction, with and without bounds, with recursion, named alternatives,
// weights, parts of size 0 and now and then an empty alternative. Log a spec's
// String to see it.
func Random(opts ...Option) *rapid.Generator[*spec.Spec] {
	text := Text(opts...)
	return rapid.Custom(func(t *rapid.T) *spec.Spec {
		for {
			// Most texts are valid, and so is the one that rapid shrinks towards.
			if s, err := spec.Parse("random", []byte(text.Draw(t, "text"))); err == nil {
				return s
			}
		}
	})
}

// Text generates the YAML behind Random. It is always well formed, but may be
// empty or ill-founded.
func Text(opts ...Option) *rapid.Generator[string] {
	var all Option
	for _, o := range opts {
		all |= o
	}
	return rapid.Custom(func(t *rapid.T) string {
		w := writer{t: t, derived: all&Derived != 0}
		w.labelled = all&Labelled != 0 || all&Unlabelled == 0 && w.pick(3) == 1
		w.classes = 1 + w.pick(3)
		var text strings.Builder
		var names []string
		fmt.Fprintf(&text, "labelled: %t\nclasses:\n", w.labelled)
		for i := range w.classes {
			class := className(i)
			names = append(names, class)
			if w.pick(2) == 0 {
				fmt.Fprintf(&text, "  %s: %q\n", class, w.expr(3, place{}))
				continue
			}
			fmt.Fprintf(&text, "  %s:\n", class)
			for alt := range 2 + w.pick(2) {
				names = append(names, fmt.Sprint(class, alt))
				fmt.Fprintf(&text, "    %s%d: %q\n", class, alt, w.expr(2, place{ground: alt == 0}))
			}
		}
		if all&Unweighted == 0 && w.pick(2) == 1 {
			text.WriteString("weights:\n")
			for i, name := range names {
				if i == len(names)-1 || w.pick(2) == 1 {
					fmt.Fprintf(&text, "  %s: %s\n", name, w.oneOf("2", "1/2", "3/2", "1/3", "5", "7/10"))
				}
			}
		}
		return text.String()
	})
}

func className(i int) string { return string(rune('A' + i)) }

type writer struct {
	t        *rapid.T
	labelled bool
	derived  bool
	classes  int
}

// place says what keeps an expression likely to be valid where it stands.
type place struct {
	solid   bool // no object may have size 0
	guarded bool // every way here has passed an atom
	ground  bool // no class may be named
}

// pick is nearer to uniform than rapid's integers, which favour small values.
func (w *writer) pick(n int) int {
	var bits int
	for range 6 {
		if bits *= 2; rapid.Bool().Draw(w.t, "bit") {
			bits++
		}
	}
	return bits * n / 64
}

func (w *writer) oneOf(choices ...string) string { return choices[w.pick(len(choices))] }

func (w *writer) expr(depth int, at place) string {
	if depth == 0 {
		return w.leaf(at)
	}
	if w.derived && w.pick(5) > 2 {
		return w.construction(depth-1, at)
	}
	switch depth--; w.pick(12) {
	case 0:
		return w.leaf(at)
	case 1, 2, 3:
		first := at
		first.ground = true
		return "(" + w.expr(depth, first) + " + " + w.expr(depth, at) + ")"
	case 4, 5:
		return "Z * " + w.expr(depth, place{guarded: true, ground: at.ground})
	case 6:
		if w.pick(3) == 1 {
			return "(" + w.expr(depth, at) + ")^" + w.oneOf("2", "3")
		}
		return w.expr(depth, at) + " * " + w.expr(depth, place{guarded: at.guarded || at.solid, ground: at.ground})
	default:
		return w.collection(depth, at)
	}
}

func (w *writer) leaf(at place) string {
	switch choice := w.pick(8); {
	case choice < 2 || choice > 3 && at.ground:
		return w.oneOf("Z", "Z", "(Z + Z)", "Z^2", "(Z + Z^2)", "Seq(Z, 1..)")
	case choice < 4 && at.solid:
		return w.oneOf("Z", "2 * Z", "Z^3")
	case choice < 4:
		return w.oneOf("1", "2", "(1 + Z)", "(2 + Z)")
	case at.guarded && (!at.solid || choice > 5), choice == 7:
		return className(w.pick(w.classes))
	default:
		return "Z * " + className(w.pick(w.classes))
	}
}

// construction writes a Point, a Subst, a Box or an Unrooted.
func (w *writer) construction(depth int, at place) string {
	solid := at
	solid.solid = true
	switch choice := w.pick(4); {
	case choice == 0:
		return "Point(" + w.expr(depth, at) + ")"
	case choice == 1:
		return "Subst(" + w.expr(depth, solid) + ", " + w.expr(depth, at) + ")"
	case choice == 2 && w.labelled:
		return "Box(" + w.expr(depth, solid) + ", " + w.expr(depth, place{guarded: true, ground: at.ground}) + ")"
	}
	return "Unrooted(" + w.expr(depth, solid) + w.oneOf("", "", ", ..2", ", 1..3") + ")"
}

func (w *writer) collection(depth int, at place) string {
	kind := w.oneOf("Seq", "MSet", "PSet", "Cycle")
	if w.labelled {
		kind = w.oneOf("Seq", "Set", "Cycle")
	}
	if w.derived && w.pick(3) == 0 {
		kind = "Polygon"
	}
	least := w.pick(4)
	if at.solid || kind == "Cycle" || kind == "Polygon" {
		least = max(least, 1)
	}
	var bound string
	part := place{solid: true, guarded: at.guarded || least > 1, ground: at.ground}
	switch w.pick(4) {
	case 0:
		if at.solid {
			bound = ", 1.."
		}
		part.guarded = at.guarded
	case 1:
		bound = fmt.Sprintf(", %d..", least)
	default:
		bound = fmt.Sprintf(", %d..%d", least, max(least+w.pick(3), 1))
		part.solid = at.solid || w.labelled && kind != "Seq"
	}
	return kind + "(" + w.expr(depth, part) + bound + ")"
}
