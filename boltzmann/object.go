package boltzmann

import "example.com/bgen/internal/object/code"

// Object is one combinatorial object, held flat in a byte or two for each
// decision that made it. The zero Object holds nothing, and is ready for
// [Sampler.SampleInto].
type Object code.Handle

func (o *Object) flat() *code.Flat { return (*code.Handle)(o).Flat() }

// Size returns the number of atoms in o, which is 0 if o holds nothing.
func (o *Object) Size() int64 {
	if o == nil {
		return 0
	}
	return o.flat().Size
}
