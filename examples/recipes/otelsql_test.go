package recipes

import (
	"database/sql"
	"fmt"
	"testing"

	"github.com/XSAM/otelsql"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"github.com/sproc/sproc/internal/testdb"
)

func TestOtelsql(t *testing.T) {
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		testdb.Exec(t, scratch.Open(t), productsTable, restock, "INSERT INTO products VALUES (1, 'tea', 2)")
		spans := tracetest.NewSpanRecorder()
		provider, backend, dsn := sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(spans)), scratch.Backend, scratch.DSN

		db, err := otelsql.Open("sproc+"+backend, dsn, otelsql.WithTracerProvider(provider))
		testdb.Must(t, err)
		defer func() { testdb.Must(t, db.Close()) }()

		var total int
		_, err = db.ExecContext(t.Context(), "CALL restock(?, ?, ?)", 1, 3, sql.Out{Dest: &total})
		testdb.Must(t, err)
		same(t, total, 5)

		var statements []string
		for _, span := range spans.Ended() {
			for _, a := range span.Attributes() {
				if a.Key == "db.statement" || a.Key == "db.query.text" {
					statements = append(statements, a.Value.AsString())
				}
			}
		}
		same(t, fmt.Sprint(statements), "[CALL restock(?, ?, ?)]")
	})
}
