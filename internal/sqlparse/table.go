package sqlparse

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// createTable reads what follows CREATE TABLE.
func (r *Reader) createTable(s *tree.CreateTable) tree.Stmt {
	s.IfNotExists, s.Name = r.ifNotExists(), r.QualifiedName()
	if like := r.AcceptOne("like", "( like"); like != "" {
		if s.Like = new(r.QualifiedName()); like != "like" {
			r.Expect(")")
		}
		return s
	}
	var columns []column
	if r.At("(") && !r.atQuery() {
		columns = r.tableElements(s)
	}
	options := r.tableOptions()
	s.AutoIncrement, s.Collation = options.autoIncrement, options.collation()
	s.Encrypted = options.encrypted
	for i, key := range s.Keys {
		s.Keys[i].Ignored = key.Kind == tree.ForeignKey && options.lacksForeignKeys
	}
	s.Columns = each(columns, func(c column) tree.ColumnDef { return c.in(options) })
	if r.Peek().IsAny("ignore", "replace") {
		r.unsupported("CREATE TABLE … " + strings.ToUpper(r.Peek().Text) + " SELECT")
	}
	if r.Accept("as") || r.atQuery() || len(columns) == 0 {
		s.SQL = r.Since(r.tokens[0].Offset)
		s.Query = r.queryOf(r.rest())
	} else if !slices.ContainsFunc(columns, func(c column) bool { return !c.Invisible }) {
		r.FailAt(r.tokens[0].Offset, sqlerr.NoVisibleColumn.New())
	}
	return s
}

func (r *Reader) atQuery() bool {
	n := 0
	for r.Ahead(n).Is("(") {
		n++
	}
	return r.Ahead(n).IsAny("select", "with", "values", "table")
}

// tableElements reads the parenthesised columns and keys.
func (r *Reader) tableElements(s *tree.CreateTable) (columns []column) {
	r.Expect("(")
	for more := true; more; more = r.Accept(",") {
		if r.atKey() {
			key, _ := r.key()
			s.Keys = append(s.Keys, key)
			continue
		}
		c := r.column()
		columns, s.Keys = append(columns, c), append(s.Keys, c.keys...)
	}
	r.Expect(")")
	return columns
}

// tableOptions are those of a table's options that change its meaning.
type tableOptions struct {
	autoIncrement    uint64
	text             value.Type // unlimited text in the default character set and collation
	lacksForeignKeys bool
	encrypted        bool
}

// enginesWithoutForeignKeys read a foreign key and forget it.
var enginesWithoutForeignKeys = []string{"myisam", "aria", "memory", "heap", "csv", "archive"}

// collation returns the table's default collation, or nil if the options name none.
func (o tableOptions) collation() *value.Collation {
	switch {
	case o.text.Base == value.TypeUnknown:
		return nil
	case o.text.Kind() == value.KindBytes:
		return new(value.Exact)
	}
	return &o.text.Collation
}

var storageOptions = scan.Words(`type comment row_format key_block_size avg_row_length max_rows min_rows checksum
	table_checksum page_checksum pack_keys delay_key_write stats_auto_recalc stats_persistent stats_sample_pages
	transactional password connection tablespace storage insert_method compression encrypted
	encryption_key_id page_compressed page_compression_level autoextend_size engine_attribute secondary_engine
	secondary_engine_attribute`)

// tableOptions reads any number of options, with or without commas.
func (r *Reader) tableOptions() tableOptions {
	var o tableOptions
	for r.tableOption(&o) {
		r.Accept(",")
	}
	return o
}

func (r *Reader) tableOption(o *tableOptions) bool {
	r.Accept("default")
	switch option := r.AcceptOne("character set", "char set", "charset", "collate", "auto_increment", "engine", "encryption", "data directory", "index directory"); option {
	case "character set", "char set", "charset", "collate":
		r.Accept("=")
		r.textOption(o, option == "collate")
	case "auto_increment":
		r.Accept("=")
		o.autoIncrement = r.Integer()
	case "encryption":
		r.Accept("=")
		o.encrypted = strings.EqualFold(r.Text(), "Y")
	case "engine":
		r.Accept("=")
		o.lacksForeignKeys = slices.Contains(enginesWithoutForeignKeys, strings.ToLower(strings.Trim(r.Peek().Text, "`'\"")))
		r.Next()
	case "":
		if r.Accept("partition", "by") {
			r.skipPartitions()
			return true
		}
		if other := r.AcceptOne("WITH SYSTEM VERSIONING", "UNION", "SEQUENCE"); other != "" {
			r.unsupported("the table option " + other)
		}
		if engines := r.Peek().Kind == scan.QuotedName && r.Ahead(1).Is("="); !engines && !storageOptions.Has(r.Peek()) {
			return false
		}
		r.Next()
		fallthrough
	default:
		r.Accept("=")
		r.Next()
	}
	return true
}

func (r *Reader) textOption(o *tableOptions, isCollation bool) {
	at, name := r.Offset(), r.NameOrText()
	if strings.EqualFold(name, "default") {
		return
	}
	attribute := "charset"
	if isCollation {
		attribute = "collate"
	}
	t, err := value.ParseType("varchar " + attribute + " '" + stringQuoter.Replace(name) + "'")
	r.FailAt(at, err)
	o.text = t
}

// skipPartitions passes a scheme of partitions, which only decides where rows are stored.
func (r *Reader) skipPartitions() {
	for !r.AtEnd() && !r.At("as") && !r.atQuery() {
		if r.At("(") {
			r.skipParentheses()
		} else {
			r.Next()
		}
	}
}

// A column is a column's definition and the keys that are written on it.
type column struct {
	tree.ColumnDef
	keys []tree.Key
}

// in returns the column's definition in a table, whose character set may make bytes of text.
func (c column) in(table tableOptions) tree.ColumnDef {
	if c.Inherits && table.text.Kind() == value.KindBytes && c.Type.Base <= value.TypeLongText {
		c.Type.Base, c.Inherits = c.Type.Base+value.TypeBinary-value.TypeChar, false
	}
	return c.ColumnDef
}

// column reads name type {attribute}.
func (r *Reader) column() column {
	if r.At("period", "for") {
		r.unsupported("PERIOD FOR")
	}
	c := column{ColumnDef: tree.ColumnDef{Name: r.ShortName()}}
	if r.At("serial") {
		c.serial()
	}
	c.Type, c.Inherits = r.InheritingType()
	for r.columnAttribute(&c) || r.columnKey(&c) {
	}
	if i := slices.IndexFunc(c.keys, c.marksJSON); i >= 0 {
		c.Type, c.keys = value.JSONType, slices.Delete(c.keys, i, i+1)
	}
	return c
}

// marksJSON reports whether key is the check with which MariaDB spells out a JSON
// column. That makes its values documents, so it must be read as the type.
func (c column) marksJSON(key tree.Key) bool {
	call, ok := key.Check.(*tree.Call)
	if !ok || call.Name != "json_valid" || len(call.Args) != 1 || c.Type != value.JSONType.InVariable() {
		return false
	}
	checked, ok := call.Args[0].(*tree.Column)
	return ok && strings.EqualFold(checked.Name, c.Name)
}

func (c *column) serial() {
	c.NotNull, c.AutoIncrement = true, true
	c.addKey(tree.Key{Kind: tree.UniqueKey})
}

func (c *column) addKey(key tree.Key) {
	if key.Kind != tree.Check {
		key.Parts = []tree.KeyPart{{Column: c.Name}}
	}
	c.keys = append(c.keys, key)
}

func (r *Reader) columnAttribute(c *column) bool {
	switch attribute := r.AcceptOne("not null", "null", "default", "auto_increment", "serial default value", "on update",
		"comment", "collate", "generated always as", "as", "column_format", "storage", "compressed", "visible",
		"invisible", "with system", "without system", "srid", "not secondary", "engine_attribute", "secondary_engine_attribute"); attribute {
	case "":
		return false
	case "not null", "null":
		c.NotNull = attribute != "null"
	case "default":
		at, bare := r.Offset(), !r.At("(")
		if c.Default = r.columnDefault(); bare {
			r.FailAt(at, checkBareDefault(c.ColumnDef, r.mode))
		}
	case "auto_increment":
		c.AutoIncrement, c.NotNull = true, true
	case "serial default value":
		c.serial()
	case "on update":
		r.ExpectOne("current_timestamp", "now", "localtime", "localtimestamp")
		if r.At("(") {
			r.skipParentheses()
		}
		c.OnUpdateNow = true
	case "comment":
		c.Comment = r.Text()
	case "collate":
		at := r.Offset()
		collation, err := value.ParseCollation(r.NameOrText())
		r.FailAt(at, err)
		if c.Inherits = false; c.Type.Kind() == value.KindString {
			c.Type.Collation = collation
		}
	case "generated always as", "as":
		if r.At("row") {
			r.unsupported("system versioning")
		}
		c.Generated = r.parenthesisedExpr()
		kind := r.AcceptOne("virtual", "stored", "persistent")
		c.Virtual = kind == "" || kind == "virtual"
	case "column_format", "storage", "srid", "engine_attribute", "secondary_engine_attribute":
		r.Accept("=")
		r.Next()
		c.HasSRID = c.HasSRID || attribute == "srid"
	case "visible", "invisible":
		c.Invisible = attribute == "invisible"
	case "with system", "without system":
		r.unsupported("the column attribute " + strings.ToUpper(attribute))
	}
	return true
}

// columnDefault reads what follows DEFAULT.
func (r *Reader) columnDefault() tree.Expr {
	start := r.Offset()
	e := r.Operand()
	if !r.Failed() && tree.Contains[*tree.Column](e) {
		return &tree.RowDefault{Expr: e, Source: r.Since(start), Mode: r.mode}
	}
	return e
}

// checkBareDefault returns MySQL's error for a default without parentheses that a column's
// type rules out. Outside strict mode the empty string passes.
func checkBareDefault(c tree.ColumnDef, mode value.Mode) error {
	literal, ok := c.Default.(*tree.Literal)
	if !ok || literal.Value.IsNull() || mode.Rules().LiteralBlobDefaults || !mode.Strict() && literal.Value.Text() == "" {
		return nil
	}
	switch c.Type.Base {
	case value.TypeTinyText, value.TypeText, value.TypeMediumText, value.TypeLongText, value.TypeJSON, value.TypeGeometry,
		value.TypeTinyBlob, value.TypeBlob, value.TypeMediumBlob, value.TypeLongBlob:
		return sqlerr.BlobDefault.New(c.Name)
	}
	return nil
}

func (r *Reader) parenthesisedExpr() tree.Expr {
	r.Expect("(")
	e := r.Expr()
	r.Expect(")")
	return e
}

// columnKey reads a key or constraint that is written on a column.
func (r *Reader) columnKey(c *column) bool {
	name := r.constraintName()
	switch {
	case r.AcceptOne("primary key", "key") != "":
		c.NotNull = true
		c.addKey(tree.Key{Kind: tree.PrimaryKey})
	case r.AcceptOne("unique key", "unique") != "":
		c.addKey(tree.Key{Kind: tree.UniqueKey, Name: name})
	case r.Accept("check"):
		c.addKey(r.check(name))
	case r.At("references"):
		c.addKey(r.references(tree.Key{Kind: tree.ForeignKey, Name: name}))
	default:
		return false
	}
	return true
}

// constraintName reads [CONSTRAINT [name]].
func (r *Reader) constraintName() string {
	if r.Accept("constraint") && IsIdentifier(r.Peek()) {
		return r.ShortName()
	}
	return ""
}

func (r *Reader) check(name string) tree.Key {
	key := tree.Key{Kind: tree.Check, Name: name, Check: r.parenthesisedExpr()}
	key.Unenforced = r.AcceptOne("enforced", "not enforced") == "not enforced"
	return key
}

var keyKinds = map[string]tree.KeyKind{
	"primary": tree.PrimaryKey, "unique": tree.UniqueKey, "foreign": tree.ForeignKey,
	"fulltext": tree.FullText, "spatial": tree.Spatial,
}

func (r *Reader) atKey() bool {
	return r.Peek().IsAny("constraint", "primary", "unique", "foreign", "fulltext", "spatial", "check", "key", "index")
}

// key reads a key or constraint of a table, and whether it has IF NOT EXISTS.
func (r *Reader) key() (key tree.Key, optional bool) {
	var name string
	if optional = r.Accept("constraint", "if", "not", "exists"); optional {
		name = r.ShortName()
	} else {
		name = r.constraintName()
	}
	if r.Accept("check") {
		return r.check(name), optional
	}
	key = tree.Key{Name: name, Kind: keyKinds[r.AcceptOne("primary", "unique", "foreign", "fulltext", "spatial")]}
	r.AcceptOne("key", "index")
	optional = r.ifNotExists() || optional
	if IsIdentifier(r.Peek()) {
		if name := r.ShortName(); key.Name == "" || key.Kind != tree.ForeignKey {
			key.Name = name
		}
	}
	r.indexOptions(&key)
	r.keyParts(&key)
	if key.Kind == tree.ForeignKey {
		return r.references(key), optional
	}
	if r.indexOptions(&key); key.Kind == tree.PrimaryKey {
		key.Name = ""
	}
	return key, optional
}

// references reads REFERENCES table [(columns)] and its actions into key.
func (r *Reader) references(key tree.Key) tree.Key {
	r.Expect("references")
	if key.Parent = r.QualifiedName(); r.At("(") {
		key.ParentColumns = Parenthesised(r, r.Name)
	}
	r.AcceptOne("match full", "match partial", "match simple")
	for r.At("on") && !r.Ahead(2).IsAny("current_timestamp", "now") {
		action := &key.OnUpdate
		if r.ExpectOne("on delete", "on update") == "on delete" {
			action = &key.OnDelete
		}
		*action = r.ExpectOne("RESTRICT", "CASCADE", "SET NULL", "SET DEFAULT", "NO ACTION")
	}
	return key
}
