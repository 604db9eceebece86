package driver_test

import (
	"database/sql"
	"errors"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/sproc/sproc/driver"
	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	. "github.com/sproc/sproc/internal/testdb"
)

// bank opens a database with two accounts, made by native DDL, and a
// procedure that moves money between them.
func bank(t *testing.T, scratch DB, options ...string) *sql.DB {
	t.Helper()
	db := scratch.Open(t, options...)
	Exec(t, db,
		"CREATE TABLE account (id INT PRIMARY KEY, balance DECIMAL(12,2) NOT NULL)",
		"INSERT INTO account VALUES (1, 100), (2, 20)",
		`CREATE PROCEDURE transfer(IN src INT, IN dst INT, IN amount DECIMAL(12,2), OUT rest DECIMAL(12,2))
		BEGIN
		  DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN ROLLBACK; RESIGNAL; END;
		  START TRANSACTION;
		  SELECT balance - amount INTO rest FROM account WHERE id = src FOR UPDATE;
		  UPDATE account SET balance = balance + amount WHERE id = dst;
		  IF rest < 0 THEN
		    SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'not enough money';
		  END IF;
		  UPDATE account SET balance = rest WHERE id = src;
		  COMMIT;
		END`)
	return db
}

const balances = "SELECT ROUND(balance * 100) FROM account ORDER BY id"

func TestCallThroughEveryPath(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := bank(t, scratch)
		var rest string
		args := []any{1, 2, "9.50", sql.Out{Dest: &rest}}
		const call = "CALL transfer(?, ?, ?, ?)"
		check := func(path, want string, err error) {
			t.Helper()
			if err != nil || rest != want {
				t.Fatalf("%s: rest is %q, %v; want %q", path, rest, err, want)
			}
		}

		_, err := db.Exec(call, args...)
		check("Exec", "90.50", err)
		_, err = Text(t.Context(), db, call, args...)
		check("Query", "81.00", err)
		_, err = db.Exec(scratch.Bind(call), args...)
		check("the backend's placeholders", "71.50", err)
		prepared, err := db.Prepare(call)
		Must(t, err)
		_, err = prepared.Exec(args...)
		check("Prepare", "62.00", err)
		_, err = Pin(t, db).ExecContext(t.Context(), call, args...)
		check("Conn", "52.50", err)

		tx := Begin(t, db)
		_, err = tx.Stmt(prepared).Exec(args...)
		check("Tx", "43.00", err)
		Must(t, tx.Rollback())
		Must(t, prepared.Close())
		Want(t, db, "5250; 6750", balances)
	})
}

func TestRoutineTransactionNestsInTx(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := bank(t, scratch)
		tx := Begin(t, db)
		Exec(t, tx, "CALL transfer(1, 2, 10, @rest)")
		WantError(t, tx, 1644, "CALL transfer(1, 2, 1000, @rest)")
		Want(t, tx, "90.00", "SELECT @rest")
		Must(t, tx.Commit())
		Want(t, db, "9000; 3000", balances)
	})
}

func TestCaughtDuplicateLeavesTxUsable(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := bank(t, scratch)
		Exec(t, db, `CREATE PROCEDURE open_account(n INT) BEGIN
		  DECLARE CONTINUE HANDLER FOR 1062 SELECT 'taken';
		  INSERT INTO account VALUES (n, 0);
		END`)
		tx := Begin(t, db)
		Exec(t, tx, "INSERT INTO account VALUES (3, 3)")
		Want(t, tx, "taken", "CALL open_account(1)")
		Exec(t, tx, "CALL open_account(4)")
		Must(t, tx.Commit())
		Want(t, db, "10000; 2000; 300; 0", balances)
	})
}

func TestOutDestinations(t *testing.T) {
	type id int16
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t)
		Exec(t, db, `CREATE PROCEDURE outs(INOUT n INT, OUT f DOUBLE, OUT b BLOB, OUT d DATETIME, OUT none TEXT, OUT ok BOOL, INOUT day DATE)
		  SET n = n * 2, f = 1.5, b = 'ab', d = '2024-02-29 10:00:00', ok = TRUE, day = day + INTERVAL 1 DAY`)
		var (
			n    id = 21
			f    any
			b    []byte
			d    time.Time
			none = new("set")
			ok   sql.NullBool
			day  = "2024-02-28"
		)
		args := []any{sql.Out{Dest: &n, In: true}, sql.Out{Dest: &f}, sql.Out{Dest: &b}, sql.Out{Dest: &d},
			sql.Out{Dest: &none}, sql.Out{Dest: &ok}, sql.Out{Dest: &day, In: true}}
		_, err := db.Exec("CALL outs(?, ?, ?, ?, ?, ?, ?)", args...)
		Must(t, err)
		got := []any{n, f, string(b), d.Format(time.DateTime), none, ok.Bool, day}
		if want := []any{id(42), 1.5, "ab", "2024-02-29 10:00:00", (*string)(nil), true, "2024-02-29"}; !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}

		n = 30000 // twice that does not fit
		WantError(t, db, 1210, "CALL outs(?, ?, ?, ?, ?, ?, ?)", args...)
		WantError(t, db, 1414, "CALL outs(?, @f, @b, @d, @none, @ok, @day)", 1)
		WantError(t, db, 1210, "CALL outs(?, ?, @b, @d, @none, @ok, @day)", 1)
	})
}

func TestResultSetsHaveNamesAndTypes(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := bank(t, scratch, "sproc_sql=mysql")
		Exec(t, db, "CREATE PROCEDURE two(s VARCHAR(5)) BEGIN SELECT id, balance AS Money FROM account; SELECT s, 1 + 1; END")
		rows, err := db.Query("CALL two('x')")
		Must(t, err)
		var got []string
		for more := true; more; more = rows.NextResultSet() {
			types, err := rows.ColumnTypes()
			Must(t, err)
			for _, column := range types {
				got = append(got, column.Name()+" "+column.DatabaseTypeName())
			}
		}
		Must(t, rows.Close())
		if got[3] = got[3][:len("1 + 1")]; !slices.Equal(got, []string{"id INT", "Money DECIMAL", "s VARCHAR", "1 + 1"}) {
			t.Errorf("got %q", got)
		}
	})
}

func TestEarlyCloseRunsToTheEndAndReportsLateError(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := bank(t, scratch)
		Exec(t, db, `CREATE PROCEDURE late() BEGIN
		  SELECT 1; SELECT 2;
		  DELETE FROM account WHERE id = 1;
		  SIGNAL SQLSTATE '45000';
		END`)
		var first int
		err := db.QueryRow("CALL late()").Scan(&first)
		if e, ok := errors.AsType[*driver.Error](err); !ok || e.Number != 1644 || first != 1 {
			t.Errorf("got %d, %v", first, err)
		}
		Want(t, db, "2000", balances)
		if got, err := Text(t.Context(), db, "CALL late()"); got != "1 // 2" || err == nil {
			t.Errorf("got %q, %v", got, err)
		}
	})
}

func TestRowsAffectedAndLastInsertID(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t, "sproc_sql=mysql")
		Exec(t, db, "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n INT)",
			"CREATE PROCEDURE add_two() BEGIN INSERT INTO t (n) VALUES (0); INSERT INTO t (n) VALUES (1), (2); END")
		result, err := db.Exec("CALL add_two()")
		Must(t, err)
		affected, _ := result.RowsAffected()
		if id, _ := result.LastInsertId(); affected != 2 || id != 2 {
			t.Errorf("%d rows affected, last id %d", affected, id)
		}
	})
}

func TestErrorHasNumberStackAndCause(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := bank(t, scratch)
		Exec(t, db, "CREATE PROCEDURE low() BEGIN\n  DO 1;\n  INSERT INTO account VALUES (1, 0);\nEND", "CREATE PROCEDURE high()\n CALL low()")
		_, err := db.Exec("CALL high()")
		e := assertError(t, "Exec", err, 1062)
		want := []driver.Frame{{Routine: "low", Line: 3, Column: 3}, {Routine: "high", Line: 2, Column: 2}}
		if e.SQLState != "23000" || !slices.Equal(e.Stack, want) || errors.Unwrap(e) == nil {
			t.Errorf("got %v, caused by %v", e, errors.Unwrap(e))
		}
		for _, call := range []string{"CALL absent()", "CALL absent", "CALL absent(@x)", "DROP PROCEDURE absent", "SHOW CREATE FUNCTION absent"} {
			WantError(t, db, 1305, call)
		}
		WantError(t, db, 1305, "CALL absent(?)", 1)
		Exec(t, db, "DROP PROCEDURE IF EXISTS absent")
	})
}

func TestRoutineRunsInItsOwnSchema(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		conn, other := Pin(t, scratch.Open(t, "sproc_sql=mysql")), scratch.Name+"_other"
		Exec(t, conn, "CREATE DATABASE "+other)
		defer Exec(t, conn, "DROP DATABASE "+other)
		Exec(t, conn, "CREATE TABLE t (s TEXT)", "INSERT INTO t VALUES ('home')",
			"CREATE TABLE "+other+".t (s TEXT)", "INSERT INTO "+other+".t VALUES ('away')",
			"CREATE PROCEDURE "+other+".p() SELECT s FROM t",
			"CREATE PROCEDURE p() BEGIN CALL "+other+".p(); SELECT s FROM t; USE "+other+"; SELECT s FROM t; END")
		Want(t, conn, "away // home // away", "CALL p()")
		Want(t, conn, "home", "SELECT s FROM t")
	})
}

func TestScriptsRunThroughOneExec(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t)
		Exec(t, db, "\ufeff/*!40101 SET @OLD_SQL_MODE=@@SQL_MODE */;\r\nCREATE TABLE t (n INT);\r\nDROP PROCEDURE IF EXISTS `p`;\r\n"+
			"DELIMITER $$\r\nCREATE PROCEDURE p() BEGIN\r\n INSERT INTO t VALUES (1);\r\nEND$$\r\nDELIMITER ;\r\nCALL p();\r\n-- done\r\n",
			"-- no delimiter\nCREATE PROCEDURE q() BEGIN CALL p(); CALL p(); END; CALL q();")
		Want(t, db, "3", "SELECT COUNT(*) FROM t")
		e := ErrorOf(t, db, 1305, "CALL p();\n\nCALL absent();\nCALL p();")
		if e.Stack[len(e.Stack)-1].Line != 3 {
			t.Errorf("got %v", e)
		}
		Want(t, db, "4", "SELECT COUNT(*) FROM t")
	})
}
