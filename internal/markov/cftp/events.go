package cftp

import (
	"errors"
	"fmt"
	"math/big"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
)

const (
	// Waits is how many times over the loop waits for a rare event before it takes a
	// still bound to be stuck.
	Waits = 64
	// longestWait is the mean wait, in steps, for the rarest event worth waiting for.
	longestWait = 1 << 25
)

// Events is a finite list of events, drawn from an exact alias table.
type Events struct {
	// Possible lists the events of positive rate. A draw is an index into it.
	Possible []int
	Rates    []*big.Rat // of those events

	table    *law.Alias
	patience int64
}

// NewEvents returns the events that happen in proportion to the rates.
func NewEvents(rates []*big.Rat) (*Events, error) {
	e := &Events{}
	for i, rate := range rates {
		if rate == nil || rate.Sign() < 0 {
			return nil, fmt.Errorf("the rate of event %d is nil or negative", i)
		}
		if rate.Sign() > 0 {
			e.Possible, e.Rates = append(e.Possible, i), append(e.Rates, rate)
		}
	}
	if len(e.Rates) == 0 {
		return nil, errors.New("no event has a positive rate")
	}
	var err error
	if e.table, err = law.NewAlias(e.Rates); err != nil {
		return nil, fmt.Errorf("the rates of the events: %w", err)
	}
	var total, rate big.Float // rounded, since they decide no draw
	total.SetPrec(53)
	rate.SetPrec(53)
	for _, r := range e.Rates {
		total.Add(&total, rate.SetRat(r))
	}
	for _, r := range e.Rates {
		if wait, _ := rate.Quo(&total, rate.SetRat(r)).Int64(); wait <= longestWait {
			e.patience = max(e.patience, Waits*wait)
		}
	}
	return e, nil
}

// PlanOf returns the plan of a bound that is driven by e.
func PlanOf[S any](e *Events, method string, maxSteps int64, bound func() Bound[S, int32]) Plan[S, int32] {
	return Plan[S, int32]{About{Method: method, MaxSteps: maxSteps, Patience: e.patience}, e.draw, bound}
}

func (e *Events) draw(bits *buffon.Bits, dst []int32) error {
	b := (*entropy.Bits)(bits)
	for i := range dst {
		dst[i] = int32(e.table.Draw(b))
	}
	return b.Err()
}
