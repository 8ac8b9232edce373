package table

import (
	"context"
	"errors"
	"fmt"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series/standard"
)

// The limits of one table.
const (
	// MaxBytes bounds its memory.
	MaxBytes = 1 << 30
	// MaxSteps bounds its [Cost], to several minutes.
	MaxSteps = 1 << 38
	// MaxTerms bounds the terms of its form.
	MaxTerms = 1 << 20
)

// ErrTooLarge matches the error of a table that would pass a limit.
var ErrTooLarge = errors.New("the table is too large")

// Compile returns the form of g up to a size, if its table is within the limits.
// If not, the error gives its cost and a size that is.
func Compile(ctx context.Context, g *grammar.Grammar, size int) (*standard.Form, error) {
	form, excess, err := compile(ctx, g, size)
	if excess == "" {
		return form, err
	}
	for smaller := size / 4; smaller > 0; smaller /= 4 {
		if _, over, err := compile(ctx, g, smaller); err != nil {
			return nil, err
		} else if over == "" {
			return nil, fmt.Errorf("%w: up to size %d it needs %s; sizes up to %d are within the limits", ErrTooLarge, size, excess, smaller)
		}
	}
	return nil, fmt.Errorf("%w: it needs %s", ErrTooLarge, excess)
}

// CompileWithin returns the form of g up to a size, or nil if its table would take more
// than so many steps. It gives up on a form well before that time.
func CompileWithin(ctx context.Context, g *grammar.Grammar, size int, steps int64) (*standard.Form, error) {
	form, err := standard.Compile(ctx, g, size, int(min(steps/stepsOfTerm, MaxTerms)))
	if errors.Is(err, standard.ErrTooLarge) || err == nil && CostOf(form).Steps > steps {
		return nil, nil
	}
	return form, err
}

// compile returns a form, or else what it needs in excess of a limit.
func compile(ctx context.Context, g *grammar.Grammar, size int) (form *standard.Form, excess string, err error) {
	form, err = standard.Compile(ctx, g, size, MaxTerms)
	if errors.Is(err, standard.ErrTooLarge) {
		return nil, fmt.Sprintf("over %d terms", MaxTerms), nil
	}
	if err != nil {
		return nil, "", err
	}
	switch cost := CostOf(form); {
	case cost.Steps > MaxSteps:
		return nil, fmt.Sprintf("%.2g multiplications, and the limit is %.2g", float64(cost.Steps), float64(MaxSteps)), nil
	case cost.Bytes > MaxBytes:
		return nil, fmt.Sprintf("%d MiB, and the limit is %d", cost.Bytes>>20, MaxBytes>>20), nil
	}
	return form, "", nil
}

// Cost is what it takes to fill a table.
type Cost struct {
	// Steps is about the number of multiplications, of a nanosecond or two each.
	Steps int64
	// Bytes leaves out the scarce sizes of a PSet, which are not known beforehand.
	Bytes int64
}

// The costs that are not multiplications, in steps and in bytes.
const (
	stepsOfTerm   = 200 // to compile it
	stepsOfVisit  = 3   // to a rule or a term, at one size
	stepsOfEntry  = 20  // for each term that has its size
	stepsOfStock  = 4   // for each split of a PSet, which is not summed in blocks
	bytesOfRule   = 320
	bytesOfTerm   = 80
	bytesOfFork   = 256
	bytesOfNumber = 16
	bytesOfEntry  = 32
)

// CostOf estimates the cost of the table of a form, in integers alone.
func CostOf(form *standard.Form) Cost {
	c := Cost{Bytes: bytesOfRule * int64(len(form.Rules))}
	for _, id := range form.Order {
		r := &form.Rules[id]
		span := int64(max(r.Most-r.Least+1, 0))
		c.Bytes += bytesOfEntry*span + bytesOfTerm*int64(len(r.Terms))
		c.Steps += stepsOfVisit * span
		for i := range r.Terms {
			term := &r.Terms[i]
			steps := stepsOfTerm + int64(r.Len()) + int64(term.Len())*(stepsOfEntry+meanSplits(form, term))
			if r.Op == standard.Distinct {
				steps *= stepsOfStock
			}
			c.Steps = min(c.Steps+steps, 1<<61)
		}
	}
	return c
}

// meanSplits returns about how many splits of a term are tried at one size.
func meanSplits(form *standard.Form, term *standard.Term) int64 {
	a, b := &form.Rules[term.A], &form.Rules[term.B]
	half := (term.Most-term.Least)/2 + 1
	splits := min(a.Entries, half/term.Copies/a.Period+1)
	if term.Copies == 1 {
		splits = min(splits, b.Entries, half/b.Period+1)
	}
	if term.A == term.B && term.Copies == 1 && !term.Pointed {
		splits /= 2
	}
	return int64(splits)
}
