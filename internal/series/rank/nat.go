package rank

import (
	"cmp"
	"math/big"
	"math/bits"
)

// nat is a natural number that never changes. Those that fit a word take no memory
// and little time, and nearly all numbers in a list that is printed whole do.
type nat struct {
	word uint64
	big  *big.Int // nil if the number fits the word
}

var zero, one = nat{}, nat{word: 1}

func small(n int) nat { return nat{word: uint64(n)} }

// fromBig takes over z.
func fromBig(z *big.Int) nat {
	if z.IsUint64() {
		return nat{word: z.Uint64()}
	}
	return nat{big: z}
}

// natOf copies z.
func natOf(z *big.Int) nat {
	if z.IsUint64() {
		return nat{word: z.Uint64()}
	}
	return nat{big: new(big.Int).Set(z)}
}

// toBig returns a as a number that must not be changed.
func (a nat) toBig() *big.Int {
	if a.big != nil {
		return a.big
	}
	return new(big.Int).SetUint64(a.word)
}

// A nat takes a slot of so many bytes and, if it is big, a header and its digits.
const slotBytes, headerBytes = 16, 64

func (a nat) digitBytes() int64 {
	if a.big == nil {
		return int64(bits.Len64(a.word) / 8)
	}
	return int64(a.big.BitLen() / 8)
}

func (a nat) less(b nat) bool { return a.compare(b) < 0 }

func (a nat) compare(b nat) int {
	switch {
	case a.big == nil && b.big == nil:
		return cmp.Compare(a.word, b.word)
	case a.big == nil:
		return -1
	case b.big == nil:
		return 1
	}
	return a.big.Cmp(b.big)
}

func (a nat) plus(b nat) nat {
	if sum, carry := bits.Add64(a.word, b.word, 0); carry == 0 && a.big == nil && b.big == nil {
		return nat{word: sum}
	}
	if b == zero {
		return a
	}
	return nat{big: new(big.Int).Add(a.toBig(), b.toBig())}
}

// minus returns a - b, for b ≤ a.
func (a nat) minus(b nat) nat {
	if a.big == nil {
		return nat{word: a.word - b.word}
	}
	return fromBig(new(big.Int).Sub(a.big, b.toBig()))
}

func (a nat) times(b nat) nat {
	if high, low := bits.Mul64(a.word, b.word); high == 0 && a.big == nil && b.big == nil {
		return nat{word: low}
	}
	switch {
	case a == zero || b == one:
		return a
	case b == zero || a == one:
		return b
	}
	return nat{big: new(big.Int).Mul(a.toBig(), b.toBig())}
}

// split returns the quotient and the remainder of a by b.
func (a nat) split(b nat) (quotient, remainder nat) {
	switch {
	case b == one:
		return a, zero
	case a.less(b):
		return zero, a
	case a.big == nil:
		return nat{word: a.word / b.word}, nat{word: a.word % b.word}
	}
	q, r := new(big.Int).QuoRem(a.big, b.toBig(), new(big.Int))
	return fromBig(q), fromBig(r)
}

func (a nat) over(n int) nat {
	quotient, _ := a.split(small(n))
	return quotient
}

// choose returns the binomial coefficient.
func choose(n nat, k int) nat {
	if n.less(small(k)) {
		return zero
	}
	if rest := n.minus(small(k)); rest.less(small(k)) {
		k = int(rest.word)
	}
	ways := one
	for i := range k {
		ways = ways.times(n.minus(small(i))).over(i + 1)
	}
	return ways
}

// firstTrue returns the least n from lo to hi at which a rising test holds. It takes
// the test to hold at hi, and is quickest where n is near lo.
func firstTrue(lo, hi nat, test func(nat) bool) nat {
	for reach := one; lo.less(hi); reach = reach.plus(reach) {
		at := lo.plus(hi).over(2)
		if near := lo.plus(reach).minus(one); near.less(at) {
			at = near
		}
		if test(at) {
			hi = at
		} else {
			lo = at.plus(one)
		}
	}
	return lo
}
