package render

import "bufio"

// writeFlat writes the tree as one line of JSON, whose arrays have an entry for each
// vertex, in preorder.
func (g *graph) writeFlat(w *bufio.Writer, size int64) {
	array := func(key string, entry func(v int32)) {
		put(w, `,"`, key, `":[`)
		for v := 0; v < len(g.vertices) && !failed(w, v); v++ {
			if v > 0 {
				put(w, ",")
			}
			entry(int32(v))
		}
		put(w, "]")
	}
	put(w, `{"size":`)
	writeInt(w, size)
	array("parent", func(v int32) { writeInt(w, int64(g.vertices[v].parent)) })
	array("id", func(v int32) { writeInt(w, int64(g.vertices[v].id)) })
	array("name", func(v int32) {
		g.name = append(g.name[:0], kindName(g.form(v))...)
		writeJSONString(w, g.name)
	})
	array("caption", func(v int32) { writeJSONString(w, g.caption(v)) })
	put(w, "}\n")
}

// writeJSONString writes a text that holds no control character.
func writeJSONString(w *bufio.Writer, text []byte) {
	put(w, `"`)
	writeEscaped(w, text, func(c byte) string {
		if c == '"' || c == '\\' {
			return `\` + string(c)
		}
		return ""
	})
	put(w, `"`)
}
