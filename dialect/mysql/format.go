package mysql

import (
	"context"
	"database/sql/driver"
	"strconv"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.Formatter = (*conn)(nil)

// A format is the [dialect.Format] of the driver's options and the application's
// settings. It is immutable.
type format struct {
	options  *options
	transfer transfer
}

// Format implements [dialect.Formatter].
func (c *conn) Format(ctx context.Context) (dialect.Format, error) {
	if _, err := c.Session(ctx); err != nil {
		return nil, err
	}
	if c.format == nil || c.format.transfer != c.application {
		c.format = &format{&c.options, c.application}
	}
	return c.format, c.probeOptions(ctx)
}

func (f *format) Decode(text string) (string, error) { return decode(text, f.transfer.client) }
func (f *format) Encode(text string) (string, error) { return encode(text, f.transfer.results) }
func (f *format) ParsesTime() bool                   { return f.options.parseTime }

func (f *format) IsBool(t value.Type) bool { return f.options.tinyIntIsBool && t == value.BoolType }

// Limit applies sql_select_limit, which the server does to a query that has no
// LIMIT of its own, but not to those in a stored program.
func (f *format) Limit(sql string) string {
	if f.transfer.selectLimit == noLimit {
		return sql
	}
	statement := skim.Tokens(sqlparse.Native(sql, scan.MySQL, 0, sqlparse.Holes{}).Parts).TrimEnd()
	if _, body := statement.SplitWith(); body.Verb() != skim.Query || body.Has("LIMIT", "FETCH", "INTO") {
		return sql
	}
	end := len(sql)
	s, depth := scan.New(sql, scan.MySQL, 0), 0
	for t := s.Next(); t.Kind != scan.EOF && end == len(sql); t = s.Next() {
		switch {
		case t.Is("("):
			depth++
		case t.Is(")"):
			depth--
		case depth > 0:
		case t.IsAny(";", "LOCK"), t.Is("FOR") && s.Next().IsAny("UPDATE", "SHARE"):
			end = t.Offset
		}
	}
	return sql[:end] + "\nLIMIT " + strconv.FormatUint(f.transfer.selectLimit, 10) + " " + sql[end:]
}

func (f *format) Time(t time.Time) time.Time {
	return t.In(f.options.location).Truncate(f.options.truncate)
}

func (f *format) Result(v value.Value, t value.Type) (driver.Value, error) {
	switch kind := v.Kind(); {
	case kind == value.KindString:
		return f.Encode(v.Text())
	case kind == value.KindInt && f.IsBool(t):
		return v.Int64() != 0, nil
	case !f.options.parseTime || kind != value.KindDate && kind != value.KindDateTime:
		return v.Driver(), nil
	}
	c := v.Civil()
	if c == (value.Civil{}) {
		return time.Time{}, nil
	}
	return time.Date(c.Year, time.Month(c.Month), c.Day, c.Hour, c.Minute, c.Second, c.Micro*1000, f.options.location), nil
}
