package fold

import (
	"example.com/bgen/internal/object/leaf"
	"example.com/bgen/internal/object/view"
)

// Draw returns random leaves for the object with the given code.
func (p *Plan) Draw(code []byte, bits leaf.Bits) leaf.Table {
	return p.visit(code, nil, func(law *leaf.Law, c *leaf.Choice) { *c = law.Draw(bits) })
}

// Decode returns the leaves that any data stand for, in preorder.
func (p *Plan) Decode(code, data []byte) leaf.Table {
	return p.visit(code, nil, func(law *leaf.Law, c *leaf.Choice) { *c, data = law.Decode(data) })
}

// Encode returns the data that decode to the same values as leaves.
func (p *Plan) Encode(code []byte, leaves leaf.Table) (data []byte) {
	p.visit(code, leaves, func(law *leaf.Law, c *leaf.Choice) { data = law.Append(data, *c) })
	return data
}

// HasLeaves reports whether any value can have a leaf. A nil plan has none.
func (p *Plan) HasLeaves() bool { return p != nil && p.leafy }

// visit calls f on each leaf of an object and its entry in the table, to which
// it adds the rows that are missing.
func (p *Plan) visit(code []byte, table leaf.Table, f func(*leaf.Law, *leaf.Choice)) leaf.Table {
	if !p.HasLeaves() {
		return nil
	}
	type ancestor struct {
		rule *rule
		seen int // children so far
	}
	var (
		c    view.Cursor
		path []ancestor
	)
	c.Reset(p.schema, code)
	for node := 0; c.Next(); node++ {
		if node == len(table) {
			table = append(table, leaf.Row{})
		}
		r := p.root
		if c.Depth > 0 {
			parent := &path[c.Depth-1]
			if parent.rule.action == length {
				continue
			}
			if parent.rule.key != nil {
				f(parent.rule.key, &table[node].Key)
			}
			r = parent.rule.kids[parent.seen%len(parent.rule.kids)]
			parent.seen++
		}
		if r.action == choose {
			r = r.kids[c.Value]
		}
		if r.own != nil {
			f(r.own, &table[node].Own)
		}
		path = append(path[:c.Depth], ancestor{rule: r})
	}
	return table
}
