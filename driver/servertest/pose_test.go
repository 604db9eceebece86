package servertest

import (
	"context"
	"database/sql"
	sqldriver "database/sql/driver"
	"errors"
	"regexp"
	"strings"
	"sync"
	"testing"

	gomysql "github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/mysql"
	. "github.com/sproc/sproc/internal/testdb"
)

// A pose is how another server differs from the MariaDB that stands in for it.
type pose struct {
	version string
	// rejects matches what that server does not take, in a statement or a setting.
	rejects *regexp.Regexp
	// respell turns what only that server takes into MariaDB's SQL.
	respell *strings.Replacer
	// vague makes every SQLSTATE HY000, and every count of decimals 0.
	vague bool

	sqldriver.Connector
	mu   sync.Mutex
	sent []string
}

// open returns a connection to MariaDB in the pose, for MySQL's SQL.
func (p *pose) open(t *testing.T, options ...driver.Option) *sql.Conn {
	t.Helper()
	db, _ := MariaDB(t)
	var err error
	p.Connector, err = gomysql.MySQLDriver{}.OpenConnector(db.DSN + "&sql_mode='STRICT_TRANS_TABLES'")
	Must(t, err)
	return p.connect(t, options...)
}

// connect returns a connection of a new pool to the database that open has made.
func (p *pose) connect(t *testing.T, options ...driver.Option) *sql.Conn {
	t.Helper()
	pool := sql.OpenDB(driver.Wrap(p, mysql.Dialect(), append(options, driver.WithMySQL())...))
	t.Cleanup(func() { Must(t, pool.Close()) })
	return Pin(t, pool)
}

// wantSent checks that some statement or setting has had each of the texts.
func (p *pose) wantSent(t *testing.T, texts ...string) {
	t.Helper()
	p.mu.Lock()
	defer p.mu.Unlock()
	all := strings.Join(p.sent, "\n")
	for _, text := range texts {
		if !strings.Contains(all, text) {
			t.Errorf("%s was not sent in:\n%s", text, all)
		}
	}
}

func (p *pose) receive(text string) (string, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sent = append(p.sent, text)
	if p.rejects != nil && p.rejects.MatchString(text) {
		return "", &gomysql.MySQLError{Number: 1064, Message: p.version + " does not take " + p.rejects.FindString(text)}
	}
	if p.respell != nil {
		text = p.respell.Replace(text)
	}
	if p.version != "" {
		text = strings.ReplaceAll(text, "@@version,", "'"+p.version+"',")
	}
	return text, nil
}

func (p *pose) failure(err error) error {
	if e, ok := errors.AsType[*gomysql.MySQLError](err); ok && p.vague {
		copy(e.SQLState[:], "HY000")
	}
	return err
}

func (p *pose) rows(rows sqldriver.Rows, err error) (sqldriver.Rows, error) {
	if err == nil && p.vague {
		return vagueRows{rows.(typedRows)}, nil
	}
	return rows, p.failure(err)
}

func (p *pose) Connect(ctx context.Context) (sqldriver.Conn, error) {
	conn, err := p.Connector.Connect(ctx)
	return posingConn{conn, p}, err
}

type posingConn struct {
	sqldriver.Conn
	pose *pose
}

func (c posingConn) Prepare(query string) (sqldriver.Stmt, error) {
	query, err := c.pose.receive(query)
	if err != nil {
		return nil, err
	}
	stmt, err := c.Conn.Prepare(query)
	return posingStmt{stmt, c.pose, strings.HasPrefix(query, "SET ")}, c.pose.failure(err)
}

func (c posingConn) ExecContext(ctx context.Context, query string, args []sqldriver.NamedValue) (sqldriver.Result, error) {
	query, err := c.pose.receive(query)
	if err != nil {
		return nil, err
	}
	result, err := c.Conn.(sqldriver.ExecerContext).ExecContext(ctx, query, args)
	return result, c.pose.failure(err)
}

func (c posingConn) QueryContext(ctx context.Context, query string, args []sqldriver.NamedValue) (sqldriver.Rows, error) {
	query, err := c.pose.receive(query)
	if err != nil {
		return nil, err
	}
	return c.pose.rows(c.Conn.(sqldriver.QueryerContext).QueryContext(ctx, query, args))
}

type posingStmt struct {
	sqldriver.Stmt
	pose *pose
	sets bool // its arguments are the values of settings
}

func (s posingStmt) ExecContext(ctx context.Context, args []sqldriver.NamedValue) (result sqldriver.Result, err error) {
	for i, arg := range args {
		if text, ok := arg.Value.(string); ok && s.sets {
			if args[i].Value, err = s.pose.receive(text); err != nil {
				return nil, err
			}
		}
	}
	result, err = s.Stmt.(sqldriver.StmtExecContext).ExecContext(ctx, args)
	return result, s.pose.failure(err)
}

func (s posingStmt) QueryContext(ctx context.Context, args []sqldriver.NamedValue) (sqldriver.Rows, error) {
	return s.pose.rows(s.Stmt.(sqldriver.StmtQueryContext).QueryContext(ctx, args))
}

type typedRows interface {
	sqldriver.RowsColumnTypeDatabaseTypeName
	sqldriver.RowsColumnTypePrecisionScale
}

type vagueRows struct{ typedRows }

func (r vagueRows) ColumnTypePrecisionScale(i int) (precision, scale int64, ok bool) {
	precision, _, ok = r.typedRows.ColumnTypePrecisionScale(i)
	return precision, 0, ok
}
