package effort

import (
	"errors"
	"testing"
)

func TestBudget(t *testing.T) {
	b := New(10)
	if err := b.Spend(10); err != nil {
		t.Errorf("the whole budget cannot be spent: %v", err)
	}
	if !errors.Is(b.Spend(1), ErrSpent) || !errors.Is(b.Spend(0), ErrSpent) {
		t.Error("an overdrawn budget allows more")
	}
	if left := b.Reset(5); left != -1 || b.Spend(5) != nil {
		t.Errorf("%d units were left before the reset", left)
	}
	if err := (*Budget)(nil).Spend(Unlimited); err != nil {
		t.Errorf("no budget is a limit: %v", err)
	}
}
