package recipes

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"gorm.io/driver/mysql"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"github.com/sproc/sproc/internal/testdb"
)

// A Visitor has columns that may be NULL, and defaults of each kind.
type Visitor struct {
	ID       uint
	Nickname string `gorm:"size:20;index"`
	Age      *int
	Visits   int32     `gorm:"not null;default:1"`
	Member   bool      `gorm:"default:false"`
	Town     string    `gorm:"size:20;default:York"`
	Balance  float64   `gorm:"type:decimal(8,2);default:1.50"`
	Seen     time.Time `gorm:"default:CURRENT_TIMESTAMP(3)"`
}

// A statementLog keeps what GORM logs.
type statementLog struct{ strings.Builder }

func (l *statementLog) Printf(format string, args ...any) { _, _ = fmt.Fprintf(l, format, args...) }

// GORM reads information_schema by the flavour that VERSION() names.
func TestGORMMigratesOnce(t *testing.T) {
	for _, compat := range []string{"mariadb", "mysql8"} {
		t.Run(compat, func(t *testing.T) { testMigratesOnce(t, "sproc_compat="+compat) })
	}
}

func testMigratesOnce(t *testing.T, compat string) {
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		var log statementLog
		options := []string{"sproc_sql=mysql", compat}
		if scratch.Backend == testdb.MySQL {
			options = append(options, "parseTime=true")
		}
		db, err := gorm.Open(mysql.New(mysql.Config{Conn: scratch.Open(t, options...)}),
			&gorm.Config{Logger: logger.New(&log, logger.Config{LogLevel: logger.Info})})
		testdb.Must(t, err)
		testdb.Must(t, db.AutoMigrate(&Visitor{}))
		visitor := Visitor{Nickname: "ada"}
		testdb.Must(t, db.Create(&visitor).Error)
		same(t, visitor.ID, 1)

		log.Reset()
		testdb.Must(t, db.AutoMigrate(&Visitor{}))
		if strings.Contains(log.String(), "ALTER") || strings.Contains(log.String(), "CREATE") {
			t.Errorf("the second migration changed the table:\n%s", log.String())
		}
	})
}
