package table

import (
	"slices"

	"example.com/bgen/internal/series/standard"
)

// The bounds on the menus of one builder.
const (
	menuSizes  = 512
	menuDishes = 1 << 18
)

// A menu remembers what the first scan of a rule at one size decides, for nearly
// every value of the digits read before it. It changes neither a choice nor the bits
// consumed: it leaves out the values next to the end of an option, and only there
// can the margin of a scan matter.
type menu struct {
	dishes []dish // by rising digits, and then one that stops a search
	// guide[i] is the first dish whose digits may start with i.
	guide [1 << guideDigits]uint16
}

const guideDigits = 6

// A dish is the option that is picked if the digits are at least from, and below to.
type dish struct {
	from, to uint32
	option
}

// An option is a term of a rule, and the size of its B.
type option struct{ term, ofB int32 }

// find returns the option for some digits, if the menu has it.
func (m *menu) find(digits uint32) (option, bool) {
	i := m.guide[digits>>(digitsAtOnce-guideDigits)%(1<<guideDigits)]
	for digits >= m.dishes[i].to {
		i++
	}
	return m.dishes[i].option, digits >= m.dishes[i].from
}

// menuOf returns the menu of a rule at a size, or nil if it is not to have one.
func (b *Builder) menuOf(id standard.ID, n int) *menu {
	if b.fork != nil || b.record != nil {
		return nil
	}
	if menus := b.menus[id]; n < len(menus) && menus[n] != nil {
		return menus[n]
	}
	return b.newMenu(id, n)
}

func (b *Builder) newMenu(id standard.ID, n int) *menu {
	if n >= menuSizes || b.dishes >= menuDishes || b.step != digitsAtOnce {
		return nil
	}
	if b.menus[id] == nil {
		// A rule that is met only once, or in one small object, is not worth the trouble.
		if b.visits[id]++; b.visits[id] < 64 {
			return nil
		}
		b.menus[id] = make([]*menu, min(b.rules[id].Most+1, menuSizes))
		b.scans[id] = make([]uint8, len(b.menus[id]))
		b.dishes += len(b.menus[id])
	}
	// A menu takes up to n options to make, and most scans stop after a few.
	if b.scans[id][n]++; int(b.scans[id][n]) <= n/8 {
		return nil
	}
	const values = 1 << digitsAtOnce
	r, m := &b.rules[id], new(menu)
	b.start(r.at(n), r.times(n))
	scale, dishes := values/b.whole, b.scratch[:0]
	b.scanTerms(r, n, func(o option) bool {
		d := dish{0, uint32(max(b.sum*scale-1, 0)), o}
		if b.before > 0 {
			d.from = uint32(b.before*scale) + 2
		}
		if d.from < d.to {
			dishes = append(dishes, d)
		}
		return false
	})
	b.scratch = append(dishes, dish{from: values, to: values})
	m.dishes = slices.Clone(b.scratch)
	for i, first := 0, 0; i < len(m.guide); i++ {
		for m.dishes[first].to <= uint32(i)<<(digitsAtOnce-guideDigits) {
			first++
		}
		m.guide[i] = uint16(first)
	}
	b.menus[id][n], b.dishes = m, b.dishes+len(m.dishes)+len(m.guide)/8+2
	return m
}
