package transactiontest

import (
	"bufio"
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"testing"

	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	. "github.com/sproc/sproc/internal/testdb"
)

// These variables make the test binary act as another process of the application.
const otherDriver, otherDSN = "SPROC_TEST_OTHER_DRIVER", "SPROC_TEST_OTHER_DSN"

const done = "done"

func TestMain(m *testing.M) {
	if os.Getenv(otherDSN) == "" {
		os.Exit(m.Run())
	}
	db, err := sql.Open(os.Getenv(otherDriver), os.Getenv(otherDSN))
	for lines := bufio.NewScanner(os.Stdin); err == nil && lines.Scan(); {
		if _, err = db.Exec(lines.Text()); err == nil {
			fmt.Println(done)
		}
	}
	fmt.Println(err)
}

// otherProcess starts a process, and returns a function that has it run a line of
// MySQL and waits until that has returned.
func otherProcess(t *testing.T, scratch DB) func(line string) {
	t.Helper()
	cmd := exec.Command(os.Args[0])
	cmd.Env = append(os.Environ(), otherDriver+"=sproc+"+scratch.Backend, otherDSN+"="+scratch.DSN+"&sproc_sql=mysql")
	in, err := cmd.StdinPipe()
	Must(t, err)
	out, err := cmd.StdoutPipe()
	Must(t, err)
	Must(t, cmd.Start())
	t.Cleanup(func() {
		Must(t, in.Close())
		Must(t, cmd.Wait())
	})
	answers := bufio.NewScanner(out)
	return func(line string) {
		t.Helper()
		_, err := fmt.Fprintln(in, line)
		Must(t, err)
		if answers.Scan(); answers.Text() != done {
			t.Fatalf("%s: %s", line, answers.Text())
		}
	}
}

// on runs a test on some backends, side by side with the other tests.
func on(t *testing.T, test func(t *testing.T, scratch DB), backends ...string) {
	t.Parallel()
	for _, backend := range backends {
		t.Run(backend, func(t *testing.T) { test(t, New(t, backend)) })
	}
}

func everywhere(t *testing.T, test func(t *testing.T, scratch DB)) { on(t, test, Backends...) }

const asMySQL = "sproc_sql=mysql"

func define(t *testing.T, scratch DB, statements ...string) {
	t.Helper()
	db := scratch.Open(t, asMySQL)
	Exec(t, db, statements...)
	Must(t, db.Close())
}

// single returns a pool whose every user gets the same connection, if that is kept.
func single(t *testing.T, scratch DB, options ...string) *sql.DB {
	t.Helper()
	db := scratch.Open(t, options...)
	db.SetMaxOpenConns(1)
	return db
}

func beginWith(t *testing.T, db *sql.DB, options sql.TxOptions) *sql.Tx {
	t.Helper()
	tx, err := db.BeginTx(t.Context(), &options)
	Must(t, err)
	t.Cleanup(func() { _ = tx.Rollback() }) // the test may have ended it
	return tx
}
