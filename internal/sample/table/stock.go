package table

import (
	"errors"
	"math/big"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series/enumerate"
	"example.com/bgen/internal/series/standard"
	"example.com/bgen/oracle/interval"
)

// maxListed is the most objects of a weighted component that are listed.
const maxListed = 1 << 10

// A stock is the objects of one size from which a PSet takes its components.
//
// Without weights they are drawn until enough differ. An attempt at one gives each
// with probability 1/b, where b is their entry. So, with i taken and a repeat
// drawn again, it gives each of the others with probability 1/(b - i), and the sets
// of j weigh b(b-1)…(b-j+1)/j!, although b is not a whole number.
//
// With weights, some are listed and are taken or left one by one. The others, of
// weight R, count as R^j/j!, and a set in which two of them are equal is lost.
type stock struct {
	component standard.ID
	size      int
	// plentiful says that it is enough to count all the objects as unlisted.
	plentiful bool

	// ways[j] is the entry for the sets of j objects.
	ways []number
	// unlisted[j] is the weight of the sets of j objects that are not listed.
	unlisted []constant
	// redrawn says that an object which is drawn twice is drawn again.
	redrawn bool

	listed []item
	// without[i][j] is the entry for the sets of j that have none of listed[:i].
	without [][]number
}

// An item is a listed object.
type item struct {
	code   []byte
	weight constant
}

// newStock returns the stock of a size of a Plenty or a Neutrals, for sets of up to
// most objects.
func (f *filler) newStock(r *rule, size, most int) (*stock, error) {
	s := &stock{component: r.Terms[0].A, size: size, redrawn: r.Level == 0}
	all := f.rules[s.component].at(size)
	if s.redrawn {
		// An object has under n²/2k² pairs of components of size k, so among 4n² objects
		// of each size it has a repeat less than a quarter of the time.
		n := float64(f.form.Size)
		s.plentiful = all.e > 100 || float64(all.m*pow2(all.e)) >= float64(4*n*n)
	} else {
		objects, err := f.listing(r.Node).ofSize(f, size)
		if err != nil {
			return nil, err
		}
		for _, o := range objects {
			weight, err := power(o.Weight(f.form.Grammar), r.Level)
			if err != nil {
				return nil, err
			}
			s.listed = append(s.listed, item{o.Code, weight})
		}
		if s.plentiful = len(objects) == 0; !s.plentiful {
			all = zero
		}
	}
	if s.plentiful && size > 0 {
		return s, nil
	}
	if err := s.weighUnlisted(all, most); err != nil {
		return nil, err
	}
	return s, f.weighListed(s, most)
}

// weighUnlisted finds the weights of the sets of unlisted objects, whose entry is given.
func (s *stock) weighUnlisted(entry number, most int) error {
	const prec = 128
	if max(entry.e, -entry.e) >= interval.MaxExp && entry.m != 0 {
		return errRange
	}
	s.unlisted = []constant{{number: one}}
	if entry.m == 0 {
		return nil
	}
	lost := func(j int) int64 { // how many objects are gone once j are taken
		if s.redrawn {
			return int64(j)
		}
		return 0
	}
	b, ways := interval.FromFloat64(entry.m).Scale(int(entry.e)), interval.FromInt(1)
	for j := 1; j <= most; j++ {
		if s.redrawn && b.Less(interval.FromInt(int64(j))) {
			break
		}
		ways = ways.Mul(b.Sub(interval.FromInt(lost(j-1)), prec), prec).Quo(interval.FromInt(int64(j)), prec)
		k, err := enclosed(ways, func() *big.Rat {
			exact := big.NewRat(1, 1)
			for i := range j {
				exact.Mul(exact, new(big.Rat).Sub(entry.rat(), big.NewRat(lost(i), 1)))
				exact.Quo(exact, big.NewRat(int64(i+1), 1))
			}
			return exact
		})
		if err != nil {
			return err
		}
		s.unlisted = append(s.unlisted, k)
	}
	return nil
}

// weighListed adds the listed objects to the sets of s, from the last to the first.
func (f *filler) weighListed(s *stock, most int) error {
	for _, k := range s.unlisted {
		s.ways = append(s.ways, k.number)
	}
	s.without = make([][]number, len(s.listed)+1)
	s.without[len(s.listed)] = s.ways
	for i := len(s.listed) - 1; i >= 0; i-- {
		ways := make([]number, min(len(s.ways), most)+1)
		ways[0] = one
		for j := 1; j < len(ways); j++ {
			total := newSum()
			total.addProduct(s.listed[i].weight.number, s.ways[j-1])
			total.addProduct(one, entryOf(s.ways, j))
			ways[j] = f.upper(&total)
		}
		s.ways, s.without[i] = ways, ways
		if err := f.hold(64 + 16*int64(len(ways))); err != nil {
			return err
		}
	}
	return nil
}

func entryOf(ways []number, j int) number {
	if j < len(ways) {
		return ways[j]
	}
	return zero
}

// take adds a set of j objects of a stock to the parts of the collection.
func (b *Builder) take(s *stock, j int) bool {
	next := 0
	for ; j > 0 && next < len(s.listed); j-- {
		i := next
		for b.start(s.without[next][j], 1); b.scanning(); {
			i = b.scanListed(s, next, j)
		}
		if !b.picked {
			return false
		}
		if i == len(s.listed) {
			break
		}
		if !b.keeps(&s.listed[i].weight) {
			return false
		}
		b.addPart(task{s.component, int32(s.size), 1}).item = &s.listed[i]
		next = i + 1
	}
	for i := range j {
		p := b.addPart(task{s.component, int32(s.size), 1})
		if s.redrawn {
			p.earlier, p.group = int32(i), int32(j)
		}
	}
	return b.keeps(&s.unlisted[j])
}

// scanListed offers each of listed[next:] as the first of a set of j, and then none.
func (b *Builder) scanListed(s *stock, next, j int) int {
	for i := next; i < len(s.listed); i++ {
		if b.offer(one, s.listed[i].weight.number, entryOf(s.without[i+1], j-1), 1) {
			return i
		}
	}
	b.offer(one, one, entryOf(s.without[len(s.listed)], j), 1)
	return len(s.listed)
}

// A listing is the smallest objects of a node.
type listing struct {
	node    grammar.ID
	lists   *enumerate.Lists // nil once no more are to be listed
	bySize  map[int][]enumerate.Object
	listed  int
	through int64 // all the objects up to this size are in bySize
}

func (f *filler) listing(node grammar.ID) *listing {
	if f.lists == nil {
		f.lists = map[grammar.ID]*listing{}
	}
	if f.lists[node] == nil {
		f.lists[node] = &listing{node: node, lists: enumerate.BySize(f.form.Grammar, node), bySize: map[int][]enumerate.Object{}, through: -1}
	}
	return f.lists[node]
}

// ofSize returns all the objects of a size, or none if they are too many to list.
func (l *listing) ofSize(f *filler, size int) ([]enumerate.Object, error) {
	for l.through < int64(size) {
		if l.listed > maxListed || l.lists == nil {
			return nil, nil
		}
		o, ok, err := l.lists.Object(f.ctx, l.node, l.listed)
		switch {
		case errors.Is(err, enumerate.ErrLimit):
			l.lists = nil
		case err != nil:
			return nil, err
		case !ok || o.Size > int64(f.form.Size):
			l.through = grammar.Huge
		default:
			l.bySize[int(o.Size)] = append(l.bySize[int(o.Size)], o)
			l.listed, l.through = l.listed+1, o.Size-1
		}
	}
	return l.bySize[size], nil
}
