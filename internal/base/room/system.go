package room

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"sync"

	"github.com/pbnjay/memory"
)

// unlimited stands for a limit that the system does not set, or does not tell.
const unlimited = math.MaxInt64

// Default returns the limit where none is given: 7/8 of the memory of the machine or of
// the process's control group, and 3/4 of the addresses that the process has left.
func Default() int64 { return defaultLimit() }

var defaultLimit = sync.OnceValue(func() int64 {
	physical := int64(min(memory.TotalMemory(), unlimited))
	if physical == 0 {
		physical = unlimited
	}
	root := os.DirFS("/")
	addresses := min(addressLimit(), math.MaxInt)
	if addresses < unlimited {
		addresses = max(addresses-mapped(root), addresses/16)
	}
	return min(physical/8*7, groupLimit(root)/8*7, addresses/4*3)
})

// groupLimit returns the least limit of the control groups, of either version, that
// hold the process. Only Linux has these files.
func groupLimit(root fs.FS) int64 {
	limit := int64(unlimited)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3) // number, controllers, path
		var mount, file string
		switch {
		case len(fields) < 3:
			continue
		case fields[1] == "":
			mount, file = "sys/fs/cgroup", "memory.max"
		case strings.Contains(fields[1], "memory"):
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		default:
			continue
		}
		// A container sees its own group at the top, whatever the path says.
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			if bytes, ok := firstNumber(root, path.Join(mount, group, file)); ok {
				limit = min(limit, bytes)
			}
			if group == "/" {
				break
			}
		}
	}
	return limit
}

// mapped returns the bytes of the addresses that the process holds, or 0 if that is not known.
func mapped(root fs.FS) int64 {
	pages, _ := firstNumber(root, "proc/self/statm")
	return pages * int64(os.Getpagesize())
}

func firstNumber(root fs.FS, name string) (int64, bool) {
	text, _ := fs.ReadFile(root, name) // a file that is absent holds no number
	first, _, _ := strings.Cut(strings.TrimSpace(string(text)), " ")
	n, err := strconv.ParseInt(first, 10, 64)
	return n, err == nil
}
