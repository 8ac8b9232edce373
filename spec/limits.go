package spec

import (
	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/notation/regex"
	"example.com/bgen/internal/notation/syntax"
)

// The limits on a spec. A later release may raise them, but will not lower them.
const (
	// MaxFileSize is the greatest length of a spec's text: 8 MiB.
	MaxFileSize = source.MaxFileSize
	// MaxClasses is the most classes: 100,000.
	MaxClasses = syntax.MaxClasses
	// MaxNesting is how deep operators, constructions and parentheses may nest: 200.
	MaxNesting = syntax.MaxNesting
	// MaxBound is the greatest exponent or bound on components: 1,000,000.
	MaxBound = syntax.MaxBound
	// MaxNeutral is the greatest number in an expression: 1,000,000,000.
	MaxNeutral = syntax.MaxNeutral
	// MaxTerms is the most atoms, numbers, references and constructions in
	// all, with every power written out as a product: 2,000,000.
	MaxTerms = syntax.MaxTerms
	// MaxNameLength is the most characters in a name: 200.
	MaxNameLength = syntax.MaxNameLength
	// MaxRegexStates is the most states in the automaton of a regular expression: 20,000.
	MaxRegexStates = regex.MaxStates
	// MaxDigits is the most digits in a numerator or a denominator: 10,000.
	MaxDigits = source.MaxDigits
)
