package plan_test

import (
	"testing"

	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/state"
	"github.com/sproc/sproc/vm/internal/vmtest"
)

type fixture struct {
	*vmtest.Conn
	planner *plan.Planner
}

func newFixture(t *testing.T, db testdb.DB) fixture {
	testdb.Exec(t, db.Bare(t), "CREATE TABLE t (n INT)")
	c := vmtest.Connect(t, db, state.Config{MySQL: true})
	c.Define("CREATE FUNCTION f(x INT) RETURNS INT RETURN x")
	return fixture{c, plan.NewPlanner(c.Connection, c.Registry, nil, false)}
}

// block returns a statement that sees a variable v with the value 7.
func (f fixture) block(statement string) (*link.Instance, tree.Stmt) {
	at := f.Compile("BEGIN NOT ATOMIC DECLARE v BIGINT; " + statement + "; END")
	at.Slots[0] = value.Int(7)
	return at, at.Program.Instrs[len(at.Program.Instrs)-1].SQL
}

func (f fixture) plan(t *testing.T, at *link.Instance, stmt tree.Stmt) *plan.Plan {
	t.Helper()
	p, err := f.planner.Plan(t.Context(), at, stmt, plan.Use{})
	testdb.Must(t, err)
	return p
}

func TestDivisionOfWork(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		f := newFixture(t, db)
		for _, c := range []struct {
			statement, params, calls string
			runsAhead                bool
		}{
			{"UPDATE t SET n = n + v * 2 WHERE n > v", "14|7", "", true},
			{"SELECT n + v FROM t GROUP BY n + v", "7", "", true},
			{"SELECT f(n), f(n + v) FROM t", "7", "f", false},
			{"SELECT @total := n FROM t", "", ":=", false},
			// The overflow is an error only if a row reaches it.
			{"SELECT IF(n, v * 9223372036854775807, 0) FROM t", "NULL", "error", false},
		} {
			at, stmt := f.block(c.statement)
			p, params, err := f.planner.Bind(t.Context(), at, f.plan(t, at, stmt), nil)
			testdb.Must(t, err)
			calls := ""
			for _, call := range p.Calls {
				calls += call.Name
			}
			if got := vmtest.Text([][]value.Value{params}); got != c.params || calls != c.calls || p.RunsAhead != c.runsAhead {
				t.Errorf("%s: parameters %q, host calls %q, runs ahead %v", c.statement, got, calls, p.RunsAhead)
			}
		}
	})
}

func TestQueryWithoutTablesIsLocal(t *testing.T) {
	f := newFixture(t, testdb.New(t, testdb.SQLite))
	for statement, want := range map[string]string{"SELECT v + 1, 'a'": "8|a", "SELECT v FROM DUAL WHERE v > 9": "", "SELECT v LIMIT 1, 1": ""} {
		at, stmt := f.block(statement)
		if _, rows, err := f.plan(t, at, stmt).Local.Run(at); err != nil || vmtest.Text(rows) != want {
			t.Errorf("%s: got %q, %v", statement, vmtest.Text(rows), err)
		}
	}
}

func TestPlanLastsWhileWhatItDependsOnDoes(t *testing.T) {
	f := newFixture(t, testdb.New(t, testdb.SQLite))
	at, stmt := f.block("SELECT f(n) FROM t")
	for _, c := range []struct {
		change string
		do     func()
		kept   bool
	}{
		{"another statement", f.NextStatement, true},
		{"the sql_mode", func() { f.Values.Mode = 0 }, false},
		{"the function", func() { f.Define("CREATE OR REPLACE FUNCTION f(x INT) RETURNS INT RETURN -x") }, false},
	} {
		before := f.plan(t, at, stmt)
		c.do()
		if kept := f.plan(t, at, stmt) == before; kept != c.kept {
			t.Errorf("%s: kept is %v", c.change, kept)
		}
	}
}
