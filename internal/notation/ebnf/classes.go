package ebnf

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"example.com/bgen/internal/grammar"
)

// A classifier makes a class of each rule that the start reaches. The choices and
// repetitions within rule r become classes r[1], r[2], ..., in written order. An
// alternative is named by its label, or as in r:2 and r[1]:more.
type classifier struct {
	*reducer
	classes map[string]*Class
	todo    []*Rule
	warned  map[string]bool
	rule    *Rule
	inner   int // classes within rule so far
	err     error
}

func (r *reducer) classify() (start *Class, err error) {
	c := &classifier{reducer: r, classes: map[string]*Class{}, warned: map[string]bool{}}
	start = c.named(r.Start)
	for ; len(c.todo) > 0 && c.err == nil; c.todo = c.todo[1:] {
		c.rule, c.inner = c.todo[0], 0
		c.define(c.classes[c.rule.Name], c.rule.Body)
	}
	return start, c.err
}

func (c *classifier) named(r *Rule) *Class {
	if c.classes[r.Name] == nil {
		c.classes[r.Name], c.todo = &Class{Name: r.Name, Pos: r.Pos}, append(c.todo, r)
	}
	return c.classes[r.Name]
}

func (c *classifier) anonymous(e *Expr) *Class {
	c.inner++
	return &Class{Name: fmt.Sprintf("%s[%d]", c.rule.Name, c.inner), Pos: e.Pos}
}

// define gives a class the alternatives of e.
func (c *classifier) define(class *Class, e *Expr) {
	if e.Op != Choice || len(e.Kids) == 1 {
		class.Alts = []Alt{{Symbols: c.append(nil, e), Pos: e.Pos}}
		return
	}
	uses := map[string]int{}
	for _, kid := range e.Kids {
		uses[kid.Label]++
	}
	for i, kid := range e.Kids {
		name := kid.Label
		if name == "" || uses[name] > 1 {
			name = cmp.Or(name, class.Name) + ":" + strconv.Itoa(i+1)
		}
		class.Alts = append(class.Alts, Alt{Name: name, Symbols: c.append(nil, kid), Pos: kid.Pos})
	}
}

// append adds the symbols of e.
func (c *classifier) append(symbols []Symbol, e *Expr) []Symbol {
	switch {
	case e.Op == Terminal, e.Op == End:
		return append(symbols, Symbol{Piece: e.Piece, end: e.Op == End})
	case e.Op == Ref && c.Rules[e.Name] != nil:
		return append(symbols, one(c.named(c.Rules[e.Name])))
	case e.Op == Ref && c.err == nil:
		c.err = c.undefined("rule", e.Name, e.Pos)
	case e.Op == Repeat:
		return c.repeat(symbols, e)
	case e.Op == Void:
		if c.void = cmp.Or(c.void, e); !c.warned[e.Name] {
			c.warned[e.Name] = true
			c.warn(e.Pos, "%s, so what needs it is left out", e.Name)
		}
		return append(symbols, one(new(Class)))
	case e.Op == Fault:
		c.err = cmp.Or(c.err, e.Pos.Errorf("%s", e.Name))
	case e.Op == Choice && len(e.Kids) > 1:
		class := c.anonymous(e)
		c.define(class, e)
		return append(symbols, one(class))
	}
	for _, kid := range e.Kids {
		symbols = c.append(symbols, kid)
	}
	return symbols
}

// repeat adds the symbols of a repetition. An option or an endless loop becomes a
// class of two alternatives.
func (c *classifier) repeat(symbols []Symbol, e *Expr) []Symbol {
	switch {
	case e.Max == 0:
		return symbols
	case e.Max == 1 && e.Min == 1:
		return c.append(symbols, e.Kids[0])
	case e.Max > 1:
		return append(symbols, Symbol{Class: c.whole(e.Kids[0]), Min: e.Min, Max: e.Max})
	}
	class := c.anonymous(e)
	var body []Symbol
	if e.Min > 0 {
		body = []Symbol{one(c.whole(e.Kids[0]))}
		symbols = append(symbols, Symbol{Class: body[0].Class, Min: e.Min, Max: e.Min})
	} else {
		body = c.append(nil, e.Kids[0])
	}
	without, with := ":absent", ":present"
	if e.Max == grammar.Unbounded {
		without, with, body = ":stop", ":more", append(slices.Clip(body), one(class))
	}
	class.Alts = []Alt{{Name: class.Name + without, Pos: e.Pos}, {Name: class.Name + with, Symbols: body, Pos: e.Pos}}
	return append(symbols, one(class))
}

// whole returns one class for all of e.
func (c *classifier) whole(e *Expr) *Class {
	if e.Op == Ref && c.Rules[e.Name] != nil {
		return c.named(c.Rules[e.Name])
	}
	class := c.anonymous(e)
	c.define(class, e)
	return class
}
