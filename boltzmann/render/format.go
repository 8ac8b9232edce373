package render

import (
	"fmt"
	"strings"
)

// Format is a way to write objects. The zero Format is [Term].
type Format uint8

// The formats. Term, Size, JSON, Flat and Newick take one line for each object, and
// so does Text unless a template holds a line break.
const (
	Term   Format = iota // the canonical term, as from [boltzmann.Object.String]
	Size                 // the number of atoms
	JSON                 // {"size":…,"object":…}
	Text                 // the spec's templates, filled in
	Edges                // a line "parent child" for each edge, then an empty line
	Newick               // the tree in Newick notation
	DOT                  // a Graphviz digraph, or a graph if the spec has a Polygon or an Unrooted
	SVG                  // a drawing, as a whole SVG document: a file holds only one
	Graph                // a line "a b" for each edge between atoms, then an empty line
	Flat                 // {"size":…,"parent":[…],…}: JSON with no nesting, for a tree of any depth
)

var formatNames = [...]string{"term", "size", "json", "text", "edges", "newick", "dot", "svg", "graph", "flat"}

// String returns the name of f, in lower case.
func (f Format) String() string {
	if int(f) < len(formatNames) {
		return formatNames[f]
	}
	return fmt.Sprintf("Format(%d)", f)
}

// ParseFormat returns the format with the given name, in any letter case.
func ParseFormat(name string) (Format, error) {
	for f, known := range formatNames {
		if strings.EqualFold(name, known) {
			return Format(f), nil
		}
	}
	return 0, fmt.Errorf("unknown format %q: use one of %s", name, strings.Join(formatNames[:], ", "))
}
