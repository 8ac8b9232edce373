package measure_test

import (
	"encoding/xml"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/boltzmann/measure"
)

func summaryOf(values ...int64) *measure.Summary {
	s := new(measure.Summary)
	for _, value := range values {
		s.Add(value)
	}
	return s
}

func TestSummary(t *testing.T) {
	s := summaryOf(9, 2, 4, 4, 5, 4, 5, 7)
	from, to := s.Interval()
	if margin := 1.96 * 2 / math.Sqrt(7); s.Mean().RatString() != "5" || s.Deviation() != 2 || math.Abs(from-5+margin)+math.Abs(to-5-margin) > 1e-3 {
		t.Errorf("mean %v from %v to %v, deviation %v", s.Mean(), from, to, s.Deviation())
	}
	for percent, want := range map[int]int64{0: 2, 12: 2, 13: 4, 50: 4, 51: 5, 87: 7, 88: 9, 100: 9} {
		if got := s.Quantile(percent); got != want {
			t.Errorf("%d%% are at most %d, want %d", percent, got, want)
		}
	}
}

func TestHistogram(t *testing.T) {
	for why, c := range map[string]struct {
		values []int64
		want   []measure.Bin
	}{
		"one value":  {[]int64{7, 7}, []measure.Bin{{7, 7, 2}}},
		"odd values": {[]int64{1, 3, 7}, []measure.Bin{{1, 1, 1}, {3, 3, 1}, {5, 5, 0}, {7, 7, 1}}},
		"wide":       {[]int64{10, 15, 16, 20}, []measure.Bin{{10, 12, 1}, {13, 15, 1}, {16, 18, 1}, {19, 20, 1}}},
		"heavy tail": {[]int64{0, 0, 1, 2, 60}, []measure.Bin{{0, 0, 2}, {1, 3, 2}, {4, 15, 0}, {16, 60, 1}}},
		"extremes":   {[]int64{0, 1, 2, math.MaxInt64}, []measure.Bin{{0, 0, 1}, {1, 1<<21 - 1, 2}, {1 << 21, 1<<42 - 1, 0}, {1 << 42, math.MaxInt64, 1}}},
	} {
		if got := summaryOf(c.values...).Histogram(4); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", why, got, c.want)
		}
	}
}

func TestManyValuesAreRoundedWhateverTheirOrder(t *testing.T) {
	random, values := rand.New(rand.NewPCG(1, 2)), make([]int64, 2*measure.MaxDistinct)
	for i := range values {
		values[i] = random.Int64N(1 << 60)
	}
	whole := summaryOf(values...)
	slices.Sort(values)
	merged := summaryOf(values[:100]...)
	merged.Merge(summaryOf(values[100:]...))
	if !slices.Equal(whole.Histogram(50), merged.Histogram(50)) || whole.Quantile(50) != merged.Quantile(50) {
		t.Error("the order shows")
	}
	if got, want := whole.Quantile(50), values[len(values)/2-1]; got >= want || got < want-want/1000 {
		t.Errorf("the median is %d, want a little under %d", got, want)
	}
}

func TestSVGHasABarForEachBinAndKeepsNamesAsText(t *testing.T) {
	var text strings.Builder
	name := measure.Uses("<b>&")
	must(0, measure.WriteSVG(&text, []measure.Measure{name, measure.Size}, []*measure.Summary{summaryOf(1, 2, 2, 3), nil}))
	var svg struct {
		Panels []struct {
			Texts []string `xml:"text"`
			Bars  []struct {
				Height float64 `xml:"height,attr"`
			} `xml:"rect"`
		} `xml:"g"`
	}
	must(0, xml.Unmarshal([]byte(text.String()), &svg))
	if p := svg.Panels[0]; len(svg.Panels) != 2 || p.Texts[0] != string(name) || len(p.Bars) != 3 || p.Bars[1].Height != 2*p.Bars[0].Height || p.Bars[0].Height == 0 {
		t.Errorf("got %+v", svg)
	}
}
