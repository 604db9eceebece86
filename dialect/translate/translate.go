package translate

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// ErrRowwise says that no single native statement has the meaning of a write,
// either at all or for the given parameters. Nothing has been sent, and the
// caller should carry the write out row by row.
var ErrRowwise = errors.New("the write must be carried out row by row")

// Statement prints a query, an INSERT, UPDATE or DELETE, a tree.Native or a
// tree.Foreign. Unless the backend reads MySQL, a write that it cannot do in
// one statement, such as REPLACE or an UPDATE with a LIMIT, is [ErrRowwise]. A
// function that the backend cannot compute is error 1235, so call [Localize]
// first. With [dialect.Env.LockReads], the translation also locks what it reads.
func Statement(ctx context.Context, env dialect.Env, stmt tree.Stmt) (*Translation, error) {
	if env.Syntax.Printer != dialect.PrintTyped {
		v := newVerbatim(env, false)
		v.fail(checkServerGaps(ctx, env, stmt))
		v.fail(checkServerGroups(ctx, env, stmt))
		v.noteReadings(ctx, env, stmt)
		v.noteTimes(ctx, env, stmt)
		stmt = v.withDocuments(ctx, env, stmt)
		if q, ok := stmt.(tree.Query); ok {
			stmt = v.adapt(ctx, env, q)
		}
		sql := v.statement(stmt)
		if env.LockReads && env.Syntax.WritesLockReads {
			s := &sharer{viewReader: newViewReader(ctx, env)}
			sql = s.share(sql, env.Mode)
			v.out.Tables = append(v.out.Tables, s.views...)
			v.fail(ctx.Err()) // a view that could not be read for that reason is still in the query
		}
		return v.finish(textIf(RoomToJoin, v.documents != nil && v.documents.joins) + sql)
	}
	p := newPrinter(ctx, env, settingOf(stmt))
	t, err := p.finish(p.statement(stmt))
	if err == nil && needsLocker(env, stmt) {
		l := &locker{printer: newPrinter(ctx, env, settingOf(stmt)), reads: tree.Lock{Share: env.LockReads}}
		err = cmp.Or(l.addLocks(t, stmt), ctx.Err())
	}
	return t, err
}

// View prints the query of a view. Its columns get the given names or, if there
// are none, those in the query.
func View(ctx context.Context, env dialect.Env, view *dialect.Table, query tree.Query, names []string) (*Translation, error) {
	if env.Syntax.Printer != dialect.PrintTyped {
		v := newVerbatim(env, true)
		v.fail(checkServerGaps(ctx, env, query))
		return v.finish(v.statement(v.withDocuments(ctx, env, query)))
	}
	env.Rounds, env.MaxGroupConcat = dialect.RoundLimit{}, 0
	p := newPrinter(ctx, env, dialect.Setting{Persistent: true, Owner: view})
	return p.finish(p.view(query, names))
}

// LimitedView prints the query of a stored view as a subquery that obeys the limits
// of env. See [dialect.LimitedView].
func LimitedView(ctx context.Context, env dialect.Env, view *dialect.Table, query tree.Query) (string, error) {
	p := newPrinter(ctx, env, dialect.Setting{Persistent: true, Owner: view})
	sql := p.view(query, mapped(view.Columns, func(c dialect.Column) string {
		return scan.Unquote(scan.Token{Kind: scan.QuotedName, Text: c.SQL}, env.Syntax.Flavour, 0)
	}))
	if i := slices.IndexFunc(p.out.Tables, func(t *dialect.Table) bool { return t.Temporary }); i >= 0 {
		p.fail(sqlerr.ViewOnTemporary.New(p.out.Tables[i].Name.Name))
	}
	return "(" + sql + ")", p.err
}

// Check prints the condition of a table's CHECK constraint.
func Check(env dialect.Env, table *dialect.Table, cond tree.Expr) (string, error) {
	p := newTablePrinter(env, dialect.Setting{Owner: table, Storing: true})
	sql := p.condition(p.definition(table, "CHECK"), cond)
	return sql, p.err
}

// Value prints the default or stored generated value of a table's column.
func Value(env dialect.Env, table *dialect.Table, column *dialect.Column, e tree.Expr) (string, error) {
	return newTablePrinter(env, dialect.Setting{Owner: table, Storing: true, Generated: column.Generated}).columnValue(table, column, e)
}

// Virtual is [Value] for a column that MySQL computes when it is read, so that a
// warning does not fail the write.
func Virtual(env dialect.Env, table *dialect.Table, column *dialect.Column, e tree.Expr) (string, error) {
	return newTablePrinter(env, dialect.Setting{Owner: table, Generated: true}).columnValue(table, column, e)
}

// newTablePrinter returns a printer for a part of a table's definition. That will serve
// writes under any sql_mode, and is printed for the default one, which is strict.
func newTablePrinter(env dialect.Env, setting dialect.Setting) *printer {
	env.Mode |= value.ModeStrictAllTables | value.ModeErrorForDivisionByZero
	setting.Persistent, setting.InTable = true, true
	p := newPrinter(context.Background(), env, setting)
	p.out.storing = false // there is no write to carry out row by row
	return p
}

func (p *printer) columnValue(table *dialect.Table, column *dialect.Column, e tree.Expr) (string, error) {
	if name := varyingCall(e); column.Generated && name != "" {
		return "", unsupported(strings.ToUpper(name) + "() in a generated column, whose value is stored")
	}
	x := p.fit(p.expr(p.definition(table, "DEFAULT"), e), column, 1, false)
	if errors.Is(p.err, ErrRowwise) {
		return "", unsupported("this expression as the value of the column " + column.Name)
	}
	return p.speller.Write(x.SQL, column), p.err
}

// varyingCall names a call in e that depends on more than its arguments and the time zone.
func varyingCall(e tree.Expr) (name string) {
	tree.Walk(e, func(n tree.Node) bool {
		if call, ok := n.(*tree.Call); ok {
			f := builtin.Lookup(call.Name)
			if f != nil && f.Volatility != builtin.Pure && (len(call.Args) == 0 || f.Name != "unix_timestamp" && f.Name != "from_unixtime") {
				name = call.Name
			}
		}
		return name == ""
	})
	return name
}

func settingOf(stmt tree.Stmt) dialect.Setting {
	switch stmt.(type) {
	case *tree.Insert, *tree.Update:
		return dialect.Setting{Storing: true}
	default:
		return dialect.Setting{}
	}
}
