package cftp

import (
	"math/bits"
	"strconv"
	"testing"

	"example.com/bgen/internal/testkit"
	"pgregory.net/rapid"
)

// images returns every set of states, as a bit mask, that events can make of the given one.
func (t *Table) images(set uint) map[uint]bool {
	seen, queue := map[uint]bool{set: true}, []uint{set}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, next := range t.next {
			var image uint
			for x, y := range next {
				image |= queue[0] >> x & 1 << y
			}
			if !seen[image] {
				seen[image], queue = true, append(queue, image)
			}
		}
	}
	return seen
}

func TestObstaclesMatchBruteForce(t *testing.T) {
	var divided, stuck int
	testkit.Check(t, 2000, func(rt *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(rt, "states")
		table := &Table{n, rapid.SliceOfN(rapid.SliceOfN(rapid.Int32Range(0, int32(n-1)), n, n), 1, 2).Draw(rt, "events")}
		common, futures := ^uint(0), make([]uint, n)
		for x := range n {
			for image := range table.images(1 << x) {
				futures[x] |= image
			}
			common &= futures[x]
		}
		x, y, found := table.Divide()
		if found != (common == 0) || found && futures[x]&futures[y] != 0 {
			rt.Fatalf("Divide gives %d, %d, %v, but the futures are %b", x, y, found, futures)
		} else if found {
			divided++
		}
		if all := uint(1)<<n - 1; futures[0] == all {
			couples := false
			for image := range table.images(all) {
				couples = couples || bits.OnesCount(image) == 1
			}
			if err := table.Obstacle(strconv.Itoa); (err == nil) != couples {
				rt.Fatalf("couples is %v, but the obstacle is %v", couples, err)
			} else if err != nil {
				stuck++
			}
		}
	})
	if divided < 10 || stuck < 10 {
		t.Errorf("only %d chains were divided, and %d stuck", divided, stuck)
	}
}
