package entropy

import "io"

// FromPrefix returns a source that ends after the top n <= 64 bits of word.
// It lets a test walk the tree of prefixes a bit at a time.
func FromPrefix(word uint64, n uint) *Bits {
	b := &Bits{foreign: &foreign{err: io.EOF}}
	b.word, b.n, b.fetched = word>>(64-n)<<(64-n), n, uint64(n)
	return b
}
