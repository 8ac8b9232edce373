package cftp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/random/entropy"
)

// doubler is the state of one run. The past is cut into blocks: block 0 is the last
// event before time 0, and block k the 2^(k-1) events before block k-1. Each is drawn
// once, in order of k, and from then on read from kept or drawn again from saved.
type doubler[S, E any] struct {
	loop  *Loop[S]
	draw  func(*buffon.Bits, []E) error
	bound Bound[S, E]

	kept    []E                // the first blocks, end to end
	saved   []entropy.Position // the generator at the start of each later block
	fresh   entropy.Position   // and after the last
	scratch []E
	digests []uint64

	work   int64
	stride int // events to apply between looks at the context
}

// run is exact for this reason. The stationary chain, run for ever under these same
// events, is in some state at the start of each round, and so within the bound from
// then on. Once the bound at time 0 is one state, that is the chain's state, whichever
// round found it. Drawing fresh events, or stopping before time 0, would break this.
func (d *doubler[S, E]) run(ctx context.Context, bits *buffon.Bits, limits Limits) (r Result[S], err error) {
	stream := (*entropy.Bits)(bits)
	stream.SetContext(ctx)
	defer stream.Unmark()
	box, boxed := d.bound.(Boxed[S])
	if limits.Box && !boxed {
		return r, errors.New("this method follows no box, and so gives no bounds: use an envelope")
	}
	d.kept, d.saved, d.digests, d.work = d.kept[:0], d.saved[:0], d.digests[:0], 0
	d.bound.Reset()

	var stalled int
	var lastChange int64
	for ; ; r.Steps = max(1, 2*r.Steps) {
		if err := d.round(ctx, bits, r.Steps); err != nil {
			return Result[S]{}, err
		}
		r.Work = d.work
		if x, ok := d.bound.State(); ok {
			r.Lo, r.Hi = x, x
			return r, nil
		}
		if digest := d.bound.Digest(); slices.Contains(d.digests, digest) {
			stalled++
		} else {
			d.digests, stalled, lastChange = append(d.digests, digest), 0, d.work
		}
		stuck := limits.Steps == 0 && stalled >= StallRounds && d.work-lastChange >= StallWork && r.Steps >= d.loop.about.Patience
		spent := limits.Steps > 0 && 2*r.Steps > limits.Steps || limits.Work > 0 && d.work >= limits.Work || r.Steps == maxSteps/2
		switch {
		case (stuck || spent) && limits.Box:
			r.Lo, r.Hi = box.Box()
			return r, nil
		case stuck:
			return r, fmt.Errorf("%w: starting %d steps back leaves as many states as starting %d back, "+
				"so coupling is impossible or very slow; %sset a step limit to go further",
				ErrStepLimit, r.Steps, r.Steps>>stalled, d.loop.about.advice(ctx))
		case spent && limits.Work > 0: // a trial, which wants no advice
			return r, ErrStepLimit
		case spent:
			return r, fmt.Errorf("%w: starting %d steps back is not enough; %sraise the limit",
				ErrStepLimit, r.Steps, d.loop.about.advice(ctx))
		}
	}
}

// round runs the bound from the given number of steps back to time 0. Only the
// oldest block is new.
func (d *doubler[S, E]) round(ctx context.Context, bits *buffon.Bits, steps int64) error {
	if steps == 0 {
		return context.Cause(ctx)
	}
	if steps > 1 {
		d.bound.Reset()
	}
	d.stride = 16
	if steps <= recent {
		old := len(d.kept)
		d.kept = slices.Grow(d.kept, int(steps)-old)[:steps]
		if err := d.fill(ctx, bits, d.kept[old:]); err != nil {
			return err
		}
	} else if err := d.distant(ctx, bits); err != nil {
		return err
	}
	for end := len(d.kept); end > 0; end /= 2 {
		if err := d.apply(ctx, d.kept[end/2:end]); err != nil {
			return err
		}
	}
	return nil
}

// distant applies a new block, and then the others that are not kept. It leaves the
// bits just after the new block.
func (d *doubler[S, E]) distant(ctx context.Context, bits *buffon.Bits) error {
	stream, newest := (*entropy.Bits)(bits), len(d.saved)
	d.saved = append(d.saved, entropy.Position{})
	stream.Save(&d.saved[newest])
	err := d.generate(ctx, bits, recent<<newest)
	stream.Save(&d.fresh)
	for k := newest - 1; k >= 0 && err == nil; k-- {
		stream.Restore(&d.saved[k])
		err = d.generate(ctx, bits, recent<<k)
	}
	stream.Restore(&d.fresh)
	return err
}

func (d *doubler[S, E]) fill(ctx context.Context, bits *buffon.Bits, dst []E) error {
	for part := range slices.Chunk(dst, batch) {
		err := d.draw(bits, part)
		if err = cmp.Or(err, (*entropy.Bits)(bits).TakeErr(), context.Cause(ctx)); err != nil {
			return err
		}
	}
	return nil
}

// generate applies n events as it draws them.
func (d *doubler[S, E]) generate(ctx context.Context, bits *buffon.Bits, n int64) error {
	if d.scratch == nil {
		d.scratch = make([]E, batch)
	}
	for ; n > 0; n -= batch {
		if err := d.fill(ctx, bits, d.scratch); err != nil {
			return err
		}
		if err := d.apply(ctx, d.scratch); err != nil {
			return err
		}
	}
	return nil
}

func (d *doubler[S, E]) apply(ctx context.Context, events []E) error {
	d.loop.applied.Add(int64(len(events)))
	for len(events) > 0 {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		n := min(d.stride, len(events))
		work := d.bound.Apply(events[:n]) + int64(n)*drawWork
		d.work += work
		d.stride = int(min(pollWork*int64(n)/work+1, batch))
		events = events[n:]
	}
	return nil
}
