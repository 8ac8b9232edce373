package spec_test

import (
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"example.com/bgen/internal/testkit"
	"example.com/bgen/spec"
)

var goodANTLR = map[string]string{
	`grammar G; s : 'a' ('b' | ) 'c'? EOF ;`:                                                  "a|ab|abc|ac",
	`grammar G; s : s '+' s # Sum | 'x' # Atom | 'y' 'y' 'y' 'y' 'y' # Atom ;`:                "x|x+x",
	`grammar G; s : ('a' (';' | EOF))+ ;`:                                                     "a|a;|a;a|a;a;",
	`grammar G; s : ('a'?)* ('b' 'b' 'b')+? ;`:                                                "abbb|bbb",
	`grammar G; s : s | t ; t : s | 'a' ;`:                                                    "a",
	`grammar G; first : 'a' ; whole : first first EOF ;`:                                      "aa",
	`grammar G; s : ~('a' | B) . ; A : 'a' -> skip ; B : 'b' -> skip ; C : 'c' ;`:             "cc",
	`grammar G; s : A ; A : '\u0041\u{1F600}\uD83D\uDE00\'\\\t' [\]] 'x'..'x' ;`:              "A😀😀'\\\t]x",
	`grammar G; s : A ; A : [\p{gc=Zl}] ~[\P{Line_Separator}] ;`:                              "\u2028\u2028",
	`grammar G; tokens { T, } channels { C } s : T ; A : 'a' -> Type(T) ;`:                    "a",
	"\ufeffgrammar\u00a0G; // \ufffd\x0f\r\ns : '\u00a0\u200b\f\\\t' A ;\fA : [\ufffd] ;\x1a": "\u00a0\u200b\f\t\ufffd",
	`grammar G; s : 'a' T__0 ; T__0 : 'b' ;`:                                                  "ab",
	`/** Doc */ grammar G; options { language = Go; superClass = a.B; x = 'y'; }
	 @parser::members { if (c == '}') { s = "{"; } /* } */ // don't
	 }
	 public s[int a[]] returns [int b] throws E, F locals [int c] options { k = 1; } @init { }
	   : <assoc=right> x=t[1] {a()} y+=A<b=c> {p}?<fail={"}"}> (options { greedy = false; } : tokens) ;
	   catch [E e] { } finally { }
	 t[int a] : 'a' ; tokens : 'c' ; A : {p}? 'b' {q} ;`: "abc",
}

func TestANTLR(t *testing.T) {
	for text, want := range goodANTLR {
		s := parse(t, text)
		if checkSentences(t, s, want); !s.IsText() {
			t.Errorf("%s is not text", text)
		}
	}
}

var badANTLR = []refusal{
	{"grammar G\ns : 'a' ;", "2:1", `expected ";", but found "s"`},
	{"grammar G;\ns : 'a'\nt : 'b' ;", "3:3", `rule s runs into the next one`},
	{"grammar G;\ns : ('a' ;", "2:10", `expected ")"`},
	{"grammar G;\ns : 'a ;\n", "2:5", "not closed on its line"},
	{"grammar G;\ns : '' ;", "2:5", "is empty"},
	{"grammar G;\ns : 'a' { ;", "2:9", "never closed"},
	{"grammar G; /* s : 'a' ;", "1:12", "comment is never closed"},
	{"grammar G;\ns : exprs ; expr : 'a' ;", "2:5", `did you mean "expr"`},
	{"grammar G;\ns : A ; A : B ;", "2:13", `lexer rule "B" is not defined`},
	{"grammar G;\ns : 'a' ;\ns : 'b' ;", "3:1", "already defined on line 2"},
	{"grammar G;\ns : A ; A : [z-a] ;", "2:13", "is empty"},
	{"grammar G;\ns : A ; A : '\\u12' ;", "2:13", "not a character"},
	{"grammar G;\ns : A ; A : ~'ab' ;", "2:14", "~ applies only to single characters"},
	{"grammar G;\ns : 'a'..'z' ;", "2:5", "belongs in a lexer rule"},
	{"grammar G;\ns : A ; A : 'a' -> jump ;", "2:20", `"jump" is not a command`},
	{"grammar G;\ns : A ; A : 'a' -> mode(M) ;", "2:25", `mode "M" has no rules`},
	{"grammar G;\ns : 'a' s ;", "2:1", "its recursion never ends"},
	{"grammar G;\ns : IF ; W : [a-z]+ ; IF : 'if' ;", "2:1", "other lexer rules win"},
	{"grammar G;\ns : N N ; N : [0-9]+ ;", "2:1", "would run together"},
	{"lexer grammar G;\nA : 'a' ;", "1:1", "give the parser's file"},
	{"parser grammar P;\noptions { tokenVocab = L; } s : A ;", "2:24", "needs the file L.g4"},
	{"grammar G; s : " + strings.Repeat("(", spec.MaxNesting+1), "", "nests deeper than the limit of 200"},
	{"grammar G; s : " + strings.Repeat("~", spec.MaxNesting+1), "", "nests deeper than the limit of 200"},
}

func TestANTLRRefusals(t *testing.T) {
	doubling := "grammar G; s : A ; A : F" + strings.Repeat("x", 30) + " ; fragment F : 'a' ;"
	for name := "F"; len(name) <= 30; name += "x" {
		doubling += "fragment " + name + "x : " + name + " " + name + " ;"
	}
	checkRefusals(t, append(badANTLR, refusal{doubling, "", "over the limit of 1000000 parts"}))
}

func TestANTLRWarnsOfWhatItLeavesOut(t *testing.T) {
	s := parse(t, `grammar G;
s : 'a' {x} | {y}? loop | INDENT | INDENT WS | EOF 'a' | E ;
loop : 'a' loop ;
WS : ' ' -> skip ; E : [e\p{Emoji}] ;`)
	checkSentences(t, s, "a|e")
	checkWarnings(t, s, `4:24: the Unicode property "Emoji"`, "2:9: actions and predicates", "2:27: no lexer rule gives the token INDENT",
		"2:43: the token WS is skipped", "3:1: rule loop has no sentence", "2:48: alternative s:5 is left out")
}

func TestAKeywordOutlastsARuleWithTooManyStates(t *testing.T) {
	keyword := strings.Repeat("k", 40)
	s := parse(t, "grammar G; s : '"+keyword+"' ; X : [ab]* 'a' "+strings.Repeat("[ab]", 30)+" ;")
	if got, _ := listed(t, s, 1); len(got) != 1 || got[0] != keyword {
		t.Errorf("got %q", got)
	}
	checkWarnings(t, s, "too many states")
}

func TestANTLRFindsItsFiles(t *testing.T) {
	files := fstest.MapFS{
		"L.g4":     {Data: []byte("\ufefflexer grammar L;\r\nimport Base;\r\nA : 'a' ;\r\n")},
		"Base.g4":  {Data: []byte("lexer grammar Base; import L; A : 'x' ; B : 'b' ;")},
		"Rules.g4": {Data: []byte("parser grammar Rules; s : B ; t : A 'b' ;")},
		"Bad.g4":   {Data: []byte("parser grammar Bad;\n?")},
	}
	const head = "parser grammar P; options { tokenVocab = L; } import "
	checkSentences(t, parse(t, head+"Rules; s : t | A ;", spec.Beside(files)), "a|ab")
	checkSentences(t, parse(t, head+"Rules; s : A ;", spec.Beside(files), spec.Start("t")), "ab")
	for imported, want := range map[string]string{"Bad": "Bad.g4:2:1: expected a rule", "Gone": "Gone.g4, which does not exist"} {
		if _, err := spec.Parse("f", []byte(head+imported+"; s : A ;"), spec.Beside(files)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("importing %s gives %v", imported, err)
		}
	}
	s, err := spec.Load(filepath.Join(testkit.Root(t), "testdata", "text", "PageParser.g4"))
	if err != nil {
		t.Fatal(err)
	}
	checkRoundTrip(t, s)
}

func FuzzANTLR(f *testing.F) {
	for text := range goodANTLR {
		f.Add(strings.TrimPrefix(text, "grammar G;"))
	}
	f.Add("s : OPEN N* CLOSE ;" + modelLexer)
	fuzz(f, "grammar G;", badANTLR, readAny)
}
