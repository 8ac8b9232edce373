package standard

import (
	"container/heap"
	"slices"
)

// analyse finds the sizes of each rule and term, drops the terms that have none,
// and orders the rules.
func (f *Form) analyse() {
	f.skipAliases()
	f.findProgressions()
	f.dropEmptyTerms()
	needed := f.postOrder([]ID{One, f.Root}, both)
	f.findExtents(needed)
	f.trim()
	f.dropEmptyTerms()
	needed = f.postOrder([]ID{One, f.Root}, both)
	f.Order = f.postOrder(needed, f.sameSize)
	for _, id := range f.Order {
		r := &f.Rules[id]
		r.Period = max(r.Period, 1)
		r.Entries = min(r.Entries, r.Len())
		for i := range r.Terms {
			r.Terms[i].Period = max(r.Terms[i].Period, 1)
		}
	}
}

// isAlias reports whether a rule is only another, which is not One.
func (r *Rule) isAlias() bool {
	return r.Op == Sum && len(r.Terms) == 1 && r.Terms[0].A != One && r.Terms[0] == Term{A: r.Terms[0].A, Copies: 1}
}

// skipAliases makes each term name the rules that its factors come to. Aliases form no
// cycle, as a class that is only itself has no object and no rule.
func (f *Form) skipAliases() {
	resolve := func(id ID) ID {
		last := id
		for f.Rules[last].isAlias() {
			last = f.Rules[last].Terms[0].A
		}
		for id != last { // so that a long chain is followed once
			t := &f.Rules[id].Terms[0]
			id, t.A = t.A, last
		}
		return last
	}
	for id := range f.Rules {
		for i := range f.Rules[id].Terms {
			t := &f.Rules[id].Terms[i]
			t.A, t.B = resolve(t.A), resolve(t.B)
		}
	}
}

// Until the analysis ends, a period of 0 stands for a single size.
var nothing = Sizes{Least: 1, Most: 0}

func (s Sizes) empty() bool { return s.Least > s.Most }

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// sizesOf returns the sizes of a term up to most, from those of its factors.
func (f *Form) sizesOf(t *Term, most int) Sizes {
	a, b := f.Rules[t.A].Sizes, f.Rules[t.B].Sizes
	if t.Pointed && a.Least == 0 {
		if a.Period == 0 {
			return nothing
		}
		a.Least = a.Period
	}
	size := func(ofA, ofB int) int64 { return int64(t.Atoms) + int64(t.Copies)*int64(ofA) + int64(ofB) }
	if a.empty() || b.empty() || size(a.Least, b.Least) > int64(most) {
		return nothing
	}
	step := int64(t.Copies) * int64(a.Period)
	if step > int64(f.Size) {
		step = 0
	}
	return Sizes{int(size(a.Least, b.Least)), int(min(size(a.Most, b.Most), int64(most))), gcd(int(step), b.Period)}
}

// findProgressions finds the least size and the period of each rule, as a least
// fixed point. Each Most is as yet the size of the form, unless it is known.
func (f *Form) findProgressions() {
	type use struct {
		rule ID
		term int32
	}
	users := make([][]use, len(f.Rules))
	queue, queued := []ID{One}, make([]bool, len(f.Rules))
	for id := range f.Rules {
		r := &f.Rules[id]
		if r.Op == Run {
			queue = append(queue, ID(id))
		} else if ID(id) != One {
			r.Sizes = nothing
		}
		for i, t := range r.Terms {
			users[t.A] = append(users[t.A], use{ID(id), int32(i)})
			if t.B != One {
				users[t.B] = append(users[t.B], use{ID(id), int32(i)})
			}
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		queued[queue[0]] = false
		for _, u := range users[queue[0]] {
			r := &f.Rules[u.rule]
			s := f.sizesOf(&r.Terms[u.term], f.Size)
			switch {
			case s.empty():
				continue
			case r.Op == Neutrals && s.Least == 0:
				s = Sizes{}
			case r.Op == Neutrals:
				continue
			case r.empty():
				s.Most = f.Size
			default:
				period := gcd(gcd(r.Period, s.Period), max(r.Least-s.Least, s.Least-r.Least))
				s = Sizes{min(r.Least, s.Least), f.Size, period}
			}
			if s != r.Sizes && !queued[u.rule] {
				queue, queued[u.rule] = append(queue, u.rule), true
			}
			r.Sizes = s
		}
	}
}

// dropEmptyTerms gives each term its sizes, and drops those that have none.
func (f *Form) dropEmptyTerms() {
	for id := range f.Rules {
		r := &f.Rules[id]
		for i := range r.Terms {
			r.Terms[i].Sizes = nothing
			if !r.empty() {
				r.Terms[i].Sizes = f.sizesOf(&r.Terms[i], r.Most)
			}
		}
		r.Terms = slices.DeleteFunc(r.Terms, func(t Term) bool { return t.empty() })
	}
}

// sameSize reports which factors of a term can hold the whole of its size.
func (f *Form) sameSize(t *Term) (a, b bool) {
	neutralA, neutralB := f.Rules[t.A].Least == 0 && !t.Pointed, f.Rules[t.B].Least == 0
	return t.Atoms == 0 && neutralB && (t.Copies == 1 || neutralA), t.Atoms == 0 && neutralA
}

func both(*Term) (a, b bool) { return true, true }

// postOrder returns the rules that the roots reach through the factors that follow
// allows. But for cycles, each comes after those that it reaches.
func (f *Form) postOrder(roots []ID, follow func(*Term) (a, b bool)) []ID {
	type frame struct {
		id   ID
		next int // twice the term, plus 1 for its B
	}
	var order []ID
	var path []frame
	seen := make([]bool, len(f.Rules))
	enter := func(id ID) {
		if !seen[id] {
			seen[id], path = true, append(path, frame{id: id})
		}
	}
	for _, root := range roots {
		for enter(root); len(path) > 0; {
			top := &path[len(path)-1]
			r, next := &f.Rules[top.id], top.next
			if next == 2*len(r.Terms) {
				order, path = append(order, top.id), path[:len(path)-1]
				continue
			}
			top.next++
			t := &r.Terms[next/2]
			if a, b := follow(t); a && next%2 == 0 {
				enter(t.A)
			} else if b && next%2 == 1 {
				enter(t.B)
			}
		}
	}
	return order
}

// findExtents bounds the greatest size and the entries of each rule. A rule that
// comes later in the order closes a cycle, and still has the loosest bounds.
func (f *Form) findExtents(order []ID) {
	for _, id := range order {
		f.Rules[id].Entries = f.Size + 1
	}
	f.Rules[One].Entries = 1
	for _, id := range order {
		r := &f.Rules[id]
		if len(r.Terms) == 0 {
			continue
		}
		most, entries := 0, int64(0)
		for i := range r.Terms {
			t := &r.Terms[i]
			most = max(most, f.sizesOf(t, r.Most).Most)
			entries = min(entries+int64(f.Rules[t.A].Entries)*int64(f.Rules[t.B].Entries), int64(f.Size)+1)
		}
		r.Most, r.Entries = most, int(entries)
	}
}

// A need says that the coefficients of a rule are read up to a size.
type need struct {
	id   ID
	size int
}

type byNeed []need

func (h byNeed) Len() int           { return len(h) }
func (h byNeed) Less(i, j int) bool { return h[i].size > h[j].size }
func (h byNeed) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *byNeed) Push(x any)        { *h = append(*h, x.(need)) }
func (h *byNeed) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// trim lowers the Most of each rule to the greatest size at which it is read. No
// rule reads beyond its own size, so they can be settled in falling order.
func (f *Form) trim() {
	wanted := make([]int, len(f.Rules))
	for id := range wanted {
		wanted[id] = -1
	}
	var queue byNeed
	want := func(id ID, size int) {
		if size = min(size, f.Rules[id].Most); size > wanted[id] {
			wanted[id] = size
			heap.Push(&queue, need{id, size})
		}
	}
	want(One, 0)
	want(f.Root, f.Size)
	for len(queue) > 0 {
		next := heap.Pop(&queue).(need)
		if next.size < wanted[next.id] {
			continue
		}
		for _, t := range f.Rules[next.id].Terms {
			if spare := next.size - t.Least; spare >= 0 {
				b := f.Rules[t.B].Least
				want(t.A, (next.size-t.Atoms-b)/t.Copies)
				want(t.B, b+spare)
			}
		}
	}
	for id := range f.Rules {
		f.Rules[id].Most = wanted[id]
	}
}
