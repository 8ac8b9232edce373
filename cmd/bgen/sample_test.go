package main

import (
	"encoding/json"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/bgen/internal/testkit"
)

func sample(t testing.TB, expr, flags string) string {
	t.Helper()
	return ok(t, append([]string{"--expr", expr}, strings.Fields(flags)...)...)
}

func tally(text string) map[string]int {
	counts := map[string]int{}
	for _, line := range lines(text) {
		counts[line]++
	}
	return counts
}

func expectSizes(t *testing.T, text string, least, most int) {
	t.Helper()
	for _, line := range lines(text) {
		if n, err := strconv.Atoi(line); err != nil || n < least || n > most {
			t.Errorf("size %q, want %d..%d", line, least, most)
		}
	}
}

// statOf returns a value that --stats reported.
func statOf(t *testing.T, r result, name string) string {
	t.Helper()
	found := regexp.MustCompile(`(?m)^` + name + `: (.+)$`).FindStringSubmatch(r.stderr)
	if found == nil {
		t.Fatalf("no %s in: %s", name, r.stderr)
	}
	return found[1]
}

func TestJobsAndSkipDoNotChangeTheOutput(t *testing.T) {
	for _, c := range []struct{ expr, flags string }{
		{trees, "--x 0.24"},
		{trees, "--x 0.24 --precision 2 --format json"},
		{trees, "--size 40..60 --format edges"},
		{"T = Z * MSet(T)", "--x 0.33 --precision 2"},
		{"U = Z + MSet(U, 2)", "--size 20..30 --format newick"},
		{"M = Set(Cycle(T)); T = Z * Set(T)", "--labelled --size 12 --format dot"},
		{"P = PSet(Seq(Z, 1..))", "--mean 30"},
	} {
		flags := c.flags + " --seed 7 "
		want := sample(t, c.expr, flags+"--count 200 --jobs 1")
		for _, jobs := range []string{"2", "5"} {
			if sample(t, c.expr, flags+"--count 200 --jobs "+jobs) != want {
				t.Errorf("%v: %s jobs give another output", c, jobs)
			}
		}
		shards := sample(t, c.expr, flags+"--count 1") + sample(t, c.expr, flags+"--skip 1 --count 120") + sample(t, c.expr, flags+"--skip 121 --count 79")
		if shards != want {
			t.Errorf("%v: shards give another output", c)
		}
		if sample(t, c.expr, c.flags+" --seed 8 --count 200") == want {
			t.Errorf("%v: the seed has no effect", c)
		}
	}
}

func TestJobsStopAtTheSameSample(t *testing.T) {
	args := []string{"--expr", trees, "--x", "0.24", "--seed", "1", "--count", "1e6", "--format", "size", "--max-size", "60"}
	one, many := bgen(t, append(args, "--jobs", "1")...), bgen(t, append(args, "--jobs", "4")...)
	n := len(lines(one.stdout))
	if one.expect(t, exitFailure, fmt.Sprintf("sample %d of seed 1", n), "60"); many != one {
		t.Errorf("with 4 jobs: %d lines and %q", len(lines(many.stdout)), many.stderr)
	}
	expectSizes(t, one.stdout, 0, 60)
	// Without the limit the same samples come, and then the large one.
	rest, same := strings.CutPrefix(sample(t, trees, fmt.Sprint("--x 0.24 --seed 1 --format size --count ", n+1)), one.stdout)
	if expectSizes(t, rest, 61, 1e6); !same {
		t.Error("--max-size changed the samples")
	}
}

func TestAuditFromOutside(t *testing.T) {
	for _, c := range []struct {
		expr      string
		threshold *big.Rat
	}{
		{trees, big.NewRat(3, 5)},
		{"S = 1 + Z*T; " + trees, big.NewRat(5, 7)},
		{"S = 1 + Z*T + Z*T + Z*T; " + trees, big.NewRat(5, 11)},
	} {
		below, above := testkit.Adversary(c.threshold, 1000)
		for neutral, digits := range map[bool][]byte{true: below, false: above} {
			// Zeros then end the object at once.
			path := tempFile(t, "bits", string(digits[:128])+strings.Repeat("\x00", 1000))
			r := bgen(t, "--expr", c.expr, "--x", "0.24", "--format", "size", "--random-source", path, "--stats")
			if r.expect(t, exitSuccess); (r.stdout == "0\n") != neutral {
				t.Errorf("%s: size %q for a uniform that is below the threshold: %v", c.expr, r.stdout, neutral)
			}
			if bits, _ := strconv.Atoi(statOf(t, r, "random bits")); bits < 1000 || statOf(t, r, "refinements") == "0" {
				t.Errorf("%s: the draw did not follow the threshold: %s", c.expr, r.stderr)
			}
			short := piped(t, string(digits[:120]), "--expr", c.expr, "--x", "0.24", "--random-source", "-")
			if short.expect(t, exitFailure, "sample 0"); short.stdout != "" {
				t.Errorf("%s: decided %q from too few bits", c.expr, short.stdout)
			}
		}
	}
}

func TestARandomSourceIsReadInOrder(t *testing.T) {
	r := piped(t, "\xa5", "--expr", "S = Z + Z*Z", "--x", "1", "--format", "size", "--random-source", "-", "--count", "9", "--jobs", "4")
	if r.expect(t, exitFailure, "one job", "sample 8"); strings.ReplaceAll(r.stdout, "\n", "") != "21211212" {
		t.Errorf("the bits 10100101 gave %q", r.stdout)
	}
}

func TestTheSeedThatIsShownRepeatsTheRun(t *testing.T) {
	r := bgen(t, "--expr", trees, "--x", "6/25", "--count", "50", "--stats", "-v")
	seed := statOf(t, r, "seed")
	r.expect(t, exitSuccess, "seed="+seed, "x: 0.24\n", "samples: 50\n", "attempts: 50\n", "highest precision: ", "time: ")
	if sample(t, trees, "--x 24e-2 --count 50 --seed "+seed) != r.stdout {
		t.Error("the seed gives other samples")
	}
	if again := bgen(t, "--expr", trees, "--x", "0.24", "--stats"); statOf(t, again, "seed") == seed {
		t.Error("two runs drew the same seed")
	}
	if quiet := bgen(t, "--expr", trees, "--x", "0.24", "--count", "0"); quiet != (result{}) {
		t.Errorf("no samples: %+v", quiet)
	}
}

func TestSafetyIntervalsHoldTheConstantAndNarrow(t *testing.T) {
	args := []string{"--expr", trees, "--x", "0.24", "--seed", "3", "--count", "5000", "--safety"}
	r := bgen(t, append(args, "--jobs", "1")...)
	if many := bgen(t, append(args, "--jobs", "3")...); many != r {
		t.Errorf("with 3 jobs:\n%swith 1:\n%s", many.stderr, r.stderr)
	}
	fields := strings.Fields(r.stderr)
	if len(lines(r.stderr)) != 1 || fields[0] != "safety:" {
		t.Fatalf("the report is %q", r.stderr)
	}
	lower, upper, p := rat(t, fields[1]), rat(t, fields[2]), big.NewRat(3, 5)
	if lower.Cmp(p) > 0 || upper.Cmp(p) < 0 || new(big.Rat).Sub(upper, lower).Cmp(big.NewRat(1, 500)) > 0 {
		t.Errorf("the report is %q", r.stderr)
	}
}

func TestArbogenSettingsYieldToFlags(t *testing.T) {
	const file = "set min 10\nset max 20\nset seed 5\nset try 9\nT ::= <1> + <z> * T * T\n"
	with := func(flags string) result {
		return piped(t, file, strings.Fields("--spec - --count 30 --format size "+flags)...)
	}
	r := with("")
	r.expect(t, exitSuccess, "warning: <stdin>:4:")
	expectSizes(t, r.stdout, 10, 20)
	if with("--seed 5").stdout != r.stdout || with("--seed 6").stdout == r.stdout {
		t.Error("set seed is not the default of --seed")
	}
	expectSizes(t, with("--size 3").stdout, 3, 3)
	with("--x 0.1").expect(t, exitSuccess, "add --size 10..20")
}

func TestBrainSizeIsTheDefaultMean(t *testing.T) {
	with := func(flags string) string {
		r := piped(t, "@size 30\nT = Node [T].\n", strings.Fields("--spec - --count 30 --seed 1 --format size "+flags)...)
		r.expect(t, exitSuccess)
		return r.stdout
	}
	if with("") != with("--mean 30") || with("") == with("--mean 3") {
		t.Error("@size is not the default of --mean")
	}
	expectSizes(t, with("--size 7"), 7, 7)
}

func TestFlagsOverrideTheSpec(t *testing.T) {
	const expr = "A = Z; B = Cycle(Z)"
	if got := sample(t, expr, "--class B --size 4 --unlabelled --count 300"); len(tally(got)) != 1 {
		t.Errorf("necklaces: %v", tally(got))
	}
	if err := testkit.Uniform(tally(sample(t, expr, "--class B --size 4 --labelled --count 300 --seed 1")), 6); err != nil {
		t.Error("cycles:", err)
	}
}

func TestSizeForms(t *testing.T) {
	expectSizes(t, sample(t, trees, "--size 1e3 --format size"), 1000, 1000)
	expectSizes(t, sample(t, trees, "--size ..3 --format size --count 99"), 0, 3)
	expectSizes(t, sample(t, trees, "--x 0.24 --size 5.. --format size --count 99"), 5, 1e6)
}

func TestAwkwardInputsAreRefused(t *testing.T) {
	for _, c := range []struct{ expr, flags, want string }{
		{"B = Z * B * B", "--x 0.1", "no object"},
		{"B = Z + B", "--x 0.1", "infinitely many"},
		{"B = 1 + B * B", "--x 0.1", "infinitely many"},
		{"Seq(1 + Z)", "--x 0.1", "infinitely many"},
		{"M = Z + Z * M * M + M", "--x 0.1", "the loop M -> M adds no size"},
		{"T = Z + Z * T * T", "--size 1000", "999"},
		{"MSet(Z + Z^2, 3)", "--size 7", "6"},
		{trees, "--x 0.26", "beyond"},
		{trees, "--x 0.25", "at the radius"},
		{trees, "--x 0", "positive"},
		{trees, "--x -1", "positive"},
		{trees, "--x 0,24", "0.24"},
		{trees, "--x abc", "not a number"},
	} {
		bgen(t, append(strings.Fields(c.flags), "--expr", c.expr)...).expect(t, exitUsage, c.want)
	}
	path := tempFile(t, "typo.yaml", "classes:\n  Tree: 1 + Z * Tre * Tree\n")
	bgen(t, "--spec", path, "--x", "0.1").expect(t, exitUsage, path+":2:17: ", `did you mean "Tree"`)
}

func TestAwkwardInputsWork(t *testing.T) {
	expectSizes(t, sample(t, "W = Seq(Z + Z)", "--size 100000..110000 --format size --seed 1"), 100000, 110000)
	expectSizes(t, sample(t, "T = Z^2 + T * Seq(T) * Z", "--size 100..120 --format size --count 20 --seed 1"), 100, 120)
	for x, law := range map[string]map[string]float64{"1/2": {"0": 4, "1": 2, "2": 1}, "3": {"0": 1, "1": 3, "2": 9}} {
		if err := testkit.FitMap(tally(sample(t, "Seq(Z, ..2)", "--format size --count 9999 --seed 1 --x "+x)), law); err != nil {
			t.Errorf("Seq(Z, ..2) at %s: %v", x, err)
		}
	}
	if err := testkit.Uniform(tally(sample(t, "Seq(Z, 3)", "--labelled --x 1 --count 6000 --seed 1")), 6); err != nil {
		t.Error("labelled Seq(Z, 3):", err)
	}
}

// byteCounter is a writer that keeps only the length.
type byteCounter int

func (c *byteCounter) Write(p []byte) (int, error) {
	*c += byteCounter(len(p))
	return len(p), nil
}

func TestDepthIsNotLimitedByAStack(t *testing.T) {
	for format, least := range map[string]byteCounter{"size": 8, "term": 5e6, "json": 5e6, "newick": 5e6, "edges": 5e6, "text": 1} {
		var stdout byteCounter
		var stderr strings.Builder
		size := "5000000" // quicker to meet than the window
		if format == "size" {
			size += "..6000000"
		}
		args := []string{"--expr", "L = 1 + Z * L", "--size", size, "--seed", "1", "--format", format}
		if status := run(t.Context(), args, nil, &stdout, &stderr); status != exitSuccess || stdout < least {
			t.Errorf("%s: status %d after %d bytes: %s", format, status, stdout, stderr.String())
		}
	}
}

func TestFormatsShowTheSameSamples(t *testing.T) {
	const flags = "--x 0.24 --seed 2 --count 100 --format "
	var sizes []string
	for _, line := range lines(sample(t, trees, flags+"json")) {
		var sample struct{ Size json.Number }
		check(t, json.Unmarshal([]byte(line), &sample))
		sizes = append(sizes, sample.Size.String())
	}
	if want := lines(sample(t, trees, flags+"size")); !slices.Equal(sizes, want) {
		t.Errorf("json has the sizes %v, want %v", sizes, want)
	}
}

// BenchmarkJobs times the whole command, with its output, on one job and on two.
func BenchmarkJobs(b *testing.B) {
	for _, c := range []struct{ name, flags string }{
		{"tiny", "--x 0.24 --count 2e6"},
		{"large", "--size 900000..1100000 --count 40"},
	} {
		for _, jobs := range []string{"1", "2"} {
			b.Run(c.name+"/jobs="+jobs, func(b *testing.B) {
				args := append(strings.Fields(c.flags), "--expr", trees, "--seed", "1", "--jobs", jobs)
				for b.Loop() {
					if run(b.Context(), args, nil, new(byteCounter), b.Output()) != exitSuccess {
						b.FailNow()
					}
				}
			})
		}
	}
}
