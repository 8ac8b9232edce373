package uses

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/series"
)

// Check returns an error, with the numbers that do occur, if it can soon tell that the
// objects of a size never have some uses.
func Check(ctx context.Context, g *grammar.Grammar, size int64, uses []grammar.Use) error {
	o := &goal{g: g, size: size, uses: uses}
	if err := o.checkSpans(ctx); err != nil {
		return err
	}
	return o.checkCounts(ctx, slowTable/8)
}

// refusal says that no object has the first n uses, and what does occur.
func (o *goal) refusal(n int, occurs string) error {
	return fmt.Errorf("no object of %s has size %d and %s: %s", o.g.Nodes[o.g.Start].Name, o.size, o.describe(o.counts()[:n]), occurs)
}

// checkSpans refuses the goal if the span of one of its names rules it out, or that of a
// simple sum of them, such as the leaves of a binary tree less its forks.
func (o *goal) checkSpans(ctx context.Context) error {
	spans, reason := newSpans(ctx, o.g, o.size), ""
	for factors := range combinations(len(o.uses)) {
		var sum []multiple
		var wanted int64
		for i, factor := range factors {
			if factor != 0 {
				sum, wanted = append(sum, multiple{o.uses[i].Node, factor}), wanted+int64(factor)*min(o.uses[i].Count, maxUses+1)
			}
		}
		s, known := spans.of(sum)
		if !known {
			break
		}
		if s.holds(wanted) {
			continue
		}
		// A single name, or a sum that never varies, is the clearest reason.
		clearest := len(sum) == 1 || s.lo == s.hi
		if reason == "" || clearest {
			reason = fmt.Sprintf("at that size %s can only be %v", o.name(sum), s)
		}
		if clearest {
			break
		}
	}
	if reason == "" || ctx.Err() != nil {
		return ctx.Err()
	}
	if !spans.exact { // some of the span may not occur
		if err := o.checkCounts(ctx, slowTable/8); err != nil {
			return err
		}
	}
	return o.refusal(len(o.uses), reason)
}

// combinations yields factors for n names: each name alone, then pairs, then triples.
func combinations(n int) iter.Seq[[]int32] {
	patterns := [][]int32{
		{1},
		{1, -1}, {1, 1}, {1, -2}, {2, -1}, {1, 2}, {2, 1}, {1, -3}, {3, -1}, {1, 3}, {3, 1}, {2, -3}, {3, -2}, {2, 3}, {3, 2},
		{1, 1, 1}, {1, 1, -1}, {1, -1, 1}, {1, -1, -1},
	}
	return func(yield func([]int32) bool) {
		factors := make([]int32, n)
		var place func(pattern []int32, from int) bool
		place = func(pattern []int32, from int) bool {
			if len(pattern) == 0 {
				return yield(factors)
			}
			for i := from; i < n; i++ {
				if factors[i] = pattern[0]; !place(pattern[1:], i+1) {
					return false
				}
				factors[i] = 0
			}
			return true
		}
		for _, pattern := range patterns {
			if !place(pattern, 0) {
				return
			}
		}
	}
}

// name writes a sum of uses, as in "Leaf - 2*Fork".
func (o *goal) name(sum []multiple) string {
	var text strings.Builder
	for i, m := range sum {
		if m.factor < 0 {
			text.WriteString(" - ")
		} else if i > 0 {
			text.WriteString(" + ")
		}
		if factor := max(m.factor, -m.factor); factor > 1 {
			fmt.Fprint(&text, factor, "*")
		}
		text.WriteString(o.g.Names().Address(m.node))
	}
	return text.String()
}

// checkCounts refuses the goal if exact counts, within a budget, show that some name
// cannot have its uses once those before it have theirs.
func (o *goal) checkCounts(ctx context.Context, budget int64) error {
	for i, use := range o.uses {
		possible, err := o.possible(ctx, i, budget)
		if len(possible) == 0 {
			return unlessTooLarge(err)
		}
		above, found := slices.BinarySearch(possible, use.Count)
		if found {
			continue
		}
		occurs := fmt.Sprintf("%s can only be %v", o.name([]multiple{{use.Node, 1}}), spanOf(possible))
		if spanOf(possible).holds(use.Count) {
			occurs += fmt.Sprintf(", but nothing between %d and %d", possible[above-1], possible[above])
		}
		if i > 0 {
			return o.refusal(i+1, fmt.Sprintf("with %s, %s", o.describe(o.counts()[:i]), occurs))
		}
		return o.refusal(1, "at that size "+occurs)
	}
	return nil
}

// possible returns the uses that name i can have once those before it have theirs, or
// nothing if they cannot be counted within a budget.
func (o *goal) possible(ctx context.Context, i int, budget int64) (counts []int64, err error) {
	s, known := newSpans(ctx, o.g, o.size).of([]multiple{{o.uses[i].Node, 1}})
	marked := append(slices.Clone(o.uses[:i]), grammar.Use{Node: o.uses[i].Node, Count: int64(s.hi)})
	if !known || !o.mayFit(marked, 16*budget) {
		return nil, ctx.Err()
	}
	var (
		nodes  []grammar.ID
		limits []int
	)
	for _, use := range marked {
		nodes, limits = append(nodes, use.Node), append(limits, int(use.Count))
	}
	box, _ := series.NewBox(limits...)
	table, _, err := series.Tabulate(ctx, o.g, int(o.size), nodes, box, budget)
	if err != nil {
		return nil, err
	}
	first := (int(o.size)+1)*box.Len() - 1 - int(s.hi) // the last name is the lowest digit
	for degree := range table(o.g.Start) {
		if degree >= first {
			counts = append(counts, int64(degree-first))
		}
	}
	return counts, nil
}
