package ddl

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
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
	// Emulated marks a new foreign key that is to be declared as a stand-in.
	Emulated bool
	// Actions is [Annotation.Actions] for a new foreign key that is not.
	Actions string
	// Annotation is that of an index.
	Annotation Annotation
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
	table = strings.ReplaceAll(table, ".", "_")
	key = "." + shortenKey(key, limit)
	for n, suffix := 2, ""; ; n, suffix = n+1, "_"+strconv.Itoa(n) {
		if name := clip(table, limit-len(key)-len(suffix)) + suffix + key; !taken(name) {
			return name
		}
	}
}

// shortenKey leaves room within limit for the start of a table's name.
func shortenKey(key string, limit int) string { return Shorten(key, limit-len("name.")) }

// IsStoredAs reports whether stored could be the [StoredName] of a key.
func IsStoredAs(key, stored string, limit int) bool { return KeyName(stored) == shortenKey(key, limit) }

// Shorten returns a name of at most limit bytes. The end of a longer one gives way
// to a digest, so that names which differ in more than case stay distinct. Databases
// hold such names, so this form must never change.
func Shorten(name string, limit int) string {
	if len(name) <= limit {
		return name
	}
	digest := sha256.Sum256([]byte(strings.ToLower(name)))
	suffix := fmt.Sprintf("~%x", digest[:4])
	return clip(name, limit-len(suffix)) + suffix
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
	if key.IsFunctional() {
		return r.addFunctional(ctx, key)
	}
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
		r.keys = append(r.keys, Key{Kind: key.Kind, Name: cmp.Or(key.Name, r.numbered(r.checkPrefix(), 1)), Body: CheckBody(condition, !key.Unenforced)})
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
	case primary && primaryKey(r.table) != nil:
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
	described := dialect.Key{Name: name, Primary: primary, Unique: key.Kind != tree.Index, Columns: columns}
	parts, prefixes := make([]string, len(columns)), make([]int, len(columns))
	for i, part := range key.Parts {
		c := r.table.Columns[columns[i]]
		if parts[i], prefixes[i] = c.SQL, prefixOf(key.Kind, part, c); prefixes[i] > 0 {
			parts[i], described.Prefixes = r.Prefix(c, prefixes[i]), prefixes
		}
		if part.Desc && !primary {
			parts[i] += " DESC"
		}
	}
	if primary && described.Prefixes != nil { // which no backend has, so that a unique index must do
		key.Kind = tree.UniqueKey
	}
	r.keys = append(r.keys, Key{Kind: key.Kind, Name: name, Body: "(" + strings.Join(parts, ", ") + ")", Annotation: Annotation{Invisible: key.Invisible}})
	r.table.Keys = append(r.table.Keys, described)
	SortKeys(r.table.Keys)
	return nil
}

// prefixOf returns how much of a column an index must have, or 0 for the whole. A
// prefix matters if it must be unique, or if whole values could be too long for an index.
func prefixOf(kind tree.KeyKind, part tree.KeyPart, c dialect.Column) int {
	const longestWhole = 600
	length := c.Type.Length
	if !c.Type.Kind().IsText() || c.Type.Base == value.TypeBit || length > 0 && (part.Prefix >= length || kind == tree.Index && length <= longestWhole) {
		return 0
	}
	return part.Prefix
}

// primaryKey is [dialect.Table.PrimaryKey], even for a key on prefixes.
func primaryKey(t *dialect.Table) []int {
	if len(t.Keys) > 0 && t.Keys[0].Primary {
		return t.Keys[0].Columns
	}
	return nil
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

// checkPrefix returns what comes before the number in the name of a check that was given none.
func (r *keyBuilder) checkPrefix() string {
	if r.env.Mode.Rules().DataDictionary {
		return r.table.Name.Name + "_chk_"
	}
	return "CONSTRAINT_"
}
