package engine

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"example.com/bgen/internal/base/room"
	"example.com/bgen/internal/object/code"
)

// A method is a way to draw from the law. Each has a file of its own, with its
// state and the proof that it is exact.
type method struct {
	name string // its heading in docs/sizes.md
	// plan prepares the method. It returns a refusal if the method does not apply,
	// and also, unless it was asked for by name, if a later one would be quicker.
	plan func(ctx context.Context, p *planner) (*plan, error)
}

// methods lists them all. Unless one is asked for, the first that does not refuse
// is taken. The tests run each on every small spec to which it applies.
var methods = []method{
	{"Boltzmann", planFree},
	{Table, planTable},
	{"queue search", planQueueSearch},
	{Marking, planMarking},
	{"forced end", planForcedEnd},
	{"cycle lemma", planCycleLemma},
	{"last cycle", planLastCycle},
	{"hold out", planHoldOut},
	{"relaxed sets", planRelaxedSets},
	{"size search", planSizeSearch},
	{"rejection", planRejection},
	{Buffon, planBuffon},
}

// Auto is the name under which the planner picks the method.
const Auto = "auto"

// A plan is a method made ready for one grammar and one law. It is safe for
// concurrent use.
type plan struct {
	x *big.Rat // at which it runs, unless it needs none
	// records says that it compares a uniform with the constants of the law for each
	// decision, and so can report their safety intervals.
	records bool
	// newDrawer returns a drawer that works for a job.
	newDrawer func(*job) drawer
}

// A drawer is the state of a method in one goroutine. Nothing that it keeps from
// one draw to the next changes a result.
type drawer interface {
	// draw sets the size of dst and writes over its code. It reports false only after
	// a failure of the job's bits, or when [job.again] has said no.
	draw(dst *code.Flat) bool
}

// A refusal is the reason why a method is not taken.
type refusal string

func (r refusal) Error() string { return string(r) }

// The refusals that several methods give.
const (
	noWindow     refusal = "it needs a size or a window of sizes"
	openWindow   refusal = "it needs a window that ends within the limit on size"
	hasPSet      refusal = "the size of a PSet depends on which of its components are equal"
	otherQuicker refusal = "another method is quicker"
)

// Methods returns the names that Options.Method takes.
func Methods() []string {
	names := []string{Auto}
	for _, m := range methods {
		names = append(names, m.flag())
	}
	return names
}

// flag returns the name of m as one word.
func (m method) flag() string { return spelling(m.name) }

func spelling(name string) string { return strings.ReplaceAll(strings.ToLower(name), " ", "-") }

// methodsFor returns the methods to try for a value of Options.Method.
func methodsFor(name string) ([]method, error) {
	if name == "" || spelling(name) == Auto {
		return methods, nil
	}
	i := slices.IndexFunc(methods, func(m method) bool { return m.flag() == spelling(name) })
	if i < 0 {
		return nil, fmt.Errorf("there is no method %q; the methods are %s", name, strings.Join(Methods(), ", "))
	}
	return methods[i : i+1], nil
}

// choose returns the plan of the first method that does not refuse, and its name.
func (p *planner) choose(ctx context.Context, among []method) (*plan, string, error) {
	var refused error
	for _, m := range among {
		chosen, err := p.attempt(ctx, m)
		if _, ok := errors.AsType[refusal](err); ok {
			refused = fmt.Errorf("the method %s does not apply: %w", m.flag(), err)
			continue
		}
		if p.named || p.Window == nil || m.name == Table || m.name == Marking || ctx.Err() != nil || errors.Is(err, room.ErrLimit) {
			return chosen, m.name, err
		}
		if err != nil {
			chosen, err = p.tableInstead(ctx, err)
			return chosen, Table, err
		}
		return p.withFloor(ctx, chosen, m.name)
	}
	return nil, "", refused
}
