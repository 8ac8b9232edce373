package boltzmann

import "example.com/bgen/internal/object/term"

// String returns the term of o, such as Node(Leaf,Node(Leaf,Leaf)). It is
// canonical: two objects of a spec are equal exactly when their terms are.
// An Object that holds nothing gives "<nil>".
func (o *Object) String() string {
	if o.empty() {
		return "<nil>"
	}
	return term.String(o.flat())
}

// GoString also returns the term, as test libraries print failing values with %#v.
func (o *Object) GoString() string { return o.String() }

func (o *Object) empty() bool { return o == nil || o.flat().Grammar == nil }
