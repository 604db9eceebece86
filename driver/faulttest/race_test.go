package faulttest

import (
	"bufio"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	. "github.com/sproc/sproc/internal/testdb"
)

// redefine gives outer_p and the two routines that it calls one new version.
func redefine(ctx context.Context, db *sql.DB, version int) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	for _, statement := range []string{
		"CREATE OR REPLACE PROCEDURE inner_p(OUT v INT) SET v = %d",
		"CREATE OR REPLACE FUNCTION inner_f() RETURNS INT RETURN %d",
		`CREATE OR REPLACE PROCEDURE outer_p()
		BEGIN
			DECLARE a, b INT;
			SELECT %[1]d INTO a FROM account WHERE id = 1;
			CALL inner_p(b);
			SELECT a, b, inner_f(), %[1]d FROM account WHERE id = 1;
		END`,
	} {
		if _, err := tx.ExecContext(ctx, fmt.Sprintf(statement, version)); err != nil {
			return errors.Join(err, tx.Rollback())
		}
	}
	return tx.Commit()
}

func TestCallsWhileRoutinesAreReplaced(t *testing.T) {
	const callers, versions = 32, 6
	Each(t, func(t *testing.T, scratch DB) {
		bank(t, scratch)
		db, deployer := scratch.Open(t), scratch.Open(t)
		Must(t, redefine(t.Context(), deployer, 0))
		var committed atomic.Int64
		var all sync.WaitGroup
		defer all.Wait()
		defer committed.Store(-1)
		for range callers {
			conn := Pin(t, db)
			all.Go(func() {
				for least := committed.Load(); least >= 0 && !t.Failed(); least = committed.Load() {
					checkCall(t, conn, least)
					time.Sleep(5 * time.Millisecond) // leaves the deployer some of the machine
				}
			})
		}
		for version := 1; version <= versions; version++ {
			if version%3 == 0 {
				Exec(t, deployer, "DROP PROCEDURE outer_p")
			}
			Must(t, redefine(t.Context(), deployer, version))
			committed.Store(int64(version))
		}
	})
}

// checkCall checks that a call runs one version, no older than least, or none.
func checkCall(t *testing.T, c Client, least int64) {
	got, err := Text(t.Context(), c, "CALL outer_p()")
	if number(err) == 1305 {
		return
	}
	var a, b, f, d int64
	if err == nil {
		_, err = fmt.Sscanf(got, "%d|%d|%d|%d", &a, &b, &f, &d)
	}
	if err != nil || a != b || a != f || a != d || a < least {
		t.Errorf("after version %d was committed: %q, %v", least, got, err)
	}
}

// creatorFlag makes the test binary a process that runs create.
const creatorFlag = "-creator"

// create says that it is connected, and defines a procedure once its input ends.
func create(backend, dsn, name string) error {
	db, err := sql.Open("sproc+"+backend, dsn)
	if err != nil {
		return err
	}
	if err = db.Ping(); err == nil {
		fmt.Println("ready")
		_, _ = io.Copy(io.Discard, os.Stdin) // any end of the input will do
		_, err = db.Exec("CREATE PROCEDURE " + name + "() SELECT '" + name + "'")
	}
	return errors.Join(err, db.Close())
}

func TestProcessesRaceToCreateTheCatalog(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t)
		Must(t, db.Ping())
		self, err := os.Executable()
		Must(t, err)
		gate, open, err := os.Pipe()
		Must(t, err)
		creators := map[string]*exec.Cmd{}
		for i := range 8 {
			name := fmt.Sprint("p", i)
			creator := exec.CommandContext(t.Context(), self, creatorFlag, scratch.Backend, scratch.DSN, name)
			creator.Stdin, creator.Stderr = gate, new(strings.Builder)
			out, err := creator.StdoutPipe()
			Must(t, err)
			Must(t, creator.Start())
			_, _ = bufio.NewReader(out).ReadString('\n') // Wait reports a failure
			creators[name] = creator
		}
		Must(t, errors.Join(gate.Close(), open.Close()))
		for name, creator := range creators {
			if err := creator.Wait(); err != nil {
				t.Errorf("%s: %v: %s", name, err, creator.Stderr)
			}
		}
		for name := range creators {
			Want(t, db, name, "CALL "+name+"()")
		}
	})
}
