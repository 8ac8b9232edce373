package table

import (
	"bytes"
	"context"
	"errors"
	"math/big"
	"strings"
	"testing"

	"example.com/bgen/internal/object/code"
	"example.com/bgen/internal/random/entropy"
)

// These sizes span many blocks, whose exponents rise or fall.
func TestLargeEntriesAreTight(t *testing.T) {
	const size = 400
	for _, text := range []string{
		"T = Z + 1000000*Z*T*T",
		"T = Z + 1000000*Z*MSet(T, 3)",
		"labelled Set(Set(Z, 1..)) * Set(Z)",
		"T = Z + Z*Cycle(1000000*T, ..2)",
	} {
		g := parse(t, text)
		table := tableOf(t, g, size, Options{})
		for n, exact := range coefficients(t, g, size) {
			entry := table.rules[table.form.Root].at(n).rat()
			if entry.Cmp(exact) < 0 || entry.Cmp(new(big.Rat).Mul(exact, big.NewRat(1e9+1, 1e9))) > 0 {
				t.Fatalf("%s: the entry of size %d is off", text, n)
			}
		}
	}
}

func TestMenusChangeNothing(t *testing.T) {
	for _, family := range families {
		table := tableOf(t, parse(t, family.rules), 100, Options{Least: 90})
		with, without := table.NewBuilder(), table.NewBuilder()
		without.dishes = menuDishes
		a, b := entropy.New(1), entropy.New(1)
		for range 500 {
			if must(draw(with, a))(t) != must(draw(without, b))(t) || a.Consumed() != b.Consumed() {
				t.Fatalf("%s: a menu has changed a draw", family.name)
			}
		}
		if with.dishes == 0 {
			t.Errorf("%s: no menu was made", family.name)
		}
	}
}

func TestSparseSizesAreCheap(t *testing.T) {
	for text, size := range map[string]int{
		"Seq(Z^1000 + Z^1013)":       1_000_000,
		"Seq(Z^7 + Z^1000 + Z^1013)": 300_000,
		"T = Z + Z^999*T*T":          300_001,
		"L = 1 + Z*L":                300_000,
		"Cycle(Z)":                   300_000,
	} {
		table := tableOf(t, parse(t, text), size, Options{Least: size})
		if steps := CostOf(table.form).Steps; steps > 500*int64(size) {
			t.Errorf("%s takes %d steps", text, steps)
		}
		if o := must(draw(table.NewBuilder(), entropy.New(1)))(t); o.size != int64(size) {
			t.Errorf("%s: drew size %d", text, o.size)
		}
	}
}

// In each of these a few objects have nearly all the weight of a size that has too
// many to list, and a set must take several of that size.
func TestHeavyObjectsAreFound(t *testing.T) {
	for text, size := range map[string]int{
		"classes: {A: Z + Z*PSet(C + Z^21), C: Z + A}\nweights: {C: 1e-6}":           300,
		"classes: {S: 'PSet(L^30, 5)', L: {A: Z, B: Z}}\nweights: {A: 1e30}":         150,
		"classes: {S: 'PSet(Seq(L, 12..), 20)', L: {A: Z, B: Z}}\nweights: {A: 1e9}": 260,
	} {
		b, bits := tableOf(t, parse(t, text), size, Options{Least: size}).NewBuilder(), entropy.New(1)
		attempts := 0
		for range 20 {
			attempts += b.Draw(bits, new(code.Flat))
		}
		if bits.Err() != nil || attempts > 200 {
			t.Errorf("%s: %d attempts for 20 objects, and %v", text, attempts, bits.Err())
		}
	}
}

func TestLimits(t *testing.T) {
	ctx := context.Background()
	for _, c := range []struct {
		text string
		size int
		want string
	}{
		{"T = Z + T*T", 1e7, "2.5e+13 multiplications, and the limit is 2.7e+11; sizes up to 625000 are"},
		{"L = 1 + Z*L", 1e9, "MiB, and the limit is 1024; sizes up to"},
		{"MSet(1 + Z, ..3000)", 3, "over 1048576 terms"},
	} {
		if _, err := Compile(ctx, parse(t, c.text), c.size); !errors.Is(err, ErrTooLarge) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: the error is %v, want %q", c.text, err, c.want)
		}
	}
	if _, err := New(ctx, must(Compile(ctx, parse(t, "T = Z + Z*T*T"), 10))(t), Options{Least: 10}); !errors.Is(err, ErrNoObject) {
		t.Errorf("an even size gives %v", err)
	}
}

func TestContexts(t *testing.T) {
	g := parse(t, "L = 1 + Z*L")
	ctx, cancel := context.WithCancel(context.Background())
	form := must(Compile(ctx, g, 100_000))(t)
	b, bits := must(New(ctx, form, Options{Least: form.Size}))(t).NewBuilder(), entropy.New(1)
	cancel()
	bits.SetContext(ctx)
	_, compiling := Compile(ctx, g, 10)
	_, filling := New(ctx, form, Options{})
	_, drawing := draw(b, bits)
	for _, err := range []error{compiling, filling, drawing} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("the error is %v", err)
		}
	}
}

func TestStuckBitsEndADraw(t *testing.T) {
	table := tableOf(t, parse(t, "PSet(4*Z, 3)"), 3, Options{Least: 3})
	for stuck, want := range map[byte]error{0: entropy.ErrNotRandom, 0xff: ErrAttempts} {
		bits := entropy.FromReader(bytes.NewReader(bytes.Repeat([]byte{stuck}, 1<<21)))
		if _, err := draw(table.NewBuilder(), bits); !errors.Is(err, want) {
			t.Errorf("bytes of %#x give %v, want %v", stuck, err, want)
		}
	}
}
