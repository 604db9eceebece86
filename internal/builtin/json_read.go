package builtin

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var jsonReaders = []Func{
	jsonRow("json_extract", 2, Variadic, extractedType, jsonCall.extract),
	jsonRow("json_value", 2, 2, likeFirst, jsonCall.scalar),
	jsonRow("json_query", 2, 2, jsonOfFirst, jsonCall.query),
	jsonRow("json_unquote", 1, 1, always(exactString), jsonCall.unquote),
	jsonRow("json_valid", 1, 1, isBool, jsonCall.valid),
	jsonRow("json_type", 1, 1, isString, describe(typeName)),
	jsonRow("json_depth", 1, 1, isInt, describe(func(n *node) value.Value { return integer(n.depth()) })),
	jsonRow("json_length", 1, 2, isInt, describe(length)),
	jsonRow("json_keys", 1, 2, jsonOfFirst, jsonCall.keys),
	jsonRow("json_exists", 2, 2, isBool, jsonCall.exists),
	jsonRow("json_contains_path", 3, Variadic, isBool, jsonCall.containsPath),
	jsonRow("json_contains", 2, 3, isBool, relation((*node).contains)),
	jsonRow("json_overlaps", 2, 2, isBool, relation((*node).overlaps)),
	jsonRow("json_equals", 2, 2, isBool, relation((*node).equals)),
	jsonRow("json_search", 3, Variadic, jsonOfFirst, jsonCall.search).nullAware(),
}

var exactString = value.Type{Base: value.TypeVarChar, Length: value.AnyLength, Collation: value.Exact}

func extractedType(args []Arg) value.Type { return jsonOfFirst(args).With(value.Extracted) }

func (j jsonCall) extract() value.Value {
	root, found, wild := j.findAll(1)
	switch all := slices.Concat(found...); {
	case len(all) == 0:
		return value.Null
	case len(found) > 1:
		return j.result(array(root.inOrder(all)...), loose)
	case wild:
		return j.result(array(all...), loose)
	default:
		return j.result(all[0], loose)
	}
}

// inOrder sorts values within n by where they start.
func (n *node) inOrder(nodes []*node) []*node {
	rank := map[*node]int{}
	for i, each := range (path{{kind: stepAnyDepth}}).find(n) {
		rank[each] = i
	}
	slices.SortFunc(nodes, func(a, b *node) int { return rank[a] - rank[b] })
	return nodes
}

// firstFound returns the first selected value that is a scalar, or the first that is not.
func (j jsonCall) firstFound(scalar bool) *node {
	_, found, _ := j.findAll(1)
	for _, n := range slices.Concat(found...) {
		if n.isScalar() == scalar {
			return n
		}
	}
	return nil
}

func (j jsonCall) scalar() value.Value {
	if j.exactPath(1) == nil {
		return value.Null
	}
	n, style := j.firstFound(true), value.StyleOf(j.args[0])
	switch {
	case n == nil || n.raw == "null":
		return value.Null
	case n.raw == "true":
		return style.Text("1")
	case n.raw == "false":
		return style.Text("0")
	default:
		return style.Text(unquote(n.raw))
	}
}

func (j jsonCall) query() value.Value {
	if n := j.firstFound(false); n != nil {
		return value.JSON(n.raw)
	}
	return value.Null
}

func (j jsonCall) unquote() value.Value {
	s := j.args[0].Text()
	if strings.HasPrefix(strings.TrimSpace(s), `"`) {
		if n := j.document(0); n != nil {
			s = unquote(n.raw)
		}
	}
	return value.Coerce(value.String(s), exactString)
}

func (j jsonCall) valid() value.Value {
	n, _ := parseJSON(j.args[0].Text())
	return value.Bool(n != nil)
}

// describe returns a function of a document and an optional path into it.
func describe(f func(*node) value.Value) func(jsonCall) value.Value {
	return func(j jsonCall) value.Value {
		if n := j.target(); n != nil {
			return f(n)
		}
		return value.Null
	}
}

func typeName(n *node) value.Value {
	switch {
	case n.isObject():
		return value.String("OBJECT")
	case n.isArray():
		return value.String("ARRAY")
	case n.isString():
		return value.String("STRING")
	case n.raw == "null":
		return value.String("NULL")
	case !n.isNumber():
		return value.String("BOOLEAN")
	case strings.Contains(n.raw, "."):
		return value.String("DOUBLE")
	default:
		return value.String("INTEGER")
	}
}

func (n *node) depth() int {
	deepest := 0
	for _, item := range n.items {
		deepest = max(deepest, item.depth())
	}
	return deepest + 1
}

func length(n *node) value.Value {
	if n.isScalar() {
		return value.Int(1)
	}
	return integer(len(n.items))
}

func (j jsonCall) keys() value.Value {
	n := j.target()
	if n == nil || !n.isObject() {
		return value.Null
	}
	keys, seen := array(), map[string]bool{}
	for _, item := range n.items {
		if !seen[item.key] {
			keys.items, seen[item.key] = append(keys.items, &node{raw: item.key}), true
		}
	}
	return j.result(keys, loose)
}

func (j jsonCall) exists() value.Value {
	root, found, _ := j.findAll(1)
	if root == nil {
		return value.Null
	}
	return value.Bool(len(found[0]) > 0)
}

// wantsAll reads the second argument, which is 'one' or 'all'.
func (j jsonCall) wantsAll() (all, ok bool) {
	word := strings.ToLower(j.args[1].Text())
	if ok = word == "one" || word == "all"; !ok && !j.args[1].IsNull() {
		j.warn(sqlerr.JSONOneOrAll.New(j.name))
	}
	return word == "all", ok
}

func (j jsonCall) containsPath() value.Value {
	all, ok := j.wantsAll()
	root, found, _ := j.findAll(2)
	if !ok || root == nil {
		return value.Null
	}
	decided := slices.ContainsFunc(found, func(nodes []*node) bool { return (len(nodes) > 0) != all })
	return value.Bool(decided != all)
}

// relation returns a test of two documents, with an optional path into the first.
func relation(test func(a, b *node) bool) func(jsonCall) value.Value {
	return func(j jsonCall) value.Value {
		a, b, p := j.document(0), j.document(1), path{}
		if len(j.args) > 2 {
			p = j.exactPath(2)
		}
		if a == nil || b == nil || p == nil {
			return value.Null
		}
		a = p.first(a)
		return value.Bool(a != nil && test(a, b))
	}
}

func every(nodes []*node, test func(*node) bool) bool {
	return !slices.ContainsFunc(nodes, func(n *node) bool { return !test(n) })
}

// hasMember returns a test of whether object n has a member's key, with a value related to the member's.
func (n *node) hasMember(related func(a, b *node) bool) func(*node) bool {
	return func(member *node) bool {
		i := n.member(unquote(member.key))
		return i >= 0 && related(n.items[i], member)
	}
}

func (n *node) equals(other *node) bool {
	switch {
	case n.isNumber() && other.isNumber():
		a, _ := value.ParseNumber(n.raw)
		b, _ := value.ParseNumber(other.raw)
		return new(Context).compare(a, b) == 0
	case n.raw[0] != other.raw[0]:
		return false
	case n.isArray():
		return slices.EqualFunc(n.items, other.items, (*node).equals)
	case n.isObject():
		return len(n.items) == len(other.items) && every(other.items, n.hasMember((*node).equals))
	default:
		return unquote(n.raw) == unquote(other.raw)
	}
}

func (n *node) contains(other *node) bool {
	switch {
	case n.isArray():
		return every(other.elements(), func(wanted *node) bool {
			return slices.ContainsFunc(n.items, func(item *node) bool { return item.contains(wanted) })
		})
	case n.isObject():
		return other.isObject() && every(other.items, n.hasMember((*node).contains))
	default:
		return n.equals(other)
	}
}

func (n *node) overlaps(other *node) bool {
	if n.isObject() && other.isObject() {
		return slices.ContainsFunc(other.items, n.hasMember((*node).equals))
	}
	return slices.ContainsFunc(n.elements(), func(item *node) bool { return slices.ContainsFunc(other.elements(), item.equals) })
}

func (j jsonCall) search() value.Value {
	const escapeArg, firstPath = 3, 4
	all, ok := j.wantsAll()
	root, found, _ := j.findAll(firstPath)
	if !ok || root == nil || j.args[2].IsNull() {
		return value.Null
	}
	s := jsonSearch{pattern: j.args[2].Text(), escape: `\`, style: j.style(j.args[0], j.args[2]), within: slices.Concat(found...)}
	if len(j.args) > escapeArg && !j.args[escapeArg].IsNull() {
		s.escape = j.escape(j.args, escapeArg)
	}
	s.visit(root, "$", len(found) == 0)
	switch {
	case len(s.paths) == 0:
		return value.Null
	case len(s.paths) == 1 || !all:
		return j.result(s.paths[0], loose)
	default:
		return j.result(array(s.paths...), loose)
	}
}

// A jsonSearch collects the paths of the strings that match a LIKE pattern.
type jsonSearch struct {
	pattern, escape string
	style           value.Style
	within          []*node
	paths           []*node
}

func (s *jsonSearch) visit(n *node, at string, inside bool) {
	inside = inside || slices.Contains(s.within, n)
	if inside && n.isScalar() && matchLike(text{unquote(n.raw), s.style}, s.pattern, s.escape) {
		s.paths = append(s.paths, &node{raw: quoteJSON(at)})
	}
	for i, item := range n.items {
		if n.isObject() {
			s.visit(item, at+"."+unquote(item.key), inside)
		} else {
			s.visit(item, at+"["+strconv.Itoa(i)+"]", inside)
		}
	}
}
