package define

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/syntax"
)

// addTrigger adds d to a catalog, and orders it among the triggers with the same
// table and firing.
func addTrigger(contents *catalog.Contents, d *catalog.Definition, spec *syntax.TriggerSpec) error {
	siblings := slices.DeleteFunc(contents.List(syntax.Trigger), func(other *catalog.Definition) bool {
		return other.Table != d.Table || other.Firing != d.Firing
	})
	place := len(siblings)
	if anchor := cmp.Or(spec.Follows, spec.Precedes); anchor != "" {
		place = slices.IndexFunc(siblings, func(other *catalog.Definition) bool { return strings.EqualFold(other.Name, anchor) })
		if place < 0 {
			return sqlerr.NoReferencedTrigger.New(anchor)
		}
		if spec.Follows != "" {
			place++
		}
	}
	for i, trigger := range slices.Insert(siblings, place, d) {
		if trigger == d || trigger.Order != i+1 {
			moved := *trigger
			moved.Order = i + 1
			contents.Put(&moved)
		}
	}
	return nil
}

// MoveTriggers gives the triggers of one table to another, or drops them if to is empty.
func MoveTriggers(contents *catalog.Contents, from, to string) {
	for _, d := range contents.List(syntax.Trigger) {
		switch {
		case d.Table != from:
		case to == "":
			contents.Delete(d)
		default:
			moved := *d
			moved.Table = to
			contents.Put(&moved)
		}
	}
}
