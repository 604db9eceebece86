package state_test

import (
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/state"
	"github.com/sproc/sproc/vm/internal/vmtest"
)

var errFailed = errors.New("failed")

// withTable runs a test on each backend, with an empty table t and a second client.
func withTable(t *testing.T, test func(t *testing.T, c *vmtest.Conn, other *sql.DB)) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		other := db.Bare(t)
		testdb.Exec(t, other, "CREATE TABLE t (n INT)")
		test(t, vmtest.Connect(t, db, state.Config{MySQL: true}), other)
	})
}

func transact(t *testing.T, c *vmtest.Conn, text string) {
	t.Helper()
	command := c.Compile(text).Program.Code[0].Command.(*syntax.Transaction)
	origin := state.Origin{Compound: true}
	if command.Action >= syntax.Savepoint {
		testdb.Must(t, c.Tx.Savepoint(t.Context(), command, origin))
		return
	}
	_, err := c.Tx.Check(command, origin)
	testdb.Must(t, err)
	testdb.Must(t, c.Tx.Run(t.Context(), command, origin))
}

func TestSubtransactionUndoesOnlyItsOwnWork(t *testing.T) {
	withTable(t, func(t *testing.T, c *vmtest.Conn, other *sql.DB) {
		testdb.Must(t, c.Tx.Atomically(t.Context(), func() error {
			c.Run("INSERT INTO t VALUES (1)")
			err := c.Tx.Atomically(t.Context(), func() error {
				c.Run("INSERT INTO t VALUES (2)")
				return errFailed
			})
			if !errors.Is(err, errFailed) {
				t.Errorf("got %v", err)
			}
			testdb.Want(t, other, "", "SELECT n FROM t")
			return nil
		}))
		testdb.Want(t, other, "1", "SELECT n FROM t")
	})
}

func TestNoCommitInAFunctionOrSubtransaction(t *testing.T) {
	withTable(t, func(t *testing.T, c *vmtest.Conn, _ *sql.DB) {
		inFunction := c.Tx.CommitImplicitly(t.Context(), state.Origin{InFunction: true})
		inAtomic := c.Tx.Atomically(t.Context(), func() error { return c.Tx.CommitImplicitly(t.Context(), state.Origin{}) })
		if !sqlerr.CommitNotAllowed.Is(inFunction) || !sqlerr.CommitNotAllowed.Is(inAtomic) {
			t.Errorf("got %v and %v", inFunction, inAtomic)
		}
	})
}

func TestRoutineTransactionNestsInTheApplications(t *testing.T) {
	withTable(t, func(t *testing.T, c *vmtest.Conn, other *sql.DB) {
		tx, err := c.Backend.Driver().(driver.ConnBeginTx).BeginTx(t.Context(), driver.TxOptions{})
		testdb.Must(t, err)
		c.Tx.BeginSQLTx(dialect.TxOptions{})
		for n, end := range []string{"COMMIT", "ROLLBACK"} {
			transact(t, c, "START TRANSACTION")
			c.Run(fmt.Sprintf("INSERT INTO t VALUES (%d)", n))
			transact(t, c, end)
		}
		testdb.Want(t, other, "", "SELECT n FROM t")
		testdb.Must(t, tx.Commit())
		testdb.Want(t, other, "0", "SELECT n FROM t")
	})
}

func TestSavepoints(t *testing.T) {
	withTable(t, func(t *testing.T, c *vmtest.Conn, other *sql.DB) {
		transact(t, c, "START TRANSACTION")
		c.Run("INSERT INTO t VALUES (1)")
		transact(t, c, "SAVEPOINT a")
		c.Run("INSERT INTO t VALUES (2)")
		back := &syntax.Transaction{Action: syntax.RollbackTo, Savepoint: "A"}
		if err := c.Tx.Savepoint(t.Context(), back, state.Origin{InFunction: true}); !sqlerr.DoesNotExist.Is(err) {
			t.Errorf("a function reached its caller's savepoint: %v", err)
		}
		transact(t, c, "ROLLBACK TO A")
		transact(t, c, "COMMIT")
		testdb.Want(t, other, "1", "SELECT n FROM t")
	})
}

func TestResetRollsBackWhatARoutineLeftOpen(t *testing.T) {
	withTable(t, func(t *testing.T, c *vmtest.Conn, other *sql.DB) {
		transact(t, c, "START TRANSACTION")
		c.Run("INSERT INTO t VALUES (1)")
		if !c.Reset() || c.Broken() != nil {
			t.Fatalf("nothing was rolled back: %v", c.Broken())
		}
		c.Run("INSERT INTO t VALUES (2)")
		testdb.Want(t, other, "2", "SELECT n FROM t")
	})
}
