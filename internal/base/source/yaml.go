package source

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/loaderlimits"
)

// MaxYAMLDepth is how deep lists and mappings may nest.
const MaxYAMLDepth = 32

const (
	quoted = yaml.SingleQuotedStyle | yaml.DoubleQuotedStyle
	block  = yaml.LiteralStyle | yaml.FoldedStyle
)

// version12 matches the directive "%YAML 1.2", with the comments and directives before it.
var version12 = regexp.MustCompile(`\A((?:[ \t]*(?:#.*|%TAG.*)?\n)*%YAML[ \t]+)1\.2`)

// ParseYAML reads one YAML or JSON document from text that [Decode] returned.
//
// It is stricter than YAML: it refuses duplicate keys, tags and merge keys.
// Aliases are followed, as long as the file would keep within [MaxFileSize]
// with each one written out. No scalar is interpreted until it is asked for,
// so numbers stay exact and a name such as "no" stays a name.
func ParseYAML(name, text string) (*Node, error) {
	// The library refuses this directive, and versions differ only in how they
	// interpret scalars, which is not left to it.
	text = version12.ReplaceAllString(text, "${1}1.1")
	text = joinSurrogates(text)
	r := &yamlReader{name: name, runes: []rune(text), lines: []int{0}, anchored: map[*yaml.Node]*Node{}, followed: map[*Node]bool{}}
	for i, c := range r.runes {
		if c == '\n' {
			r.lines = append(r.lines, i+1)
		}
	}
	limits := loaderlimits.New(loaderlimits.DepthValue(MaxYAMLDepth))
	loader, err := yaml.NewLoader(strings.NewReader(text), yaml.WithPlugin(limits))
	if err != nil {
		return nil, err
	}
	var root *Node
	for {
		var document yaml.Node
		if err := loader.Load(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, r.explain(err)
		}
		n, err := r.convert(document.Content[0], false)
		switch {
		case err != nil:
			return nil, err
		case n.isBlank():
		case root != nil:
			return nil, n.Pos.Errorf("a second YAML document starts here; keep one to a file")
		default:
			root = n
		}
	}
	if root == nil {
		return nil, Pos{File: name}.Errorf("the input is empty, or holds only comments")
	}
	for _, n := range r.marked {
		if !r.followed[n] {
			return nil, n.Pos.Errorf(`YAML takes "&" for an anchor, and no alias uses this one; remove it, or put the text in quotes`)
		}
	}
	return root, nil
}

type yamlReader struct {
	name     string
	runes    []rune
	lines    []int                // where each line starts in runes
	anchored map[*yaml.Node]*Node // the anchors that are complete
	marked   []*Node              // the plain scalars among them, where "&" may have been meant as text
	followed map[*Node]bool       // the anchors that have an alias
	extent   int                  // the characters of scalars so far, at least one a node, with aliases written out
}

// from returns the file from a position on.
func (r *yamlReader) from(line, column int) []rune {
	if line < 1 || line > len(r.lines) {
		return nil
	}
	return r.runes[min(r.lines[line-1]+max(column-1, 0), len(r.runes)):]
}

func (r *yamlReader) convert(y *yaml.Node, inFlow bool) (*Node, error) {
	pos := Pos{File: r.name, Line: y.Line, Column: y.Column}
	if y.Kind == yaml.AliasNode {
		return r.follow(y, pos)
	}
	n := &Node{Pos: pos, kind: y.Kind, text: y.Value, style: y.Style, inFlow: inFlow}
	raw := r.from(y.Line, y.Column)
	if y.Anchor == "" {
		n.raw = raw
	}
	if y.Kind == yaml.ScalarNode && len(raw) > 0 && raw[0] == '!' || y.Style&yaml.TaggedStyle != 0 {
		return nil, pos.Errorf(`YAML takes "!" for a tag, and tags are not supported; put the text in quotes`)
	}
	if first, _ := utf8.DecodeRuneInString(y.Value); n.isPlain() && strings.ContainsRune("“”„‘’", first) {
		return nil, pos.Errorf(`%c is a typographic quote, which YAML does not read as one; use " or '`, first)
	}
	before := r.extent
	r.extent += max(utf8.RuneCountInString(y.Value), 1)
	for _, child := range y.Content {
		kid, err := r.convert(child, inFlow || y.Style&yaml.FlowStyle != 0)
		if err != nil {
			return nil, err
		}
		n.kids = append(n.kids, kid)
	}
	if y.Anchor != "" {
		r.anchored[y] = n
		n.extent = r.extent - before
		if n.isPlain() {
			r.marked = append(r.marked, n)
		}
	}
	if y.Kind == yaml.MappingNode {
		return n, n.pairUp()
	}
	return n, nil
}

// follow shares the node behind an alias, but charges for a copy, because
// whoever reads the result will visit it again.
func (r *yamlReader) follow(alias *yaml.Node, pos Pos) (*Node, error) {
	target := r.anchored[alias.Alias]
	if target == nil {
		return nil, pos.Errorf("the alias *%s is inside its own anchor; write the value out", clip(alias.Value))
	}
	r.followed[target] = true
	if r.extent += target.extent; r.extent > MaxFileSize {
		return nil, pos.Errorf("with its aliases written out the file is over the limit of %d MiB; use fewer", MaxFileSize>>20)
	}
	return target, nil
}

// pairUp turns the children of a mapping into its entries.
func (n *Node) pairUp() error {
	seen := make(map[string]Pos, len(n.kids)/2)
	for i := 0; i+1 < len(n.kids); i += 2 {
		key, value := n.kids[i], n.kids[i+1]
		name := Compose(key.text)
		first, repeated := seen[name]
		switch {
		case key.kind != yaml.ScalarNode:
			return key.Pos.Errorf("a key must be a name, not %s; put it in quotes", key.describe())
		case name == "<<" && key.isPlain():
			return key.Pos.Errorf("YAML merge keys are not supported; write the entries out")
		case value.inFlow && value.isBlank() && i > 0 && n.kids[i-1].isPlain():
			return key.Pos.Errorf("%s has no value; inside { } a comma ends an entry, so put a value "+
				"that holds one in quotes, and write decimals with a point", Quote(name))
		case repeated:
			return duplicate(name, key.Pos, first)
		}
		seen[name] = key.Pos
		if value.isBlank() {
			blank := *value
			blank.Pos = key.Pos // YAML puts it at whatever comes next
			value = &blank
		}
		n.entries = append(n.entries, Entry{Key: name, Pos: key.Pos, Value: value})
	}
	n.kids = nil
	return nil
}

func duplicate(key string, at, first Pos) error {
	return at.Errorf("the key %s is a duplicate of the one on line %d; remove or rename one of them", Quote(key), first.Line)
}

// joinSurrogates rewrites the one escape of JSON that YAML lacks: a character
// beyond U+FFFF as two halves. It touches only JSON, where every backslash
// starts an escape.
func joinSurrogates(text string) string {
	const pair = len(`\ud835\udcb5`)
	if !strings.HasPrefix(strings.TrimSpace(text), "{") || !strings.Contains(text, `\u`) || !json.Valid([]byte(text)) {
		return text
	}
	half := func(escape string) rune {
		r, _ := strconv.ParseUint(strings.TrimPrefix(escape, `\u`), 16, 16) // 0 if it is none
		return rune(r)
	}
	var b strings.Builder
	for {
		i := strings.IndexByte(text, '\\')
		if i < 0 || len(text)-i < pair {
			return b.String() + text
		}
		if r := utf16.DecodeRune(half(text[i:i+pair/2]), half(text[i+pair/2:i+pair])); r != utf8.RuneError {
			fmt.Fprintf(&b, `%s\U%08x`, text[:i], r)
			text = text[i+pair:]
		} else {
			b.WriteString(text[:i+2])
			text = text[i+2:]
		}
	}
}
