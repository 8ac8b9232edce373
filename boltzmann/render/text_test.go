package render_test

import (
	"encoding/json"
	"go/parser"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"example.com/bgen/boltzmann/render"
)

func TestTemplates(t *testing.T) {
	const two, one = "\x02\x00\x00\x00", "\x01\x00\x00\x00"
	for _, c := range []struct{ why, spec, code, want string }{
		{"reordered, repeated and omitted", "{classes: {S: D*Z*D*D, D: 10}, text: {S: '$3$1$3'}}", "\x01\x02\x03", "313"},
		{"joined", "{classes: {S: Seq(Z*10)}, text: {S: '<${1: & }>'}}", "\x03\x07\x08\x09", "<7 & 8 & 9>"},
		{"empty collection", "{classes: {S: Seq(Z)}, text: {S: '\"${1:,}\"'}}", "\x00", `""`},
		{"joined through a class", "{classes: {S: Z*F, F: Seq(Z)}, text: {S: '${1:+}'}}", "\x02", "Z+Z"},
		{"product in a collection", "{classes: {S: Seq(a*b), a: Z, b: Z}, text: {S: '${1:,}'}}", "\x02", "ab,ab"},
		{"union with a template", "{classes: {S: {A: Z, B: Z*S}}, text: {S: '[$1]', B: 'b$1'}}", "\x01\x00", "[b[A]]"},
		{"alternative without one", "{classes: {S: {A: Z, F: Z*S*Seq(S)}}, text: {A: a}}", "\x01\x00\x02\x00\x00", "F(a,a,a)"},
		{"unnamed alternatives", "{classes: {S: 1 + a*S, a: Z}, text: {a: x}}", "\x01\x01\x00", "xx"},
		{"numbered", "{classes: {S: Seq(Z + Z)}, text: {S: $1}}", "\x03\x01\x00\x01", "101"},
		{"power", "{classes: {S: (Z*3)^3}, text: {S: '$3 $2 $1'}}", "\x00\x01\x02", "2 1 0"},
		{"sizes, last first", "{classes: {S: MSet(P), P: 'Seq(Z^2, 1..)'}, text: {S: '$|1|=${-1:+}', P: '$|1|'}}", "\x03\x01\x01\x06", "16=12+2+2"},
		{"reversed through a class", "{classes: {S: Z*F, F: Seq(Z*10)}, text: {S: '${-1}'}}", "\x03\x07\x08\x09", "987"},
		{"size of an alternative", "{classes: {S: {A: 1, B: Z*S}}, text: {S: '$|1|$1', B: '-$1'}}", "\x01\x01\x00", "2-1-0A"},
		{"size of labelled atoms", "{labelled: true, classes: {S: Seq(Z)}, text: {S: '$|1|'}}", "\x02" + two + one, "2"},
		{"labels", "{labelled: true, classes: {S: Z*2*Z}, text: {S: '$#2 $1 $#'}}", two + "\x00" + one, "1 0 2"},
	} {
		if got := encode(t, render.Text, object(t, c.spec, c.code)); got != c.want+"\n" {
			t.Errorf("%s: got %q, want %q", c.why, got, c.want)
		}
	}
}

func TestExponentialTextIsRefused(t *testing.T) {
	for _, templates := range []string{"Cons: $1$1", "L: $1$1"} {
		o := object(t, "{classes: {L: {End: 1, Cons: Z*L}}, text: {"+templates+"}}", strings.Repeat("\x01", 100)+"\x00")
		if err := render.NewEncoder(io.Discard, render.Text).Encode(o); err == nil || !strings.Contains(err.Error(), "field twice") {
			t.Errorf("%s: got %v", templates, err)
		}
	}
}

func TestExampleSpecsGiveTheirLanguages(t *testing.T) {
	text := func(name string) string {
		spec, err := os.ReadFile("../../testdata/" + name)
		if err != nil {
			t.Fatal(err)
		}
		return encode(t, render.Text, sample(t, string(spec), 300))
	}
	if document := text("json.yaml"); !json.Valid([]byte(document)) {
		t.Errorf("not JSON: %s", document)
	}
	if _, err := parser.ParseExpr(text("arithmetic.yaml")); err != nil {
		t.Error(err)
	}
	// Each constructor of a λ-term writes one of these, but the index k has size k + 1.
	term, size := text("lambda.yaml"), 0
	for _, symbol := range regexp.MustCompile(`λ|\(|\d+`).FindAllString(term, -1) {
		index, _ := strconv.Atoi(symbol)
		size += 1 + index
	}
	if size != 300 {
		t.Errorf("%s has size %d", term, size)
	}
}
