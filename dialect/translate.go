package dialect

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An Env is what a translation depends on besides the statement.
type Env struct {
	Syntax *Syntax
	Tables Tables
	Mode   value.Mode
}

// ErrRowwise says that no single statement has the meaning of a write, at all
// or for the values given. Nothing has happened.
var ErrRowwise = errors.New("the write must be carried out row by row")

// A Translation is a statement in the backend's SQL. It is immutable.
type Translation struct {
	SQL     string
	Columns []value.Column // nil if only the backend knows them
	Tables  []*Table
	// ReturnsKey is set if an insert gives each row's AUTO_INCREMENT value as
	// a row of one column. Otherwise that is [Result.InsertID].
	ReturnsKey bool

	args    []binding
	bind    func(value.Value) value.Value
	storing bool
	keys    *keys // nil unless it inserts into an AUTO_INCREMENT column
}

// Translate prints a query, a plain write, a tree.Native or a tree.Foreign. Any
// other write is [ErrRowwise], except under [Syntax.Verbatim]. What the backend
// cannot spell is error 1235, unless [Localize] has replaced it.
func Translate(ctx context.Context, env Env, stmt tree.Stmt) (*Translation, error) {
	if env.Syntax.Speller == nil {
		v := newVerbatim(env, false)
		return v.finish(v.statement(stmt))
	}
	p := newPrinter(ctx, env, settingOf(stmt))
	return p.finish(p.statement(stmt))
}

// TranslateView prints the query of a view, whose columns get the given names
// or else their own.
func TranslateView(ctx context.Context, env Env, query tree.Query, names []string) (*Translation, error) {
	if env.Syntax.Speller == nil {
		v := newVerbatim(env, true)
		return v.finish(v.statement(query))
	}
	p := newPrinter(ctx, env, Setting{Lasting: true})
	return p.finish(p.view(query, names))
}

// TranslateCheck prints a condition on the columns of a table, for its definition.
func TranslateCheck(env Env, table *Table, cond tree.Expr) (string, error) {
	p := newPrinter(context.Background(), env, Setting{Lasting: true, Defining: true})
	sql := p.condition(p.definition(table, "CHECK"), cond)
	return sql, p.err
}

// TranslateValue prints the default or generated value of a table's column.
func TranslateValue(env Env, table *Table, column *Column, e tree.Expr) (string, error) {
	env.Mode |= value.ModeStrictAllTables
	p := newPrinter(context.Background(), env, Setting{Lasting: true, Defining: true})
	x := p.fit(p.expr(p.definition(table, "DEFAULT"), e), column, 1, false)
	if errors.Is(p.err, ErrRowwise) {
		return "", unsupported("this expression as the value of the column " + column.Name)
	}
	return p.speller.Write(x.SQL, column), p.err
}

func settingOf(stmt tree.Stmt) Setting {
	switch stmt.(type) {
	case *tree.Insert, *tree.Update:
		return Setting{Storing: true}
	default:
		return Setting{}
	}
}

func unsupported(construct string) error { return sqlerr.NotSupported.New(construct) }

// statement prints a whole statement.
func (p *printer) statement(stmt tree.Stmt) string {
	p.root = stmt
	switch n := stmt.(type) {
	case *tree.Native:
		return p.raw(&scope{}, n)
	case tree.Query:
		b := p.query(&scope{}, n)
		p.out.Columns = b.columns()
		return b.print(func(_ int, x Operand) string { return x.SQL })
	case *tree.Insert:
		return p.insert(n)
	case *tree.Update:
		return p.update(n)
	case *tree.Delete:
		return p.delete(n)
	case *tree.Foreign:
		p.refuse(n.Construct)
	default:
		p.refuse("this kind of statement here")
	}
	return ""
}

func (p *printer) view(query tree.Query, names []string) string {
	b := p.query(&scope{}, query)
	for i, f := range b.fields {
		if !isColumnName(f.name) {
			b.fields[i].name = "Name_exp_" + strconv.Itoa(i+1)
		}
	}
	p.rename(b, names)
	p.out.Columns = b.columns()
	return b.print(func(i int, x Operand) string {
		sql := x.Native
		if sql == "" {
			sql = p.collated(x).SQL
		}
		if x.Type.Base == value.TypeNull {
			sql = p.speller.Typed(sql, value.StringType)
		}
		return sql + " AS " + p.syntax.Quote(b.fields[i].name)
	})
}

// isColumnName reports whether MySQL lets a view's column have a name, or makes one up.
func isColumnName(name string) bool {
	const longest = 64
	return name != "" && !strings.HasSuffix(name, " ") && utf8.RuneCountInString(name) <= longest
}

// definition returns the scope of an expression in a table's definition.
func (p *printer) definition(table *Table, clause string) *scope {
	s := &scope{clause: clause}
	s.add(p.tableSource(table, table.Name.Name, ""))
	return s
}
