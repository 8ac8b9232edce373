package queueing

import (
	"math/big"
	"slices"
)

// This file says what flows in each kind of model. Each product is rounded before it is
// added, so that the figures are the same on every platform.

func float(r *big.Rat) float64 {
	f, _ := r.Float64()
	return f
}

func floats(rates []*big.Rat) []float64 {
	f := make([]float64, len(rates))
	for i, r := range rates {
		f[i] = float(r)
	}
	return f
}

// serve records the customers of a queue and their service, and returns the busy servers.
func (f *flow) serve(customers, servers int, rate float64) float64 {
	servers = max(servers, 1)
	busy := float64(min(customers, servers))
	f.present, f.busy = float64(customers), busy/float64(servers)
	f.served += float64(busy * rate)
	return busy
}

// Meter returns a meter of utilisation, throughput, blocking and response time. A return to
// the same queue counts as a visit. A server is busy while its customer is blocked.
func (c Closed) Meter() (*Meter, error) {
	n, err := c.compile()
	if err != nil {
		return nil, err
	}
	queues := slices.Clone(c.Queues)
	m, rates, returns := &Meter{width: len(queues)}, make([][]float64, len(queues)), make([]float64, len(queues))
	for k, q := range queues {
		m.watch(k, none, Utilisation.when(q.Servers < Infinite), Throughput, Blocking.when(n.capacity[k] < n.customers), ResponseTime)
		for _, r := range n.routes[k] {
			rates[k] = append(rates[k], float(new(big.Rat).Mul(q.Rate, r.p)))
		}
		if p := q.To[q.Name]; p != nil {
			returns[k] = float(new(big.Rat).Mul(q.Rate, p))
		}
	}
	m.measure = func(x []int, flows []flow) {
		for k, q := range queues {
			busy := flows[k].serve(x[k], q.Servers, returns[k])
			for i, r := range n.routes[k] {
				rate := float64(busy * rates[k][i])
				flows[r.to].offered += rate
				if x[r.to] < n.capacity[r.to] {
					flows[k].served += rate
				} else {
					flows[r.to].blocked += rate
				}
			}
		}
	}
	return m, nil
}

// Meter returns a meter of utilisation, throughput and response time: for each queue, and
// then for each class that visits it. With one class it is that of a [Closed] network.
func (m Multiclass) Meter() (*Meter, error) {
	n, err := m.compile()
	if err != nil {
		return nil, err
	}
	classes := len(n.classes)
	if classes == 1 {
		return m.single().Meter()
	}
	meter := &Meter{width: len(n.centres) * classes}
	servers, rates := make([]int, len(n.centres)), make([][]float64, classes)
	for k, c := range n.centres {
		servers[k] = m.Queues[k].Servers
		quantities := []Quantity{Utilisation.when(servers[k] < Infinite), Throughput, ResponseTime}
		meter.watch(k, none, quantities...)
		for class := range classes {
			if slices.ContainsFunc(c.members, func(m member) bool { return m.class == class }) {
				meter.watch(k, class, quantities...)
			} else {
				meter.watch(k, class)
			}
		}
	}
	for c, class := range n.circuits {
		rates[c] = floats(class.rates)
	}
	meter.measure = func(x []int, flows []flow) {
		for k := range n.centres {
			n.centres[k].measure(x[k*classes:][:classes], servers[k], rates, flows[k*(classes+1):])
		}
	}
	return meter, nil
}

// measure fills the flow of a queue, and then those of its classes.
func (c *centre) measure(x []int, servers int, rates [][]float64, flows []flow) {
	total := 0
	for _, v := range x {
		total += v
	}
	if total == 0 {
		return
	}
	all := &flows[0]
	busy, chosen := all.serve(total, servers, 0), c.served(x, total, fraction{0, 1})
	for _, m := range c.members {
		share := float64(bit(m.class == chosen))
		if c.serve == Random {
			share = float64(x[m.class]) / float64(total)
		}
		served := float64(float64(share*busy) * rates[m.class][m.place])
		flows[m.class+1] = flow{present: float64(x[m.class]), busy: float64(share * all.busy), served: served}
		all.served += served
	}
}

// Meter returns a meter of utilisation, throughput, loss and response time. For the whole
// network, the throughput counts those who leave after service, the loss is the chance that an
// arrival is lost anywhere, and the response time is that of all who get in.
func (o OpenNetwork) Meter() (*Meter, error) {
	n, err := o.compile()
	if err != nil {
		return nil, err
	}
	m, lossy := &Meter{width: len(n.nodes)}, false
	service, rates := make([]float64, len(n.nodes)), make([]float64, len(n.streams))
	for k, q := range n.nodes {
		m.watch(k, none, Utilisation.when(q.Servers < Infinite), Throughput, Loss.when(q.Capacity > 0), ResponseTime)
		service[k], lossy = float(q.Rate), lossy || q.Capacity > 0
	}
	m.watch(none, none, Throughput, Loss.when(lossy), ResponseTime)
	for i, s := range n.streams {
		rates[i] = float(s.rate)
	}
	m.measure = func(x []int, flows []flow) {
		for k, q := range n.nodes {
			flows[k].serve(x[k], q.Servers, service[k])
			flows[len(x)].present += float64(x[k])
		}
		for i := range n.streams {
			n.measure(x, &n.streams[i], rates[i], flows)
		}
	}
	return m, nil
}

// measure adds a stream to the flows of the queues, and to that of the network after them.
func (n *openNet) measure(x []int, s *stream, rate float64, flows []flow) {
	whole := &flows[len(x)]
	if s.from == none {
		whole.offered += rate
	} else {
		rate = float64(rate * float64(min(x[s.from], n.nodes[s.from].Servers)))
	}
	k := s.target(x)
	if k == none {
		whole.served += rate
		return
	}
	if k == s.from {
		return
	}
	flows[k].offered += rate
	if capacity := n.nodes[k].Capacity; capacity > 0 && x[k] >= capacity {
		flows[k].lost += rate
		whole.lost += rate
		if s.from != none {
			whole.lostInside += rate
		}
	}
}

// Meter returns a meter of utilisation, throughput, loss, blocking and response time.
//
// An event offers customers if the queues that it takes from have enough. Those that do not
// get in are blocked if the event takes from some queue and is cancelled, and are otherwise
// lost. The throughput counts all the customers that events take.
func (o Open) Meter() (*Meter, error) {
	s, err := o.compile()
	if err != nil {
		return nil, err
	}
	m, rates := &Meter{width: len(s.capacity)}, floats(s.rates)
	loses, blocks := make([]bool, m.width), make([]bool, m.width)
	for _, e := range s.events {
		waits := e.takes() && slices.ContainsFunc(e, func(t term) bool { return t.change > 0 && !t.clamp })
		for _, t := range e {
			if t.change > 0 {
				loses[t.queue], blocks[t.queue] = loses[t.queue] || t.clamp || !e.takes(), blocks[t.queue] || waits
			}
		}
	}
	for k := range s.capacity {
		m.watch(k, none, Utilisation, Throughput, Loss.when(loses[k]), Blocking.when(blocks[k]), ResponseTime)
	}
	m.measure = func(x []int, flows []flow) {
		for k, v := range x {
			flows[k].serve(v, 1, 0)
		}
		for i, e := range s.events {
			e.measure(x, rates[i], flows)
		}
	}
	return m, nil
}

// takes reports whether the event takes customers from some queue.
func (e event) takes() bool { return slices.ContainsFunc(e, func(t term) bool { return t.change < 0 }) }

func (e event) measure(x []int, rate float64, flows []flow) {
	if slices.ContainsFunc(e, func(t term) bool { return x[t.queue] < t.lo }) {
		return
	}
	cancelled := slices.ContainsFunc(e, func(t term) bool { return x[t.queue] > t.hi })
	for _, t := range e {
		f, moved := &flows[t.queue], 0
		if !cancelled {
			moved = t.after(x[t.queue]) - x[t.queue]
		}
		if t.change < 0 {
			f.served += float64(rate * float64(-moved))
			continue
		}
		f.offered += float64(rate * float64(t.change))
		if refused := float64(rate * float64(t.change-moved)); cancelled && e.takes() {
			f.blocked += refused
		} else {
			f.lost += refused
		}
	}
}
