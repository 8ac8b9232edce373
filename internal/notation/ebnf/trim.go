package ebnf

import (
	"iter"
	"slices"
)

// uses yields the classes that c mentions, once for each mention.
func (c *Class) uses() iter.Seq[*Class] {
	return func(yield func(*Class) bool) {
		for _, alt := range c.Alts {
			for _, s := range alt.Symbols {
				if s.Class != nil && !yield(s.Class) {
					return
				}
			}
		}
	}
}

// reached returns the classes that start reaches, depth first.
func reached(start *Class) (classes []*Class) {
	seen := map[*Class]bool{}
	for stack := []*Class{start}; len(stack) > 0; {
		c := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if !seen[c] {
			seen[c], classes = true, append(classes, c)
			first := len(stack)
			stack = slices.AppendSeq(stack, c.uses())
			slices.Reverse(stack[first:])
		}
	}
	return classes
}

// settle finds a least fixed point. It calls update on each class, and again whenever
// that has reported a change for one that it uses.
func settle(classes []*Class, update func(*Class) (changed bool)) {
	users, due := map[*Class][]*Class{}, map[*Class]bool{}
	for _, c := range classes {
		due[c] = true
		for used := range c.uses() {
			users[used] = append(users[used], c)
		}
	}
	queue := slices.Clone(classes)
	for slices.Reverse(queue); len(queue) > 0; queue = queue[1:] {
		due[queue[0]] = false
		if !update(queue[0]) {
			continue
		}
		for _, user := range users[queue[0]] {
			if !due[user] {
				due[user], queue = true, append(queue, user)
			}
		}
	}
}

// A property is the set of classes that have a sentence of some kind.
type property struct {
	classes   map[*Class]bool
	terminals bool // such a sentence may hold them
}

// having returns the classes that have a sentence, or without terminals an empty one.
func having(classes []*Class, terminals bool) property {
	p := property{map[*Class]bool{}, terminals}
	settle(classes, func(c *Class) bool {
		had := p.classes[c]
		p.classes[c] = had || slices.ContainsFunc(c.Alts, func(a Alt) bool { return p.all(a.Symbols) })
		return p.classes[c] != had
	})
	return p
}

func (p property) holds(s Symbol) bool {
	if s.Class == nil {
		return p.terminals
	}
	return s.Min == 0 || p.classes[s.Class]
}

func (p property) all(symbols []Symbol) bool {
	return !slices.ContainsFunc(symbols, func(s Symbol) bool { return !p.holds(s) })
}

// trim removes all that has no sentence, and returns the classes left with nothing.
func trim(start *Class) (empty []*Class) {
	classes := reached(start)
	productive := having(classes, true)
	isEmpty := func(s Symbol) bool { return s.Class != nil && !productive.classes[s.Class] }
	for _, c := range classes {
		c.Alts = slices.DeleteFunc(c.Alts, func(a Alt) bool { return !productive.all(a.Symbols) })
		for i, alt := range c.Alts {
			c.Alts[i].Symbols = slices.DeleteFunc(slices.Clone(alt.Symbols), isEmpty)
		}
		if len(c.Alts) == 0 {
			empty = append(empty, c)
		}
	}
	return empty
}
