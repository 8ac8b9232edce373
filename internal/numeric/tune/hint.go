package tune

import (
	"math"
	"math/big"

	"example.com/bgen/internal/numeric/portable"
	"example.com/bgen/internal/numeric/tune/estimate"
)

// A hint is where a search starts, and what is known of the singularity.
type hint struct {
	t *big.Float
	// retreat is the first step back, should t be beyond the radius.
	retreat float64
	// steepness is s where the mean grows as (log ρ - t)^(-1/s): 2 for a branch
	// point, 1 for a pole, 0 for no singularity. doubt is its relative error.
	steepness, doubt float64
	point            estimate.Point // near t, if known
	wall             wall
}

func coldStart() hint { return hint{t: newLog(-1.5), retreat: 1, steepness: 2, doubt: 1} }

// learn fits the steepness to two readings. Under the power law, the reciprocal
// of the rate is linear in t.
func (h *hint) learn(a, b *reading) {
	if a == nil {
		return
	}
	h.wall = h.wall.sight(a, b)
	if math.Abs(a.height-b.height) < 0.01 {
		return
	}
	fitted := max((1/a.rate-1/b.rate)/distance(a.t, b.t), 0)
	if s := min(fitted, 2); !math.IsNaN(s) {
		h.steepness, h.doubt = s, math.Abs(fitted-h.steepness)/max(s, 0.01)+float64(4*(a.Error+b.Error))
	}
}

// step returns the change of t from a reading to an aim under the power law,
// stopping as far short of the singularity as its place is in doubt.
func (h *hint) step(r *reading, a *aim) float64 {
	if step := h.wall.step(r, a); !math.IsNaN(step) {
		return step
	}
	gap, _ := a.gap(r, h.steepness)
	s := max(h.steepness, 1e-9)
	return min(-portable.Expm1(float64(-s*gap)), 1-shortfall(h.doubt)) / float64(s*r.rate)
}

// shortfall returns the share of the way to the singularity that a step leaves.
func shortfall(doubt float64) float64 { return min(max(doubt, 1e-5), 0.125) }

// A wall is a faint singularity: small objects make up most of the mean until x is
// very near it, as in the grammar of a programming language. It shows first in the
// variance, which grows as (log ρ - t)^(-3/2) at a branch point. Any other
// singularity is further off than that law puts it.
type wall struct {
	t     *big.Float // log ρ, or nil if no wall is in sight
	doubt float64    // its error, relative to its distance
}

// sight returns the wall that two readings show, given that seen before.
func (w wall) sight(a, b *reading) wall {
	growth, apart := portable.Log(max(b.Variance, 1e-290)/max(a.Variance, 1e-290)), distance(a.t, b.t)
	switch {
	case math.Abs(growth) < 0.01:
		return w
	// Where a singularity makes up the mean, the variance grows as its cube at most.
	case b.rate < 4 || (growth > 0) != (apart > 0) || math.Abs(growth) < 3.2*math.Abs(b.height-a.height):
		return wall{}
	}
	seen := wall{moved(b.t, apart/portable.Expm1(growth/1.5)), 1}
	if w.t != nil {
		seen.doubt = math.Abs(distance(w.t, seen.t) / distance(a.t, seen.t))
	}
	return seen
}

// step returns the change of t from a reading to an aim, or NaN if the wall cannot tell.
func (w wall) step(r *reading, a *aim) float64 {
	if w.t == nil || w.t.Cmp(r.t) <= 0 {
		return math.NaN()
	}
	away := distance(r.t, w.t)
	if away < a.margin/4 {
		return 0.45 * a.margin // to see that it is there
	}
	singular := float64(2 * away * r.Variance) // its part of the mean
	wanted := singular + (a.least + a.mean - r.Mean)
	if wanted <= 0 {
		return math.NaN()
	}
	rise, _ := a.biasedGap(r)
	left := max(float64((singular/wanted)*(singular/wanted)), portable.Exp(-rise/1.5), a.margin/8/away)
	if left < 1 {
		left = max(left, shortfall(w.doubt))
	}
	return float64(away * (1 - left))
}
