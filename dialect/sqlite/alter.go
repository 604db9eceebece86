package sqlite

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func (d definer) AddColumn(ctx context.Context, t *dialect.Table, c ddl.Column, position int, fill string) error {
	if position == len(t.Columns) && fill == "" && !c.Generated && !strings.HasPrefix(c.DefaultSQL, "(") {
		return d.exec(ctx, "ALTER TABLE "+t.SQL+" ADD "+columnItem(c).Text)
	}
	return d.rebuild(ctx, t, func(r *rebuild) error {
		r.items = slices.Insert(r.items, position, columnItem(c))
		if fill != "" {
			r.values[c.SQL] = fill
		}
		return nil
	})
}

func (d definer) ModifyColumn(ctx context.Context, t *dialect.Table, c ddl.Column, position int, converted string) error {
	i := t.Column(c.Name)
	return d.rebuild(ctx, t, func(r *rebuild) error {
		if old := r.items[i]; old.Has("UNIQUE") || old.Has("REFERENCES") {
			return errInline("modifying")
		}
		if slices.Equal(t.PrimaryKey(), []int{i}) { // it may become the rowid, or cease to be
			changed := dialect.Table{Columns: []dialect.Column{c.Column}, Keys: []dialect.Key{{Primary: true, Columns: []int{0}}}}
			r.dropPrimaryKey()
			r.items = append(r.items, constraintItem(&changed, ddl.Key{Kind: tree.PrimaryKey, Body: "(" + c.SQL + ")"}))
		}
		r.items = slices.Insert(slices.Delete(r.items, i, i+1), position, columnItem(c))
		r.values[c.SQL] = converted
		return nil
	})
}

// RenameColumn renames a column. SQLite does that in place, but the names of
// the column's rules include its name, and changing those takes a rebuild.
func (d definer) RenameColumn(ctx context.Context, t *dialect.Table, c dialect.Column, to string) error {
	if err := d.exec(ctx, "ALTER TABLE "+t.SQL+" RENAME "+c.SQL+" TO "+quote(to)); err != nil {
		return err
	}
	d.Changed()
	renamed, err := d.Table(ctx, t.Name)
	if err != nil {
		return err
	}
	return d.rebuild(ctx, renamed, func(r *rebuild) error {
		item := &r.items[r.column(to)]
		for _, kind := range ddl.RuleKinds {
			*item = clause(strings.Replace(item.Text, quote(kind.Constraint(c.Name)), quote(kind.Constraint(to)), 1))
		}
		return nil
	})
}

func (d definer) DropColumn(ctx context.Context, t *dialect.Table, c dialect.Column) error {
	uses := func(item ddl.Clause) bool {
		return slices.ContainsFunc(item.Items(item.FirstGroup()), func(part ddl.Clause) bool { return part.Mentions(c.Name) })
	}
	return d.rebuild(ctx, t, func(r *rebuild) error {
		i := r.column(c.Name)
		r.items = slices.DeleteFunc(slices.Delete(r.items, i, i+1), func(item ddl.Clause) bool { return isConstraint(item) && uses(item) })
		r.dependents = slices.DeleteFunc(r.dependents, func(create ddl.Clause) bool { return create.Has("INDEX") && uses(create) })
		delete(r.values, c.SQL)
		if slices.ContainsFunc(r.items, func(item ddl.Clause) bool {
			return slices.ContainsFunc(item.Items(item.After("AS")), func(e ddl.Clause) bool { return e.Mentions(c.Name) })
		}) {
			return sqlerr.UnknownColumn.New(c.Name, "GENERATED ALWAYS AS")
		}
		return nil
	})
}

func (d definer) SetDefault(ctx context.Context, t *dialect.Table, c dialect.Column, sql string) error {
	if sql != "" {
		sql = "DEFAULT " + sql
	}
	return d.rebuild(ctx, t, func(r *rebuild) error {
		item := &r.items[r.column(c.Name)]
		from, to := item.DefaultSpan()
		*item = item.Replace(from, to, sql)
		return nil
	})
}

func (d definer) SetCounter(ctx context.Context, t *dialect.Table, c dialect.Column, next uint64) error {
	if err := d.addCounter(ctx, t); err != nil {
		return err
	}
	done, err := d.setSequence(ctx, t, fmt.Sprintf("(SELECT max(%d, coalesce(max(%s), 0)) FROM %s)", next-1, c.SQL, t.SQL))
	if !done && err == nil && next > 1 {
		d.Warn(sqlerr.NotSupported.New("a first AUTO_INCREMENT value for this column on SQLite, and ignores it"))
	}
	return err
}

func (d definer) Keys(ctx context.Context, t *dialect.Table) ([]ddl.Key, error) {
	def, err := d.read(ctx, t)
	if err != nil {
		return nil, err
	}
	rows, err := d.inspector().Query(ctx, "SELECT name, sql FROM "+quote(def.schema)+
		".sqlite_schema WHERE type = 'index' AND tbl_name = ? AND sql NOT NULL AND name NOT GLOB ? AND name NOT GLOB ?", def.name, watchPrefix+"*", tallyPrefix+"*")
	keys := ddl.Map(rows, func(row []value.Value) ddl.Key {
		create := clause(row[1].Text())
		key := ddl.Key{Name: ddl.KeyName(row[0].Text()), Stored: row[0].Text(), Body: create.Text[create.Token(create.FirstGroup()).Offset:]}
		if key.Annotation = indexAnnotation(create); key.Annotation != (ddl.Annotation{}) {
			key.Body = strings.Replace(key.Body, comment(key.Annotation), "", 1)
		}
		if create.Has("UNIQUE", "INDEX") {
			key.Kind = tree.UniqueKey
		}
		return key
	})
	for _, item := range def.items {
		key := ddl.Key{Kind: tree.Check, Name: item.ConstraintName(), Stored: item.ConstraintName(), Body: item.Text[item.Token(2).Offset:], Constraint: true}
		if isForeignKey(item) {
			key.Kind = tree.ForeignKey
		}
		if key.Name != "" && !item.Has("PRIMARY", "KEY") {
			keys = append(keys, key)
		}
	}
	return keys, err
}

func (d definer) AddKey(ctx context.Context, t *dialect.Table, key ddl.Key) error {
	if key.IsIndex() {
		return d.addIndex(ctx, t, key)
	}
	if key.Kind == tree.ForeignKey {
		return d.addForeignKey(ctx, t, key)
	}
	return d.rebuild(ctx, t, func(r *rebuild) error {
		r.items = append(r.items, constraintItem(t, key))
		for _, i := range t.PrimaryKey() {
			if item := &r.items[i]; key.Kind == tree.PrimaryKey && !t.Columns[i].NotNull {
				*item = item.Replace(len(item.Tokens), len(item.Tokens), "NOT NULL")
			}
		}
		return nil
	})
}

func (d definer) addIndex(ctx context.Context, t *dialect.Table, key ddl.Key) error {
	taken, err := d.inspector().Strings(ctx, "SELECT name FROM "+quote(storageSchema(t))+".sqlite_schema WHERE name LIKE '%.%'")
	if err != nil {
		return err
	}
	name := ddl.StoredName(t.Name.Name, key.Name, math.MaxInt32, func(name string) bool {
		return slices.ContainsFunc(taken, func(other string) bool { return strings.EqualFold(name, other) })
	})
	if key.Annotation != (ddl.Annotation{}) { // within the parentheses, where SQLite keeps it
		key.Body = "(" + comment(key.Annotation) + key.Body[1:]
	}
	if err := d.exec(ctx, key.CreateIndex(qualified(storageSchema(t), name), quote(t.Name.Name))); err != nil || !ddl.IsTwin(key.Name) {
		return err
	}
	return d.renewTally(ctx, t)
}

func (d definer) DropKey(ctx context.Context, t *dialect.Table, key ddl.Key) error {
	if key.IsIndex() {
		return d.exec(ctx, "DROP INDEX "+qualified(storageSchema(t), key.Stored))
	}
	without := func(items []ddl.Clause) []ddl.Clause {
		return slices.DeleteFunc(items, func(item ddl.Clause) bool { return item.ConstraintName() == key.Stored })
	}
	if key.Kind == tree.ForeignKey {
		return d.editForeignKeys(ctx, t, without)
	}
	return d.rebuild(ctx, t, func(r *rebuild) error {
		if key.Kind == tree.PrimaryKey {
			r.dropPrimaryKey()
		} else {
			r.items = without(r.items)
		}
		return nil
	})
}

func (d definer) RenameKey(ctx context.Context, t *dialect.Table, key ddl.Key, to string) error {
	if err := d.DropKey(ctx, t, key); err != nil {
		return err
	}
	key.Name = to
	return d.addIndex(ctx, t, key)
}

// indexAnnotation returns the annotation in a CREATE INDEX.
func indexAnnotation(create ddl.Clause) ddl.Annotation {
	annotation, _ := ddl.CutAnnotation(strings.TrimPrefix(create.Token(create.FirstGroup()).Text, "( /*"))
	return annotation
}

func (d definer) AnnotateKey(ctx context.Context, t *dialect.Table, key ddl.Key) error {
	return d.RenameKey(ctx, t, key, key.Name)
}

func (d definer) SetVisibility(ctx context.Context, t *dialect.Table, c dialect.Column) error {
	return d.rebuild(ctx, t, func(r *rebuild) error {
		item := &r.items[r.column(c.Name)]
		annotation := annotationAfter(*item, 0)
		annotation.Invisible = c.Invisible
		*item = newItem(item.Token(0).Text + comment(annotation) + item.Text[item.Token(1).Offset:])
		return nil
	})
}

func (definer) IndexPart(_ context.Context, _ *dialect.Table, c ddl.Column) (string, error) {
	return "(" + c.GeneratedSQL + ")", nil
}
