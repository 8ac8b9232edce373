package apitest

import (
	"context"
	"math/big"
	"reflect"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/fuzzgen"
	"example.com/bgen/boltzmann/list"
	"example.com/bgen/boltzmann/measure"
	"example.com/bgen/boltzmann/render"
	"example.com/bgen/buffon"
	"example.com/bgen/diagram"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/mset"
	"example.com/bgen/oracle"
	"example.com/bgen/oracle/interval"
	"example.com/bgen/perfect"
	"example.com/bgen/perfect/hitting"
	"example.com/bgen/perfect/ising"
	"example.com/bgen/perfect/queueing"
	"example.com/bgen/perfect/rna"
	"example.com/bgen/spec"
	"example.com/bgen/spec/count"
)

// must ends the test, with the caller in its trace, unless err is nil.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// toggle is a chain that sets its one bit to that of the event.
type toggle struct{}

func (toggle) Rates() []*big.Rat     { return []*big.Rat{big.NewRat(1, 1), big.NewRat(1, 1)} }
func (toggle) Next(_, event int) int { return event }
func (toggle) Moves(x int) ([]hitting.Move[int], error) {
	return []hitting.Move[int]{{To: 1 - x, P: hitting.Ratio(1, 2)}}, nil
}

// Packages oracle, diagram and mset have tests of their own for this.
func TestANilContextNeverEnds(t *testing.T) {
	var none context.Context
	bits, one := buffon.NewBits(1), big.NewRat(1, 1)
	third := interval.Func(func(ctx context.Context, prec uint) (interval.Interval, error) {
		return interval.FromRat(big.NewRat(1, 3), prec), ctx.Err()
	})
	if lower, _, err := interval.Decimal(none, third, 2); err != nil || lower != "0.3333" {
		t.Errorf("a third is over %s, %v", lower, err)
	}
	must(must(buffon.NewChoice(none, []interval.Real{third, third})).Draw(none, bits))
	if _, _, err := buffon.Poisson(none, bits, third); err != nil {
		t.Error(err)
	}

	s := spectest.Parse(t, "MSet(Seq(Z, 1..))")
	if n := must(count.UpTo(none, s, 5))[5]; n.Int64() != 7 || !must(s.Sizes(none)).Contains(5) {
		t.Errorf("5 has %v partitions", n)
	}
	sampler := must(boltzmann.Compile(none, s, boltzmann.Options{Size: &boltzmann.Window{Min: 5, Max: 5}}))
	if o := must(sampler.Sample(none, bits)); o.Size() != 5 {
		t.Errorf("drew %v", o)
	}
	must(fuzzgen.NewDecoder(none, must(boltzmann.NewGenerator[[]int](sampler, nil)), 5))

	must(must(perfect.NewStates(none, toggle{}, []int{0, 1}, perfect.Options{})).Sample(none, bits))
	closed := queueing.Closed{Customers: 2, Queues: []queueing.Station{
		{Name: "a", Rate: one, To: map[string]*big.Rat{"b": one}},
		{Name: "b", Rate: one, To: map[string]*big.Rat{"a": one}},
	}}
	if g := must(closed.Buzen(none)); g.RatString() != "3" {
		t.Errorf("Buzen's constant is %v", g)
	}
	open := queueing.Open{
		Queues: []queueing.Buffer{{Name: "a", Capacity: 3}},
		Events: []queueing.Event{{Rate: one, Move: map[string]int{"a": 1}}, {Rate: one, Move: map[string]int{"a": -1}}},
	}
	for _, method := range []perfect.Method{perfect.Auto, perfect.States} {
		must(must(closed.Sampler(none, method, perfect.Options{})).Sample(none, bits))
		must(must(open.Sampler(none, method, perfect.Options{})).Sample(none, bits))
		must(must(ising.Grid{Rows: 1, Columns: 2, Beta: one}.Sampler(none, method, perfect.Options{})).Sample(none, bits))
	}
	for step, err := range hitting.Times(none, toggle{}, 0, 1, 1, hitting.Options[int]{}) {
		if err != nil || step.Within != float64(step.N)/2 {
			t.Errorf("%+v, %v", step, err)
		}
	}
}

// callWithZeros calls f with the zero of each argument, and runs what it returns
// if that is an iterator. It returns the panic, if there is one.
func callWithZeros(f reflect.Value) (panicked any) {
	defer func() { panicked = recover() }()
	var args []reflect.Value
	for in := range f.Type().Ins() {
		args = append(args, reflect.Zero(in))
	}
	if f.Type().IsVariadic() {
		args = args[:len(args)-1]
	}
	for _, result := range f.Call(args) {
		if result.Kind() == reflect.Func && (result.Type().CanSeq() || result.Type().CanSeq2()) {
			stop := func([]reflect.Value) []reflect.Value { return []reflect.Value{reflect.ValueOf(false)} }
			result.Call([]reflect.Value{reflect.MakeFunc(result.Type().In(0), stop)})
		}
	}
	return nil
}

// A spec.Builder is left out: its methods have no result in which to report a nil receiver.
func TestNilAndZeroValuesDoNotPanic(t *testing.T) {
	for _, zero := range []any{
		new(spec.Spec), new(spec.Error), spec.Sizes{},
		new(oracle.Oracle), new(oracle.Tuning), interval.Interval{}, interval.Func(nil),
		new(buffon.Bits), new(buffon.Choice), new(buffon.Alias), new(buffon.Uniform), buffon.Safety{},
		new(diagram.Diagram[int, int]), new(diagram.Sampler[int, int]), new(mset.Sampler),
		new(boltzmann.Sampler), new(boltzmann.Object), new(boltzmann.Safety), new(boltzmann.Generator[int]),
		new(list.List), new(measure.Meter), new(measure.Summary),
		new(render.Encoder), new(fuzzgen.Decoder[int]),
		new(perfect.Sampler[int]), queueing.Closed{}, queueing.Open{}, ising.Grid{}, new(rna.Chain),
		queueing.Multiclass{}, queueing.OpenNetwork{}, new(queueing.Meter),
	} {
		for i, receiver := range []reflect.Value{reflect.ValueOf(zero), reflect.Zero(reflect.TypeOf(zero))} {
			for method, f := range receiver.Methods() {
				if panicked := callWithZeros(f); panicked != nil {
					t.Errorf("%s of a %s %T: %v", method.Name, []string{"zero", "nil"}[i], zero, panicked)
				}
			}
		}
	}
}
