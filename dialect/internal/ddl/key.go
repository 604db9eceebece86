package ddl

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Key is an index or constraint in native SQL.
type Key struct {
	Kind tree.KeyKind
	Name string // MySQL's
	// Body is the parenthesised columns of an index or primary key, and
	// otherwise the constraint without its name.
	Body string
	// Stored is the backend's name of a key that exists. Constraint says that
	// the backend knows the key as a constraint, and not as an index.
	Stored     string
	Constraint bool
	// Orphan marks a new foreign key whose parent table does not exist.
	Orphan bool
}

// IsIndex reports whether k is an index other than the primary key.
func (k Key) IsIndex() bool { return k.Kind == tree.Index || k.Kind == tree.UniqueKey }

// CreateIndex prints the statement that makes an index.
func (k Key) CreateIndex(name, table string) string {
	if k.Kind == tree.UniqueKey {
		return "CREATE UNIQUE INDEX " + name + " ON " + table + " " + k.Body
	}
	return "CREATE INDEX " + name + " ON " + table + " " + k.Body
}

// StoredName returns the backend's name for the index of a key: "table.key",
// shortened to limit bytes, and numbered if it is taken. [KeyName] reverses it.
func StoredName(table, key string, limit int, taken func(string) bool) string {
	const shortestPrefix = 4
	table = strings.ReplaceAll(table, ".", "_")
	key = "." + clip(key, limit-shortestPrefix-1)
	for n, suffix := 2, ""; ; n, suffix = n+1, "_"+strconv.Itoa(n) {
		if name := clip(table, limit-len(key)-len(suffix)) + suffix + key; !taken(name) {
			return name
		}
	}
}

// clip cuts text to at most n bytes, between characters.
func clip(text string, n int) string {
	return strings.ToValidUTF8(text[:max(0, min(n, len(text)))], "")
}

func covers(k tree.Key, column string) bool {
	return slices.ContainsFunc(k.Parts, func(p tree.KeyPart) bool { return strings.EqualFold(p.Column, column) })
}

// indexed reports whether a key of t begins with some columns.
func indexed(t *dialect.Table, columns []int) bool {
	return slices.ContainsFunc(t.Keys, func(k dialect.Key) bool {
		return len(k.Columns) >= len(columns) && slices.Equal(k.Columns[:len(columns)], columns)
	})
}

// A keyBuilder prints a table's new keys, which it adds to the table's description.
type keyBuilder struct {
	definer
	table *dialect.Table
	keys  []Key // those that exist, then the new ones
}

// keys prints new keys of t, and adds the indexes among them to t.Keys. Foreign
// keys come last, so that they can use the other keys' indexes.
func (d definer) keys(ctx context.Context, t *dialect.Table, declared []tree.Key, existing []Key) ([]Key, error) {
	r := keyBuilder{d, t, slices.Clone(existing)}
	last := func(k tree.Key) int { return slices.Index([]bool{k.Kind != tree.ForeignKey, true}, true) }
	for _, key := range slices.SortedStableFunc(slices.Values(declared), func(a, b tree.Key) int { return last(a) - last(b) }) {
		if err := r.add(ctx, key); err != nil {
			return nil, err
		}
	}
	return r.keys[len(existing):], nil
}

func (r *keyBuilder) add(ctx context.Context, key tree.Key) error {
	columns := make([]int, len(key.Parts))
	for i, part := range key.Parts {
		if columns[i] = r.table.Column(part.Column); columns[i] < 0 {
			return sqlerr.NoKeyColumn.New(part.Column)
		}
		if slices.Contains(columns[:i], columns[i]) {
			return sqlerr.DuplicateColumn.New(part.Column)
		}
	}
	switch key.Kind {
	case tree.FullText, tree.Spatial:
		r.Warn(sqlerr.NotSupported.New("FULLTEXT and SPATIAL indexes, and leaves them out"))
		return nil
	case tree.Check:
		condition, err := translate.Check(r.env, r.table, key.Check)
		r.keys = append(r.keys, Key{Kind: key.Kind, Name: cmp.Or(key.Name, r.numbered("CONSTRAINT_", 1)), Body: "CHECK (" + condition + ")"})
		return err
	case tree.ForeignKey:
		return r.addForeign(ctx, key, columns)
	default:
		return r.addIndex(key, columns)
	}
}

// numbered returns the first name from prefix and n onwards that no key has.
func (r *keyBuilder) numbered(prefix string, n int) string {
	for slices.ContainsFunc(r.keys, func(k Key) bool { return strings.EqualFold(k.Name, prefix+strconv.Itoa(n)) }) {
		n++
	}
	return prefix + strconv.Itoa(n)
}

func (r *keyBuilder) hasIndex(name string) bool { return findKey(r.keys, tree.Index, name) >= 0 }

// findKey returns the position of the key with a kind and name, or -1. An index
// matches whether or not it is unique. DROP CONSTRAINT arrives with the kind
// tree.Check, which therefore matches any constraint.
func findKey(keys []Key, kind tree.KeyKind, name string) int {
	return slices.IndexFunc(keys, func(k Key) bool {
		same := kind == k.Kind || kind == tree.Check && k.Kind != tree.Index || k.IsIndex() && Key{Kind: kind}.IsIndex()
		return same && strings.EqualFold(k.Name, name)
	})
}

func (r *keyBuilder) addIndex(key tree.Key, columns []int) error {
	name, primary := key.Name, key.Kind == tree.PrimaryKey
	switch {
	case primary && r.table.PrimaryKey() != nil:
		return sqlerr.MultiplePrimaryKeys.New()
	case primary:
		name = Primary
	case r.hasIndex(name):
		return sqlerr.DuplicateKeyName.New(name)
	case name == "":
		if name = r.table.Columns[columns[0]].Name; r.hasIndex(name) {
			name = r.numbered(name+"_", 2)
		}
	}
	parts := make([]string, len(columns))
	for i, part := range key.Parts {
		var err error
		if parts[i], err = r.part(key.Kind, part, r.table.Columns[columns[i]]); err != nil {
			return err
		}
	}
	r.keys = append(r.keys, Key{Kind: key.Kind, Name: name, Body: "(" + strings.Join(parts, ", ") + ")"})
	r.table.Keys = append(r.table.Keys, dialect.Key{Name: name, Primary: primary, Unique: key.Kind != tree.Index, Columns: columns})
	SortKeys(r.table.Keys)
	return nil
}

// part prints a column of an index. A prefix matters if it must be unique, or if
// whole values could be too long for an index.
func (r *keyBuilder) part(kind tree.KeyKind, part tree.KeyPart, c dialect.Column) (string, error) {
	const longestWhole = 600
	sql, length := c.SQL, c.Type.Length
	whole := part.Prefix == 0 || length > 0 && (part.Prefix >= length || kind == tree.Index && length <= longestWhole)
	switch {
	case kind == tree.PrimaryKey && !whole:
		return "", sqlerr.NotSupported.New("a primary key on the prefix of a column")
	case kind == tree.PrimaryKey:
		return sql, nil
	case !whole && c.Type.Kind().IsText() && c.Type.Base != value.TypeBit:
		sql = r.Prefix(c, part.Prefix)
	}
	if part.Desc {
		sql += " DESC"
	}
	return sql, nil
}

// addForeign adds a foreign key and, as MySQL does, an index on its columns if
// they have none.
func (r *keyBuilder) addForeign(ctx context.Context, key tree.Key, columns []int) error {
	parent, orphan, err := r.parent(ctx, key)
	if err != nil {
		return err
	}
	targets := Map(key.ParentColumns, r.Identifier)
	if !orphan {
		if targets, err = r.targets(parent, key.ParentColumns); err != nil {
			return err
		}
	}
	if !indexed(r.table, columns) {
		index := tree.Key{Name: key.Name, Parts: key.Parts}
		if r.hasIndex(index.Name) {
			index.Name = ""
		}
		if err := r.addIndex(index, columns); err != nil {
			return err
		}
	}
	reference, err := r.Reference(r.table, parent)
	r.keys = append(r.keys, Key{
		Kind:   tree.ForeignKey,
		Name:   cmp.Or(key.Name, r.numbered(r.table.Name.Name+"_ibfk_", 1)),
		Orphan: orphan,
		Body: "FOREIGN KEY (" + List(columns, func(i int) string { return r.table.Columns[i].SQL }) + ") REFERENCES " + reference +
			" (" + strings.Join(targets, ", ") + ") ON DELETE " + action(key.OnDelete) + " ON UPDATE " + action(key.OnUpdate),
	})
	return err
}

// action returns what InnoDB does for a referential action.
func action(written string) string {
	if written == "CASCADE" || written == "SET NULL" {
		return written
	}
	return "RESTRICT"
}

// parent returns the table that a foreign key refers to. While
// foreign_key_checks is off that table may be missing, and the result is then
// only its place.
func (r *keyBuilder) parent(ctx context.Context, key tree.Key) (parent *dialect.Table, orphan bool, err error) {
	name := tree.Name{Schema: cmp.Or(key.Parent.Schema, r.table.Name.Schema), Name: key.Parent.Name}
	malformed := sqlerr.CannotCreateTable.New(r.table.Name.Name)
	if r.table.Temporary || len(key.ParentColumns) != len(key.Parts) {
		return nil, false, malformed
	}
	if strings.EqualFold(name.String(), r.table.Name.String()) {
		return r.table, false, nil
	}
	switch parent, err = r.Table(ctx, name); {
	case sqlerr.NoSuchTable.Is(err) && !r.ChecksForeignKeys():
		parent, err = r.Place(ctx, name, false)
		return parent, true, err
	case sqlerr.NoSuchTable.Is(err), err == nil && (parent.View || parent.Temporary):
		return nil, false, malformed
	default:
		return parent, false, err
	}
}

// targets prints the columns that a foreign key refers to.
func (r *keyBuilder) targets(parent *dialect.Table, names []string) ([]string, error) {
	columns := Map(names, parent.Column)
	sorted := slices.Sorted(slices.Values(columns))
	switch {
	case slices.ContainsFunc(parent.Keys, func(k dialect.Key) bool {
		return k.Unique && slices.Equal(slices.Sorted(slices.Values(k.Columns)), sorted)
	}):
		return Map(columns, func(i int) string { return parent.Columns[i].SQL }), nil
	case indexed(parent, columns):
		return nil, sqlerr.NotSupported.New("a foreign key to columns that are not unique")
	default:
		return nil, sqlerr.CannotCreateTable.New(r.table.Name.Name)
	}
}

// Primary is MySQL's name of a primary key.
const Primary = "PRIMARY"

// KeyName returns MySQL's name of an index. An index's name must be unique only
// within its table in MySQL, but within its schema elsewhere, so we store ours
// as "table.key".
func KeyName(index string) string {
	if _, key, ok := strings.Cut(index, "."); ok {
		return key
	}
	return index
}
