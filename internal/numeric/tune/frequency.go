package tune

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strings"

	"example.com/bgen/internal/grammar"
)

// A problem is the search for the weights that meet the frequencies.
type problem struct {
	*tuner
	marked []grammar.ID // the nodes with a frequency, rarest first
	wanted []float64    // by count, as in a [tally]; wanted[0] is 1
	ties   []tie

	free    []grammar.ID // the marked nodes that are not tied
	targets []float64    // their frequencies
	on      surface
	second  rough      // for [problem.hessian], once a wall has been seen
	pinned  *big.Float // log x, if it is not free to give the mean size
	coarse  bool       // float64 has failed on the way

	// For a fixed x: the most telling state of a size that failed, and the relative
	// change in the mean size for a change of 1 in every weight.
	failed      *state
	sensitivity float64
}

// newProblem returns nil if the grammar has no frequencies.
func (t *tuner) newProblem() (*problem, error) {
	p := &problem{tuner: t, wanted: []float64{1}}
	for id := range t.g.Nodes {
		if t.g.Nodes[id].Frequency != nil {
			p.marked = append(p.marked, grammar.ID(id))
		}
	}
	if p.marked == nil {
		return nil, nil
	}
	// Of tied nodes the last is left to follow the others. The most frequent
	// suffers least from that.
	slices.SortStableFunc(p.marked, func(a, b grammar.ID) int {
		return t.g.Nodes[a].Frequency.Cmp(t.g.Nodes[b].Frequency)
	})
	for _, id := range p.marked {
		f, _ := t.g.Nodes[id].Frequency.Float64()
		switch start := t.g.Nodes[t.g.Start].Name; {
		case !t.g.Facts[id].Live:
			return nil, t.unmet(id, "no object of %s uses it: remove the frequency", start)
		case t.greatest == 0:
			return nil, t.unmet(id, "every object of %s has size 0: give a weight instead", start)
		case f < 1/MaxMean || f > MaxMean:
			return nil, t.unmet(id, "a frequency must lie between %g and %g", 1/MaxMean, MaxMean)
		}
		p.wanted = append(p.wanted, f)
	}
	p.ties = slices.DeleteFunc(findTies(t.g, p.marked), func(x tie) bool { return x.count == 0 })
	for i, id := range p.marked {
		if !slices.ContainsFunc(p.ties, func(x tie) bool { return x.count == i+1 }) {
			p.free, p.targets = append(p.free, id), append(p.targets, p.wanted[i+1])
		}
	}
	if t.least == t.greatest {
		p.pinned = newLog(0)
	}
	p.on = t.rough(p.free)
	return p, nil
}

// unmet returns the error for a frequency that cannot be met.
func (t *tuner) unmet(id grammar.ID, format string, args ...any) error {
	n := &t.g.Nodes[id]
	return n.Pos.Errorf("%s cannot have the frequency %s: %s", n.Name, brief(n.Frequency), fmt.Sprintf(format, args...))
}

// implied returns the frequency that a tie forces in large objects.
func (p *problem) implied(x tie) float64 {
	return x.factors.dot(func(i int) float64 { return p.wanted[i] })
}

func (p *problem) agrees(x tie, f float64) bool {
	return math.Abs(f-p.wanted[x.count]) <= Tolerance*p.wanted[x.count]
}

// checkTies accepts a tied frequency that holds at the given mean size, or that
// would but for the constant in the tie, which large objects do not notice.
func (p *problem) checkTies(size float64) error {
	for _, x := range p.ties {
		limit := p.implied(x)
		exact := limit + x.constant/size
		if p.agrees(x, limit) || p.agrees(x, exact) {
			continue
		}
		if limit <= 0 {
			limit = exact
		}
		cure := fmt.Sprintf("its frequency is %.7g: give that, or none", limit)
		if !(limit > 0) {
			cure = "the other frequencies leave it no room: change them"
		}
		return p.unmet(p.marked[x.count-1], "in every object %s, so %s", p.describe(x), cure)
	}
	return nil
}

// maxNamed is the most nodes that a message lists.
const maxNamed = 6

// describe writes a tie as an equation.
func (p *problem) describe(x tie) string {
	var terms []string
	for _, i := range slices.Sorted(maps.Keys(x.factors)) {
		name := "size"
		if i > 0 {
			name = p.g.Nodes[p.marked[i-1]].Name
		}
		if len(terms) == maxNamed {
			terms = append(terms, "...")
			break
		}
		term := fmt.Sprintf("%.7g*%s", x.factors[i], name)
		if unit, ok := strings.CutPrefix(strings.TrimPrefix(term, "-"), "1*"); ok {
			term = term[:len(term)-len(unit)-2] + unit
		}
		terms = append(terms, term)
	}
	if x.constant != 0 || terms == nil {
		terms = append(terms, fmt.Sprintf("%.7g", x.constant))
	}
	return p.g.Nodes[p.marked[x.count-1]].Name + " = " + strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- ")
}

// blame names the frequency that a failed search missed by most.
func (p *problem) blame(s *state) error {
	order := make([]int, len(p.free))
	for i := range order {
		order[i] = i
	}
	miss := func(i int) float64 { return math.Abs(s.ratios[i]-p.targets[i]) / max(s.ratios[i], p.targets[i]) }
	fault := func(i int) float64 { return float64(miss(i) * math.Abs(s.gradient[i])) } // as in a χ² test
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(fault(j), fault(i)) })
	worst, rivals, lead := order[0], "", ", as it conflicts with "
	for _, i := range order[1:min(len(order), maxNamed)] {
		if miss(i) > miss(worst)/4 {
			rivals, lead = rivals+lead+p.g.Nodes[p.free[i]].Name, ", "
		}
	}
	cure := "lower it"
	if s.ratios[worst] > p.targets[worst] {
		cure = "raise it"
	}
	if !s.conflicts() {
		return p.g.Nodes[p.free[worst]].Pos.Errorf("the search for weights stalled at a mean size of %.6g, with %s at the frequency %.7g and not %s; they may exist: try a smaller size, or %s",
			s.size, p.g.Nodes[p.free[worst]].Name, max(0, s.ratios[worst]), brief(p.g.Nodes[p.free[worst]].Frequency), cure)
	}
	if !s.extreme {
		return p.unmet(p.free[worst], "no weights were found for it at a mean size of %.6g%s: %s", s.size, rivals, cure)
	}
	return p.unmet(p.free[worst], "at a mean size of %.6g the nearest found is %.4g%s: %s",
		s.size, max(0, s.ratios[worst]), rivals, cure)
}

// meetFrequencies replaces the grammar by one whose weights meet the
// frequencies where the mean size exceeds the least by excess.
//
// That serves for a window too. Where the law has a heavy tail, a ratio of
// expectations at mean n is set by objects of size n or more, whose make-up has
// long settled. The same ratio at the x used for sampling would be swayed by
// small objects.
func (t *tuner) meetFrequencies(excess float64) error {
	p, err := t.newProblem()
	if p == nil {
		return err
	}
	if t.least == t.greatest {
		excess = 0
	}
	if err := p.checkTies(float64(t.least) + excess); err != nil {
		return err
	}
	if p.free == nil {
		t.g = reweighted(t.g, nil)
		return nil
	}
	s, err := p.solve(excess)
	if errors.Is(err, errUnmet) {
		return p.blame(s)
	}
	if err != nil {
		return err
	}
	// Near a tie between two singularities a frequency turns on many digits.
	for width := Tolerance / 10; ; width /= 100 {
		weights, shifts := p.round(p.free, s.shifts, width)
		rounded, err := p.evaluate(shifts, excess, s.after(shifts, 0), math.Inf(1))
		if err != nil && !errors.Is(err, errImprecise) {
			return err
		}
		if err == nil && rounded.residual <= Tolerance/2 || width < 1e-16 {
			t.g, t.start = reweighted(t.g, p.free, weights...), s.hint
			return nil
		}
	}
}

// round returns short weights for some nodes, and the shifts that they stand for.
func (p *problem) round(ids []grammar.ID, shifts []float64, width float64) (weights []*big.Rat, rounded []float64) {
	for i, id := range ids {
		written := weightOf(p.g, id)
		weights = append(weights, shortest(written, newLog(shifts[i]), width))
		rounded = append(rounded, toFloat(logOf(new(big.Rat).Quo(weights[i], written))))
	}
	return weights, rounded
}
