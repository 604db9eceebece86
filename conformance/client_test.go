package conformance

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/internal/testdb"
)

// A client is one connection on which scripts run.
type client struct {
	db   testdb.DB
	conn *sql.Conn
	// reference is MariaDB through its own driver, and pooled is behind PgBouncer.
	reference, pooled bool
	// twin is set if the server is not the one whose answers the scripts have.
	twin *twin
}

// check runs a script and reports each statement that gives something else.
func (c client) check(t *testing.T, s *script) {
	t.Helper()
	for _, step := range s.steps {
		if !c.runs(step) {
			continue
		}
		want := step.want
		if !c.reference && slices.Contains(step.refused, c.db.Backend) {
			want = result{"error 1235 (42000)"}
		}
		got, err := c.run(t.Context(), step.text)
		own := c.twin.follow(t.Context(), step.text, err)
		if want.matches(got) || s.abridged && len(want) == 0 && err == nil || c.twin.excuses(t, s, step, got, own, err) {
			continue
		}
		first, _, _ := strings.Cut(step.text, "\n")
		t.Errorf("%s:%d: %s\ngot (error: %v)\n%s\nwant\n%s", s.path, step.line+1, first, err, got, want)
	}
}

func (c client) runs(s step) bool {
	excluded := s.only != nil && !slices.Contains(s.only, c.db.Backend) || s.unrecorded && c.reference || s.session && c.pooled ||
		s.needs && c.twin != nil && strings.HasPrefix(c.twin.server, "MySQL")
	return !excluded
}

var write = regexp.MustCompile(`^(INSERT|UPDATE|DELETE|REPLACE)\b`)

// run returns what a statement gives, and the error that this may end with.
func (c client) run(ctx context.Context, statement string) (got result, err error) {
	statement = strings.ReplaceAll(statement, "scratch_db", c.db.Name)
	if write.MatchString(statement) {
		got, err = c.exec(ctx, statement)
	} else {
		got, err = c.query(ctx, statement)
	}
	if err != nil {
		got = append(got, showError(err))
	}
	return got, err
}

func (c client) exec(ctx context.Context, statement string) (result, error) {
	outcome, err := c.conn.ExecContext(ctx, statement)
	if err != nil {
		return nil, err
	}
	n, err := outcome.RowsAffected()
	return result{fmt.Sprint(n, " affected")}, err
}

func (c client) query(ctx context.Context, statement string) (got result, err error) {
	rows, err := c.conn.QueryContext(ctx, statement)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for more := true; more; more = rows.NextResultSet() {
		set, err := showSet(rows)
		if err != nil && c.reference {
			return got, err // a server starts the set of a statement that then fails
		}
		if len(got) > 0 && len(set) > 0 {
			got = append(got, "")
		}
		if got = append(got, set...); err != nil {
			return got, err
		}
	}
	return got, rows.Err()
}

func showSet(rows *sql.Rows) (result, error) {
	columns, err := rows.ColumnTypes()
	if err != nil || len(columns) == 0 {
		return nil, err
	}
	cells, values, targets := make([]string, len(columns)), make([]any, len(columns)), make([]any, len(columns))
	for i, column := range columns {
		cells[i], targets[i] = showText(column.Name()), &values[i]
	}
	set := result{strings.Join(cells, " | ")}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return set, err
		}
		for i, v := range values {
			cells[i] = showValue(v, columns[i].DatabaseTypeName())
		}
		set = append(set, strings.Join(cells, " | "))
	}
	return set, rows.Err()
}

// showValue hides only how a driver carries a value.
func showValue(v any, typeName string) string {
	switch v := v.(type) {
	case nil:
		return "NULL"
	case []byte:
		return showValue(string(v), typeName)
	case time.Time:
		if typeName == "DATE" {
			return v.Format(time.DateOnly)
		}
		return v.Format(time.DateTime + ".999999")
	case string:
		if (typeName == "DATETIME" || typeName == "TIMESTAMP") && strings.Contains(v, ".") {
			return strings.TrimSuffix(strings.TrimRight(v, "0"), ".") // as a time.Time has no scale
		}
		return showText(v)
	}
	return fmt.Sprint(v)
}

// showText quotes text that could not be told from something else.
func showText(s string) string {
	if s == "" || s == "NULL" || s != strings.TrimSpace(s) || !utf8.ValidString(s) ||
		strings.ContainsFunc(s, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return strconv.Quote(s)
	}
	return s
}

func showError(err error) string {
	e, ours := errors.AsType[*driver.Error](err)
	if !ours {
		server, ok := errors.AsType[*mysql.MySQLError](err)
		if !ok {
			return "error without a number"
		}
		e = &driver.Error{Number: server.Number, SQLState: string(server.SQLState[:]), Message: server.Message}
	}
	text := fmt.Sprintf("error %d (%s)", e.Number, e.SQLState)
	if strings.HasPrefix(e.SQLState, "45") {
		text += ": " + e.Message
	}
	return text
}
