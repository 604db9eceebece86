package postgres

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// tableKinds are the relations that a query can read rows from.
const tableKinds = "relkind IN ('r', 'p', 'v', 'm', 'f')"

func (c *conn) Table(ctx context.Context, name tree.Name) (*dialect.Table, error) {
	return c.catalog.Table(ctx, name)
}

func (c *conn) TableNames(ctx context.Context, schema string) ([]string, error) {
	schema, err := c.findSchema(ctx, schema)
	if err != nil {
		return nil, err
	}
	return c.names(ctx, `SELECT `+relationName+` FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
		WHERE nspname = $1 AND NOT relispartition AND `+tableKinds+" ORDER BY relname", storedName(schema))
}

func (c *conn) SchemaNames(ctx context.Context) ([]string, error) {
	return c.names(ctx, "SELECT "+schemaName+" FROM pg_namespace n WHERE nspname !~ '^pg_' AND nspname <> 'information_schema' ORDER BY nspname")
}

func (c *conn) names(ctx context.Context, query string, args ...string) ([]string, error) {
	rows, err := c.inspector().Query(ctx, query, args...)
	return ddl.Map(rows, func(row []value.Value) string { return readName(row[0]) }), err
}

// tableVersion returns an expression whose value changes when a relation is
// replaced, or when its columns, indexes, query or [lockRights] change. It sums the
// transaction IDs of their rows in the system catalogs, which DDL rewrites.
func tableVersion(oid string, view bool) string {
	versions := func(from string) string { return "(SELECT sum(xmin::text::bigint) FROM " + from + " = " + oid + ")" }
	parts := []string{oid, versions("pg_attribute WHERE attnum > 0 AND attrelid"), versions("pg_index WHERE indrelid")}
	// What the user may read and lock is part of a description.
	parts = append(parts, "has_table_privilege("+oid+", 'SELECT')", lockRights(oid))
	if view {
		parts = append(parts, versions("pg_rewrite WHERE rulename = '_RETURN' AND ev_class"))
	}
	return "concat_ws(':', " + strings.Join(parts, ", ") + ")"
}

// regclass returns a constant for a relation, which the server resolves again
// if the relation is dropped.
func regclass(name string) string { return stringLiteral(name) + "::regclass" }

// stringLiteral quotes text whatever standard_conforming_strings says.
func stringLiteral(text string) string {
	if strings.Contains(text, `\`) {
		return "E" + wire.Quoted(strings.ReplaceAll(text, `\`, `\\`))
	}
	return wire.Quoted(text)
}

// IsCurrent implements [wire.Describer]. No other client can change a temporary table.
func (c *conn) IsCurrent(ctx context.Context, d *wire.Description) (bool, error) {
	if d.Temporary {
		return true, nil
	}
	err := c.Inspect(ctx, &dialect.Request{SQL: d.VersionQuery, Expect: d.Version})
	if err != nil && (errors.Is(err, dialect.ErrUnexpected) || sqlerr.AccessDenied.Is(err)) {
		c.statements.Purge()
		return false, nil
	}
	return err == nil, err
}

// findQuery returns the query for the table $2 of the schema $1, or of the search
// path if that is empty. $3 lists the kinds of persistence to consider.
func findQuery(match string) string {
	return `SELECT c.oid, ` + schemaName + `, ` + relationName + `, relkind, relpersistence = 't', ` + tableVersion("c.oid", true) + `,
		CASE WHEN relkind IN ('v', 'm') THEN pg_get_viewdef(c.oid) END, reloptions::text LIKE '%check_option%',
		CASE WHEN relkind = 'v' AND pg_get_userbyid(relowner) = current_user THEN obj_description(c.oid, 'pg_class') END
		FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
		WHERE ` + match + ` AND ` + tableKinds + ` AND strpos($3, relpersistence::text) > 0 AND (n.oid = pg_my_temp_schema() OR
			CASE WHEN $1::name = '' THEN nspname = ANY (current_schemas(true)) ELSE lower(nspname) = lower($1::name) END)
		ORDER BY 5 DESC, nspname = $1::name DESC, relname = $2::name DESC, array_position(current_schemas(true), nspname)
		LIMIT 1`
}

// findQueries are tried in order. The first can use an index, and the second
// finds a name in any case.
var findQueries = []string{findQuery("relname IN ($2::name, lower($2::name)::name)"), findQuery("lower(relname) = lower($2::name)")}

// The kinds of persistence.
const (
	temporary = "t"
	permanent = "pu"
)

// find returns a table without its columns and keys, or nil.
func (c *conn) find(ctx context.Context, name tree.Name, persistence string) (d *wire.Description, oid value.Value, err error) {
	if len(name.Schema) > maxName { // it may have been cut
		if name.Schema, err = c.findSchema(ctx, name.Schema); sqlerr.UnknownDatabase.Is(err) {
			return nil, oid, nil
		} else if err != nil {
			return nil, oid, err
		}
	}
	row, err := seek(name.Name, 2, func(stored string) (rows [][]value.Value, err error) {
		for i := 0; i < len(findQueries) && len(rows) == 0 && err == nil; i++ {
			rows, err = c.inspector().Query(ctx, findQueries[i], storedName(name.Schema), stored, persistence)
		}
		return rows, err
	})
	if row == nil {
		return nil, oid, err
	}
	t := bareTable(tree.Name{Schema: readName(row[1]), Name: readName(row[2])}, row[4].Int64() == 1)
	if t.Temporary {
		t.Name.Schema = cmp.Or(name.Schema, c.schema)
	}
	switch row[3].Text() {
	case "r":
		t.RowID = &dialect.Column{Name: "ctid", SQL: "ctid", Type: value.StringType, BackendType: "tid", Special: true, NotNull: true}
	case "v", "m":
		t.View, t.Definition, t.CheckOption = true, strings.Trim(row[6].Text(), " ;"), row[7].Int64() == 1
		// Only its owner reads a view's tables with the rights that the view has.
		if source, suspended, _ := readViewComment(wire.Text(row[8])); source != nil && suspended == "" {
			if t.Source = source; source.Limited && !callsFormerHelpers(t.Definition) {
				t.Limited = source
			}
		}
	}
	return &wire.Description{Table: t, VersionQuery: "SELECT " + tableVersion(regclass(t.SQL)+"::oid", t.View), Version: row[5].Text()}, row[0], nil
}

// bareTable returns a table that has only its name.
func bareTable(name tree.Name, temporary bool) *dialect.Table {
	t := &dialect.Table{Name: name, Temporary: temporary}
	t.SQL = schemaSQL(t) + "." + quote(name.Name)
	return t
}

// schemaSQL returns the quoted schema that holds a table and its indexes.
func schemaSQL(t *dialect.Table) string {
	if t.Temporary {
		return "pg_temp"
	}
	return quote(t.Name.Schema)
}

// Describe implements [wire.Describer]. It reads the version first, so that a
// change while it reads the rest fails the next check.
func (c *conn) Describe(ctx context.Context, name tree.Name) (*wire.Description, error) {
	if name.Schema == "" && c.away {
		if name.Schema = c.schema; name.Schema == "" {
			return nil, sqlerr.NoDatabase.New()
		}
	}
	d, oid, err := c.find(ctx, name, temporary+permanent)
	if err != nil {
		return nil, err
	}
	if d == nil {
		return nil, sqlerr.NoSuchTable.New(tree.Name{Schema: cmp.Or(name.Schema, c.schema), Name: name.Name})
	}
	return d, c.describeParts(ctx, d.Table, oid)
}

const (
	columnsQuery = `WITH RECURSIVE base(attnum, oid, modifier, not_null) AS (
			SELECT attnum, atttypid, atttypmod, attnotnull FROM pg_attribute
			WHERE attrelid = $1::oid AND attnum > 0 AND NOT attisdropped
			UNION ALL
			SELECT attnum, typbasetype, typtypmod, not_null OR typnotnull FROM base JOIN pg_type USING (oid) WHERE typtype = 'd')
		SELECT a.attnum, attname, t.oid, modifier, format_type(t.oid, modifier), not_null, attgenerated <> '',
			pg_get_expr(adbin, adrelid), col_description(attrelid, a.attnum),
			pg_get_serial_sequence(attrelid::regclass::text, attname),
			(SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid),
			CASE WHEN collname <> 'default' THEN nspname END, collname, NOT collisdeterministic OR typname = 'citext',
			NOT has_column_privilege(attrelid, a.attnum, 'SELECT') OR row_security_active(attrelid) AND NOT EXISTS (
				SELECT FROM pg_policy, unnest(polroles) AS grantee WHERE polrelid = attrelid AND polcmd IN ('r', '*')
					AND CASE grantee WHEN 0 THEN true ELSE pg_has_role(grantee, 'USAGE') END)
		FROM base JOIN pg_type t ON t.oid = base.oid AND typtype <> 'd'
			JOIN pg_attribute a ON attrelid = $1::oid AND a.attnum = base.attnum
			LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = a.attnum
			LEFT JOIN pg_collation k ON k.oid = attcollation
			LEFT JOIN pg_namespace n ON n.oid = collnamespace
		ORDER BY 1`
)

var keysQuery = `SELECT ` + relationName + `, indisprimary, indisunique, array_to_string(indkey[0:indnkeyatts - 1], ' '),
		CASE WHEN indexprs IS NOT NULL THEN ` + indexBody + ` END, CASE WHEN indexprs IS NOT NULL THEN obj_description(c.oid, 'pg_class') END
	FROM pg_index JOIN pg_class c ON c.oid = indexrelid
	WHERE indrelid = $1::oid AND indisvalid AND (indexprs IS NULL OR indisunique) AND indpred IS NULL ORDER BY indexprs IS NOT NULL, c.oid`

// indexBody is what follows the table in the definition of the index c.
const indexBody = "substring(pg_get_indexdef(c.oid) FROM ' (USING .*)$')"

func (c *conn) describeParts(ctx context.Context, t *dialect.Table, oid value.Value) error {
	var columns, keys, foreignKeys, locking wire.Rows
	args := []value.Value{oid}
	_, err := c.runAll(ctx, []*dialect.Request{
		{SQL: columnsQuery, Args: args, Rows: &columns, Guard: true},
		{SQL: keysQuery, Args: args, Rows: &keys, Guard: true},
		{SQL: foreignKeysQuery, Args: args, Rows: &foreignKeys, Guard: true},
		{SQL: lockingQuery, Args: args, Rows: &locking, Guard: true},
	})
	if err != nil {
		return err
	}
	readLocking(t, locking.Values)
	slices.SortStableFunc(columns.Values, func(a, b []value.Value) int { return cmp.Compare(position(a), position(b)) })
	byNumber := map[string]int{}
	for i, row := range columns.Values {
		byNumber[row[0].Text()] = i
		t.Columns = append(t.Columns, readColumn(row, t.View))
	}
	for _, row := range keys.Values {
		if !row[4].IsNull() {
			annotation, _ := ddl.CutAnnotation(wire.Text(row[5]))
			ddl.AddUniqueIndex(t, readKeyName(row[0]), ddl.ReadClause(withEscapedStrings(row[4].Text()), scan.Postgres), annotation)
			continue
		}
		key := dialect.Key{Name: readKeyName(row[0]), Primary: row[1].Int64() == 1, Unique: row[2].Int64() == 1}
		if key.Primary {
			key.Name = ddl.Primary
		}
		for number := range strings.FieldsSeq(row[3].Text()) {
			key.Columns = append(key.Columns, byNumber[number])
		}
		t.Keys = append(t.Keys, key)
	}
	ddl.SortKeys(t.Keys)
	for _, row := range foreignKeys.Values {
		if key, ok := readForeignKey(t, row); ok {
			t.ForeignKeys = append(t.ForeignKeys, key)
		}
	}
	return nil
}

// position returns where the column in a row of columnsQuery stands in MySQL's
// order. PostgreSQL cannot move a column, so an annotation may give its
// position.
func position(row []value.Value) int {
	annotation, _ := ddl.ReadAnnotation(wire.Text(row[8]))
	return cmp.Or(annotation.Position, int(row[0].Int64()))
}

// readColumn reads a row of columnsQuery.
func readColumn(row []value.Value, view bool) dialect.Column {
	c := dialect.Column{
		Name:        row[1].Text(),
		SQL:         quote(row[1].Text()),
		BackendType: row[4].Text(),
		NotNull:     row[5].Int64() == 1,
		Generated:   row[6].Int64() == 1,
		Sequence:    wire.Text(row[9]),
		Unreadable:  row[14].Int64() == 1,
	}
	c.Type, c.Special = typeOf(uint32(row[2].Int64()), int(row[3].Int64()))
	var members []string
	if json.Unmarshal([]byte(row[10].Text()), &members) == nil && members != nil {
		c.Type = value.Type{Base: value.TypeEnum}.WithMembers(members...)
	}
	if schema := wire.Text(row[11]); schema == "pg_catalog" {
		c.Collation = quote(row[12].Text())
	} else if schema != "" {
		c.Collation = quote(schema) + "." + quote(row[12].Text())
	}
	annotation, _ := ddl.ReadAnnotation(wire.Text(row[8]))
	c.Name = fullName(c.Name, annotation)
	if declared, err := value.ParseType(annotation.Type); err == nil && !view && backendType(declared) != c.BackendType {
		annotation.Type = "" // another client has changed the type
	}
	if declared := annotation.Apply(&c); c.Type.Kind() == value.KindString {
		if own := dialect.WhichCollation(c.Collation); own != value.DefaultCollation {
			c.Type.Collation = own
		} else if caseless := row[13].Int64() == 1; !caseless && (!declared || !view) {
			c.Type.Collation = value.Exact
		}
		c.FormerCollation = declared && !view && c.Type.Base != value.TypeJSON && (c.Collation == `"C"` || strings.Contains(c.Collation, `."`+formerCollation))
	}
	if c.Generated {
		c.Generation = spellCast(withEscapedStrings(wire.Text(row[7])), c.BackendType)
	}
	if c.AutoIncrement = c.Sequence != ""; !c.AutoIncrement && !c.Generated {
		c.Default = readDefault(wire.Text(row[7]), uint32(row[2].Int64()), c.Type)
	}
	return c
}

// temporalDefault matches a constant date or time, and the type that it is cast to.
var temporalDefault = regexp.MustCompile(`^'([^']*)'::(date|timestamp|time|interval)\b[\w() ]*$`)

// readDefault reads the default of a column whose type has an OID.
func readDefault(text string, oid uint32, t value.Type) tree.Expr {
	if m := temporalDefault.FindStringSubmatch(text); m != nil && t.Kind().IsTemporal() {
		// MySQL's reading of the text would take "-1 days" for a second. A value that
		// MySQL lacks is left to the server.
		if v, ok := parse([]byte(m[1]), oid); ok {
			return &tree.Literal{Value: value.Coerce(v, t)}
		}
		text = "CAST(" + wire.Quoted(m[1]) + " AS " + text[len(m[1])+len("''::"):] + ")"
	}
	scale := "(" + strconv.Itoa(t.Scale) + ")"
	return ddl.ReadDefault(withEscapedStrings(text), scan.Postgres, t,
		nowDefault(t.Scale), "now()", "CURRENT_TIMESTAMP", "LOCALTIMESTAMP", "CURRENT_TIMESTAMP"+scale, "LOCALTIMESTAMP"+scale)
}
