package regex

import (
	"errors"
	"fmt"
	"regexp/syntax"
	"strings"

	"example.com/bgen/internal/base/charset"
)

// CutClass reads the class in brackets that text starts with, which is not empty.
func CutClass(text string) (class charset.Set, rest string, err error) {
	end := classEnd(text)
	if end < 0 {
		return class, "", errors.New(`this [ is not closed; write a class such as [a-z], with \] for a bracket in it`)
	}
	tree, err := syntax.Parse(text[:end], syntax.Perl)
	if err != nil {
		return class, "", fmt.Errorf("%w; write a class as for Go's package regexp", err)
	}
	prog, err := syntax.Compile(tree)
	if err != nil {
		return class, "", err
	}
	if inst := prog.Inst[prog.Start]; len(inst.Rune) > 0 {
		class = chars(inst)
	}
	if class.Len() == 0 {
		return class, "", errors.New("the class has no character; give it one")
	}
	return class, text[end:], nil
}

// classEnd returns the offset after the bracket that closes a class, or -1.
func classEnd(text string) int {
	first := len(text) - len(strings.TrimPrefix(text[1:], "^"))
	for i, named := first, false; i < len(text); i++ {
		switch {
		case text[i] == '\\':
			i++
		case strings.HasPrefix(text[i:], "[:"):
			named = true
		case text[i] == ']' && i > first && (!named || text[i-1] != ':'):
			return i + 1
		case text[i] == ']':
			named = false
		}
	}
	return -1
}
