package query

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file has what is special to the user variables that a statement assigns while it runs.

// isVariable reports whether a call reads or assigns a user variable.
func isVariable(call *tree.HostCall) bool { return call.Variable != "" }

func isAssignment(call *tree.HostCall) bool { return isVariable(call) && len(call.Args) > 0 }

// variablesOf returns the user variables of the calls in n that pass a test.
func variablesOf(n tree.Node, test func(*tree.HostCall) bool) (names []string) {
	tree.Walk(n, func(n tree.Node) bool {
		if call, ok := n.(*tree.HostCall); ok && test(call) && !slices.Contains(names, call.Variable) {
			names = append(names, call.Variable)
		}
		return true
	})
	return names
}

// A settled is a part of a statement that reads user variables which only other parts
// assign. They are parameters to it.
type settled struct {
	deferred
	variables []string
}

// settled returns the plan of such a query, or nil if q is none.
func (p *planner) settled(s *selection, q tree.Query, sh share) *settled {
	if _, native := q.(*tree.Native); native || has(q, s.mayWrite) {
		return nil
	}
	assigned := variablesOf(q, isAssignment)
	variables := variablesOf(q, func(call *tree.HostCall) bool { return isVariable(call) && !slices.Contains(assigned, call.Variable) })
	if variables == nil {
		return nil
	}
	first := paramCount(q)
	q = tree.Rewrite(q, func(n tree.Node) tree.Node {
		if call, ok := n.(*tree.HostCall); ok && slices.Contains(variables, call.Variable) {
			return &tree.Param{Index: first + slices.Index(variables, call.Variable)}
		}
		return nil
	})
	return &settled{deferred{planner: p, share: sh, query: q, first: first}, variables}
}

func (s *settled) run(x *execution, params []value.Value, rows dialect.Sink) (err error) {
	values := make([]value.Value, len(s.variables))
	for i, name := range s.variables {
		if values[i], err = x.host.UserVar(name); err != nil {
			return err
		}
	}
	return s.deferred.run(x, params, values, rows)
}

// onServer returns a statement in which the server reads and assigns the user variables
// itself, and their names. Only it knows in what order its plan does so. The statement
// is nil unless the server has user variables, and there are no other host calls.
func (p *planner) onServer(stmt tree.Stmt) (tree.Stmt, []string) {
	if _, keeps := p.conn.(dialect.VariableServer); !keeps || !has(stmt, isAssignment) ||
		has(stmt, func(call *tree.HostCall) bool { return !isVariable(call) }) {
		return nil, nil
	}
	var restore func(n tree.Node) tree.Node
	restore = func(n tree.Node) tree.Node {
		switch call, ok := n.(*tree.HostCall); {
		case !ok:
			return nil
		case isAssignment(call):
			return &tree.SetUserVar{Name: call.Variable, Value: tree.Rewrite(call.Args[0], restore)}
		default:
			return &tree.UserVar{Name: call.Variable}
		}
	}
	return tree.Rewrite(stmt, restore), variablesOf(stmt, isVariable)
}

// lending calls f, which sends a statement, while the server has the values of some user
// variables. It takes back those that have changed, even if f fails.
func (x *execution) lending(variables []string, f func() error) error {
	if err := x.flush(); err != nil {
		return err
	}
	lent, items := map[string]value.Value{}, make([]string, len(variables))
	for i, name := range variables {
		v, err := x.host.UserVar(name)
		if err != nil {
			return err
		}
		lent[name], items[i] = v, "@"+x.env.Syntax.Quote(name)
	}
	if err := x.conn.(dialect.VariableServer).SetUserVars(x.ctx, lent, value.Null); err != nil {
		return err
	}
	failure := f()
	if sqlerr.Fatal(failure) {
		return failure
	}
	// A prepared query would keep the types that the variables had at first.
	err := x.runNow(&dialect.Request{SQL: "SELECT " + strings.Join(items, ", "), Unprepared: true, Rows: eachRow(func(row []value.Value) (err error) {
		for i, name := range variables {
			if v := row[i]; err == nil && (v.Kind() != lent[name].Kind() || v.Text() != lent[name].Text()) {
				err = x.host.SetUserVar(name, v)
			}
		}
		return err
	})})
	return cmp.Or(failure, err)
}

// A lendingWrite is the step for a write that the server runs with its user variables.
type lendingWrite struct {
	write     *request
	variables []string
	// rowwise plans the same write for the client, and planned is its result.
	rowwise func(context.Context) (step, error)
	planned step
}

// lendingWrite returns such a step, or nil if the client must carry the write out.
func (p *planner) lendingWrite(ctx context.Context, stmt tree.Stmt) (step, error) {
	whole, variables := p.onServer(stmt)
	if whole == nil {
		return nil, nil
	}
	r, err := p.plainWrite(ctx, whole)
	if errors.Is(err, translate.ErrRowwise) || err == nil && r.redo != nil {
		return nil, nil
	}
	return &lendingWrite{write: r, variables: variables, rowwise: func(ctx context.Context) (step, error) { return p.rowwise(ctx, stmt) }}, err
}

func (w *lendingWrite) run(x *execution, params []value.Value, rows dialect.Sink) (Outcome, error) {
	var d Direct
	err := w.write.bind(&d, x.values, params, nil)
	if errors.Is(err, translate.ErrRowwise) || x.host.KeepsRows() {
		if w.planned == nil {
			if w.planned, err = w.rowwise(x.ctx); err != nil {
				return Outcome{}, err
			}
		}
		return w.planned.run(x, params, rows)
	}
	if err != nil {
		return Outcome{}, err
	}
	d.Request.Unprepared = true
	err = x.lending(w.variables, func() error {
		if err := x.dispatch(&d.Request, false); err != nil {
			return err
		}
		return x.reportWarnings()
	})
	return d.Outcome(), err
}

// reportWarnings makes the server's warnings on the last request those of the statement.
func (x *execution) reportWarnings() error {
	warnings, err := x.conn.Warnings(x.ctx)
	for _, w := range warnings {
		level := value.LevelWarning
		if w.Level == "Note" {
			level = value.LevelNote
		}
		x.values.Report(level, sqlerr.Lookup(w.Number).Saying(w.Message))
	}
	return err
}
