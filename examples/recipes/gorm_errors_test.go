package recipes

import (
	"database/sql"
	"errors"
	"testing"

	"gorm.io/driver/mysql"
	"gorm.io/driver/postgres"
	"gorm.io/driver/sqlite"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
	modernc "modernc.org/sqlite"

	"github.com/sproc/sproc/internal/testdb"
)

// A Seat is a row of the table seats.
type Seat struct{ ID, ProductID int }

// pureSQLite is GORM's SQLite dialector, which knows only the errors of
// mattn/go-sqlite3, taught those of modernc.org/sqlite.
type pureSQLite struct{ sqlite.Dialector }

func (d pureSQLite) Translate(err error) error {
	if e, ok := errors.AsType[*modernc.Error](err); ok {
		switch e.Code() {
		case 1555, 2067:
			return gorm.ErrDuplicatedKey
		case 787:
			return gorm.ErrForeignKeyViolated
		}
	}
	return err
}

func dialectorFor(backend, mode string, triggered bool, pool *sql.DB) gorm.Dialector {
	switch {
	case backend == testdb.MySQL || mode == "mysql":
		return mysql.New(mysql.Config{Conn: pool})
	case backend == testdb.Postgres:
		return postgres.New(postgres.Config{Conn: pool})
	case triggered:
		return sqlite.Dialector{Conn: pool}
	default:
		return pureSQLite{sqlite.Dialector{Conn: pool}}
	}
}

func TestGORMTranslatesErrors(t *testing.T) {
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		admin := scratch.Open(t, "sproc_sql=mysql")
		testdb.Exec(t, admin, productsTable, "INSERT INTO products VALUES (1, 'tea', 0)",
			"CREATE TABLE seats (id INT PRIMARY KEY, product_id INT, FOREIGN KEY (product_id) REFERENCES products (id))",
			"INSERT INTO seats VALUES (1, 1)")
		for _, triggered := range []bool{false, true} {
			if triggered {
				testdb.Exec(t, admin, "CREATE TRIGGER note BEFORE INSERT ON seats FOR EACH ROW SET @last = NEW.id")
			}
			for _, mode := range []string{"native", "mysql"} {
				dialector := dialectorFor(scratch.Backend, mode, triggered, scratch.Open(t, "sproc_sql="+mode))
				db, err := gorm.Open(dialector, &gorm.Config{TranslateError: true, Logger: logger.Discard})
				testdb.Must(t, err)
				for seat, duplicate := range map[Seat]bool{{1, 1}: true, {2, 9}: false} {
					err := db.Create(&seat).Error
					if errors.Is(err, gorm.ErrDuplicatedKey) != duplicate || errors.Is(err, gorm.ErrForeignKeyViolated) == duplicate {
						t.Errorf("%v in mode %s, triggered %t: %v", seat, mode, triggered, err)
					}
				}
			}
		}
	})
}
