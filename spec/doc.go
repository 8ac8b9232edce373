// Package spec describes combinatorial classes. Every [Spec] that it returns is
// well founded: each class has finitely many objects of each size, and the
// start class has at least one object. Anything else is refused with an [*Error]
// that gives the place, the cause and the cure.
//
// A spec comes from a file ([Load], [Parse]), from a line of rules ([ParseExpr]),
// from a regular expression ([ParseRegex]) or from Go code ([Builder]). A file is in
// YAML, JSON, rules, ANTLR, ABNF, or the notation of combstruct, arbogen or
// boltzmann-brain, told apart by content.
//
//	trees, err := spec.ParseExpr("T = 1 + Z*T*T")
//
// Expressions are made of
//
//	Z                  the atom, of size 1
//	1, 3               one neutral object, of size 0; three distinct ones
//	A + B, A * B, A^3  disjoint union, product and power
//	Seq(A)             sequences
//	Set(A), Cycle(A)   labelled sets and cycles, or multisets and necklaces
//	MSet(A), PSet(A)   multisets, and sets without repetition; unlabelled only
//	Polygon(A)         cycles up to reflection too
//	Unrooted(A)        free trees with an object of A at each vertex
//	Point(A)           the objects of A with one atom marked
//	Subst(A, B)        those of B with each atom replaced by an object of A
//	Box(A, B)          labelled pairs in which A holds the least label
//
// and a collection may bound its number of components: Seq(A, 3), Seq(A, 2..),
// Seq(A, ..5), Seq(A, 2..5). The pages docs/spec.md, docs/constructions.md and
// docs/text.md describe the notations in full.
package spec
