package queueing

import (
	"errors"
	"fmt"
	"slices"
)

// Quantity is something that modellers report about a queue or a network.
type Quantity string

// The quantities. Rates and times are in the unit of the model's rates.
const (
	// Utilisation is the share of the servers that are busy. A queue of an [Open] model has
	// one server, and one with Infinite servers has no utilisation.
	Utilisation Quantity = "utilisation"
	// Throughput is the rate at which customers leave after service.
	Throughput Quantity = "throughput"
	// Loss is the chance that a customer who comes is lost, for want of room.
	Loss Quantity = "loss"
	// Blocking is the chance that a customer who is sent to a queue stays behind, for want of room.
	Blocking Quantity = "blocking"
	// ResponseTime is the mean time from coming in to leaving, by Little's law.
	ResponseTime Quantity = "response-time"
)

// Figure estimates a quantity.
type Figure struct {
	Quantity Quantity
	Queue    int // its place in the model, or -1 for the whole network
	Class    int // its place in the model, or -1 for all customers

	// From and To are a 95% confidence interval, by the normal approximation. It has no width
	// if the samples all agree, as they do about a loss too rare to have been seen.
	Mean, From, To float64
}

// Meter turns samples of the stationary law into figures. A state sets the rate of all that
// can happen next, so each figure is a mean over states, or a ratio of two.
//
// The figures depend on which samples were added, and not on their order. A Meter is not
// safe for concurrent use: give each goroutine its own, and merge them.
type Meter struct {
	width   int
	measure func(x []int, flows []flow) // adds to flows that are 0
	flows   []flow                      // of each place
	gauges  []gauge
}

// flow is what goes on at one place in one state: a queue, a class there, or the network.
type flow struct {
	present, busy float64 // customers; the share of the servers
	served        float64 // the rate of leaving after service
	lostInside    float64 // and without it, which only happens to a whole network

	offered, lost, blocked float64 // the rate of coming, and the parts of it that find no room
}

// gauge is a figure in the making.
type gauge struct {
	Figure
	place int
	ratio
}

func (f *flow) ratio(q Quantity) (above, below float64) {
	switch q {
	case Utilisation:
		return f.busy, 1
	case Throughput:
		return f.served, 1
	case Loss:
		return f.lost, f.offered
	case Blocking:
		return f.blocked, f.offered
	case ResponseTime:
		return f.present, f.served + f.lostInside
	}
	panic("queueing: unknown quantity " + q)
}

// watch adds a place, with those quantities that are not empty.
func (m *Meter) watch(queue, class int, quantities ...Quantity) {
	for _, q := range quantities {
		if q != "" {
			m.gauges = append(m.gauges, gauge{Figure: Figure{Quantity: q, Queue: queue, Class: class}, place: len(m.flows)})
		}
	}
	m.flows = append(m.flows, flow{})
}

// when returns q if it applies, and otherwise the empty Quantity.
func (q Quantity) when(applies bool) Quantity {
	if applies {
		return q
	}
	return ""
}

var errNoMeter = errors.New("queueing: the meter was not made by a model")

// Add counts one sample of the meter's model.
func (m *Meter) Add(state []int) error {
	if m == nil || m.measure == nil {
		return errNoMeter
	}
	if len(state) != m.width || slices.Min(state) < 0 {
		return fmt.Errorf("queueing: a state of this model is %d numbers, none of them negative", m.width)
	}
	clear(m.flows)
	m.measure(state, m.flows)
	for i := range m.gauges {
		g := &m.gauges[i]
		g.add(m.flows[g.place].ratio(g.Quantity))
	}
	return nil
}

// Merge counts the samples of another meter of the same model.
func (m *Meter) Merge(other *Meter) error {
	if m == nil || other == nil {
		return errNoMeter
	}
	if !slices.EqualFunc(m.gauges, other.gauges, func(a, b gauge) bool { return a.Figure == b.Figure }) {
		return errors.New("queueing: the meters are of different models")
	}
	for i := range m.gauges {
		m.gauges[i].merge(&other.gauges[i].ratio)
	}
	return nil
}

// Figures returns the figures of each queue in turn, and then those of an [OpenNetwork] as a
// whole. It leaves out any of which the samples say nothing: all of them with fewer than two
// samples, and the response time of a queue from which nobody was seen to be leaving.
func (m *Meter) Figures() (figures []Figure) {
	if m == nil {
		return nil
	}
	for i := range m.gauges {
		g := &m.gauges[i]
		mean, margin, ok := g.estimate()
		if !ok {
			continue
		}
		f := g.Figure
		f.Mean, f.From, f.To = mean, max(mean-margin, 0), mean+margin
		if f.Quantity != Throughput && f.Quantity != ResponseTime {
			f.To = min(f.To, max(mean, 1))
		}
		figures = append(figures, f)
	}
	return figures
}
