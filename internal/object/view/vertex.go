package view

// Drawn says how a node shows in the rooted tree that one would draw, which leaves
// out the nodes that only reflect how the spec is written.
type Drawn uint8

// The ways to show.
const (
	Vertex  Drawn = iota // as a vertex of its own
	Joined               // as part of the vertex of which it is a field
	Skipped              // not at all: its one field takes its place
)

// Drawn returns how a node of form f shows. It stands either among the fields of a
// vertex, or alone: as a component, or at the root. f is no Choice and no Repeat.
func (f *Form) Drawn(field bool) Drawn {
	switch {
	case f.onlyWraps():
		return Skipped
	case field && f.joinsParent():
		return Joined
	}
	return Vertex
}

// onlyWraps reports whether f adds nothing to its one field.
func (f *Form) onlyWraps() bool {
	only := f.Only()
	if only == nil || only.Kind == List || only.Kind == Label {
		return false
	}
	return f.Kind == Tuple || f.Kind != Alt && f.Atoms == 0
}

// joinsParent reports whether f, as a field, is part of its record's vertex.
func (f *Form) joinsParent() bool {
	return !f.Kind.IsRecord() || f.nested || f.Kind == Class && f.Atoms == 0 && f.Fields == 1
}
