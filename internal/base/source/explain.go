package source

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// explain restates an error of the YAML library with a cure.
func (r *yamlReader) explain(err error) error {
	load, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return Pos{File: r.name}.Errorf("%v", err)
	}
	mark := load.Mark
	says := func(s string) bool { return strings.Contains(load.Message, s) }
	// The scanner often notices a faulty line only on the next one.
	for line := max(mark.Line-1, 1); line <= mark.Line; line++ {
		if err := r.blameLine(line, line == mark.Line && !says("expected ','")); err != nil {
			return err
		}
	}
	cure := `check the indentation, and put text that holds ": " or starts with a symbol in quotes`
	switch {
	case says("max depth"):
		return r.at(mark).Errorf("lists and mappings nest deeper than the limit of %d; flatten them", MaxYAMLDepth)
	case says("end of stream"):
		mark, cure = load.ContextMark, "close the quotes that open here"
	case says("expected ','"):
		cure = fmt.Sprintf("close the bracket that opens on line %d, with commas between its entries "+
			"and quotes round any text that holds brackets", load.ContextMark.Line)
	case says("expected ':'"):
		mark, cure = load.ContextMark, `write "key: value", with a space after the colon, and indent a line that continues a value`
	case says("escape"), says("hex"):
		cure = `write a backslash as \\, or use single quotes`
	}
	return r.at(mark).Errorf("invalid YAML: %.200s; %s", load.Message, cure)
}

func (r *yamlReader) at(m yaml.Mark) Pos {
	return Pos{File: r.name, Line: m.Line, Column: max(m.Column, 1)}
}

// blameLine returns an error if a line starts with a habit of another format.
func (r *yamlReader) blameLine(line int, blameTabs bool) error {
	rest := r.from(line, 1)
	indent := slices.IndexFunc(rest, func(c rune) bool { return c != ' ' && c != '\t' })
	if indent < 0 {
		indent = len(rest)
	}
	pos, start := Pos{File: r.name, Line: line, Column: indent + 1}, string(rest[indent:min(indent+3, len(rest))])
	switch tab := slices.Index(rest[:indent], '\t'); {
	case start == "```":
		return pos.Errorf("this line is a Markdown code fence; remove it")
	case strings.HasPrefix(start, "//"), strings.HasPrefix(start, "/*"):
		return pos.Errorf("YAML and JSON have no such comment; start it with #")
	case blameTabs && tab >= 0:
		pos.Column = tab + 1
		return pos.Errorf("YAML does not allow a tab in indentation; indent with spaces")
	}
	return nil
}
