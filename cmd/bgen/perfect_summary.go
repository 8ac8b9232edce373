package main

import (
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"
	"text/tabwriter"

	"example.com/bgen/internal/markov/model"
	"example.com/bgen/perfect"
)

// moments sums some integers and their squares exactly, so that the order in which
// jobs add them cannot show in the output.
type moments struct {
	count           int64
	least, greatest int64
	sum, squares    big.Int
	term, square    big.Int // scratch
}

func (m *moments) add(x int64) {
	m.include(1, x, x)
	m.sum.Add(&m.sum, m.term.SetInt64(x))
	m.squares.Add(&m.squares, m.square.Mul(&m.term, &m.term))
}

func (m *moments) merge(other *moments) {
	if other.count > 0 {
		m.include(other.count, other.least, other.greatest)
		m.sum.Add(&m.sum, &other.sum)
		m.squares.Add(&m.squares, &other.squares)
	}
}

func (m *moments) include(count, least, greatest int64) {
	if m.count > 0 {
		least, greatest = min(least, m.least), max(greatest, m.greatest)
	}
	m.count, m.least, m.greatest = m.count+count, least, greatest
}

// cells returns the mean, the ends of its 95% confidence interval by the normal
// approximation, and the extremes, all divided by per.
func (m *moments) cells(per int) string {
	const quantile = 1.959963984540054
	n := big.NewInt(m.count)
	mean, _ := new(big.Rat).SetFrac(&m.sum, n).Float64()
	// The variance of the mean is (n·Σx² - (Σx)²) / (n²·(n-1)).
	var above, below big.Int
	above.Sub(above.Mul(n, &m.squares), new(big.Int).Mul(&m.sum, &m.sum))
	below.Mul(below.Mul(n, n), big.NewInt(m.count-1))
	variance, _ := new(big.Rat).SetFrac(&above, &below).Float64()
	margin := float64(quantile * math.Sqrt(variance))
	var cells []string
	for _, x := range []float64{mean, mean - margin, mean + margin} {
		cells = append(cells, strconv.FormatFloat(x/float64(per), 'f', 6, 64))
	}
	for _, x := range []int64{m.least, m.greatest} {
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
	steps  moments
	bounds bool
}

type summaryRow struct {
	model.Measure
	moments
	upper bool // it is of the upper bound
}

func newSummary(measures []model.Measure, bounds bool) *summary {
	s := &summary{bounds: bounds}
	for _, m := range measures {
		if quoted := strconv.Quote(m.Name); m.Name == "" || strings.ContainsAny(quoted, ` \`) {
			m.Name = quoted
		}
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
			row.add(int64(row.Of(upper)))
		} else {
			row.add(int64(row.Of(state)))
		}
	}
	s.steps.add(steps)
	return nil
}

// writeSummary merges the summaries of the jobs into the first, and writes that.
func writeSummary(w io.Writer, method perfect.Method, jobs []*summary) error {
	all := jobs[0]
	for _, s := range jobs[1:] {
		for i, row := range s.rows {
			all.rows[i].merge(&row.moments)
		}
		all.steps.merge(&s.steps)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "# %d samples by the method %s; from and to are a 95%% confidence interval for the mean\n", all.steps.count, method)
	text.WriteString("name\tmean\tfrom\tto\tleast\tgreatest\n")
	for _, row := range all.rows {
		fmt.Fprintf(&text, "%s\t%s\n", row.Name, row.cells(row.Per))
	}
	if method != perfect.Product && !all.bounds {
		fmt.Fprintf(&text, "coupling-time\t%s\n", all.steps.cells(1))
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(table, text.String()); err != nil {
		return err
	}
	return table.Flush()
}
