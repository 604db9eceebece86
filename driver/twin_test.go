package driver_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/driver"
	. "github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

// twins are two databases with the same schema. One is opened with sproc and the
// other with the backend's driver alone. Tests run a statement on both, and check
// that an application could not tell them apart.
type twins struct {
	scratch    DB // of ours
	ours, bare *sql.Conn
}

func newTwins(t *testing.T, backend string, schema []string, options ...string) twins {
	t.Helper()
	scratch, other := New(t, backend).WithZeroDates(), New(t, backend).WithZeroDates()
	other.DSN = strings.Join(append([]string{other.DSN}, options...), "&")
	w := twins{scratch, Pin(t, scratch.Open(t, options...)), Pin(t, other.Bare(t))}
	Exec(t, w.ours, schema...)
	Exec(t, w.bare, schema...)
	return w
}

// A probe is a statement with its arguments.
type probe struct {
	sql  string
	args []any
}

func with(sql string, args ...any) probe { return probe{sql, args} }

func probes(lines string, more ...probe) []probe {
	var list []probe
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		list = append(list, probe{sql: strings.TrimSpace(line)})
	}
	return append(list, more...)
}

// probeNeeds has the words in a probe that some MySQL server does not take.
var probeNeeds = map[string]dialect.Capability{
	"WITH w ": dialect.With, "WITH RECURSIVE ": dialect.With, " OVER ": dialect.Windows, " RETURNING ": dialect.Returning,
	"/* by a check */": dialect.Checks,
}

// lacking names what the server would need to run a probe, or returns "".
func (w twins) lacking(t *testing.T, p probe) string {
	t.Helper()
	for words, c := range probeNeeds {
		if strings.Contains(p.sql, words) && !testserver.Has(t, w.scratch, c) {
			return c.String()
		}
	}
	if w.scratch.Backend == Postgres && strings.HasPrefix(p.sql, "MERGE") {
		version, err := Text(t.Context(), w.bare, "SHOW server_version")
		if Must(t, err); strings.HasPrefix(version, "14.") {
			return "MERGE"
		}
	}
	return ""
}

// agree runs a probe on both databases, and checks that observe describes the two
// outcomes with the same text. The statement may fail only if it has the comment
// "fails".
func (w twins) agree(t *testing.T, p probe, observe func(context.Context, Client, probe) (string, error)) {
	t.Helper()
	if what := w.lacking(t, p); what != "" {
		t.Logf("the server lacks %s: %s", what, p.sql)
		return
	}
	got, err := observe(t.Context(), w.ours, p)
	want, wantErr := observe(t.Context(), w.bare, p)
	if (wantErr != nil) != strings.Contains(p.sql, "/* fails */") {
		t.Errorf("%s\nthe backend says %v", p.sql, wantErr)
	}
	if err != nil && wantErr == nil {
		t.Errorf("%s: %v", p.sql, err)
	} else if got, want = got+cause(err), want+cause(wantErr); got != want {
		same := 0
		for same < min(len(got), len(want)) && got[same] == want[same] {
			same++
		}
		same = max(same-40, 0)
		t.Errorf("%s\n got …%.200q\nwant …%.200q", p.sql, got[same:], want[same:])
	}
}

// cause returns the type of the error that err wraps.
func cause(err error) string {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	if _, ours := errors.AsType[*driver.Error](err); ours {
		return err.Error()
	}
	return fmt.Sprintf("%T", err)
}

// result describes a statement's sql.Result, or its rows if it has some.
func result(ctx context.Context, db Client, p probe) (string, error) {
	if strings.Contains(p.sql, "RETURNING") || strings.HasPrefix(p.sql, "SELECT") {
		return rowsOf(ctx, db, p)
	}
	r, err := db.ExecContext(ctx, p.sql, p.args...)
	if err != nil {
		return "", err
	}
	affected, _ := r.RowsAffected()
	id, err := r.LastInsertId()
	return fmt.Sprint("affected ", affected, ", id ", id, " ", err), nil
}

// rowsOf describes a query's headings and Go values, and the types of the columns
// that have no call of odd or twice.
func rowsOf(ctx context.Context, db Client, p probe) (string, error) {
	rows, err := db.QueryContext(ctx, p.sql, p.args...)
	if err != nil {
		return "", err
	}
	defer rows.Close() //nolint:errcheck // Err reports it
	var b strings.Builder
	for more := true; more; more = rows.NextResultSet() {
		types, _ := rows.ColumnTypes() // it fails only after an error, which Err reports
		cells, targets := make([]any, len(types)), make([]any, len(types))
		for i, c := range types {
			targets[i] = &cells[i]
			if fmt.Fprintf(&b, "%q", c.Name()); !strings.Contains(strings.ToLower(c.Name()), "twice") && !strings.Contains(c.Name(), "odd") {
				fmt.Fprint(&b, strings.TrimLeft(c.DatabaseTypeName(), "0123456789"), c.ScanType()) // an enum has its OID
			}
			b.WriteString(" ")
		}
		for rows.Next() {
			if err := rows.Scan(targets...); err != nil {
				return "", err
			}
			b.WriteString("\n\t")
			for _, cell := range cells {
				if text, ok := cell.([]byte); ok {
					fmt.Fprintf(&b, "bytes(%q) ", text)
				} else {
					fmt.Fprintf(&b, "%T(%[1]v) ", cell)
				}
			}
		}
	}
	return b.String(), rows.Err()
}
