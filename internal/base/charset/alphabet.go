package charset

import (
	"slices"
	"unicode"
	"unicode/utf8"
)

// Alphabet is the coarsest partition of all characters in which each of some sets
// is a union of classes. An automaton needs a transition only for each class.
type Alphabet struct {
	Classes []Set   // in the order of their least characters
	Members [][]int // for each of the sets, its classes in ascending order

	starts []rune // of the stretches that no set cuts
	class  []int  // of each stretch
	ascii  [utf8.RuneSelf]int
}

// NewAlphabet returns the partition for the sets.
func NewAlphabet(sets []Set) *Alphabet {
	a := &Alphabet{starts: []rune{0}}
	for _, s := range sets {
		for _, r := range s.ranges {
			a.starts = append(a.starts, r.Lo, r.Hi+1)
		}
	}
	slices.Sort(a.starts)
	a.starts = slices.Compact(append(a.starts, unicode.MaxRune+1))
	a.class = make([]int, len(a.starts)-1)

	// Each set splits the classes that it meets.
	made := 0
	for _, s := range sets {
		inside := map[int]int{}
		a.stretches(s, func(i int) {
			if inside[a.class[i]] == 0 {
				made++
				inside[a.class[i]] = made
			}
			a.class[i] = inside[a.class[i]]
		})
	}
	a.renumber()
	for _, s := range sets {
		var members []int
		a.stretches(s, func(i int) { members = append(members, a.class[i]) })
		slices.Sort(members)
		a.Members = append(a.Members, slices.Compact(members))
	}
	for r := range a.ascii {
		a.ascii[r] = a.search(rune(r))
	}
	return a
}

// stretches visits the index of each stretch of s.
func (a *Alphabet) stretches(s Set, visit func(i int)) {
	for _, r := range s.ranges {
		for i, _ := slices.BinarySearch(a.starts, r.Lo); a.starts[i] <= r.Hi; i++ {
			visit(i)
		}
	}
}

// renumber counts the classes from 0, and fills in their sets.
func (a *Alphabet) renumber() {
	var ranges [][]Range
	numbers := map[int]int{}
	for i, old := range a.class {
		if _, ok := numbers[old]; !ok {
			numbers[old] = len(ranges)
			ranges = append(ranges, nil)
		}
		a.class[i] = numbers[old]
		ranges[a.class[i]] = append(ranges[a.class[i]], Range{a.starts[i], a.starts[i+1] - 1})
	}
	for _, class := range ranges {
		a.Classes = append(a.Classes, Of(class...))
	}
}

// Class returns the index of the class of r. Surrogates belong to one that may
// otherwise be empty.
func (a *Alphabet) Class(r rune) int {
	if uint32(r) < utf8.RuneSelf {
		return a.ascii[r]
	}
	return a.search(r)
}

func (a *Alphabet) search(r rune) int {
	i, _ := slices.BinarySearch(a.starts, r+1)
	return a.class[i-1]
}
