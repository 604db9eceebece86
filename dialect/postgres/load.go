package postgres

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.Loader = (*conn)(nil)

// Load implements [dialect.Loader] with COPY.
func (c *conn) Load(ctx context.Context, t *dialect.Table, columns []*dialect.Column, rows [][]value.Value) error {
	for _, row := range rows {
		for i, v := range row {
			if err := checkLoadable(columns[i], v); err != nil {
				return err
			}
		}
	}
	check := &dialect.Request{SQL: "SELECT", Tables: []*dialect.Table{t}}
	alone := c.state() == dialect.Idle
	return wire.InTransaction(ctx, c, func() error {
		// A request checks the description, and brings our settings to a pooler's session.
		if err := c.Run(ctx, check); err != nil {
			return err
		}
		if err := c.copyRows(ctx, t, columns, rows); err != nil {
			return err
		}
		if !alone { // whoever fills a table in transactions of its own analyses it at the end
			check.Result.Affected = int64(len(rows))
			c.noteGrowth(check, wire.Summary{Verb: wire.Insert})
		}
		return c.passKeys(ctx, t, columns, rows)
	})
}

// passKeys moves the sequence of a table past the keys of some rows, as inserting them would.
func (c *conn) passKeys(ctx context.Context, t *dialect.Table, columns []*dialect.Column, rows [][]value.Value) error {
	i := slices.IndexFunc(columns, func(c *dialect.Column) bool { return c.AutoIncrement })
	if i < 0 || len(rows) == 0 {
		return nil
	}
	key, greatest := columns[i], slices.MaxFunc(rows, func(a, b []value.Value) int {
		if a[i].Kind() == value.KindUint {
			return cmp.Compare(a[i].Uint64(), b[i].Uint64())
		}
		return cmp.Compare(a[i].Int64(), b[i].Int64())
	})[i]
	sql := "SELECT " + speller{}.Generator(t, key).Advance + " FROM (SELECT " + spellCast("$1", key.BackendType) + " AS " + key.SQL + ") AS sproc_last"
	return c.Run(ctx, &dialect.Request{SQL: sql, Args: []value.Value{greatest}, Unprepared: true})
}

func (c *conn) copyRows(ctx context.Context, t *dialect.Table, columns []*dialect.Column, rows [][]value.Value) error {
	sql := "COPY " + t.SQL
	if len(columns) > 0 {
		sql += " " + wire.ColumnList(columns)
	}
	if sql += " FROM STDIN"; c.clientEncoding() != "" {
		sql += " (ENCODING '" + unicodeEncoding + "')"
	}
	_, err := c.pg.CopyFrom(ctx, &copyReader{rows: rows}, c.inClientEncoding(sql))
	if e, ok := errors.AsType[*pgconn.PgError](err); ok && ctx.Err() == nil && !c.pg.IsClosed() {
		return sqlerr.Caused(mapError(e, &dialect.Request{SQL: sql, Tables: []*dialect.Table{t}}), e)
	} else if err != nil {
		return c.connectionError(ctx, err)
	}
	return nil
}

// checkLoadable refuses what the server would, which names the column only in words
// of its own language.
func checkLoadable(c *dialect.Column, v value.Value) error {
	switch v.Kind() {
	case value.KindString:
		if text := v.Text(); strings.IndexByte(text, 0) >= 0 {
			return sqlerr.IncorrectValue.Saying("PostgreSQL cannot store the NUL character in the column " + c.Name)
		} else if !utf8.ValidString(text) {
			return sqlerr.IncorrectValue.Saying("PostgreSQL cannot store text that is not Unicode in the column " + c.Name)
		}
	case value.KindDate, value.KindDateTime:
		if date := v.Civil(); date != (value.Civil{}) && (date.Year == 0 || !date.Valid(value.ModeNoZeroInDate)) {
			return sqlerr.TruncatedValue.Saying("PostgreSQL cannot store the date " + v.Text() + " in the column " + c.Name)
		}
	}
	return nil
}

// A copyReader spells rows in the text format of COPY as they are read, so that the
// server works on the first while the rest are spelled.
type copyReader struct {
	rows   [][]value.Value
	buffer []byte
	unread []byte
}

func (r *copyReader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 {
		if len(r.rows) == 0 {
			return 0, io.EOF
		}
		for r.buffer = r.buffer[:0]; len(r.rows) > 0 && len(r.buffer) < len(p); r.rows = r.rows[1:] {
			r.buffer = appendCopyRow(r.buffer, r.rows[0])
		}
		r.unread = r.buffer
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

var copyEscaper = strings.NewReplacer(`\`, `\\`, "\t", `\t`, "\n", `\n`, "\r", `\r`)

func appendCopyRow(b []byte, row []value.Value) []byte {
	for i, v := range row {
		if i > 0 {
			b = append(b, '\t')
		}
		switch v = wire.BitAsNumber(v); v.Kind() {
		case value.KindNull:
			b = append(b, `\N`...)
		case value.KindBytes:
			b = hex.AppendEncode(append(b, `\\x`...), []byte(v.Text()))
		case value.KindString:
			b = append(b, copyEscaper.Replace(v.Text())...)
		default:
			b = appendText(b, v)
		}
	}
	return append(b, '\n')
}

// Analyse implements [dialect.Loader].
func (c *conn) Analyse(ctx context.Context, t *dialect.Table) error {
	return wire.Runner(c.Run).Exec(ctx, "ANALYZE "+t.SQL)
}
