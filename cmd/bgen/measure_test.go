package main

import (
	"strings"
	"testing"
)

func TestMeasureWritesCSV(t *testing.T) {
	got := ok(t, "--expr", "A[1,2] = 1 + Z*A[1,2]", "--size", "3", "--count", "2", "--measure", "height, uses:A[1,2],size,height")
	if want := "height,\"uses:A[1,2]\",size,height\n3,4,3,3\n3,4,3,3\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMeasuresDoNotDependOnJobs(t *testing.T) {
	for _, more := range [][]string{nil, {"--summary"}, {"--summary", "--format", "svg"}} {
		args := append([]string{"--expr", trees, "--x", "0.2499", "--count", "3000", "--seed", "1", "--measure", "size,width"}, more...)
		if one := ok(t, append(args, "--jobs", "1")...); one != ok(t, append(args, "--jobs", "3")...) || !strings.Contains(one, "width") {
			t.Errorf("%q differs, from %.200s", more, one)
		}
	}
}

func TestMeasureRefusals(t *testing.T) {
	for want, args := range map[string][]string{
		"add --measure":         {"--summary"},
		"leave --format out":    {"--measure", "size", "--format", "svg"},
		`did you mean "height"`: {"--measure", "size,hight"},
		`unknown measure ""`:    {"--measure", "size,"},
	} {
		bgen(t, append(args, "--expr", trees, "--size", "3")...).expect(t, exitUsage, want)
	}
}
