package render_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/render"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/testkit/exprtest"
	"example.com/bgen/internal/testkit/spectest"
)

// object returns the object of a spec that has the given code.
func object(t testing.TB, spec, decisions string) *boltzmann.Object {
	o := new(boltzmann.Object)
	flat := (*code.Handle)(o).Flat()
	flat.Grammar, flat.Code = spectest.Grammar(t, spec), []byte(decisions)
	for n := range o.Walk() {
		flat.Size += n.Size
	}
	return o
}

func sample(t testing.TB, spec string, size int64) *boltzmann.Object {
	t.Helper()
	o, err := exprtest.Sampler(t, spec, size, size).Sample(t.Context(), buffon.NewBits(1))
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func encode(t testing.TB, f render.Format, objects ...*boltzmann.Object) string {
	t.Helper()
	var b strings.Builder
	e := render.NewEncoder(&b, f)
	for _, o := range objects {
		if err := e.Encode(o); err != nil {
			t.Fatal(err)
		}
	}
	return b.String()
}

// pipe runs an outside parser. Where the probe fails it skips the test, except in CI.
func pipe(t *testing.T, input string, probe []string, command ...string) string {
	t.Helper()
	if err := exec.Command(probe[0], probe[1:]...).Run(); err != nil && os.Getenv("CI") != "true" {
		t.Skipf("%s is not installed: %v", strings.Join(probe, " "), err)
	}
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &stderr
	out, err := cmd.Output()
	if err != nil || stderr.Len() > 0 {
		t.Fatalf("%s: %v\n%s", command[0], err, &stderr)
	}
	return string(out)
}

// awkward are names that mean something in one format or another.
var awkward = []string{`a"b`, `it's`, `<b>&amp;</b>`, `back\`, `\N\n`, `a_b c`, `(x,y):1;`, `[z]`, `é木`, `]]>%s`}

// star returns a root R with one leaf for each name.
func star(t *testing.T, names []string) *boltzmann.Object {
	var leaves []string
	decisions := []byte{byte(len(names))}
	for i, name := range names {
		quoted, _ := json.Marshal(name)
		leaves, decisions = append(leaves, string(quoted)+": Z"), append(decisions, byte(i))
	}
	return object(t, "classes: {R: Z * Seq(L), L: {"+strings.Join(leaves, ", ")+"}}", string(decisions))
}
