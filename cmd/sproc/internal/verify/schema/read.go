package schema

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/transfer"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// ReadNames returns the tables and views of either side, with nothing but their names and
// kinds. It leaves out sproc's own.
func ReadNames(ctx context.Context, db transfer.Database) (all Tables, err error) {
	rows, err := transfer.Query(ctx, db, "SELECT TABLE_NAME, TABLE_TYPE, ENGINE FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE()")
	for _, row := range rows {
		if !strings.HasPrefix(row[0], "sproc_") && row[1] != "TEMPORARY" {
			all = append(all, &Table{Name: row[0], View: row[1] == "VIEW", Transactional: row[1] != "SEQUENCE" && strings.EqualFold(row[2], "InnoDB")})
		}
	}
	slices.SortFunc(all, func(a, b *Table) int { return strings.Compare(a.Name, b.Name) })
	return all, err
}

// ReadTables returns the tables and views of a MySQL server's database.
func ReadTables(ctx context.Context, db transfer.Database, compat value.Compat) (Tables, error) {
	all, err := ReadNames(ctx, db)
	if err != nil {
		return nil, err
	}
	// each calls add with the rows of a query, whose first column names a table.
	each := func(query string, add func(t *Table, row []string)) {
		if err != nil {
			return
		}
		var rows [][]string
		rows, err = transfer.Query(ctx, db, query)
		for _, row := range rows {
			if t := all.Find(row[0]); t != nil {
				add(t, row[1:])
			}
		}
	}
	each(`SELECT TABLE_NAME, COLUMN_NAME, COLUMN_TYPE, IS_NULLABLE, COLUMN_DEFAULT, EXTRA, COLLATION_NAME
		FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() ORDER BY ORDINAL_POSITION`, addColumn)
	each(`SELECT TABLE_NAME, SEQ_IN_INDEX, COLUMN_NAME FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE() AND NON_UNIQUE = 0
		ORDER BY BINARY TABLE_NAME, INDEX_NAME <> 'PRIMARY', INDEX_NAME, SEQ_IN_INDEX`, addKeyPart)
	rules := map[[2]string][]string{}
	each(`SELECT TABLE_NAME, CONSTRAINT_NAME, UPDATE_RULE, DELETE_RULE FROM information_schema.REFERENTIAL_CONSTRAINTS WHERE CONSTRAINT_SCHEMA = DATABASE()`,
		func(t *Table, row []string) { rules[[2]string{t.Name, row[0]}] = row[1:] })
	each(`SELECT TABLE_NAME, CONSTRAINT_NAME, ORDINAL_POSITION, COLUMN_NAME, REFERENCED_TABLE_NAME, REFERENCED_COLUMN_NAME
		FROM information_schema.KEY_COLUMN_USAGE WHERE TABLE_SCHEMA = DATABASE() AND REFERENCED_TABLE_SCHEMA = DATABASE()
		ORDER BY BINARY TABLE_NAME, CONSTRAINT_NAME, ORDINAL_POSITION`,
		func(t *Table, row []string) { addReference(t, all.Find(row[3]), row, rules[[2]string{t.Name, row[0]}]) })
	each(`SELECT TABLE_NAME, VIEW_DEFINITION FROM information_schema.VIEWS WHERE TABLE_SCHEMA = DATABASE()`, func(t *Table, row []string) {
		t.Definition = row[0]
		if unit, err := syntax.Parse(t.Definition, syntax.Options{Mode: value.Mode(0).Under(compat)}); err == nil {
			if s, ok := unit.Stmt.(*syntax.SQL); ok {
				t.Query = s.Stmt
			}
		}
	})
	for _, t := range all { // a part that is an expression has no column
		t.Keys = slices.DeleteFunc(t.Keys, func(key []*Column) bool { return slices.Contains(key, nil) })
	}
	return all, err
}

func addColumn(t *Table, row []string) {
	extra, collation := strings.ToUpper(row[4]), row[5]
	c := &Column{
		Table: t, Name: row[0], Position: len(t.Columns), Nullable: row[2] == "YES", Default: row[3],
		Auto: strings.Contains(extra, "AUTO_INCREMENT"), Generated: strings.Contains(extra, " GENERATED"),
		Exact: !strings.HasSuffix(collation, "_ci"),
	}
	var err error
	if c.Type, err = value.ParseType(row[1]); err != nil { // such as INET6, which is written as text
		c.Type = value.StringType
	}
	t.Columns = append(t.Columns, c)
}

func addKeyPart(t *Table, row []string) {
	if row[0] == "1" || t.Keys == nil {
		t.Keys = append(t.Keys, nil)
	}
	last := &t.Keys[len(t.Keys)-1]
	*last = append(*last, t.Column(row[1]))
}

func addReference(child, parent *Table, row, rules []string) {
	if parent == nil || child.Column(row[2]) == nil || parent.Column(row[4]) == nil {
		return
	}
	if row[1] == "1" || child.Parents == nil {
		key := &ForeignKey{OnUpdate: "CASCADE", OnDelete: "CASCADE"} // the widest reach, if the user may not see the rules
		if rules != nil {
			key.OnUpdate, key.OnDelete = rules[0], rules[1]
		}
		child.Parents, parent.Children = append(child.Parents, key), append(parent.Children, key)
	}
	key := child.Parents[len(child.Parents)-1]
	key.Child, key.Parent = append(key.Child, child.Column(row[2])), append(key.Parent, parent.Column(row[4]))
}
