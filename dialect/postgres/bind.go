package postgres

import (
	"context"
	"database/sql/driver"
	"encoding/json"
	"reflect"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/sproc/sproc/internal/value"
)

// Bind implements dialect.Binder. A time keeps its offset, which timestamptz
// heeds and timestamp ignores, as pgx has it.
func (c *conn) Bind(_ context.Context, arg driver.Value) (value.Value, bool) {
	converted, err := driver.DefaultParameterConverter.ConvertValue(arg)
	if t, ok := converted.(time.Time); ok {
		return value.String(t.Format("2006-01-02 15:04:05.999999-07:00:00")), true
	}
	if err == nil {
		return value.Null, false
	}
	types := pgtype.NewMap()
	if t, known := types.TypeForValue(arg); known {
		text, err := types.Encode(t.OID, pgtype.TextFormatCode, arg, nil)
		if text == nil {
			return value.Null, err == nil
		}
		return value.String(string(text)), err == nil
	}
	if kind := reflect.Indirect(reflect.ValueOf(arg)).Kind(); kind == reflect.Map || kind == reflect.Struct {
		text, err := json.Marshal(arg)
		return value.String(string(text)), err == nil
	}
	return value.Null, false
}
