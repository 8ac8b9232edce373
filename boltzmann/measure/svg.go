package measure

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
)

// Lengths are in pixels.
const (
	svgBins                 = 60
	panelWidth, panelHeight = 760, 300
	plotLeft, plotTop       = 70, 50
	plotWidth, plotHeight   = 660, 210
	letterWidth             = 8 // of a monospace font at 12px, rounded up
)

// WriteSVG draws a histogram for each measure, one under another, as a whole SVG
// document. The summaries are those of the measures, in the same order.
func WriteSVG(w io.Writer, measures []Measure, summaries []*Summary) error {
	if w == nil || len(measures) != len(summaries) || len(measures) == 0 {
		return errors.New("a drawing needs a writer, some measures and a summary of each")
	}
	out := canvas{bufio.NewWriter(w)}
	out.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d" font-family="monospace" font-size="12">`,
		panelWidth, panelHeight*len(measures))
	out.printf(`<rect width="100%%" height="100%%" fill="#fff"/>`)
	for i, m := range measures {
		out.printf(`<g transform="translate(%d %d)">`, plotLeft, i*panelHeight+plotTop)
		out.panel(m, summaries[i])
		out.printf(`</g>`)
	}
	out.printf(`</svg>`)
	return out.Flush()
}

type canvas struct{ *bufio.Writer }

func (c canvas) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(c, format+"\n", args...) // Flush returns the error
}

// panel draws one histogram, with the top left corner of its plot at the origin.
func (c canvas) panel(m Measure, s *Summary) {
	var name strings.Builder
	_ = xml.EscapeText(&name, []byte(m)) // a Builder never fails
	c.printf(`<text y="-28" font-size="14" font-weight="bold">%s</text>`, name.String())
	c.printf(`<text y="-11" fill="#555">%d objects, mean %s, deviation %.3f</text>`, s.Count(), s.Mean().FloatString(3), s.Deviation())
	bins := s.Histogram(svgBins)
	if len(bins) == 0 {
		return
	}
	var peak int64
	for _, bin := range bins {
		peak = max(peak, bin.Count)
	}
	top := c.scale(100 * float64(peak) / float64(s.Count()))
	pitch := float64(plotWidth) / float64(len(bins))
	labelEvery := (len(fmt.Sprint(bins[len(bins)-1].Min))+2)*letterWidth*len(bins)/plotWidth + 1
	for i, bin := range bins {
		left, height := float64(pitch*float64(i)), plotHeight*100*float64(bin.Count)/float64(s.Count())/top
		c.printf(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="#4477aa"><title>%v: %d</title></rect>`,
			left+0.5, plotHeight-height, pitch-1, height, bin, bin.Count)
		if i%labelEvery != 0 {
			continue
		}
		// A bin of one value is labelled at its middle, and any other where it starts.
		if bins[len(bins)/2].Min == bins[len(bins)/2].Max {
			left += float64(pitch / 2)
		}
		c.printf(`<path d="M%.1f %dv5" stroke="#555"/><text x="%.1f" y="%d" text-anchor="middle">%d</text>`, left, plotHeight, left, plotHeight+19, bin.Min)
	}
}

// scale draws lines at round percentages, up to the first that is at least peak, and
// returns that.
func (c canvas) scale(peak float64) float64 {
	const mostLines = 5
	step := 20.0
	for _, finer := range []float64{10, 5, 2, 1, 0.5} {
		if peak <= finer*mostLines {
			step = finer
		}
	}
	lines := 1
	for float64(lines)*step < peak {
		lines++
	}
	for i := range lines + 1 {
		y := plotHeight - plotHeight*i/lines
		c.printf(`<path d="M0 %dh%d" stroke="#ddd"/><text x="-8" y="%d" text-anchor="end">%g%%</text>`, y, plotWidth, y+4, float64(i)*step)
	}
	return float64(lines) * step
}

// String returns the values of b, as in "7" or "8..15".
func (b Bin) String() string {
	if b.Min == b.Max {
		return fmt.Sprint(b.Min)
	}
	return fmt.Sprint(b.Min, "..", b.Max)
}
