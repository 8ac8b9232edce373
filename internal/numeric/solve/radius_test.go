package solve

import (
	"bytes"
	"testing"

	"github.com/rs/zerolog"

	"example.com/bgen/oracle/interval"
)

func TestRadii(t *testing.T) {
	const digits45, digits1000, exact = 150, 3322, 3400
	fraction := func(text string) enclosure { return interval.FromRat(rat(text), exact) }
	root2 := integer(2).Log(exact).Scale(-1).Exp(exact)
	for _, c := range []struct {
		text string
		bits uint
		want enclosure
	}{
		// Otter's constant and that of Wedderburn and Etherington, inverted.
		{"T = Z * MSet(T)", digits45, around(rat("0.33832185689920769519611262571701705318377460753297"), 50)},
		{"U = Z + MSet(U, 2)", digits45, around(rat("0.40269750367144129096904534865108380341755672162497"), 50)},
		{"T = 1 + Z*T*T", digits1000, fraction("1/4")},
		{"labelled T = Z * Set(T)", digits1000, integer(-1).Exp(exact)},
		{"labelled Seq(Set(Z, 1..))", digits1000, integer(2).Log(exact)},
		{"S = Z + Seq(S, 2..)", digits1000, integer(3).Sub(root2.Scale(1), exact)},
		{"MSet(Seq(Z, 1..))", digits1000, one()},
		{"labelled M = Set(Cycle(T)); T = Z * Set(T)", digits45, integer(-1).Exp(exact)},
		{"L = P + Z * L; P = MSet(Seq(Z, 1..))", digits45, one()},
		{"Cycle(Z + Z + Z)", digits45, fraction("1/3")},
		{"M = Z + Z*M + Z*M*M", digits45, fraction("1/3")},
		{"Seq(Z^1000)", digits45, one()},
		{"classes: {S: MSet(A), A: (Z + Z) * Seq(Z)}\nweights: {A: 7}", digits45, fraction("1/7")},
		{"classes: {T: {L: 1, N: Z*T*T}}\nweights: {N: 1e-300}", digits45, fraction("25e298")},
		{"classes: {T: {L: 1, N: Z*T*T}}\nweights: {N: 1e300}", digits45, fraction("25e-302")},
	} {
		var trace bytes.Buffer
		log := zerolog.New(&trace)
		g := parse(t, c.text)
		got, err := Radius(t.Context(), g, c.bits, &log)
		if err != nil || got.Accuracy() < int(c.bits) || !meet(got, c.want) || Entire(g) {
			t.Errorf("%s: got %v, %v; want %v", c.text, got, err, c.want)
		}
		// Bisection would take a trial for each bit.
		if trials := bytes.Count(trace.Bytes(), []byte("\n")); trials > 60 {
			t.Errorf("%s: %d trials", c.text, trials)
		}
	}
}

func TestEntireClasses(t *testing.T) {
	for _, text := range []string{
		"labelled Set(Set(Z, 1..))", "MSet(Z + Z^2, 3)", "PSet(Z + Z^2)", "S = Z; U = Seq(Z)", "S = Z + Seq(E); E = Z * E",
	} {
		g := parse(t, text)
		if r, err := Radius(t.Context(), g, 40, nil); !Entire(g) || err != nil || r.IsFinite() {
			t.Errorf("%s: got %v, %v", text, r, err)
		}
	}
}
