package render

import (
	"bufio"
	"fmt"
	"math"
	"slices"

	"golang.org/x/text/width"

	"example.com/bgen/internal/object/tidy"
	"example.com/bgen/internal/object/view"
)

// MaxSVGVertices bounds the vertices of an [SVG] drawing. It is meant to be
// read up to 10,000 or so; far beyond that, viewers stall.
const MaxSVGVertices = 250_000

// Lengths are in pixels.
const (
	maxWidth, maxHeight = 1600, 1000 // a drawing without captions shrinks to fit
	margin              = 16

	maxCaptioned = 150 // vertices; more get dots and a legend
	boxHeight    = 22
	boxGap       = 8
	boxLevel     = 46
	letterWidth  = 7.3 // of a monospace font at 12px

	dotPitch, dotLevel = 22, 32
	dotRadius          = 5
	minDotRadius       = 1.2 // below this, only edges are drawn
	legendLine         = 20
)

// A drawing is a graph with a place for each vertex.
type drawing struct {
	*graph
	canvas
	places       []tidy.Place
	pitch, level float64 // pixels for each unit of X, and of depth
}

func checkVertices(count int) error {
	if count > MaxSVGVertices {
		return fmt.Errorf("the object has %d vertices and svg draws at most %d: ask for a smaller size, or use dot or edges", count, MaxSVGVertices)
	}
	return nil
}

func (g *graph) writeSVG(w *bufio.Writer, size int64) error {
	if err := checkVertices(len(g.vertices)); err != nil {
		return err
	}
	d := &drawing{graph: g}
	d.canvas = canvas{
		w: w, count: int32(len(g.vertices)), at: d.position, captionOf: g.caption,
		kindOf: func(v int32) string { return kindName(g.form(v)) },
	}
	d.findNames()
	d.tooltips = len(d.marks) > 0 || len(d.names) == len(palette)
	captioned := len(g.vertices) <= maxCaptioned && d.worthCaptions()
	d.place(captioned)
	radius := min(dotRadius, 0.35*d.pitch, 0.35*d.level)
	d.draw(g.tree.Schema.Root.Name, size, captioned, radius, func() {
		switch {
		case captioned:
			d.edges(1.2, 1.2, boxHeight/2)
		case radius >= minDotRadius:
			d.edges(float64(0.3*radius), 1.5, 0)
		default:
			d.edges(0.5, 3, 0)
		}
	})
	return nil
}

// worthCaptions reports whether captions would say more than the shape does.
func (d *drawing) worthCaptions() bool {
	for v := range int32(len(d.vertices)) {
		if f := d.form(v); f.Kind == view.Alt || f.Class != d.form(0).Class {
			return true
		}
	}
	return len(d.marks) > 0
}

// findNames picks the names to colour. Their order is the spec's, so that
// samples with the same names are coloured alike.
func (d *drawing) findNames() {
	present := map[*view.Form]bool{}
	for v := range int32(len(d.vertices)) {
		present[d.form(v)] = true
	}
	for _, f := range d.tree.Schema.Forms {
		if name := kindName(f); present[f] && name != "" && len(d.names) < len(palette) && !slices.Contains(d.names, name) {
			d.names = append(d.names, name)
		}
	}
}

// place lays the tree out, at full size for captions and otherwise to fit.
func (d *drawing) place(captioned bool) {
	parents, widths := make([]int32, len(d.vertices)), make([]float64, len(d.vertices))
	for i, v := range d.vertices {
		parents[i], widths[i] = v.parent, 1
		if captioned {
			widths[i] = boxWidth(string(d.caption(int32(i)))) + boxGap
		}
	}
	var extent float64
	d.places, extent = tidy.Layout(parents, widths)
	depth := float64(slices.MaxFunc(d.places, func(a, b tidy.Place) int { return a.Depth - b.Depth }).Depth)
	d.pitch, d.level = 1, boxLevel
	if !captioned {
		d.pitch, d.level = min(dotPitch, maxWidth/extent), dotLevel
	}
	// A wide, shallow tree needs taller levels, or its edges lie flat.
	span := float64(extent * d.pitch)
	d.level = max(d.level, span/2.5/(depth+1))
	if !captioned {
		d.level = min(d.level, maxHeight/(depth+1))
	}
	d.left, d.width, d.height = margin, span+2*margin, float64(depth*d.level)+boxHeight+2*margin
}

func (d *drawing) position(v int32) (x, y float64) {
	p := d.places[v]
	return d.left + float64(p.X*d.pitch), margin + boxHeight/2 + float64(float64(p.Depth)*d.level)
}

// boxWidth returns the width of the box around a caption.
func boxWidth(caption string) float64 {
	columns := 0
	for _, r := range caption {
		columns++
		if k := width.LookupRune(r).Kind(); k == width.EastAsianWide || k == width.EastAsianFullwidth {
			columns++
		}
	}
	return max(boxHeight, math.Ceil(float64(columns)*letterWidth)+12)
}
