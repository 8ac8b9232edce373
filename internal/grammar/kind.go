package grammar

// Kind names a construction.
//
// What a construction means is stated once, in the table of traits below. Ask for
// the trait that you mean: switch on the [Operation] or the [Symmetry], and on the
// kind only where each one needs code of its own. The linter checks that a switch on
// any of the three lists all the values, whether or not it has a default.
type Kind uint8

// The constructions.
const (
	Neutral  Kind = iota // Count distinct objects of size 0
	Atom                 // one object of size 1
	Class                // a named class; Kids[0] is its body
	Alt                  // a named alternative; Kids[0] is its body
	Union                // two or more Kids, in written order
	Product              // two or more Kids, in written order
	Power                // the product of Count copies of Kids[0]
	Seq                  // sequences of Kids[0]
	Set                  // labelled sets of Kids[0]
	Cycle                // labelled cycles of Kids[0]
	MSet                 // multisets of Kids[0]
	PSet                 // sets of Kids[0] without repetition
	Necklace             // unlabelled cycles of Kids[0]
	Box                  // the labelled product of two Kids in which the first holds the least label

	// The derived constructions, which package reduce rewrites in terms of the others.
	Point    // an object of Kids[0] with an atom marked
	Subst    // Kids[1] with each atom replaced by an object of Kids[0]
	Slot     // in a shown grammar, an object of Kids[0] that a Subst has put in place of an atom
	Polygon  // cycles of Kids[0], up to reflection too
	Unrooted // free trees with Kids[0] at each vertex; Min and Max bound the degree

	// What that rewriting needs besides. Users cannot write these.
	Copies   // from Min ≥ 2 to Max copies of one object of Kids[0]: the sum of A(x^k)
	Quotient // Kids[0], in which Count objects stand for one: A(x)/Count at every level
	Unpoint  // Kids[0], in which n objects of size n ≥ 1 stand for one: the integral of A(x)/x
)

// Operation says how an object is made from objects of the node's kids.
type Operation uint8

// The operations.
const (
	OpNeutral    Operation = iota // from nothing, with size 0
	OpAtom                        // from nothing, with size 1
	OpSum                         // from an object of one kid
	OpProduct                     // from an object of each kid
	OpComponents                  // from as many objects of Kids[0] as [Grammar.Arity] allows
)

// Symmetry names the group of permutations of an object's parts that leave it the
// same object.
type Symmetry uint8

// The groups.
const (
	Ordered   Symmetry = iota // the identity alone
	Cyclic                    // the rotations
	Unordered                 // all permutations
	Diagonal                  // all permutations, because the parts are equal
)

// universe says in which grammars a construction occurs.
type universe uint8

const (
	anywhere universe = iota
	labelled
	unlabelled
)

type trait struct {
	name       string // as users write it
	operation  Operation
	collection bool
	symmetry   Symmetry
	universe   universe
	distinct   bool
	derived    bool
}

var traits = [...]trait{
	Neutral:  {name: "1", operation: OpNeutral},
	Atom:     {name: "Z", operation: OpAtom},
	Class:    {name: "class", operation: OpSum},
	Alt:      {name: "alternative", operation: OpSum},
	Union:    {name: "union", operation: OpSum},
	Product:  {name: "product", operation: OpProduct},
	Power:    {name: "power", operation: OpComponents},
	Seq:      {name: "Seq", operation: OpComponents, collection: true},
	Set:      {name: "Set", operation: OpComponents, collection: true, symmetry: Unordered, universe: labelled},
	Cycle:    {name: "Cycle", operation: OpComponents, collection: true, symmetry: Cyclic, universe: labelled},
	MSet:     {name: "MSet", operation: OpComponents, collection: true, symmetry: Unordered, universe: unlabelled},
	PSet:     {name: "PSet", operation: OpComponents, collection: true, symmetry: Unordered, universe: unlabelled, distinct: true},
	Necklace: {name: "Cycle", operation: OpComponents, collection: true, symmetry: Cyclic, universe: unlabelled},
	Box:      {name: "Box", operation: OpProduct, universe: labelled},
	Point:    {name: "Point", operation: OpSum, derived: true},
	Subst:    {name: "Subst", operation: OpSum, derived: true},
	Slot:     {name: "Z", operation: OpSum, derived: true},
	Polygon:  {name: "Polygon", operation: OpComponents, collection: true, symmetry: Cyclic, derived: true},
	Unrooted: {name: "Unrooted", operation: OpComponents, collection: true, symmetry: Unordered, derived: true},
	Copies:   {name: "symmetry", operation: OpComponents, collection: true, symmetry: Diagonal, universe: unlabelled},
	Quotient: {name: "quotient", operation: OpSum},
	Unpoint:  {name: "Unrooted", operation: OpSum},
}

// String returns the name that users write for k.
func (k Kind) String() string { return traits[k].name }

// Operation returns how an object of k is made.
func (k Kind) Operation() Operation { return traits[k].operation }

// IsCollection reports whether an object of k is from Min to Max objects of Kids[0].
func (k Kind) IsCollection() bool { return traits[k].collection }

// HasComponents reports whether k is a collection or a power. [Grammar.Arity] then
// bounds the number of components.
func (k Kind) HasComponents() bool { return k.Operation() == OpComponents }

// IsNamed reports whether a node of k has a name, and may have a weight and a text.
func (k Kind) IsNamed() bool { return k == Class || k == Alt }

// Symmetry returns the group that acts on the parts of an object of k.
func (k Kind) Symmetry() Symmetry { return traits[k].symmetry }

// IsOrdered reports whether parts in another order make another object.
func (k Kind) IsOrdered() bool { return k.Symmetry() == Ordered }

// IsCyclic reports whether the components stand in a ring, which has at least one.
func (k Kind) IsCyclic() bool { return k.Symmetry() == Cyclic }

// IsUnordered reports whether the components have no order at all.
func (k Kind) IsUnordered() bool { return k.Symmetry() == Unordered }

// IsDistinct reports whether k forbids equal components. Its sum over cycle types
// then has signs, and it has fewer objects the fewer its component has.
func (k Kind) IsDistinct() bool { return traits[k].distinct }

// IsLabelled reports whether k occurs only in labelled grammars. Labels tell the
// components apart, so its generating function divides by the order of the group.
func (k Kind) IsLabelled() bool { return traits[k].universe == labelled }

// IsPolya reports whether k is a Pólya operator: it occurs only in unlabelled
// grammars, where a permutation may fix an object, so that its generating function
// at x needs that of its component at x^2, x^3 and so on.
func (k Kind) IsPolya() bool { return traits[k].universe == unlabelled }

// IsDerived reports whether k is defined by rewriting. Only the readers and writers
// of specs and of objects meet such a kind: see [Origin].
func (k Kind) IsDerived() bool { return traits[k].derived }

// IsLifted reports whether the code of an object of k differs between a core and its
// shown grammar.
func (k Kind) IsLifted() bool { return k == Box || k.IsDerived() && k != Subst && k != Slot }

// Unlabelled returns what a labelled construction means in an unlabelled grammar:
// the Pólya operator of the same group, with repeats allowed.
func (k Kind) Unlabelled() Kind {
	for _, other := range Kinds() {
		if k.IsLabelled() && other.IsPolya() && !other.IsDistinct() && other.Symmetry() == k.Symmetry() {
			return other
		}
	}
	return k
}

// Unhandled returns the value to panic with after a switch that has missed k.
func (k Kind) Unhandled() string { return "grammar: no case for the construction " + k.String() }

// Kinds returns every construction.
func Kinds() []Kind {
	kinds := make([]Kind, len(traits))
	for i := range kinds {
		kinds[i] = Kind(i)
	}
	return kinds
}
