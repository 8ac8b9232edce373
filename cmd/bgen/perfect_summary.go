package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"example.com/bgen/internal/base/digest"
	"example.com/bgen/internal/markov/model"
	"example.com/bgen/perfect"
)

// cells returns the mean, the ends of its 95% confidence interval by the normal
// approximation, and the extremes, all divided by per.
func cells(m *digest.Moments, per int) string {
	mean, _ := m.Mean().Float64()
	margin := m.Margin()
	var cells []string
	for _, x := range []float64{mean, mean - margin, mean + margin} {
		cells = append(cells, strconv.FormatFloat(x/float64(per), 'f', 6, 64))
	}
	for _, x := range []int64{m.Least, m.Greatest} {
		if per == 1 {
			cells = append(cells, fmt.Sprint(x))
		} else {
			cells = append(cells, strconv.FormatFloat(float64(x)/float64(per), 'f', 6, 64))
		}
	}
	return strings.Join(cells, "\t")
}

// summary is what one job has seen.
type summary struct {
	rows   []*summaryRow
	steps  digest.Moments
	bounds bool
}

type summaryRow struct {
	model.Measure
	digest.Moments
	upper bool // it is of the upper bound
}

func newSummary(measures []model.Measure, bounds bool) *summary {
	s := &summary{bounds: bounds}
	for _, m := range measures {
		m.Name = word(m.Name)
		if !bounds {
			s.rows = append(s.rows, &summaryRow{Measure: m})
		} else if m.Increasing {
			lower, upper := m, m
			lower.Name, upper.Name = m.Name+":lower", m.Name+":upper"
			s.rows = append(s.rows, &summaryRow{Measure: lower}, &summaryRow{Measure: upper, upper: true})
		}
	}
	return s
}

func (s *summary) add(state, upper []int, steps int64) error {
	for _, row := range s.rows {
		if row.upper {
			row.Add(int64(row.Of(upper)))
		} else {
			row.Add(int64(row.Of(state)))
		}
	}
	s.steps.Add(steps)
	return nil
}

// writeSummary merges the summaries of the jobs into the first, and writes that.
func writeSummary(w io.Writer, method perfect.Method, jobs []*summary) error {
	all := jobs[0]
	for _, s := range jobs[1:] {
		for i, row := range s.rows {
			all.rows[i].Merge(&row.Moments)
		}
		all.steps.Merge(&s.steps)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "# %d samples by the method %s; from and to are a 95%% confidence interval for the mean\n", all.steps.Count, method)
	text.WriteString("name\tmean\tfrom\tto\tleast\tgreatest\n")
	for _, row := range all.rows {
		fmt.Fprintf(&text, "%s\t%s\n", row.Name, cells(&row.Moments, row.Per))
	}
	if method != perfect.Product && !all.bounds {
		fmt.Fprintf(&text, "coupling-time\t%s\n", cells(&all.steps, 1))
	}
	return writeColumns(w, text.String())
}
