package ddl

// An index with an expression among its parts has no twin: each part that is text is
// its sort key. Its annotation has the parts in MySQL's syntax, from which it is made
// anew when the type of one of its columns changes.

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An IndexSource is the stored form of the parts of a functional index. It may gain
// fields but not change them.
type IndexSource struct {
	Parts  string       `json:"parts"`
	Mode   string       `json:"sql_mode"`
	Compat value.Compat `json:"compat,omitempty"`
}

func (s *IndexSource) mode() value.Mode {
	mode, _ := s.Compat.ParseMode(s.Mode) // it was printed from one
	return mode
}

// declared returns a functional index as MySQL's DDL had it. It reports false for any other key.
func (k Key) declared() (tree.Key, bool) {
	source := k.Annotation.Index
	if source == nil {
		return tree.Key{}, false
	}
	stmt, _ := sqlparse.Statement("CREATE INDEX i ON t "+source.Parts, source.mode()) // another client may have changed the comment
	index, ok := stmt.(*tree.AlterTable)
	if !ok {
		return tree.Key{}, false
	}
	return tree.Key{Kind: k.Kind, Name: k.Name, Parts: index.Changes[0].Key.Parts, Invisible: k.Annotation.Invisible}, true
}

// PartSource prints a part of a key in MySQL's syntax.
func PartSource(part tree.KeyPart) string {
	sql := cmp.Or(part.Source, scan.QuoteName(part.Column))
	if part.Prefix > 0 {
		sql += "(" + strconv.Itoa(part.Prefix) + ")"
	}
	if part.Desc {
		sql += " DESC"
	}
	return sql
}

// FunctionalName returns the name of a functional index. Has tells which names are taken.
func FunctionalName(key tree.Key, has func(name string) bool) string {
	if key.Name != "" {
		return key.Name
	}
	base := cmp.Or(key.Parts[0].Column, tree.FunctionalIndex)
	name := base
	for n := 2; has(name); n++ {
		name = base + "_" + strconv.Itoa(n)
	}
	return name
}

// IndexedValue returns what to index for a part that is an expression. No backend has
// multi-valued indexes, so one only keeps its name, as an index that costs little.
func IndexedValue(part tree.KeyPart) tree.Expr {
	if names := tree.ColumnNames(part.Expr); part.Array && len(names) > 0 {
		return &tree.Call{Name: "isnull", Args: []tree.Expr{&tree.Column{Name: names[0]}}}
	}
	return part.Expr
}

// Omission returns the warning for a multi-valued index, and nil for any other key.
func Omission(key tree.Key) *sqlerr.Error {
	if !slices.ContainsFunc(key.Parts, func(part tree.KeyPart) bool { return part.Array }) {
		return nil
	}
	return sqlerr.NotSupported.New("multi-valued indexes, and stores values that would not fit one")
}

// CheckIndexed returns MySQL's error if the index with a name cannot read some of the columns.
func CheckIndexed(t *dialect.Table, name string, e tree.Expr) error {
	for _, column := range tree.ColumnNames(e) {
		if i := t.Column(column); i < 0 {
			return sqlerr.UnknownColumn.New(column, "functional index")
		} else if t.Columns[i].AutoIncrement {
			return sqlerr.IndexOnAutoIncrement.New(name)
		}
	}
	return nil
}

func (r *keyBuilder) addFunctional(ctx context.Context, key tree.Key) error {
	if r.hasIndex(key.Name) {
		return sqlerr.DuplicateKeyName.New(key.Name)
	}
	if omission := Omission(key); omission != nil {
		r.Warn(omission)
	}
	key.Name = FunctionalName(key, r.hasIndex)
	parts := make([]string, len(key.Parts))
	for i, part := range key.Parts {
		c, sql, err := r.functionalPart(ctx, key, part)
		if err != nil {
			return err
		}
		if parts[i] = sql; dialect.IsOwnCollation(c.Collation) {
			parts[i] = r.SortKey(c, sql)
		}
		if part.Desc {
			parts[i] += " DESC"
		}
	}
	source := &IndexSource{"(" + List(key.Parts, PartSource) + ")", r.env.Mode.String(), r.env.Mode.Compat()}
	r.keys = append(r.keys, Key{
		Kind: key.Kind, Name: key.Name, Body: "(" + strings.Join(parts, ", ") + ")", Annotation: Annotation{Invisible: key.Invisible, Index: source},
	})
	return nil
}

// functionalPart prints a part of a functional index, and returns a column that could hold it.
func (r *keyBuilder) functionalPart(ctx context.Context, key tree.Key, part tree.KeyPart) (c dialect.Column, sql string, err error) {
	if part.Expr == nil {
		i := r.table.Column(part.Column)
		if i < 0 {
			return c, "", sqlerr.NoKeyColumn.New(part.Column)
		}
		if c = r.table.Columns[i]; prefixOf(key.Kind, part, c) > 0 {
			return c, r.Prefix(c, part.Prefix), nil
		}
		return c, c.SQL, nil
	}
	if err := CheckIndexed(r.table, key.Name, part.Expr); err != nil {
		return c, "", err
	}
	sql, t, err := translate.Indexed(r.env, r.table, IndexedValue(part))
	if err != nil {
		return c, "", err
	}
	if t.Base == value.TypeJSON {
		return c, "", sqlerr.IndexOnDocument.New()
	}
	holder, err := r.column(ctx, r.table, tree.ColumnDef{Name: key.Name, Type: storable(t)})
	if holder.GeneratedSQL = sql; err == nil {
		sql, err = r.IndexPart(ctx, r.table, holder)
	}
	return holder.Column, sql, err
}

// A liftedKey is a functional index that has been dropped in order to be made anew.
type liftedKey struct {
	tree.Key
	mode value.Mode
}

// liftFunctional drops the functional indexes whose columns some changes affect, and
// returns them as they must be after those. It leaves those that the changes drop.
func (d definer) liftFunctional(ctx context.Context, t *dialect.Table, changes []tree.Change) (lifted []liftedKey, err error) {
	keys, err := d.Keys(ctx, t)
	for _, stored := range keys {
		key, ok := stored.declared()
		dropped := slices.ContainsFunc(changes, func(c tree.Change) bool {
			return c.Action == tree.DropKey && findKey([]Key{stored}, c.Key.Kind, c.Key.Name) == 0
		})
		affected := false
		for i := 0; i < len(changes) && ok && !dropped; i++ {
			affects, err := follow(&key, changes[i])
			if err != nil {
				return nil, err
			}
			affected = affected || affects
		}
		if affected && err == nil {
			lifted, err = append(lifted, liftedKey{key, stored.Annotation.Index.mode()}), d.DropKey(ctx, t, stored)
		}
	}
	return lifted, err
}

// follow changes a functional index as a change to its table requires, and reports
// whether it must be made anew.
func follow(key *tree.Key, c tree.Change) (affected bool, err error) {
	if c.Action == tree.ConvertText || c.Action == tree.Rebuild {
		return true, nil
	}
	name, changes := c.ColumnAfter()
	for i := 0; i < len(key.Parts) && changes; i++ {
		switch part := &key.Parts[i]; {
		case slices.ContainsFunc(tree.ColumnNames(part.Expr), func(read string) bool { return strings.EqualFold(read, c.Name) }):
			if affected = true; !strings.EqualFold(name, c.Name) {
				return false, sqlerr.ColumnOfFunctionalKey.New(c.Name)
			}
		case !strings.EqualFold(part.Column, c.Name):
		case name == "":
			key.Parts, affected = slices.Delete(key.Parts, i, i+1), true
			i--
		default:
			part.Column, affected = name, true
		}
	}
	return affected, nil
}

// restoreFunctional makes the indexes that were lifted, each under its own sql_mode.
func (d definer) restoreFunctional(ctx context.Context, name tree.Name, lifted []liftedKey) error {
	for _, key := range lifted {
		t, err := d.baseTable(ctx, name)
		if d.env.Mode = key.mode; err == nil {
			err = d.addKey(ctx, t, key.Key)
		}
		if d.Changed(name.Name); err != nil {
			return err
		}
	}
	return nil
}

// renewFunctional makes a table's functional indexes anew, with the helpers of its own schema.
func (d definer) renewFunctional(ctx context.Context, t *dialect.Table) error {
	lifted, err := d.liftFunctional(ctx, t, []tree.Change{{Action: tree.Rebuild}})
	if err != nil {
		return err
	}
	return d.restoreFunctional(ctx, t.Name, lifted)
}

// addExpressionKey adds a unique index with an expression to the description of t.
func addExpressionKey(t *dialect.Table, name string, body Clause) {
	key := dialect.ExpressionKey{Name: name}
	for _, item := range body.Items(body.FirstGroup()) {
		end := len(item.Tokens)
		if item.flavour == scan.Postgres { // where an expression ends with a group, and a class of operators may follow
			end = max(item.FirstGroup(), 0) + 1
			for item.Token(end).IsAny("COLLATE", ".") {
				end += 2
			}
		} else if item.Token(end-1).IsAny("ASC", "DESC") {
			end--
		}
		sql := item.Text[item.Token(0).Offset:item.Token(end-1).End()]
		key.Parts = append(key.Parts, dialect.ExpressionPart{SQL: sql, Indexed: sql})
	}
	t.ExpressionKeys = append(t.ExpressionKeys, key)
}
