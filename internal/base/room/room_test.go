package room

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"testing"
	"testing/fstest"
)

const mebi = 1 << 20

// limited returns a context with room for so many bytes more than are live.
func limited(t *testing.T, bytes int64) context.Context {
	runtime.GC()
	ctx, cancel := WithLimit(t.Context(), Used()+bytes)
	t.Cleanup(cancel)
	return ctx
}

func TestOnlyWhatIsLiveCounts(t *testing.T) {
	ctx := limited(t, 24*mebi)
	var held []uint32
	for range 3 {
		if err := Resize(ctx, &held, 4*mebi+cap(held)/16+1); err != nil {
			t.Fatalf("with the last slice garbage: %v", err)
		}
	}
	if err := Grow(ctx, &held, cap(held)-len(held)+1); !errors.Is(err, ErrLimit) || len(held) < 4*mebi {
		t.Errorf("a copy beside the slice leaves %d items, %v", len(held), err)
	}
	if err := Check(ctx, 1<<62); !errors.Is(err, ErrLimit) {
		t.Errorf("4 EiB give %v", err)
	}
}

func TestSmallAllocationsEndTheContext(t *testing.T) {
	ctx := limited(t, mebi)
	var held [][]byte
	for range 4 << 10 {
		held = append(held, make([]byte, 1<<10))
	}
	<-ctx.Done()
	if err := context.Cause(ctx); !errors.Is(err, ErrLimit) {
		t.Errorf("with %d KiB held the cause is %v", len(held), err)
	}
	runtime.KeepAlive(held)
}

func TestGrowKeepsTheItemsAndObeysItsContext(t *testing.T) {
	s := make([]int32, mebi)
	for i := range s {
		s[i] = int32(i)
	}
	grown := s
	if err := Ahead(t.Context(), &grown); err != nil || cap(grown) < len(s)+lead || !slices.Equal(grown, s) {
		t.Errorf("got %d items in %d, %v", len(grown), cap(grown), err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Grow(ended, &s, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("under an ended context: %v", err)
	}
	refusal := errors.New("wait")
	if err := Grow(WithGate(t.Context(), func(int64) error { return refusal }), &s, 1); !errors.Is(err, refusal) {
		t.Errorf("at a closed gate: %v", err)
	}
}

func TestGroupLimit(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"no Linux": {nil, unlimited},
		"no limit": {map[string]string{"proc/self/cgroup": "0::/a\n", "sys/fs/cgroup/a/memory.max": "max\n"}, unlimited},
		"a job's step": {map[string]string{
			"proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/step/memory.max": "900\n", "sys/fs/cgroup/job/memory.max": "500\n",
		}, 500},
		"a container, in version 1": {map[string]string{
			"proc/self/cgroup": "5:cpu:/c\n4:memory:/c\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "700\n",
		}, 700},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := groupLimit(root); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
