package queueing_test

import (
	"context"
	"fmt"
	"log"
	"math/big"

	"example.com/bgen/buffon"
	"example.com/bgen/perfect"
	"example.com/bgen/perfect/queueing"
)

func ExampleClosed() {
	ctx, one := context.Background(), big.NewRat(1, 1)
	shop := queueing.Closed{Customers: 5, Queues: []queueing.Station{
		{Name: "cut", Rate: big.NewRat(1, 1), Capacity: 3, To: map[string]*big.Rat{"drill": one}},
		{Name: "drill", Rate: big.NewRat(2, 1), Capacity: 2, To: map[string]*big.Rat{"paint": one}},
		{Name: "paint", Rate: big.NewRat(3, 2), Servers: 2, To: map[string]*big.Rat{"cut": one}},
	}}
	sampler, err := shop.Sampler(ctx, perfect.Auto, perfect.Options{})
	if err != nil {
		log.Fatal(err)
	}
	state, err := sampler.Sample(ctx, buffon.NewBits(1))
	fmt.Println(sampler.Method(), state, err)
	// Output: diagram [2 1 2] <nil>
}

// No envelope closes when customers come in fours and leave in threes, but it still
// encloses a perfect sample. Splitting finds that sample.
func ExampleOpen() {
	ctx := context.Background()
	queue := queueing.Open{
		Queues: []queueing.Buffer{{Name: "a", Capacity: 10}},
		Events: []queueing.Event{
			{Rate: big.NewRat(1, 1), Move: map[string]int{"a": +4}},
			{Rate: big.NewRat(2, 1), Move: map[string]int{"a": -3}},
		},
	}
	envelope, err := queue.Sampler(ctx, perfect.Envelope, perfect.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(envelope.Bounds(ctx, buffon.NewBits(1), 1000))

	split, err := queue.Sampler(ctx, perfect.Split, perfect.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(split.Sample(ctx, buffon.NewBits(1)))
	// Output:
	// [4] [6] <nil>
	// [5] <nil>
}

// Urgent jobs go before routine ones at the machine. A state lists both classes at the
// machine, and then both away from it.
func ExampleMulticlass() {
	ctx, one := context.Background(), big.NewRat(1, 1)
	shop := queueing.Multiclass{
		Classes: []queueing.Class{{Name: "urgent", Customers: 2}, {Name: "routine", Customers: 5}},
		Queues: []queueing.Centre{
			{Name: "machine", Rate: big.NewRat(4, 1), Serve: queueing.Priority, Priority: []string{"urgent", "routine"},
				To: map[string]*big.Rat{"away": one}},
			{Name: "away", Rate: one, Servers: queueing.Infinite, To: map[string]*big.Rat{"machine": one}},
		},
	}
	sampler, err := shop.Sampler(ctx, perfect.Auto, perfect.Options{})
	if err != nil {
		log.Fatal(err)
	}
	state, err := sampler.Sample(ctx, buffon.NewBits(1))
	fmt.Println(sampler.Method(), state, err)
	// Output: diagram [0 1 2 4] <nil>
}

// Two lines are offered one erlang. By Erlang's formula, a fifth of the calls are lost.
func ExampleMeter() {
	ctx, one := context.Background(), big.NewRat(1, 1)
	exchange := queueing.OpenNetwork{Queues: []queueing.Node{{Name: "lines", Arrivals: one, Rate: one, Servers: 2, Capacity: 2}}}
	sampler, err := exchange.Sampler(ctx, perfect.Auto, perfect.Options{})
	if err != nil {
		log.Fatal(err)
	}
	meter, err := exchange.Meter()
	if err != nil {
		log.Fatal(err)
	}
	bits := buffon.NewBits(1)
	for range 50000 {
		state, err := sampler.Sample(ctx, bits)
		if err == nil {
			err = meter.Add(state)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
	for _, f := range meter.Figures() {
		if f.Queue == 0 {
			fmt.Printf("%s %.2f\n", f.Quantity, f.Mean)
		}
	}
	// Output:
	// utilisation 0.40
	// throughput 0.80
	// loss 0.20
	// response-time 1.00
}
