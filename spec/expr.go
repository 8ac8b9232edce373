package spec

import (
	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/notation/syntax"
)

// Expr describes a class to a [Builder]. It never changes, so one value may be
// used many times. A fault in it, such as a negative bound or the zero Expr,
// is reported by [Builder.Build].
type Expr struct{ e *syntax.Expr }

// Atom is the class of one object of size 1, written Z.
func Atom() Expr { return Expr{&syntax.Expr{Kind: grammar.Atom}} }

// Neutral is the class of n distinct objects of size 0, written as the number n.
func Neutral(n int) Expr { return Expr{&syntax.Expr{Kind: grammar.Neutral, Count: n}} }

// Ref is the named class, which may be defined before or after its use.
func Ref(class string) Expr {
	return Expr{&syntax.Expr{Kind: grammar.Class, Name: source.Compose(class)}}
}

// Union is the disjoint union of one or more terms.
func Union(terms ...Expr) Expr { return compound(grammar.Union, terms...) }

// Product is the class of tuples with one object from each factor. With no
// factors it is Neutral(1).
func Product(factors ...Expr) Expr { return compound(grammar.Product, factors...) }

// Power is the product of n copies of base.
func Power(base Expr, n int) Expr {
	x := compound(grammar.Power, base)
	x.e.Count = n
	return x
}

// Seq is the class of sequences whose length meets all the bounds.
func Seq(component Expr, bounds ...Bound) Expr { return collection(grammar.Seq, component, bounds) }

// Set is the class of sets if the spec is labelled, and of multisets if it is
// not. A spec that uses it must be built with [Labelled] or [Unlabelled].
func Set(component Expr, bounds ...Bound) Expr { return collection(grammar.Set, component, bounds) }

// Cycle is the class of cycles if the spec is labelled, and of necklaces if it
// is not; both have at least one component. A spec that uses it must be built
// with [Labelled] or [Unlabelled].
func Cycle(component Expr, bounds ...Bound) Expr { return collection(grammar.Cycle, component, bounds) }

// MSet is the class of multisets, in an unlabelled spec.
func MSet(component Expr, bounds ...Bound) Expr { return collection(grammar.MSet, component, bounds) }

// PSet is the class of sets without repetition, in an unlabelled spec.
func PSet(component Expr, bounds ...Bound) Expr { return collection(grammar.PSet, component, bounds) }

// Polygon is the class of cycles up to rotation and reflection, which have at least
// one component.
func Polygon(component Expr, bounds ...Bound) Expr {
	return collection(grammar.Polygon, component, bounds)
}

// Unrooted is the class of free trees with an object of vertex at each vertex. The
// bounds are on the degree of every vertex.
func Unrooted(vertex Expr, bounds ...Bound) Expr { return collection(grammar.Unrooted, vertex, bounds) }

// Point is the class of objects with one atom marked. If the spec is unlabelled,
// marks that a symmetry exchanges are the same.
func Point(class Expr) Expr { return compound(grammar.Point, class) }

// Subst is the class outer with each atom replaced by an object of inner.
func Subst(inner, outer Expr) Expr { return compound(grammar.Subst, inner, outer) }

// Box is the class of pairs in which first holds the least label, in a labelled spec.
func Box(first, rest Expr) Expr { return compound(grammar.Box, first, rest) }

func compound(kind grammar.Kind, parts ...Expr) Expr {
	e := &syntax.Expr{Kind: kind}
	for _, part := range parts {
		e.Kids = append(e.Kids, part.e)
	}
	return Expr{e}
}

func collection(kind grammar.Kind, component Expr, bounds []Bound) Expr {
	x := compound(kind, component)
	for _, b := range bounds {
		x.e.Bounds = append(x.e.Bounds, b.b)
	}
	return x
}

// Bound limits the number of components of a collection. The zero Bound allows
// any number.
type Bound struct{ b syntax.Bound }

// Exactly allows n components.
func Exactly(n int) Bound { return Between(n, n) }

// AtLeast allows n components or more.
func AtLeast(n int) Bound { return Bound{syntax.Bound{Min: n}} }

// AtMost allows n components or fewer.
func AtMost(n int) Bound { return Between(0, n) }

// Between allows from least to most components, both included.
func Between(least, most int) Bound { return Bound{syntax.Bound{Min: least, Max: most, HasMax: true}} }
