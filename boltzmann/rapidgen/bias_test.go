package rapidgen

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"example.com/bgen/internal/testkit"
)

// The claim about the law rests on how much rapid favours small numbers.
func TestChanceRarelyCutsACase(t *testing.T) {
	var draws, zeros, ones float64
	testkit.Check(t, 100, func(t *rapid.T) {
		for range 500 {
			switch draws++; word.Draw(t, "word") {
			case 0:
				zeros++
			case 1:
				ones++
			}
		}
	})
	if chance := maxAnswers * math.Pow((zeros+ones)/draws, armingRun) * zeros / draws; chance > 0.5e-6 {
		t.Errorf("a case is cut with probability %g", chance)
	}
}

func TestSeedsRarelyRepeat(t *testing.T) {
	counts, draws := map[uint64]float64{}, 0.0
	testkit.Check(t, 100, func(t *rapid.T) {
		for range 500 {
			counts[word.Draw(t, "word")]++
			draws++
		}
	})
	var agree float64 // the chance that two words do
	for _, n := range counts {
		agree += n * (n - 1) / (draws * (draws - 1))
	}
	const checks = 1e8
	if chance := checks * math.Pow(agree, seedWords); chance > 0.5e-6 {
		t.Errorf("the last of %g cases repeats a seed with probability %g", checks, chance)
	}
}
