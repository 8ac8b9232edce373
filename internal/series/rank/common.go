package rank

import (
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/canon"
)

// A part is common if it has no labels, is small, and is one of few of its degree. A list
// is mostly made of those, so a walker keeps their codes.
const (
	maxCommonSize  = 64
	maxCommonCount = 1 << 12
	maxCommonBytes = 1 << 22 // that one walker keeps
)

type commonParts struct {
	codes  map[commonKey][]byte
	bytes  int
	starts []canon.Mark // of those that are being written
	last   [1]canon.Component
}

type commonKey struct {
	node         grammar.ID
	degree, rank int32
}

func (p part) key() commonKey { return commonKey{p.node, int32(p.degree), int32(p.rank.word)} }

// recall writes p and reports true, if its code is known. Otherwise, if p is common, it
// sees to it that the code is kept once the caller has written it.
func (w *walker) recall(p part) bool {
	if w.g.Labelled || w.sizeOf(p.degree) > maxCommonSize || !w.nodes[p.node].counts.at(p.degree).less(small(maxCommonCount)) {
		return false
	}
	code, known := w.common.codes[p.key()]
	if known {
		w.out.Code = append(w.out.Code, code...)
	} else if w.common.bytes < maxCommonBytes {
		w.common.starts, w.tasks = append(w.common.starts, w.out.Mark()), append(w.tasks, task{p, endCommon})
	}
	return known
}

// keep records the code of the common part that has just been written.
func (w *walker) keep(p part) {
	c := &w.common
	written := &w.out.Add(c.last[:0], &c.starts[len(c.starts)-1], 0)[0]
	if c.starts = c.starts[:len(c.starts)-1]; c.bytes+written.Len() > maxCommonBytes {
		return
	}
	if c.codes == nil {
		c.codes = map[commonKey][]byte{}
	}
	c.codes[p.key()] = slices.Clone(w.out.Bytes(written))
	c.bytes += 64 + written.Len()
}
