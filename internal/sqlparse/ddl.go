package sqlparse

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
)

// serverObjects are what only a MySQL server can create, alter or drop.
var serverObjects = scan.Words(`user role server sequence tablespace logfile database schema instance package
	aggregate function resource undo spatial`)

// ddl parses all of r's tokens as a statement that changes the schema.
func (r *Reader) ddl() tree.Stmt {
	whole := tree.Text{SQL: r.text[r.Offset():r.tokens[len(r.tokens)-1].End()]}
	verb := r.Next()
	var stmt tree.Stmt
	switch {
	case verb.Is("create"):
		stmt = r.create(whole)
	case verb.Is("alter"):
		stmt = r.alter(whole)
	case verb.Is("drop"):
		stmt = r.drop(whole)
	case verb.Is("truncate"):
		r.Accept("table")
		stmt = &tree.Truncate{Text: whole, Name: r.QualifiedName()}
		r.lockWait()
	case r.AcceptOne("table", "tables") != "":
		stmt = r.renameTables(whole)
	}
	if stmt == nil && serverObjects.Has(r.Peek()) {
		r.unsupported(strings.ToUpper(verb.Text + " " + r.Peek().Text))
	} else if stmt == nil {
		r.Unexpected()
	}
	return stmt
}

func (r *Reader) ifExists() bool    { return r.Accept("if", "exists") }
func (r *Reader) ifNotExists() bool { return r.Accept("if", "not", "exists") }

// lockWait passes [WAIT n | NOWAIT].
func (r *Reader) lockWait() {
	if r.AcceptOne("wait", "nowait") == "wait" {
		r.Integer()
	}
}

func (r *Reader) create(whole tree.Text) tree.Stmt {
	orReplace := r.Accept("or", "replace")
	switch temporary := r.Accept("temporary"); {
	case r.Accept("table"):
		return r.createTable(&tree.CreateTable{Text: whole, OrReplace: orReplace, Temporary: temporary})
	case temporary:
		return nil
	case r.At("index"), r.Ahead(1).Is("index"):
		return r.createIndex(whole, orReplace)
	case !orReplace && r.AcceptOne("database", "schema") != "":
		s := &tree.CreateSchema{Text: whole, IfNotExists: r.ifNotExists(), Name: r.ShortName()}
		s.DefaultText = r.tableOptions().text
		return s
	default:
		return r.view(orReplace)
	}
}

// createIndex reads [UNIQUE|FULLTEXT|SPATIAL] INDEX name ON table (parts).
func (r *Reader) createIndex(whole tree.Text, orReplace bool) tree.Stmt {
	add := tree.Change{Action: tree.AddKey}
	add.Key.Kind = keyKinds[r.AcceptOne("unique", "fulltext", "spatial")]
	r.Expect("index")
	add.Optional, add.Key.Name = r.ifNotExists(), r.ShortName()
	r.indexOptions(&add.Key)
	r.Expect("on")
	s := &tree.AlterTable{Text: whole, Name: r.QualifiedName()}
	r.keyParts(&add.Key)
	r.lockWait()
	r.indexOptions(&add.Key)
	if orReplace {
		s.Changes = append(s.Changes, tree.Change{Action: tree.DropKey, Optional: true, Key: tree.Key{Name: add.Key.Name}})
	}
	s.Changes = append(s.Changes, add)
	return s
}

// Definer reads [DEFINER = account], and returns its parts.
func (r *Reader) Definer() (user, host string) {
	if !r.Accept("definer", "=") {
		return "", ""
	}
	return r.Account()
}

// Account reads user[@host], or CURRENT_USER, for which both are empty.
func (r *Reader) Account() (user, host string) {
	if r.AcceptOne("current_user", "current_role") != "" {
		r.Accept("(", ")")
		return "", ""
	}
	user = r.NameOrText()
	switch {
	case r.Peek().Kind == scan.UserVar:
		host = r.Value(r.Next())
	case r.Accept("@"): // with space after it, or in a backend's flavour
		host = r.NameOrText()
	}
	return user, host
}

// view reads what follows CREATE [OR REPLACE] or ALTER for a view, or returns nil.
func (r *Reader) view(orReplace bool) tree.Stmt {
	if r.Accept("algorithm", "=") {
		r.ExpectOne("undefined", "merge", "temptable")
	}
	r.Definer()
	r.AcceptOne("sql security definer", "sql security invoker")
	if !r.Accept("view") {
		return nil
	}
	v := &tree.CreateView{OrReplace: orReplace, MustExist: r.tokens[0].Is("alter"), IfNotExists: r.ifNotExists(), Name: r.QualifiedName()}
	if r.At("(") {
		v.Columns = Parenthesised(r, r.Name)
	}
	r.Expect("as")
	v.SQL = r.Since(r.tokens[0].Offset)
	query := r.rest()
	for _, option := range [][]string{{"with", "check", "option"}, {"with", "cascaded", "check", "option"}, {"with", "local", "check", "option"}} {
		if end := len(query) - len(option); end > 0 && r.over(query[end:]).At(option...) {
			query, v.CheckOption = query[:end], true
		}
	}
	v.Query, v.Source = r.queryOf(query), r.withoutComments(query)
	return v
}

// withoutComments returns the text of some tokens. The marks around executable
// comments go too, as the tokens may begin or end inside one.
func (r *Reader) withoutComments(tokens []scan.Token) string {
	var b strings.Builder
	for i, t := range tokens {
		if i > 0 {
			space := r.text[tokens[i-1].End():t.Offset]
			if strings.TrimSpace(space) != "" {
				space = " "
			}
			b.WriteString(space)
		}
		b.WriteString(t.Text)
	}
	return b.String()
}

// queryOf parses tokens, which end the statement, as a query.
func (r *Reader) queryOf(tokens []scan.Token) tree.Query {
	if r.Failed() || len(tokens) == 0 {
		r.Unexpected()
		return nil
	}
	part := r.over(tokens)
	query, ok := part.statement().(tree.Query)
	if r.FailAt(part.errAt, part.err); !ok {
		r.UnexpectedAt(tokens[0].Offset)
	}
	return query
}

func (r *Reader) drop(whole tree.Text) tree.Stmt {
	temporary := r.Accept("temporary")
	switch object := r.AcceptOne("table", "tables", "view", "index", "database", "schema"); object {
	case "":
		return nil
	case "database", "schema":
		return &tree.DropSchema{Text: whole, IfExists: r.ifExists(), Name: r.ShortName()}
	case "index":
		change := tree.Change{Action: tree.DropKey, Optional: r.ifExists(), Key: droppedIndex(r.Name())}
		r.Expect("on")
		s := &tree.AlterTable{Text: whole, Name: r.QualifiedName(), Changes: []tree.Change{change}}
		r.lockWait()
		r.indexOptions(&change.Key)
		return s
	default:
		s := &tree.DropTables{Text: whole, View: object == "view", Temporary: temporary, IfExists: r.ifExists()}
		s.Names = List(r, r.QualifiedName)
		r.lockWait()
		r.AcceptOne("restrict", "cascade")
		return s
	}
}

func droppedIndex(name string) tree.Key {
	if strings.EqualFold(name, "primary") {
		return tree.Key{Kind: tree.PrimaryKey}
	}
	return tree.Key{Name: name}
}

func (r *Reader) renameTables(whole tree.Text) tree.Stmt {
	if r.At("if") {
		r.unsupported("RENAME TABLE IF EXISTS")
	}
	s := &tree.RenameTables{Text: whole}
	s.To = List(r, func() tree.Name {
		s.From = append(s.From, r.QualifiedName())
		r.lockWait()
		r.Expect("to")
		return r.QualifiedName()
	})
	return s
}
