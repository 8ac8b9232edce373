//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// The limit is on a whole process, so each run here has its own.

// checkOutOfMemory wants a command to end with one line about memory, and to leave no file.
func checkOutOfMemory(t *testing.T, command ...string) {
	t.Helper()
	dir := t.TempDir()
	p := exec.CommandContext(t.Context(), command[0], append(command[1:], "--output", filepath.Join(dir, "out"))...)
	text, _ := p.CombinedOutput() // the status tells
	if p.ProcessState.ExitCode() != exitFailure || len(lines(string(text))) != 1 || !strings.Contains(string(text), "not enough memory") {
		t.Errorf("%q: status %d: %.300s", command[1:], p.ProcessState.ExitCode(), text)
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("%q leaves %v, %v", command[1:], left, err)
	}
}

func TestMaxMemory(t *testing.T) {
	for _, args := range []string{
		"--labelled --expr Seq(Z) --size 1e9",
		"--expr T=1+Z*T*T --size 1e8",
		"--expr T=Z*MSet(T) --size 3e7..6e7",
		"--expr L=Z+Z*L --x 0.999999999 --seed 1",
		"--expr T=1+Z*T*T --size 1e6 --format edges",
		"--expr T=1+Z*T*T --size 3e6 --format graph --count 9 --jobs 4",
		"--expr Unrooted(Z) --size 1e6..2e6",
		"--expr Seq(Z+Z) --size 1e6 --method table",
		"count --expr T=1+Z*T*T --upto 30000",
		"list --expr Seq(Z+Z+Z) --size 30000 --count 1",
	} {
		checkOutOfMemory(t, append([]string{install(t)}, strings.Fields(args+" --max-memory 32MiB")...)...)
	}
}

func TestTheDefaultLimitFollowsUlimit(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux is sure to limit addresses")
	}
	const script = `ulimit -v 4194304 && exec "$0" "$@"`
	checkOutOfMemory(t, "sh", "-c", script, install(t), "--labelled", "--expr", "Seq(Z)", "--size", "1e9")
	checkOutOfMemory(t, "sh", "-c", script, install(t), "--expr", "T = 1 + Z*T^5", "--size", "1e9", "--max-memory", "1TiB")
}

// One object in this format takes 22 MiB, so no two fit.
func TestLargeSamplesTakeTurns(t *testing.T) {
	var outputs []string
	for _, jobs := range []string{"1", "2"} {
		out, err := exec.CommandContext(t.Context(), install(t), "--expr", trees, "--size", "3.5e5", "--format", "newick",
			"--count", "4", "--seed", "1", "--max-memory", "32MiB", "--jobs", jobs).CombinedOutput()
		if err != nil {
			t.Fatalf("%s jobs: %v: %s", jobs, err, out[max(len(out)-200, 0):])
		}
		outputs = append(outputs, string(out))
	}
	if outputs[0] != outputs[1] || len(lines(outputs[0])) != 4 {
		t.Error("the output depends on the jobs")
	}
}

func TestParseBytes(t *testing.T) {
	for text, want := range map[string]int64{
		"2GiB": 2 << 30, "1.5g": 3 << 29, "500 MB": 500e6, "64Ki": 64 << 10, "1e9": 1e9, "4096B": 4096,
		"": 0, "0": 0, "-1G": 0, "G": 0, "2 cores": 0, "1e30": 0,
	} {
		if got, err := parseBytes(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q gives %d, %v", text, got, err)
		}
	}
}
