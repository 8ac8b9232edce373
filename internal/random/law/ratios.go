package law

import (
	"context"

	"example.com/bgen/oracle/interval"
)

// A recurrence is a family whose weight at k+1 is that at k times
// p·numerator(k)/(k+1). It is tabulated term by term, so the terms must soon
// fall quickly or end.
type recurrence struct {
	*family
	numerator func(k int64) int64
	// ceiling bounds the ratios of all terms after k, given the ratio at k.
	ceiling func(p, ratio interval.Interval) interval.Interval
}

func (r recurrence) law(ctx context.Context) (*Law, error) {
	root, err := r.stage(ctx, 0)
	if err != nil {
		return nil, err
	}
	return root.law(placement{r.min, 1}), nil
}

// width returns how many of the n terms from k on hold nearly all their mass.
func (r recurrence) width(k, n int64) int64 {
	width, term := int64(1), 1.0 // the term is relative to the greatest so far
	for ; width != n && term > 0x1p-10; k, width = k+1, width+1 {
		term = min(1, float64(term*r.near)*float64(r.numerator(k))/float64(k+1))
	}
	return width
}

// stage returns the law beyond the first skip outcomes.
func (r recurrence) stage(ctx context.Context, skip int64) (*blocks, error) {
	start, n := r.min+skip, without(r.n, skip)
	width := r.width(start, n)
	s := &blocks{count: int(width), size: 1}
	outcomes := s.count
	if width != n {
		outcomes++
		s.newRest = func(ctx context.Context) (*blocks, error) { return r.stage(ctx, skip+width) }
	}
	return s, s.init(ctx, r.cfg.from(skip), outcomes, func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		p, err := r.p.Enclose(ctx, prec)
		if err != nil {
			return nil, err
		}
		p = nonNegative(p)
		work := workPrec(prec, width+int64(prec))
		weights, term := make([]interval.Interval, width, outcomes), interval.FromInt(1)
		for i := range weights {
			weights[i], term = term, term.Mul(r.ratio(p, start+int64(i), work), work)
		}
		if width != n {
			rest, err := r.sum(ctx, p, start+width, without(n, width), prec, work)
			return append(weights, term.Mul(rest, work)), err
		}
		return weights, nil
	})
}

func (r recurrence) ratio(p interval.Interval, k int64, prec uint) interval.Interval {
	return p.Mul(interval.FromInt(r.numerator(k)), prec).Quo(interval.FromInt(k+1), prec)
}

// sum encloses the sum of the n terms from k on, divided by the first. Those it
// does not add are bounded by a geometric series, not dropped.
func (r recurrence) sum(ctx context.Context, p interval.Interval, k, n int64, prec, work uint) (interval.Interval, error) {
	var sum interval.Interval
	term, small := interval.FromInt(1), interval.FromInt(1).Scale(-int(prec))
	for i := int64(0); i != n; i++ {
		if i%64 == 63 && ctx.Err() != nil {
			return sum, ctx.Err()
		}
		ratio := r.ratio(p, k+i, work)
		if term.Less(small) || i > 8*int64(prec) {
			_, series := powerAndSum(r.ceiling(p, ratio), endless, work)
			if series.Sign() <= 0 {
				series = unbounded()
			}
			return sum.Hull(sum.Add(term.Mul(series, work), work)), nil
		}
		sum, term = sum.Add(term, work), term.Mul(ratio, work)
	}
	return sum, nil
}
