package syntax

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
)

const (
	tooDeep      = "the expression nests deeper than the limit of %d; give an inner part a class of its own"
	tooManyTerms = "with its powers written out the spec is over the limit of %d terms; give a repeated part a class of its own"
)

// expr adds the nodes of e, which takes the position at if it has none. A
// builder may share one expression among many, but each visit counts against
// MaxTerms, so the work is bounded all the same.
func (l *lowering) expr(e *Expr, at source.Pos, depth int) (grammar.ID, error) {
	if e == nil {
		return 0, at.Errorf("an expression is the zero Expr; make it with Atom, Neutral, Ref or a construction")
	}
	n := grammar.Node{Kind: e.Kind, Pos: cmp.Or(e.Pos, at)}
	if depth > MaxNesting {
		return 0, n.Pos.Errorf(tooDeep, MaxNesting)
	}
	if err := l.charge(1, n.Pos); err != nil {
		return 0, err
	}
	if e.Kind == grammar.Class {
		return l.resolve(e.Name, n.Pos)
	}
	if err := l.describe(&n, e); err != nil {
		return 0, err
	}
	firstNode, firstTerm := len(l.g.Nodes), l.terms
	for _, kid := range e.Kids {
		id, err := l.expr(kid, n.Pos, depth+1)
		if err != nil {
			return 0, err
		}
		n.Kids = append(n.Kids, id)
	}
	switch isPower := n.Kind == grammar.Power; {
	case isPower && n.Count > 1:
		if err := l.charge((l.terms-firstTerm)*int64(n.Count-1), n.Pos); err != nil {
			return 0, err
		}
	case isPower && n.Count == 0, n.Kind == grammar.Product && len(n.Kids) == 0:
		l.g.Nodes = l.g.Nodes[:firstNode]
		n = grammar.Node{Kind: grammar.Neutral, Count: 1, Pos: n.Pos}
	case len(n.Kids) == 1 && !n.Kind.IsCollection() && n.Kind != grammar.Point:
		return n.Kids[0], nil
	}
	return l.add(n), nil
}

func (l *lowering) charge(terms int64, at source.Pos) error {
	if l.terms += terms; l.terms > MaxTerms {
		return at.Errorf(tooManyTerms, MaxTerms)
	}
	return nil
}

// describe fills in all of n but its kids.
func (l *lowering) describe(n *grammar.Node, e *Expr) error {
	switch {
	case e.Kind == grammar.Neutral:
		n.Count = e.Count
		if e.Count == 0 {
			return n.Pos.Errorf("0 has no object; remove it, or write 1 for the neutral object")
		}
		return checkRange(n.Pos, "the number of neutral objects", e.Count, MaxNeutral)
	case e.Kind == grammar.Power:
		n.Count = e.Count
		return checkRange(n.Pos, "the exponent", e.Count, MaxBound)
	case e.Kind == grammar.Union && len(e.Kids) == 0:
		return n.Pos.Errorf("a union has no terms; give it at least one")
	case e.Kind == grammar.Subst:
		l.substitutes = true
	case e.Kind == grammar.Box && l.labelling != Labelled:
		return n.Pos.Errorf(`Box puts the least label in its first factor, so it is for labelled specs only; ` +
			`add "labelled: true" in YAML, or the option --labelled`)
	case e.Kind.IsCollection():
		return cmp.Or(bound(n, e.Bounds), l.label(n))
	}
	return nil
}

func checkRange(at source.Pos, what string, n, limit int) error {
	switch {
	case n < 0:
		return at.Errorf("%s is %d; it cannot be negative", what, n)
	case n > limit:
		return at.Errorf("%s", overLimit(what, strconv.Itoa(n), limit))
	}
	return nil
}

// bound gives a collection the bounds that satisfy all those written.
func bound(n *grammar.Node, bounds []Bound) error {
	n.Max = grammar.Unbounded
	for _, b := range bounds {
		if err := cmp.Or(checkRange(n.Pos, "the bound", b.Min, MaxBound), checkRange(n.Pos, "the bound", b.Max, MaxBound)); err != nil {
			return err
		}
		if n.Min = max(n.Min, b.Min); b.HasMax && (n.Max == grammar.Unbounded || b.Max < n.Max) {
			n.Max = b.Max
		}
	}
	if n.Kind.IsCyclic() {
		if n.Max == 0 {
			return n.Pos.Errorf("a cycle has at least one component; raise the bound, or write 1 for the neutral object")
		}
		n.Min = max(n.Min, 1)
	}
	if n.Kind == grammar.Unrooted && n.Min > 1 {
		return n.Pos.Errorf("no tree has all its degrees at least %d, as its leaves have degree 1; give only an upper bound, as in Unrooted(A, ..4)", n.Min)
	}
	return nil
}

// label settles which construction a collection is.
func (l *lowering) label(n *grammar.Node) error {
	switch {
	case n.Kind.IsLabelled() && l.labelling == Unstated:
		return n.Pos.Errorf(`%v has a labelled and an unlabelled reading, and they differ; say which, `+
			`with "labelled: true" or "labelled: false" in YAML, or the option --labelled or --unlabelled`, n.Kind)
	case n.Kind.IsPolya() && l.labelling == Labelled:
		return n.Pos.Errorf("%v is for unlabelled specs only; labelled components never repeat, so use Set", n.Kind)
	case l.labelling != Labelled:
		n.Kind = n.Kind.Unlabelled()
	}
	return nil
}

func (l *lowering) resolve(name string, at source.Pos) (grammar.ID, error) {
	if id, ok := l.classes[name]; ok && !l.doc.Anonymous {
		return id, nil
	}
	cure := "define it"
	if _, ok := constructionKind(name); ok {
		cure += fmt.Sprintf(", or write %s(A) for the construction", name)
	}
	switch strings.ToLower(name) {
	case "z", "x", "atom":
		cure += ", or write Z for the atom"
	case "true", "false":
		cure += `, or move "labelled:" out of the classes, to the start of its line`
	case "e", "eps", "epsilon":
		cure += ", or write the neutral object as 1 (Epsilon in combstruct)"
	}
	if !l.doc.Anonymous {
		cure = source.Cure(name, ruleNames(l.doc.Rules), cure)
	}
	return 0, at.Errorf("class %s is not defined; %s", source.Quote(name), cure)
}
