package boltzmann_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	goabnf "github.com/pandatix/go-abnf"

	"example.com/bgen/boltzmann"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/spec"
)

// These tests give samples to parsers that share no code with bgen.

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func textExample(t testing.TB, name string) string {
	return string(must(os.ReadFile(filepath.Join(testkit.Root(t), "testdata", "text", name))))
}

func samplesOf(t testing.TB, s *spec.Spec, o boltzmann.Options, n int) []*boltzmann.Object {
	t.Helper()
	return take(t, must(boltzmann.Compile(t.Context(), s, o)), n)
}

func TestRegexpMatchesEverySample(t *testing.T) {
	for _, pattern := range []string{
		`[a-z]+(\.[a-z]+)*@[a-z]+\.(com|org)`,
		`(?i)straße|k+\p{Greek}{2,}`,
		`(?s).*\P{L}`,
		`(?m)(^\w+$\n?)+`,
		`(\b[a -]\B[a -])*`,
		`\A[[:^alpha:]]*?\z|[\x{D7FF}-\x{E000}]+`,
	} {
		whole := regexp.MustCompile(`\A(?:` + pattern + `)\z`)
		for _, o := range samplesOf(t, must(spec.ParseRegex(pattern)), within(6, 30), 200) {
			if text := must(o.Text()); !whole.MatchString(text) || !utf8.ValidString(text) || int64(utf8.RuneCountInString(text)) != o.Size() {
				t.Fatalf("%s gives %q, of size %d", pattern, text, o.Size())
			}
		}
	}
}

func TestAnABNFParserAcceptsEverySample(t *testing.T) {
	for start, text := range map[string]string{
		"request": textExample(t, "request.abnf"),
		"sum":     "sum = term *(\"+\" term)\nterm = 1*3DIGIT / \"(\" sum \")\" / %x3B1-3C9 / 2*[\"Ab\"] %s\"Z\"\n",
	} {
		// The judge wants rules flush left, CRLF, no prose, and names in one case.
		strict := strings.NewReplacer("\n   ", "\r\n", "\n", "\r\n", "digit", "DIGIT", "<any", `"any`, "on>", `on"`).Replace(text)
		judge := must(goabnf.ParseABNF([]byte(strict)))
		for _, o := range samplesOf(t, must(spec.Parse("f", []byte(text))), within(0, 40), 150) {
			sample := must(o.Text())
			if !must(judge.IsValid(start, []byte(sample))) || int64(utf8.RuneCountInString(sample)) != o.Size() {
				t.Fatalf("%s gives %q, of size %d", start, sample, o.Size())
			}
		}
		if must(judge.IsValid(start, []byte("(1+"))) {
			t.Errorf("the judge of %s accepts anything", start)
		}
	}
}

// antlrJava returns the command that runs Java with the ANTLR of the antlr4 on the path,
// and whether that is Debian's, which is too old for the option caseInsensitive.
func antlrJava(t *testing.T) (command []string, old bool) {
	script, err := exec.LookPath("antlr4")
	if err != nil && os.Getenv("CI") != "true" {
		t.Skip("skipped: ANTLR (antlr4) is not installed")
	} else if err != nil {
		t.Fatal(err)
	}
	bin, java := filepath.Dir(script), "java"
	if own := filepath.Join(bin, java); exists(own) {
		java = own
	}
	jars := must(filepath.Glob(filepath.Join(bin, "..", "lib", "antlr*complete.jar")))
	if old = len(jars) == 0; old {
		for _, name := range []string{"antlr4", "antlr4-runtime", "antlr3-runtime", "stringtemplate4", "treelayout"} {
			jars = append(jars, filepath.Join(bin, "..", "share", "java", name+".jar"))
		}
	}
	if !exists(jars[0]) {
		t.Skipf("skipped: %s has no jar where conda-forge or Debian would put it", script)
	}
	return []string{java, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", strings.Join(jars, string(os.PathListSeparator))}, old
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// awkwardLexers are combined grammars whose tokens easily come out as others.
var awkwardLexers = []string{
	// No blank parts these, so some neighbours cannot be, and others only with some texts.
	`s : (N | W | '.' | '..' | '-' | '->')* EOF ; N : [0-9]+ ('.' [0-9]+)? ; W : [a-c] [a-c0-9]* ;`,
	// Three tokens make a fourth, and a bracket can reach past any blank.
	`s : ('a' | 'b' | 'c' | 'abc' | '[' | ']' | Q)+ EOF ; Q : '[' ~[\]x]* ']' ; X : 'x' -> skip ; WS : ' ' -> skip ;`,
	// Lazy loops end at the first chance, a token runs to the end of its line, and one rule gets the scraps.
	`s : (C | S | L | NL | ANY | '/' | '*')* EOF ; C : '/*' (C | .)*? '*/' ; S : '"' ('\\"' | .)+? '"' ;
	 L : '#' ~'\n'* ; NL : '\n' ; WS : ' '+ -> channel(HIDDEN) ; ANY : . ;`,
	// The end of the text would turn the last two tokens into a comment.
	`s : ('-' | A)* EOF ; A : [a\u{1F600}\uD7FF-\uE000] ; C : '--' 'a'* ('\n' | EOF) -> skip ;`,
}

func TestANTLRAcceptsEverySample(t *testing.T) {
	java, old := antlrJava(t)
	query := strings.Replace(textExample(t, "Query.g4"), "grammar Query", "grammar Combined", 1)
	// ANTLR refuses a loop that can match EOF.
	query = strings.Replace(query, "(statement (';' | EOF))+", "(statement ';')* statement (';' EOF | EOF)", 1)
	if old {
		query = strings.Replace(query, "caseInsensitive = true;", "", 1)
	}
	cases := []map[string]string{
		{"Combined.g4": query},
		{"PageParser.g4": textExample(t, "PageParser.g4"), "PageLexer.g4": textExample(t, "PageLexer.g4"), "Words.g4": textExample(t, "Words.g4")},
	}
	for _, rules := range awkwardLexers {
		cases = append(cases, map[string]string{"Combined.g4": "grammar Combined;\n" + rules})
	}

	type input struct{ text, verdict string }
	var inputs []input
	java = append(java, filepath.Join("testdata", "Judge.java"))
	for _, files := range cases {
		dir, main := t.TempDir(), "PageParser.g4"
		write := func(name, text string) {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		for name, text := range files {
			write(name, text)
		}
		if len(files) == 1 {
			main = "Combined.g4"
		}
		samples := samplesOf(t, must(spec.Load(filepath.Join(dir, main))), within(0, 60), 200)
		for i, o := range samples {
			write(strconv.Itoa(i), must(o.Text()))
			inputs = append(inputs, input{must(o.Text()), fmt.Sprint(o.Size())})
		}
		if main == "PageParser.g4" {
			write(strconv.Itoa(len(samples)), "{{")
			inputs = append(inputs, input{"{{", "1:2 "}) // the judge can refuse
		}
		java = append(java, dir)
	}

	var stderr strings.Builder
	judge := exec.CommandContext(t.Context(), java[0], java[1:]...)
	judge.Stderr = &stderr
	out, err := judge.Output()
	verdicts := strings.Split(strings.TrimSpace(string(out)), "\n")
	if err != nil || len(verdicts) != len(inputs) {
		t.Fatalf("%d verdicts on %d inputs: %v\n%s", len(verdicts), len(inputs), err, &stderr)
	}
	for i, in := range inputs {
		if verdicts[i] != in.verdict && (in.text != "{{" || !strings.HasPrefix(verdicts[i], in.verdict)) {
			t.Errorf("%q has %s tokens, but ANTLR says: %s", in.text, in.verdict, verdicts[i])
		}
	}
}
