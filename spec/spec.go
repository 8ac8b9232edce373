package spec

import (
	"math/big"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/notation/syntax"
)

// Spec is a set of mutually recursive classes, one of which is the start class.
// It never changes, and is safe to share between goroutines. A nil or zero Spec
// has no classes.
type Spec grammar.Handle

// grammar returns the grammar of s as it is written, or one without classes.
func (s *Spec) grammar() *grammar.Grammar {
	if s == nil || grammar.Of(s) == nil {
		return new(grammar.Grammar)
	}
	return grammar.Of(s).Written()
}

// Start returns the name of the start class.
func (s *Spec) Start() string {
	if g := s.grammar(); len(g.Classes) > 0 {
		return g.Nodes[g.Start].Name
	}
	return ""
}

// Labelled reports whether atoms carry labels.
func (s *Spec) Labelled() bool { return s.grammar().Labelled }

// Classes returns the names of the classes in written order.
func (s *Spec) Classes() []string { return s.names(s.grammar().Classes) }

// Alternatives returns the names of a class's alternatives in written order. It
// returns nil if the class is a single expression, or is not defined.
func (s *Spec) Alternatives(class string) []string {
	g, class := s.grammar(), source.Compose(class)
	for _, id := range g.Classes {
		if g.Nodes[id].Name == class {
			return s.names(g.Alternatives(id))
		}
	}
	return nil
}

func (s *Spec) names(ids []grammar.ID) (names []string) {
	g := s.grammar()
	for _, id := range ids {
		names = append(names, g.Nodes[id].Name)
	}
	return names
}

// Weights returns a copy of the weights that the spec sets, by the shortest
// name that [Builder.Weight] would accept. Every other weight is 1.
func (s *Spec) Weights() map[string]*big.Rat {
	return s.numbers(func(n *grammar.Node) *big.Rat { return n.Weight })
}

// Frequencies returns a copy of the frequencies that the spec asks for, by the
// same names as [Spec.Weights].
func (s *Spec) Frequencies() map[string]*big.Rat {
	return s.numbers(func(n *grammar.Node) *big.Rat { return n.Frequency })
}

func (s *Spec) numbers(of func(*grammar.Node) *big.Rat) map[string]*big.Rat {
	g := s.grammar()
	names, numbers := g.Names(), map[string]*big.Rat{}
	for id := range g.Nodes {
		if r := of(&g.Nodes[id]); r != nil {
			numbers[names.Address(grammar.ID(id))] = new(big.Rat).Set(r)
		}
	}
	return numbers
}

// Warnings returns what is allowed but probably not meant, such as an
// alternative that has no object.
func (s *Spec) Warnings() (warnings []*Error) {
	for _, w := range s.grammar().Warnings {
		warnings = append(warnings, newError(w))
	}
	return warnings
}

// DefaultSize returns the sizes that an arbogen file asks for with "set min"
// and "set max". They are advice for the caller: no package applies them.
func (s *Spec) DefaultSize() (least, greatest int64, ok bool) {
	d := s.grammar().Defaults
	return d.MinSize, d.MaxSize, d.HasSize
}

// DefaultMean returns the mean size that a file of boltzmann-brain asks for with
// "@size". It is advice for the caller: no package applies it.
func (s *Spec) DefaultMean() (mean int64, ok bool) {
	mean = s.grammar().Defaults.Mean
	return mean, mean > 0
}

// DefaultSeed returns the seed that an arbogen file asks for with "set seed".
// It is advice for the caller: no package applies it.
func (s *Spec) DefaultSeed() (seed uint64, ok bool) {
	d := s.grammar().Defaults
	return d.Seed, d.HasSeed
}

// IsText reports whether the spec describes text: it is a regular expression, a
// grammar in ANTLR or ABNF, or YAML that says "format: text". The command then writes
// the format text unless it is told otherwise.
func (s *Spec) IsText() bool { return s.grammar().Defaults.Text }

// String returns the spec as YAML, which [Parse] reads back as the same classes,
// weights, frequencies and templates. Comments and defaults are not kept.
func (s *Spec) String() string {
	if g := s.grammar(); len(g.Classes) > 0 {
		return syntax.Format(g)
	}
	return ""
}
