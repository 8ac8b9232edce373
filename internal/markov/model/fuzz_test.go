package model

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"example.com/bgen/buffon"
	"example.com/bgen/internal/base/source"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/perfect"
)

// Any file is either refused with a position, or runs without a panic.
func FuzzModel(f *testing.F) {
	paths, err := filepath.Glob(filepath.Join(testkit.Root(f), "testdata", "models", "*.yaml"))
	if err != nil || len(paths) == 0 {
		f.Fatal("no example models: ", err)
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		s, err1 := ParseStationary("m", data)
		h, err2 := ParseHitting("m", data)
		for _, err := range []error{err1, err2} {
			if _, placed := errors.AsType[*source.Error](err); err != nil && !placed {
				t.Errorf("the error has no position: %v", err)
			}
		}
		if err1 == nil {
			if sampler, err := s.Sampler(ctx, perfect.Auto, perfect.Options{MaxSteps: 1000}, false); err == nil {
				if x, err := sampler.Sample(ctx, buffon.NewBits(0)); err == nil && len(x) == 0 {
					t.Error("the state is empty")
				}
			}
		}
		if err2 == nil {
			if lower, upper, err := h.Mean(ctx); err == nil && !(0 <= lower && lower <= upper) {
				t.Errorf("the mean is from %v to %v", lower, upper)
			}
			for step, err := range h.Times(ctx) {
				if err == nil && (step.Exactly > step.Within || step.Within > step.AtMost) {
					t.Errorf("the bounds are out of order: %+v", step)
				}
			}
		}
	})
}
