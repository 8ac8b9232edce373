package main

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/measure"
	"example.com/bgen/boltzmann/render"
	"example.com/bgen/oracle"
	"example.com/bgen/spec"
)

// summaryBins is the most lines that a histogram of --summary has.
const summaryBins = 24

// measuring holds --measure and --summary, which take the place of the objects.
type measuring struct {
	flags   *flagSet
	list    string
	summary bool

	spec      *spec.Spec
	measures  []measure.Measure
	summaries [][]measure.Summary // of each job
}

func newMeasuring(f *flagSet) *measuring {
	m := &measuring{flags: f}
	f.textVar(&m.list, "measure", "in place of each object, write as CSV the measures in `LIST`, with commas between: "+
		"size, uses:NAME, largest, height, width, leaves, path-length, root-degree, max-degree")
	f.BoolVar(&m.summary, "summary", false, "with --measure, write only means, deviations, quantiles and histograms; --format svg draws them")
	return m
}

func (m *measuring) on() bool { return m.list != "" }

func (m *measuring) check(format render.Format) error {
	switch {
	case m.summary && !m.on():
		return usagef("--summary needs something to sum up; add --measure LIST, such as --measure size,height")
	case m.on() && m.flags.Changed("format") && (!m.summary || format != render.SVG):
		return usagef("--measure writes numbers in place of the objects; leave --format out, or draw histograms with --summary --format svg")
	}
	return nil
}

// open reads the list against the spec, so that a mistake shows before any long work.
func (m *measuring) open(sp *spec.Spec) error {
	if !m.on() {
		return nil
	}
	m.spec, m.measures = sp, splitMeasures(sp, m.list)
	if _, err := measure.NewMeter(sp, m.measures...); err != nil {
		return usagef("--measure: %w", err)
	}
	return nil
}

// splitMeasures cuts a list at its commas, but for those in a name, such as A[1,2].
func splitMeasures(sp *spec.Spec, list string) (measures []measure.Measure) {
	join := func(pieces []string) measure.Measure {
		return measure.Measure(strings.TrimSpace(strings.Join(pieces, ",")))
	}
	for pieces := strings.Split(list, ","); len(pieces) > 0; {
		taken := 1
		for n := 1; n <= len(pieces); n++ {
			if _, err := measure.NewMeter(sp, join(pieces[:n])); err == nil {
				taken = n
				break
			}
		}
		measures, pieces = append(measures, join(pieces[:taken])), pieces[taken:]
	}
	return measures
}

// begin writes what comes before the first object.
func (m *measuring) begin(a *app) error {
	if !m.on() || m.summary {
		return nil
	}
	header := make([]string, len(m.measures))
	for i, name := range m.measures {
		header[i] = string(name)
	}
	return csv.NewWriter(a.out).WriteAll([][]string{header})
}

// newWriter returns what one job does with each object. It is not called concurrently.
func (m *measuring) newWriter(w io.Writer, format render.Format) objectWriter {
	if !m.on() {
		return render.NewEncoder(w, format).EncodeContext
	}
	meter, _ := measure.NewMeter(m.spec, m.measures...) // open has tried it
	var (
		values []int64
		row    []byte
	)
	summaries := make([]measure.Summary, len(m.measures))
	m.summaries = append(m.summaries, summaries)
	return func(ctx context.Context, o *boltzmann.Object) (err error) {
		if values, err = meter.AppendContext(ctx, values[:0], o); err != nil {
			return err
		}
		if m.summary {
			for i, value := range values {
				summaries[i].Add(value)
			}
			return nil
		}
		row = row[:0]
		for _, value := range values {
			row = append(strconv.AppendInt(row, value, 10), ',')
		}
		row[len(row)-1] = '\n'
		_, err = w.Write(row)
		return err
	}
}

// end writes the summary, if that was asked for. sampled says that the objects were
// drawn at random, and not listed.
func (m *measuring) end(a *app, format render.Format, sampled bool) error {
	if !m.summary {
		return nil
	}
	all := make([]*measure.Summary, len(m.measures))
	for i := range all {
		all[i] = new(measure.Summary)
		for _, job := range m.summaries {
			all[i].Merge(&job[i])
		}
	}
	if format == render.SVG {
		return measure.WriteSVG(a.out, m.measures, all)
	}
	err := m.writeTable(a, all, sampled)
	for i, s := range all {
		var bins []oracle.Bin
		for _, bin := range s.Histogram(summaryBins) {
			bins = append(bins, oracle.Bin{Min: bin.Min, Max: bin.Max, Probability: float64(bin.Count) / float64(s.Count())})
		}
		if len(bins) > 0 {
			a.printf("#\n%s", plotUnder(string(m.measures[i]), "share", bins, cmp.Or(a.columns, defaultColumns)))
		}
	}
	return err
}

func (m *measuring) writeTable(a *app, all []*measure.Summary, sampled bool) error {
	var text strings.Builder
	if sampled {
		fmt.Fprintf(&text, "# %d samples; from and to are a 95%% confidence interval for the mean\nname\tmean\tfrom\tto", all[0].Count())
	} else {
		fmt.Fprintf(&text, "# %d objects\nname\tmean\texactly", all[0].Count())
	}
	text.WriteString("\tdeviation\tleast\t5%\t25%\tmedian\t75%\t95%\tgreatest\n")
	for i, s := range all {
		if s.Count() == 0 {
			break
		}
		fmt.Fprintf(&text, "%s\t%s", word(string(m.measures[i])), s.Mean().FloatString(4))
		switch from, to := s.Interval(); {
		case !sampled:
			fmt.Fprintf(&text, "\t%s", s.Mean().RatString())
		case math.IsInf(to, 0):
			text.WriteString("\t-inf\tinf")
		default:
			fmt.Fprintf(&text, "\t%.4f\t%.4f", from, to)
		}
		fmt.Fprintf(&text, "\t%.4f", s.Deviation())
		for _, percent := range []int{0, 5, 25, 50, 75, 95, 100} {
			fmt.Fprintf(&text, "\t%d", s.Quantile(percent))
		}
		text.WriteString("\n")
	}
	return writeColumns(a.out, text.String())
}

// word returns a name as one column of a table: in quotes, unless it is plain.
func word(name string) string {
	if quoted := strconv.Quote(name); name == "" || strings.ContainsAny(quoted, ` \`) {
		return quoted
	}
	return name
}

// writeColumns writes lines of cells with tabs between, aligned with spaces.
func writeColumns(w io.Writer, text string) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(table, text); err != nil {
		return err
	}
	return table.Flush()
}
