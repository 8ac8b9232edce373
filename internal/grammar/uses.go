package grammar

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"example.com/bgen/internal/base/source"
)

// A Use asks for the objects that use a Class or an Alt node so many times.
type Use struct {
	Node  ID
	Count int64
}

// Uses finds the nodes of some names with their numbers of uses, in written order.
func (g *Grammar) Uses(counts map[string]int64) ([]Use, error) {
	var uses []Use
	names := g.Names()
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		node, err := names.Lookup(name)
		switch {
		case err != nil:
			return nil, err
		case counts[name] < 0:
			return nil, fmt.Errorf("%s cannot be used %d times; ask for 0 or more", source.Quote(name), counts[name])
		case slices.ContainsFunc(uses, func(u Use) bool { return u.Node == node }):
			return nil, fmt.Errorf("the uses of %s are given twice, under two names; keep one", source.Quote(name))
		}
		uses = append(uses, Use{node, counts[name]})
	}
	slices.SortFunc(uses, func(a, b Use) int { return cmp.Compare(a.Node, b.Node) })
	return uses, nil
}
