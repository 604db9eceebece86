package sqlparse

import (
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// alter reads what follows ALTER for a table, a view or a database, or returns nil.
func (r *Reader) alter(whole tree.Text) tree.Stmt {
	if name, text, ok := r.over(r.tokens[r.pos:]).schemaOptions(); ok && text.Base != value.TypeUnknown {
		r.rest()
		return &tree.AlterSchema{Text: whole, Name: name, DefaultText: text}
	}
	r.Accept("online")
	if r.At("ignore", "table") || r.At("table", "if") {
		r.unsupported("ALTER TABLE with IGNORE or IF EXISTS")
	}
	if !r.Accept("table") {
		return r.view(true)
	}
	s := &tree.AlterTable{Text: whole, Name: r.QualifiedName()}
	r.lockWait()
	for more := !r.AtEnd(); more; more = r.Accept(",") {
		s.Changes = append(s.Changes, r.changes()...)
	}
	return s
}

// schemaOptions reads DATABASE [name] and options up to the end, and reports whether it could.
func (r *Reader) schemaOptions() (name string, text value.Type, ok bool) {
	if r.AcceptOne("database", "schema") == "" {
		return "", text, false
	}
	if IsIdentifier(r.Peek()) && !r.Peek().IsAny("charset", "comment", "encryption") {
		name = r.Name()
	}
	text = r.tableOptions().text
	return name, text, !r.Failed() && r.AtEnd()
}

// changes reads one item of ALTER TABLE.
func (r *Reader) changes() []tree.Change {
	if r.Accept("convert", "to") {
		return r.conversion()
	}
	if r.Peek().IsAny("convert", "order", "discard", "import") || r.Ahead(1).IsAny("partition", "partitioning") || r.Ahead(2).Is("versioning") {
		r.unsupported(strings.ToUpper("ALTER TABLE … " + r.Peek().Text + " " + r.Ahead(1).Text))
	}
	switch verb := r.AcceptOne("add", "drop", "modify", "change", "alter", "rename", "algorithm", "lock",
		"enable keys", "disable keys", "force"); verb {
	case "add":
		return r.additions()
	case "drop":
		return []tree.Change{r.removal()}
	case "modify", "change":
		r.Accept("column")
		change := tree.Change{Action: tree.ModifyColumn, Optional: r.ifExists(), Name: r.Value(r.Peek())}
		if verb == "change" {
			r.Name()
		}
		return r.placedColumn(change)
	case "alter":
		return []tree.Change{r.alteration()}
	case "rename":
		return []tree.Change{r.renaming()}
	case "force":
		return []tree.Change{{Action: tree.Rebuild}}
	case "algorithm", "lock":
		r.Accept("=")
		r.Next()
	case "":
		return r.changedOptions()
	}
	return nil
}

// conversion reads CHARACTER SET name [COLLATE name].
func (r *Reader) conversion() []tree.Change {
	var o tableOptions
	r.ExpectOne("character set", "char set", "charset")
	if r.textOption(&o, false); r.Accept("collate") {
		r.textOption(&o, true)
	}
	if o.text.Kind() == value.KindBytes {
		r.unsupported("ALTER TABLE … CONVERT TO CHARACTER SET binary")
	}
	text := tree.ColumnDef{Type: o.text}
	return []tree.Change{{Action: tree.SetCollation, Column: text}, {Action: tree.ConvertText, Column: text}}
}

func (r *Reader) changedOptions() (changes []tree.Change) {
	var o tableOptions
	if !r.tableOption(&o) {
		r.Unexpected()
	}
	for r.tableOption(&o) {
	}
	if o.encrypted {
		changes = append(changes, tree.Change{Action: tree.Encrypt})
	}
	if o.autoIncrement != 0 {
		changes = append(changes, tree.Change{Action: tree.SetAutoIncrement, Next: o.autoIncrement})
	}
	if collation := o.collation(); collation != nil {
		changes = append(changes, tree.Change{Action: tree.SetCollation, Column: tree.ColumnDef{Type: value.Type{Collation: *collation}}})
	}
	return changes
}

// additions reads what follows ADD.
func (r *Reader) additions() (changes []tree.Change) {
	r.Accept("column")
	add := tree.Change{Action: tree.AddColumn, Optional: r.ifNotExists()}
	several := r.Accept("(")
	for more := true; more; more = several && r.Accept(",") {
		if r.atKey() {
			key, optional := r.key()
			changes = append(changes, tree.Change{Action: tree.AddKey, Key: key, Optional: optional})
		} else {
			changes = append(changes, r.placedColumn(add)...)
		}
	}
	if several {
		r.Expect(")")
	}
	return changes
}

// placedColumn reads a column and its place into change, and adds its keys.
func (r *Reader) placedColumn(change tree.Change) []tree.Change {
	c := r.column()
	change.Column, change.First = c.ColumnDef, r.Accept("first")
	if r.Accept("after") {
		change.After = r.Name()
	}
	return append([]tree.Change{change}, each(c.keys, func(key tree.Key) tree.Change {
		return tree.Change{Action: tree.AddKey, Key: key, Optional: change.Optional}
	})...)
}

// removal reads what follows DROP.
func (r *Reader) removal() tree.Change {
	object := r.AcceptOne("primary key", "foreign key", "index", "key", "check", "constraint", "column")
	change := tree.Change{Action: tree.DropKey, Optional: r.ifExists()}
	switch object {
	case "primary key":
		change.Key.Kind = tree.PrimaryKey
	case "foreign key":
		change.Key = tree.Key{Kind: tree.ForeignKey, Name: r.Name()}
	case "index", "key":
		change.Key = droppedIndex(r.Name())
	case "check", "constraint":
		change.Key = tree.Key{Kind: tree.Check, Name: r.Name()}
	default:
		change.Action, change.Name = tree.DropColumn, r.Name()
		r.AcceptOne("restrict", "cascade")
	}
	return change
}

// alteration reads what follows ALTER within ALTER TABLE.
func (r *Reader) alteration() tree.Change {
	switch r.AcceptOne("index", "key", "check", "constraint", "column") {
	case "index", "key":
		change := tree.Change{Action: tree.SetKeyVisibility, Optional: r.ifExists(), Key: tree.Key{Name: r.Name()}}
		state := r.ExpectOne("visible", "not ignored", "invisible", "ignored")
		change.Key.Invisible = state == "invisible" || state == "ignored"
		return change
	case "check", "constraint":
		key := tree.Key{Kind: tree.Check, Name: r.Name(), Unenforced: r.ExpectOne("enforced", "not enforced") != "enforced"}
		return tree.Change{Action: tree.SetEnforcement, Key: key}
	}
	change := tree.Change{Action: tree.SetDefault, Optional: r.ifExists(), Name: r.Name()}
	switch setting := r.ExpectOne("set default", "drop default", "set visible", "set invisible"); setting {
	case "set default":
		change.Column.Default = r.columnDefault()
	case "set visible", "set invisible":
		change.Action, change.Column.Invisible = tree.SetColumnVisibility, setting == "set invisible"
	}
	return change
}

// renaming reads what follows RENAME.
func (r *Reader) renaming() tree.Change {
	object := r.AcceptOne("column", "index", "key")
	if object == "" {
		r.AcceptOne("to", "as", "=")
		return tree.Change{Action: tree.RenameTo, To: r.QualifiedName()}
	}
	change := tree.Change{Action: tree.RenameKey, Optional: r.ifExists(), Name: r.Name()}
	if object == "column" {
		change.Action = tree.RenameColumn
	}
	r.Expect("to")
	change.To.Name = r.ShortName()
	return change
}
