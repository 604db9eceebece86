package state

import (
	"context"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A temporaryDDL made or dropped a temporary table inside a transaction. In
// MySQL a rollback takes the table's rows and leaves the table. Where DDL is
// transactional, the statement is therefore run again after a rollback.
type temporaryDDL struct {
	ddl    tree.DDL
	params []value.Value
}

// noteTemporary records DDL on a temporary table that has just run.
func (t *Transaction) noteTemporary(ctx context.Context, ddl tree.DDL, params []value.Value) error {
	if t.conn.Syntax.DDLCommits {
		return nil
	}
	state, err := t.State(ctx)
	if err == nil && state != dialect.Idle && (t.nested || !t.hasOuter()) {
		t.temporary = append(t.temporary, temporaryDDL{ddl, slices.Clone(params)})
	}
	return err
}

// keepingTemporary runs a rollback, and then repeats the DDL that it undid.
func (t *Transaction) keepingTemporary(ctx context.Context, rollback func(context.Context) error) error {
	undone := t.temporary
	if undone == nil {
		return rollback(ctx)
	}
	state, err := t.State(ctx)
	if err == nil {
		err = rollback(ctx)
	}
	for i := 0; i < len(undone) && err == nil && state != dialect.Idle; i++ {
		// A table that cannot be made again is missed by the next statement that names it.
		if _, err := t.conn.Backend.Define(ctx, undone[i].ddl, t.conn.Env(), undone[i].params); sqlerr.Fatal(err) {
			return err
		}
	}
	return err
}
