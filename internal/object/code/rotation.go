package code

// LeastRotation returns where the least rotation of a cycle starts, in linear
// time. When the rotations from i and j agree on k places and the first is then
// greater, none that starts from i to i+k can be the least.
func LeastRotation[E any](cycle []E, compare func(a, b E) int) int {
	n := len(cycle)
	i, j, k := 0, 1, 0
	for j < n && k < n {
		switch c := compare(cycle[(i+k)%n], cycle[(j+k)%n]); {
		case c == 0:
			k++
		case c < 0:
			j, k = j+k+1, 0
		default:
			i = max(i+k+1, j)
			j, k = i+1, 0
		}
	}
	return i
}
