package compile_test

import (
	"strings"
	"testing"
)

var listings = []struct{ name, source, want string }{
	{"continuations and shortcuts", `CREATE PROCEDURE p(n INT) BEGIN
		IF n < 0 THEN
			IF n = -1 THEN DELETE FROM ledger; ELSE SET @sign = 'minus'; END IF;
		ELSEIF n THEN
			UPDATE ledger SET amount = amount + n WHERE amount IS NOT NULL;
		END IF;
		CALL q(n);
	END`, `
		jump_if_not 6(8) (n@0 < 0)
		jump_if_not 4(8) (n@0 = -(1))
		stmt 7 "DELETE FROM ledger"
		jump 8
		stmt 31 "SET @sign = 'minus'"
		jump 8
		jump_if_not 8(8) n@0
		stmt 4 "UPDATE ledger SET amount = amount + n..."
		stmt 88 "CALL q(n)"`},
	{"slots are depth first", `CREATE FUNCTION f(a INT) RETURNS CHAR(3) BEGIN
		DECLARE b, c INT DEFAULT a + 1;
		BEGIN DECLARE a TEXT DEFAULT a; SET b = a, c = DEFAULT; END;
		CASE b WHEN 1 THEN BEGIN DECLARE d INT; RETURN d; END; END CASE;
		RETURN 'dead';
	END`, `
		set b@1 (a@0 + 1)
		set c@2 b@1
		set a@3 a@0
		set b@1 a@3
		set c@2 (a@0 + 1)
		set_case_expr (10) 0 b@1
		jump_if_not 9(10) (case_expr@0 = 1)
		set d@4 NULL
		freturn 254 d@4
		error 1339
		freturn 254 _utf8mb4'dead'`},
	{"dead code", `CREATE PROCEDURE p() BEGIN
		l: REPEAT ITERATE l; DO 1; UNTIL 1 END REPEAT;
		DO 2;
	END`, `
		jump 0`},
	{"handlers and cursors end with their block", `CREATE PROCEDURE p(v INT) BEGIN
		l: LOOP BEGIN ATOMIC
			DECLARE c CURSOR (k INT) FOR SELECT k;
			DECLARE CONTINUE HANDLER FOR NOT FOUND SET v = 0;
			DECLARE UNDO HANDLER FOR 1062 BEGIN END;
			OPEN c(v); FETCH c INTO v;
			IF v THEN LEAVE l; END IF;
		END; END LOOP;
		SELECT v;
	END`, `
		atomic_begin (0)
		cpush c@0
		hpush_jump 5 1 CONTINUE
		set v@0 0
		hreturn 1
		hpush_jump 7 1 UNDO
		hreturn 0 14
		copen c@0 v@0
		cfetch c@0 v@0
		jump_if_not 14(14) v@0
		hpop 2
		cpop 1
		atomic_end
		jump 18
		hpop 2
		cpop 1
		atomic_end
		jump 0
		stmt 0 "SELECT v"`},
	{"for loops", `CREATE PROCEDURE p(n INT)
		FOR i IN REVERSE 1..n DO FOR r AS SELECT a FROM t DO
			SET n = r.a + r.[1];
		END FOR; END FOR`, `
		set i@1 n@0
		set [target_bound]@2 1
		jump_if_not 4(4) isnull(i@1)
		stmt 255 "FOR i IN REVERSE 1..n DO "
		jump_if_not 14(14) (i@1 >= [target_bound]@2)
		cpush @0
		copen @0
		cfetch_or_jump 10 @0 r@3
		set n@0 (r@3.a + r@3.[1])
		jump 7
		cpop 1
		jump_if_not 14(14) (i@1 > [target_bound]@2)
		set i@1 (i@1 - 1)
		jump 5`},
	{"a trigger's rows", `CREATE TRIGGER g BEFORE UPDATE ON t FOR EACH ROW BEGIN
		DECLARE v TYPE OF t.a;
		SET new.a = CASE WHEN old.a IN (SELECT 1) THEN CAST(@x AS SIGNED) ELSE f(v) END;
	END`, `
		shape v@2
		set v@2 NULL
		set NEW@1.a (case when (OLD@0.a = any (select ...)) then cast(@x as bigint) else f(v@2) end)`},
}

func TestListing(t *testing.T) {
	for _, test := range listings {
		got := strings.Join(routine(t, test.source).Listing(), "\n")
		if want := strings.ReplaceAll(strings.TrimSpace(test.want), "\t", ""); got != want {
			t.Errorf("%s:\n%s\nwant:\n%s", test.name, got, want)
		}
	}
}
