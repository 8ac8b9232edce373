package measure

import (
	"math"
	"math/big"

	"example.com/bgen/internal/base/digest"
)

// MaxDistinct is the most different values that a [Summary] tells apart. Beyond it,
// quantiles and histograms round values down, by less than one part in a thousand.
const MaxDistinct = digest.MaxCells

// A Summary sums up the values of one measure, in memory that does not grow with
// their number. What it says does not depend on their order, nor on how they were
// shared among summaries that are then merged.
//
// The zero value is empty and ready. A Summary is not safe for concurrent use.
type Summary struct {
	moments   digest.Moments
	histogram digest.Histogram
}

// Add takes in a value. As no measure is negative, such a value counts as 0.
func (s *Summary) Add(value int64) {
	if s != nil {
		s.moments.Add(max(value, 0))
		s.histogram.Add(max(value, 0), 1)
	}
}

// Merge takes in the values of another summary.
func (s *Summary) Merge(other *Summary) {
	if s != nil && other != nil {
		s.moments.Merge(&other.moments)
		s.histogram.Merge(&other.histogram)
	}
}

func (s *Summary) orEmpty() *Summary {
	if s == nil {
		return new(Summary)
	}
	return s
}

// Count returns the number of values.
func (s *Summary) Count() int64 { return s.orEmpty().moments.Count }

// Mean returns the exact mean of the values, or 0 if there is none.
func (s *Summary) Mean() *big.Rat { return s.orEmpty().moments.Mean() }

// Deviation returns the standard deviation of the values: the root of their mean
// square distance from their mean.
func (s *Summary) Deviation() float64 {
	variance, _ := s.orEmpty().moments.Variance().Float64()
	return math.Sqrt(variance)
}

// Interval returns a 95% confidence interval for the mean of the law from which the
// values are independent draws. It rests on the normal approximation, and so needs
// many values, the more the heavier the tail. It is infinite for fewer than two.
func (s *Summary) Interval() (from, to float64) {
	mean, _ := s.Mean().Float64()
	margin := s.orEmpty().moments.Margin()
	return mean - margin, mean + margin
}

// Quantile returns the least value that at least the given percentage of the values
// do not exceed. So 0 gives the least, 50 the median and 100 the greatest.
func (s *Summary) Quantile(percent int) int64 {
	s = s.orEmpty()
	if percent >= 100 {
		return s.moments.Greatest
	}
	n, p := s.Count(), int64(max(percent, 0))
	wanted := n/100*p + (n%100*p+99)/100
	for _, cell := range s.histogram.Cells() {
		if wanted -= cell.Count; wanted <= 0 {
			return max(cell.Min, s.moments.Least)
		}
	}
	return 0
}

// A Bin is the values from Min to Max, both included, and how many of them came.
type Bin struct{ Min, Max, Count int64 }

// Histogram returns at most so many bins, in rising order, that hold all the values.
// If these are evenly spaced, as when all are odd, each bin spans equally many of
// them. Where the tail is so heavy that the first bin would hold most of the values,
// each bin is instead wider than the one before, by a constant factor.
func (s *Summary) Histogram(bins int) []Bin {
	cells := s.orEmpty().histogram.Cells()
	if len(cells) == 0 || bins < 1 {
		return nil
	}
	least, stride := cells[0].Min, int64(0)
	for _, cell := range cells {
		stride = gcd(stride, cell.Min-least)
	}
	stride = max(stride, 1)
	last := (cells[len(cells)-1].Min - least) / stride
	width := last/int64(bins) + 1
	ends := evenEnds(last, width)
	if width > 2 && bins > 1 && (s.Quantile(75)-least)/stride < width {
		ends = growingEnds(last, bins)
	}
	var histogram []Bin
	from := least
	for _, end := range ends {
		bin := Bin{Min: from, Max: least + end*stride}
		for ; len(cells) > 0 && cells[0].Min <= bin.Max; cells = cells[1:] {
			bin.Count += cells[0].Count
		}
		histogram, from = append(histogram, bin), bin.Max+stride
	}
	histogram[len(histogram)-1].Max = s.moments.Greatest
	return histogram
}

// evenEnds returns the upper ends of bins of one width that cover 0 to last.
func evenEnds(last, width int64) (ends []int64) {
	for i := range last / width {
		ends = append(ends, (i+1)*width-1)
	}
	return append(ends, last)
}

// growingEnds returns the upper ends of at most so many bins that cover 0 to last,
// each ending at 2^k times where the one before does, for the least k that serves.
func growingEnds(last int64, bins int) []int64 {
	for k := 1; ; k++ {
		var ends []int64
		for bits := 0; last>>bits > 0; bits += k {
			ends = append(ends, 1<<bits-1)
		}
		if len(ends) < bins {
			return append(ends, last)
		}
	}
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
