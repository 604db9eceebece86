package registry

import (
	"context"
	"errors"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/vm/internal/state"
)

// A store is the catalog in the database's own tables.
//
// Its reads must see all that has been committed, and must not be noticed by the
// application. Inside a transaction the connection may be able to do neither: its
// snapshot may be old, or not taken yet. Such reads go to a second connection.
type store struct {
	conn   *state.Connection
	second dialect.SecondConnector // nil if the backend never needs one
	pool   *pool
	// uncommitted is set while the open transaction holds edits, which only this
	// connection can see.
	uncommitted bool
}

// tables returns the catalog as a connection sees it.
func (s *store) tables(on dialect.Conn) catalog.Tables {
	return catalog.Tables{DB: database{s, on}}
}

// Token implements [catalog.Store].
func (s *store) Token(ctx context.Context, schema string) (token string, err error) {
	err = s.read(ctx, func(t catalog.Tables) (err error) {
		token, err = t.Token(ctx, schema)
		return err
	})
	if errors.Is(err, catalog.ErrNoVersion) {
		return "", nil
	}
	return token, err
}

// Load implements [catalog.Store].
func (s *store) Load(ctx context.Context, schema string) (contents *catalog.Contents, err error) {
	err = s.read(ctx, func(t catalog.Tables) (err error) {
		contents, err = t.Load(ctx, schema)
		return err
	})
	if errors.Is(err, catalog.ErrNoVersion) {
		return new(catalog.Contents), nil
	}
	return contents, err
}

// read calls f, perhaps several times, until it has read the latest catalog.
func (s *store) read(ctx context.Context, f func(catalog.Tables) error) error {
	own := s.tables(s.conn.Backend)
	if s.second == nil {
		return f(own)
	}
	noticed, err := s.second.ReadIsNoticed(ctx)
	if err != nil {
		return err
	}
	// A locking read takes no snapshot, but holds up edits until the transaction
	// ends. It serves where the row is locked already, and as a last resort.
	own.Locking, own.InTransaction = noticed, !noticed && s.inTransaction(ctx)
	if !noticed || s.uncommitted {
		if err := s.patiently(ctx, s.conn.Backend, func() error { return f(own) }); !hidden(err) {
			return err
		}
	}
	err = s.pool.with(ctx, s.conn.Backend, func(second dialect.Conn) error {
		return s.patiently(ctx, second, func() error { return f(s.tables(second)) })
	})
	if !errors.Is(err, errNoConnection) && !sqlerr.AccessDenied.Is(err) { // the session may have taken a role
		return err
	}
	// In a transaction a node of a cluster cannot be made to catch up.
	if !s.clustered(ctx) || !s.inTransaction(ctx) {
		if err = f(own); !hidden(err) {
			return err
		}
	}
	return sqlerr.Caused(sqlerr.Deadlock.Saying(
		"The stored programs cannot be read in this transaction, and no second connection can read them; try restarting transaction"), err)
}

// patiently calls f, which works on the catalog through a connection. It does so again
// after a conflict, unless that may have rolled back a transaction of the application.
func (s *store) patiently(ctx context.Context, on dialect.Conn, f func() error) error {
	if on == s.conn.Backend && s.inTransaction(ctx) {
		return f()
	}
	return retrying(ctx, f)
}

func (s *store) clustered(ctx context.Context) bool {
	session, err := s.conn.Backend.Session(ctx)
	return err == nil && session.Clustered
}

// now is the [cache.Clock].
func (s *store) now(ctx context.Context) (time.Time, error) {
	if s.clustered(ctx) {
		return time.Unix(0, 0), nil
	}
	return s.conn.Backend.Now(ctx)
}

// inTransaction reports whether a transaction may be open.
func (s *store) inTransaction(ctx context.Context) bool {
	tx, err := s.conn.Backend.Transaction(ctx)
	return err != nil || tx != dialect.Idle
}

// hidden reports whether an error says that the connection's snapshot or table
// locks keep it from the latest catalog.
func hidden(err error) bool {
	return errors.Is(err, catalog.ErrNoVersion) || sqlerr.TableTooYoung.Is(err) || sqlerr.TableNotLocked.Is(err)
}

// Edit implements [catalog.Store]. If the open transaction cannot reach the
// catalog's tables, the edit is committed at once on a second connection, as
// MySQL's own routine DDL is. Holding it back there until the first connection
// commits could lose it with nobody left to tell.
func (s *store) Edit(ctx context.Context, schema string, known *catalog.Contents, edit catalog.Edit) (before, after *catalog.Contents, err error) {
	before, after, err = s.edit(ctx, s.conn.Backend, schema, known, edit)
	if s.second == nil || !hidden(err) {
		if err == nil && after != before {
			s.uncommitted = s.uncommitted || s.inTransaction(ctx)
		}
		return before, after, err
	}
	err = s.pool.with(ctx, s.conn.Backend, func(second dialect.Conn) (err error) {
		before, after, err = s.edit(ctx, second, schema, known, edit)
		return err
	})
	if err == nil && after != before {
		s.conn.Values.Report(value.LevelNote, sqlerr.TableTooYoung.Saying(
			"The change was committed at once, because this transaction cannot reach the stored programs"))
	}
	return before, after, err
}

// edit makes an edit through a connection. After a conflict it starts from the
// winner's catalog, which also makes a node of a cluster catch up.
func (s *store) edit(ctx context.Context, on dialect.Conn, schema string, known *catalog.Contents, edit catalog.Edit) (before, after *catalog.Contents, err error) {
	t, lost := s.tables(on), false
	err = s.patiently(ctx, on, func() (err error) {
		if lost {
			switch latest, err := t.Load(ctx, schema); {
			case err == nil:
				known = latest
			case !hidden(err) && !sqlerr.NoSuchTable.Is(err): // the winner may not have created all the tables yet
				return err
			}
		}
		lost = true
		before, after, err = t.Edit(ctx, schema, known, edit)
		return err
	})
	return before, after, err
}
