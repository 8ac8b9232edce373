package spec_test

import "testing"

func TestTemplatesOfBytesCharactersAndTokens(t *testing.T) {
	const lexer = "lexer: |\n  lexer grammar L; A : 'a' ; BAR : '|>' ; W : 'word' ; S : ' ' -> skip ;\n"
	for template, want := range map[string]string{
		`$x00$xfF$$x41`:                "\x00\xff$x41",
		`${1:$xC3}`:                    "Z\xc3Z",
		`$[]]$[[:blank:]&&]`:           "",
		`$[é]$b[é]$[^\x00-\x{10FFFE}]`: "é\xe9\U0010FFFF",
		`$<A>$<''|>''>$<A|A>`:          "a|>a",
		`$<W>$<W>raw$<W>`:              "word word raw word",
	} {
		s := parse(t, lexer+"classes: {T: 'Seq(Z, 2)'}\ntext: {T: '"+template+"'}")
		if checkRoundTrip(t, s); want != "" {
			if got, _ := listed(t, s, 2); len(got) != 1 || got[0] != want {
				t.Errorf("%s gives %q, want %q", template, got, want)
			}
		}
	}
	with := func(template string) string { return "classes: {T: Z * 3}\ntext:\n  T: " + template + "\n" }
	checkRefusals(t, []refusal{
		{with(`a$xG0`), "3:7", "the byte $xFF"},
		{with(`$[a-z`), "3:6", "not closed"},
		{with(`$[z-a]`), "3:6", "invalid character class range"},
		{with(`$[^\s\S]`), "3:6", "has no character"},
		{with(`$b[ā]`), "3:6", `goes up to \xFF`},
		{with(`${1[ab]}`), "3:6", "must be the number 2"},
		{with(`$<A>`), "3:6", `needs the key "lexer:"`},
		{with(`$<A`) + lexer, "3:6", "not closed"},
		{with(`$<BAT>`) + lexer, "3:6", `did you mean "BAR"`},
		{with(`$<S>`) + lexer, "3:6", "it is skipped"},
		{with(`a`) + "lexer: |\n  lexer grammar L;\n  A : ( ;\n", "6:9", `expected ")"`},
		{with(`a`) + "format: svg", "4:9", "text or term"},
	})
}
