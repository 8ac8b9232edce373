package syntax

import (
	"maps"
	"slices"
	"strings"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/notation/antlr"
)

// readYAML reads the native format, in YAML or JSON.
func readYAML(name, text string) (*Document, error) {
	root, err := source.ParseYAML(name, text)
	if err != nil {
		return nil, err
	}
	if !root.IsMapping() {
		return nil, root.Pos.Errorf(`this is not a spec; write YAML with the key "classes:", rules such as "T = 1 + Z*T*T", ` +
			"or the format of combstruct or arbogen")
	}
	if entries, err := root.Mapping("the spec"); err == nil && hasKey(entries, "model") && !hasKey(entries, "classes") {
		return nil, root.Pos.Errorf("this is a model, not a spec; give it as --model to bgen perfect or bgen hitting")
	}
	fields, err := root.Fields("the spec", "classes", "start", "labelled|labeled", "weights", "frequencies", "text", "format", "balance", "lexer")
	if err != nil {
		return nil, err
	}
	if fields["classes"] == nil {
		return nil, root.Pos.Errorf(`the spec has no classes; add the key "classes:" and define them under it`)
	}
	d := &Document{File: name}
	if d.Rules, err = yamlClasses(fields["classes"]); err != nil {
		return nil, err
	}
	// Programs that write JSON say null for what is not set. In YAML it may name a class.
	maps.DeleteFunc(fields, func(key string, n *source.Node) bool {
		name, _ := n.Name(key)
		return n.SaysNull() && (key != "start" || !definedNames(d.Rules)[name])
	})
	if n := fields["start"]; n != nil {
		d.StartPos = n.Pos
		if d.Start, err = n.Name("the start class"); err != nil {
			return nil, err
		} else if d.Start == "" {
			return nil, n.Pos.Errorf("the start class has no name; give one, or remove the key")
		}
	}
	if n := fields["labelled"]; n != nil {
		labelled, err := n.Bool("labelled")
		if err != nil {
			return nil, err
		}
		if d.Labelling = Unlabelled; labelled {
			d.Labelling = Labelled
		}
	}
	if err := d.yamlTextKeys(fields); err != nil {
		return nil, err
	}
	if d.Weights, err = yamlNumbers(fields["weights"], "weights", "weight"); err != nil {
		return nil, err
	}
	if d.Frequencies, err = yamlNumbers(fields["frequencies"], "frequencies", "frequency"); err != nil {
		return nil, err
	}
	d.warnOfStrayKeys()
	d.Texts, err = each(fields["text"], "text", func(e source.Entry) (Text, error) {
		template, err := e.Value.Text("the template of " + source.Quote(e.Key))
		return Text{Name: e.Key, Pos: e.Pos, Template: template, Locate: e.Value.Locate()}, err
	})
	return d, err
}

// yamlTextKeys reads the keys with which YAML says all that a grammar of text does.
func (d *Document) yamlTextKeys(fields map[string]*source.Node) (err error) {
	if n := fields["format"]; n != nil {
		if d.Defaults.Text, err = yamlFormat(n); err != nil {
			return err
		}
	}
	if n := fields["balance"]; n != nil {
		if d.Defaults.Balance, err = n.Bool("balance"); err != nil {
			return err
		}
	}
	if n := fields["lexer"]; n != nil {
		text, err := n.Text("the lexer")
		if err != nil {
			return err
		}
		d.Lexer, d.Warnings, err = antlr.ReadLexer(text, n.Locate())
		return err
	}
	return nil
}

// yamlFormat reports whether the default format is text.
func yamlFormat(n *source.Node) (bool, error) {
	name, err := n.Name("the format")
	if err == nil && !strings.EqualFold(name, "text") && !strings.EqualFold(name, "term") {
		err = n.Pos.Errorf("a spec's own format is text or term, not %s; ask for another with --format", source.Quote(name))
	}
	return strings.EqualFold(name, "text"), err
}

func hasKey(entries []source.Entry, key string) bool {
	return slices.ContainsFunc(entries, func(e source.Entry) bool { return strings.EqualFold(e.Key, key) })
}

// warnOfStrayKeys catches a key such as "weights:" that was indented by mistake,
// which turns it into a class that nothing uses.
func (d *Document) warnOfStrayKeys() {
	for i, r := range d.Rules {
		switch r.Name {
		case "start", "weights", "frequencies", "text":
			used := r.Name == d.Start || d.Start == "" && i == 0
			references(d.Rules, func(e *Expr) { used = used || e.Name == r.Name })
			if !used {
				d.warn(r.Pos, "this defines an unused class named %s; if the key %[1]q was meant, move it to the start of its line", r.Name)
			}
		}
	}
}

// each reads every entry of a mapping, which may be absent.
func each[T any](n *source.Node, what string, read func(source.Entry) (T, error)) ([]T, error) {
	if n == nil {
		return nil, nil
	}
	entries, err := n.Mapping(what)
	if err != nil {
		return nil, err
	}
	values := make([]T, len(entries))
	for i, e := range entries {
		if values[i], err = read(e); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func yamlNumbers(n *source.Node, key, what string) ([]Number, error) {
	digits := 0 // at most those in the numbers so far, which 1e9999 spells in six
	return each(n, key, func(e source.Entry) (Number, error) {
		value, err := e.Value.Rat("the " + what + " of " + source.Quote(e.Key))
		if err != nil {
			return Number{}, err
		}
		if digits += max(value.Num().BitLen(), value.Denom().BitLen()) / 4; digits > source.MaxFileSize {
			err = e.Pos.Errorf("with its %s written out the file is over the limit of %d MiB; use shorter numbers", key, source.MaxFileSize>>20)
		}
		return Number{Name: e.Key, Pos: e.Pos, Value: value}, err
	})
}

func yamlClasses(n *source.Node) ([]*Rule, error) {
	p := new(parser)
	rules, err := each(n, "classes", func(e source.Entry) (r *Rule, err error) {
		if !e.Value.IsMapping() {
			return p.yamlRule(e)
		}
		r = &Rule{Name: e.Key, Pos: e.Pos}
		r.Alts, err = each(e.Value, "the alternatives", p.yamlRule)
		return r, err
	})
	if err != nil {
		return nil, err
	}
	p.refuseShadows(rules)
	return rules, p.err
}

func (p *parser) yamlRule(e source.Entry) (*Rule, error) {
	what := "the expression for " + source.Quote(e.Key)
	if e.Value.IsList() || e.Value.IsMapping() {
		return nil, e.Value.Pos.Errorf(`%s must be text such as "Z * A + 1"; only a class has alternatives, `+
			`each on a line "Name: expression" with no dash`, what)
	}
	text, err := e.Value.Text(what)
	if err != nil {
		return nil, err
	}
	p.reset(text, e.Value.Locate())
	body := p.sum(p.power)
	if p.token.kind != end {
		p.unexpected("+ or *")
	}
	return &Rule{Name: e.Key, Pos: e.Pos, Body: body}, p.err
}
