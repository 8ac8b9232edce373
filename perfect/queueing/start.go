package queueing

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"

	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

// startOf returns the state that [Open.Start] describes, or nil if there is none.
func (s *system) startOf(lengths map[string]int) ([]int, error) {
	if lengths == nil {
		return nil, nil
	}
	start := make([]int, len(s.capacity))
	for _, name := range slices.Sorted(maps.Keys(lengths)) {
		at := cftp.At("start", name)
		k, err := s.find(name, at)
		if err != nil {
			return nil, err
		}
		if start[k] = lengths[name]; start[k] < 0 || start[k] > s.capacity[k] {
			return nil, at.Errorf("%s starts with %d customers: give from 0 to %d", s.queue(k), start[k], s.capacity[k])
		}
	}
	return start, nil
}

// reachable returns a maker of the Bound that follows the states that the start leads to.
//
// No event leaves them, so they are a chain of their own. Some may be transient: with one
// closed class there is still one stationary law, which is all that coupling needs.
func (s *system) reachable(ctx context.Context) (func() cftp.Bound[[]int, int32], error) {
	found := census{index: map[string]int32{}}
	found.number(s.start)
	var rows []int32
	x, y := make([]int, len(s.start)), make([]int, len(s.start))
	for i := 0; i < len(found.keys); i++ {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		unpack(x, found.keys[i])
		for _, e := range s.events {
			copy(y, x)
			e.apply(y)
			rows = append(rows, found.number(y))
			// Listing a transition costs a pass over the queues, so they count as events do.
			if err := cftp.Listable(int64(len(found.keys)), max(len(s.events), len(x))); err != nil {
				return nil, cftp.At("start").Errorf("%w; lower the capacities, or add events that make the chain irreducible", err)
			}
		}
	}
	keys := found.keys
	state := func(number int) []int { return unpack(make([]int, len(s.start)), keys[number]) }
	table, err := cftp.NewTable(ctx, len(keys), len(s.events), func(number int, images []int32) error {
		copy(images, rows[number*len(images):])
		return nil
	})
	if err != nil {
		return nil, err
	}
	describe := func(number int) string { return s.describe(state(number)) }
	if a, b, divided := table.Divide(); divided {
		return nil, cftp.At("start").Errorf("%w: the start leads to %s and to %s, whose futures share no state; start from one of them",
			perfect.ErrReducible, describe(a), describe(b))
	}
	return cftp.States(table, state), table.Obstacle(describe)
}

// settle returns the method to use, given what the search for a reducible chain found.
//
// A box that closes holds the same state whatever the start, so a start rules out the
// methods that follow one only when the chain is seen to be reducible.
func (s *system) settle(method perfect.Method, verdict error) (perfect.Method, error) {
	switch {
	case !errors.Is(verdict, perfect.ErrReducible):
		return method, verdict
	case s.start == nil:
		return method, fmt.Errorf("%w, or give a start (start: empty) to sample only the states that it leads to", verdict)
	case method != perfect.Auto && method != perfect.States:
		return method, cftp.At("start").Errorf("without its start the chain is reducible, so its states must be listed: " +
			"use the method auto or states, which gives samples but no bounds")
	}
	return perfect.States, nil
}

// census numbers states in the order in which it meets them.
type census struct {
	keys  []string // the lengths of the queues, as varints
	index map[string]int32
	key   []byte
}

func (c *census) number(x []int) int32 {
	c.key = c.key[:0]
	for _, v := range x {
		c.key = binary.AppendUvarint(c.key, uint64(v))
	}
	number, ok := c.index[string(c.key)]
	if !ok {
		number, c.keys = int32(len(c.keys)), append(c.keys, string(c.key))
		c.index[c.keys[number]] = number
	}
	return number
}

func unpack(x []int, key string) []int {
	rest := []byte(key)
	for k := range x {
		v, n := binary.Uvarint(rest)
		x[k], rest = int(v), rest[n:]
	}
	return x
}
