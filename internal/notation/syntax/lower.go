package syntax

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/grammar/reduce"
)

// Lower turns a document into a grammar that [grammar.Grammar.Check] accepts.
// It leaves the document as it is, and shares nothing with it.
func Lower(d *Document, o Overrides) (*grammar.Grammar, error) {
	if d.Started {
		o.Start = ""
	}
	if o.Balance != nil {
		changed := *d
		changed.Defaults.Balance = *o.Balance
		if *o.Balance {
			changed.Weights, changed.Frequencies = nil, nil
		}
		d = &changed
	}
	l := &lowering{
		doc:       d,
		labelling: cmp.Or(o.Labelling, d.Labelling),
		classes:   make(map[string]grammar.ID, len(d.Rules)),
		g:         &grammar.Grammar{Lexer: d.Lexer, Defaults: d.Defaults, Warnings: slices.Clone(d.Warnings)},
	}
	l.g.Labelled = l.labelling == Labelled
	for _, step := range []func() error{l.declare, l.define, func() error { return l.start(o.Start) }, l.annotate} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if reduce.Applies(l.g) {
		return reduce.Reduce(l.g)
	}
	warnings, err := l.g.Check()
	if err != nil {
		return nil, err
	}
	l.g.Warnings = append(l.g.Warnings, warnings...)
	return l.g, nil
}

type lowering struct {
	doc       *Document
	labelling Labelling
	classes   map[string]grammar.ID
	g         *grammar.Grammar
	terms     int64 // so far, with powers written out

	// substitutes says that there is a Subst, so that an atom may have a text.
	substitutes bool
}

func (l *lowering) add(n grammar.Node) grammar.ID {
	if nodes := l.g.Nodes; len(nodes) == cap(nodes) {
		l.g.Nodes = slices.Grow(nodes, len(nodes)) // append would grow these wide values by only a quarter
	}
	l.g.Nodes = append(l.g.Nodes, n)
	return grammar.ID(len(l.g.Nodes) - 1)
}

// declare makes the Class nodes, so that a body can mention any of them.
func (l *lowering) declare() error {
	switch rules := l.doc.Rules; {
	case len(rules) == 0:
		return source.Pos{File: l.doc.File}.Errorf("the spec has no classes; define at least one")
	case len(rules) > MaxClasses:
		return rules[MaxClasses].Pos.Errorf("the spec has %d classes, over the limit of %d; use fewer", len(rules), MaxClasses)
	}
	if err := checkNames(l.doc.Rules, "class"); err != nil {
		return err
	}
	for _, r := range l.doc.Rules {
		l.classes[r.Name] = l.add(grammar.Node{Kind: grammar.Class, Name: r.Name, Pos: r.Pos})
		l.g.Classes = append(l.g.Classes, l.classes[r.Name])
	}
	return nil
}

// checkNames refuses a name that repeats or that would not show in output.
func checkNames(rules []*Rule, what string) error {
	seen := make(map[string]source.Pos, len(rules))
	for _, r := range rules {
		first, repeated := seen[r.Name]
		switch name := r.Name; {
		case name == "":
			return r.Pos.Errorf("this %s has no name; give it one", what)
		case utf8.RuneCountInString(name) > MaxNameLength:
			return r.Pos.Errorf("the name %s is over the limit of %d characters; shorten it", source.Quote(name), MaxNameLength)
		case strings.ContainsFunc(name, func(r rune) bool { return r == utf8.RuneError || !unicode.IsPrint(r) }):
			return r.Pos.Errorf("the name %s holds a character that does not print; remove it", source.Quote(name))
		case name != strings.TrimSpace(name):
			return r.Pos.Errorf("the name %s starts or ends with a space; remove it", source.Quote(name))
		case repeated:
			return r.Pos.Errorf("%s %s is already defined on line %d; rename one of the two, or join them with +", what, source.Quote(name), first.Line)
		}
		seen[r.Name] = r.Pos
	}
	return nil
}

func (l *lowering) define() error {
	for i, r := range l.doc.Rules {
		body, err := l.body(r)
		if err != nil {
			return err
		}
		l.g.Nodes[l.g.Classes[i]].Kids = []grammar.ID{body}
	}
	return nil
}

func (l *lowering) body(r *Rule) (grammar.ID, error) {
	if r.Alts == nil {
		return l.expr(r.Body, r.Pos, 0)
	}
	if len(r.Alts) == 0 {
		return 0, r.Pos.Errorf("class %s has no alternatives; give it some, or an expression", source.Quote(r.Name))
	}
	if err := checkNames(r.Alts, "alternative"); err != nil {
		return 0, err
	}
	alts := make([]grammar.ID, len(r.Alts))
	for i, alt := range r.Alts {
		body, err := l.expr(alt.Body, alt.Pos, 0)
		if err != nil {
			return 0, err
		}
		alts[i] = l.add(grammar.Node{Kind: grammar.Alt, Name: alt.Name, Kids: []grammar.ID{body}, Pos: alt.Pos})
	}
	if len(alts) == 1 {
		return alts[0], nil
	}
	return l.add(grammar.Node{Kind: grammar.Union, Kids: alts, Pos: r.Pos}), nil
}

// start picks the start class. The document's own choice must be sound even
// when it is overridden, so that an option cannot hide a fault in a file.
func (l *lowering) start(override string) error {
	l.g.Start = l.g.Classes[0]
	for _, choice := range []Rule{{Name: l.doc.Start, Pos: l.doc.StartPos}, {Name: override, Pos: source.Pos{File: l.doc.File}}} {
		if choice.Name == "" {
			continue
		}
		id, ok := l.classes[source.Compose(choice.Name)]
		if !ok {
			names := ruleNames(l.doc.Rules)
			return choice.Pos.Errorf("the start class %s is not defined; %s", source.Quote(choice.Name),
				source.Cure(choice.Name, names, "name one of the classes, such as "+source.Quote(names[0])))
		}
		l.g.Start = id
	}
	return nil
}

func ruleNames(rules []*Rule) []string {
	names := make([]string, len(rules))
	for i, r := range rules {
		names[i] = r.Name
	}
	return names
}
