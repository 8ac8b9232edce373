package gotype

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// structure makes t a record of the fields that are to be filled in.
func (c *Catalog) structure(t *Type) error {
	t.Kind, t.Atom = Record, true
	var filled []int
	hidden := 0
	for f := range t.Go.Fields() {
		narrow, err := c.tagOf(t.Go, f)
		switch {
		case err != nil:
			return at(t.path+"."+f.Name, err)
		case narrow.skip || f.Name == "_" || isLock(f.Type):
		case !c.isVisible(f) && narrow == tag{}:
			hidden++
		default:
			filled = append(filled, f.Index[0])
			if err := c.add(t, f.Type, narrow, "."+f.Name); err != nil {
				return err
			}
		}
	}
	if hidden > 0 && len(filled) == 0 {
		return fmt.Errorf("%v has only unexported fields, of another package: %s", t.Go, skipOrSupply)
	}
	t.Build = func(parts []reflect.Value) (reflect.Value, error) {
		v := reflect.New(t.Go).Elem()
		for i, index := range filled {
			field := v.Field(index)
			if !field.CanSet() {
				field = reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem()
			}
			field.Set(parts[i])
		}
		return v, nil
	}
	return nil
}

// tagOf returns the tag of a field. An option takes the place of the one written.
func (c *Catalog) tagOf(owner reflect.Type, f reflect.StructField) (tag, error) {
	if given, ok := c.tags[subject{owner, f.Name}]; ok {
		return given, nil
	}
	text, ok := f.Tag.Lookup(tagKey)
	if !ok && strings.Contains(" "+string(f.Tag), " "+tagKey+":") {
		return tag{}, errors.New("the tag is malformed: write `bgen:\"...\"`, with each backslash doubled")
	}
	return parseTag(text)
}

// isVisible reports whether the user's own code could set f, or a field that f promotes.
func (c *Catalog) isVisible(f reflect.StructField) bool {
	if f.IsExported() || f.PkgPath == c.home {
		return true
	}
	return f.Anonymous && f.Type.Kind() == reflect.Struct && slices.ContainsFunc(slices.Collect(f.Type.Fields()), c.isVisible)
}

// isLock reports whether t is a sync.Mutex or the like, whose zero is the value to start from.
func isLock(t reflect.Type) bool { return t.PkgPath() == "sync" && t.Kind() == reflect.Struct }
