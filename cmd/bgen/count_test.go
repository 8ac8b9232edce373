package main

import "testing"

func TestCountByAndWeighted(t *testing.T) {
	path := tempFile(t, "words.yaml", "classes: {W: Seq(L), L: {a: Z, b: Z}}\nweights: {a: 1/2}")
	for want, args := range map[string][]string{
		"0 1\n1 2\n2 4\n":                                nil,
		"0 1\n1 3/2\n2 9/4\n":                            {"--weighted"},
		"0 0 1\n1 0 1\n1 1 1\n2 0 1\n2 1 2\n2 2 1\n":     {"--by", "b"},
		"0 0 1\n1 0 1/2\n1 1 1\n2 0 1/4\n2 1 1\n2 2 1\n": {"--by", "b", "--weighted"},
		"0 0 1\n1 1 2\n2 2 4\n":                          {"--by", "L"},
	} {
		r := bgen(t, append([]string{"count", "--spec", path, "--upto", "2"}, args...)...)
		weighted := len(args) > 0 && args[len(args)-1] == "--weighted"
		if r.status != exitSuccess || r.stdout != want || (r.stderr == "") != weighted {
			t.Errorf("%q: got %+v, want %q, and a notice unless weighted", args, r, want)
		}
	}
	bgen(t, "count", "--spec", path, "--by", "Q").expect(t, exitUsage, `named "Q"`)
}
