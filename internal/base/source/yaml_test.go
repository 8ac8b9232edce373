package source

import (
	"strings"
	"testing"
)

func fields(text string, known ...string) (map[string]*Node, error) {
	root, err := ParseYAML("f", text)
	if err != nil {
		return nil, err
	}
	return root.Fields("the file", known...)
}

func TestYAMLValues(t *testing.T) {
	f, err := fields("---\nRATE: &r 0.10000000000000000001\ncolor: No\ngrid: [010, *r]\n---\n", "rate", "colour|color", "grid")
	if err != nil {
		t.Fatal(err)
	}
	if b, err := f["colour"].Bool("colour"); b || err != nil {
		t.Errorf("got %v, %v", b, err)
	}
	grid, err := f["grid"].List("grid")
	if err != nil || len(grid) != 2 {
		t.Fatalf("got %v, %v", grid, err)
	}
	if n, err := grid[0].Int("width", 0, 10); n != 10 || err != nil {
		t.Errorf("got %v, %v", n, err)
	}
	if r, err := grid[1].Rat("rate"); err != nil || r.FloatString(20) != "0.10000000000000000001" {
		t.Errorf("got %v, %v", r, err)
	}
	_, err = f["rate"].List("rate")
	checkError(t, "a scalar as a list", err, "2:7", "rate must be a list")
	_, err = f["grid"].Int("grid", 0, 10)
	checkError(t, "a list as a number", err, "4:7", "grid must be a single value")
}

func TestJSONEscapes(t *testing.T) {
	f, err := fields(`{"a": "\ud835\udcb5 \\ud835\\udcb5 \/\u00e9"}`, "a")
	if err != nil {
		t.Fatal(err)
	}
	if got, _ := f["a"].Text("a"); got != `𝒵 \ud835\udcb5 /é` {
		t.Errorf("got %q", got)
	}
}

func TestYAMLRefuses(t *testing.T) {
	for _, c := range [][3]string{
		{"# nothing\n", "0:0", "empty"},
		{"a: 1\n---\na: 2", "3:1", "second YAML document"},
		{"a: 1\nA: 2", "2:1", "duplicate"},
		{"a:\n  é: 1\n  e\u0301: 2", "3:3", "duplicate"},
		{"a: 1\nspeed: 2", "2:1", "the keys are a"},
		{"a:\n  b: 1\n\tc: 2", "3:1", "tab"},
		{"a:\n  \tb: 1", "2:3", "tab"},
		{"{\n\t\"a\": 1,\n\t\"b\" \"c\"\n}", "3:6", "opens on line 1"},
		{"a: 1\nb:2\n", "2:1", "a space after the colon"},
		{"a: 'open\n\n", "1:4", "close the quotes"},
		{`a: "\d"`, "1:5", "single quotes"},
		{"a: !x", "1:4", "tag"},
		{"a: ! x", "1:4", "tag"},
		{"a: &amp x", "1:4", "anchor"},
		{"a: &x [*x]", "1:8", "inside its own anchor"},
		{"a: &x {b: 1}\n<<: *x", "2:1", "merge keys"},
		{"a: “x”", "1:4", "typographic quote"},
		{"[a]: 1", "1:1", "a key must be a name"},
		{"```yaml\na: 1\n```", "1:1", "code fence"},
		{"// note\na: 1", "1:1", "start it with #"},
		{strings.Repeat("- ", MaxYAMLDepth+1) + "a", "1:65", "nest deeper"},
	} {
		_, err := fields(c[0], "a")
		checkError(t, c[0], err, c[1], c[2])
	}
}
