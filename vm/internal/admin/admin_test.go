package admin_test

import (
	"testing"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/admin"
	"github.com/sproc/sproc/vm/internal/state"
	"github.com/sproc/sproc/vm/internal/vmtest"
)

type fixture struct {
	*vmtest.Conn
	*admin.Admin
	t *testing.T
}

func each(t *testing.T, test func(t *testing.T, f fixture)) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		testdb.Exec(t, db.Bare(t), "CREATE TABLE t (n INT)", "CREATE VIEW v AS SELECT n FROM t")
		c := vmtest.Connect(t, db, state.Config{MySQL: true})
		test(t, fixture{c, admin.New(c.Connection, c.Registry), t})
	})
}

func (f fixture) create(text string, deploy bool) error {
	at := f.Compile(text)
	in := at.Program.Code[0]
	return f.Create(f.t.Context(), at, in.Command.(*syntax.Create), in.Body, deploy)
}

// column returns one column of what a SHOW statement gives.
func (f fixture) column(text, name string) string {
	f.t.Helper()
	at := f.Compile(text)
	table, err := f.Show(f.t.Context(), at, at.Program.Code[0].Command.(*syntax.Show))
	testdb.Must(f.t, err)
	for i, row := range table.Rows {
		table.Rows[i] = row[value.FindColumn(table.Columns, name):][:1]
	}
	return vmtest.Text(table.Rows)
}

func TestCreate(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		testdb.Must(t, f.create("CREATE PROCEDURE p() COMMENT 'old' DO 1", false))
		testdb.Must(t, f.create("CREATE PROCEDURE IF NOT EXISTS p() DO 2", false))
		testdb.Must(t, f.create("CREATE PROCEDURE p() COMMENT 'deployed' DO 3", true))
		testdb.Must(t, f.create("CREATE PROCEDURE q() DO 4", false))
		for text, want := range map[string]uint16{
			"CREATE PROCEDURE p() DO 5":                                      1304,
			"CREATE TRIGGER g BEFORE INSERT ON missing FOR EACH ROW DO 1":    1146,
			"CREATE TRIGGER g BEFORE INSERT ON v FOR EACH ROW DO 1":          1347,
			"CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET NEW.m = 1": 1054,
		} {
			if e := sqlerr.As(f.create(text, false)); e == nil || e.Number != want {
				t.Errorf("%s: got %v", text, e)
			}
		}
		if got := f.column("SHOW PROCEDURE STATUS LIKE 'p'", "Comment"); got != "deployed" {
			t.Errorf("got %q", got)
		}
	})
}

func TestTriggersFollowTheirTable(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		testdb.Must(t, f.create("CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET NEW.n = 1", false))
		f.Run("DROP VIEW v")
		for _, c := range []struct{ ddl, from, to, want string }{
			{"SELECT 1", "t", "", "t"}, // the table is still there
			{"ALTER TABLE t RENAME TO u", "t", "u", "u"},
			{"DROP TABLE u", "u", "", ""},
		} {
			f.Run(c.ddl)
			testdb.Must(t, f.FollowTables(t.Context(), []syntax.Rename{{From: tree.Name{Name: c.from}, To: tree.Name{Name: c.to}}}))
			if got := f.column("SHOW TRIGGERS", "Table"); got != c.want {
				t.Errorf("after %s the trigger is on %q", c.ddl, got)
			}
		}
	})
}

func TestOccurrenceIsClaimedOnce(t *testing.T) {
	each(t, func(t *testing.T, f fixture) {
		testdb.Must(t, f.create("CREATE EVENT e ON SCHEDULE EVERY 1 YEAR DO DO 1", false))
		f.NextStatement()
		// It was due when it was created, which a watch that is older has seen.
		watch := admin.WatchSince(time.Unix(0, 0))
		for _, want := range []int{1, 0} {
			if claimed, err := f.ClaimDue(t.Context(), watch, 5); err != nil || len(claimed) != want {
				t.Errorf("claimed %d, want %d: %v", len(claimed), want, err)
			}
		}
	})
}
