package main

import (
	"fmt"
	"math"
	"strings"

	"example.com/bgen/oracle"
)

// maxBar is the length of the longest bar, in characters.
const maxBar = 50

// plot draws the law of the size.
func plot(bins []oracle.Bin, columns int) string { return plotUnder("size", "chance", bins, columns) }

// plotUnder draws a bar for each bin, in lines that fit the columns, under the names
// of the values and of the percentages. The lines start with #, so that a program can
// skip them.
func plotUnder(heading, share string, bins []oracle.Bin, columns int) string {
	labels, labelWidth, peak := make([]string, len(bins)), len(heading), 0.0
	for i, bin := range bins {
		if labels[i] = fmt.Sprint(bin.Min); bin.Max > bin.Min {
			labels[i] += fmt.Sprint("..", bin.Max)
		}
		labelWidth, peak = max(labelWidth, len(labels[i])), max(peak, bin.Probability)
	}
	var b strings.Builder
	title := fmt.Sprintf("# %*s %7s", labelWidth, heading, share)
	b.WriteString(title + "\n")
	length := float64(min(max(columns-len(title)-2, 1), maxBar))
	for i, bin := range bins {
		row := fmt.Sprintf("# %*s %6.2f%% ", labelWidth, labels[i], 100*bin.Probability)
		if bin.Probability > 0 {
			row += bar(length * bin.Probability / peak)
		}
		b.WriteString(strings.TrimRight(row, " ") + "\n")
	}
	return b.String()
}

// bar is length characters long, to the nearest eighth.
func bar(length float64) string {
	eighths := int(math.Round(8 * length))
	text := strings.Repeat("█", eighths/8)
	if part := eighths % 8; part > 0 {
		text += string([]rune("▏▎▍▌▋▊▉")[part-1])
	}
	return text
}
