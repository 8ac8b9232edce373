package source

import "testing"

func TestClosest(t *testing.T) {
	known := []string{"A", "Trees", "Tree", "weights", "frequencies"}
	for word, want := range map[string]string{
		"a": "A", "A2": "A", "Tre": "Tree", "TREE": "Tree", "Tere": "Tree", "wieghst": "weights", "frequency": "",
		"B": "", "Leaf": "", "": "", "Alternative": "",
	} {
		if got, ok := Closest(word, known); got != want || ok != (want != "") {
			t.Errorf("%q gives %q, want %q", word, got, want)
		}
	}
}
