package conntest

import (
	"context"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/value"
)

// A lastValue is a sink that allocates nothing.
type lastValue struct{ value.Value }

func (*lastValue) Start([]value.Column) error { return nil }

func (s *lastValue) Row(row []value.Value) error {
	s.Value = row[0]
	return nil
}

// BenchmarkLookup compares a request, with and without the check of its table,
// with a prepared statement of database/sql.
func BenchmarkLookup(b *testing.B) {
	for _, backend := range testdb.Backends {
		b.Run(backend, func(b *testing.B) {
			db := testdb.New(b, backend)
			c := connect(b, db)
			c.must("CREATE TABLE t (id INT PRIMARY KEY, n INT)", "INSERT INTO t VALUES (1, 7)")
			sql := "SELECT n FROM t WHERE id = " + c.env.Syntax.Placeholder(1)
			var sink lastValue
			r := dialect.Request{SQL: sql, Args: []value.Value{value.Int(1)}, Rows: &sink, Columns: []value.Column{{Type: value.IntType}}}
			run := func(b *testing.B) {
				ctx := context.Background()
				for b.Loop() {
					c.ExpireTables()
					check(b, c.Run(ctx, &r))
				}
				equal(b, "result", sink.Int64(), 7)
			}
			b.Run("request", run)
			r.Tables = []*dialect.Table{c.table("t")}
			b.Run("checked", run)
			b.Run("bare", func(b *testing.B) {
				stmt, err := db.Bare(b).Prepare(sql)
				check(b, err)
				n := 0
				for b.Loop() {
					check(b, stmt.QueryRow(1).Scan(&n))
				}
				check(b, stmt.Close())
				equal(b, "result", n, 7)
			})
		})
	}
}
