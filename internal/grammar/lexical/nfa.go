package lexical

import (
	"example.com/bgen/internal/base/charset"
	"example.com/bgen/internal/base/source"
)

const (
	// MaxNodes limits the size of a lexer with every call of a rule written out.
	MaxNodes = 1_000_000
	// maxReentries is how often a match may enter a rule that it is already in, as a
	// nested comment does. Text that nests deeper is never drawn.
	maxReentries = 3
)

type nodeOp uint8

const (
	opChars   nodeOp = iota // read a character
	opEnd                   // read the end of the text
	opSplit                 // go on in several ways, the first preferred
	opAccept                // the lexeme has matched
	opTooDeep               // a call past maxReentries
)

type node struct {
	op      nodeOp
	lazy    bool // the split of a lazy repetition, whose way out comes first
	loop    bool // the split of a Star or a Plus
	set     int32
	lexeme  int32
	next    []int32
	written string
	// exit is the index in next of a shortest way to the end of the lexeme.
	exit int
}

// nfa is the nondeterministic automaton. Calls are written out, so it needs no stack.
type nfa struct {
	nodes []node
	sets  []palette
}

type nfaBuilder struct {
	nfa
	rules     map[string]*Rule
	numbers   map[string]int32 // of the sets, by their text
	setOf     map[*Expr]int32
	open      map[*Rule]int // how often each rule is on the path of calls
	reentries int           // still allowed on that path
	lexeme    int32
	steps     int
	err       error
}

// buildNFA writes out the lexemes, nested less deeply if need be.
func (l *Lexer) buildNFA() error {
	rules := map[string]*Rule{}
	for i := range l.Rules {
		rules[l.Rules[i].Name] = &l.Rules[i]
	}
	for reentries := maxReentries; ; reentries-- {
		b := &nfaBuilder{rules: rules, numbers: map[string]int32{}, setOf: map[*Expr]int32{}, reentries: reentries}
		for i := range l.lexemes {
			x := &l.lexemes[i]
			b.lexeme, b.open = int32(i), map[*Rule]int{&l.Rules[x.rule]: 1}
			x.start = b.build(x.Body, b.add(node{op: opAccept}))
		}
		if b.err == nil {
			l.nfa = b.nfa
			l.findExits()
		}
		if b.err == nil || b.steps <= MaxNodes || reentries == 1 {
			return b.err
		}
	}
}

func (b *nfaBuilder) add(n node) int32 {
	n.lexeme = b.lexeme
	b.nodes = append(b.nodes, n)
	return int32(len(b.nodes) - 1)
}

// build returns the first node of e, which goes on to next.
func (b *nfaBuilder) build(e *Expr, next int32) int32 {
	if b.steps++; b.err == nil && b.steps > MaxNodes {
		b.err = e.Pos.Errorf("with its fragments written out the lexer is over the limit of %d parts; simplify this rule", MaxNodes)
	}
	if b.err != nil {
		return next
	}
	switch e.Op {
	case Chars:
		return b.add(node{op: opChars, set: b.set(e), written: e.Written, next: []int32{next}})
	case End:
		return b.add(node{op: opEnd, next: []int32{next}})
	case Call:
		return b.call(e, next)
	case Sequence:
		for i := len(e.Kids) - 1; i >= 0; i-- {
			next = b.build(e.Kids[i], next)
		}
		return next
	case Choice:
		return b.choice(e.Kids, next)
	}
	split := b.add(node{op: opSplit, lazy: e.Lazy, loop: e.Op != Optional})
	after := split
	if e.Op == Optional {
		after = next
	}
	body := b.build(e.Kids[0], after)
	b.nodes[split].next = []int32{body, next}
	if e.Lazy {
		b.nodes[split].next = []int32{next, body}
	}
	if e.Op == Plus {
		return body
	}
	return split
}

func (b *nfaBuilder) choice(kids []*Expr, next int32) int32 {
	var starts []int32
	for _, kid := range kids {
		starts = append(starts, b.build(kid, next))
	}
	if len(starts) == 1 {
		return starts[0]
	}
	return b.add(node{op: opSplit, next: starts})
}

func (b *nfaBuilder) call(e *Expr, next int32) int32 {
	r := b.rules[e.Name]
	if r == nil {
		b.err = e.Pos.Errorf("the lexer rule %s is not defined; define it, or import its grammar", source.Quote(e.Name))
		return next
	}
	if b.open[r] > 0 {
		if b.reentries == 0 {
			return b.add(node{op: opTooDeep})
		}
		b.reentries--
		defer func() { b.reentries++ }()
	}
	b.open[r]++
	defer func() { b.open[r]-- }()
	var bodies []*Expr
	for _, a := range r.Alternatives {
		bodies = append(bodies, a.Body)
	}
	return b.choice(bodies, next)
}

// set returns the number of the characters of e.
func (b *nfaBuilder) set(e *Expr) int32 {
	if n, ok := b.setOf[e]; ok {
		return n
	}
	key := e.Chars.String()
	if _, ok := b.numbers[key]; !ok {
		b.numbers[key] = int32(len(b.sets))
		b.sets = append(b.sets, newPalette(e.Chars))
	}
	b.setOf[e] = b.numbers[key]
	return b.setOf[e]
}

// findExits searches back from the ends of the lexemes, breadth first.
func (a *nfa) findExits() {
	type edge struct{ from, index int }
	into, seen := make([][]edge, len(a.nodes)), make([]bool, len(a.nodes))
	var queue []int
	for from, n := range a.nodes {
		for index, to := range n.next {
			if n.op != opEnd {
				into[to] = append(into[to], edge{from, index})
			}
		}
		if n.op == opAccept {
			queue = append(queue, from)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, e := range into[queue[0]] {
			if !seen[e.from] {
				seen[e.from], a.nodes[e.from].exit = true, e.index
				queue = append(queue, e.from)
			}
		}
	}
}

func (a *nfa) alphabet() *charset.Alphabet {
	sets := make([]charset.Set, len(a.sets))
	for i, p := range a.sets {
		sets[i] = p.all
	}
	return charset.NewAlphabet(sets)
}
