package table

import (
	"math"
	"sort"

	"example.com/bgen/internal/series/standard"
)

// splits are the ways to share a size between the factors of a term. Only the sizes
// that the sparser factor has are tried.
type splits struct {
	listed, other *rule
	sizes         []int32 // of listed, rising
	swapped       bool    // listed is B
	// When listed has size i, other has size whole - copies·i, and the split counts
	// base + slope·i times.
	whole, copies, base, slope int
}

func (t *Table) splits(term *standard.Term, n int) splits {
	a, b, whole := &t.rules[term.A], &t.rules[term.B], n-term.Atoms
	s := splits{listed: a, other: b, whole: whole, copies: term.Copies, base: 1}
	if term.Pointed {
		s.base, s.slope = 0, term.Copies
	}
	if term.Copies > 1 {
		s.sizes = a.between(max((whole-b.Most)/term.Copies, s.least()), (whole-b.Least)/term.Copies)
		return s
	}
	least := max(a.Least, s.least())
	s.sizes = a.between(max(whole-b.Most, least), whole-b.Least)
	if len(s.sizes) <= 2 {
		return s
	}
	if others := b.between(whole-a.Most, whole-least); len(others) < len(s.sizes) {
		s.listed, s.other, s.sizes, s.swapped = b, a, others, true
		s.base, s.slope = s.base+s.slope*whole, -s.slope
	}
	return s
}

// least returns the least size of A that counts.
func (s *splits) least() int { return 1 - s.base }

// at returns the split in which listed has size i: two entries, and how often it counts.
func (s *splits) at(i int32) (listed, other number, times int) {
	return s.listed.at(int(i)), s.other.at(s.whole - s.copies*int(i)), s.base + s.slope*int(i)
}

// ofB returns the size of B when listed has size i.
func (s *splits) ofB(i int32) int32 {
	if s.swapped {
		return i
	}
	return int32(s.whole - s.copies*int(i))
}

// sum adds up the splits.
func (s *splits) sum() sum {
	total := newSum()
	sizes := s.sizes
	if s.listed == s.other && s.copies == 1 && s.slope == 0 {
		// A square has each split twice, but for the middle one.
		if s.whole%2 == 0 {
			middle := s.listed.at(s.whole / 2)
			total.addProduct(middle, middle)
		}
		s.base, sizes = 2, s.listed.between(s.whole-s.listed.Most, (s.whole+1)/2-1)
	}
	dense := len(sizes) >= denseFrom && int(sizes[len(sizes)-1]-sizes[0])/denseGap < len(sizes)
	if dense && s.listed.blocks.areLong() && s.other.blocks.areLong() {
		s.addDense(&total, int(sizes[0]), int(sizes[len(sizes)-1]))
		return total
	}
	for _, i := range sizes {
		a, b, times := s.at(i)
		total.add(float64(float64(a.m*b.m)*float64(times)), a.e+b.e)
	}
	return total
}

// Splits are added up as dense if there are denseFrom, with a mean gap under denseGap.
const (
	denseFrom = 16
	denseGap  = 4
)

// maxDrift bounds the exponents in a block. A sum of products of two such numbers and
// a size then neither overflows nor underflows.
const maxDrift = 400

// blocks holds the entries of a rule once more, in runs that share an exponent. Nearly
// all the time of a large table goes into plain sums of products of these.
type blocks struct {
	values []float64 // parallel to the entries
	starts []int     // of each block, in values
	scales []int64   // an entry is exactly its value times 2^scale
}

func (b *blocks) append(entry number) {
	last := len(b.scales) - 1
	if last < 0 || entry.m != 0 && max(entry.e-b.scales[last], b.scales[last]-entry.e) > maxDrift {
		b.starts, b.scales = append(b.starts, len(b.values)), append(b.scales, entry.e)
		last++
	}
	value := 0.0
	if entry.m != 0 {
		value = math.Ldexp(entry.m, int(entry.e-b.scales[last]))
	}
	b.values = append(b.values, value)
}

// areLong reports whether the blocks are long enough to be worth their overhead.
func (b *blocks) areLong() bool { return len(b.values) >= denseFrom*(len(b.starts)-1) }

// find returns the block of a value.
func (b *blocks) find(i int) int { return sort.SearchInts(b.starts, i+1) - 1 }

// end returns where a block ends.
func (b *blocks) end(block int) int {
	if block+1 < len(b.starts) {
		return b.starts[block+1]
	}
	return len(b.values)
}

// addDense adds the splits in which listed has a size from lo to hi.
func (s *splits) addDense(total *sum, lo, hi int) {
	a, b := &s.listed.blocks, &s.other.blocks
	i, j := lo-s.listed.Least, s.whole-s.copies*lo-s.other.Least // places in a and in b
	for j >= len(b.values) {
		i, j = i+1, j-s.copies
	}
	inA, inB := a.find(i), b.find(j)
	for end := hi - s.listed.Least + 1; i < end && j >= 0; {
		for a.end(inA) <= i {
			inA++
		}
		for b.starts[inB] > j {
			inB--
		}
		count := min(min(end, a.end(inA))-i, (j-b.starts[inB])/s.copies+1)
		times := float64(s.base + s.slope*(i+s.listed.Least))
		part := scaled(dot(a.values[i:i+count], b.values[:j+1], s.copies, times, float64(s.slope)), a.scales[inA]+b.scales[inB])
		total.add(part.m, part.e)
		total.roundings += count + 4
		i, j = i+count, j-count*s.copies
	}
}

// dot returns the sum of a[i]·(times + slope·i) times the value that is stride·i
// before the last of b. No addend is rounded more than len(a) + 4 times on the way.
func dot(a, b []float64, stride int, times, slope float64) float64 {
	var s0, s1, s2, s3 float64
	switch {
	case stride == 1 && slope == 0:
		for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[:len(b)-4] {
			c := b[len(b)-4:]
			s0 += float64(a[0] * c[3])
			s1 += float64(a[1] * c[2])
			s2 += float64(a[2] * c[1])
			s3 += float64(a[3] * c[0])
		}
		s0, s1, s2, s3 = float64(s0*times), float64(s1*times), float64(s2*times), float64(s3*times)
	case stride == 1:
		for twice := slope + slope; len(a) >= 2 && len(b) >= 2; a, b = a[2:], b[:len(b)-2] {
			c := b[len(b)-2:]
			s0 += float64(float64(a[0]*c[1]) * times)
			s1 += float64(float64(a[1]*c[0]) * (times + slope))
			times += twice
		}
	}
	for i, value := range a {
		s2 += float64(float64(value*b[len(b)-1-stride*i]) * times)
		times += slope
	}
	return (s0 + s1) + (s2 + s3)
}
