// Package admin carries out the statements that manage stored programs: CREATE,
// ALTER, DROP, GRANT and SHOW, and the bookkeeping of the event scheduler. It
// also moves triggers after their tables.
//
// Package define says what each statement does to a catalog's contents. This
// package supplies what that needs from the connection, and stores the result.
package admin

import (
	"context"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/vm/internal/registry"
	"github.com/sproc/sproc/vm/internal/state"
)

// An Admin manages the stored programs that one connection can reach.
type Admin struct {
	conn     *state.Connection
	registry *registry.Registry
}

// New returns the Admin of a connection.
func New(conn *state.Connection, programs *registry.Registry) *Admin {
	return &Admin{conn: conn, registry: programs}
}

func (a *Admin) author(ctx context.Context) (define.Author, error) {
	user, err := a.conn.User(ctx)
	return define.Author{User: user, Now: a.conn.Clock.Now().Truncate(time.Second), Mode: a.conn.Values.Mode}, err
}

// edit changes a schema's catalog on behalf of the current user.
func (a *Admin) edit(ctx context.Context, schema string, change func(*catalog.Contents, define.Author) error) error {
	by, err := a.author(ctx)
	if err != nil {
		return err
	}
	return a.registry.Edit(ctx, schema, func(contents *catalog.Contents) error { return change(contents, by) })
}

func (a *Admin) note(e *sqlerr.Error) { a.conn.Values.Report(value.LevelNote, e) }
