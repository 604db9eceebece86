package document

import (
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"net/url"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/santhosh-tekuri/jsonschema/v6/kind"

	"github.com/sproc/sproc/internal/sqlerr"
)

// A Schema is a JSON Schema of draft 4, which is the one that MySQL knows. It is safe
// for concurrent use.
type Schema struct{ compiled *jsonschema.Schema }

// wholeFormat marks a schema whose type is integer. To MySQL, 1.0 is not one.
var wholeFormat = &jsonschema.Format{Name: "whole", Validate: func(v any) error {
	if n, ok := v.(json.Number); ok && strings.ContainsAny(n.String(), ".e") {
		return errors.New("not an integer")
	}
	return nil
}}

// CompileSchema reads a schema, which must be an object. It loads nothing: a reference to
// anything outside the schema is error 1235, as it is in MySQL.
func CompileSchema(source Node) (*Schema, error) {
	const name = "sproc:schema"
	var r schemaReader
	kept := r.schema(source)
	if r.refersOutside {
		return nil, sqlerr.NotSupported.New("references in JSON Schema")
	}
	c := jsonschema.NewCompiler()
	c.DefaultDraft(jsonschema.Draft4)
	c.UseLoader(jsonschema.SchemeURLLoader{})
	c.RegisterFormat(wholeFormat)
	var s Schema
	err := c.AddResource(name, kept)
	if err == nil {
		s.compiled, err = c.Compile(name)
	}
	if err != nil {
		return nil, sqlerr.Caused(sqlerr.NotSupported.New("this JSON Schema: "+err.Error()), err)
	}
	return &s, nil
}

// SchemaKeywords returns a schema as JSON with only the keywords that count, for another
// validator of draft 4. Respell gives that one's spelling of each pattern.
func SchemaKeywords(source Node, respell func(pattern string) string) (string, error) {
	if _, err := CompileSchema(source); err != nil {
		return "", err
	}
	r := schemaReader{respell: respell}
	text, err := json.Marshal(r.schema(source))
	if r.escapes {
		err = sqlerr.NotSupported.New("an escape in a reference of this JSON Schema")
	}
	return string(text), err
}

// A schemaReader copies the keywords that MySQL heeds. That ignores those of later drafts,
// format, and any whose value is not of the right kind.
type schemaReader struct {
	refersOutside bool
	escapes       bool // a reference has some
	// respell, if set, gives the pattern to keep for each that is written.
	respell func(pattern string) string
}

func (r *schemaReader) pattern(written string) string {
	if r.respell == nil {
		return written
	}
	return r.respell(written)
}

func (r *schemaReader) schema(n Node) map[string]any {
	kept := map[string]any{}
	for _, member := range n.Items {
		if v := r.keyword(member); v != nil && n.Kind == Object {
			kept[member.Name] = v
		}
	}
	for exclusive, limit := range map[string]string{"exclusiveMinimum": "minimum", "exclusiveMaximum": "maximum"} {
		if kept[limit] == nil {
			delete(kept, exclusive)
		}
	}
	if types, _ := n.Member("type"); Text("integer").IsMemberOf(types) && !Text("number").IsMemberOf(types) {
		kept["format"] = wholeFormat.Name
	}
	return kept
}

// keyword returns the value of a keyword, or nil if it is to be ignored.
func (r *schemaReader) keyword(n Node) any {
	var valid bool
	switch n.Name {
	case "$ref":
		valid = n.Kind == String
		r.refersOutside = r.refersOutside || valid && !strings.HasPrefix(n.Text, "#")
		r.escapes = r.escapes || strings.ContainsAny(n.Text, "~%")
	case "type":
		valid = n.Kind == String || n.Kind == Array
	case "enum", "required":
		return distinct(n)
	case "minimum", "maximum":
		valid = n.Kind.IsNumber()
	case "multipleOf":
		valid = n.Kind.IsNumber() && Compare(n, Float(0)) > 0
	case "minLength", "maxLength", "minItems", "maxItems", "minProperties", "maxProperties":
		valid = n.Kind == Integer && n.Text[0] != '-'
	case "exclusiveMinimum", "exclusiveMaximum", "uniqueItems":
		valid = n.Kind == Boolean
	case "pattern":
		if valid = n.Kind == String && !isUnbalanced(n.Text); valid {
			return r.pattern(n.Text)
		}
	default:
		return r.subschemas(n)
	}
	if !valid {
		return nil
	}
	return n.plain()
}

// subschemas is keyword for those that hold other schemas.
func (r *schemaReader) subschemas(n Node) any {
	switch is := func(names ...string) bool { return slices.Contains(names, n.Name) }; {
	case n.Kind == Boolean && is("additionalProperties", "additionalItems"):
		return n.plain()
	case n.Kind == Object && is("additionalProperties", "additionalItems", "items", "not"):
		return r.schema(n)
	case n.Kind == Array && len(n.Items) > 0 && is("items", "allOf", "anyOf", "oneOf"):
		list := make([]any, len(n.Items))
		for i, item := range n.Items {
			list[i] = r.schema(item)
		}
		return list
	case n.Kind == Object && is("properties", "patternProperties", "dependencies", "definitions", "$defs"):
		named := map[string]any{}
		for _, member := range n.Items {
			if is("patternProperties") {
				member.Name = r.pattern(member.Name)
			}
			if named[member.Name] = r.schema(member); is("dependencies") && member.Kind == Array && len(member.Items) > 0 {
				named[member.Name] = distinct(member)
			}
		}
		return named
	default:
		return nil
	}
}

// distinct returns the different elements of an array, or nil if there are none.
func distinct(n Node) any {
	var list []any
	seen := map[string]bool{}
	for _, item := range n.Items {
		if key := string(item.AppendKey(nil)); !seen[key] && n.Kind == Array {
			list, seen[key] = append(list, item.plain()), true
		}
	}
	if list == nil {
		return nil
	}
	return list
}

// isUnbalanced reports whether a pattern is wrong in every dialect, and so is ignored. One
// that only Go cannot read makes the schema error 1235.
func isUnbalanced(pattern string) bool {
	_, err := syntax.Parse(pattern, syntax.Perl)
	e, ok := errors.AsType[*syntax.Error](err)
	return ok && (e.Code == syntax.ErrMissingParen || e.Code == syntax.ErrUnexpectedParen || e.Code == syntax.ErrMissingBracket)
}

// plain returns n as encoding/json would read it.
func (n Node) plain() any {
	switch {
	case n.Kind == Null:
		return nil
	case n.Kind == Boolean:
		return n.Text == "true"
	case n.Kind.IsNumber():
		return json.Number(n.Text)
	case n.Kind == Array:
		list := make([]any, len(n.Items))
		for i, item := range n.Items {
			list[i] = item.plain()
		}
		return list
	case n.Kind == Object:
		members := make(map[string]any, len(n.Items))
		for _, member := range n.Items {
			members[member.Name] = member.plain()
		}
		return members
	default:
		return n.Text
	}
}

// A Violation says where a document fails a schema. The locations are JSON pointers in the
// form of a URI's fragment.
type Violation struct {
	Schema, Document, Keyword string

	order []int // of the moment at which a reader of the document's text finds it
}

// Validate returns the first violation in the order of the document's text, or nil.
func (s *Schema) Validate(doc Node) *Violation {
	failure, failed := errors.AsType[*jsonschema.ValidationError](s.compiled.Validate(doc.plain()))
	if !failed {
		return nil
	}
	return new(firstViolation(failure, doc))
}

// closingKeywords are checked at the end of a value, in this order.
var closingKeywords = strings.Fields(`minLength maxLength pattern minimum maximum multipleOf required minProperties maxProperties
	dependencies minItems maxItems enum allOf anyOf oneOf not`)

func firstViolation(e *jsonschema.ValidationError, doc Node) Violation {
	switch e.ErrorKind.(type) {
	case *kind.Schema, *kind.Group, *kind.Reference:
		causes := make([]Violation, len(e.Causes))
		for i, cause := range e.Causes {
			causes[i] = firstViolation(cause, doc)
		}
		if len(causes) > 0 {
			return slices.MinFunc(causes, func(a, b Violation) int {
				return cmp.Or(slices.Compare(a.order, b.order), strings.Compare(a.Schema, b.Schema))
			})
		}
	}
	_, fragment, _ := strings.Cut(e.SchemaURL, "#")
	v := Violation{Schema: "#" + fragment, Document: "#", Keyword: keywordOf(e.ErrorKind)}
	for _, token := range e.InstanceLocation {
		doc = v.descend(doc, token)
	}
	switch k := e.ErrorKind.(type) {
	case *kind.AdditionalProperties:
		v.descend(doc, slices.MinFunc(k.Properties, CompareNames))
	case *kind.AdditionalItems:
		v.descend(doc, strconv.Itoa(len(doc.Items)-k.Count))
	case *kind.UniqueItems:
		v.descend(doc, strconv.Itoa(k.Duplicates[1]))
		v.order = append(v.order, math.MaxInt)
	}
	if rank := slices.Index(closingKeywords, v.Keyword); rank >= 0 {
		v.order = append(v.order, math.MaxInt, rank)
	}
	return v
}

func keywordOf(k jsonschema.ErrorKind) string {
	switch k.(type) {
	case *kind.Format:
		return "type"
	case *kind.Not:
		return "not"
	case *kind.Dependency:
		return "dependencies"
	case *kind.ExclusiveMinimum:
		return "minimum"
	case *kind.ExclusiveMaximum:
		return "maximum"
	}
	return append(k.KeywordPath(), "$ref")[0]
}

var pointerEscapes = strings.NewReplacer("~", "~0", "/", "~1")

// descend moves the violation to an item of n, and returns that.
func (v *Violation) descend(n Node, token string) Node {
	i, _ := strconv.Atoi(token) // that of an array is a position
	if n.Kind == Object {
		i, _ = n.search(token)
	}
	v.Document += "/" + strings.ReplaceAll(url.QueryEscape(pointerEscapes.Replace(token)), "+", "%20")
	v.order = append(v.order, i)
	return n.Items[i]
}
