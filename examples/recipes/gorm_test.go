package recipes

import (
	"database/sql"
	"errors"
	"testing"

	"gorm.io/driver/postgres"
	"gorm.io/gorm"

	"github.com/sproc/sproc/internal/testdb"
)

func TestGORM(t *testing.T) {
	pool := testdb.New(t, testdb.Postgres).Open(t)

	db, err := gorm.Open(postgres.New(postgres.Config{Conn: pool}))
	testdb.Must(t, err)
	testdb.Must(t, db.AutoMigrate(&Product{}))
	testdb.Exec(t, pool, restock, scarce,
		"CREATE FUNCTION tidy(name TEXT) RETURNS TEXT RETURN LOWER(TRIM(name))",
		"CREATE TRIGGER tidy_name BEFORE INSERT ON products FOR EACH ROW SET NEW.name = tidy(NEW.name)")

	tea := Product{Name: " Tea ", Stock: 2}
	testdb.Must(t, db.Create(&tea).Error)
	same(t, tea.ID, 1)

	var total int
	err = db.Exec("CALL restock(?, ?, ?)", tea.ID, 3, sql.Out{Dest: &total}).Error
	testdb.Must(t, err)
	same(t, total, 5)

	errUndo := errors.New("undo")
	err = db.Transaction(func(tx *gorm.DB) error {
		testdb.Must(t, tx.Exec("CALL restock(?, 100, @total)", tea.ID).Error)
		return errUndo
	})
	same(t, err, errUndo)

	var products []Product
	err = db.Raw("CALL scarce(?)", 10).Scan(&products).Error
	testdb.Must(t, err)
	same(t, len(products), 1)
	same(t, products[0], Product{1, "tea", 5})
}
