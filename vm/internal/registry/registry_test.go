package registry_test

import (
	"testing"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/registry"
	"github.com/sproc/sproc/vm/internal/state"
	"github.com/sproc/sproc/vm/internal/vmtest"
)

func find(t *testing.T, c *vmtest.Conn, name string) *registry.Routine {
	t.Helper()
	routine, err := c.Registry.Find(t.Context(), syntax.Function, tree.Name{Name: name})
	testdb.Must(t, err)
	return routine
}

func TestStatementKeepsItsDefinitions(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		c, other := vmtest.Connect(t, db, state.Config{}), vmtest.Connect(t, db, state.Config{})
		other.Define("CREATE FUNCTION f() RETURNS INT RETURN 1")
		if find(t, c, "g") != nil {
			t.Error("found a function that does not exist")
		}
		other.Define("CREATE OR REPLACE FUNCTION f() RETURNS INT RETURN 2")
		during := find(t, c, "F").Body
		c.NextStatement()
		if after := find(t, c, "f").Body; during != "RETURN 1" || after != "RETURN 2" {
			t.Errorf("got %q and then %q", during, after)
		}
		if err := c.Registry.CheckCall(t.Context(), find(t, c, "f"), 1); !sqlerr.ArgumentCount.Is(err) {
			t.Errorf("a call with too many arguments: %v", err)
		}
	})
}

func TestEffectsIncludeThoseOfCallees(t *testing.T) {
	c := vmtest.Connect(t, testdb.New(t, testdb.SQLite), state.Config{})
	c.Define("CREATE PROCEDURE note() INSERT INTO t VALUES (1)")
	for body, want := range map[string]registry.Effects{
		"RETURN f()":                          {},
		"RETURN RAND()":                       {Volatile: true},
		"BEGIN SET @v = 1; RETURN 1; END":     {SetsUserVars: true, Volatile: true},
		"BEGIN CALL note(); RETURN 1; END":    {Writes: true, UsesSQL: true, Volatile: true},
		"BEGIN CALL unknown(); RETURN 1; END": {Writes: true, UsesSQL: true, Volatile: true},
	} {
		c.Define("CREATE OR REPLACE FUNCTION f() RETURNS INT " + body)
		if got, err := c.Registry.Effects(t.Context(), find(t, c, "f")); err != nil || got != want {
			t.Errorf("%s: got %+v, %v", body, got, err)
		}
	}
}

func TestMayFire(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		testdb.Exec(t, db.Bare(t), "CREATE TABLE t (n INT)", "CREATE TABLE u (n INT)", "CREATE VIEW v AS SELECT n FROM t")
		c := vmtest.Connect(t, db, state.Config{})
		c.Define("CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET NEW.n = 1")
		for text, want := range map[string]bool{
			"INSERT INTO t VALUES (1)": true, "INSERT INTO v VALUES (1)": true,
			"DELETE FROM t": false, "INSERT INTO u VALUES (1)": false, "INSERT INTO missing VALUES (1)": false,
		} {
			if got, err := c.Registry.MayFire(t.Context(), syntax.Classify(text, c.Syntax.Flavour).Writes[0]); err != nil || got != want {
				t.Errorf("%s: got %v, %v", text, got, err)
			}
		}
	})
}
