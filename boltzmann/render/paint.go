package render

import (
	"bufio"
	"fmt"
	"html"
	"math"
	"math/bits"
	"slices"
	"strconv"
)

// palette is that of Okabe and Ito, which colour-blind readers can tell apart,
// each colour with a tint to write on.
var palette = [...]colour{
	{"#0072b2", "#d9eaf3"}, {"#d55e00", "#f9e7d9"}, {"#009e73", "#d9f0ea"}, {"#cc79a7", "#f7ebf2"},
	{"#e69f00", "#fbf1d9"}, {"#56b4e9", "#e6f4fc"}, {"#000", "#e2e2e2"},
}

type colour struct{ ink, tint string }

// A canvas paints vertices that have been given their places.
type canvas struct {
	w             *bufio.Writer
	left          float64 // of the vertices
	width, height float64

	count     int32
	at        func(v int32) (x, y float64)
	captionOf func(v int32) []byte
	kindOf    func(v int32) string
	names     []string // the kinds with a colour, in written order
	tooltips  bool     // captions say more than colours do
}

// draw writes the document: the edges, and on them captions, or else dots of a radius
// if that is not too small.
func (c *canvas) draw(class string, size int64, captioned bool, radius float64, edges func()) {
	dots := !captioned && radius >= minDotRadius
	legend := dots && len(c.names) > 1
	if legend {
		c.makeRoomForLegend()
	}
	c.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]s" height="%[2]s" viewBox="0 0 %[1]s %[2]s" font-family="monospace" font-size="12">`,
		px(c.width), px(c.height))
	c.printf(`<title>%s of size %d</title>`, html.EscapeString(printable(class)), size)
	c.printf(`<rect width="100%%" height="100%%" fill="#fff"/>`)
	edges()
	if captioned {
		c.boxes()
	}
	if dots {
		c.dots(radius)
	}
	if legend {
		c.legend()
	}
	c.printf(`</svg>`)
}

func (c *canvas) makeRoomForLegend() {
	var room float64
	for _, name := range c.names {
		room = max(room, boxWidth(name)+margin)
	}
	c.left += room
	c.width += room
	c.height = max(c.height, float64(len(c.names)*legendLine+2*margin))
}

func (c *canvas) colour(v int32) colour {
	if i := slices.Index(c.names, c.kindOf(v)); i >= 0 {
		return palette[i]
	}
	return colour{"#888", "#fff"}
}

func (c *canvas) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(c.w, format+"\n", args...)
}

// px writes a length to a hundredth of a pixel, which leaves room to zoom in.
func px(v float64) string { return strconv.FormatFloat(math.Round(v*100)/100, 'f', -1, 64) }

// edgesPerPath keeps attributes short enough for every XML parser.
const edgesPerPath = 2000

// edges draws each edge the thicker the more vertices hang from it, like the
// branches of a river. That keeps the trunk of a large tree easy to follow.
// Edges stop short of each vertex by inset, so as not to pass behind its siblings.
func (d *drawing) edges(thinnest, thickest, inset float64) {
	below := make([]uint, len(d.vertices))
	byOrder := make([][]int32, bits.Len(uint(len(below))))
	for v := int32(len(below)) - 1; v > 0; v-- {
		below[v]++
		below[d.vertices[v].parent] += below[v]
		order := bits.Len(below[v]) - 1
		byOrder[order] = append(byOrder[order], v)
	}
	d.printf(`<g fill="none" stroke="#46525e" stroke-linecap="round">`)
	for order, vertices := range byOrder {
		share := float64(order*order) / float64(len(byOrder)*len(byOrder))
		for some := range slices.Chunk(vertices, edgesPerPath) {
			edge := func(i int) (from, to int32) { return d.vertices[some[i]].parent, some[i] }
			d.path(thinnest+float64(share*(thickest-thinnest)), len(some), inset, edge)
		}
	}
	d.printf(`</g>`)
}

// path draws some edges, which start lower and end higher than their vertices by inset.
func (c *canvas) path(thickness float64, edges int, inset float64, edge func(i int) (from, to int32)) {
	put(c.w, `<path stroke-width="`, px(thickness), `" d="`)
	for i := range edges {
		from, to := edge(i)
		x0, y0 := c.at(from)
		x1, y1 := c.at(to)
		put(c.w, "M", px(x0), " ", px(y0+inset), "L", px(x1), " ", px(y1-inset))
	}
	put(c.w, "\"/>\n")
}

func (c *canvas) boxes() {
	c.printf(`<g text-anchor="middle">`)
	for v := range c.count {
		caption, colour := string(c.captionOf(v)), c.colour(v)
		x, y := c.at(v)
		w := boxWidth(caption)
		c.printf(`<rect x="%s" y="%s" width="%s" height="%d" rx="%d" fill="%s" stroke="%s"/><text x="%s" y="%s">%s</text>`,
			px(x-float64(w/2)), px(y-boxHeight/2), px(w), boxHeight, boxHeight/2, colour.tint, colour.ink,
			px(x), px(y+4), html.EscapeString(caption))
	}
	c.printf(`</g>`)
}

// dots draws each vertex as a dot, with its caption as a tooltip if that adds anything.
func (c *canvas) dots(radius float64) {
	for v := range c.count {
		x, y := c.at(v)
		end := "/>"
		if c.tooltips {
			end = "><title>" + html.EscapeString(string(c.captionOf(v))) + "</title></circle>"
		}
		c.printf(`<circle cx="%s" cy="%s" r="%s" fill="%s"%s`, px(x), px(y), px(radius), c.colour(v).ink, end)
	}
}

func (c *canvas) legend() {
	for i, name := range c.names {
		y := margin + boxHeight/2 + i*legendLine
		c.printf(`<circle cx="%d" cy="%d" r="%d" fill="%s"/><text x="%d" y="%d">%s</text>`,
			margin+dotRadius, y, dotRadius, palette[i].ink, margin+3*dotRadius, y+4, html.EscapeString(name))
	}
}
