package leaf

import (
	"math"
	"math/bits"
	"reflect"
)

// small is the greatest distance from the simplest number that counts as small.
const small = 16

// distance returns an integer from 0 to most that is often small or at an edge.
// docs/types.md states this law.
func distance(b Bits, most uint64) uint64 {
	if most == 0 {
		return 0
	}
	width := uint64(bits.Len64(most))
	switch b.Uint64N(8) {
	case 0:
		return 0
	case 1:
		return pick(b, 1, most-1, most, most)
	case 2:
		return min(1<<b.Uint64N(width)-1+b.Uint64N(3), most)
	case 3, 4:
		return upTo(b, min(small, most))
	case 5, 6:
		return upTo(b, min(math.MaxUint64>>(63-b.Uint64N(width)), most))
	}
	return upTo(b, most)
}

// Enum returns the uniform law on some values, of which the first is the simplest.
func Enum(values []reflect.Value) *Law {
	most := uint64(len(values) - 1)
	return &Law{
		layout: layout{most: most},
		count:  most + 1,
		draw:   func(b Bits) Choice { return Choice{N: upTo(b, most)} },
		value:  func(c Choice) (reflect.Value, error) { return values[min(c.N, most)], nil },
	}
}

// Bool returns the law of a boolean type.
func Bool(t reflect.Type) *Law {
	return Enum([]reflect.Value{reflect.Zero(t), reflect.ValueOf(true).Convert(t)})
}

// Uint returns the law of an unsigned type from lo to hi. N is the distance from lo.
func Uint(t reflect.Type, lo, hi uint64) *Law {
	return &Law{
		layout: layout{most: hi - lo},
		count:  min(hi-lo, many) + 1,
		draw:   func(b Bits) Choice { return Choice{N: distance(b, hi-lo)} },
		value:  scalar(t, func(v reflect.Value, c Choice) { v.SetUint(lo + min(c.N, hi-lo)) }),
	}
}

// A signed number has its sign as its first part.
var (
	signLayout = layout{most: 1}
	negative   = []Choice{{N: 1}}
)

// isNegative reports whether c goes down from the simplest number, given the
// ways in which there is room.
func isNegative(c Choice, down, up bool) bool { return down && (!up || c.part(0).N > 0) }

// Int returns the law of a signed type from lo to hi. N is the distance from the
// value that is nearest to 0.
func Int(t reflect.Type, lo, hi int64) *Law {
	origin := min(max(0, lo), hi)
	below, above := uint64(origin-lo), uint64(hi-origin) // exact, modulo 2^64
	return &Law{
		layout: layout{most: max(below, above), parts: []layout{signLayout}},
		count:  min(below+above, many) + 1,
		draw: func(b Bits) Choice {
			if below > 0 && (above == 0 || b.Uint64N(2) == 1) {
				return Choice{N: distance(b, below), Parts: negative}
			}
			return Choice{N: distance(b, above)}
		},
		value: scalar(t, func(v reflect.Value, c Choice) {
			if isNegative(c, below > 0, above > 0) {
				v.SetInt(origin - int64(min(c.N, below)))
			} else {
				v.SetInt(origin + int64(min(c.N, above)))
			}
		}),
	}
}

// Float returns the law of a floating-point type from lo to hi, which the type
// must hold exactly. N is the rank of the whole part of the magnitude, and the
// parts are the sign and the bits of the fraction. So whole numbers are simpler
// than those between them.
func Float(t reflect.Type, lo, hi float64) *Law {
	one := math.Float64bits(1)
	l := &Law{
		layout: layout{most: wholeRank(max(-lo, hi)), parts: []layout{signLayout, {most: one - 1}}},
		count:  many,
		draw: func(b Bits) Choice {
			x := drawFloat(b, t.Bits(), lo, hi)
			c := Choice{N: wholeRank(math.Abs(x)), Parts: make([]Choice, 2)}
			if math.Signbit(x) {
				c.Parts[0].N = 1
			}
			if !math.IsInf(x, 0) {
				c.Parts[1].N = math.Float64bits(math.Abs(x - math.Trunc(x)))
			}
			return c
		},
		value: scalar(t, func(v reflect.Value, c Choice) {
			x := whole(c.N) + math.Float64frombits(min(c.part(1).N, one-1))
			if isNegative(c, lo < 0, hi > 0) {
				x = -x
			}
			v.SetFloat(min(max(x, lo), hi))
		}),
	}
	if lo == hi {
		l.count = 1
	}
	return l
}

// dense is the float64 from which all are whole numbers.
const dense = 1 << 52

// wholeRank returns the number of whole float64 values from 1 to x >= 0.
func wholeRank(x float64) uint64 {
	if x < dense {
		return uint64(x)
	}
	return dense + math.Float64bits(x) - math.Float64bits(dense)
}

// whole is the inverse of wholeRank.
func whole(rank uint64) float64 {
	if rank < dense {
		return float64(rank)
	}
	return math.Float64frombits(min(rank, wholeRank(math.Inf(1))) - dense + math.Float64bits(dense))
}

// drawFloat returns a number from lo to hi for a type of the given width. Where
// a kind of number falls outside the range, a uniform one takes its place.
func drawFloat(b Bits, width int, lo, hi float64) float64 {
	tiny, huge, digits := math.SmallestNonzeroFloat64, math.MaxFloat64, 53
	if width == 32 {
		tiny, huge, digits = math.SmallestNonzeroFloat32, math.MaxFloat32, 24
	}
	sign := pick(b, 1.0, -1.0)
	if lo >= 0 || hi <= 0 {
		sign = math.Copysign(1, lo+hi)
	}
	unit := math.Ldexp(float64(b.Uint64N(1<<53)), -53)
	var x float64
	switch b.Uint64N(8) {
	case 0:
		x = math.Copysign(0, sign)
	case 1:
		x = pick(b, lo, hi, sign, sign*tiny, sign*huge, math.Ldexp(sign, digits))
	case 2, 3:
		x = sign * float64(upTo(b, small))
	case 4:
		x = sign * float64(upTo(b, 100*small)) / 100
	case 5, 6:
		x = math.Ldexp(sign*(1+unit), int(b.Uint64N(64))-24)
	default:
		_, top := math.Frexp(huge)
		x = math.Ldexp(sign*(1+unit), int(b.Uint64N(uint64(2*top)))-top)
	}
	if x < lo || x > hi {
		x = float64(max(lo, -huge)*(1-unit)) + float64(min(hi, huge)*unit)
	}
	return min(max(x, lo), hi)
}
