package faulttest

import (
	"context"
	"database/sql"
	"net/url"
	"testing"

	"github.com/go-sql-driver/mysql"

	. "github.com/sproc/sproc/internal/testdb"
)

var reports = []string{
	"CREATE FUNCTION doubled(n INT) RETURNS INT RETURN 2 * n",
	`CREATE PROCEDURE report()
	BEGIN
		DECLARE total INT DEFAULT 0;
		START TRANSACTION;
		FOR r IN (SELECT balance FROM account) DO SET total = total + r.balance; END FOR;
		BEGIN ATOMIC SELECT total, SUM(doubled(balance)) FROM account; END;
		COMMIT;
	END`,
	"CREATE PROCEDURE scribble() INSERT INTO journal VALUES (1)",
}

// onlyReads checks that a client can call, and is refused writes with an error.
func onlyReads(t *testing.T, c Client, refusal uint16) {
	t.Helper()
	Want(t, c, "200|400", "CALL report()")
	Want(t, c, "200", "SELECT doubled(balance) FROM account WHERE id = 1")
	WantError(t, c, refusal, "CREATE PROCEDURE p() DO 1")
	WantError(t, c, refusal, "CALL scribble()")
}

func TestReadOnlyConnection(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, scratch DB) {
		bank(t, scratch, reports...)
		if scratch.Backend == SQLite {
			onlyReads(t, scratch.Open(t, "mode=ro"), 1792)
			onlyReads(t, scratch.Open(t, "_pragma=query_only(1)"), 1792)
			return
		}
		db := scratch.Open(t)
		tx, err := db.BeginTx(t.Context(), &sql.TxOptions{ReadOnly: true})
		Must(t, err)
		defer tx.Rollback() //nolint:errcheck // it has written nothing
		onlyReads(t, tx, 1792)

		conn := Pin(t, db)
		Exec(t, conn, map[string]string{Postgres: "SET default_transaction_read_only = on", MySQL: "SET SESSION TRANSACTION READ ONLY"}[scratch.Backend])
		onlyReads(t, conn, 1792)
	})
}

func TestReadOnlyUser(t *testing.T) {
	t.Parallel()
	eachServer(t, func(t *testing.T, scratch DB) {
		bank(t, scratch, reports...)
		onlyReads(t, reader(t, scratch).Open(t), 1142)
	})
}

// reader makes a user who may only SELECT, and returns the database as theirs.
func reader(t *testing.T, scratch DB) DB {
	t.Helper()
	admin, user := scratch.Bare(t), scratch.Name+"_reader"
	account := scratch.Account(t, user)
	drops := []string{"DROP USER " + account}
	if scratch.Backend == Postgres {
		Exec(t, admin, "CREATE USER "+user+" PASSWORD 'reader'; GRANT SELECT ON ALL TABLES IN SCHEMA public TO "+user)
		drops = []string{"DROP OWNED BY " + user, drops[0]}
		u, err := url.Parse(scratch.DSN)
		Must(t, err)
		u.User = url.UserPassword(user, "reader")
		scratch.DSN = u.String()
	} else {
		Exec(t, admin, "CREATE USER "+account+" IDENTIFIED BY 'reader'", "GRANT SELECT ON "+scratch.Name+".* TO "+account)
		config, err := mysql.ParseDSN(scratch.DSN)
		Must(t, err)
		config.User, config.Passwd = user, "reader"
		scratch.DSN = config.FormatDSN()
	}
	t.Cleanup(func() {
		for _, drop := range drops {
			_, err := admin.ExecContext(context.Background(), drop)
			Must(t, err)
		}
	})
	return scratch
}
