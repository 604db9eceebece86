package query_test

import (
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/testdb"
)

func BenchmarkUpdateByKey(b *testing.B) {
	s := connect(b, testdb.New(b, testdb.SQLite))
	s.expect("CREATE TABLE account (id INT PRIMARY KEY, balance DECIMAL(12,2) NOT NULL, visits INT NOT NULL)", "")
	s.expect("INSERT INTO account VALUES (1, 0, 0)", "1 affected")
	s.lifted = true
	s.send(dialect.Request{Control: dialect.Start})
	for name, r := range map[string]dialect.Request{
		"handwritten": {SQL: "UPDATE account SET visits = visits + 1 WHERE id = 1"},
		"integer":     s.request("UPDATE account SET visits = visits + 1 WHERE id = 1"),
		"decimal":     s.request("UPDATE account SET balance = balance + 0.25 WHERE id = 1"),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := s.conn.Run(b.Context(), &r); err != nil || r.Result.Affected != 1 {
					b.Fatal(r.SQL, r.Result, err)
				}
			}
		})
	}
}
