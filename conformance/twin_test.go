package conformance

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

// A twin runs a script without sproc, in a second database of a MySQL server that is not
// the script's reference. Queries and DDL are that server's to run, so where it differs
// from the reference, sproc may give what the server gives by itself. It may give nothing else.
type twin struct {
	client
	server string // as a refusal names it
	// failed has the CREATE statements that the server could not run.
	failed []string
}

// withTwin gives c a twin if its server needs one.
func (c client) withTwin(t *testing.T, s *script) client {
	t.Helper()
	if c.db.Backend != testdb.MySQL {
		return c
	}
	server := testserver.Of(t, c.db)
	// A node of a cluster logs whole rows, for which it computes virtual columns.
	clustered, err := testdb.Text(t.Context(), c.db.Bare(t), "SHOW VARIABLES LIKE 'wsrep_on'")
	testdb.Must(t, err)
	switch name := server.String(); {
	case strings.HasPrefix(name, "MariaDB 10.11.") && (clustered != "wsrep_on|ON" || s.compat() == driver.MySQL8):
	case strings.HasPrefix(name, "MySQL 8.") && s.compat() == driver.MySQL8:
	default:
		db := testdb.New(t, testdb.MySQL)
		c.twin = &twin{client{db: db, conn: testdb.Pin(t, db.Bare(t)), reference: true}, name, nil}
		mode, err := testdb.Text(t.Context(), c.conn, "SELECT @@sql_mode")
		testdb.Must(t, err)
		testdb.Exec(t, c.twin.conn, "SET sql_mode = '"+mode+"'")
	}
	return c
}

// lacks reports whether err refuses a statement for what the server lacks.
func (w *twin) lacks(err error) bool {
	return sqlerr.NotSupported.Is(err) && strings.Contains(err.Error(), " on "+w.server)
}

// follow runs a statement for which sproc gave err, unless it was refused, and returns what it gives.
func (w *twin) follow(ctx context.Context, statement string, err error) result {
	if w == nil || w.lacks(err) {
		return nil
	}
	own, _ := w.run(ctx, statement) // the result shows the error
	return own
}

// excuses reports whether a result that is not the recorded one is the server's own, a
// refusal that names the server, or the lack of a table that it could not create. It logs which.
func (w *twin) excuses(t *testing.T, s *script, step step, got, own result, err error) bool {
	t.Helper()
	switch {
	case w == nil:
		return false
	case w.lacks(err):
		t.Logf("%s:%d: refused: %v", s.path, step.line+1, err)
	case w.neverCreated(err):
		t.Logf("%s:%d: refused earlier: %v", s.path, step.line+1, err)
	case slices.Equal(got, own):
		t.Logf("%s:%d: the server's own answer:\n%s", s.path, step.line+1, got)
	default:
		t.Logf("%s:%d: the server by itself gives:\n%s", s.path, step.line+1, own)
		return false
	}
	if err != nil && strings.HasPrefix(step.text, "CREATE") {
		w.failed = append(w.failed, step.text)
	}
	return true
}

var missingTable = regexp.MustCompile(`Table '[^.]+\.([^']+)' doesn't exist`)

// neverCreated reports whether err is about a missing table whose CREATE has failed.
func (w *twin) neverCreated(err error) bool {
	if !sqlerr.NoSuchTable.Is(err) {
		return false
	}
	name := missingTable.FindStringSubmatch(err.Error())
	return name != nil && slices.ContainsFunc(w.failed, func(create string) bool { return strings.Contains(create, "TABLE "+name[1]+" ") })
}
