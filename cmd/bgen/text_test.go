package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/bgen/internal/testkit"
)

func textExample(t testing.TB, name string) string {
	return filepath.Join(testkit.Root(t), "testdata", "text", name)
}

// folder returns the names and the contents of the files in dir.
func folder(t *testing.T, dir string) (names, contents []string) {
	entries, err := os.ReadDir(dir)
	check(t, err)
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		check(t, err)
		names, contents = append(names, entry.Name()), append(contents, string(data))
	}
	return names, contents
}

func TestShardsOfAnyJobsShareAnOutputDir(t *testing.T) {
	// Samples end in newlines of their own, and some are empty.
	args := []string{"--regex", `(a\n*)*`, "--size", "..3", "--seed", "1"}
	dir := filepath.Join(t.TempDir(), "new", "corpus")
	out := ok(t, append(args, "--output-dir", dir, "--skip", "9", "--count", "21", "--jobs", "3")...)
	out += ok(t, append(args, "--output-dir", dir, "--count", "9")...)
	names, samples := folder(t, dir)
	if out != "" || len(names) != 30 || names[0] != "00000000" || names[29] != "00000029" || !slices.Contains(samples, "") {
		t.Fatalf("printed %q, and wrote %q: %q", out, names, samples)
	}
	for end, flags := range map[string][]string{"\n": {"--count", "30"}, "\x00": {"--count", "30", "--null"}} {
		if got, want := ok(t, append(args, flags...)...), strings.Join(samples, end)+end; got != want {
			t.Errorf("%v gives %q, want %q", flags, got, want)
		}
	}
}

func TestListsGoToFilesToo(t *testing.T) {
	dir := t.TempDir()
	ok(t, "list", "--regex", "[ab]{2}", "--size", "2", "--skip", "2", "--output-dir", dir)
	if names, texts := folder(t, dir); !slices.Equal(names, []string{"00000002", "00000003"}) || !slices.Equal(texts, []string{"ba", "bb"}) {
		t.Errorf("wrote %q: %q", names, texts)
	}
	if got := ok(t, "list", "--regex", "[ab]", "--size", "1", "--null"); got != "a\x00b\x00" {
		t.Errorf("printed %q", got)
	}
}

func TestAFailedSampleLeavesItsFileAlone(t *testing.T) {
	old := tempFile(t, "00000000", "old")
	bgen(t, "--regex", "[a-z]+", "--size", "99", "--random-source", tempFile(t, "bits", "few"), "--output-dir", filepath.Dir(old)).expect(t, exitFailure)
	if _, contents := folder(t, filepath.Dir(old)); !slices.Equal(contents, []string{"old"}) {
		t.Errorf("the folder holds %q", contents)
	}
}

func TestTextFlagsThatCannotBe(t *testing.T) {
	file := tempFile(t, "file", "")
	for flags, words := range map[string]string{
		"--expr Z":                        "--expr and --regex",
		"--balance --uniform":             "--balance and --uniform",
		"--output-dir " + file:            "cannot make " + file,
		"--null --output-dir " + file:     "--output-dir and --null",
		"--null --measure size":           "--null and --measure",
		"--output - --output-dir " + file: "--output-dir and --output",
	} {
		bgen(t, append(strings.Fields(flags), "--regex", "a", "--size", "1")...).expect(t, exitUsage, words)
	}
	bgen(t, "--regex", `\x00`, "--size", "1", "--null").expect(t, exitSuccess, "holds a NUL of its own")
}

func TestARegexMayStartAsAFlagDoes(t *testing.T) {
	if got := ok(t, "--regex", "--a+", "--size", "4"); got != "--aa\n" {
		t.Errorf("printed %q", got)
	}
	bgen(t, "--regex", "--size", "4").expect(t, exitUsage, "--regex needs a value")
}

func TestCoverageAddsUpTheJobs(t *testing.T) {
	r := bgen(t, "--expr", "S = Z + Z + Z^2", "--size", "1", "--count", "500", "--jobs", "4", "--seed", "1", "--coverage")
	if want := "coverage: 2 of 3 alternatives\nunused: S#3 at expr:1:5\n"; r.stderr != want {
		t.Errorf("got %q, want %q", r.stderr, want)
	}
}

func TestConvertKeepsTheLawAndTheText(t *testing.T) {
	for _, input := range [][]string{
		{"--spec", textExample(t, "Query.g4")},
		{"--spec", textExample(t, "PageParser.g4"), "--uniform"},
		{"--spec", textExample(t, "request.abnf"), "--class", "FIELD"},
		{"--regex", `(?i)\$[\]k-]*\pN`},
		{"--expr", "T = Z + Z * Seq(T, 2..)", "--balance"},
		{"--spec", filepath.Join(testkit.Root(t), "testdata", "motzkin.yaml")},
	} {
		draw := []string{"--size", "..40", "--count", "30", "--seed", "1"}
		want := ok(t, slices.Concat(input, draw)...)
		for _, size := range [][]string{nil, draw[:2]} {
			yaml := ok(t, slices.Concat([]string{"convert"}, input, size)...)
			if got := piped(t, yaml, append(draw, "--spec", "-")...); got.stdout != want {
				t.Errorf("%v gives\n%s%s\nwant\n%s", input, got.stdout, got.stderr, want)
			}
			if size != nil && strings.HasSuffix(input[1], "Query.g4") && !strings.Contains(yaml, "\nweights:\n") {
				t.Errorf("%v has no weights:\n%s", input, yaml)
			}
		}
	}
}
