//go:build !unix || openbsd

package room

import "math"

func addressLimit() int64 { return unlimited }

func canMap(bytes int64) bool { return bytes <= math.MaxInt }
