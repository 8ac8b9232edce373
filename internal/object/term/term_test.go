package term

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/object/edit"
	"example.com/bgen/internal/object/view"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

func text(syntax Syntax, o code.Flat) string {
	var b strings.Builder
	_ = (&Printer{Syntax: syntax}).Print(&b, nil, &o, "")
	return b.String()
}

// model prints by plain recursion, without tables.
func model(syntax Syntax, o code.Flat) string {
	var c view.Cursor
	var b strings.Builder
	var node func()
	node = func() {
		c.Next()
		switch c.Form.Kind {
		case view.Label:
			fmt.Fprint(&b, c.Value)
		case view.Index:
			before, after := syntax.aroundIndex()
			fmt.Fprintf(&b, "%s%d%s", before, c.Value+1, after)
		default:
			before, after := syntax.around(c.Form)
			b.WriteString(before)
			for i := range c.Children {
				if i > 0 {
					b.WriteByte(',')
				}
				node()
			}
			b.WriteString(after)
		}
	}
	c.Reset(view.Of(o.Grammar), o.Code)
	node()
	return b.String()
}

func TestTerms(t *testing.T) {
	for _, c := range []struct{ spec, code, want string }{
		{"classes: {Tree: {Leaf: 1, Node: Z*Tree*Tree}}", "\x01\x00\x01\x00\x00", "Node(Leaf,Node(Leaf,Leaf))"},
		{"T = 1 + Z*T^2", "\x01\x00\x00", "T#2(T#1,T#1)"},
		{"T = Z*Seq(T)", "\x02\x00\x01\x00", "T[T[],T[T[]]]"},
		{"P = MSet(Seq(Z, 1..))", "\x02\x01\x02", "P{[Z],[Z,Z]}"},
		{"W = Seq(Z + Z)", "\x02\x01\x00", "W[#2,#1]"},
		{"W = Seq(Z^2) * Seq(1, ..2)", "\x01\x02", "W([Z^2],[(),()])"},
		{"C = 3 * Z", "\x02", "C(#3)"},
		{"S = Seq(A*A*Z); A = Z", "\x01", "S[(A,A)]"},
		{"S = A + A + B; A = Z; B = Z", "\x01", "S#2(A)"},
		{"S = A + A + B; A = Z; B = Z", "\x02", "B"},
		{"{S = Prod(A[1], Sequence(b)), A[1] = Atom, b = Atom}", "\x01", `S("A[1]",[b])`},
		{"Big = Z^1000000", "", "Big"},
		{"{labelled: false, classes: {N: Cycle(Z)}}", "\x02", "N<Z,Z>"},
		{"{labelled: true, classes: {T: Z*Set(T)}}", "\x02\x00\x00\x00\x01\x01\x00\x00\x00\x00", "T(2,{T(1,{})})"},
	} {
		o := code.Flat{Grammar: spectest.Grammar(t, c.spec), Code: []byte(c.code)}
		if got := String(&o); got != c.want {
			t.Errorf("%s: got %s, want %s", c.spec, got, c.want)
		}
	}
}

func TestRandomSpecs(t *testing.T) {
	testkit.Check(t, 150, func(t *rapid.T) {
		g := grammar.Of(spectest.Random().Draw(t, "spec"))
		editor, r := edit.New(g), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		codes := map[string]string{}
		printers := [...]*Printer{Term: {Syntax: Term}, JSON: {Syntax: JSON}}
		for range 40 {
			data := make([]byte, r.IntN(60))
			for i := range data {
				data[i] = byte(r.IntN(4) | r.IntN(2))
			}
			o, ok := editor.Decode(data, 200)
			if !ok {
				continue
			}
			for syntax, p := range printers {
				var b strings.Builder
				if err := p.Print(&b, nil, &o, ""); err != nil {
					t.Fatal(err)
				}
				got := b.String()
				if want := model(Syntax(syntax), o); got != want {
					t.Fatalf("got %s, want %s", got, want)
				}
				if Syntax(syntax) == JSON && !json.Valid([]byte(got)) {
					t.Fatalf("not JSON: %s", got)
				}
				key := fmt.Sprint(syntax, got)
				if other, seen := codes[key]; seen && other != string(o.Code) {
					t.Fatalf("%s stands for the codes %q and %q", got, other, o.Code)
				}
				codes[key] = string(o.Code)
			}
		}
	})
}

// These shapes overflow a step, a table, the stack or the buffer.
func TestLargeShapes(t *testing.T) {
	uvarint := func(n uint64) []byte { return binary.AppendUvarint(nil, n) }
	repeat := func(s string, n int) []byte { return bytes.Repeat([]byte(s), n) }
	long := strings.Repeat("N", 3*textWidth/2)
	var chain strings.Builder
	for i := range manyForms {
		fmt.Fprintf(&chain, "C%d = Z * Seq(C%d)\n", i, (i+1)%manyForms)
	}
	for name, c := range map[string]struct {
		spec string
		code []byte
	}{
		"deep":        {"L = 1 + Z*L", append(repeat("\x01", 100_000), 0)},
		"left comb":   {"T = 1 + Z*T*T", append(repeat("\x01", 9000), repeat("\x00", 9001)...)},
		"zigzag":      {"S = Seq(Z*L); L = 1 + Z*L", append([]byte{3}, repeat(strings.Repeat("\x01", 5000)+"\x00", 3)...)},
		"long list":   {"W = Seq(Z + Z)", append(uvarint(30_000), repeat("\x00\x01\x01", 10_000)...)},
		"nested list": {"T = Z*Seq(T)", append(repeat("\x09", 3000), repeat("\x00", 3000*8+1)...)},
		"wide union":  {"S = Seq(Z" + strings.Repeat(" + Z", 299) + ")", append([]byte{3, 127, 128, 1}, uvarint(299)...)},
		"big number":  {"S = 1000000000 * Z", uvarint(999_999_999)},
		"powers":      {"S = ((A*Z*B)^30 * A)^20; A = 1 + Z; B = Z", repeat("\x00\x01", 310)},
		"many fields": {"S = A" + strings.Repeat("*A", 39) + "; A = 1 + Z", repeat("\x00\x01", 20)},
		"long name":   {long + " = Z * Seq(" + long + ")", []byte{2, 0, 1, 0}},
		"many forms":  {chain.String(), []byte{2, 0, 1, 0}},
	} {
		o := code.Flat{Grammar: spectest.Grammar(t, c.spec), Code: c.code}
		for _, syntax := range []Syntax{Term, JSON} {
			if got, want := text(syntax, o), model(syntax, o); got != want {
				t.Errorf("%s, syntax %d: got %.200s, want %.200s", name, syntax, got, want)
			}
		}
	}
}

func TestPowersStaySmall(t *testing.T) {
	g := spectest.Grammar(t, "S = Z^1000000", spec.Labelled())
	if n := len(compile(view.Of(g), Term).steps); n > 10 {
		t.Errorf("%d steps", n)
	}
}

// randomTree returns the code of a critical tree of 100,000 to 200,000 nodes.
func randomTree(t testing.TB, rules string, draw func(*rand.Rand) (decision, arity int)) code.Flat {
	r, o := rand.New(rand.NewPCG(1, 2)), code.Flat{Grammar: spectest.Grammar(t, rules)}
	for len(o.Code) < 100_000 || len(o.Code) > 200_000 {
		o.Code = o.Code[:0]
		for open := 1; open > 0 && len(o.Code) <= 200_000; {
			decision, arity := draw(r)
			o.Code, open = append(o.Code, byte(decision)), open+arity-1
		}
	}
	return o
}

var trees = map[string]func(*rand.Rand) (decision, arity int){
	"T = 1 + Z*T*T":       func(r *rand.Rand) (int, int) { k := r.IntN(2); return k, 2 * k },
	"T = Z + Z*T + Z*T*T": func(r *rand.Rand) (int, int) { k := r.IntN(3); return k, k },
	"T = Z*Seq(T)": func(r *rand.Rand) (k, _ int) {
		for r.IntN(2) == 1 {
			k++
		}
		return k, k
	},
}

func TestRandomTrees(t *testing.T) {
	for rules, draw := range trees {
		o, p := randomTree(t, rules, draw), new(Printer)
		if text(Term, o) != model(Term, o) {
			t.Errorf("%s: the term differs from the model", rules)
		}
		if n := testing.AllocsPerRun(2, func() { _ = p.Print(io.Discard, nil, &o, "\n") }); n > 0 {
			t.Errorf("%s: a reused printer allocates %v times", rules, n)
		}
	}
}

func TestWriteError(t *testing.T) {
	o, p := randomTree(t, "T = Z*Seq(T)", trees["T = Z*Seq(T)"]), new(Printer)
	r, w := io.Pipe()
	_ = r.Close()
	if err := p.Print(w, nil, &o, ""); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
	var b strings.Builder
	if err := p.Print(&b, nil, &o, ""); err != nil || b.String() != model(Term, o) {
		t.Errorf("the printer does not recover: %v", err)
	}
}

func BenchmarkPrint(b *testing.B) {
	for rules, draw := range trees {
		b.Run(strings.ReplaceAll(rules, " ", ""), func(b *testing.B) {
			o, p := randomTree(b, rules, draw), new(Printer)
			for b.Loop() {
				_ = p.Print(io.Discard, nil, &o, "\n")
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(len(o.Code)), "ns/decision")
		})
	}
}
