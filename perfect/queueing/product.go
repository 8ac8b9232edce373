package queueing

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"sync/atomic"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/base/memo"
	"example.com/bgen/internal/markov/balance"
	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/random/law"
	"example.com/bgen/oracle/interval"
	"example.com/bgen/perfect"
)

// Limits on the table of a product form. A cell takes 72 bytes.
const (
	maxProductCells = 1 << 22
	maxProductWork  = 1 << 27
)

const (
	// productStride is about the most customers that one draw places in a queue whose servers
	// are all busy. It keeps the law of each draw small, so that it can be kept.
	productStride = 64
	// maxKeptOutcomes bounds the memory of the laws that are kept. Any further law is
	// rebuilt at each visit, which changes the speed and not the draws.
	maxKeptOutcomes = 1 << 20
	lawOverhead     = 48 // the memory of a law, in outcomes
)

// circuit is one class of a closed network, on the queues that it visits.
type circuit struct {
	customers int
	queues    []int
	routes    routing // between places in queues
	rates     []*big.Rat
}

// product draws from the product form of Gordon and Newell, and of Baskett, Chandy, Muntz
// and Palacios for several classes. A queue with s servers, x_c customers of each class c
// and t in all has the weight
//
//	t! / (min(1, s) ⋯ min(t, s)) · ∏ ρ_c^x_c / x_c!
//
// which is the sum, over the ways to line them up, of ∏ ρ/min(i, s) for the ith in line.
//
// So a state is a path that places the customers in line, stage after stage. Its nodes are
// the customers still to place, and the weight of a node is the sum over the paths from it:
// Buzen's constant, for the later stages. Each arc is taken in proportion to its weight
// times that of its end. Along a path those of the nodes cancel, and the product remains.
type product struct {
	lattice
	stages  []*stage
	traffic []*balance.Chain // of each class
	width   int              // of a state

	tables memo.Table[uint, []stageTable] // by precision
	kept   atomic.Int64
}

// stage is a queue, or the part of one that a class has to itself: where nobody waits, the
// weight of a queue is a product over the classes.
type stage struct {
	queue, servers int
	members        []member
	laws           []atomic.Pointer[law.Law] // by phase, then node
}

// member is a class, and the place of a queue in its circuit.
type member struct{ class, place int }

func (s *stage) shared() bool { return len(s.members) > 1 }

// phases returns how many points of the line are told apart. A shared stage places one
// customer at a time, and knows how many servers are busy, up to the last. Any other places
// enough at first to keep them all busy, if it places that many.
func (s *stage) phases() int {
	if s.shared() {
		return s.servers
	}
	return min(s.servers, 2)
}

// stageTable holds the weights that the draws of a stage need.
type stageTable struct {
	loads  []interval.Interval   // of each member
	later  []interval.Interval   // of each node, once the stage is over
	phases [][]interval.Interval // of each node, in each phase
}

func productLoop(ctx context.Context, servers []int, classes []circuit) (*cftp.Loop[[]int], error) {
	p, err := newProduct(servers, classes)
	if err != nil {
		return nil, err
	}
	if _, err := p.table(ctx, law.DefaultFirst); err != nil {
		return nil, err
	}
	return cftp.Direct(string(perfect.Product), p.draw), nil
}

func newProduct(servers []int, classes []circuit) (*product, error) {
	tooLarge := fmt.Errorf("the network is %w: its product form needs over %d constants or %d operations; use fewer customers",
		cftp.ErrTooLarge, maxProductCells, maxProductWork)
	p := &product{width: len(servers) * len(classes)}
	members, most := make([][]member, len(servers)), make([]int, len(servers))
	var customers []int
	for c, class := range classes {
		customers, p.traffic = append(customers, class.customers), append(p.traffic, class.routes.traffic(class.rates))
		for place, k := range class.queues {
			members[k] = append(members[k], member{c, place})
			most[k] = min(most[k]+class.customers, MaxCustomers)
		}
	}
	var ok bool
	p.lattice, ok = newLattice(customers, maxProductCells)
	if !ok {
		return nil, tooLarge
	}
	for k, s := range servers {
		if s < most[k] {
			p.stages = append(p.stages, &stage{queue: k, servers: s, members: members[k]})
			continue
		}
		for _, m := range members[k] {
			p.stages = append(p.stages, &stage{queue: k, servers: max(customers[m.class], 1), members: []member{m}})
		}
	}
	// No weights are needed before the first stage, so the dearest goes there.
	slices.SortStableFunc(p.stages, func(a, b *stage) int { return b.servers - a.servers })
	var cells, work int64
	for i, s := range p.stages {
		cells += int64(s.phases()) * int64(p.size)
		if i > 0 || s.shared() {
			work += int64(s.servers) * int64(len(s.members)) * int64(p.size)
		}
		if cells > maxProductCells || work > maxProductWork {
			return nil, tooLarge
		}
		s.laws = make([]atomic.Pointer[law.Law], s.phases()*p.size)
	}
	return p, nil
}

// table returns the weights to about prec bits. It works back from the last stage.
func (p *product) table(ctx context.Context, prec uint) ([]stageTable, error) {
	prec = tablePrecision(prec)
	return p.tables.Get(ctx, prec, func() ([]stageTable, error) {
		loads := make([][]interval.Interval, len(p.traffic))
		for c, traffic := range p.traffic {
			var err error
			loads[c], err = relative(ctx, traffic, prec-productGuard)
			if err != nil {
				return nil, err
			}
		}
		tables, later := make([]stageTable, len(p.stages)), make([]interval.Interval, p.size)
		later[0] = interval.FromInt(1)
		for i, s := range slices.Backward(p.stages) {
			t := stageTable{later: later, phases: make([][]interval.Interval, s.phases())}
			for _, m := range s.members {
				t.loads = append(t.loads, loads[m.class][m.place])
			}
			for phase := range slices.Backward(t.phases) {
				if i == 0 && phase == 0 && s.servers > 1 && !s.shared() {
					break
				}
				if err := p.fill(ctx, s, t, phase, prec); err != nil {
					return nil, err
				}
			}
			tables[i], later = t, t.phases[0]
		}
		return tables, nil
	})
}

// productGuard covers the roundings along a path, and the power to which it raises a load.
const productGuard = 32

// tablePrecision lets requests share a few tables. The least is the most that machine words hold.
func tablePrecision(prec uint) uint {
	working := uint(128)
	for working < prec+2*productGuard {
		working *= 2
	}
	return working
}

// fill finds the weights of the nodes in one phase. A node needs only earlier nodes.
func (p *product) fill(ctx context.Context, s *stage, t stageTable, phase int, prec uint) error {
	weights := make([]interval.Interval, p.size)
	t.phases[phase] = weights
	factors := s.factors(t, phase, s.leastStride(phase), prec)
	var arcs []interval.Interval
	for node := range weights {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		arcs = p.arcs(arcs[:0], s, t, phase, node, factors, prec)
		for _, w := range arcs {
			weights[node] = weights[node].Add(w, prec)
		}
	}
	return nil
}

// leastStride returns the fewest customers that an arc can place and yet stay in a stage of
// one class: enough to keep every server but the last busy.
func (s *stage) leastStride(phase int) int {
	if phase == 0 {
		return max(s.servers-1, 1)
	}
	return 1
}

// stride returns how many customers a draw places if it stays in a stage of one class. It
// leaves a multiple of productStride, so that long paths share their nodes, or it is more
// than there are.
func (p *product) stride(s *stage, phase, node int) int {
	left, least := p.count(node, s.members[0].class), s.leastStride(phase)
	if left-least < productStride {
		return left + 1
	}
	return least + (left-least)%productStride
}

// factors returns the weights of the arcs of a phase. In a shared stage, arc i+1 places a
// customer of member i. In any other, arc v places v customers, up to the stride.
func (s *stage) factors(t stageTable, phase, stride int, prec uint) []interval.Interval {
	factors := []interval.Interval{interval.FromInt(1)}
	if s.shared() {
		for _, load := range t.loads {
			factors = append(factors, load.Quo(interval.FromInt(int64(phase+1)), prec))
		}
		return factors
	}
	for v := range stride {
		busy := s.servers
		if phase == 0 {
			busy = min(v+1, busy)
		}
		factors = append(factors, factors[v].Mul(t.loads[0], prec).Quo(interval.FromInt(int64(busy)), prec))
	}
	return factors
}

// arcs appends, for each arc from a node, its weight times that of its end. Arc 0 of a
// shared stage ends the stage, as do all but the longest arc of any other.
func (p *product) arcs(dst []interval.Interval, s *stage, t stageTable, phase, node int, factors []interval.Interval, prec uint) []interval.Interval {
	onward := t.phases[min(phase+1, len(t.phases)-1)]
	dst = append(dst, t.later[node])
	if s.shared() {
		for i, m := range s.members {
			var w interval.Interval
			if p.count(node, m.class) > 0 {
				w = factors[i+1].Mul(onward[node-p.strides[m.class]], prec)
			}
			dst = append(dst, w)
		}
		return dst
	}
	class, longest := s.members[0].class, len(factors)-1
	for v := 1; v <= min(p.count(node, class), longest); v++ {
		end := t.later
		if v == longest {
			end = onward
		}
		dst = append(dst, factors[v].Mul(end[node-v*p.strides[class]], prec))
	}
	return dst
}

// law returns the law of the arc by which a path leaves a node of stage i.
func (p *product) law(ctx context.Context, i, phase, node int) (*law.Law, error) {
	s := p.stages[i]
	slot := &s.laws[phase*p.size+node]
	if l := slot.Load(); l != nil {
		return l, nil
	}
	outcomes, stride := 1+len(s.members), p.stride(s, phase, node)
	if !s.shared() {
		outcomes = 1 + min(p.count(node, s.members[0].class), stride)
	}
	l, err := law.Choice(ctx, law.Config{Name: "product form"}, outcomes, func(ctx context.Context, prec uint) ([]interval.Interval, error) {
		tables, err := p.table(ctx, prec)
		if err != nil {
			return nil, err
		}
		prec = tablePrecision(prec)
		return p.arcs(nil, s, tables[i], phase, node, s.factors(tables[i], phase, stride, prec), prec), nil
	})
	if err == nil && p.kept.Add(int64(outcomes)+lawOverhead) <= maxKeptOutcomes {
		slot.Store(l)
	}
	return l, err
}

func (p *product) draw(ctx context.Context, bits *buffon.Bits) ([]int, error) {
	stream := (*entropy.Bits)(bits)
	stream.SetContext(ctx)
	x, node := make([]int, p.width), p.size-1
	for i, s := range p.stages {
		for phase, stays := 0, true; stays && node > 0; phase = min(phase+1, s.phases()-1) {
			l, err := p.law(ctx, i, phase, node)
			if err != nil {
				return nil, err
			}
			arc := l.Draw(stream)
			if arc < 0 {
				return nil, stream.TakeErr()
			}
			class, placed := s.members[0].class, arc
			stays = arc == p.stride(s, phase, node)
			if s.shared() {
				class, placed, stays = s.members[max(arc-1, 0)].class, min(arc, 1), arc > 0
			}
			x[s.queue*len(p.strides)+class] += placed
			node -= placed * p.strides[class]
		}
	}
	return x, context.Cause(ctx)
}
