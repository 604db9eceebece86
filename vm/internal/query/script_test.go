package query_test

import (
	"database/sql"
	"database/sql/driver"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	wire "github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/mysql"
	"github.com/sproc/sproc/dialect/postgres"
	"github.com/sproc/sproc/dialect/sqlite"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/query"
)

var record = flag.Bool("record", false, "rewrite the answers in testdata with those of the MySQL server")

// A step is a line of a script, and the indented lines after it: its answer.
type step struct {
	line      int
	sql, want string
}

func (s step) isComment() bool { return s.sql == "" || s.sql[0] == '#' }

func readScript(t testing.TB, path string) []step {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var steps []step
	for i, line := range strings.Split(strings.TrimSuffix(string(text), "\n"), "\n") {
		if strings.HasPrefix(line, "\t") {
			steps[len(steps)-1].want += line + "\n"
		} else {
			steps = append(steps, step{line: i + 1, sql: line})
		}
	}
	return steps
}

// TestScripts runs each script on every backend.
func TestScripts(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.test")
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".test"), func(t *testing.T) {
			if *record {
				recordScript(t, path)
			}
			eachForm(t, func(t *testing.T, lifted bool) {
				testdb.Each(t, func(t *testing.T, db testdb.DB) {
					s := connect(t, db)
					s.lifted = lifted
					s.runScript(path, twinOf(t, db))
				})
			})
		})
	}
}

// eachForm runs test with constants as literals and as parameters.
func eachForm(t *testing.T, test func(t *testing.T, lifted bool)) {
	t.Helper()
	t.Run("literals", func(t *testing.T) { test(t, false) })
	t.Run("parameters", func(t *testing.T) { test(t, true) })
}

// twinOf returns a database of the same server as db, reached without sproc, if that is a
// MySQL server other than the MariaDB from which the answers were recorded. Otherwise it is nil.
func twinOf(t *testing.T, db testdb.DB) *sql.DB {
	t.Helper()
	if db.Backend != testdb.MySQL || testserver.Of(t, db).Compat() == value.MariaDB {
		return nil
	}
	return bareServer(t)
}

func bareServer(t *testing.T) *sql.DB {
	t.Helper()
	db := testdb.New(t, testdb.MySQL).Bare(t)
	db.SetMaxOpenConns(1)
	return db
}

// runScript checks each answer against the recorded one. With a twin, it may also be the
// twin's, or error 1235 for a statement that the twin rejects.
func (s *session) runScript(path string, twin *sql.DB) {
	s.t.Helper()
	if twin != nil { // its server starts in another mode
		mode := s.env.Mode.String()
		testdb.Exec(s.t, twin, "SET sql_mode = '"+mode+"'")
		testdb.Must(s.t, s.conn.Set(s.t.Context(), "sql_mode", value.String(mode)))
	}
	for _, step := range readScript(s.t, path) {
		if step.isComment() {
			continue
		}
		got, err := s.answer(step.sql)
		if twin != nil {
			own, rejected := ownAnswer(s.t, twin, step.sql)
			if got == own || rejected && sqlerr.NotSupported.Is(err) {
				continue
			}
		}
		if got != step.want {
			s.t.Errorf("%s:%d: %s\ngot:\n%swant:\n%s%v", path, step.line, step.sql, got, step.want, err)
		}
	}
}

// ownAnswer is serverAnswer, with the server's error as an answer.
func ownAnswer(t testing.TB, db *sql.DB, text string) (answer string, rejected bool) {
	t.Helper()
	answer, err := serverAnswer(t, db, text)
	if refusal, ok := errors.AsType[*wire.MySQLError](err); ok {
		return formatError(refusal.Number), true
	}
	testdb.Must(t, err)
	return answer, false
}

func recordScript(t *testing.T, path string) {
	t.Helper()
	db := bareServer(t)
	var text strings.Builder
	for _, step := range readScript(t, path) {
		text.WriteString(step.sql + "\n")
		if step.isComment() {
			continue
		}
		answer, _ := ownAnswer(t, db, step.sql)
		text.WriteString(answer)
	}
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
}

func isQuery(text string) bool {
	return strings.HasPrefix(text, "SELECT") || strings.HasPrefix(text, "WITH") || strings.HasPrefix(text, "(")
}

// serverAnswer asks the server for text, which its driver would otherwise turn into numbers.
func serverAnswer(t testing.TB, db *sql.DB, text string) (string, error) {
	t.Helper()
	if !isQuery(text) {
		result, err := db.ExecContext(t.Context(), text)
		if err != nil {
			return "", err
		}
		affected, _ := result.RowsAffected()
		id, _ := result.LastInsertId()
		return formatOutcome(text, affected, id), nil
	}
	rows, err := db.QueryContext(t.Context(), text)
	if err != nil {
		return "", err
	}
	defer func() { _ = rows.Close() }()
	names, _ := rows.Columns()
	answer := formatHeader(text, names)
	cells, targets := make([]any, len(names)), make([]any, len(names))
	for i := range cells {
		targets[i] = &cells[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return "", err
		}
		row := make([]value.Value, len(cells))
		for i, cell := range cells {
			row[i], _ = value.FromDriver(cell)
			if f, ok := cell.(float32); ok {
				row[i] = value.Float(f)
			}
		}
		answer += formatRow(row)
	}
	return answer, rows.Err()
}

func formatError(number uint16) string { return fmt.Sprintf("\terror %d\n", number) }

func formatOutcome(text string, affected, id int64) string {
	switch {
	case strings.HasPrefix(text, "CREATE"):
		return ""
	case id != 0:
		return fmt.Sprintf("\t%d affected, key %d\n", affected, id)
	default:
		return fmt.Sprintf("\t%d affected\n", affected)
	}
}

// formatHeader shows the names of the columns if the statement does not.
func formatHeader(text string, names []string) string {
	if !strings.HasPrefix(text, "SELECT *") {
		return ""
	}
	return "\t" + strings.Join(names, "|") + "\n"
}

func formatRow(row []value.Value) string {
	cells := make([]string, len(row))
	for i, v := range row {
		switch v.Kind() {
		case value.KindDouble: // without a fixed scale, as the server's driver gives it
			shown, _ := strconv.ParseFloat(v.Text(), 64)
			v = value.Double(shown)
		case value.KindUint:
			v = value.Uint(v.Uint64())
		}
		quoted := strconv.Quote(v.Text())
		cells[i] = quoted[1 : len(quoted)-1]
	}
	return "\t" + strings.Join(cells, "|") + "|\n"
}

// A session runs MySQL's statements on a backend.
type session struct {
	builtin.Session // only its clock is used

	t       testing.TB
	conn    dialect.Conn
	env     dialect.Env
	context builtin.Context
	lifted  bool // constants become parameters
	depth   int  // of transactions
}

var backends = map[string]struct {
	dialect   dialect.Dialect
	connector func(dsn string) (driver.Connector, error)
}{
	testdb.SQLite:   {sqlite.Dialect, sqlite.Connector},
	testdb.Postgres: {postgres.Dialect, postgres.Connector},
	testdb.MySQL:    {mysql.Dialect, mysql.Connector},
}

func connect(t testing.TB, db testdb.DB) *session {
	t.Helper()
	backend := backends[db.Backend]
	connector, err := backend.connector(db.DSN)
	if err != nil {
		t.Fatal(err)
	}
	conn, err := backend.dialect.Connect(t.Context(), connector)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	if _, err := conn.Session(t.Context()); err != nil {
		t.Fatal(err)
	}
	s := &session{t: t, conn: conn, env: dialect.Env{Syntax: backend.dialect.Syntax(), Tables: conn, Server: dialect.ServerOf(conn), Mode: value.DefaultMode}}
	s.context = builtin.Context{Context: value.Context{Mode: value.DefaultMode}, Session: s}
	return s
}

func (s *session) Now() time.Time            { return time.Now() }
func (s *session) Context() *builtin.Context { return &s.context }
func (s *session) KeepsRows() bool           { return false }
func (s *session) Guarded() bool             { return false }

func (s *session) Call(call *tree.HostCall, _ []value.Value) (value.Value, error) {
	return value.Null, sqlerr.DoesNotExist.New("FUNCTION", call.Name)
}

func (s *session) Fire(*dialect.Table, tree.Firing, []value.Value, []value.Value) error { return nil }

func (s *session) InSnapshot(f func() error) error { return s.Atomically(f) }

func (s *session) Expect(*tree.HostCall, [][]value.Value) {}
func (s *session) UserVar(string) (value.Value, error)    { return value.Null, nil }
func (s *session) SetUserVar(string, value.Value) error   { return nil }

func (s *session) Atomically(f func() error) error {
	begin, keep, undo := dialect.Start, dialect.Commit, dialect.Rollback
	if s.depth > 0 {
		begin, keep, undo = dialect.Savepoint, dialect.Release, dialect.RollbackTo
	}
	name := "level" + strconv.Itoa(s.depth)
	control := func(c dialect.Control) error {
		return s.conn.Run(s.t.Context(), &dialect.Request{Control: c, Savepoint: name})
	}
	if err := control(begin); err != nil {
		return err
	}
	s.depth++
	defer func() { s.depth-- }()
	if err := f(); err != nil {
		_ = control(undo)
		return err
	}
	return control(keep)
}

// A result gathers the rows of a query.
type result struct {
	names []string
	rows  string
}

func (r *result) Start(columns []value.Column) error {
	for _, c := range columns {
		r.names = append(r.names, c.Name)
	}
	return nil
}

func (r *result) Row(row []value.Value) error {
	r.rows += formatRow(row)
	return nil
}

// parse returns a statement and the values of its parameters.
func (s *session) parse(text string) (tree.Stmt, []value.Value) {
	s.t.Helper()
	stmt, err := sqlparse.Statement(text, s.env.Mode)
	if err != nil {
		s.t.Fatalf("%s: %v", text, err)
	}
	if _, isDDL := stmt.(tree.DDL); isDDL || !s.lifted {
		return stmt, nil
	}
	return lift(stmt)
}

// lift replaces the literals that variables could stand for by parameters.
func lift(stmt tree.Stmt) (tree.Stmt, []value.Value) {
	const liftedCalls = " = <> < <= > >= <=> in between like + - * / div % concat if ifnull coalesce left lpad datediff "
	var chosen []tree.Expr
	tree.Walk(stmt, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Call:
			if strings.Contains(liftedCalls, " "+n.Name+" ") {
				chosen = append(chosen, n.Args[:min(len(n.Args), 2)]...)
			}
		case *tree.Insert:
			for _, row := range n.Rows {
				chosen = append(chosen, row...)
			}
		case *tree.Update:
			chosen = append(chosen, n.Set[0].Value)
		case *tree.Select:
			if n.Limit != nil {
				chosen = append(chosen, n.Limit.Count)
			}
			return !n.Rollup
		}
		return true
	})
	params := map[tree.Node]tree.Node{}
	var values []value.Value
	for _, e := range chosen {
		if n, ok := e.(*tree.Literal); ok && !n.Value.IsNumbered() {
			params[n] = &tree.Param{Index: len(values), Type: n.Value.Type()}
			values = append(values, n.Value)
		}
	}
	return tree.Rewrite(stmt, func(n tree.Node) tree.Node { return params[n] }), values
}

func (s *session) run(text string) (string, error) {
	s.t.Helper()
	ctx := s.t.Context()
	stmt, params := s.parse(text)
	s.conn.ExpireTables()
	if ddl, ok := stmt.(tree.DDL); ok {
		_, err := s.conn.Define(ctx, ddl, s.env, nil)
		return "", err
	}
	plan, err := query.Prepare(ctx, s.conn, s.env, stmt, nil)
	if err != nil {
		return "", err
	}
	if isQuery(text) {
		var r result
		_, err := plan.Run(ctx, s, params, &r)
		return formatHeader(text, r.names) + r.rows, err
	}
	outcome, err := plan.Run(ctx, s, params, nil)
	return formatOutcome(text, outcome.Affected, outcome.InsertID), err
}

// answer is run with an error as part of the answer.
func (s *session) answer(text string) (string, error) {
	s.t.Helper()
	answer, err := s.run(text)
	if e := sqlerr.As(err); e != nil {
		return formatError(e.Number), errors.Join(err, errors.Unwrap(e))
	}
	return answer, err
}
