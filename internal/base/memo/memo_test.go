package memo

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
)

func TestConcurrentCallersShareOneComputation(t *testing.T) {
	var table Table[int, int]
	var calls atomic.Int32
	var group sync.WaitGroup
	for i := range 64 {
		group.Go(func() {
			key := i % 4
			got, err := table.Get(t.Context(), key, func() (int, error) {
				calls.Add(1)
				return key * key, nil
			})
			if got != key*key || err != nil {
				t.Errorf("Get(%d) = %d, %v", key, got, err)
			}
		})
	}
	group.Wait()
	if calls.Load() != 4 {
		t.Errorf("%d computations for 4 keys", calls.Load())
	}
}

func TestWaitersKeepTheirOwnContextAndFailuresAreForgotten(t *testing.T) {
	var table Table[int, int]
	started, release, failed := make(chan struct{}), make(chan struct{}), make(chan error)
	broken := errors.New("broken")
	go func() {
		_, err := table.Get(t.Context(), 0, func() (int, error) {
			close(started)
			<-release
			return 0, broken
		})
		failed <- err
	}()
	<-started
	seven := func() (int, error) { return 7, nil }
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := table.Get(ended, 0, seven); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled waiter got %v", err)
	}
	close(release)
	if got, err := table.Get(t.Context(), 0, seven); got != 7 || err != nil {
		t.Errorf("after a failure, Get = %d, %v", got, err)
	}
	if err := <-failed; !errors.Is(err, broken) {
		t.Errorf("the failing caller got %v", err)
	}
}
