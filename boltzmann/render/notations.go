package render

import (
	"bufio"
	"bytes"
	"strconv"

	"example.com/bgen/internal/base/room"
)

// The functions here ignore errors in writing: a bufio.Writer keeps the first
// for Flush to return.

// failed reports whether a loop at this step should stop, as w has an error.
func failed(w *bufio.Writer, step int) bool {
	if !room.Due(step) {
		return false
	}
	_, err := w.Write(nil)
	return err != nil
}

func put(w *bufio.Writer, texts ...string) {
	for _, text := range texts {
		_, _ = w.WriteString(text)
	}
}

func writeInt(w *bufio.Writer, v int64) {
	_, _ = w.Write(strconv.AppendInt(w.AvailableBuffer(), v, 10))
}

// writeEscaped writes text, with each byte that has an escape replaced by it.
func writeEscaped(w *bufio.Writer, text []byte, escape func(byte) string) {
	for _, c := range text {
		if s := escape(c); s != "" {
			put(w, s)
		} else {
			_ = w.WriteByte(c)
		}
	}
}

func writeEdge(w *bufio.Writer, before string, from uint32, between string, to uint32, after string) {
	line := strconv.AppendUint(append(w.AvailableBuffer(), before...), uint64(from), 10)
	line = strconv.AppendUint(append(line, between...), uint64(to), 10)
	_, _ = w.Write(append(line, after...))
}

func (g *graph) writeEdges(w *bufio.Writer, before, between, after string) {
	for i, v := range g.vertices[1:] {
		if failed(w, i) {
			return
		}
		writeEdge(w, before, g.vertices[v.parent].id, between, v.id, after)
	}
}

func writeDOTVertex(w *bufio.Writer, id uint32, caption []byte) {
	put(w, "\t")
	writeInt(w, int64(id))
	put(w, ` [label="`)
	writeEscaped(w, caption, escapeDOT)
	put(w, "\"]\n")
}

func (g *graph) writeDOT(w *bufio.Writer) {
	put(w, "digraph {\n\tordering=out\n")
	for i, v := range g.vertices {
		if failed(w, i) {
			return
		}
		writeDOTVertex(w, v.id, g.caption(int32(i)))
	}
	g.writeEdges(w, "\t", " -> ", "\n")
	put(w, "}\n")
}

func escapeDOT(c byte) string {
	switch c {
	case '"':
		return `\"`
	case '\\':
		return `\\`
	case '&': // Graphviz expands entities even in a plain string
		return "&amp;"
	}
	return ""
}

func (g *graph) writeNewick(w *bufio.Writer) {
	for i := range int32(len(g.vertices)) {
		if failed(w, int(i)) {
			return
		}
		// In preorder the next vertex is a child of this one or of an ancestor.
		nextParent := int32(none)
		if int(i)+1 < len(g.vertices) {
			nextParent = g.vertices[i+1].parent
		}
		if nextParent == i {
			put(w, "(")
			continue
		}
		writeNewickName(w, g.caption(i))
		for v := g.vertices[i].parent; v != nextParent; v = g.vertices[v].parent {
			put(w, ")")
			writeNewickName(w, g.caption(v))
		}
		if nextParent != none {
			put(w, ",")
		}
	}
	put(w, ";\n")
}

func writeNewickName(w *bufio.Writer, name []byte) {
	// An underscore needs quotes too: without them it stands for a space.
	if !bytes.ContainsFunc(name, func(r rune) bool {
		return r != '#' && (r < '0' || r > '9') && (r|' ' < 'a' || r|' ' > 'z')
	}) {
		_, _ = w.Write(name)
		return
	}
	put(w, "'")
	writeEscaped(w, name, func(c byte) string {
		if c == '\'' {
			return "''"
		}
		return ""
	})
	put(w, "'")
}
