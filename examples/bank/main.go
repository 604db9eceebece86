// Bank moves money between accounts with MySQL stored programs, on any backend.
//
//	go run ./examples/bank
//	go run ./examples/bank -backend postgres -dsn postgres://localhost/test
//	go run ./examples/bank -backend mysql -dsn 'root@tcp(localhost)/test'
//
// Everything that it creates has a name that starts with bank_.
package main

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/sproc/sproc/driver"
	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
)

//go:embed bank.sql
var scripts embed.FS

func main() {
	backend := flag.String("backend", "sqlite", "sqlite, postgres or mysql")
	dsn := flag.String("dsn", ":memory:", "the data source name, as the backend's driver takes it")
	flag.Parse()
	if err := run(context.Background(), os.Stdout, *backend, *dsn); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out io.Writer, backend, dsn string) (err error) {
	db, err := sql.Open("sproc+"+backend, dsn)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	db.SetMaxOpenConns(1) // each connection to :memory: has a database of its own

	if err := driver.Load(ctx, db, scripts); err != nil {
		return err
	}
	if _, err := db.ExecContext(ctx, "CALL bank_reset()"); err != nil {
		return err
	}
	for _, amount := range []string{"30.00", "500.00"} {
		outcome, err := transfer(ctx, db, amount)
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintf(out, "Ada pays Grace %s: %s\n", amount, outcome); err != nil {
			return err
		}
	}
	return report(ctx, out, db)
}

// transfer gets an OUT parameter back, and tells a SIGNAL from a failure.
func transfer(ctx context.Context, db *sql.DB, amount string) (outcome string, err error) {
	var remaining string
	_, err = db.ExecContext(ctx, "CALL bank_transfer(1, 2, ?, ?)", amount, sql.Out{Dest: &remaining})
	if refusal, ok := errors.AsType[*driver.Error](err); ok && refusal.SQLState == "45000" {
		return "refused, " + refusal.Message, nil
	}
	return "done, " + remaining + " left", err
}

// report reads the result set of a procedure.
func report(ctx context.Context, out io.Writer, db *sql.DB) (err error) {
	rows, err := db.QueryContext(ctx, "CALL bank_report()")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for rows.Next() {
		var owner, balance string
		var entries int
		if err := rows.Scan(&owner, &balance, &entries); err != nil {
			return err
		}
		if _, err := fmt.Fprintf(out, "%s has %s (ledger entries: %d)\n", owner, balance, entries); err != nil {
			return err
		}
	}
	return rows.Err()
}
