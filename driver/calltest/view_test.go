package calltest

import (
	"database/sql"
	"strings"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

func TestViewsInEachDialect(t *testing.T) {
	queries := []struct{ sql, want string }{
		{"SELECT * FROM mirror WHERE id < 3 ORDER BY id", "1|9; 2|8"},
		{"SELECT m.id, name FROM kind, mirror AS m WHERE m.image = kind.kind", "3|seven"},
		{"SELECT name, image FROM kind LEFT JOIN mirror ON mirror.id = kind ORDER BY kind", "none|NULL; one|9; seven|NULL"},
		{"SELECT COUNT(*) FROM job WHERE id IN (SELECT image FROM mirror)", "3"},
		{"SELECT mirrored(SUM(image)) FROM mirror", "-29"},
		{"SELECT 0 UNION SELECT image FROM mirror WHERE id = 1 ORDER BY 1", "0; 9"},
		{"WITH mirror AS (SELECT 1 AS image) SELECT * FROM mirror", "1"},
		{"SELECT * FROM above", "4"},
	}
	onServers(t, 6, func(t *testing.T, scratch DB) {
		Exec(t, scratch.Open(t), "CREATE VIEW mirror AS SELECT id, mirrored(id) AS image FROM job",
			"CREATE VIEW above AS SELECT id FROM mirror WHERE image = 6")
		for _, q := range queries { // each on a pool that has not met the views
			if !suits(t, scratch, q.sql) {
				continue
			}
			inEachDialect(t, scratch, func(t *testing.T, db *sql.DB) {
				for range 2 {
					Want(t, db, q.want, q.sql)
				}
			})
		}
	})
}

func TestViewFailsForOtherClients(t *testing.T) {
	onServers(t, 6, func(t *testing.T, scratch DB) {
		Exec(t, scratch.Open(t, "sproc_sql=mysql"), "CREATE VIEW low AS SELECT id FROM job WHERE mirrored(id) > 7",
			"CREATE VIEW counted AS SELECT COUNT(mirrored(id)) AS n FROM job")
		other := scratch.Bare(t)
		for _, query := range []string{"SELECT * FROM low", "SELECT COUNT(*) FROM low", "SELECT n FROM counted",
			"SELECT name, id FROM kind LEFT JOIN low ON id = kind", "SELECT 1 FROM kind WHERE NOT EXISTS (SELECT 1 FROM low)"} {
			if _, err := other.Exec(query); err == nil || !strings.Contains(err.Error(), "only its driver can read the view") {
				t.Errorf("%s: got %v", query, err)
			}
		}
	})
}

func TestViewFollowsAnotherClient(t *testing.T) {
	onServers(t, 2, func(t *testing.T, scratch DB) {
		owner := scratch.Open(t, "sproc_sql=mysql")
		inEachDialect(t, scratch, func(t *testing.T, db *sql.DB) {
			for _, step := range [][2]string{{"id", "3"}, {"mirrored(id)", "17"}, {"mirrored(id + 1)", "15"}, {"kind + 1", "5"}} {
				Exec(t, owner, "CREATE OR REPLACE VIEW changing AS SELECT "+step[0]+" AS n FROM job")
				Want(t, db, step[1], "SELECT SUM(n) FROM changing")
			}
		})
	})
}

func TestViewIsNotWritten(t *testing.T) {
	onServers(t, 2, func(t *testing.T, scratch DB) {
		db := scratch.Open(t, "sproc_sql=mysql")
		Exec(t, db, "CREATE VIEW mirror AS SELECT id, kind, mirrored(id) AS image FROM job")
		for _, write := range []string{"UPDATE mirror SET kind = 5", "DELETE FROM mirror", "INSERT INTO mirror (id) VALUES (9)"} {
			if _, err := db.Exec(write); err == nil {
				t.Errorf("%s succeeded", write)
			}
		}
		Want(t, db, "1|1; 2|2", "SELECT * FROM job ORDER BY id")
	})
}

func TestViewSurvivesPgDump(t *testing.T) {
	from, to := New(t, Postgres), New(t, Postgres)
	Exec(t, from.Open(t, "sproc_sql=mysql"), mirrored, "CREATE VIEW mirror AS SELECT mirrored(n) AS image FROM (SELECT 3 AS n) d")
	_, err := Program(t, from.PgDump(t), "psql", "--no-psqlrc", "--set", "ON_ERROR_STOP=1", "--dbname", to.DSN)
	Must(t, err)
	inEachDialect(t, to, func(t *testing.T, db *sql.DB) { Want(t, db, "7", "SELECT * FROM mirror") })
}

func TestViewInTransaction(t *testing.T) {
	onServers(t, 6, func(t *testing.T, scratch DB) {
		Exec(t, scratch.Open(t, "sproc_sql=mysql"), "CREATE VIEW mirror AS SELECT id, mirrored(id) AS image FROM job")
		inEachDialect(t, scratch, func(t *testing.T, db *sql.DB) {
			Want(t, db, "6", "SELECT COUNT(*) FROM mirror")
			tx, err := db.Begin()
			Must(t, err)
			defer func() { Must(t, tx.Rollback()) }()
			Exec(t, tx, "INSERT INTO job SELECT image + 10, id FROM mirror WHERE id = 1")
			Want(t, tx, "-9", "SELECT MIN(image) FROM mirror")
		})
	})
}
