package boltzmann

import (
	"cmp"
	"errors"
	"slices"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/view"
	"example.com/bgen/spec"
)

// Coverage counts how often some objects use each alternative of their spec: named or
// not, and with stopping and going on in a collection as two. It is not safe for
// concurrent use; give each goroutine its own, and merge them.
type Coverage struct {
	schema       *view.Schema
	alternatives []grammar.Alternative
	uses         [][]uint64 // by node and way
	cursor       view.Cursor
}

// An Alternative is an entry of a [Coverage].
type Alternative struct {
	// Name is for people, as in Tree.Leaf, T#2 or expr[1]:more.
	Name string
	// File, Line and Column give its place as those of a [spec.Error] do.
	File         string
	Line, Column int
	// Uses is how often the objects took it. Going on counts once for a collection.
	Uses uint64
}

// NewCoverage returns an empty coverage of the alternatives that the start class of s
// can reach.
func NewCoverage(s *spec.Spec) *Coverage {
	if s == nil || grammar.Of(s) == nil {
		return new(Coverage)
	}
	g := grammar.Of(s).Shown()
	c := &Coverage{schema: view.Of(g), alternatives: g.AllAlternatives(), uses: make([][]uint64, len(g.Nodes))}
	for _, alt := range c.alternatives {
		for _, b := range alt.Branches {
			if c.uses[b.Node] == nil {
				c.uses[b.Node] = make([]uint64, max(len(g.Nodes[b.Node].Kids), grammar.More+1))
			}
		}
	}
	return c
}

var errOtherSpec = errors.New("boltzmann: a coverage counts only objects of the spec given to NewCoverage")

// Add counts the alternatives of o, which must come from the spec of c.
func (c *Coverage) Add(o *Object) error {
	if c == nil || c.schema == nil || o.empty() || o.flat().Grammar != c.schema.Grammar {
		return errOtherSpec
	}
	g := c.schema.Grammar
	for c.cursor.Reset(c.schema, o.flat().Code); c.cursor.Next(); {
		if via := c.cursor.Via; via != nil {
			choice := via.Node
			if g.Nodes[choice].Kind == grammar.Class {
				choice = g.Nodes[choice].Kids[0]
			}
			c.uses[choice][c.cursor.Value]++
		}
		if f := c.cursor.Form; f.Kind == view.List && c.uses[f.Node] != nil {
			lo, hi := g.Arity(f.Node)
			if c.cursor.Children != hi {
				c.uses[f.Node][grammar.Stop]++
			}
			if c.cursor.Children != lo {
				c.uses[f.Node][grammar.More]++
			}
		}
	}
	return nil
}

// Merge adds the counts of other, which must be of the same spec.
func (c *Coverage) Merge(other *Coverage) error {
	if c == nil || other == nil || c.schema == nil || other.schema == nil || c.schema.Grammar != other.schema.Grammar {
		return errOtherSpec
	}
	for node, ways := range other.uses {
		for way, uses := range ways {
			c.uses[node][way] += uses
		}
	}
	return nil
}

// Alternatives returns all the alternatives, used or not, in written order.
func (c *Coverage) Alternatives() (all []Alternative) {
	if c == nil {
		return nil
	}
	for _, alt := range c.alternatives {
		entry := Alternative{Name: alt.Name, File: alt.Pos.File, Line: alt.Pos.Line, Column: alt.Pos.Column}
		for _, b := range alt.Branches {
			entry.Uses += c.uses[b.Node][b.Way]
		}
		if entry.Name != "" {
			all = append(all, entry)
		}
	}
	slices.SortStableFunc(all, func(a, b Alternative) int {
		return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column)
	})
	return all
}
