package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/bgen/internal/testkit"
	"github.com/spf13/pflag"
)

func TestBadUsage(t *testing.T) {
	// T stands for a good spec, and FILE for a file that holds it.
	words := map[string][]string{"T": {"--expr", trees}, "FILE": {tempFile(t, "t.yaml", trees)}, "DIR": {t.TempDir()}, "''": {""}}
	for line, want := range map[string]string{
		"":                                 "Usage:",
		"orcale":                           `did you mean "oracle"`,
		"frobnicate":                       "the commands are sample, oracle",
		"--expr Z --x 1 -test.v":           `unknown flag "-test.v"`,
		"--expr Z --x 1 --max-memory 2X":   "not an amount of memory",
		"help frobnicate":                  "unknown command",
		"FILE":                             "put --spec before it",
		"-v oracle":                        "a command comes first",
		"--expr A = Z --x 1":               "single quotes",
		"--spec FILE 5":                    "unexpected argument",
		"--x 0.1":                          "there is no spec",
		"T":                                "give --size N",
		"T --szie 5":                       `did you mean "--size"`,
		"T -size 5":                        `did you mean "--size"`,
		"T -x 0.1":                         `did you mean "--x"`,
		"T --x":                            "--x needs a value",
		"T --x --count 3":                  "--x needs a value before --count",
		"T --x 0.1 --x 0.2":                "given twice",
		"T --x 0.1 --mean 5":               "--x and --mean do not go together",
		"T --x 0.1 --spec FILE":            "--spec and --expr do not go together",
		"T --x 0.1 --labeled --unlabeled":  "--labelled and --unlabelled do not go together",
		"T --x 0.1 --labelled=false":       "takes no value",
		"T --x 0.1 --digits 5":             "run bgen oracle or radius",
		"T --x 0.1 --class U":              "U",
		"T --x 0.1 --count -1":             "--count",
		"T --x 0.1 --count 1.5":            "--count",
		"T --x 0.1 --jobs 0":               "--jobs",
		"T --x 0.1 --skip -1":              "--skip",
		"T --x 0.1 --seed -1":              "is not a seed",
		"T --x 0.1 --precision 1":          "--precision",
		"T --x 0.1 --max-size 0":           "--max-size",
		"T --x 0.1 --timeout 0":            "positive duration",
		"T --x 0.1 --timeout soon":         "30s",
		"T --x 0.1 --format xml":           "newick",
		"T --x 0.1 --output ''":            "the value is empty",
		"T --x 0.1 --format svg --count 2": "--skip",
		"T --x 0.1 --random-source FILE --seed 1": "leave --seed out",
		"T --x 0.1 --random-source FILE --skip 1": "read in order",
		"T --x 0.1 --random-source DIR":           "is a directory",
		"T --x 0.1 --random-source missing":       "cannot read missing",
		"--spec - --x 0.1 --random-source -":      "standard input as well",
		"--spec missing --x 0.1":                  "missing",
		"--spec DIR --x 0.1":                      "directory",
		"T --size 9..5":                           "smaller end first",
		"T --size 5-9":                            "900..1100",
		"T --size 5...9":                          "900..1100",
		"T --size 1e3-2e3":                        "900..1100",
		"T --size ..":                             "900..1100",
		"T --size -5":                             "--size",
		"T --size ''":                             "--size",
		"T --size 100 --max-size 10":              "raise --max-size",
		"T --size 3e9":                            "no object can pass",
		"T --x 0.3":                               "or give --size instead",
		"T --x 0.3 --size 5":                      "or leave --x out",
		"tune --expr T=Z+Z*T*T --size 1000":       "the nearest are 999 and 1001",
		"oracle T":                                "needs --x",
		"oracle T --x 0.1 --digits 0":             "--digits",
		"oracle T --x 0.1 --seed 1":               "--seed does not apply to oracle",
		"radius T --x 0.1":                        "--x does not apply to radius",
		"count T --upto -1":                       "--upto",
		"tune T":                                  "give --mean N",
		"tune T --mean 5 --size 5":                "keep one",
		"tune T --mean -5":                        "mean",
	} {
		var args []string
		for _, word := range strings.Fields(line) {
			if words[word] == nil {
				words[word] = []string{word}
			}
			args = append(args, words[word]...)
		}
		if r := bgen(t, args...); r.status != exitUsage || r.stdout != "" || !strings.HasPrefix(r.stderr, "bgen: ") || !strings.Contains(r.stderr, want) {
			t.Errorf("bgen %s: %+v, want status 2 and %q", line, r, want)
		}
	}
}

func TestHelpAndTheManualCoverEveryFlag(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(testkit.Root(t), "docs", "command.md"))
	check(t, err)
	general := ok(t, "--help")
	if ok(t, "-h") != general || ok(t, "help") != general {
		t.Error("-h, --help and help differ")
	}
	for _, c := range commands() {
		help := ok(t, c.name, "--help")
		if !strings.Contains(general, c.summary) || !strings.HasPrefix(help, "Usage:") || ok(t, "help", c.name) != help {
			t.Errorf("the help for %s is missing", c.name)
		}
		f, _ := newFlagSet(c)
		f.VisitAll(func(flag *pflag.Flag) {
			if !strings.Contains(help, "--"+flag.Name) || !strings.Contains(string(manual), "--"+flag.Name) {
				t.Errorf("--%s of %s is not in its help or not in the manual", flag.Name, c.name)
			}
		})
	}
}

func TestVersion(t *testing.T) {
	if v := ok(t, "--version"); !strings.HasPrefix(v, "bgen ") || len(lines(v)) != 1 || ok(t, "version") != v {
		t.Errorf("the version is %q", v)
	}
}
