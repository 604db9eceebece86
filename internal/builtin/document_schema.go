package builtin

import (
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/sproc/sproc/internal/document"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// schemas holds the small ones by their texts. New fails only for a size below one.
var schemas, _ = lru.New[string, *document.Schema](64)

// violation returns how the second argument fails the schema in the first, or nil.
func (d *documentCall) violation() *document.Violation {
	const largestKept = 64 << 10
	text := d.given(0).Text()
	schema, ok := schemas.Get(text)
	if !ok || d.args[0].Kind() != value.KindString {
		source := d.document(0)
		if source.Kind != document.Object {
			d.fail(sqlerr.NotJSONObject.New(1, d.name))
			return nil
		}
		var err error
		if schema, err = document.CompileSchema(*source); err != nil {
			d.fail(err)
			return nil
		}
		if len(text) <= largestKept {
			schemas.Add(text, schema)
		}
	}
	return schema.Validate(*d.document(1))
}

func (d *documentCall) schemaValid() value.Value { return value.Bool(d.violation() == nil) }

func (d *documentCall) schemaReport() value.Value {
	v := d.violation()
	members := []document.Node{document.Bool(v == nil).Named("valid")}
	if v != nil {
		reason := "The JSON document location '" + v.Document + "' failed requirement '" + v.Keyword + "' at JSON Schema location '" + v.Schema + "'"
		members = append(members, document.Text(reason).Named("reason"), document.Text(v.Schema).Named("schema-location"),
			document.Text(v.Document).Named("document-location"), document.Text(v.Keyword).Named("schema-failed-keyword"))
	}
	return d.result(document.ObjectOf(members...))
}
