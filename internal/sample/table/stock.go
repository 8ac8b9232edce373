package table

import (
	"math/big"

	"example.com/bgen/internal/series/standard"
	"example.com/bgen/oracle/interval"
)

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
	// all is the entry for its objects, and rest that for those which are not listed.
	all, rest number
	// redrawn says that an object which is drawn twice is drawn again.
	redrawn bool

	// ways[j] is the entry for the sets of j objects.
	ways []number
	// unlisted[j] is the weight of the sets of j objects that are not listed.
	unlisted []constant

	listed []item
	// without[i][j] is the entry for the sets of j that have none of listed[:i].
	without [][]number
	// If only some objects are listed, a draw of another avoids these derivations of
	// theirs, and fails if it comes to one of their codes all the same.
	avoided *fork
	codes   map[string]bool
}

// newStock returns the stock of a size of a Plenty or a Neutrals, for sets of up to
// most objects. It returns nil for a positive size that is plentiful.
func (f *filler) newStock(r *rule, size, most int) (*stock, error) {
	all := f.rules[r.Terms[0].A].at(size)
	s := &stock{component: r.Terms[0].A, size: size, all: all, rest: all, redrawn: r.Level == 0}
	// An object has under n²/2k² pairs of components of size k, so among 4n² objects of
	// each size it has a repeat less than a quarter of the time.
	n := float64(f.form.Size)
	plentiful := float64(all.m*pow2(min(all.e, 100))) >= float64(4*n*n)
	if !s.redrawn {
		err := f.listAll(s, r)
		if err == nil && s.listed == nil {
			f.unlisted = true
			if f.prober != nil {
				err = f.probe(s, most)
			}
		}
		if err != nil {
			return nil, err
		}
		if plentiful = s.listed == nil; plentiful {
			s.avoided = nil
		}
	}
	if plentiful && size > 0 {
		return nil, nil
	}
	if err := s.weighUnlisted(most); err != nil {
		return nil, err
	}
	return s, f.weighListed(s, most)
}

// weighUnlisted finds the weights of the sets of objects that are not listed.
func (s *stock) weighUnlisted(most int) error {
	s.unlisted = []constant{{number: one}}
	if s.rest.m == 0 {
		return nil
	}
	if max(s.rest.e, -s.rest.e) >= interval.MaxExp {
		return errRange
	}
	gone := func(taken int) int64 {
		if s.redrawn {
			return int64(taken)
		}
		return 0
	}
	b, ways := interval.FromFloat64(s.rest.m).Scale(int(s.rest.e)), interval.FromInt(1)
	for j := 1; j <= most; j++ {
		if s.redrawn && b.Less(interval.FromInt(int64(j))) {
			break
		}
		ways = ways.Mul(b.Sub(interval.FromInt(gone(j-1)), constantBits), constantBits)
		ways = ways.Quo(interval.FromInt(int64(j)), constantBits)
		k, err := enclosed(ways, func() *big.Rat {
			exact := big.NewRat(1, 1)
			for i := range j {
				exact.Mul(exact, new(big.Rat).Sub(s.rest.rat(), big.NewRat(gone(i), 1)))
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
		if err := f.hold(f.ctx, bytesOfNumber*int64(len(ways)+4)); err != nil {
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
		if b.uses != nil {
			for node, count := range s.listed[i].uses {
				b.uses[node] += count
			}
		}
	}
	for i := range j {
		p := b.addPart(task{s.component, int32(s.size), 1})
		if s.redrawn {
			p.earlier, p.group = int32(i), int32(j)
		}
		if s.avoided != nil {
			p.probed = s
			if !b.keepsOf(s.rest, s.all, s.avoided.left, 1) {
				return false
			}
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
