package source

import (
	"strconv"
	"strings"
)

// Quote returns a user's text in quotes for a message, cut short if it is long.
func Quote(text string) string { return strconv.Quote(clip(text)) }

func clip(text string) string {
	const longest = 60
	seen := 0
	for i := range text {
		if seen++; seen > longest {
			return text[:i] + "…"
		}
	}
	return text
}

// Cure returns `did you mean "X"?` if one of the known words is close to word,
// and otherwise the fallback.
func Cure(word string, known []string, fallback string) string {
	if best, ok := Closest(word, known); ok {
		return "did you mean " + Quote(best) + "?"
	}
	return fallback
}

// Closest returns the first known word that is nearest to word, if one is near
// enough to be a slip: any change of case, and one edit in every three
// characters, up to two. Failing that, one may be the other with up to two more
// characters at its end.
func Closest(word string, known []string) (best string, ok bool) {
	w := []rune(strings.ToLower(word))
	limit := min(len(w)/3, 2)
	for _, k := range known {
		for d := 0; d <= limit; d++ {
			if within(w, []rune(strings.ToLower(k)), d) {
				best, ok, limit = k, true, d-1
			}
		}
	}
	if ok {
		return best, true
	}
	for _, k := range known {
		if (strings.HasPrefix(word, k) || strings.HasPrefix(k, word)) && word != "" && within([]rune(word), []rune(k), 2) {
			return k, true
		}
	}
	return "", false
}

// within reports whether so many insertions, deletions, changes and swaps of
// neighbours can turn a into b. For a few edits this is linear in the length.
func within(a, b []rune, edits int) bool {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if len(a) == 0 || len(b) == 0 {
		return len(a)+len(b) <= edits
	}
	if edits--; edits < 0 {
		return false
	}
	swapped := len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0]
	return within(a[1:], b[1:], edits) || within(a[1:], b, edits) || within(a, b[1:], edits) ||
		swapped && within(a[2:], b[2:], edits)
}
