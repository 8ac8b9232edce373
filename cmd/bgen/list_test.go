package main

import (
	"slices"
	"strings"
	"testing"
)

func TestListIsTheSameInShardsAndForAnyJobs(t *testing.T) {
	list := func(args ...string) string {
		return ok(t, append([]string{"list", "--expr", trees, "--size", "..8"}, args...)...)
	}
	whole := list("--jobs", "1")
	if distinct := slices.Compact(slices.Sorted(slices.Values(lines(whole)))); len(distinct) != 1+1+2+5+14+42+132+429+1430 {
		t.Errorf("%d trees", len(distinct))
	}
	if list("--jobs", "3") != whole || list("--count", "100")+list("--skip", "1e2") != whole {
		t.Error("the list depends on how it is cut")
	}
}

func TestListWritesEveryFormat(t *testing.T) {
	for _, format := range []string{"term", "size", "json", "text", "edges", "newick", "dot", "svg"} {
		args := []string{"--expr", trees, "--size", "1", "--format", format}
		if got, want := ok(t, append([]string{"list"}, args...)...), ok(t, args...); got != want {
			t.Errorf("%s: got %q, want %q", format, got, want)
		}
	}
}

func TestListEdges(t *testing.T) {
	list := func(args ...string) result { return bgen(t, append([]string{"list", "--expr", trees}, args...)...) }
	list().expect(t, exitUsage, "give --size")
	list("--size", "3", "--format", "svg").expect(t, exitUsage, "--count 1")
	list("--size", "3", "--skip", "1.5").expect(t, exitUsage, "not an index")
	list("--size", "3", "--uses", "T=6").expect(t, exitUsage, "T can only be 7")
	list("--size", "3", "--uses", "T=1e12").expect(t, exitUsage, "T can only be 7")
	list("--size", "3", "--uses", "T").expect(t, exitUsage, "NAME=K")
	list("--size", "3", "--uses", "T=7", "--uses", "T=8").expect(t, exitUsage, "given twice")
	for want, r := range map[string]result{"number 4": list("--size", "3", "--skip", "5"), "no such object": list("--size", "..3", "--uses", "T=6")} {
		if r.expect(t, exitSuccess, want); r.stdout != "" {
			t.Errorf("got %q", r.stdout)
		}
	}
	if r := list("--size", "300", "--skip", "1"+strings.Repeat("0", 170), "--count", "2", "--format", "size"); r.stdout != "300\n300\n" {
		t.Errorf("got %+v", r)
	}
	if r := list("--size", "3", "--measure", "height", "--summary"); !strings.Contains(r.stdout, "14/5") {
		t.Errorf("got %+v", r)
	}
}
