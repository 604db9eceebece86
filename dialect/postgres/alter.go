package postgres

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A script collects statements about one table.
type script struct {
	table      *dialect.Table
	taken      []string // the names of the indexes and sequences that we made in its schema
	statements []string
}

// script returns a script for t that knows which names are taken, so that it
// can name new indexes and sequences.
func (d definer) script(ctx context.Context, t *dialect.Table) (script, error) {
	schema := "$1::text::regnamespace"
	if t.Temporary {
		schema = "pg_my_temp_schema() AND $1 <> ''"
	}
	taken, err := d.inspector().Strings(ctx, "SELECT relname FROM pg_class WHERE relname LIKE '%.%' AND relnamespace = "+schema, schemaSQL(t))
	return script{table: t, taken: taken}, err
}

func (s *script) add(statement string) { s.statements = append(s.statements, statement) }
func (s *script) alter(action string)  { s.add("ALTER TABLE " + s.table.SQL + " " + action) }

// touch changes the table's version, which a comment or a constraint alone does not,
// by an ALTER of a column that does nothing else.
func (s *script) touch(column string) { s.alter("ALTER " + column + " RESET (n_distinct_inherited)") }

// name returns an unused name for something that belongs to the table.
func (s *script) name(key string) string {
	name := ddl.StoredName(s.table.Name.Name, key, maxName, func(name string) bool { return slices.Contains(s.taken, name) })
	s.taken = append(s.taken, name)
	return quote(name)
}

func (s *script) comment(column, text string, annotation ddl.Annotation) {
	if annotation != (ddl.Annotation{}) {
		text = strings.TrimSpace(text + " " + annotation.String())
	}
	s.add("COMMENT ON COLUMN " + s.table.SQL + "." + column + " IS " + stringLiteral(text))
}

// addSequence gives a column a sequence. An identity would not do for BIGINT UNSIGNED,
// which is numeric.
func (s *script) addSequence(c dialect.Column) {
	sequence := schemaSQL(s.table) + "." + s.name(fold(c.Name)+"_seq")
	s.add("CREATE SEQUENCE " + sequence + " OWNED BY " + s.table.SQL + "." + c.SQL)
	s.alter("ALTER " + c.SQL + " SET DEFAULT nextval(" + stringLiteral(sequence) + ")")
}

func setCounter(t *dialect.Table, c dialect.Column, next uint64) string {
	return fmt.Sprintf("SELECT setval(pg_get_serial_sequence(%s, (parse_ident(%s))[1]), greatest(%d, max(%s) + 1)::bigint, false) FROM %s",
		stringLiteral(t.SQL), stringLiteral(c.SQL), next, c.SQL, t.SQL)
}

func (d definer) SetCounter(ctx context.Context, t *dialect.Table, c dialect.Column, next uint64) error {
	return d.exec(ctx, setCounter(t, c, next))
}

func (d definer) AddColumn(ctx context.Context, t *dialect.Table, c ddl.Column, position int, fill string) error {
	s, err := d.script(ctx, t)
	if err != nil {
		return err
	}
	if err := d.generateAdded(ctx, t, &c); err != nil {
		return err
	}
	first := c
	if fill != "" {
		first.DefaultSQL = fill
	}
	s.alter("ADD " + c.SQL + " " + first.Definition())
	if fill != "" {
		s.alter("ALTER " + c.SQL + " DROP DEFAULT")
	}
	return d.finishColumn(ctx, s, c, position)
}

func (d definer) ModifyColumn(ctx context.Context, t *dialect.Table, c ddl.Column, position int, converted string) error {
	if err := d.suspendViews(ctx, t); err != nil {
		return err
	}
	s, err := d.script(ctx, t)
	if err != nil {
		return err
	}
	old, column := t.Columns[t.Column(c.Name)], "ALTER "+c.SQL+" "
	for _, kind := range ddl.RuleKinds {
		// Format 1 left a long name for PostgreSQL to cut.
		for _, name := range slices.Compact([]string{quote(kind.Constraint(c.Name)), quoteWhole(kind.Constraint(c.Name))}) {
			s.alter("DROP CONSTRAINT IF EXISTS " + name)
		}
	}
	if !old.AutoIncrement || !c.AutoIncrement {
		s.alter(column + "DROP IDENTITY IF EXISTS")
		s.alter(column + "DROP DEFAULT")
	}
	if old.AutoIncrement && !c.AutoIncrement {
		s.add("DROP SEQUENCE IF EXISTS " + old.Sequence)
	}
	// PostgreSQL refuses even the same type for a column that a generated one reads.
	if converted != c.SQL || c.TypeSQL() != (ddl.Column{Column: old}).TypeSQL() {
		s.alter(column + "TYPE " + c.TypeSQL() + " USING " + converted)
	}
	if c.AutoIncrement && !old.AutoIncrement {
		s.addSequence(c.Column)
		s.add(setCounter(t, c.Column, 1))
	} else if c.DefaultSQL != "" {
		s.alter(column + "SET DEFAULT " + c.DefaultSQL)
	}
	if c.NotNull {
		s.alter(column + "SET NOT NULL")
	} else {
		s.alter(column + "DROP NOT NULL")
	}
	for _, rule := range c.Rules {
		s.alter("ADD " + rule)
	}
	return d.finishColumn(ctx, s, c, position)
}

// finishColumn runs a script, and then records a column's MySQL type and
// position in annotations.
func (d definer) finishColumn(ctx context.Context, s script, c ddl.Column, position int) error {
	s.comment(c.SQL, c.Comment, ddl.AnnotationOf(c.Column))
	if err := d.exec(ctx, s.statements...); err != nil {
		return err
	}
	order := slices.DeleteFunc(ddl.Map(s.table.Columns, func(c dialect.Column) string { return c.SQL }),
		func(sql string) bool { return sql == c.SQL })
	order = slices.Insert(order, position, c.SQL)
	return d.editAnnotations(ctx, s.table, func(stored []string, i int, annotation *ddl.Annotation) {
		if annotation.Position = 0; !slices.Equal(stored, order) {
			annotation.Position = slices.Index(order, stored[i]) + 1
		}
	})
}

// editAnnotations lets edit change the annotation of each column. Its argument
// stored has the quoted names of all columns in PostgreSQL's order.
func (d definer) editAnnotations(ctx context.Context, t *dialect.Table, edit func(stored []string, i int, annotation *ddl.Annotation)) error {
	rows, err := d.inspector().Query(ctx, `SELECT attname, col_description(attrelid, attnum) FROM pg_attribute
		WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum`, t.SQL)
	if err != nil {
		return err
	}
	s := script{table: t}
	stored := ddl.Map(rows, func(row []value.Value) string { return quote(row[0].Text()) })
	for i, row := range rows {
		old, text := ddl.ReadAnnotation(wire.Text(row[1]))
		annotation := old
		if edit(stored, i, &annotation); annotation != old {
			s.comment(stored[i], text, annotation)
			s.touch(stored[i])
		}
	}
	return d.exec(ctx, s.statements...)
}

func (d definer) RenameColumn(ctx context.Context, t *dialect.Table, c dialect.Column, to string) error {
	keys, err := d.constraints(ctx, t)
	if err != nil {
		return err
	}
	s, renamed := script{table: t}, d.Identifier(to)
	if renamed != c.SQL {
		s.alter("RENAME " + c.SQL + " TO " + renamed)
	}
	for _, kind := range ddl.RuleKinds {
		if slices.ContainsFunc(keys, func(k ddl.Key) bool { return k.Stored == storedName(kind.Constraint(c.Name)) }) {
			s.alter("RENAME CONSTRAINT " + quote(kind.Constraint(c.Name)) + " TO " + quote(kind.Constraint(to)))
		}
	}
	if err := d.exec(ctx, s.statements...); err != nil {
		return err
	}
	return d.editAnnotations(ctx, t, func(stored []string, i int, annotation *ddl.Annotation) {
		if stored[i] == renamed {
			annotation.Name = ddl.AnnotationOf(dialect.Column{Name: to, SQL: renamed}).Name
		}
	})
}

func (d definer) DropColumn(ctx context.Context, t *dialect.Table, c dialect.Column) error {
	if err := d.suspendViews(ctx, t); err != nil {
		return err
	}
	return d.exec(ctx, "ALTER TABLE "+t.SQL+" DROP "+c.SQL)
}

func (d definer) SetDefault(ctx context.Context, t *dialect.Table, c dialect.Column, sql string) error {
	s := script{table: t}
	s.alter("ALTER " + c.SQL + " DROP DEFAULT")
	if sql != "" {
		s.alter("ALTER " + c.SQL + " SET DEFAULT " + sql)
	}
	return d.exec(ctx, s.statements...)
}

func (d definer) Keys(ctx context.Context, t *dialect.Table) ([]ddl.Key, error) {
	rows, err := d.inspector().Query(ctx, `SELECT `+relationName+`, indisunique, `+indexBody+`,
			EXISTS (SELECT FROM pg_constraint WHERE conindid = c.oid AND conrelid = indrelid AND contype <> 'f'), obj_description(c.oid, 'pg_class')
		FROM pg_index JOIN pg_class c ON c.oid = indexrelid
		WHERE indrelid = $1::text::regclass AND NOT indisprimary ORDER BY c.oid`, t.SQL)
	if err != nil {
		return nil, err
	}
	keys := ddl.Map(rows, func(row []value.Value) ddl.Key {
		stored, _ := splitName(row[0])
		key := ddl.Key{Name: readKeyName(row[0]), Stored: stored, Body: row[2].Text(), Constraint: row[3].Int64() == 1}
		key.Annotation, _ = ddl.CutAnnotation(wire.Text(row[4]))
		if row[1].Int64() == 1 {
			key.Kind = tree.UniqueKey
		}
		return key
	})
	constraints, err := d.constraints(ctx, t)
	return append(keys, slices.DeleteFunc(constraints, func(k ddl.Key) bool { return k.Kind == tree.PrimaryKey })...), err
}

// constraints lists a table's primary key, checks and foreign keys, including
// the stand-ins for foreign keys that are emulated.
func (d definer) constraints(ctx context.Context, t *dialect.Table) ([]ddl.Key, error) {
	rows, err := d.inspector().Query(ctx, `SELECT `+constraintName+`, contype, obj_description(oid, 'pg_constraint'), pg_get_constraintdef(oid) FROM pg_constraint k
		WHERE conrelid = $1::text::regclass AND contype IN ('p', 'c', 'f') ORDER BY oid`, t.SQL)
	return ddl.Map(rows, func(row []value.Value) ddl.Key {
		key := ddl.Key{Kind: tree.Check, Name: readName(row[0]), Stored: storedName(readName(row[0])), Body: row[3].Text(), Constraint: true}
		if annotation, _ := ddl.ReadAnnotation(wire.Text(row[2])); annotation.Restore != "" || row[1].Text() == "f" {
			key.Kind = tree.ForeignKey
		} else if row[1].Text() == "p" {
			key.Kind = tree.PrimaryKey
		}
		return key
	}), err
}

func (d definer) AddKey(ctx context.Context, t *dialect.Table, key ddl.Key) error {
	s, err := d.script(ctx, t)
	if err != nil {
		return err
	}
	if d.addKey(&s, key); key.Kind == tree.ForeignKey {
		s.touch(t.Columns[0].SQL)
	}
	return d.exec(ctx, s.statements...)
}

func (d definer) addKey(s *script, key ddl.Key) {
	switch {
	case key.IsIndex():
		name := s.name(key.Name)
		s.add(key.CreateIndex(name, s.table.SQL))
		s.annotateIndex(name, key.Name, key.Annotation)
	case key.Kind == tree.PrimaryKey:
		s.alter("ADD PRIMARY KEY " + key.Body)
	case key.Kind == tree.ForeignKey:
		s.addForeignKey(key, !d.skipForeignKeys)
	default:
		s.addConstraint(key.Name, key.Body, ddl.Annotation{})
	}
}

func (d definer) DropKey(ctx context.Context, t *dialect.Table, key ddl.Key) error {
	if key.Kind == tree.PrimaryKey {
		keys, err := d.constraints(ctx, t)
		i := slices.IndexFunc(keys, func(k ddl.Key) bool { return k.Kind == tree.PrimaryKey })
		if i < 0 {
			return err
		}
		key = keys[i]
	}
	if key.Constraint {
		s := script{table: t}
		s.alter("DROP CONSTRAINT " + quote(key.Stored))
		s.touch(t.Columns[0].SQL)
		return d.exec(ctx, s.statements...)
	}
	return d.exec(ctx, "DROP INDEX "+schemaSQL(t)+"."+quote(key.Stored))
}

func (d definer) RenameKey(ctx context.Context, t *dialect.Table, key ddl.Key, to string) error {
	s, err := d.script(ctx, t)
	if err != nil {
		return err
	}
	name := s.name(to)
	s.add("ALTER INDEX " + schemaSQL(t) + "." + quote(key.Stored) + " RENAME TO " + name)
	s.annotateIndex(name, to, key.Annotation)
	return d.exec(ctx, s.statements...)
}

// annotateIndex stores the annotation of an index, with MySQL's name for it if that is long.
func (s *script) annotateIndex(index, name string, annotation ddl.Annotation) {
	if annotation.Name = ""; len(name) >= longName {
		annotation.Name = name
	}
	if annotation != (ddl.Annotation{}) {
		s.add("COMMENT ON INDEX " + schemaSQL(s.table) + "." + index + " IS " + stringLiteral(annotation.String()))
	}
}

func (d definer) AnnotateKey(ctx context.Context, t *dialect.Table, key ddl.Key) error {
	s := script{table: t}
	s.add("COMMENT ON INDEX " + schemaSQL(t) + "." + quote(key.Stored) + " IS NULL")
	s.annotateIndex(quote(key.Stored), key.Name, key.Annotation)
	return d.exec(ctx, s.statements...)
}

func (d definer) SetVisibility(ctx context.Context, t *dialect.Table, c dialect.Column) error {
	return d.editAnnotations(ctx, t, func(stored []string, i int, annotation *ddl.Annotation) {
		if stored[i] == c.SQL {
			annotation.Invisible = c.Invisible
		}
	})
}
