package render

import (
	"bufio"
	"context"
	"slices"
	"strconv"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/atoms"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/tidy"
	"example.com/bgen/internal/object/view"
)

// A network is an object as a graph on its atoms. It is what the format [Graph]
// writes, and what is drawn of an object that has no root or no orientation.
type network struct {
	atoms.Graph
	grammar *grammar.Grammar
	// undirected says that the grammar has a Polygon or an Unrooted.
	undirected bool
	name       []byte
}

// suits reports whether the objects of g are written in a format as networks.
func (n *network) suits(g *grammar.Grammar, f Format) bool {
	if n.grammar != g {
		n.grammar, n.undirected = g, false
		for id := range g.Nodes {
			kind := g.Nodes[id].Kind
			n.undirected = n.undirected || g.Facts[id].Live && (kind == grammar.Polygon || kind == grammar.Unrooted)
		}
	}
	return f == Graph || n.undirected && (f == DOT || f == SVG)
}

func (n *network) write(ctx context.Context, w *bufio.Writer, o *code.Flat, f Format) error {
	if err := n.Read(ctx, o); err != nil {
		return err
	}
	switch f {
	case DOT:
		put(w, "graph {\n\tlayout=neato\n")
		for i, atom := range n.Atoms {
			if failed(w, i) {
				break
			}
			writeDOTVertex(w, atom.Number, n.caption(int32(i)))
		}
		n.writeEdges(w, "\t", " -- ", "\n")
		put(w, "}\n")
	case SVG:
		return n.writeSVG(w)
	default:
		n.writeEdges(w, "", " ", "\n")
		put(w, "\n")
	}
	return nil
}

func (n *network) writeEdges(w *bufio.Writer, before, between, after string) {
	step := 0
	for arc := range n.Edges {
		if failed(w, step) {
			return
		}
		step++
		writeEdge(w, before, n.Atoms[arc.From].Number, between, n.Atoms[arc.To].Number, after)
	}
}

// kind returns the name of the class or the alternative that an atom is in.
func (n *network) kind(v int32) string {
	owner := n.Atoms[v].Owner
	name := printable(n.grammar.Nodes[owner.Node].Name)
	if owner.Arm > 0 {
		name += view.IndexName(int(owner.Arm - 1))
	}
	return name
}

// caption returns the kind of an atom, its label and its marks. As in a tree, a label
// speaks for itself unless the user has named the alternative.
func (n *network) caption(v int32) []byte {
	atom := n.Atoms[v]
	n.name = n.name[:0]
	if !n.grammar.Labelled || atom.Owner.Arm > 0 || n.grammar.Nodes[atom.Owner.Node].Kind == grammar.Alt {
		n.name = append(n.name, n.kind(v)...)
	}
	if n.grammar.Labelled {
		if len(n.name) > 0 {
			n.name = append(n.name, ' ')
		}
		n.name = strconv.AppendUint(n.name, uint64(atom.Number), 10)
	}
	if _, marked := slices.BinarySearch(n.Marked, atom.Number); marked {
		n.name = append(n.name, '@')
	}
	return n.name
}

func (n *network) writeSVG(w *bufio.Writer) error {
	if err := checkVertices(len(n.Atoms)); err != nil {
		return err
	}
	edges := make([][2]int32, len(n.Arcs))
	for i, arc := range n.Arcs {
		edges[i] = [2]int32{arc.From, arc.To}
	}
	points, corner := tidy.Radial(len(n.Atoms), edges, n.Rings)
	c := canvas{w: w, count: int32(len(points)), captionOf: n.caption, kindOf: n.kind, names: n.kinds()}
	c.tooltips = n.grammar.Labelled || len(n.Marked) > 0 || len(c.names) == len(palette)

	captioned := len(points) <= maxCaptioned && (c.tooltips || len(c.names) > 1)
	pitch, border := min(dotLevel, maxWidth/corner.X, maxHeight/corner.Y), float64(margin)
	if captioned {
		var widest float64
		for v := range c.count {
			widest = max(widest, boxWidth(string(n.caption(v))))
		}
		pitch, border = widest+boxHeight, margin+widest/2
	}
	c.width, c.height = float64(corner.X*pitch)+2*border, float64(corner.Y*pitch)+2*border
	c.at = func(v int32) (x, y float64) {
		return c.left + border + float64(points[v].X*pitch), border + float64(points[v].Y*pitch)
	}
	radius := min(dotRadius, 0.25*pitch)
	c.draw(n.grammar.Nodes[n.grammar.Start].Name, int64(len(points)), captioned, radius, func() { n.lines(&c, pitch) })
	return nil
}

// kinds returns the names to colour, in the order of the spec.
func (n *network) kinds() (names []string) {
	seen := map[atoms.Owner]bool{}
	var examples []int32
	for v, atom := range n.Atoms {
		if !seen[atom.Owner] {
			seen[atom.Owner], examples = true, append(examples, int32(v))
		}
	}
	slices.SortFunc(examples, func(a, b int32) int { return n.Atoms[a].Owner.Compare(n.Atoms[b].Owner) })
	for _, v := range examples {
		if name := n.kind(v); len(names) < len(palette) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// lines draws the edges.
func (n *network) lines(c *canvas, pitch float64) {
	c.printf(`<g fill="none" stroke="#46525e" stroke-linecap="round">`)
	for some := range slices.Chunk(slices.Collect(n.Edges), edgesPerPath) {
		c.path(min(1.2, max(0.4, pitch/8)), len(some), 0, func(i int) (from, to int32) { return some[i].From, some[i].To })
	}
	c.printf(`</g>`)
}
