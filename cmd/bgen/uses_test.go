package main

import (
	"strings"
	"testing"
)

func TestUses(t *testing.T) {
	args := []string{"--expr", "W = Seq(a + b + Z); a = Z; b = Z", "--size", "200", "--uses", "a=20", "--uses", "b=150", "--seed", "1", "--count", "6"}
	if got, want := ok(t, append(args, "--measure", "size,uses:a,uses:b")...), "size,uses:a,uses:b\n"+strings.Repeat("200,20,150\n", 6); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if whole := lines(ok(t, append(args, "--jobs", "3")...)); whole[5] != lines(ok(t, append(args, "--jobs", "1", "--skip", "5")...))[0] || whole[4] == whole[5] {
		t.Error("a sample does not depend on its number alone")
	}
	for want, args := range map[string][]string{
		"T can only be 7": {"--size", "3", "--uses", "T=8"},
		"one exact size":  {"--x", "0.2", "--uses", "T=7"},
		`named "Leaf"`:    {"--size", "3", "--uses", "Leaf=4"},
		"once for each":   {"--size", "3", "--uses", "T=7,U=1"},
	} {
		bgen(t, append(args, "--expr", trees)...).expect(t, exitUsage, want)
	}
}

func TestStatsNameTheMethodUnderSafety(t *testing.T) {
	for want, args := range map[string][]string{
		"rejection":                     {"--method", "table"},
		"buffon":                        {"--method", "buffon"},
		"table of uses":                 {"--uses", "T=7"},
		"rejection, tilted to the uses": {"--uses", "T=7", "--method", "table"},
		"buffon, tilted to the uses":    {"--uses", "T=7", "--method", "buffon"},
	} {
		got := bgen(t, append(args, "--expr", trees, "--size", "3", "--seed", "1", "--stats", "--safety")...).stderr
		if !strings.Contains(got, "method: "+want+"\n") {
			t.Errorf("%v: got %q, want the method %q", args, got, want)
		}
	}
}
