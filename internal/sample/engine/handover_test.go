package engine

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/random/entropy"
	"example.com/bgen/internal/series/sizes"
	"example.com/bgen/internal/testkit"
	"example.com/bgen/internal/testkit/spectest"
	"example.com/bgen/spec"
)

// rare has sizes that few attempts meet.
const rare = "S = Seq(Z^4 + Z^5 + Z^40 + 26*Z^20*Z^8)*Seq(Z^9 + Z^9, ..2)"

// With so little work allowed, some draws end by attempts and others by the table.
func TestHandoverKeepsTheLaw(t *testing.T) {
	for _, text := range []string{rare, "T = Z^2 + Z^3 + Z*T*T*T"} {
		g, o := parse(t, text), Options{firstWork: 3}
		if err := fitsSize(t, g, 19, o, 300); err != nil {
			t.Errorf("%s: %v", text, err)
		}
		o.X, o.Window = rat("0.5"), &Window{24, 27}
		if err := fitsSizes(t, g, o, 0, 27, 10_000, 1); err != nil {
			t.Errorf("sizes of %s: %v", text, err)
		}
	}
}

func TestHandoverDoesNotDependOnOtherDraws(t *testing.T) {
	g, o := parse(t, rare), Options{Window: exactly(27), firstWork: 8}
	shared, bits := must(New(t.Context(), g, o))(t), entropy.New(1)
	filled := 0
	for i := range uint64(40) {
		bits.Seek(i)
		want := must(draw(shared, bits))(t)
		var log strings.Builder
		o.Log = new(zerolog.New(&log))
		fresh := must(New(t.Context(), g, o))(t)
		bits.Seek(i)
		if got := must(draw(fresh, bits))(t); got != want {
			t.Fatalf("draw %d differs when it is the first", i)
		}
		if strings.Contains(log.String(), "handing over") {
			filled++
		}
	}
	if filled == 0 || filled == 40 {
		t.Errorf("%d of 40 draws took the table, want only some", filled)
	}
}

func TestAutoTakesTheTableWhereItPays(t *testing.T) {
	for _, c := range []struct {
		text   string
		window Window
		table  bool
	}{
		{"T = Z*PSet(T)", Window{270, 330}, true},
		{"T = Z*MSet(T)", Window{300, 300}, true},
		{"Seq(Z^10 + Z^11)", Window{55, 55}, true},
		{"T = 1 + Z*T*T", Window{300, 300}, false},
		{"Seq(Z + Z)", Window{3000, 3000}, false},
		{"T = Z*MSet(T)", Window{90_000, 110_000}, false},
	} {
		if s := must(New(t.Context(), parse(t, c.text), Options{Window: &c.window}))(t); (s.Method() == Table) != c.table {
			t.Errorf("%s at %v takes the method %s", c.text, c.window, s.Method())
		}
	}
}

func TestHopelessSizeNamesAWindow(t *testing.T) {
	g := parse(t, "T = Z + Z*PSet(T)*PSet(T, ..2)")
	s := must(New(t.Context(), g, Options{Window: exactly(1_000_000), firstWork: 1 << 18}))(t)
	_, err := draw(s, entropy.New(1))
	for _, want := range []string{"no method can meet size 1000000", "the table is too large", "try the window 900000..1100000"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

// drawsIn checks that g gives so many objects in a window.
func drawsIn(t testing.TB, g *grammar.Grammar, w Window, draws int) error {
	s, err := New(t.Context(), g, Options{Window: &w})
	if err != nil {
		return err
	}
	counts, err := census(s, draws)
	for o := range counts {
		if o.size < w.Min || o.size > w.Max {
			return fmt.Errorf("drew size %d", o.size)
		}
	}
	return err
}

// forStalls runs a check on each spec of the outside data that used to stall.
func forStalls(t testing.TB, check func(name string, g *grammar.Grammar, w Window)) {
	file := must(os.Open(testkit.Shared(t, "data", "stalls.jsonl")))(t)
	defer file.Close() //nolint:errcheck // it is only read
	for rows := json.NewDecoder(file); rows.More(); {
		var row struct {
			Kind, Size string
			Spec       json.RawMessage
		}
		if err := rows.Decode(&row); err != nil {
			t.Fatal(err)
		}
		var w Window
		if n, _ := fmt.Sscanf(row.Size, "%d..%d", &w.Min, &w.Max); n == 1 {
			w.Max = w.Min
		}
		check(row.Kind, grammar.Of(must(spec.Parse("row", row.Spec))(t)), w)
	}
}

func TestStalls(t *testing.T) {
	forStalls(t, func(name string, g *grammar.Grammar, w Window) {
		if err := drawsIn(t, g, w, 1); err != nil {
			t.Errorf("%s at %v: %v", name, w, err)
		}
	})
}

func BenchmarkStalls(b *testing.B) {
	forStalls(b, func(name string, g *grammar.Grammar, w Window) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := drawsIn(b, g, w, 3); err != nil {
					b.Fatal(err)
				}
			}
		})
	})
}

// sweep draws from the awkward spec of a seed, at each of the sizes that it has. It
// returns the longest time that one took.
func sweep(t testing.TB, seed uint64, wanted func(size int64) bool) (longest time.Duration) {
	s, text := spectest.Awkward(seed)
	possible := must(sizes.Of(t.Context(), grammar.Of(s)))(t)
	for size := range int64(301) {
		if !possible.Contains(size) || !wanted(size) {
			continue
		}
		start := time.Now()
		err := drawsIn(t, grammar.Of(s), Window{size, size}, 1)
		if err != nil && (possible.Exact() || !strings.HasPrefix(err.Error(), "no object")) {
			t.Errorf("seed %d at size %d: %v\n%s", seed, size, err, text)
		}
		longest = max(longest, time.Since(start))
	}
	return longest
}

func TestAwkwardSpecs(t *testing.T) {
	for seed := range uint64(150) {
		sweep(t, seed, func(size int64) bool { return size%37 == int64(seed%37) && size < 150 })
	}
}

// BenchmarkAwkwardSpecs takes a new spec at each turn, at every size up to 300.
func BenchmarkAwkwardSpecs(b *testing.B) {
	var longest time.Duration
	for seed := uint64(0); b.Loop(); seed++ {
		longest = max(longest, sweep(b, seed, func(int64) bool { return true }))
	}
	b.ReportMetric(longest.Seconds(), "s/slowest-size")
}
