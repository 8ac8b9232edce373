package spec_test

import (
	"strings"
	"testing"

	"example.com/bgen/spec"
)

var goodABNF = map[string]string{
	`a = %s"x" / "1" "2" / ""`:                         "|12|x",
	"a = %x31.32 / %D51 / %b110100\nA =/ %S\"y\"":      "12|3|4|y",
	`a = 2"1" / 3*"2" / *1"3" "4" / 2*3"5" / 0<prose>`: "|11|222|2222|34|4|55|555",
	`a = ["1" ["2"]] ("3" / "4")`:                      "123|124|13|14|3|4",
	`Word-1 = bit sp crlf`:                             "0 \r\n|1 \r\n",
	"a = BIT / SP\nsp = \"_\"\nBIT =/ \"2\"":           "0|1|2|_",
	`a = (1#"1")`:                                      "1|1, 1",
	`a = %xE9`:                                         "\xe9",
	"a = %xE9\nb = %x100":                              "é",
	`a = *["1"] 4"2"`:                                  "2222",
	"a = 1*BIT b\nb = 3SP":                             "0   |1   ",
	"a = \"1\"\nunreached = <prose> undefined":         "1",
	"; A title\r\n\r\n   a = \"1\" ; \"2\"\r\n\r\n       / b\r\n\r\nAuthor    Standards Track    [Page 9]\r\n\f\r\n" +
		"RFC 9999    A title    May 2020\r\n\r\n   b\r\n     = \";\"": "1|;",
}

func TestABNF(t *testing.T) {
	for text, want := range goodABNF {
		checkSentences(t, parse(t, text), want)
	}
	checkSentences(t, parse(t, "a = b \"1\"\nb = \"2\"", spec.Start("B")), "2")
}

func TestWhatIsSoundAsRulesIsNotABNF(t *testing.T) {
	for text, isABNF := range map[string]bool{
		"a = 1*DIGIT":                  true,
		"a = 1*DIGIT\nDIGIT = Z":       false,
		"a = Z # not \"ABNF\" / %x41":  false,
		"a = Z; b = a // not \"ABNF\"": false,
	} {
		if parse(t, text).IsText() != isABNF {
			t.Errorf("%q is misread", text)
		}
	}
}

var badABNF = []refusal{
	{"a = \"1\" b\nb = <some prose>", "2:5", `the prose "<some prose>" cannot be sampled`},
	{"a = \"1\" bodi\nbody = SP", "1:9", `did you mean "body"`},
	{"a = \"1\"\nA = \"2\"", "2:1", `write "=/" to add to it`},
	{`a = "1" | "2"`, "1:9", `write "/" between alternatives`},
	{`a = "1" 'b'`, "1:9", "plain double quotes"},
	{"a = \"1\nb = SP", "1:5", "not closed on its line"},
	{"a = (\"1\"\nb = SP", "2:1", `")" for the bracket on line 1`},
	{`a = "1" )`, "1:9", "or the next rule"},
	{"a = \"1\" /\nb = SP", "2:1", "expected a name"},
	{`a = "1" <b`, "1:9", "never closed"},
	{`a = 3*2"1"`, "1:5", "put the lower bound first"},
	{`a = 1000001"1"`, "1:5", "over the limit of 1000000"},
	{`a = %x5A-41`, "1:5", "range is empty"},
	{`a = %x4G`, "1:7", "not a value in base 16"},
	{`a = %x110000`, "1:5", "the last character"},
	{`a = %xD800`, "1:1", "surrogate"},
	{`a = "1" %q`, "1:9", "must start a value"},
	{`a = "1" a`, "1:1", "its recursion never ends"},
	{`a = "0" #(#"1")`, "1:9", "this list holds another"},
	{`a = "1" ` + strings.Repeat("[", spec.MaxNesting+1), "", "nests deeper than the limit of 200"},
}

func TestABNFRefusals(t *testing.T) {
	checkRefusals(t, append(badABNF, refusal{"a = *(" + strings.Repeat(`["1"]`, 2000) + ")", "1:1", "over the limit of 1000000 symbols"}))
}

func FuzzABNF(f *testing.F) {
	for text := range goodABNF {
		f.Add(strings.TrimPrefix(text, "a ="))
	}
	fuzz(f, "a =", badABNF, readAny)
}
