package boltzmann_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/boltzmann"
	"example.com/bgen/boltzmann/fuzzgen"
	"example.com/bgen/boltzmann/rapidgen"
	"example.com/bgen/boltzmann/render"
	"example.com/bgen/buffon"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/spec"
)

func read(text string, opts ...spec.Option) *spec.Spec {
	return must(spec.Parse("f", []byte(text), opts...))
}

func textsOf(t testing.TB, s *spec.Spec, o boltzmann.Options, n int) (texts []string) {
	t.Helper()
	for _, o := range samplesOf(t, s, o, n) {
		texts = append(texts, must(o.Text()))
	}
	return texts
}

func tally(texts []string) map[string]int {
	counts := map[string]int{}
	for _, text := range texts {
		counts[text]++
	}
	return counts
}

func ExampleStrings() {
	s, _ := spec.ParseRegex(`[a-z]+@[a-z]+\.(com|org)`)
	sampler, _ := boltzmann.Compile(context.Background(), s, boltzmann.Options{Size: &boltzmann.Window{Min: 12, Max: 12}})
	address, _ := boltzmann.Strings(sampler).Sample(context.Background(), buffon.NewBits(1))
	fmt.Println(len(address), strings.Count(address, "@"))
	// Output: 12 1
}

func TestStringsOfARegexAreEquallyLikely(t *testing.T) {
	// The first branch matches "aaa" in many ways, and the second has a wider class.
	counts := tally(textsOf(t, must(spec.ParseRegex(`(a|a*)*b?|[a-c]{2}é`)), within(3, 3), 4000))
	if err := testkit.Uniform(counts, 2+9); err != nil {
		t.Error(err, counts)
	}
}

func TestARangeOfABNFIsOneChoice(t *testing.T) {
	counts := tally(textsOf(t, read(`a = %x30-32 / "x" / %xFF / %xFF`, spec.Uniform()), within(1, 1), 4000))
	if err := testkit.FitMap(counts, map[string]float64{"0": 2, "1": 2, "2": 2, "x": 3, "X": 3, "\xff": 12}); err != nil {
		t.Error(err, counts)
	}
}

func TestTemplatesWriteAnyByte(t *testing.T) {
	const classes = "classes: {T: Z * Seq(B), B: Z * 3}\n"
	for templates, want := range map[string][]string{
		`{T: '$x00$1$xff', B: '${1b[\xFD-\xFF]}'}`: {"\x00\xfd\xff", "\x00\xfe\xff", "\x00\xff\xff"},
		`{T: '$1$1', B: '${1[xyé]}'}`:              {"xx", "yy", "éé"},
		`{T: '$|1|$b[\x80\x81]', B: ''}`:           {"1\x80", "1\x81"},
	} {
		counts := tally(textsOf(t, read(classes+"text: "+templates), within(2, 2), 300))
		if err := testkit.Uniform(counts, len(want)); err != nil || slices.ContainsFunc(want, func(text string) bool { return counts[text] == 0 }) {
			t.Errorf("%s gives %v: %v", templates, counts, err)
		}
	}
}

func TestTokensKeepApart(t *testing.T) {
	for rules, want := range map[string]string{
		// Of the three short words, two are keywords.
		`s : W W ; A : 'a' ; B : 'b' ; W : [a-c] ; WS : ' ' -> skip ;`:        `cc`,
		`s : W W ; K : 'aa' ; W : 'a'+ ; WS : '\n' -> skip ;`:                 `(a|aaa+)\n(a|aaa+)`,
		`s : '<' '<' '(' 'if' 'do' ; L : '<<' ; WS : ' ' -> skip ;`:           `< <\(if do`,
		`s : R 'x' ; R : '#' ~'\n'* ; NL : '\n' -> skip ;`:                    `#.*\nx`,
		`s : N N ; N : [0-9]+ ; C : '(*' '*'? '*)' -> channel(HIDDEN) ;`:      `\d+(\(\*+\))+\d+`,
		`s : B ; A : 'a' -> more, mode(M) ; mode M ; B : 'b' ;`:               `ab`,
		`s : K ; K options { caseInsensitive = true ; } : 'k' ~[\u0000-x] ; `: `(?s)[kK][^\x00-xX]`,
	} {
		pattern := regexp.MustCompile(`\A(?:` + want + `)\z`)
		for _, text := range textsOf(t, read("grammar G; "+rules), within(0, 9), 200) {
			if !pattern.MatchString(text) {
				t.Fatalf("%s gives %q", rules, text)
			}
		}
	}
}

func TestTokensAreShortVariedAndAtTimesAtAnEdge(t *testing.T) {
	texts := textsOf(t, read(`grammar G; s : S ; S : '"' (~["\\] | '\\' [nt])* '"' ;`), within(1, 1), 2000)
	all := strings.Join(texts, "")
	longest := len(slices.MaxFunc(texts, func(a, b string) int { return len(a) - len(b) }))
	if mean := len(all) / len(texts); mean > 8 || longest < 40 || len(tally(texts)) < 500 {
		t.Errorf("%d different texts, of mean length %d and up to %d", len(tally(texts)), mean, longest)
	}
	for _, part := range []string{`\n`, `\t`, "\x00", "\U0010FFFF"} {
		if !strings.Contains(all, part) {
			t.Errorf("no text holds %q", part)
		}
	}
}

// No first character shows that a, b and c make one token, so only the speller finds out.
const joined = `grammar G; s : 'a' 'b' ('c' | 'd' 'd' 'd'?) ; ABC : 'abc' ;`

func TestObjectsWithoutTextAreNoSamples(t *testing.T) {
	s := must(boltzmann.Compile(t.Context(), read(joined), within(3, 4)))
	for _, o := range take(t, s, 50) {
		if text := must(o.Text()); text != "abdd" {
			t.Fatalf("drew %q", text)
		}
	}
	if stats := s.Stats(); stats.Samples != 50 || stats.Attempts <= 50 {
		t.Errorf("the totals are %+v", stats)
	}
	o := new(boltzmann.Object)
	err := must(boltzmann.Compile(t.Context(), read(joined), within(3, 3))).SampleInto(t.Context(), buffon.NewBits(1), o)
	if !errors.Is(err, boltzmann.ErrNoText) || o.Size() != 0 {
		t.Errorf("drew %v, with the error %v", o, err)
	}
}

func TestTextTakesItsBitsFromTheSource(t *testing.T) {
	s := must(boltzmann.Compile(t.Context(), read(`a = 40OCTET`), within(40, 40)))
	if o, err := s.Sample(t.Context(), buffon.FromReader(bytes.NewReader(make([]byte, 20)))); err == nil {
		t.Errorf("20 bytes gave %q", must(o.Text()))
	}
}

func TestTextIsTheSameOnAnyGoroutines(t *testing.T) {
	s := read(textExample(t, "Query.g4"))
	want := textsOf(t, s, within(0, 100), 40)
	strs := boltzmann.Strings(must(boltzmann.Compile(t.Context(), s, within(0, 100))))
	var group sync.WaitGroup
	for i := range want {
		group.Go(func() {
			bits := buffon.NewBits(1)
			bits.Seek(uint64(i))
			if got, err := strs.Sample(t.Context(), bits); got != want[i] {
				t.Errorf("sample %d is %q (%v), want %q", i, got, err, want[i])
			}
		})
	}
	group.Wait()
}

var sum = regexp.MustCompile(`\A\d+(\+\d+)*\z`)

func sums(t testing.TB) *boltzmann.Generator[string] {
	return boltzmann.Strings(must(boltzmann.Compile(t.Context(), read(`grammar G; s : N ('+' N)* ; N : [0-9]+ ;`), within(0, 30))))
}

func TestStringsForRapid(t *testing.T) {
	values := rapidgen.Values(sums(t))
	testkit.Check(t, 50, func(t *rapid.T) {
		if text := values.Draw(t, "sum"); !sum.MatchString(text) {
			t.Fatalf("drew %q", text)
		}
	})
}

func FuzzStrings(f *testing.F) {
	fuzzgen.Fuzz(f, sums(f), 30, func(t *testing.T, text string) {
		if !sum.MatchString(text) {
			t.Fatalf("decoded %q", text)
		}
	})
}

func FuzzSeeds(f *testing.F) {
	fuzzgen.Seed(f, sums(f), 5)
	f.Fuzz(func(t *testing.T, text string) {
		if strings.HasPrefix(t.Name(), "FuzzSeeds/seed#") && !sum.MatchString(text) {
			t.Fatalf("the seed %q is no sum", text)
		}
	})
}

// BenchmarkText measures the cost of a token or a character, once set up.
func BenchmarkText(b *testing.B) {
	shared := func(name string) func(*testing.B) *spec.Spec {
		return func(b *testing.B) *spec.Spec { return must(spec.Load(testkit.Shared(b, "data", "antlr", name))) }
	}
	address := func(*testing.B) *spec.Spec { return must(spec.ParseRegex(`[a-z]+(\.[a-z]+)*@[a-z]+\.(com|org)`)) }
	for _, c := range []struct {
		name    string
		load    func(*testing.B) *spec.Spec
		options boltzmann.Options
	}{
		{"JSON/..300", shared("JSON.g4"), within(0, 300)},
		{"JSON/10000", shared("JSON.g4"), within(9000, 11000)},
		{"SQLite/..300", shared("SQLiteParser.g4"), within(0, 300)},
		{"SQLite/10000", shared("SQLiteParser.g4"), within(9000, 11000)},
		{"regex/100000", address, within(100_000, 100_000)},
	} {
		b.Run(c.name, func(b *testing.B) {
			s, bits, o := must(boltzmann.Compile(b.Context(), c.load(b), c.options)), buffon.NewBits(1), new(boltzmann.Object)
			encoder, atoms := render.NewEncoder(io.Discard, render.Text), int64(0)
			for i := uint64(0); b.Loop(); i++ {
				bits.Seek(i)
				if err := errors.Join(s.SampleInto(b.Context(), bits, o), encoder.Encode(o)); err != nil {
					b.Fatal(err)
				}
				atoms += o.Size()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(atoms), "ns/atom")
		})
	}
}
