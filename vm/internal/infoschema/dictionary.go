package infoschema

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// The rest of this package builds MariaDB's rows, as a MariaDB server does. This file
// turns either into those of MySQL 8's data dictionary.

// A revision is how MySQL 8's form of a table differs from MariaDB's.
type revision struct {
	// dropped and added are lists of columns, in the format that [columns] reads.
	dropped, added string
	// edit, if set, changes a row.
	edit func(ctx context.Context, conn dialect.Tables, r record)
}

var revisions = map[string]revision{
	"COLUMNS":           {dropped: "IS_GENERATED", added: "#SRS_ID", edit: reviseColumn},
	"STATISTICS":        {dropped: "IGNORED", added: "IS_VISIBLE EXPRESSION", edit: reviseIndex},
	"TABLE_CONSTRAINTS": {added: "ENFORCED", edit: reviseConstraint},
	"SCHEMATA":          {dropped: "SCHEMA_COMMENT", added: "DEFAULT_ENCRYPTION", edit: reviseSchema},
	"TABLES": {dropped: "MAX_INDEX_LENGTH TEMPORARY", edit: func(_ context.Context, _ dialect.Tables, r record) {
		r["TABLE_COLLATION"] = revisedCollation(r["TABLE_COLLATION"])
	}},
	"CHARACTER_SETS": {edit: func(_ context.Context, _ dialect.Tables, r record) {
		if r["CHARACTER_SET_NAME"].Text() == charset.Text() {
			r["DEFAULT_COLLATE_NAME"] = value.String(value.MySQL8.Rules().Collation.String())
		}
	}},
	"VIEWS": {dropped: "ALGORITHM"},
}

// IsRevised reports whether MySQL 8 has other columns or values in a table than MariaDB.
func IsRevised(table string) bool {
	_, ok := revisions[strings.ToUpper(table)]
	return ok
}

// Revise returns the rows of a table of information_schema as MySQL 8 has them.
func Revise(ctx context.Context, conn dialect.Tables, table string, rows *tree.Inline) *tree.Inline {
	return revisions[strings.ToUpper(table)].apply(ctx, conn, rows)
}

// ReviseShowIndex is [Revise] for the result of SHOW INDEX.
func ReviseShowIndex(ctx context.Context, conn dialect.Tables, table tree.Name, rows *tree.Inline) *tree.Inline {
	return revision{dropped: "Ignored", added: "Visible Expression", edit: func(ctx context.Context, conn dialect.Tables, r record) {
		r["Visible"] = either(r["Ignored"].Text() == "YES", "NO", "YES")
		r["Column_name"], r["Expression"] = revisedPart(ctx, conn, table, r["Key_name"], r["Seq_in_index"], r["Column_name"])
	}}.apply(ctx, conn, rows)
}

// ReviseShowColumns is [Revise] for the result of SHOW COLUMNS FROM table.
func ReviseShowColumns(ctx context.Context, conn dialect.Tables, table tree.Name, rows *tree.Inline) *tree.Inline {
	return revision{edit: func(ctx context.Context, conn dialect.Tables, r record) {
		r["Collation"] = revisedCollation(r["Collation"])
		c := describedColumn(ctx, conn, table, r["Field"])
		_, isLiteral := c.Default.(*tree.Literal)
		r["Default"], r["Extra"] = revisedDefault(r["Default"], r["Extra"], c.Default != nil && !isLiteral)
		if r["Type"] = withoutWidth(r["Type"]); c.Type.Base == value.TypeJSON {
			r["Type"], r["Collation"] = value.String("json"), value.Null
		}
	}}.apply(ctx, conn, rows)
}

func (rev revision) apply(ctx context.Context, conn dialect.Tables, rows *tree.Inline) *tree.Inline {
	records := make([]record, len(rows.Rows))
	for i, row := range rows.Rows {
		records[i] = record{}
		for j, c := range rows.Columns {
			records[i][c.Name] = row[j]
		}
		if rev.edit != nil {
			rev.edit(ctx, conn, records[i])
		}
	}
	kept := slices.DeleteFunc(slices.Clone(rows.Columns), func(c value.Column) bool { return value.FindColumn(columns(rev.dropped), c.Name) >= 0 })
	return inline(rows.Alias, append(kept, columns(rev.added)...), slices.DeleteFunc(records, record.isHidden))
}

// describedColumn returns a column's description, or an empty one if it cannot be had.
func describedColumn(ctx context.Context, conn dialect.Tables, table tree.Name, name value.Value) dialect.Column {
	if t, err := conn.Table(ctx, table); err == nil && t.Column(name.Text()) >= 0 {
		return t.Columns[t.Column(name.Text())]
	}
	return dialect.Column{}
}

// describedKey returns a check or index of a table, or an empty key if that cannot be had.
func describedKey(ctx context.Context, conn dialect.Tables, table tree.Name, name value.Value, isCheck bool) tree.Key {
	lister, ok := conn.(dialect.KeyLister)
	t, err := conn.Table(ctx, table)
	if !ok || err != nil {
		return tree.Key{}
	}
	keys, _ := lister.OtherKeys(ctx, t)
	if i := slices.IndexFunc(keys, func(k tree.Key) bool { return k.Name == name.Text() && isCheck == (k.Kind == tree.Check) }); i >= 0 {
		return keys[i]
	}
	return tree.Key{}
}

// table returns the name of the table that a row is about.
func (r record) table() tree.Name {
	return tree.Name{Schema: r["TABLE_SCHEMA"].Text(), Name: r["TABLE_NAME"].Text()}
}

// isHidden reports whether a row is about a column that stands for the expression of an index.
func (r record) isHidden() bool {
	return strings.HasPrefix(r["COLUMN_NAME"].Text(), dialect.HiddenPrefix) || strings.HasPrefix(r["Field"].Text(), dialect.HiddenPrefix)
}

func reviseSchema(ctx context.Context, conn dialect.Tables, r record) {
	r["DEFAULT_ENCRYPTION"] = value.String("NO")
	if collator, ok := conn.(dialect.SchemaCollator); ok {
		collation, err := collator.SchemaCollation(ctx, r["SCHEMA_NAME"].Text())
		if collation = cmp.Or(collation, value.MySQL8.Rules().Collation); err == nil && collation.Is0900() {
			r["DEFAULT_CHARACTER_SET_NAME"], r["DEFAULT_COLLATION_NAME"] = charset, value.String(collation.String())
		}
	}
}

// revisedCollation returns MySQL 8's name for a collation of MariaDB that stands in for it.
func revisedCollation(name value.Value) value.Value {
	if c, err := value.ParseCollation(name.Text()); err == nil && c.Is0900() {
		return value.String(c.String())
	}
	return name
}

func reviseConstraint(ctx context.Context, conn dialect.Tables, r record) {
	unenforced := r["CONSTRAINT_TYPE"].Text() == "CHECK" && describedKey(ctx, conn, r.table(), r["CONSTRAINT_NAME"], true).Unenforced
	r["ENFORCED"] = either(unenforced, "NO", "YES")
}

func reviseIndex(ctx context.Context, conn dialect.Tables, r record) {
	r["IS_VISIBLE"] = either(r["IGNORED"].Text() == "YES", "NO", "YES")
	r["COLUMN_NAME"], r["EXPRESSION"] = revisedPart(ctx, conn, r.table(), r["INDEX_NAME"], r["SEQ_IN_INDEX"], r["COLUMN_NAME"])
}

// revisedPart returns the column and the expression of a part of an index. One of them is NULL.
func revisedPart(ctx context.Context, conn dialect.Tables, table tree.Name, index, position, column value.Value) (value.Value, value.Value) {
	if !column.IsNull() && !strings.HasPrefix(column.Text(), dialect.HiddenPrefix) {
		return column, value.Null
	}
	parts := describedKey(ctx, conn, table, index, false).Parts
	if i := int(position.Int64()) - 1; 0 <= i && i < len(parts) && parts[i].Source != "" {
		return value.Null, value.String(parts[i].Source[1 : len(parts[i].Source)-1])
	}
	return column, value.Null
}

// literalDefault matches the defaults that are constants and have no quotes around them.
var literalDefault = regexp.MustCompile(`^(-?[\d.]+(e[-+]?\d+)?|[bx]'\w*')$`)

func reviseColumn(ctx context.Context, conn dialect.Tables, r record) {
	text, computed := r["COLUMN_DEFAULT"].Text(), false
	switch {
	case text == "NULL":
		r["COLUMN_DEFAULT"] = value.Null
	case len(text) >= len("''") && text[0] == '\'' && strings.HasSuffix(text, "'"):
		r["COLUMN_DEFAULT"] = value.String(strings.ReplaceAll(text[1:len(text)-1], "''", "'"))
	default:
		computed = !literalDefault.MatchString(text)
	}
	r["COLUMN_DEFAULT"], r["EXTRA"] = revisedDefault(r["COLUMN_DEFAULT"], r["EXTRA"], computed)
	if r["COLUMN_TYPE"] = withoutWidth(r["COLUMN_TYPE"]); r["GENERATION_EXPRESSION"].IsNull() {
		r["GENERATION_EXPRESSION"] = empty
	}
	r["COLLATION_NAME"] = revisedCollation(r["COLLATION_NAME"])
	base := r["DATA_TYPE"].Text()
	if base == "longtext" && r["COLLATION_NAME"].Text() == value.Exact.String() { // which is how a MariaDB server shows JSON
		base = describedColumn(ctx, conn, r.table(), r["COLUMN_NAME"]).Type.Base.String()
	}
	if base == "json" {
		r["DATA_TYPE"], r["COLUMN_TYPE"] = value.String(base), value.String(base)
		for _, name := range [...]string{"CHARACTER_MAXIMUM_LENGTH", "CHARACTER_OCTET_LENGTH", "CHARACTER_SET_NAME", "COLLATION_NAME"} {
			r[name] = value.Null
		}
	}
}

var nowSpellings = strings.NewReplacer("current_timestamp()", "CURRENT_TIMESTAMP", "current_timestamp(", "CURRENT_TIMESTAMP(")

// revisedDefault returns a column's default, which has no quotes, and its EXTRA.
func revisedDefault(def, extra value.Value, computed bool) (value.Value, value.Value) {
	attributes := nowSpellings.Replace(strings.ReplaceAll(extra.Text(), ",", ""))
	if computed {
		def, attributes = value.String(nowSpellings.Replace(def.Text())), strings.TrimSpace("DEFAULT_GENERATED "+attributes)
	}
	return def, value.String(attributes)
}

// withoutWidth respells an integer type as MySQL 8 lists it.
func withoutWidth(spelling value.Value) value.Value {
	t, err := value.ParseType(spelling.Text())
	if listed := value.MySQL8.Rules().Listed(t); err == nil && (listed != t || t.Base == value.TypeYear) {
		return value.String(listed.String())
	}
	return spelling
}
