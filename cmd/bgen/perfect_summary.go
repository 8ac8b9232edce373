package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"example.com/bgen/internal/base/digest"
	"example.com/bgen/internal/markov/model"
	"example.com/bgen/perfect"
	"example.com/bgen/perfect/queueing"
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
	meter  *queueing.Meter // nil for bounds, and for a model without queues
}

type summaryRow struct {
	model.Measure
	digest.Moments
	upper bool // it is of the upper bound
}

func newSummary(file *model.Stationary, bounds bool) (s *summary, err error) {
	s = &summary{bounds: bounds}
	for _, m := range file.Measures {
		m.Name = word(m.Name)
		if !bounds {
			s.rows = append(s.rows, &summaryRow{Measure: m})
		} else if m.Increasing {
			lower, upper := m, m
			lower.Name, upper.Name = m.Name+":lower", m.Name+":upper"
			s.rows = append(s.rows, &summaryRow{Measure: lower}, &summaryRow{Measure: upper, upper: true})
		}
	}
	if !bounds {
		s.meter, err = file.Meter()
	}
	return s, err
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
	if s.meter == nil {
		return nil
	}
	return s.meter.Add(state)
}

// writeSummary merges the summaries of the jobs into the first, and writes that.
func writeSummary(w io.Writer, file *model.Stationary, method perfect.Method, jobs []*summary) error {
	all := jobs[0]
	for _, s := range jobs[1:] {
		for i, row := range s.rows {
			all.rows[i].Merge(&row.Moments)
		}
		all.steps.Merge(&s.steps)
		if s.meter != nil {
			if err := all.meter.Merge(s.meter); err != nil {
				return err
			}
		}
	}
	var text strings.Builder
	fmt.Fprintf(&text, "# %d samples by the method %s; from and to are a 95%% confidence interval for the mean\n", all.steps.Count, method)
	text.WriteString("name\tmean\tfrom\tto\tleast\tgreatest\n")
	for _, row := range all.rows {
		fmt.Fprintf(&text, "%s\t%s\n", row.Name, cells(&row.Moments, row.Per))
	}
	if couples(method) && !all.bounds {
		fmt.Fprintf(&text, "coupling-time\t%s\n", cells(&all.steps, 1))
	}
	writeFigures(&text, file, all.meter.Figures())
	return writeColumns(w, text.String())
}

// writeFigures adds a table of the figures, if there are any.
func writeFigures(text *strings.Builder, file *model.Stationary, figures []queueing.Figure) {
	if len(figures) > 0 {
		text.WriteString("# rates and times are in the unit of the model\nfigure\tmean\tfrom\tto\n")
	}
	for _, f := range figures {
		name := string(f.Quantity)
		if f.Class >= 0 {
			name = file.Queues[f.Queue] + "." + file.Classes[f.Class] + ":" + name
		} else if f.Queue >= 0 {
			name = file.Queues[f.Queue] + ":" + name
		}
		format, digits := byte('f'), 6
		if f.Mean != 0 && (f.Mean < 1e-3 || f.Mean > 1e9) {
			format, digits = 'e', 4
		}
		number := func(x float64) string { return strconv.FormatFloat(x, format, digits, 64) }
		fmt.Fprintf(text, "%s\t%s\t%s\t%s\n", word(name), number(f.Mean), number(f.From), number(f.To))
	}
}
