package gotype

import (
	"fmt"
	"math/big"
	"reflect"
	"strconv"
	"time"
)

// Catalog holds what a user has said about types, and the types read so far.
type Catalog struct {
	home      string // the package whose unexported fields are filled in
	choices   map[reflect.Type][]reflect.Value
	functions map[reflect.Type][]reflect.Value
	tags      map[subject]tag
	weights   map[reflect.Type]*big.Rat
	types     map[variant]*Type
}

// A subject is a field of a struct type or, without a name, a whole type.
type subject struct {
	typ   reflect.Type
	field string
}

// NewCatalog returns an empty catalog for code in the package with the given path.
func NewCatalog(home string) *Catalog {
	return &Catalog{
		home:    home,
		choices: map[reflect.Type][]reflect.Value{}, functions: map[reflect.Type][]reflect.Value{},
		tags: map[subject]tag{}, weights: map[reflect.Type]*big.Rat{}, types: map[variant]*Type{},
	}
}

// OneOf limits t to the given values of it or, if it is an interface, to their
// dynamic types.
func (c *Catalog) OneOf(t reflect.Type, values []reflect.Value) error {
	switch {
	case len(values) == 0:
		return fmt.Errorf("OneOf[%v] has no alternatives", t)
	case c.functions[t] != nil:
		return fmt.Errorf("%v has both OneOf and Using: keep one", t)
	}
	c.choices[t] = append(c.choices[t], values...)
	return nil
}

// Using adds a function that makes the values of its result's type.
func (c *Catalog) Using(function any) error {
	fn := reflect.ValueOf(function)
	if fn.Kind() != reflect.Func || fn.IsNil() || !Constructs(fn.Type()) {
		return fmt.Errorf("the argument of Using is %T: it must be a function that returns a value, or a value and an error", function)
	}
	t := fn.Type().Out(0)
	if c.choices[t] != nil {
		return fmt.Errorf("%v has both OneOf and Using: keep one", t)
	}
	c.functions[t] = append(c.functions[t], fn)
	return nil
}

// Tag sets the tag of a field of t or, if field is empty, of t itself.
func (c *Catalog) Tag(t reflect.Type, field, text string) error {
	where := t.String()
	if field != "" {
		where += "." + field
		if t.Kind() != reflect.Struct {
			return fmt.Errorf("%s: %v is not a struct type", where, t)
		}
		if f, ok := t.FieldByName(field); !ok || len(f.Index) > 1 {
			return fmt.Errorf("%s: %v declares no such field", where, t)
		}
	}
	parsed, err := parseTag(text)
	if err != nil {
		return fmt.Errorf("%s: %w", where, err)
	}
	c.tags[subject{t, field}] = parsed
	return nil
}

// Weigh gives t a weight: the shortest decimal that w stands for.
func (c *Catalog) Weigh(t reflect.Type, w float64) error {
	r, ok := new(big.Rat).SetString(strconv.FormatFloat(w, 'g', -1, 64))
	if !ok || w <= 0 {
		return fmt.Errorf("the weight of %v is %v: it must be positive and finite", t, w)
	}
	c.weights[t] = r
	return nil
}

// Weights returns the weights that have been given. The caller must not change them.
func (c *Catalog) Weights() map[reflect.Type]*big.Rat { return c.weights }

// Constructs reports whether a function type returns a value, or a value and an error.
func Constructs(fn reflect.Type) bool {
	return fn.NumOut() == 1 || fn.NumOut() == 2 && fn.Out(1) == reflect.TypeFor[error]()
}

// Call calls a function that [Constructs]. A variadic parameter takes a slice.
func Call(fn reflect.Value, args []reflect.Value) (reflect.Value, error) {
	call := fn.Call
	if fn.Type().IsVariadic() {
		call = fn.CallSlice
	}
	results := call(args)
	if len(results) == 1 {
		return results[0], nil
	}
	err, _ := reflect.TypeAssert[error](results[1])
	return results[0], err
}

// instant makes a time.Time from the year 1 to 9999, which RFC 3339 can write.
func instant(since1970 struct {
	Seconds     int64 `bgen:"range=-62135596800..253402300799"`
	Nanoseconds int64 `bgen:"range=0..999999999"`
},
) time.Time {
	return time.Unix(since1970.Seconds, since1970.Nanoseconds).UTC()
}
