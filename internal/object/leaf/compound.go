package leaf

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
)

// Record returns the law of the values that build makes of independent parts.
func Record(parts []*Law, build func([]reflect.Value) (reflect.Value, error)) *Law {
	l := &Law{count: 1}
	for _, p := range parts {
		l.parts, l.count = append(l.parts, p.layout), min(l.count*p.count, many)
	}
	l.draw = func(b Bits) Choice {
		c := Choice{Parts: make([]Choice, len(parts))}
		for i, p := range parts {
			c.Parts[i] = p.draw(b)
		}
		return c
	}
	l.value = func(c Choice) (reflect.Value, error) {
		values, err := Values(parts, c)
		if err != nil {
			return reflect.Value{}, err
		}
		return build(values)
	}
	return l
}

// Values returns the values of the parts of a record.
func Values(parts []*Law, c Choice) (values []reflect.Value, err error) {
	values = make([]reflect.Value, len(parts))
	for i := 0; i < len(parts) && err == nil; i++ {
		values[i], err = parts[i].value(c.part(i))
	}
	return values, err
}

// Union returns the law that takes each option equally often. N is the option.
func Union(options []*Law) *Law {
	l := &Law{layout: layout{most: uint64(len(options) - 1)}}
	for _, o := range options {
		l.parts, l.count = append(l.parts, o.layout), min(l.count+o.count, many)
	}
	l.draw = func(b Bits) Choice {
		n := upTo(b, l.most)
		return Choice{N: n, Parts: append(make([]Choice, n, n+1), options[n].draw(b))}
	}
	l.value = func(c Choice) (reflect.Value, error) {
		n := int(min(c.N, l.most))
		return options[n].value(c.part(n))
	}
	return l
}

// Lengths bounds the length of a list.
type Lengths struct {
	Least, Most int
	Stated      bool // Most is the user's, and so an edge to draw
}

// MaxLength is the greatest length of any list.
const MaxLength = 1_000_000

// The greatest lengths that are drawn, above the least, unless one is stated.
const (
	longText       = 300
	longCollection = 8
)

// draw returns a length that is often short or at an edge.
func (n Lengths) draw(b Bits, long int) int {
	room := n.Most - n.Least
	switch k := b.Uint64N(16); {
	case k < 2:
		return n.Least
	case k < 4:
		return n.Least + min(1, room)
	case k < 12:
		room = min(room, 8)
	case k < 15:
		room = min(room, long, 32)
	case n.Stated:
		return n.Most
	default:
		room = min(room, long)
	}
	return n.Least + int(upTo(b, uint64(room)))
}

// of returns the length that c stands for.
func (n Lengths) of(c Choice) int { return min(max(len(c.Parts), n.Least), n.Most) }

// list returns the law of a list, but for its value function.
func list(each *Law, lengths Lengths, long int) *Law {
	l := &Law{layout: layout{each: &each.layout, lengths: lengths}}
	ways := uint64(1)
	for n := 0; n <= lengths.Most && l.count < many; n++ {
		if n >= lengths.Least {
			l.count = min(l.count+ways, many)
		}
		ways = min(ways*each.count, many)
	}
	l.draw = func(b Bits) Choice {
		c := Choice{List: true, Parts: make([]Choice, lengths.draw(b, long))}
		for i := range c.Parts {
			c.Parts[i] = each.draw(b)
		}
		return c
	}
	return l
}

// Slice returns the law of a slice type, which is never nil.
func Slice(t reflect.Type, each *Law, lengths Lengths) *Law {
	long := longCollection
	if t.Elem().Kind() == reflect.Uint8 {
		long = longText
	}
	l := list(each, lengths, long)
	l.value = func(c Choice) (reflect.Value, error) {
		v := reflect.MakeSlice(t, lengths.of(c), lengths.of(c))
		for i := range v.Len() {
			element, err := each.value(c.part(i))
			if err != nil {
				return v, err
			}
			v.Index(i).Set(element)
		}
		return v, nil
	}
	return l
}

// Map returns the law of a map type, which is never nil.
func Map(t reflect.Type, key, each *Law, lengths Lengths) *Law {
	l := list(Record([]*Law{key, each}, nil), lengths, longCollection)
	l.value = func(c Choice) (reflect.Value, error) {
		m := NewEntries(t, key, lengths.of(c))
		for i := range lengths.of(c) {
			element, err := each.value(c.part(i).part(1))
			if err == nil {
				err = m.Add(c.part(i).part(0), element)
			}
			if err != nil {
				return m.Map, err
			}
		}
		return m.Map, nil
	}
	return l
}

// Entries fills a map with a set number of entries, whose keys are leaves.
type Entries struct {
	Map reflect.Value

	key    *Law
	length int
	spares uint64 // keys tried in place of repeated ones
	random Bits   // a fixed stream, for when the simplest keys are used up
}

// maxRepeats bounds the random keys that are tried for one entry.
const maxRepeats = 100_000

// NewEntries starts a map of type t that will have the given length.
func NewEntries(t reflect.Type, key *Law, length int) *Entries {
	return &Entries{Map: reflect.MakeMapWithSize(t, length), key: key, length: length}
}

// Add adds one entry. A key that the map already has gives way to one that it
// has not, so the length is exact.
func (e *Entries) Add(key Choice, element reflect.Value) error {
	for range e.simplest() + maxRepeats {
		k, err := e.key.value(key)
		switch {
		case err != nil:
			return err
		case !k.Comparable():
			return fmt.Errorf("a %v cannot have the key %#v", e.Map.Type(), k)
		case !e.Map.MapIndex(k).IsValid():
			e.Map.SetMapIndex(k, element)
			return nil
		}
		key = e.spare()
	}
	return fmt.Errorf("a %v needs %d keys, but only %d were found: give it a len", e.Map.Type(), e.length, e.Map.Len())
}

// simplest returns how many of the spare keys are taken in order.
func (e *Entries) simplest() uint64 { return 2 * uint64(e.length) }

func (e *Entries) spare() Choice {
	e.spares++
	if e.spares <= e.simplest() {
		return e.key.nth(e.spares - 1)
	}
	if e.random == nil {
		e.random = rand.New(rand.NewPCG(0, 0))
	}
	return e.key.draw(e.random)
}

// nth returns a simple choice that tends to differ for each n.
func (l *layout) nth(n uint64) Choice {
	if l.each != nil && n > 0 {
		return Choice{List: true, Parts: []Choice{l.each.nth(n - 1)}}
	}
	c := Choice{N: min(n, l.most)}
	if last := len(l.parts) - 1; last >= 0 && n > l.most {
		c.Parts = slices.Insert(make([]Choice, last), last, l.parts[last].nth(n-l.most))
	}
	return c
}
