package sqlite

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
)

// A definition is the CREATE statement of a table or view, split into parts
// that can be read and edited. That statement is all that SQLite stores about
// it.
type definition struct {
	schema, name string
	items        []ddl.Clause // the columns, then the constraints
	options      string       // what follows a table's items
	query        string       // of a view
	virtual      bool
	annotation   ddl.Annotation // on a view, in a comment after its name
}

// definition reads the definition of a table or view, or returns nil if there
// is none.
func (c *conn) definition(ctx context.Context, schema, name string) (*definition, error) {
	rows, err := c.inspector().Query(ctx, "SELECT name, sql, type FROM "+quote(schema)+
		".sqlite_schema WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE", name)
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	def := &definition{schema: schema, name: rows[0][0].Text()}
	statement := clause(rows[0][1].Text())
	def.virtual = statement.Token(1).Is("VIRTUAL")
	list := statement.FirstGroup()
	if rows[0][2].Text() == "view" {
		name, query := statement.After("VIEW"), statement.After("AS")
		def.annotation = annotationAfter(statement, name)
		if def.query = statement.Text[statement.Token(query).Offset:]; list >= query {
			return def, nil
		}
	}
	def.items, def.options = statement.Items(list), statement.Text[statement.Token(list+1).Offset:]
	return def, nil
}

func clause(text string) ddl.Clause { return ddl.ReadClause(text, scan.SQLite) }

func isConstraint(item ddl.Clause) bool {
	return slices.ContainsFunc([]string{"CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"}, item.Token(0).Is)
}

// column returns the position of a column's item, or -1.
func (d *definition) column(name string) int {
	return slices.IndexFunc(d.items, func(item ddl.Clause) bool {
		return !isConstraint(item) && strings.EqualFold(item.Name(0), name)
	})
}

func (d *definition) withoutRowID() bool { return clause(d.options).Has("WITHOUT", "ROWID") }

// bareTable returns the table without its columns and keys. Schema is the one
// that MySQL would say it is in, which for a temporary table is not SQLite's.
func (d *definition) bareTable(schema string) *dialect.Table {
	return &dialect.Table{
		Name:        tree.Name{Schema: schema, Name: d.name},
		SQL:         qualified(d.schema, d.name),
		View:        d.query != "",
		Temporary:   d.schema == tempSchema,
		Definition:  d.query,
		CheckOption: d.annotation.CheckOption,
	}
}

func (d *definition) list() string {
	return "(" + strings.Join(ddl.Map(d.items, func(item ddl.Clause) string { return item.Text }), ",") + ")"
}

// create returns the statement that makes the table or view.
func (d *definition) create() string {
	list := d.list()
	if d.query == "" {
		return "CREATE TABLE " + qualified(d.schema, d.name) + " " + list + " " + d.options
	}
	if d.items == nil {
		list = ""
	}
	return "CREATE VIEW " + qualified(d.schema, d.name) + comment(d.annotation) + list + " AS " + d.query
}

// comment returns an annotation as a comment with space around it.
func comment(annotation ddl.Annotation) string {
	if annotation == (ddl.Annotation{}) {
		return " "
	}
	return " /*" + annotation.String() + "*/ "
}

// annotationAfter returns the annotation in the comment that follows the ith
// token.
func annotationAfter(c ddl.Clause, i int) ddl.Annotation {
	name := c.Token(i)
	annotation, _ := ddl.ReadAnnotation(c.Text[name.Offset+len(name.Text) : c.Token(i+1).Offset])
	return annotation
}

// hasSequence reports whether the table has a row in sqlite_sequence.
func (d *definition) hasSequence() bool {
	return slices.ContainsFunc(d.items, func(item ddl.Clause) bool { return item.Has("PRIMARY", "KEY") && item.Mentions("AUTOINCREMENT") })
}

// dropPrimaryKey removes the primary key, be it a constraint or part of a column.
func (d *definition) dropPrimaryKey() {
	i := slices.IndexFunc(d.items, func(item ddl.Clause) bool { return item.Has("PRIMARY", "KEY") })
	if i < 0 {
		return
	}
	item := d.items[i]
	if isConstraint(item) {
		d.items = slices.Delete(d.items, i, i+1)
		return
	}
	from, to := item.After("PRIMARY")-1, item.After("PRIMARY", "KEY")
	if item.Token(to).Is("ASC") || item.Token(to).Is("DESC") {
		to++
	}
	if item.Token(to).Is("ON") && item.Token(to+1).Is("CONFLICT") {
		to += 3
	}
	if item.Token(to).Is("AUTOINCREMENT") {
		to++
	}
	d.items[i] = item.Replace(from, to, "")
}
