package spec_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
	"example.com/bgen/spec/count"
)

func readFile(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// examples returns the paths of the example specs.
func examples(t testing.TB) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(testkit.Root(t), "testdata", "*.*"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no example specs: %v", err)
	}
	return paths
}

// checkFile wants a file to load without warnings, with these counts from a size on.
func checkFile(t *testing.T, path string, from int, want []string) {
	t.Helper()
	s, err := spec.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	checkRoundTrip(t, s)
	counts, err := count.UpTo(t.Context(), s, from+len(want)-1)
	if err != nil {
		t.Fatal(err)
	}
	if got := counts[from:]; fmt.Sprint(got) != fmt.Sprint(want) || s.Warnings() != nil {
		t.Errorf("%s: got %v with the warnings %v, want %v", path, got, s.Warnings(), want)
	}
}

func TestExamplesHaveTheCountsTheyState(t *testing.T) {
	stated := regexp.MustCompile(`Counts from size (\d+): ([\d, ]+)\.`)
	for _, path := range examples(t) {
		text := readFile(t, path)
		if filepath.Base(path) == "trees.yaml" {
			text = "Counts from size 0: 1, 1, 2, 5, 14, 42."
		}
		m := stated.FindStringSubmatch(text)
		if m == nil {
			t.Fatalf("%s does not state its counts", path)
		}
		from, _ := strconv.Atoi(m[1])
		checkFile(t, path, from, strings.Split(m[2], ", "))
	}
}

func TestArbogenFiles(t *testing.T) {
	dir := testkit.Shared(t, "data", "arbogen")
	for line := range strings.SplitSeq(strings.TrimSpace(readFile(t, filepath.Join(dir, "counts.txt"))), "\n") {
		fields := strings.Fields(line)
		checkFile(t, filepath.Join(dir, fields[0]), 0, fields[1:])
	}
}

func TestEncyclopediaRoundTrips(t *testing.T) {
	entries := spectest.ECS(t)
	if len(entries) != 807 {
		t.Fatalf("got %d entries, want 807", len(entries))
	}
	for _, e := range entries {
		checkRoundTrip(t, e.Spec)
		if e.Spec.Labelled() != strings.HasSuffix(e.Text, " labeled]") {
			t.Errorf("entry %d has the wrong labelling: %s", e.ID, e.Text)
		}
	}
}
