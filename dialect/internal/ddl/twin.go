package ddl

import (
	"context"
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
)

// No backend can declare a column that compares exactly as MySQL's does and that
// its other clients can still use. So a column keeps a collation of the backend's,
// and our statements compare it by a sort key. An index on such a column has a
// twin, which is the same index on the sort key. The twin serves our statements,
// and keeps a unique key unique in MySQL's sense. The index itself serves native SQL.

// A Collator gives a backend the collations of [dialect.OwnCollation].
type Collator interface {
	// SortKey prints the part of a twin for sql, which is the column c or a prefix of it.
	SortKey(c dialect.Column, sql string) string
	// UpgradeCollations gives our collations to the columns at some positions, each
	// of which has [dialect.Column.FormerCollation].
	UpgradeCollations(ctx context.Context, t *dialect.Table, columns []int) error
}

// A twin's name has a digest of its definition, and then the name of its index.
var twinName = regexp.MustCompile(`^sproc_[0-9a-f]{6}_(.+)`)

// IsTwin reports whether a key's name is that of a twin.
func IsTwin(name string) bool { return twinName.MatchString(name) }

// TwinOf returns the name of the index that has a twin, and any other name as it is.
func TwinOf(name string) string { return twinName.ReplaceAllString(name, "$1") }

func hasOwnCollation(t *dialect.Table) bool {
	return !t.View && slices.ContainsFunc(t.Columns, func(c dialect.Column) bool { return dialect.IsOwnCollation(c.Collation) })
}

// Keys is [Finder.Keys] without the twins.
func (d definer) Keys(ctx context.Context, t *dialect.Table) ([]Key, error) {
	keys, err := d.Backend.Keys(ctx, t)
	return slices.DeleteFunc(keys, func(k Key) bool { return IsTwin(k.Name) }), err
}

// twinsOf returns the twins that some keys of t need.
func twinsOf(b Backend, flavour scan.Flavour, t *dialect.Table, keys []Key) (twins []Key) {
	const longestName = 44 // which leaves room for the digest and the table's name
	for _, key := range keys {
		if body := twinBody(b, flavour, t, key); body != "" {
			twin := Key{Kind: tree.UniqueKey, Body: body}
			if key.Kind == tree.Index {
				twin.Kind = tree.Index
			}
			digest := sha256.Sum256([]byte(twin.CreateIndex(key.Name, "")))
			twin.Name = fmt.Sprintf("sproc_%x_%s", digest[:3], clip(key.Name, longestName))
			twins = append(twins, twin)
		}
	}
	return twins
}

// twinBody returns the columns of a key's twin, or "" if it needs none. Nor has an
// index one if MySQL's DDL could not have made it.
func twinBody(b Backend, flavour scan.Flavour, t *dialect.Table, key Key) string {
	body := ReadClause(strings.TrimPrefix(key.Body, "USING btree "), flavour)
	if !key.IsIndex() && key.Kind != tree.PrimaryKey || IsTwin(key.Name) || key.Annotation.Index != nil || len(body.Tokens) != 1 {
		return ""
	}
	var parts []string
	needed := false
	for _, item := range body.Items(0) {
		part := item.keyPart()
		i := slices.IndexFunc(t.Columns, func(c dialect.Column) bool { return ReadClause(c.SQL, flavour).Name(0) == part.Column })
		if i < 0 {
			return ""
		}
		c, sql := t.Columns[i], t.Columns[i].SQL
		if part.Prefix > 0 {
			sql = b.Prefix(c, part.Prefix)
		}
		if dialect.IsOwnCollation(c.Collation) {
			// No query searches by a prefix, which therefore matters only if it is unique.
			sql, needed = b.SortKey(c, sql), needed || part.Prefix == 0 || key.Kind != tree.Index
		}
		if item.Has("DESC") {
			sql += " DESC"
		}
		parts = append(parts, sql)
	}
	if !needed {
		return ""
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// UpdateTwins gives the table at a place exactly the twins that its keys need.
func UpdateTwins(ctx context.Context, b Backend, flavour scan.Flavour, place *dialect.Table) error {
	b.Changed(place.Name.Name)
	defer b.Changed(place.Name.Name)
	t, err := b.Table(ctx, place.Name)
	if err != nil {
		return err
	}
	existing, err := b.Keys(ctx, t)
	if err != nil {
		return err
	}
	keys := existing
	if primary := t.PrimaryKey(); primary != nil && !hasKey(existing, Primary) {
		body := "(" + List(primary, func(i int) string { return t.Columns[i].SQL }) + ")"
		keys = append([]Key{{Kind: tree.PrimaryKey, Name: Primary, Body: body}}, keys...)
	}
	wanted := twinsOf(b, flavour, t, keys)
	for _, key := range existing {
		if IsTwin(key.Name) && !hasKey(wanted, key.Name) && err == nil {
			err = b.DropKey(ctx, t, key)
		}
	}
	for _, twin := range wanted {
		if !hasKey(existing, twin.Name) && err == nil {
			err = b.AddKey(ctx, t, twin)
		}
	}
	return err
}

func hasKey(keys []Key, name string) bool {
	return slices.ContainsFunc(keys, func(k Key) bool { return k.Name == name })
}

// dropTwinsOn drops the twins that would stand in the way of a change to a column.
func (d definer) dropTwinsOn(ctx context.Context, t *dialect.Table, c dialect.Column) error {
	if !hasOwnCollation(t) {
		return nil
	}
	keys, err := d.Backend.Keys(ctx, t)
	name := ReadClause(c.SQL, d.env.Syntax.Flavour).Name(0)
	for _, key := range keys {
		if IsTwin(key.Name) && ReadClause(key.Body, d.env.Syntax.Flavour).Mentions(name) && err == nil {
			err = d.DropKey(ctx, t, key)
		}
	}
	return err
}

// upgradeCollations brings the text columns that format 1 made up to date.
func (d definer) upgradeCollations(ctx context.Context, t *dialect.Table) error {
	var columns []int
	for i, c := range t.Columns {
		if c.FormerCollation {
			columns = append(columns, i)
		}
	}
	if columns == nil {
		return nil
	}
	return d.UpgradeCollations(ctx, t, columns)
}
