package recipes

import (
	"database/sql"
	"testing"

	"github.com/jmoiron/sqlx"

	"github.com/sproc/sproc/internal/testdb"
)

func TestSqlx(t *testing.T) {
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		pool, backend := scratch.Open(t), scratch.Backend
		testdb.Exec(t, pool, productsTable, restock, scarce, "INSERT INTO products VALUES (1, 'tea', 2), (2, 'milk', 50)")

		db := sqlx.NewDb(pool, backend) // "postgres", "mysql" or "sqlite"

		var total int
		db.MustExec(db.Rebind("CALL restock(?, ?, ?)"), 1, 3, sql.Out{Dest: &total})

		var products []Product
		err := db.Select(&products, db.Rebind("CALL scarce(?)"), 10)
		testdb.Must(t, err)
		same(t, total, 5)
		same(t, len(products), 1)
		same(t, products[0], Product{1, "tea", 5})

		_, err = db.NamedExec("CALL restock(:id, :stock, @total)", Product{ID: 2, Stock: 1})
		testdb.Must(t, err)
		testdb.Must(t, db.Get(&total, "SELECT stock FROM products WHERE id = 2"))
		same(t, total, 51)
	})
}
