package vm_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"time"

	_ "github.com/sproc/sproc/driver/sqlite"
	. "github.com/sproc/sproc/internal/testdb"
)

// loopGrammar has the forms of each symbol. # is an integer, $ text and ~ an integer
// from text. @ is a statement on integers, and ! one on text.
var loopGrammar = map[string][]string{
	"#": strings.Split("i;i;a;b;u;z;0;1;3;-2;255;9223372036854775807;(# + #);(# - #);(# * #);(# DIV #);(# % #);(# % 7);(- #);ABS(#);(NOT #);"+
		"(# AND #);(# OR #);(# < #);(# <= #);(# = #);(# <> #);(# % 3 = #);(# % 2 <> 0);(# >= #);(# > #);(# BETWEEN # AND #);IF(#, #, #);(# & #);(# >> #);LEAST(#, #)", ";"),
	"~": strings.Split("#;#;CHAR_LENGTH($);LENGTH($);ASCII($);($ = $);($ < $);($ >= $)", ";"),
	"$": strings.Split("s;c;e;'';'a';'A ';' é';'abcab';CONCAT($, #);CONCAT($, '-', $);LEFT($, #);RIGHT($, #);SUBSTRING($, #);SUBSTRING($, #, #);"+
		"REPLACE($, $, $);UPPER($);LOWER($);TRIM($);LTRIM($);RTRIM($)", ";"),
	"@": strings.Split("SET a = #|SET b = #|SET u = #|SET a = a + 1|IF # THEN @; END IF|IF # THEN @; ELSE @; END IF|IF # THEN ITERATE outer_loop; END IF|"+
		"BEGIN DECLARE j INT DEFAULT 0; REPEAT SET j = j + 1, b = #; UNTIL j > 2 END REPEAT; END", "|"),
	"!": strings.Split("SET s = $|SET c = $|SET e = $|SET b = ~|IF ~ THEN !; END IF", "|"),
}

var loopSymbol = regexp.MustCompile(`[#~$@!]`)

func expand(r *rand.Rand, form string, depth int) string {
	return loopSymbol.ReplaceAllStringFunc(form, func(symbol string) string {
		for {
			next := loopGrammar[symbol][r.IntN(len(loopGrammar[symbol]))]
			if depth > 0 || !strings.Contains(next, symbol) && (symbol != "$" || !strings.Contains(next, "#")) {
				return expand(r, next, depth-1)
			}
		}
	})
}

func TestShortcutsGiveWhatTheGeneralPathDoes(t *testing.T) {
	const routine = `CREATE OR REPLACE PROCEDURE p(a INT, b BIGINT, u TINYINT UNSIGNED, s VARCHAR(12)) BEGIN
		DECLARE i, raised INT DEFAULT 0;
		DECLARE z INT(4) ZEROFILL DEFAULT 5;
		DECLARE c CHAR(3) DEFAULT 'b';
		DECLARE e TEXT COLLATE utf8mb4_bin DEFAULT 'A';
		DECLARE CONTINUE HANDLER FOR SQLEXCEPTION, SQLWARNING SET raised = MOD(raised * 3 + i, 1000003);
		outer_loop: WHILE i < 6 DO SET i = i + 1; %s END WHILE;
		SELECT a, b, u, s, c, e, raised, COLLATION(e);
	END`
	r := rand.New(rand.NewPCG(1, 0))
	for _, compat := range []string{"sproc_compat=mariadb", "sproc_compat=mysql8"} {
		db := New(t, SQLite)
		on, off := db.Open(t, compat), db.Open(t, compat, "sproc_optimize=off")
		for n := range 120 {
			body := expand(r, []string{"@; @; @;", "!; !; @;"}[n%2], 3)
			Exec(t, on, fmt.Sprintf(routine, body))
			for _, call := range []string{"CALL p(2, 5, 1, 'Ab c')", "CALL p(-2147483647, -9223372036854775807, 254, '')", "CALL p(0, NULL, 0, NULL)"} {
				want, err := Text(t.Context(), off, call)
				Must(t, err)
				if got, err := Text(t.Context(), on, call); got != want {
					t.Fatalf("%s\n%s\n got %s, %v\nwant %s", body, call, got, err, want)
				}
			}
		}
	}
}

func TestLoopOfIntegersCanBeCancelled(t *testing.T) {
	db := New(t, SQLite).Open(t)
	Exec(t, db, "CREATE PROCEDURE p(i INT) LOOP SET i = 1 - i; END LOOP")
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := db.ExecContext(ctx, "CALL p(0)"); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v, want a cancellation", err)
	}
}
