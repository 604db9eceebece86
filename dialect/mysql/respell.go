package mysql

// DDL reaches the server as it was written, so that options which we know nothing of are
// kept. For a server without MySQL 8's syntax, the items of the statement that have such
// syntax are respelled, and the others are left as they are.

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A respeller respells one statement. It remembers its first error.
type respeller struct {
	*conn
	ctx context.Context
	env dialect.Env
	// name is the table's, and added has the columns that the statement defines.
	name  tree.Name
	added []tree.ColumnDef
	isNew bool
	// constraints are items that go to the end of the list.
	constraints []string
	// functional has the indexes on expressions, which have been taken out of the text.
	functional []tree.Key
	// retyped has the hidden columns that need their types again after the statement.
	retyped []hiddenColumn
	// afterwards has the items of an ALTER TABLE that is to follow the statement.
	afterwards []string
	// checks is the number in the last name that was given to a check, or -1.
	checks int
	err    error
}

func (r *respeller) fail(err error) { r.err = cmp.Or(r.err, err) }

func (r *respeller) clause(text string) ddl.Clause { return ddl.ReadClauseUnder(text, r.env.Mode) }

// statement respells the text of a statement, up to its query if it has one.
func (r *respeller) statement(stmt tree.DDL, text string) string {
	c := r.clause(r.withNamesQuoted(text))
	switch n := stmt.(type) {
	case *tree.CreateTable:
		r.name, r.added, r.isNew = n.Name, n.Columns, true
		if list := c.FirstGroup(); len(n.Columns)+len(n.Keys) > 0 {
			items := ddl.Map(c.Items(list), r.definition)
			text := joinItems(append(items, r.constraints...))
			if c = r.options(c, list+1); text != "" {
				text = "(" + text + ")"
			}
			return c.Replace(list, list+1, text).Text
		}
		return r.options(c, afterName(c, max(c.After("TABLE"), c.After("EXISTS")))).Text
	case *tree.CreateSchema:
		return r.options(c, max(c.After("EXISTS"), 2)+1).Text
	case *tree.AlterSchema:
		return r.options(c, 2).Text
	case *tree.AlterTable:
		r.name = n.Name
		for _, change := range n.Changes {
			if change.Action == tree.AddColumn || change.Action == tree.ModifyColumn {
				r.added = append(r.added, change.Column)
			}
		}
		return r.alteration(n, c)
	}
	return text
}

// withNamesQuoted quotes the words that MySQL takes as names and MariaDB does not.
func (r *respeller) withNamesQuoted(text string) string {
	if r.env.Mode.Compat() == r.server.Compat() {
		return text
	}
	tokens := nestedTokens(text, r.env.Mode)
	for i, t := range slices.Backward(tokens) {
		if t.Is("offset") || t.Is("returning") && tokens[i-1].IsAny("(", ",", "add", "column") {
			text = text[:t.Offset] + quote(t.Text) + text[t.End():]
		}
	}
	return text
}

// afterName returns the position that follows the possibly qualified name at i.
func afterName(c ddl.Clause, i int) int {
	if c.Token(i + 1).Is(".") {
		return i + 3
	}
	return i + 1
}

// joinItems makes a list of the items that are not blank. Any may end with a comment.
func joinItems(items []string) string {
	return strings.Join(slices.DeleteFunc(items, func(item string) bool { return strings.TrimSpace(item) == "" }), ",")
}

// foreignOptions say how MySQL 8 stores a table, column or index.
var foreignOptions = scan.Words(`engine_attribute secondary_engine_attribute secondary_engine autoextend_size encryption compression`)

// options respells the options from the position start on.
func (r *respeller) options(c ddl.Clause, start int) ddl.Clause {
	for i := len(c.Tokens) - 2; i >= start; i-- {
		option, from, setting := c.Token(i), i, i+1
		if c.Token(setting).Is("=") {
			setting++
		}
		isName := c.Token(i-1).IsAny("AFTER", "REFERENCES", "CONSTRAINT", "LIKE", ".", "=") || c.Token(setting).Kind == scan.Word && setting == i+1
		if !foreignOptions.Has(option) || isName || option.IsAny("encryption", "compression") && r.server.Has(dialect.Encryption) {
			continue
		}
		if c.Token(i - 1).Is("DEFAULT") {
			from--
		}
		if option.Is("encryption") && !strings.EqualFold(c.Name(setting), "N") {
			c = c.Replace(from, setting+1, "ENCRYPTED=YES")
			continue
		}
		if c.Token(from - 1).Is(",") {
			from--
		} else if from == start && c.Token(setting+1).Is(",") {
			setting++
		}
		c = c.Replace(from, setting+1, "")
	}
	return c
}

// alteration respells ALTER TABLE, CREATE INDEX or DROP INDEX.
func (r *respeller) alteration(n *tree.AlterTable, c ddl.Clause) string {
	head, items, drops := "ALTER TABLE "+qualifiedName(n.Name), []string(nil), r.followHidden(n)
	switch last := len(n.Changes) - 1; {
	case c.Token(0).Is("ALTER"):
		head = c.Text[:c.Token(afterName(c, c.After("TABLE"))).Offset]
		items = ddl.Map(r.clause("("+c.Text[len(head):]+"\n)").Items(0), r.change)
	case last == 0 && n.Changes[0].Key.IsFunctional():
		r.functional = []tree.Key{n.Changes[0].Key}
	case c.Token(0).Is("DROP") && drops != nil:
		items = []string{"DROP KEY " + quote(n.Changes[0].Key.Name)}
	default:
		return r.indexOptions(c).Text
	}
	for _, constraint := range r.constraints {
		items = append(items, " ADD "+constraint)
	}
	return head + " " + joinItems(slices.Concat(items, drops, r.functionalItems()))
}

func qualifiedName(name tree.Name) string {
	if name.Schema == "" {
		return quote(name.Name)
	}
	return quote(name.Schema) + "." + quote(name.Name)
}

// read parses an item of ALTER TABLE. It returns nil for one that only sets options.
func (r *respeller) read(item string) []tree.Change {
	stmt, _ := sqlparse.Statement("ALTER TABLE t "+item, r.env.Mode) // the whole has been parsed
	if n, ok := stmt.(*tree.AlterTable); ok {
		return n.Changes
	}
	return nil
}

// change respells an item of ALTER TABLE.
func (r *respeller) change(c ddl.Clause) string {
	changes := r.read(c.Text)
	if len(changes) == 0 {
		return r.options(c, 0).Text
	}
	switch change := changes[0]; change.Action {
	case tree.AddColumn, tree.AddKey, tree.ModifyColumn:
		start := 1
		for c.Token(start).IsAny("COLUMN", "IF", "NOT", "EXISTS") {
			start++
		}
		if c.Token(0).Is("CHANGE") {
			start++
		}
		head := c.Text[:c.Token(start).Offset]
		if !c.IsGroup(start) {
			if definition := r.definition(r.clause(c.Text[len(head):])); definition != "" {
				return head + definition
			}
		} else if list := joinItems(ddl.Map(c.Items(start), r.definition)); list != "" {
			return head + "(" + list + ")"
		}
		return ""
	case tree.DropKey:
		if c.Token(1).Is("CHECK") {
			return c.Replace(1, 2, "CONSTRAINT").Text
		}
	case tree.SetDefault:
		return r.expression(c, c.After("SET", "DEFAULT"), change.Column.Default).Text
	case tree.SetColumnVisibility:
		return r.columnVisibility(change)
	case tree.SetKeyVisibility:
		r.fail(r.server.Need(dialect.IgnoredIndexes))
		return c.Replace(len(c.Tokens)-1, len(c.Tokens), cmp.Or(ignoredness(c.Token(len(c.Tokens)-1)), "IGNORED")).Text
	case tree.SetEnforcement:
		return r.enforcement(change.Key)
	case tree.SetAutoIncrement, tree.SetCollation:
		return r.options(c, 0).Text
	}
	return c.Text
}

// ignoredness returns MariaDB's words for VISIBLE and INVISIBLE, and "" for any other token.
func ignoredness(t scan.Token) string {
	switch {
	case t.Is("VISIBLE"):
		return "NOT IGNORED"
	case t.Is("INVISIBLE"):
		return "IGNORED"
	}
	return ""
}

// definition respells a column or key. It returns "" for one that must be added otherwise.
func (r *respeller) definition(c ddl.Clause) string {
	changes := r.read("ADD " + c.Text)
	if len(changes) == 0 {
		return c.Text
	}
	switch key := changes[0].Key; {
	case changes[0].Action == tree.AddColumn:
		return r.column(c, changes).Text
	case key.IsFunctional():
		r.functional = append(r.functional, key)
		return ""
	case key.Kind == tree.Check:
		i := c.After("CHECK")
		c, _ = r.check(c, i, key)
		if name := r.checkName(key); key.Name == "" && name != "" {
			c = c.Replace(0, i-1, name)
		}
	case key.Kind != tree.ForeignKey:
		c = r.indexOptions(c)
	}
	return c.Text
}

func (r *respeller) indexOptions(c ddl.Clause) ddl.Clause {
	parts := c.FirstGroup()
	if parts < 0 {
		return c
	}
	for i := len(c.Tokens) - 1; i > parts; i-- {
		if words := ignoredness(c.Token(i)); words == "IGNORED" && r.server.Has(dialect.IgnoredIndexes) {
			c = c.Replace(i, i+1, words)
		} else if words != "" {
			c = c.Replace(i, i+1, "")
		}
	}
	return r.options(c, parts+1)
}

// column respells a column. Changes has it and then its keys.
func (r *respeller) column(c ddl.Clause, changes []tree.Change) ddl.Clause {
	def := changes[0].Column
	if def.Invisible && !r.server.Has(dialect.RequiredInvisibleColumns) && def.NotNull && def.Default == nil && def.Generated == nil && !def.AutoIncrement {
		r.fail(r.server.Refuse("an invisible column that is NOT NULL and has no default"))
	}
	if def.Type.Under(r.env.Mode).IsDocument() && !r.server.Has(dialect.JSONType) && !r.isNew && def.NotNull && def.Default == nil && def.Generated == nil {
		c = c.Replace(2, 2, "DEFAULT 'null'") // for the old rows, which would get the empty string
		r.afterwards = append(r.afterwards, " ALTER "+quote(def.Name)+" DROP DEFAULT")
	}
	checks := slices.DeleteFunc(changes, func(c tree.Change) bool { return c.Key.Kind != tree.Check })
	names := ddl.Map(checks, func(c tree.Change) string { return r.checkName(c.Key) })
	for i := len(c.Tokens) - 1; i > 1; i-- {
		switch t, before := c.Token(i), c.Token(i-1); {
		case before.IsAny("AFTER", "REFERENCES", "CONSTRAINT", ".") && !t.Is("CHECK"):
		case t.Is("VISIBLE"):
			c = c.Replace(i, i+1, "")
		case t.Is("SRID") && c.Token(i+1).Kind == scan.Number:
			c, r.constraints = c.Replace(i, i+2, ""), append(r.constraints, "CHECK (ST_SRID("+quote(def.Name)+") = "+c.Token(i+1).Text+")")
		case t.Is("NOT") && c.Token(i+1).Is("SECONDARY"),
			t.IsAny("STORAGE", "COLUMN_FORMAT") && c.Token(i+1).IsAny("DISK", "MEMORY", "FIXED", "DYNAMIC", "DEFAULT"):
			c = c.Replace(i, i+2, "")
		case t.Is("DEFAULT") && !before.Is("SET"):
			c = r.expression(c, i+1, def.Default)
		case t.Is("AS"):
			c = r.expression(c, i+1, r.generated(def))
		case t.Is("NULL") && def.Generated != nil && !before.Is("SET") && !r.server.Has(dialect.RequiredGeneratedColumns):
			if c = c.Replace(i, i+1, ""); before.Is("NOT") {
				c, r.constraints = c.Replace(i-1, i, ""), append(r.constraints, "CHECK ("+quote(def.Name)+" IS NOT NULL)")
			}
		case t.Is("CHECK") && len(checks) > 0:
			last := len(checks) - 1
			c, checks = r.columnCheck(c, i, checks[last].Key, names[last]), checks[:last]
		}
	}
	if c.Token(1).Is("GEOMCOLLECTION") {
		c = c.Replace(1, 2, "GEOMETRYCOLLECTION")
	}
	return r.options(c, 2)
}

// generated returns a column's expression, with a cast if it takes a number from a
// document. The server would store the part as it does text.
func (r *respeller) generated(def tree.ColumnDef) tree.Expr {
	call, ok := def.Generated.(*tree.Call)
	if !ok || call.Name != "json_extract" || !r.env.Mode.Rules().Documents || r.server.Has(dialect.JSONType) {
		return def.Generated
	}
	switch kind := def.Type.Kind(); {
	case kind == value.KindDouble:
		return &tree.Cast{Expr: call, Type: value.DoubleType}
	case kind == value.KindDecimal, kind == value.KindUint && def.Type.Base == value.TypeBigInt:
		return &tree.Cast{Expr: call, Type: value.DecimalType(value.MaxPrecision, 30)}
	case kind.IsInteger():
		return &tree.Cast{Expr: call, Type: value.IntType}
	default:
		return call
	}
}

// checkName returns the words that name a check, or "" if the server may name it.
func (r *respeller) checkName(key tree.Key) string {
	if key.Name != "" {
		return "CONSTRAINT " + quote(key.Name) + " "
	}
	if !r.env.Mode.Rules().DataDictionary || !r.server.Has(dialect.Checks) {
		return ""
	}
	prefix := r.name.Name + "_chk_"
	if r.checks < 0 && !r.isNew {
		for _, item := range r.stored() {
			if n, err := strconv.Atoi(strings.TrimPrefix(item.ConstraintName(), prefix)); err == nil {
				r.checks = max(r.checks, n)
			}
		}
	}
	r.checks = max(r.checks, 0) + 1
	return "CONSTRAINT " + quote(prefix+strconv.Itoa(r.checks)) + " "
}

// columnCheck respells the check at i. MariaDB takes none with a name on a column, so
// such a check goes to the table.
func (r *respeller) columnCheck(c ddl.Clause, i int, key tree.Key, name string) ddl.Clause {
	c, body := r.check(c, i+1, key)
	if name == "" {
		return c
	}
	start := i
	if key.Name != "" {
		start -= 2
	} else if c.Token(i - 1).Is("CONSTRAINT") {
		start--
	}
	r.constraints = append(r.constraints, name+body)
	return c.Replace(start, i+2, "")
}

// check respells the check whose condition is at i, and also returns its new body.
func (r *respeller) check(c ddl.Clause, i int, key tree.Key) (ddl.Clause, string) {
	c, end := r.expression(c, i, key.Check), i+1
	if key.Unenforced {
		end += 2
	} else if c.Token(end).Is("ENFORCED") {
		end++
	}
	condition := c.Token(i).Text
	body := ddl.CheckBody(condition[1:len(condition)-1], !key.Unenforced)
	return c.Replace(i-1, end, body), body
}

// expression prints e anew in place of the group at i, unless the server computes by
// the statement's rules.
func (r *respeller) expression(c ddl.Clause, i int, e tree.Expr) ddl.Clause {
	if !c.IsGroup(i) || e == nil || r.env.Mode.Compat() == r.server.Compat() {
		return c
	}
	return c.Replace(i, i+1, "("+r.print(e)+")")
}

// print prints an expression over the table's columns.
func (r *respeller) print(e tree.Expr) string {
	if d, ok := e.(*tree.RowDefault); ok {
		e = d.Expr
	}
	sql, err := translate.ForServer(r.ctx, r.env, r.table(), e)
	r.fail(err)
	return withoutIntroducers(sql, r.env.Mode)
}

// table describes the columns as the statement leaves them.
func (r *respeller) table() *dialect.Table {
	t := &dialect.Table{Name: r.name}
	for _, def := range r.added {
		t.Columns = append(t.Columns, dialect.Column{Name: def.Name, Type: def.Type, AutoIncrement: def.AutoIncrement})
	}
	if r.isNew {
		return t
	}
	old, err := r.Table(r.ctx, r.name)
	if r.fail(err); err != nil {
		return t
	}
	for _, c := range old.Columns {
		if t.Column(c.Name) < 0 {
			t.Columns = append(t.Columns, c)
		}
	}
	return t
}

// stored returns the columns and keys of the table as the server shows them.
func (r *respeller) stored() []ddl.Clause {
	text, err := r.tableVersion(r.ctx, "SHOW CREATE TABLE "+qualifiedName(r.name))
	r.fail(err)
	statement := ddl.ReadClauseUnder(text, shownMode)
	return statement.Items(statement.FirstGroup())
}

// columnVisibility respells SET VISIBLE and SET INVISIBLE as the whole column.
func (r *respeller) columnVisibility(change tree.Change) string {
	r.fail(r.server.Need(dialect.InvisibleColumns))
	for _, c := range r.stored() {
		if c.Token(0).Kind != scan.QuotedName || !strings.EqualFold(c.Name(0), change.Name) {
			continue
		}
		c = r.clause(requoted(c.Text, r.env.Mode))
		if i := c.After("INVISIBLE"); i >= 0 {
			c = c.Replace(i-1, i, "")
		}
		if end := len(c.Tokens); change.Column.Invisible {
			if c.Has("CHECK") {
				end = c.After("CHECK") - 1
			}
			c = c.Replace(end, end, "INVISIBLE")
		}
		return " MODIFY " + r.definition(c)
	}
	r.fail(sqlerr.UnknownColumn.New(change.Name, r.name.Name))
	return ""
}

// enforcement respells ALTER CHECK.
func (r *respeller) enforcement(key tree.Key) string {
	for _, c := range r.stored() {
		if c.Has("CHECK") && strings.EqualFold(c.ConstraintName(), key.Name) {
			condition, _ := c.Check()
			name := c.Token(1).Text
			return " DROP CONSTRAINT " + name + ", ADD CONSTRAINT " + name + " " + ddl.CheckBody(requoted(condition, r.env.Mode), !key.Unenforced)
		}
	}
	r.fail(sqlerr.NoSuchCheck.New(key.Name))
	return ""
}
