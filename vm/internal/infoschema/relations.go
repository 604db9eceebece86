package infoschema

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A relation is one table of information_schema.
type relation struct {
	columns []value.Column
	// ofTable gives the rows about one table. It is nil for SCHEMATA.
	ofTable func(described) []record
	// detail, if set, reads the further details of a table that ofTable needs.
	detail func(context.Context, dialect.TableDetailer, *described) error
	// needsParents is set if ofTable needs the tables that the foreign keys refer to.
	needsParents bool
	// fixed, if set, gives rows that depend on no schema.
	fixed func() []record
}

var relations = map[string]relation{
	"CHARACTER_SETS": {columns: columns(`CHARACTER_SET_NAME DEFAULT_COLLATE_NAME DESCRIPTION #MAXLEN`), fixed: characterSetRecords},
	"SCHEMATA": {columns: columns(`CATALOG_NAME SCHEMA_NAME DEFAULT_CHARACTER_SET_NAME DEFAULT_COLLATION_NAME
		SQL_PATH SCHEMA_COMMENT`)},
	"TABLES": {columns: columns(`TABLE_CATALOG TABLE_SCHEMA TABLE_NAME TABLE_TYPE ENGINE #VERSION ROW_FORMAT #TABLE_ROWS
		#AVG_ROW_LENGTH #DATA_LENGTH #MAX_DATA_LENGTH #INDEX_LENGTH #DATA_FREE #AUTO_INCREMENT @CREATE_TIME
		@UPDATE_TIME @CHECK_TIME TABLE_COLLATION #CHECKSUM CREATE_OPTIONS TABLE_COMMENT`), ofTable: tableRecords, detail: readOptions},
	"COLUMNS": {columns: columns(`TABLE_CATALOG TABLE_SCHEMA TABLE_NAME COLUMN_NAME #ORDINAL_POSITION COLUMN_DEFAULT
		IS_NULLABLE DATA_TYPE #CHARACTER_MAXIMUM_LENGTH #CHARACTER_OCTET_LENGTH #NUMERIC_PRECISION #NUMERIC_SCALE
		#DATETIME_PRECISION CHARACTER_SET_NAME COLLATION_NAME COLUMN_TYPE COLUMN_KEY EXTRA PRIVILEGES
		COLUMN_COMMENT IS_GENERATED GENERATION_EXPRESSION`), ofTable: columnRecords, detail: readOtherKeys},
	"STATISTICS": {columns: columns(`TABLE_CATALOG TABLE_SCHEMA TABLE_NAME #NON_UNIQUE INDEX_SCHEMA INDEX_NAME #SEQ_IN_INDEX
		COLUMN_NAME COLLATION #CARDINALITY #SUB_PART PACKED NULLABLE INDEX_TYPE COMMENT INDEX_COMMENT
		IGNORED`), ofTable: indexRecords, detail: readOtherKeys},
	"KEY_COLUMN_USAGE": {columns: columns(`CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME TABLE_CATALOG TABLE_SCHEMA
		TABLE_NAME COLUMN_NAME #ORDINAL_POSITION #POSITION_IN_UNIQUE_CONSTRAINT REFERENCED_TABLE_SCHEMA
		REFERENCED_TABLE_NAME REFERENCED_COLUMN_NAME`), ofTable: keyColumnRecords, detail: readOtherKeys, needsParents: true},
	"TABLE_CONSTRAINTS": {columns: columns(`CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME TABLE_SCHEMA TABLE_NAME
		CONSTRAINT_TYPE`), ofTable: constraintRecords, detail: readOtherKeys},
	"REFERENTIAL_CONSTRAINTS": {columns: columns(`CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME UNIQUE_CONSTRAINT_CATALOG
		UNIQUE_CONSTRAINT_SCHEMA UNIQUE_CONSTRAINT_NAME MATCH_OPTION UPDATE_RULE DELETE_RULE TABLE_NAME
		REFERENCED_TABLE_NAME`), ofTable: referenceRecords, needsParents: true},
	"VIEWS": {columns: columns(`TABLE_CATALOG TABLE_SCHEMA TABLE_NAME VIEW_DEFINITION CHECK_OPTION IS_UPDATABLE DEFINER
		SECURITY_TYPE CHARACTER_SET_CLIENT COLLATION_CONNECTION ALGORITHM`), ofTable: viewRecords},
}

var (
	catalog   = value.String("def")
	charset   = value.String("utf8mb4")
	collation = value.String(value.GeneralCI.String())
	empty     = value.String("")
)

// bytesPerCharacter is the most that utf8mb4 needs.
const bytesPerCharacter = 4

// records returns the relation's rows about a table, with the names that all relations share.
func (r relation) records(ctx context.Context, conn dialect.Tables, name tree.Name) ([]record, error) {
	table, err := conn.Table(ctx, name)
	if sqlerr.InvalidView.Is(err) { // it is listed, with no columns
		table, err = &dialect.Table{Name: name, View: true}, nil
	}
	if err != nil {
		return nil, err
	}
	t, schema := described{Table: table}, cmp.Or(name.Schema, table.Name.Schema)
	if detailer, ok := conn.(dialect.TableDetailer); ok && r.detail != nil && !t.View {
		if err := r.detail(ctx, detailer, &t); err != nil && !sqlerr.AccessDenied.Is(err) {
			return nil, err
		}
	}
	if r.needsParents {
		if err := readParents(ctx, conn, &t); err != nil {
			return nil, err
		}
	}
	records := r.ofTable(t)
	for _, rec := range records {
		maps.Copy(rec, record{
			"TABLE_CATALOG": catalog, "CONSTRAINT_CATALOG": catalog, "TABLE_NAME": value.String(t.Name.Name),
			"TABLE_SCHEMA": value.String(schema), "INDEX_SCHEMA": value.String(schema), "CONSTRAINT_SCHEMA": value.String(schema),
		})
	}
	return records, nil
}

// A described table has the details that a relation has asked for.
type described struct {
	*dialect.Table
	nextKey   value.Value
	collation value.Collation
	otherKeys []tree.Key
	parents   map[tree.Name]*dialect.Table
}

func readOptions(ctx context.Context, d dialect.TableDetailer, t *described) (err error) {
	if t.collation, err = d.Collation(ctx, t.Table); err != nil {
		return err
	}
	i := slices.IndexFunc(t.Columns, func(c dialect.Column) bool { return c.AutoIncrement })
	if i < 0 {
		return nil
	}
	next, err := d.NextKey(ctx, t.Table, t.Columns[i])
	if err == nil {
		t.nextKey = value.Int(int64(next))
	}
	return err
}

func readOtherKeys(ctx context.Context, d dialect.TableDetailer, t *described) (err error) {
	t.otherKeys, err = d.OtherKeys(ctx, t.Table)
	return err
}

func number(n int) value.Value { return value.Int(int64(n)) }

func either(cond bool, yes, no string) value.Value {
	if cond {
		return value.String(yes)
	}
	return value.String(no)
}

func schemaRecords(ctx context.Context, conn dialect.Tables, schema string, mode value.Mode) (_ []record, err error) {
	var collation value.Collation
	if collator, ok := conn.(dialect.SchemaCollator); ok {
		collation, err = collator.SchemaCollation(ctx, schema)
	}
	return []record{{
		"CATALOG_NAME": catalog, "SCHEMA_NAME": value.String(schema), "SCHEMA_COMMENT": empty,
		"DEFAULT_CHARACTER_SET_NAME": charset, "DEFAULT_COLLATION_NAME": value.String(collation.InSchema(mode).String()),
	}}, err
}

func tableRecords(t described) []record {
	if t.View {
		return []record{{"TABLE_TYPE": value.String("VIEW"), "TABLE_COMMENT": value.String("VIEW")}}
	}
	return []record{{
		"TABLE_TYPE": value.String("BASE TABLE"), "ENGINE": value.String("InnoDB"), "VERSION": number(10),
		"ROW_FORMAT": value.String("Dynamic"), "TABLE_COLLATION": value.String(t.collation.String()), "CREATE_OPTIONS": empty, "TABLE_COMMENT": empty,
		"AUTO_INCREMENT": t.nextKey,
	}}
}

func viewRecords(t described) []record {
	if !t.View {
		return nil
	}
	return []record{{
		"VIEW_DEFINITION": value.String(t.Definition), "SECURITY_TYPE": value.String("INVOKER"),
		"CHARACTER_SET_CLIENT": charset, "COLLATION_CONNECTION": collation, "ALGORITHM": value.String("UNDEFINED"),
	}}
}

func columnRecords(t described) []record {
	records := make([]record, len(t.Columns))
	for i, c := range t.Columns {
		records[i] = typeRecord(c.Type)
		maps.Copy(records[i], record{
			"COLUMN_NAME": value.String(c.Name), "ORDINAL_POSITION": number(i + 1),
			"COLUMN_DEFAULT": defaultOf(c, true), "Default": defaultOf(c, false),
			"IS_NULLABLE": either(c.NotNull, "NO", "YES"), "COLUMN_KEY": value.String(keyOf(t, c)),
			"EXTRA": value.String(extraOf(c)), "PRIVILEGES": value.String("select,insert,update,references"),
			"COLUMN_COMMENT": empty, "IS_GENERATED": either(c.Generated, "ALWAYS", "NEVER"),
		})
	}
	return records
}

// The display widths that integers have unless they declare one: signed, then unsigned.
var widths = map[value.Base][2]int{
	value.TypeTinyInt: {4, 3}, value.TypeSmallInt: {6, 5}, value.TypeMediumInt: {9, 8},
	value.TypeInt: {11, 10}, value.TypeBigInt: {20, 20}, value.TypeYear: {4, 4},
}

// The bytes that the types without a declared length hold.
var capacities = map[value.Base]int64{
	value.TypeTinyText: 1<<8 - 1, value.TypeText: 1<<16 - 1, value.TypeMediumText: 1<<24 - 1, value.TypeLongText: 1<<32 - 1,
	value.TypeTinyBlob: 1<<8 - 1, value.TypeBlob: 1<<16 - 1, value.TypeMediumBlob: 1<<24 - 1, value.TypeLongBlob: 1<<32 - 1,
	value.TypeJSON: 1<<32 - 1,
}

func typeRecord(t value.Type) record {
	r := record{"DATA_TYPE": value.String(t.Base.String()), "COLUMN_TYPE": value.String(spell(t))}
	switch kind := t.Kind(); {
	case t.Base == value.TypeBit:
		r["NUMERIC_PRECISION"] = number(t.Length)
	case t.Base == value.TypeYear, kind == value.KindDate:
	case kind.IsTemporal():
		r["DATETIME_PRECISION"] = number(t.Scale)
	case kind == value.KindDouble && t.Length > 0:
		r["NUMERIC_PRECISION"], r["NUMERIC_SCALE"] = number(t.Length), number(t.Scale)
	case t.Base == value.TypeFloat:
		r["NUMERIC_PRECISION"] = number(12)
	case t.Base == value.TypeDouble:
		r["NUMERIC_PRECISION"] = number(22)
	case kind.IsNumber():
		r["NUMERIC_PRECISION"], r["NUMERIC_SCALE"] = number(t.Precision()), number(t.Scale)
	case kind.IsText():
		characters, octets := lengths(t)
		r["CHARACTER_MAXIMUM_LENGTH"], r["CHARACTER_OCTET_LENGTH"] = value.Int(characters), value.Int(octets)
	}
	if t.Kind() == value.KindString {
		r["CHARACTER_SET_NAME"], r["COLLATION_NAME"] = charset, value.String(t.Collation.String())
	}
	return r
}

// spell returns a type as COLUMN_TYPE shows it.
func spell(t value.Type) string {
	if w, ok := widths[t.Base]; ok && t.Length == 0 {
		t.Length = w[0]
		if t.Unsigned {
			t.Length = w[1]
		}
	}
	t.Collation = value.DefaultCollation
	return t.String()
}

// lengths returns the most characters and bytes that a string type holds.
func lengths(t value.Type) (characters, octets int64) {
	if size, ok := capacities[t.Base]; ok {
		return size, size
	}
	length := t.Length
	switch {
	case t.Base == value.TypeSet:
		length = len([]rune(strings.Join(t.Members(), ",")))
	case t.Base == value.TypeEnum:
		for _, member := range t.Members() {
			length = max(length, len([]rune(member)))
		}
	case length == value.AnyLength:
		return capacities[value.TypeLongText], capacities[value.TypeLongText]
	}
	if t.Kind() == value.KindBytes {
		return int64(length), int64(length)
	}
	return int64(length), int64(length) * bytesPerCharacter
}

// defaultOf shows a column's default, as SQL or as plain text.
func defaultOf(c dialect.Column, asSQL bool) value.Value {
	switch d := c.Default.(type) {
	case *tree.Call:
		return value.String(currentTimestamp(c.Type))
	case *tree.RowDefault:
		return value.String(d.Source)
	case *tree.Native:
		var text strings.Builder
		for _, part := range d.Parts {
			text.WriteString(part.Space + part.Token.Text)
		}
		return value.String(text.String())
	case *tree.Literal:
		switch {
		case d.Value.IsNull():
		case c.Type.Base == value.TypeBit:
			return value.String("b'" + strconv.FormatUint(d.Value.Uint64(), 2) + "'")
		case d.Value.Kind() == value.KindBytes && (!utf8.ValidString(d.Value.Text()) || strings.Contains(d.Value.Text(), "\x00")):
			return value.String(fmt.Sprintf("x'%x'", d.Value.Text()))
		case asSQL && !c.Type.Kind().IsNumber():
			return value.String("'" + strings.ReplaceAll(d.Value.Text(), "'", "''") + "'")
		default:
			return value.String(d.Value.Text())
		}
	}
	if asSQL && !c.NotNull {
		return value.String("NULL")
	}
	return value.Null
}

// currentTimestamp spells CURRENT_TIMESTAMP with a type's fractional digits.
func currentTimestamp(t value.Type) string {
	if t.Scale == 0 {
		return "current_timestamp()"
	}
	return fmt.Sprintf("current_timestamp(%d)", t.Scale)
}

func keyOf(t described, c dialect.Column) string {
	is := func(part tree.KeyPart) bool { return part.Column == c.Name }
	mark := ""
	for _, key := range t.keys(tree.PrimaryKey, tree.UniqueKey, tree.Index) {
		switch at := slices.IndexFunc(key.Parts, is); {
		case key.Kind == tree.PrimaryKey && at >= 0:
			return "PRI"
		case key.Kind == tree.UniqueKey && at == 0 && len(key.Parts) == 1:
			return "UNI"
		case at == 0:
			mark = "MUL"
		}
	}
	return mark
}

func extraOf(c dialect.Column) string {
	var attributes []string
	switch {
	case c.AutoIncrement:
		attributes = append(attributes, "auto_increment")
	case c.OnUpdateNow:
		attributes = append(attributes, "on update "+currentTimestamp(c.Type))
	case c.Generated:
		attributes = append(attributes, "STORED GENERATED")
	}
	if c.Invisible {
		attributes = append(attributes, "INVISIBLE")
	}
	return strings.Join(attributes, ", ")
}
