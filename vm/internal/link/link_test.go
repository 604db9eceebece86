package link_test

import (
	"testing"

	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm/internal/link"
)

func linked(t *testing.T, source string) *link.Program {
	t.Helper()
	p, err := compile.Routine(source, compile.Options{Mode: value.DefaultMode})
	testdb.Must(t, err)
	return link.New(p, "p", link.Options{Shortcuts: true})
}

func TestInstructions(t *testing.T) {
	for _, c := range []struct {
		statement string
		shortcut  link.Shortcut
		runsAhead bool
	}{
		{"SET i = i + 1", link.ShortSetInt, true},
		{"SET u = u + 1", link.ShortSetUint, true},
		{"SET s = CONCAT(s, 'x')", link.ShortSetText, true},
		{"SET s = HEX(s)", link.ShortSet, true},
		{"IF i > 0 THEN DO 1; END IF", link.ShortTest, true},
		{"SET s = ROW_COUNT()", link.NoShortcut, false},
		{"SET s = UUID()", link.ShortSet, true},
		{"SET s = (SELECT a FROM t)", link.NoShortcut, true},
		{"SET s = f(1)", link.NoShortcut, false},
		{"SET @v = 1", link.NoShortcut, true},
		{"INSERT INTO t VALUES (i)", link.NoShortcut, true},
	} {
		in := linked(t, "CREATE PROCEDURE p(i INT, u INT UNSIGNED, s TEXT) "+c.statement).Instrs[0]
		if in.Shortcut != c.shortcut || in.RunsAhead != c.runsAhead {
			t.Errorf("%s: shortcut %d, runs ahead %v", c.statement, in.Shortcut, in.RunsAhead)
		}
	}
}

func TestLoopsOfIntegersAreCompiled(t *testing.T) {
	for body, want := range map[string]bool{
		"SET i = i - 1;": true,
		"IF i = 5 THEN SELECT i; END IF; SET i = i - 1;": true,
		"SELECT i; SET i = i - 1;":                       false,
		"SET i = i - LENGTH(s);":                         false,
	} {
		head := linked(t, "CREATE PROCEDURE p(i INT, s TEXT) WHILE i > 0 DO "+body+" END WHILE").Instrs[0]
		if got := head.Loop != nil; got != want {
			t.Errorf("%s: got %v", body, got)
		}
	}
}
