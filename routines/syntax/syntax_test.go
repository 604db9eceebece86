package syntax_test

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

func parse[S syntax.Stmt](t *testing.T, text string) S {
	t.Helper()
	unit, err := syntax.Parse(text, syntax.Options{})
	if err != nil {
		t.Fatal(err)
	}
	stmt, ok := unit.Stmt.(S)
	if !ok {
		t.Fatalf("%s is a %T", text, unit.Stmt)
	}
	return stmt
}

func same(t *testing.T, want string, got ...any) {
	t.Helper()
	if text := strings.TrimSpace(fmt.Sprintln(got...)); text != want {
		t.Errorf(" got %s\nwant %s", text, want)
	}
}

func TestDefinitions(t *testing.T) {
	f := parse[*syntax.Create](t, "-- note\n/*!50003 CREATE*/ /*!50020 DEFINER=`a`@`%`*/ /*!50003 FUNCTION d.f(x INT, OUT y t.c%TYPE) "+
		"RETURNS CHAR(3) CHARSET latin1 DETERMINISTIC NO SQL SQL SECURITY INVOKER COMMENT 'c' RETURN x */;")
	same(t, "a@% d.f true NO SQL INVOKER c", f.Definer, f.Name, f.Deterministic, f.DataAccess, f.Security, *f.Comment)
	same(t, "x INT, OUT y t.c%TYPE | CHAR(3) CHARSET latin1 | RETURN x", f.ParamText, "|", f.Returns.Text, "|", f.BodyText)
	same(t, "OUT t c true", f.Params[1].Direction, f.Params[1].Type.Of, f.Params[1].Type.Column, strings.HasPrefix(f.Source, "CREATE DEFINER="))

	external := parse[*syntax.Create](t, "CREATE PROCEDURE p() LANGUAGE GO NO SQL EXTERNAL NAME 'mail.Send'")
	same(t, "mail.Send <nil>", external.External, external.Body)

	trigger := parse[*syntax.Create](t, "CREATE TRIGGER g AFTER DELETE ON t FOR EACH ROW PRECEDES h DO 1").Trigger
	same(t, "AFTER DELETE t h", trigger.Timing, trigger.Write, trigger.Table, trigger.Precedes)

	e := parse[*syntax.Create](t, "CREATE EVENT e ON SCHEDULE EVERY 1 + 1 DAY STARTS NOW() + INTERVAL 1 HOUR ON COMPLETION PRESERVE DISABLE DO DO 1")
	same(t, "DAY true <nil> PRESERVE DISABLED DO 1", e.Schedule.Unit, e.Schedule.Starts != nil, e.Schedule.Ends, e.OnCompletion, e.Status, e.BodyText)

	a := parse[*syntax.Alter](t, "ALTER EVENT e RENAME TO f ENABLE DO BEGIN END")
	same(t, "f ENABLED BEGIN END", a.RenameTo, a.Status, a.BodyText)

	g := parse[*syntax.Grant](t, "REVOKE ALTER ROUTINE ON FUNCTION f FROM a@b, 'c'")
	same(t, "true false true FUNCTION [a@b c]", g.Revoke, g.Execute, g.AlterRoutine, g.Kind, g.Grantees)
}

func TestCommands(t *testing.T) {
	rollback := parse[*syntax.Transaction](t, "ROLLBACK WORK TO SAVEPOINT savepoint")
	same(t, "true savepoint", rollback.Action == syntax.RollbackTo, rollback.Savepoint)
	same(t, "true true", parse[*syntax.Transaction](t, "COMMIT AND CHAIN NO RELEASE").Chain, parse[*syntax.Transaction](t, "START TRANSACTION READ ONLY").ReadOnly)

	show := parse[*syntax.Show](t, "SHOW FULL COLUMNS FROM t IN d LIKE 'a%'")
	same(t, "true true d.t true", show.Subject == syntax.ShowColumns, show.Full, show.Name, show.Like != nil && show.Foreign != nil)
	same(t, "true", parse[*syntax.Show](t, "SHOW CREATE TABLE t").Foreign != nil)
	same(t, "true", parse[*syntax.ShowConditions](t, "SHOW COUNT(*) ERRORS").Count)
	for _, text := range []string{"SHOW CREATE VIEW v", "EXPLAIN SELECT 1", "SET PASSWORD = 'x'", "GRANT ALL ON t TO a"} {
		if _, ok := parse[*syntax.SQL](t, text).Stmt.(*tree.Foreign); !ok {
			t.Errorf("%s is not left to the server", text)
		}
	}

	set := parse[*syntax.Set](t, "SET TRANSACTION ISOLATION LEVEL READ COMMITTED, READ ONLY")
	same(t, "true 2", set.NextTransaction, len(set.Assignments))
	same(t, "5", len(parse[*syntax.Set](t, "SET NAMES utf8mb4 COLLATE utf8mb4_bin, @a := 1").Assignments))
}

func TestPlaceholders(t *testing.T) {
	for _, test := range []struct {
		flavour scan.Flavour
		text    string
		want    int
	}{
		{scan.MySQL, "CALL p(?, ? + 1, $1)", 2},
		{scan.Postgres, "CALL p($3, $1, $1)", 3},
		{scan.Postgres, "SET @a = ?, @b = (SELECT 1 LIMIT ?)", 2},
		{scan.SQLite, "CALL p(:a, $b, :a, @c)", 2},
		{scan.SQLite, "l:LOOP DO ?4; END LOOP", 4},
	} {
		if unit, err := syntax.Parse(test.text, syntax.Options{Flavour: test.flavour}); err != nil || unit.Placeholders != test.want {
			t.Errorf("%s: got %+v, %v; want %d placeholders", test.text, unit, err, test.want)
		}
	}
}

func pieces(statements iter.Seq[scan.Statement]) (list []string) {
	for s := range statements {
		list = append(list, fmt.Sprint(s.Line, ":", s.Text))
	}
	return list
}

var scripts = map[string][]string{
	"DROP PROCEDURE p; CREATE PROCEDURE p() BEGIN a; b; END; CALL p()":        {"1:DROP PROCEDURE p", "1:CREATE PROCEDURE p() BEGIN a; b; END", "1:CALL p()"},
	"BEGIN;\n-- c\nIF CASE WHEN a THEN end END THEN b; END IF;;COMMIT":        {"1:BEGIN", "3:IF CASE WHEN a THEN end END THEN b; END IF", "3:COMMIT"},
	"a;\r\nDELIMITER $$\r\nl: LOOP b; END LOOP;$$ c; d$$\r\ndelimiter ;\r\ne": {"1:a", "3:l: LOOP b; END LOOP", "3:c", "3:d", "5:e"},
	"/*!40101 SET a=1 */; /*!80000 b */; /*M!999999\\- c */ d":                {"1:/*!40101 SET a=1 */", "1:d"},
	"CREATE PROCEDURE p() BEGIN a; END IF; b":                                 {"1:CREATE PROCEDURE p() BEGIN a; END IF; b"},
	"CREATE PROCEDURE p() DIALECT NATIVE BEGIN DO $$ a; $$; END; b '\\';'":    {"1:CREATE PROCEDURE p() DIALECT NATIVE BEGIN DO $$ a; $$; END", "1:b '\\';'"},
}

func TestSplit(t *testing.T) {
	for script, want := range scripts {
		if got := pieces(syntax.Split(script, &syntax.Options{Flavour: scan.Postgres})); !slices.Equal(got, want) {
			t.Errorf("%q\n got %q\nwant %q", script, got, want)
		}
	}
}

func TestSplitFollowsTheMode(t *testing.T) {
	var opts syntax.Options
	var got []string
	for s := range syntax.Split(`a '\';'; b '\'; c`, &opts) {
		got, opts.Mode = append(got, s.Text), value.ModeNoBackslashEscapes
	}
	same(t, `[a '\';' b '\' c] 3`, got, len(got))
}

func TestSplitMixed(t *testing.T) {
	got := pieces(syntax.SplitMixed("CREATE FUNCTION f() RETURNS int AS $$ a; $$ LANGUAGE sql;\nCREATE PROCEDURE p() BEGIN b; END;\nSELECT '\\'; c",
		&syntax.Options{Flavour: scan.Postgres}))
	same(t, "[1:CREATE FUNCTION f() RETURNS int AS $$ a; $$ LANGUAGE sql 2:CREATE PROCEDURE p() BEGIN b; END 3:SELECT '\\' 3:c]", got)
}

func FuzzSplit(f *testing.F) {
	for script := range scripts {
		f.Add(script, uint8(1))
	}
	f.Fuzz(func(t *testing.T, script string, flavour uint8) {
		opts := &syntax.Options{Flavour: scan.Flavour(flavour % 4), AllNative: flavour > 200}
		for _, statements := range []iter.Seq[scan.Statement]{syntax.Split(script, opts), syntax.SplitMixed(script, opts)} {
			for s := range statements {
				if s.Text == "" || !strings.Contains(script, s.Text) {
					t.Errorf("%q is no part of the script", s.Text)
				}
			}
		}
	})
}
