package postgres

// This file declares and finds foreign keys, as a [ddl.Linker].

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func (d definer) Permanent(ctx context.Context, name tree.Name) (*dialect.Table, error) {
	found, oid, err := d.find(ctx, name, permanent)
	if found == nil || found.View {
		return nil, err
	}
	return found.Table, d.describeParts(ctx, found.Table, oid)
}

// childrenQuery finds the tables that refer to the table $2 of the schema $1 or, if
// that is empty, to any of its tables from outside. A stand-in must mention $3. It
// counts only if its owner could put the guard on the parent.
var childrenQuery = `WITH parent AS (
		SELECT c.oid, relnamespace FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
		WHERE relkind IN ('r', 'p') AND nspname = $1::name AND ($2::name = '' OR relname = $2::name))
	SELECT ` + schemaName + `, ` + relationName + ` FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
	WHERE ($2::name <> '' OR nspname <> $1::name) AND c.oid IN (
			SELECT conrelid FROM pg_constraint WHERE contype = 'f' AND conparentid = 0 AND confrelid IN (SELECT oid FROM parent)
			UNION ALL
			SELECT conrelid FROM pg_description JOIN pg_constraint k ON k.oid = objoid JOIN pg_class child ON child.oid = conrelid
			WHERE objoid >= 16384 AND classoid = 'pg_constraint'::regclass AND strpos(description, '` + ddl.RestoreMark + `') > 0
				AND strpos(lower(description COLLATE "default"), lower($3)) > 0
				AND EXISTS (SELECT FROM parent WHERE has_table_privilege(child.relowner, parent.oid, 'TRIGGER')))
	ORDER BY c.oid`

func (d definer) Children(ctx context.Context, parent tree.Name) ([]tree.Name, error) {
	rows, err := d.inspector().Query(ctx, childrenQuery, storedName(parent.Schema), storedName(parent.Name), ddl.SearchText(cmp.Or(parent.Name, parent.Schema)))
	return ddl.Map(rows, func(row []value.Value) tree.Name { return tree.Name{Schema: readName(row[0]), Name: readName(row[1])} }), err
}

// Reference declines a key that foreign_key_checks = 0 could not turn off, and
// remembers to declare it when the checks are on again. PostgreSQL also has no
// foreign key from a wider kind of number to a narrower.
func (d definer) Reference(g *ddl.Guard) (string, bool) {
	if d.postponeForeignKeys {
		d.postpone(g.Child.Name)
		return "", false
	}
	rank := func(c dialect.Column) int {
		return slices.Index([]bool{c.Type.Kind() == value.KindDouble, strings.HasPrefix(c.BackendType, "numeric"), true}, true)
	}
	return g.Parent.SQL, slices.EqualFunc(g.Columns, g.Targets, func(c, target dialect.Column) bool { return rank(c) >= rank(target) })
}

func (d definer) Redeclare(ctx context.Context, t *dialect.Table, name string, key ddl.Key) error {
	s := script{table: t}
	s.alter("DROP CONSTRAINT " + quote(name))
	s.addForeignKey(key, false)
	return d.exec(ctx, s.statements...)
}

// addForeignKey adds a foreign key or its stand-in. Validate has it check the rows that exist.
func (s *script) addForeignKey(key ddl.Key, validate bool) {
	switch {
	case key.Emulated:
		s.addConstraint(key.Name, "CHECK (true) NOT VALID", ddl.Annotation{Restore: key.Body})
	case validate:
		s.addConstraint(key.Name, key.Body, ddl.Annotation{Actions: key.Actions})
	default:
		s.addConstraint(key.Name, key.Body+" NOT VALID", ddl.Annotation{Actions: key.Actions})
	}
}

// AwaitCreators takes an advisory lock for each name, in the order given.
func (d definer) AwaitCreators(ctx context.Context, names []string) error {
	return d.exec(ctx, "SELECT "+ddl.List(names, func(name string) string {
		return "pg_advisory_xact_lock(hashtext('sproc:create'), hashtext(" + stringLiteral(name) + "))"
	}))
}

// foreignKeysQuery gives each foreign key of a table, or its stand-in, with its
// parent's names. It leaves out that of a column unless it may have been shortened.
var foreignKeysQuery = `SELECT ` + constraintName + `, description, CASE contype WHEN 'f' THEN pg_get_constraintdef(k.oid) END,
		` + schemaName + `, ` + relationName + `, (
			SELECT json_agg(CASE WHEN ` + mayBeShortened("attname") + ` THEN col_description(attrelid, attnum) END ORDER BY array_position(confkey, attnum))
			FROM pg_attribute WHERE attrelid = confrelid AND attnum = ANY (confkey))
	FROM pg_constraint k LEFT JOIN pg_description ON objoid = k.oid AND classoid = 'pg_constraint'::regclass
		LEFT JOIN pg_class c ON c.oid = confrelid LEFT JOIN pg_namespace n ON n.oid = relnamespace
	WHERE conrelid = $1::oid AND conparentid = 0 AND (contype = 'f' OR strpos(description, '` + ddl.RestoreMark + `') > 0) ORDER BY conname`

// readForeignKey reads a row of foreignKeysQuery about t.
func readForeignKey(t *dialect.Table, row []value.Value) (key dialect.ForeignKey, ok bool) {
	annotation, _ := ddl.ReadAnnotation(wire.Text(row[1]))
	if row[2].IsNull() {
		return annotation.ForeignKey(t, readName(row[0]), scan.Postgres)
	}
	key, ok = ddl.ReadClause(row[2].Text(), scan.Postgres).ForeignKey()
	annotation.ApplyActions(&key, scan.Postgres)
	key.Name, key.Parent = readName(row[0]), tree.Name{Schema: readName(row[3]), Name: readName(row[4])}
	for i, part := range key.Parts {
		if at := t.Column(part.Column); at >= 0 {
			key.Parts[i].Column = t.Columns[at].Name
		}
	}
	var comments []string
	if json.Unmarshal([]byte(wire.Text(row[5])), &comments) == nil && len(comments) == len(key.ParentColumns) {
		for i, comment := range comments {
			column, _ := ddl.ReadAnnotation(comment)
			key.ParentColumns[i] = fullName(key.ParentColumns[i], column)
		}
	}
	return key, ok
}
