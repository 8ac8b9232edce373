package solve

import (
	"fmt"
	"math"
	"testing"

	"example.com/bgen/internal/base/polya"
	"example.com/bgen/oracle/interval"
)

// Kummer's method agrees with the sum that it shortens.
func TestDominantBead(t *testing.T) {
	for _, c := range []struct {
		x, rare float64
		least   int
	}{{0.999, 1e-4, 1}, {0.999, 1e-4, 7}, {0.75, 0.25, 1}, {0.8, 0.3, 40}} {
		want := 0.0
		for d := 1; d < 50_000; d++ {
			p := math.Pow(c.x, float64(d)) + math.Pow(c.rare*c.x*c.x, float64(d))
			least := (c.least + d - 1) / d
			sum := -math.Log1p(-p)
			for i := 1; i < least; i++ {
				sum -= math.Pow(p, float64(i)) / float64(i)
			}
			want += sum * float64(polya.Totient(d)) / float64(d)
		}
		g := parse(t, fmt.Sprintf("classes: {S: 'Cycle(Z + R, %d..)', R: Z*Z}\nweights: {R: %v}", c.least, c.rare))
		rough, fine := startValue(t, g, fmt.Sprint(c.x), 40), startValue(t, g, fmt.Sprint(c.x), 100)
		if got, _ := fine.Lo().Float64(); math.Abs(got/want-1) > 1e-11 || !meet(rough, fine) {
			t.Errorf("%+v: got %v and %v, want %v", c, rough, fine, want)
		}
	}
}

// The direct sum would need 10^11 levels here. The lighter bead adds about
// log 1/(1 - 1/10) to the 10^9 - 1 that the necklaces of the other weigh.
func TestNecklacesNextToThePole(t *testing.T) {
	g := parse(t, "classes: {S: Cycle(Z + R), R: Z*Z}\nweights: {R: 1e-10}")
	added := startValue(t, g, "0.999999999", 100).Sub(interval.FromInt(999_999_999), 128)
	if got, _ := added.Lo().Float64(); math.Abs(got+math.Log(0.9)) > 1e-8 {
		t.Errorf("the lighter bead adds %v", got)
	}
}
