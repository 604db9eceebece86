package recipes

import (
	"database/sql"
	"testing"

	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	"github.com/sproc/sproc/internal/testdb"
)

const (
	productsTable = "CREATE TABLE products (id INTEGER PRIMARY KEY, name VARCHAR(40), stock INTEGER)"
	restock       = `CREATE PROCEDURE restock(product INT, amount INT, OUT total INT)
		BEGIN
		  UPDATE products SET stock = stock + amount WHERE id = product;
		  SELECT stock INTO total FROM products WHERE id = product;
		END`
	scarce = "CREATE PROCEDURE scarce(below INT) SELECT id, name, stock FROM products WHERE stock < below ORDER BY id"
)

// A Product is a row of the table products.
type Product struct {
	ID    int
	Name  string
	Stock int
}

func same[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

// checkMigrations takes the migrations of testdata up, down and up again.
func checkMigrations(t *testing.T, db *sql.DB, up, down func() error) {
	t.Helper()
	for range 2 {
		testdb.Must(t, up())
		testdb.Want(t, db, "2", "CALL visit()")
		testdb.Must(t, down())
		testdb.WantError(t, db, 1305, "CALL visit()")
	}
}
