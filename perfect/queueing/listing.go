package queueing

import (
	"context"
	"encoding/binary"
	"iter"
	"slices"

	"example.com/bgen/internal/markov/cftp"
	"example.com/bgen/perfect"
)

// listing is a chain with one closed class, and with every transition listed.
type listing struct {
	table    *cftp.Table
	state    func(number int) []int
	obstacle error // a proof that the states never all meet
}

func (l *listing) follower() follower {
	return follower{method: perfect.States, bound: cftp.States(l.table, l.state), refusal: l.obstacle}
}

// undivided returns an error if the chain has several closed classes. The message has places
// for two states.
func (l *listing) undivided(at cftp.Field, message string) error {
	if a, b, divided := l.table.Divide(); divided {
		return at.Errorf("%w: "+message, perfect.ErrReducible, l.state(a), l.state(b))
	}
	return nil
}

// explore lists the seeds, and the states that events lead to from them.
func explore(ctx context.Context, seeds iter.Seq[[]int], events int, apply func(x []int, event int), limit cftp.Limit) (*listing, error) {
	found := census{index: map[string]int32{}}
	width := 0
	// Listing a transition costs a pass over the state, so its entries count as events do.
	check := func() error { return limit(int64(len(found.keys)), max(events, width)) }
	for x := range seeds {
		width = len(x)
		found.number(x)
		if err := check(); err != nil {
			return nil, err
		}
	}
	var rows []int32
	x, y := make([]int, width), make([]int, width)
	for i := 0; i < len(found.keys); i++ {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		unpack(x, found.keys[i])
		for e := range events {
			copy(y, x)
			apply(y, e)
			image := int32(i)
			if !slices.Equal(x, y) {
				image = found.number(y)
			}
			rows = append(rows, image)
			if err := check(); err != nil {
				return nil, err
			}
		}
	}
	keys := found.keys
	table, err := cftp.NewTable(ctx, len(keys), events, func(number int, images []int32) error {
		copy(images, rows[number*events:])
		return nil
	})
	return &listing{table: table, state: func(number int) []int { return unpack(make([]int, width), keys[number]) }}, err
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
