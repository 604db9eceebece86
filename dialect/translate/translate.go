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
		v := newVerbatim(ctx, env, false)
		v.fail(v.checkServerGroups(env, stmt))
		stmt = v.adjusted(env, stmt)
		v.fail(v.checkServerGaps(env, stmt))
		return v.translation(ctx, env, stmt)
	}
	p, stmt, sql := printAdjusted(stmt, func() *printer { return newPrinter(ctx, env, settingOf(stmt)) }, (*printer).statement)
	t, err := p.finish(sql)
	if err == nil && needsLocker(env, stmt) {
		l := &locker{printer: newPrinter(ctx, env, settingOf(stmt)), reads: tree.Lock{Share: env.LockReads}}
		err = cmp.Or(l.addLocks(t, stmt), ctx.Err())
	}
	return t, err
}

// Localized is [Statement] for just what [Localize] has returned, in which it need not
// look again for what a server would compute otherwise.
func Localized(ctx context.Context, env dialect.Env, stmt tree.Stmt) (*Translation, error) {
	if env.Syntax.Printer == dialect.PrintTyped {
		return Statement(ctx, env, stmt)
	}
	v := newVerbatim(ctx, env, false)
	v.fail(v.checkServerGroups(env, stmt))
	v.fail(v.checkServerJSON(env, stmt))
	return v.translation(ctx, env, stmt)
}

// translation prints a statement that has been adjusted and checked.
func (v *verbatim) translation(ctx context.Context, env dialect.Env, stmt tree.Stmt) (*Translation, error) {
	v.noteReadings(ctx, env, stmt)
	v.noteTimes(ctx, env, stmt)
	v.noteFractions(stmt)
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

// View prints the query of a view. Its columns get the given names or, if there
// are none, those in the query.
func View(ctx context.Context, env dialect.Env, view *dialect.Table, query tree.Query, names []string) (*Translation, error) {
	if env.Syntax.Printer != dialect.PrintTyped {
		v := newVerbatim(ctx, env, true)
		stmt := v.adjusted(env, query)
		v.fail(v.checkServerGaps(env, stmt))
		return v.finish(v.statement(v.withDocuments(ctx, env, stmt)))
	}
	env.Rounds, env.MaxGroupConcat = dialect.RoundLimit{}, 0
	p, sql := printView(ctx, env, view, query, names)
	return p.finish(sql)
}

func printView(ctx context.Context, env dialect.Env, view *dialect.Table, query tree.Query, names []string) (*printer, string) {
	p, _, sql := printAdjusted(query, func() *printer { return newPrinter(ctx, env, dialect.Setting{Persistent: true, Owner: view}) },
		func(p *printer, query tree.Query) string { return p.view(query, names) })
	return p, sql
}

// LimitedView prints the query of a stored view as a subquery that obeys the limits
// of env. See [dialect.LimitedView].
func LimitedView(ctx context.Context, env dialect.Env, view *dialect.Table, query tree.Query) (string, error) {
	p, sql := printView(ctx, env, view, query, mapped(view.Columns, func(c dialect.Column) string {
		return scan.Unquote(scan.Token{Kind: scan.QuotedName, Text: c.SQL}, env.Syntax.Flavour, 0)
	}))
	if i := slices.IndexFunc(p.out.Tables, func(t *dialect.Table) bool { return t.Temporary }); i >= 0 {
		p.fail(sqlerr.ViewOnTemporary.New(p.out.Tables[i].Name.Name))
	}
	return "(" + sql + ")", p.err
}

// Check prints the condition of a table's CHECK constraint.
func Check(env dialect.Env, table *dialect.Table, cond tree.Expr) (string, error) {
	p, x := printInTable(env, dialect.Setting{Owner: table, Storing: true}, "CHECK", cond)
	sql := p.truth(x)
	return sql, p.err
}

// Value prints the default or stored generated value of a table's column.
func Value(env dialect.Env, table *dialect.Table, column *dialect.Column, e tree.Expr) (string, error) {
	return columnValue(env, dialect.Setting{Owner: table, Storing: true, Generated: column.Generated}, column, e)
}

// Virtual is [Value] for a column that MySQL computes when it is read, so that a
// warning does not fail the write.
func Virtual(env dialect.Env, table *dialect.Table, column *dialect.Column, e tree.Expr) (string, error) {
	return columnValue(env, dialect.Setting{Owner: table, Generated: true}, column, e)
}

// printInTable prints a part of the definition of setting.Owner. That will serve writes under
// any sql_mode and collation, and is printed for the default ones. That mode is strict.
func printInTable(env dialect.Env, setting dialect.Setting, clause string, e tree.Expr) (*printer, operand) {
	env.Mode = env.Mode.Collating(value.DefaultCollation) | value.ModeStrictAllTables | value.ModeErrorForDivisionByZero
	setting.Persistent, setting.InTable = true, true
	p, _, x := printAdjusted(e, func() *printer {
		p := newPrinter(context.Background(), env, setting)
		p.out.storing = false // there is no write to carry out row by row
		return p
	}, func(p *printer, e tree.Expr) operand { return p.expr(p.definition(setting.Owner, clause), e) })
	return p, x
}

func columnValue(env dialect.Env, setting dialect.Setting, column *dialect.Column, e tree.Expr) (string, error) {
	if name := varyingCall(e); column.Generated && name != "" {
		return "", unsupported(strings.ToUpper(name) + "() in a generated column, whose value is stored")
	}
	p, x := printInTable(env, setting, "DEFAULT", e)
	if x = p.fit(x, column, 1, false); errors.Is(p.err, ErrRowwise) {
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
