package concurrency

import (
	"database/sql"
	"testing"

	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	"github.com/sproc/sproc/internal/testdb"
)

// A shop is a database with a few tables, and two ways to reach it.
type shop struct {
	testdb.DB
	// mysql reads every statement as MySQL's, and plain only those that are ours.
	mysql, plain *sql.DB
}

var shopSchema = []string{
	"CREATE TABLE shelf (id INT PRIMARY KEY, units INT NOT NULL, open INT NOT NULL)",
	"INSERT INTO shelf VALUES (1, 10, 0), (2, 20, 0), (3, 30, 0), (4, 40, 0), (5, 50, 0)",
	"CREATE TABLE label (id INT PRIMARY KEY, shelf INT NOT NULL, KEY (shelf))",
	"INSERT INTO label VALUES (1, 1), (2, 2), (3, 3), (4, 4), (5, 5)",
	"CREATE TABLE note (n INT)",
}

func newShop(t *testing.T, backend string, more ...string) shop {
	db := testdb.New(t, backend)
	s := shop{db, db.Open(t, "sproc_sql=mysql"), db.Open(t)}
	testdb.Exec(t, s.mysql, shopSchema...)
	testdb.Exec(t, s.mysql, more...)
	return s
}

// onServers runs a test on the backends that have row locks.
func onServers(t *testing.T, test func(t *testing.T, s shop), more ...string) {
	for _, backend := range []string{testdb.MySQL, testdb.Postgres} {
		t.Run(backend, func(t *testing.T) { test(t, newShop(t, backend, more...)) })
	}
}

// against runs a statement while another transaction has made a change, which it
// then commits. It returns whether the statement waited, and what it gave.
func (s shop) against(t *testing.T, change string, c testdb.Client, statement string) (waited bool, result string) {
	t.Helper()
	holder := testdb.Begin(t, s.mysql)
	testdb.Exec(t, holder, change)
	r := s.Start(t, c, statement)
	waited = r.Waiting()
	testdb.Must(t, holder.Commit())
	result, err := r.Wait()
	if err != nil {
		t.Errorf("%s: %v", statement, err)
	}
	return waited, result
}

// wantAgainst checks what [shop.against] returns for a statement in MySQL's SQL.
func (s shop) wantAgainst(t *testing.T, change, statement string, waits bool, want string) {
	t.Helper()
	if waited, got := s.against(t, change, s.mysql, statement); waited != waits || got != want {
		t.Errorf("%s\nagainst %s\n got %q, waited: %v\nwant %q, waited: %v", statement, change, got, waited, want, waits)
	}
}

const (
	restock = "UPDATE shelf SET units = 11 WHERE id = 1"
	unstock = "UPDATE shelf SET units = 10, open = 0 WHERE id = 1"
)
