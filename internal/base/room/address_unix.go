//go:build unix && !openbsd

package room

import (
	"math"
	"syscall"
)

// addressLimit returns what "ulimit -v" has set.
func addressLimit() int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil {
		return unlimited
	}
	return int64(min(limit.Cur, unlimited))
}

// canMap reports whether the system would give the heap new addresses for a block.
func canMap(bytes int64) bool {
	const (
		arena  = 64 << 20 // the heap takes addresses in such steps, aligned
		margin = 3 * arena
	)
	if bytes < arena/8 {
		return true
	}
	if bytes > math.MaxInt-margin {
		return false
	}
	block, err := syscall.Mmap(-1, 0, int(bytes+margin), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	return err == nil && syscall.Munmap(block) == nil
}
