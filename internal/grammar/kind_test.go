package grammar_test

import (
	"testing"

	"example.com/bgen/internal/grammar"
)

func TestTraitsAreCoherent(t *testing.T) {
	for _, k := range grammar.Kinds() {
		if k.String() == "" {
			t.Errorf("kind %d has no traits", k)
		}
		if k.IsCollection() && !k.HasComponents() || k.IsDistinct() && !k.IsPolya() {
			t.Errorf("the traits of %v contradict each other", k)
		}
		if !k.IsOrdered() && !k.IsDerived() && k.IsLabelled() == k.IsPolya() {
			t.Errorf("%v has symmetries, so it must be either labelled or a Pólya operator", k)
		}
	}
	for k, want := range map[grammar.Kind]grammar.Kind{
		grammar.Set: grammar.MSet, grammar.Cycle: grammar.Necklace, grammar.Seq: grammar.Seq, grammar.PSet: grammar.PSet,
	} {
		if got := k.Unlabelled(); got != want {
			t.Errorf("unlabelled, kind %d is kind %d, want %d", k, got, want)
		}
	}
}
