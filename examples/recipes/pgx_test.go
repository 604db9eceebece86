package recipes

import (
	"database/sql"
	sqldriver "database/sql/driver"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/postgres"
	"github.com/sproc/sproc/internal/testdb"
)

func TestPgxpool(t *testing.T) {
	pgxPool, err := pgxpool.New(t.Context(), testdb.New(t, testdb.Postgres).DSN)
	testdb.Must(t, err)
	defer pgxPool.Close()

	db := sql.OpenDB(driver.Wrap(stdlib.GetPoolConnector(pgxPool), postgres.Dialect()))
	db.SetMaxIdleConns(0) // the idle connections belong to pgxPool
	defer func() { testdb.Must(t, db.Close()) }()

	testdb.Exec(t, db, productsTable, scarce)
	_, err = pgxPool.Exec(t.Context(), "INSERT INTO products VALUES (1, 'tea', 2)")
	testdb.Must(t, err)
	testdb.Want(t, db, "1|tea|2", "CALL scarce(10)")
}

func TestRaw(t *testing.T) {
	ctx, pool := t.Context(), testdb.New(t, testdb.Postgres).Open(t)
	testdb.Exec(t, pool, productsTable, scarce, "CREATE TRIGGER emptied BEFORE INSERT ON products FOR EACH ROW SET NEW.stock = 0")
	conn := testdb.Pin(t, pool)

	err := conn.Raw(func(c any) error {
		wrapped := c.(interface{ Unwrap() sqldriver.Conn }).Unwrap()
		rows := pgx.CopyFromRows([][]any{{1, "tea", 2}})
		_, err := wrapped.(*stdlib.Conn).Conn().CopyFrom(ctx, pgx.Identifier{"products"}, []string{"id", "name", "stock"}, rows)
		return err
	})
	testdb.Must(t, err)
	testdb.Want(t, conn, "1|tea|2", "CALL scarce(10)")
}
