package memory_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"example.com/bgen/boltzmann"
	"example.com/bgen/memory"
	"example.com/bgen/spec"
)

func ExampleWithLimit() {
	ctx, cancel := memory.WithLimit(context.Background(), 100<<20)
	defer cancel()
	permutations, err := spec.ParseExpr("Seq(Z)", spec.Labelled())
	if err != nil {
		log.Fatal(err)
	}
	_, err = boltzmann.Compile(ctx, permutations, boltzmann.Options{Size: &boltzmann.Window{Min: 1e9, Max: 1e9}})
	fmt.Println(memory.Limit(ctx)>>20, errors.Is(err, memory.ErrLimit))
	// Output: 100 true
}
