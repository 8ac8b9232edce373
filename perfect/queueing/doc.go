// Package queueing samples the stationary law of networks of queues exactly,
// with no need for a product form. A state is the number of customers in each queue,
// in the order in which the queues are listed.
//
// [Closed] is a fixed population that circulates, with blocking and several servers.
// [Multiclass] is a closed network with several classes of customer.
// [OpenNetwork] has arrivals, exits, losses and routing to the shortest queue.
// [Open] is any set of events that add to and take from the queues: batches, loss,
// blocking, negative customers, forks and joins.
//
// Rates are exact rationals. For one model and the same bits, every method that
// couples, but for Stagger, returns the same state: the method decides only how soon.
// A [Meter] turns samples into utilisations, throughputs, losses and response times.
package queueing

import (
	"math"

	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/markov/cftp"
)

// Limits on a model.
const (
	MaxQueues    = 2000
	MaxCustomers = 1_000_000_000 // also of a capacity, a batch and a number of servers
	MaxClasses   = 64
	MaxEvents    = 1 << 20 // in a closed network, one for each route and server
)

// Infinite is the number of servers of a queue at which nobody waits.
const Infinite = math.MaxInt32

// roster finds a queue by its name.
type roster struct {
	names []string
	index map[string]int
}

func newRoster(names []string) (roster, error) {
	at := cftp.At("queues")
	if len(names) == 0 || len(names) > MaxQueues {
		return roster{}, at.Errorf("the model has %d queues: give from 1 to %d", len(names), MaxQueues)
	}
	r := roster{names, make(map[string]int, len(names))}
	for k, name := range names {
		if _, twice := r.index[name]; twice {
			return roster{}, at.Errorf("two queues are called %s: give each its own name", source.Quote(name))
		}
		r.index[name] = k
	}
	return r, nil
}

func (r roster) find(name string, at cftp.Field) (int, error) {
	k, ok := r.index[name]
	if !ok {
		return 0, at.Errorf("there is no queue %s: %s", source.Quote(name), source.Cure(name, r.names, "list it under queues"))
	}
	return k, nil
}

// queue names queue k in a message.
func (r roster) queue(k int) string { return "queue " + source.Quote(r.names[k]) }

// at points to queue k, or to a part of it.
func (r roster) at(k int, part ...string) cftp.Field {
	return append(cftp.At("queues", r.names[k]), part...)
}
