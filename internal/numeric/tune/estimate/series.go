package estimate

import (
	"math"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/numeric/portable"
)

// A jet is the logarithm of a series in a = e^l, with its first two derivatives
// in l: the mean and the variance of the number of components. A series that
// diverges has an infinite value.
type jet struct{ value, slope, curve float64 }

var divergent = jet{value: math.Inf(1)}

// geometric sums a^k for k from lo to hi, which may be unbounded.
func geometric(l float64, lo, hi int) jet {
	var f jet
	n := float64(hi - lo + 1)
	switch nl := float64(n * l); {
	case hi == grammar.Unbounded && l >= 0:
		return divergent
	case hi == grammar.Unbounded:
		mean := 1 / portable.Expm1(-l)
		f = jet{portable.Log1p(mean), mean, float64(mean * (1 + mean))}
	case l > 0: // count down from the top
		f = geometric(-l, 0, hi-lo)
		return jet{f.value + float64(float64(hi)*l), float64(hi) - f.slope, f.curve}
	case nl > -0.01: // nearly uniform, where the difference below would cancel
		n2, l2 := float64(n*n), float64(l*l)
		k2, k4 := (n2-1)/12, float64(l2*(1-float64(n2*n2)))/120
		f = jet{
			portable.Log(n) + float64((nl-l)/2) + float64(l2*(float64(k2/2)+k4/24)),
			float64((n-1)/2) + float64(l*(k2+k4/6)),
			k2 + float64(k4/2),
		}
	default:
		all, cut := geometric(l, 0, grammar.Unbounded), geometric(nl, 0, grammar.Unbounded)
		f = jet{all.value - cut.value, all.slope - float64(n*cut.slope), all.curve - float64(n*n*cut.curve)}
	}
	return jet{f.value + float64(float64(lo)*l), f.slope + float64(lo), f.curve}
}

// moments accumulates terms by their distance from a central index.
type moments struct{ total, first, second float64 }

// add takes in a term, and reports whether it was large enough to count.
func (m *moments) add(distance int, term float64) bool {
	part := float64(float64(distance) * term)
	square := float64(float64(distance) * part)
	m.total += term
	m.first += part
	m.second += square
	return term > 0 && square >= m.second*0x1p-60
}

// jet finishes the sum, given the central index and the logarithm of its term.
func (m *moments) jet(centre int, scale float64) jet {
	mean := m.first / m.total
	return jet{scale + portable.Log(m.total), float64(centre) + mean, m.second/m.total - float64(mean*mean)}
}

// poisson sums a^k/k! for k from lo to hi, which may be unbounded.
func poisson(l float64, lo, hi int) jet {
	a := portable.Exp(l)
	margin := 40 + float64(10*math.Sqrt(a)) // the tails beyond it are negligible
	if (lo == 0 || float64(lo) < a-margin) && (hi == grammar.Unbounded || float64(hi) > a+margin) {
		return jet{a, a, a}
	}
	if hi == grammar.Unbounded {
		if math.IsInf(a, 1) {
			return divergent
		}
		hi = math.MaxInt32
	}
	mode := int(min(max(a, float64(lo)), float64(hi)))
	var m moments
	for k, term := mode, 1.0; k <= hi && m.add(k-mode, term); k++ {
		term = term * a / float64(k+1)
	}
	for k, term := mode-1, float64(mode)/a; k >= lo && m.add(k-mode, term); k-- {
		term = term * float64(k) / a
	}
	return m.jet(mode, float64(float64(mode)*l)-portable.LogFactorial(mode))
}

// logarithmic sums a^k/k for k from lo ≥ 1 to hi, which may be unbounded.
func logarithmic(l float64, lo, hi int) jet {
	if hi != grammar.Unbounded && float64(hi-lo)*l < 2*negligible {
		hi = grammar.Unbounded
	}
	// The terms run from the end where a^k is greatest, scaled to start at 1.
	centre, step, count := lo, 1, hi-lo+1
	var m moments
	switch {
	case hi != grammar.Unbounded && l > 0:
		centre, step = hi, -1
	case hi != grammar.Unbounded:
	case l >= 0:
		return divergent
	case float64(lo)*l > -2:
		// The terms die slowly, so take the head from the whole.
		all := geometric(l, 0, grammar.Unbounded)
		m = moments{all.value, all.slope, all.curve}
		for k := 1; k < lo; k++ {
			m.add(k, -portable.Exp(float64(float64(k)*l))/float64(k))
		}
		return m.jet(0, 0)
	default:
		count = math.MaxInt32
	}
	ratio := portable.Exp(-math.Abs(l))
	for i, power := 0, float64(centre); i < count && m.add(step*i, power/float64(centre+step*i)); i++ {
		power = float64(power * ratio)
	}
	return m.jet(centre, float64(float64(centre)*l)-portable.Log(float64(centre)))
}
