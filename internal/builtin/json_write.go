package builtin

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var jsonWriters = []Func{
	jsonRow("json_array", 0, Variadic, jsonOfAll, jsonCall.array).nullAware(),
	jsonRow("json_object", 0, Variadic, jsonOfAll, jsonCall.object).nullAware(),
	jsonRow("json_quote", 1, 1, always(exactString), jsonCall.quote),
	jsonRow("json_set", 3, Variadic, jsonOfFirst, editor(setter(true, true))).nullAware(),
	jsonRow("json_insert", 3, Variadic, jsonOfFirst, editor(setter(true, false))).nullAware(),
	jsonRow("json_replace", 3, Variadic, jsonOfFirst, editor(setter(false, true))).nullAware(),
	jsonRow("json_array_append", 3, Variadic, jsonOfFirst, editor(appendElement)).nullAware(),
	jsonRow("json_array_insert", 3, Variadic, jsonOfFirst, editor(insertElement)).nullAware(),
	jsonRow("json_remove", 2, Variadic, jsonOfFirst, jsonCall.remove),
	jsonRow("json_merge_preserve json_merge", 2, Variadic, jsonOfAll, jsonCall.merge),
	jsonRow("json_merge_patch", 2, Variadic, jsonOfAll, jsonCall.patch).nullAware(),
	jsonRow("json_compact", 1, 1, jsonOfFirst, reformat(compact)),
	jsonRow("json_loose", 1, 1, jsonOfFirst, reformat(loose)),
	jsonRow("json_detailed json_pretty", 1, 1, jsonOfFirst, reformat(detailed)),
}

// BuildsDocument reports whether a function or an aggregate puts SQL values into
// a JSON document.
func BuildsDocument(name string) bool {
	return name == MemberOf || name == "json_arrayagg" || name == "json_objectagg" || slices.ContainsFunc(jsonWriters, func(f Func) bool { return f.Name == name })
}

// enclose returns a container of the arguments. With a stride of 2, they are the
// keys and values of members.
func (j jsonCall) enclose(brackets string, stride int) value.Value {
	if len(j.args)%stride != 0 {
		return j.fail(sqlerr.BuiltinArgumentCount.New(j.name))
	}
	pieces, size := append(make([]string, 0, 2*len(j.args)+2), brackets[:1]), len(brackets)
	for i, v := range j.args {
		var separator, item string
		switch {
		case i%stride > 0:
			separator = loose.colon
		case i > 0:
			separator = loose.comma
		}
		switch isKey := stride > 1 && i%stride == 0; {
		case v.Kind().IsText() && !v.IsJSON() && !j.fits(j.name, int64(size+quotedSize(v.Text()))):
			return value.Null
		case isKey && v.IsNull():
			item = quoteJSON("")
		case isKey:
			item = quoteJSON(v.Text())
		default:
			item = spellJSON(v)
		}
		pieces, size = append(pieces, separator, item), size+len(separator)+len(item)
	}
	if !j.fits(j.name, int64(size)) {
		return value.Null
	}
	return value.JSON(strings.Join(append(pieces, brackets[1:]), ""))
}

func (j jsonCall) array() value.Value { return j.enclose("[]", 1) }

func (j jsonCall) object() value.Value { return j.enclose("{}", 2) }

func (j jsonCall) quote() value.Value {
	if !j.args[0].Kind().IsText() {
		return value.Null
	}
	if !j.fits(j.name, int64(quotedSize(j.args[0].Text()))) {
		return value.Null
	}
	return value.Coerce(value.String(quoteJSON(j.args[0].Text())), exactString)
}

// An edit puts a value at a path, and reports whether the function has a result.
type edit func(root *node, p path, v *node) bool

// editor returns a function of a document and pairs of a path and a value.
func editor(apply edit) func(jsonCall) value.Value {
	return func(j jsonCall) value.Value {
		if len(j.args)%2 == 0 {
			return j.fail(sqlerr.BuiltinArgumentCount.New(j.name))
		}
		root := j.document(0)
		for i := 1; i < len(j.args) && root != nil; i += 2 {
			if p, v := j.exactPath(i), j.operand(i+1); p == nil || v == nil || !apply(root, p, v) {
				return value.Null
			}
		}
		return j.result(root, loose)
	}
}

// parent returns the value to which the last step of p applies, or nil, and that step.
func (p path) parent(root *node) (*node, step) {
	if len(p) == 0 {
		return nil, step{}
	}
	return p[:len(p)-1].first(root), p[len(p)-1]
}

func setter(inserts, replaces bool) edit {
	return func(root *node, p path, v *node) bool {
		if old := p.first(root); old != nil {
			if replaces {
				old.become(v)
			}
			return true
		}
		switch parent, last := p.parent(root); {
		case parent == nil || !inserts:
		case last.kind == stepElement:
			parent.become(array(append(parent.elements(), v)...))
		case parent.isObject():
			v.key = quoteJSON(last.name)
			parent.items = append(parent.items, v)
		}
		return true
	}
}

func appendElement(root *node, p path, v *node) bool {
	target := p.first(root)
	if target != nil {
		target.become(array(append(target.elements(), v)...))
	}
	return target != nil
}

func insertElement(root *node, p path, v *node) bool {
	parent, last := p.parent(root)
	if parent != nil && parent.isArray() && last.kind == stepElement {
		at := position(last.from, len(parent.items)+1)
		parent.items = slices.Insert(parent.items, min(max(at, 0), len(parent.items)), v)
	}
	return last.kind == stepElement
}

func (j jsonCall) remove() value.Value {
	root := j.document(0)
	for i := 1; i < len(j.args) && root != nil; i++ {
		p := j.exactPath(i)
		if len(p) == 0 {
			return value.Null
		}
		if parent, _ := p.parent(root); parent != nil {
			target := p.first(root)
			parent.items = slices.DeleteFunc(parent.items, func(item *node) bool { return item == target })
		}
	}
	return j.result(root, loose)
}

func (j jsonCall) merge() value.Value {
	root := j.document(0)
	for i := 1; i < len(j.args) && root != nil; i++ {
		other := j.document(i)
		if other == nil {
			return value.Null
		}
		mergePreserving(root, other)
	}
	return j.result(root, loose)
}

// patch lets a patch that is not an object replace even NULL.
func (j jsonCall) patch() value.Value {
	root := j.document(0)
	for i := 1; i < len(j.args); i++ {
		if patch := j.document(i); patch == nil || !patch.isObject() {
			root = patch
		} else if root != nil {
			mergePatch(root, patch)
		}
	}
	return j.result(root, loose)
}

func mergePreserving(into, from *node) {
	if !into.isObject() || !from.isObject() {
		into.become(array(slices.Concat(into.elements(), from.elements())...))
		return
	}
	for _, member := range from.items {
		if i := into.member(unquote(member.key)); i >= 0 {
			mergePreserving(into.items[i], member)
		} else {
			into.items = append(into.items, member)
		}
	}
}

// mergePatch applies a patch as RFC 7396 defines it.
func mergePatch(into, patch *node) {
	if !patch.isObject() {
		into.become(patch)
		return
	}
	if !into.isObject() {
		into.become(&node{raw: "{"})
	}
	for _, member := range patch.items {
		i := into.member(unquote(member.key))
		if i < 0 {
			i, into.items = len(into.items), append(into.items, &node{raw: "null", key: member.key})
		}
		if member.raw == "null" {
			into.items = slices.Delete(into.items, i, i+1)
		} else {
			mergePatch(into.items[i], member)
		}
	}
}

func reformat(l layout) func(jsonCall) value.Value {
	return func(j jsonCall) value.Value { return j.result(j.document(0), l) }
}
