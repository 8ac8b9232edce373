package main

import (
	"cmp"
	"os"
	"path/filepath"

	"example.com/bgen/spec"
)

// maxWarnings is how many of a spec's warnings are shown.
const maxWarnings = 20

// specFlags are the flags that say which spec to read, and how.
type specFlags struct {
	flags                *flagSet
	path, expr, class    string
	regex                string
	labelled, unlabelled bool
	balance, uniform     bool
}

func newSpecFlags(f *flagSet) *specFlags {
	s := &specFlags{flags: f}
	f.textVar(&s.path, "spec", "read the spec from `FILE` (YAML, JSON, rules, ANTLR, ABNF, combstruct, arbogen or boltzmann-brain); - is standard input")
	f.textVar(&s.expr, "expr", "give the spec as `RULES`, such as 'T = 1 + Z*T*T; F = Seq(Z*T)'")
	f.textVar(&s.regex, "regex", "in place of a spec, the strings that the regular expression `RE` matches whole")
	f.textVar(&s.class, "class", "start from the class `NAME`, whatever the spec says")
	f.BoolVar(&s.labelled, "labelled", false, "give the atoms labels, whatever the spec says")
	f.BoolVar(&s.unlabelled, "unlabelled", false, "give them none")
	return s
}

// withBalance adds the flags that say whether weights are chosen.
func (s *specFlags) withBalance() *specFlags {
	s.flags.BoolVar(&s.balance, "balance", false, "choose weights so that every alternative turns up (the default for ANTLR and ABNF)")
	s.flags.BoolVar(&s.uniform, "uniform", false, "choose none (the default for all else)")
	return s
}

func (s *specFlags) check() error {
	if s.path == "" && s.expr == "" && s.regex == "" {
		return usagef("there is no spec; give --spec FILE, or rules as in --expr 'T = 1 + Z*T*T'")
	}
	return cmp.Or(
		s.flags.exclude("spec", "expr", "keep the one that holds the spec"),
		s.flags.exclude("spec", "regex", "keep the one that holds the spec"),
		s.flags.exclude("expr", "regex", "keep the one that holds the spec"),
		s.flags.exclude("balance", "uniform", "keep one"),
		s.flags.exclude("labelled", "unlabelled", "keep one"),
	)
}

// load reads the spec, and shows its warnings.
func (s *specFlags) load(a *app) (*spec.Spec, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	sp, err := s.parse(a)
	if err != nil {
		return nil, usage(err)
	}
	warnings := sp.Warnings()
	for _, w := range warnings[:min(len(warnings), maxWarnings)] {
		a.warn("%v", w)
	}
	if len(warnings) > maxWarnings {
		a.warn("and %d more", len(warnings)-maxWarnings)
	}
	a.log.Info().Str("start", sp.Start()).Bool("labelled", sp.Labelled()).Msg("read the spec")
	return sp, nil
}

func (s *specFlags) parse(a *app) (*spec.Spec, error) {
	options := []spec.Option{spec.Start(s.class), spec.Beside(os.DirFS(filepath.Dir(s.path)))}
	switch {
	case s.balance:
		options = append(options, spec.Balanced())
	case s.uniform:
		options = append(options, spec.Uniform())
	}
	switch {
	case s.labelled:
		options = append(options, spec.Labelled())
	case s.unlabelled:
		options = append(options, spec.Unlabelled())
	}
	if s.regex != "" {
		return spec.ParseRegex(s.regex, options...)
	}
	if s.path == "" {
		return spec.ParseExpr(s.expr, options...)
	}
	name, data, err := a.readFile(s.path)
	if err != nil {
		return nil, err
	}
	return spec.Parse(name, data, options...)
}
