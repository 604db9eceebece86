package migrate

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/database"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// UTC is the zone in which every instant has its own digits, as every server can read it.
const UTC = "+00:00"

// A Source is a database of a MySQL server, which is only read.
type Source struct {
	// Version is the server's.
	Version string

	address database.Address
	conn    dialect.Conn // it holds the snapshot
	server  *sql.DB      // it reads the stored programs

	name, collation string
	mode            string // the sql_mode that a new session has
	// zone is the time_zone in which TIMESTAMP columns are read, and systemZone is the
	// server's abbreviation for the zone SYSTEM.
	zone, systemZone string
}

// Open connects to a source. Its TIMESTAMP columns will be read in zone or, if that is
// empty, in the zone that a new session has.
func Open(ctx context.Context, address database.Address, zone string) (*Source, error) {
	conn, err := address.ConnectBackend(ctx)
	if err != nil {
		return nil, err
	}
	s := &Source{address: address, conn: conn, server: sql.OpenDB(address.Bare())}
	if err := s.prepare(ctx, zone); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Close ends the connections.
func (s *Source) Close() error { return errors.Join(s.conn.Close(), s.server.Close()) }

func (s *Source) prepare(ctx context.Context, zone string) error {
	if zone != "" {
		if err := s.conn.Set(ctx, "time_zone", value.String(zone)); err != nil {
			return err
		}
	}
	rows, err := s.query(ctx, "SELECT DATABASE(), VERSION(), @@collation_database, @@sql_mode, @@time_zone, @@system_time_zone")
	if err != nil {
		return err
	}
	row := rows[0]
	s.name, s.Version, s.collation, s.mode, s.zone, s.systemZone = row[0], row[1], row[2], row[3], row[4], row[5]
	if s.name == "" {
		return errors.New("the URL names no database")
	}
	if s.zone == "UTC" || s.zone == "SYSTEM" && s.systemZone == "UTC" {
		s.zone = UTC
	}
	// A table may take hours to read, and the connection is idle while the target builds its indexes.
	for _, limit := range []string{"max_statement_time", "max_execution_time", "idle_transaction_timeout", "idle_readonly_transaction_timeout"} {
		if err := s.exec(ctx, "SET SESSION "+limit+" = 0"); err != nil && !sqlerr.UnknownSystemVariable.Is(err) {
			return err
		}
	}
	return s.exec(ctx,
		"SET SESSION sql_mode = '', sql_quote_show_create = 1, autocommit = 1, net_write_timeout = 86400, wait_timeout = 604800",
		"SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
}

// eachRow is a sink that ignores the columns.
type eachRow func(row []value.Value) error

func (eachRow) Start([]value.Column) error    { return nil }
func (f eachRow) Row(row []value.Value) error { return f(row) }

// query returns the rows of a statement as text, with "" for NULL.
func (s *Source) query(ctx context.Context, sql string) (rows [][]string, err error) {
	err = s.conn.Run(ctx, &dialect.Request{SQL: sql, Unprepared: true, Rows: eachRow(func(row []value.Value) error {
		texts := make([]string, len(row))
		for i, v := range row {
			if !v.IsNull() {
				texts[i] = v.Text()
			}
		}
		rows = append(rows, texts)
		return nil
	})})
	return rows, err
}

func (s *Source) exec(ctx context.Context, statements ...string) error {
	for _, sql := range statements {
		if err := s.conn.Run(ctx, &dialect.Request{SQL: sql, Unprepared: true}); err != nil {
			return err
		}
	}
	return nil
}

// beginSnapshot starts the transaction in which all rows are read. The tables that it does
// not cover are first checksummed by the server, so that [Source.checkStill] can tell if they change.
func (s *Source) beginSnapshot(ctx context.Context, tables []*table) (err error) {
	for _, t := range tables {
		if !t.transactional && t.err == nil {
			if t.before, t.err = s.serverChecksum(ctx, t); sqlerr.Fatal(t.err) {
				return t.err
			}
		}
	}
	return s.exec(ctx, "START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY", "SAVEPOINT sproc_table")
}

func (s *Source) serverChecksum(ctx context.Context, t *table) (string, error) {
	rows, err := s.query(ctx, "CHECKSUM TABLE "+t.quoted()+" EXTENDED")
	if err != nil {
		return "", err
	}
	return rows[0][1], nil
}

// checkStill fails if the rows that have been read from a table may not be those of the snapshot.
func (s *Source) checkStill(ctx context.Context, t *table) error {
	if t.transactional {
		return nil
	}
	after, err := s.serverChecksum(ctx, t)
	if err == nil && after != t.before {
		return fmt.Errorf("it was written to during the copy, and its engine %s has no snapshots", t.engine)
	}
	return err
}

// leave releases the lock on the definition of the table that has been read. DDL that waited
// for that lock would hold up every later query of the application on the table.
func (s *Source) leave(ctx context.Context) error {
	return s.exec(ctx, "ROLLBACK TO SAVEPOINT sproc_table")
}

func (s *Source) endSnapshot(ctx context.Context) error { return s.exec(ctx, "ROLLBACK") }

// A loss is a condition under which a column's value would not reach us as it is stored.
type loss struct{ condition, reason string }

// exactCharsets are those whose every stored value comes back from Unicode.
var exactCharsets = []string{"", "binary", "latin1", "utf8", "utf8mb3", "utf8mb4"}

// losses returns those of a table, which only its server can test for.
func (s *Source) losses(ctx context.Context, t *dialect.Table) (losses []loss, err error) {
	rows, err := s.query(ctx, "SHOW FULL COLUMNS FROM "+t.SQL)
	for _, row := range rows {
		i := t.Column(row[0])
		if i < 0 {
			continue
		}
		c := &t.Columns[i]
		add := func(condition, reason string) {
			losses = append(losses, loss{strings.ReplaceAll(condition, "$", c.SQL), "the column " + c.Name + " " + reason})
		}
		if charset, _, _ := strings.Cut(row[2], "_"); !slices.Contains(exactCharsets, charset) {
			add("CAST(CONVERT(CONVERT($ USING utf8mb4) USING "+charset+") AS BINARY) <> CAST($ AS BINARY)", "has "+charset+" text that has no exact form in Unicode")
		}
		switch base := c.Type.Base; {
		case base == value.TypeTimestamp && !strings.ContainsAny(s.zone[:1], "+-"):
			add("UNIX_TIMESTAMP($) <> UNIX_TIMESTAMP(CAST($ AS DATETIME(6)))", "has a time in an hour that the zone repeats, and so needs --time-zone "+UTC)
		case base == value.TypeEnum && slices.Contains(c.Type.Members(), ""):
			add("$ + 0 = 0", "has the error value, which cannot be told from its empty member")
		case base == value.TypeSet && slices.Contains(c.Type.Members(), ""):
			add(fmt.Sprintf("$ & %d", uint64(1)<<slices.Index(c.Type.Members(), "")), "has its empty member, which its text does not show")
		}
	}
	return losses, err
}

// scan passes the rows of the snapshot to each, which must not keep their slices.
func (s *Source) scan(ctx context.Context, l *layout, each func(row []value.Value) error) error {
	list, columns := l.selectList(), l.results()
	if len(l.losses) > 0 {
		list += ", CASE"
		for i, loss := range l.losses {
			list += fmt.Sprintf(" WHEN %s THEN %d", loss.condition, i)
		}
		list, columns = list+" END", append(columns, value.Column{Name: "loss", Type: value.IntType})
	}
	var n int64
	// The statement is prepared, because in text a FLOAT has only six digits.
	return s.conn.Run(ctx, &dialect.Request{SQL: "SELECT " + list + " FROM " + l.table.quoted(), Columns: columns, Rows: eachRow(func(row []value.Value) error {
		row, rest := row[:len(l.columns)], row[len(l.columns):]
		if n++; len(rest) > 0 && !rest[0].IsNull() {
			return fmt.Errorf("%s: %s", l.identify(row, n), l.losses[rest[0].Int64()].reason)
		}
		return each(row)
	})})
}
