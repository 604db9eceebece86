package state

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/syntax"
)

// Savepoint carries out SAVEPOINT, ROLLBACK TO or RELEASE. A function, a trigger
// and an ATOMIC block each have names of their own, and cannot reach back past
// their start.
func (t *Transaction) Savepoint(ctx context.Context, c *syntax.Transaction, origin Origin) error {
	if err := t.StartImplicitly(ctx); err != nil {
		return err
	}
	open, err := t.IsOpen(ctx)
	if err != nil {
		return err
	}
	if !open {
		t.savepoints = nil
	}
	name := strings.ToLower(c.Savepoint)
	inner := t.subtransactions > 0 || origin.InFunction
	if inner {
		name = "sproc_" + strconv.Itoa(t.subtransactions) + "_" + name
	}
	at := slices.Index(t.savepoints, name)
	switch {
	case c.Action == syntax.Savepoint && !open:
		return nil
	case c.Action == syntax.Savepoint:
		t.savepoints = append(slices.DeleteFunc(t.savepoints, func(other string) bool { return other == name }), name)
		return t.control(ctx, dialect.Savepoint, name)
	case at < 0 && (t.conn.MySQL || inner || !open): // otherwise it may be the application's
		return sqlerr.DoesNotExist.New("SAVEPOINT", c.Savepoint)
	}
	control, kept := dialect.RollbackTo, at+1
	if c.Action != syntax.RollbackTo {
		control, kept = dialect.Release, max(at, 0)
	}
	if err := t.control(ctx, control, name); err != nil {
		return err
	}
	t.savepoints = t.savepoints[:kept]
	// A savepoint from before the nested transaction takes that one's with it.
	t.nested = t.nested && at >= t.below
	return nil
}
