package builtin

// The JSON functions of Oracle's MySQL, whose results have the attribute [value.Document].
// Those that MariaDB has too are variants of its functions.

import (
	"maps"
	"slices"
	"strings"
	"weak"

	"github.com/sproc/sproc/internal/document"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// AsDocuments ends the name of each variant.
const AsDocuments = ":document"

// TakesDocuments reports whether name is that of one of the functions in this file.
func TakesDocuments(name string) bool {
	return strings.HasSuffix(name, AsDocuments) || isAmong(name, documentFuncs)
}

// LosesTruth reports whether e gives an integer even if it passes on the value of a
// predicate. Oracle's MySQL makes true or false only of the predicate itself.
func LosesTruth(e tree.Expr) bool {
	switch n := e.(type) {
	case *tree.Call:
		return IsChoice(n.Name) && n.Name != "nullif"
	case *tree.Case, *tree.Subquery, *tree.Aggregate, *tree.Column:
		return true
	default:
		return false
	}
}

var isDocument = always(value.DocumentType)

var documentVariants = asVariants(
	documentRow("json_extract", 2, Variadic, isDocument, (*documentCall).extract),
	documentRow("json_unquote", 1, 1, always(exactString), (*documentCall).unquote),
	documentRow("json_quote", 1, 1, always(exactString), (*documentCall).quote),
	documentRow("json_detailed", 1, 1, always(exactString), func(d *documentCall) value.Value {
		d.name = "json_pretty" // which is MySQL's only name for it
		return d.pretty()
	}),
	documentRow("json_valid", 1, 1, isBool, (*documentCall).valid),
	documentRow("json_type", 1, 1, always(exactString), func(d *documentCall) value.Value { return exactText(d.document(0).Kind.String()) }),
	documentRow("json_depth", 1, 1, isInt, func(d *documentCall) value.Value { return integer(d.document(0).Depth()) }),
	documentRow("json_length", 1, 2, isInt, (*documentCall).length),
	documentRow("json_keys", 1, 2, isDocument, (*documentCall).keys),
	documentRow("json_contains", 2, 3, isBool, (*documentCall).contains),
	documentRow("json_contains_path", 3, Variadic, isBool, (*documentCall).containsPath),
	documentRow("json_overlaps", 2, 2, isBool, func(d *documentCall) value.Value { return value.Bool(d.document(0).Overlaps(*d.document(1))) }),
	documentRow("json_search", 3, Variadic, isDocument, (*documentCall).search),
	documentRow("json_value", 2, 2, always(DefaultReturning), (*documentCall).value),

	documentRow("json_array", 0, Variadic, isDocument, (*documentCall).array),
	documentRow("json_object", 0, Variadic, isDocument, (*documentCall).object),
	documentRow("json_set", 3, Variadic, isDocument, editing(document.Node.Set)),
	documentRow("json_insert", 3, Variadic, isDocument, editing(document.Node.Insert)),
	documentRow("json_replace", 3, Variadic, isDocument, editing(document.Node.Replace)),
	documentRow("json_array_append", 3, Variadic, isDocument, editing(document.Node.Append)),
	documentRow("json_array_insert", 3, Variadic, isDocument, editing(document.Node.InsertElement)),
	documentRow("json_remove", 2, Variadic, isDocument, (*documentCall).remove),
	documentRow("json_merge_preserve", 2, Variadic, isDocument, (*documentCall).merge),
	documentRow("json_merge_patch", 2, Variadic, isDocument, (*documentCall).patch),
)

func asVariants(funcs ...Func) []variant {
	list := make([]variant, len(funcs))
	for i, f := range funcs {
		f.Name += AsDocuments
		list[i] = variant{Func: f, inForce: func(r *value.Rules) bool { return r.Documents }}
	}
	return list
}

// The names of the rows that serve an operator or a clause. SQL cannot call them by name.
const (
	// MemberOf is a MEMBER OF (b).
	MemberOf = "member.of"
	// AsDocument gives a value as it goes into a document, but NULL for NULL.
	AsDocument = "json.as"
	// MemberName gives a value as the name of a member, or fails as JSON_OBJECT would.
	MemberName = "json.name"
	// DocumentKey gives bytes that compare as its argument does beside a document.
	DocumentKey = "json.key"
	// KeyBesideTime is DocumentKey for a document that is compared with a date or time.
	KeyBesideTime = "json.key_beside_time"
	// SortKey gives bytes that sort as a document does.
	SortKey = "json.sort_key"
	// Keyed gives a document after its DocumentKey.
	Keyed = "json.keyed"
	// Unkeyed gives that document again.
	Unkeyed = "json.unkeyed"
)

// documentFuncs are the same under all rules.
var documentFuncs = []Func{
	documentRow("json_schema_valid", 2, 2, isBool, (*documentCall).schemaValid),
	documentRow("json_schema_validation_report", 2, 2, isDocument, (*documentCall).schemaReport),
	documentRow(JSONValue, jsonValueArgs, jsonValueArgs, returnedType, (*documentCall).value),
	documentRow(MemberOf, 2, 2, isBool, func(d *documentCall) value.Value { return value.Bool(d.given(0).Node().IsMemberOf(*d.document(1))) }),
	documentRow(AsDocument, 1, 1, isDocument, func(d *documentCall) value.Value { return d.result(d.given(0).Node()) }),
	documentRow(MemberName, 1, 1, always(exactString), func(d *documentCall) value.Value { return exactText(d.memberName(0)) }),
	documentRow(DocumentKey, 1, 1, isBytes, func(d *documentCall) value.Value { return value.Bytes(d.given(0).Node().AppendKey(nil)) }),
	documentRow(KeyBesideTime, 1, 1, isBytes, func(d *documentCall) value.Value {
		d.fail(value.CheckBesideTime(d.given(0)))
		return value.Bytes(d.given(0).Node().AppendKey(nil))
	}),
	documentRow(SortKey, 1, 1, isBytes, func(d *documentCall) value.Value { return value.Bytes(d.given(0).Node().AppendSortKey(nil)) }),
	documentRow(Keyed, 1, 1, isBytes, func(d *documentCall) value.Value {
		return value.Bytes(append(append(d.given(0).Node().AppendKey(nil), 0), d.args[0].Text()...))
	}),
	documentRow(Unkeyed, 1, 1, isDocument, func(d *documentCall) value.Value {
		keyed := d.given(0).Text() // the text of a document has no NUL
		return value.Coerce(value.String(keyed[strings.LastIndexByte(keyed, 0)+1:]), value.DocumentType)
	}),
}

func exactText(s string) value.Value { return value.Coerce(value.String(s), exactString) }

// A documentCall reads its arguments in order, as MySQL does. The first that is
// NULL or wrong decides the result, and the function goes on harmlessly.
type documentCall struct {
	*Context
	name string
	args []value.Value
}

func documentRow(name string, minArgs, maxArgs int, result typer, f func(*documentCall) value.Value) Func {
	written := strings.Replace(name, ".", "_", 1)
	return row(name, minArgs, maxArgs, result, func(c *Context, a []value.Value) value.Value { return f(&documentCall{c, written, a}) }).nullAware()
}

// given returns argument i, and makes the result NULL if that is.
func (d *documentCall) given(i int) value.Value {
	if d.args[i].IsNull() {
		d.fail(errNoResult)
	}
	return d.args[i]
}

// A parsedDocument is the last large one that a function has read. A loop over an array
// reads the same for each element.
type parsedDocument struct {
	source value.Value
	root   document.Node
}

// document returns argument i, parsed. Nothing may change it.
func (d *documentCall) document(i int) *document.Node {
	const worthKeeping = 256
	v := d.given(i)
	if last := d.parsed.Value(); last != nil && last.source == v {
		return &last.root
	}
	parsed := &parsedDocument{source: v}
	if d.err != nil {
		return &parsed.root
	}
	root, err := value.ParseNode(v, d.name, i+1)
	if d.fail(err); err == nil {
		if parsed.root = root; len(v.Held()) >= worthKeeping {
			d.parsed = weak.Make(parsed)
		}
	}
	return &parsed.root
}

func (d *documentCall) path(i int) document.Path {
	p, err := document.ParsePath(d.given(i).Text())
	d.fail(err)
	return p
}

// exactPath is path for a function that takes no wildcards.
func (d *documentCall) exactPath(i int) document.Path {
	p := d.path(i)
	if p.IsWild() {
		d.fail(sqlerr.WildJSONPath.New())
	}
	return p
}

// only returns the one value that was found, and makes the result NULL if there is none.
func (d *documentCall) only(found []*document.Node) document.Node {
	if len(found) == 0 {
		d.fail(errNoResult)
		return document.Node{}
	}
	return *found[0]
}

func (d *documentCall) result(n document.Node) value.Value { return d.check(value.FromNode(n)) }

// extracted returns what the paths after the document select.
func (d *documentCall) extracted() document.Node {
	root, several := d.document(0), len(d.args) > 2
	var found []*document.Node
	for i := 1; i < len(d.args); i++ {
		p := d.path(i)
		found, several = append(found, p.Find(root)...), several || p.IsWild()
	}
	if several && len(found) > 0 {
		return arrayOfAll(found)
	}
	return d.only(found)
}

func arrayOfAll(found []*document.Node) document.Node {
	items := make([]document.Node, len(found))
	for i, n := range found {
		items[i] = *n
	}
	return document.ArrayOf(items...)
}

func (d *documentCall) extract() value.Value { return d.result(d.extracted()) }

func (d *documentCall) length() value.Value {
	if len(d.args) == 1 {
		return integer(d.document(0).Length())
	}
	return integer(d.extracted().Length())
}

// target returns what the optional path at i selects in root.
func (d *documentCall) target(root *document.Node, i int) document.Node {
	if i == len(d.args) {
		return *root
	}
	return d.only(d.exactPath(i).Find(root))
}

func (d *documentCall) keys() value.Value {
	n := d.target(d.document(0), 1)
	if n.Kind != document.Object {
		return value.Null
	}
	names := make([]document.Node, len(n.Items))
	for i, member := range n.Items {
		names[i] = document.Text(member.Name)
	}
	return d.result(document.ArrayOf(names...))
}

func (d *documentCall) contains() value.Value {
	root, wanted := d.document(0), d.document(1)
	return value.Bool(d.target(root, 2).Contains(*wanted))
}

// wantsAll reads the second argument, which is 'one' or 'all'.
func (d *documentCall) wantsAll() bool {
	word := strings.ToLower(d.given(1).Text())
	if word != "one" && word != "all" {
		d.fail(sqlerr.NeitherOneNorAll.New(d.name))
	}
	return word == "all"
}

func (d *documentCall) containsPath() value.Value {
	root, all := d.document(0), d.wantsAll()
	for i := 2; i < len(d.args); i++ {
		if found := len(d.path(i).Find(root)) > 0; found != all {
			return value.Bool(found)
		}
	}
	return value.Bool(all)
}

func (d *documentCall) search() value.Value {
	const escapeArg, firstPath = 3, 4
	root, all, escape := d.document(0), d.wantsAll(), `\`
	if len(d.args) > escapeArg && !d.args[escapeArg].IsNull() {
		escape = d.escape(d.args, escapeArg)
	}
	var parts []*document.Node
	for i := firstPath; i < len(d.args); i++ {
		parts = append(parts, d.path(i).Find(root)...)
	}
	if len(d.args) <= firstPath {
		parts = append(parts, root)
	}
	pattern := d.given(2)
	style := value.StyleOf(pattern)
	var found []*document.Node
	for _, path := range document.Search(root, parts, func(s string) bool { return matchLike(text{s, style}, pattern.Text(), escape) }) {
		found = append(found, new(document.Text(path)))
	}
	if all && len(found) > 1 {
		return d.result(arrayOfAll(found))
	}
	return d.result(d.only(found))
}

func (d *documentCall) valid() value.Value {
	_, err := value.ParseNode(d.given(0), d.name, 1)
	if sqlerr.DocumentTooDeep.Is(err) {
		d.fail(err)
	}
	return value.Bool(err == nil)
}

// plainText returns the one argument, which must be text.
func (d *documentCall) plainText() string {
	switch v := d.given(0); {
	case v.Kind() == value.KindBytes:
		d.fail(sqlerr.BinaryJSON.New())
	case v.Kind() != value.KindString || v.IsJSON():
		d.fail(sqlerr.WrongArgumentType.New(1, d.name))
	}
	return d.args[0].Text()
}

func (d *documentCall) quote() value.Value {
	s := d.plainText()
	if !d.fits(d.name, int64(quotedSize(s))) {
		return value.Null
	}
	return exactText(document.Quote(s))
}

func (d *documentCall) unquote() value.Value {
	if !d.args[0].IsJSON() {
		if s := d.plainText(); len(s) < len(`""`) || s[0] != '"' || s[len(s)-1] != '"' {
			return exactText(s)
		}
	}
	return exactText(d.unquoted(*d.document(0)))
}

// unquoted returns the text of a value, without the quotes of a string.
func (c *Context) unquoted(n document.Node) string {
	if n.Kind.IsScalar() && n.Kind != document.Null {
		return n.Text
	}
	return c.check(value.FromNode(n)).Text()
}

func (d *documentCall) pretty() value.Value {
	s, err := d.document(0).Pretty(value.MaxSize)
	return d.check(exactText(s), value.DocumentError(err))
}

func (d *documentCall) array() value.Value {
	items := make([]document.Node, len(d.args))
	for i, v := range d.args {
		items[i] = v.Node()
	}
	return d.result(document.ArrayOf(items...))
}

func (d *documentCall) memberName(i int) string {
	switch d.args[i].Kind() {
	case value.KindNull:
		d.fail(sqlerr.NullJSONName.New())
	case value.KindBytes:
		d.fail(sqlerr.BinaryJSON.New())
	}
	return d.args[i].Text()
}

func (d *documentCall) object() value.Value {
	if len(d.args)%2 != 0 {
		return d.fail(sqlerr.BuiltinArgumentCount.New(d.name))
	}
	members := make([]document.Node, len(d.args)/2)
	for i := range members {
		members[i] = d.args[2*i+1].Node().Named(d.memberName(2 * i))
	}
	return d.result(document.ObjectOf(members...))
}

// editing returns a function of a document and pairs of a path and a value.
func editing(apply func(document.Node, document.Path, document.Node) document.Node) func(*documentCall) value.Value {
	return func(d *documentCall) value.Value {
		if len(d.args)%2 == 0 {
			return d.fail(sqlerr.BuiltinArgumentCount.New(d.name))
		}
		root := *d.document(0)
		for i := 1; i < len(d.args); i += 2 {
			p := d.exactPath(i)
			if d.name == "json_array_insert" && (len(p) == 0 || p[len(p)-1].Kind != document.Cell) {
				d.fail(sqlerr.NotJSONCell.New())
			}
			if d.err != nil {
				return value.Null
			}
			root = apply(root, p, d.args[i+1].Node())
		}
		return d.result(root)
	}
}

func (d *documentCall) remove() value.Value {
	root := *d.document(0)
	for i := 1; i < len(d.args); i++ {
		p := d.exactPath(i)
		if len(p) == 0 || d.err != nil {
			return d.fail(sqlerr.VacuousJSONPath.New())
		}
		root = root.Remove(p)
	}
	return d.result(root)
}

func (d *documentCall) merge() value.Value {
	root := *d.document(0)
	for i := 1; i < len(d.args); i++ {
		root = root.Merge(*d.document(i))
	}
	return d.result(root)
}

// patch lets a patch that is not an object replace even NULL.
func (d *documentCall) patch() value.Value {
	var root document.Node
	known := true
	for i, v := range d.args {
		if v.IsNull() {
			known = false
		} else if patch := *d.document(i); i == 0 || patch.Kind != document.Object {
			root, known = patch, true
		} else {
			root = root.Patch(patch)
		}
	}
	if !known {
		return value.Null
	}
	return d.result(root)
}

// A ContainerPart is an element or a member: the text before its value, and the
// position of the argument that is the value.
type ContainerPart struct {
	Label string
	Arg   int
}

// Container returns the brackets and the parts of a call of JSON_ARRAY or JSON_OBJECT, for
// those who print SQL. It reports false unless literal has a valid name for each member.
func Container(function string, args int, literal func(i int) (value.Value, bool)) (brackets string, parts []ContainerPart, ok bool) {
	if PlainName(function) == "json_array" {
		for i := range args {
			parts = append(parts, ContainerPart{Arg: i})
		}
		return "[]", parts, true
	}
	positions := map[string]int{}
	for i := 0; i < args; i += 2 {
		name, ok := literal(i)
		if !ok || name.Kind() != value.KindString || i+1 == args {
			return "{}", nil, false
		}
		positions[name.Text()] = i + 1
	}
	for _, name := range slices.SortedFunc(maps.Keys(positions), document.CompareNames) {
		parts = append(parts, ContainerPart{document.Quote(name) + ": ", positions[name]})
	}
	return "{}", parts, true
}
