// Package contexts holds the rule that every public package keeps: a nil context
// stands for one that never ends.
package contexts

import "context"

// OrBackground returns ctx, or [context.Background] if it is nil.
func OrBackground(ctx context.Context) context.Context {
	if ctx == nil {
		return context.Background()
	}
	return ctx
}
