package driver

// This file decides on the definitions that both we and the backend could run.

import (
	"context"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// definitionIsOurs reports whether a routine in a grammar that the backend shares
// is ours. It is if the backend cannot read it, or if we have a routine of that
// name, which would otherwise hide the backend's.
func (c *conn) definitionIsOurs(ctx context.Context, r *route) (bool, error) {
	prober, ok := c.backend.(dialect.Prober)
	if !ok {
		return r.Owner == syntax.OursIfRefused, nil
	}
	if r.Owner == syntax.OursIfRefused {
		// If the catalog is closed to the user, so is any routine of ours.
		if ours, err := c.session.HasProgram(ctx, r.Kind, r.Name, true); ours || sqlerr.Fatal(err) {
			return ours, err
		}
	}
	refusal := prober.Probe(ctx, r.text)
	if sqlerr.Fatal(refusal) {
		return false, refusal
	}
	return sqlerr.Syntax.Is(refusal) || refusal != nil && r.Owner == syntax.OursIfRefused, nil
}

// triggerNeedsClient reports whether a CREATE TRIGGER calls one of our routines,
// replaces one of our triggers, or would compute something else on the backend.
// Any other trigger is best left to the backend, where it fires for every client.
func (c *conn) triggerNeedsClient(ctx context.Context, r *route) (bool, error) {
	for kind, names := range map[syntax.Kind][]tree.Name{syntax.Procedure: r.Procedures, syntax.Function: r.Calls, syntax.Trigger: {r.Name}} {
		for _, name := range names {
			if ours, err := c.session.HasProgram(ctx, kind, name, true); ours || err != nil {
				return ours, err
			}
		}
	}
	c.backend.ExpireTables()
	forBackend, err := c.anyColumn(ctx, r.Quoted, func(value.Type, bool) bool { return true })
	if forBackend || err != nil {
		return false, err
	}
	differs, err := c.anyColumn(ctx, r.Operands, differsFromMySQL)
	return differs || r.Differs || c.isStamped(ctx, r.Updated), err
}

// isStamped reports whether a table has a column with ON UPDATE. The backend sets
// that with an update of its own, for which it would fire a trigger a second time.
func (c *conn) isStamped(ctx context.Context, name tree.Name) bool {
	if name.Name == "" {
		return false
	}
	table, err := c.backend.Table(ctx, name) // the backend will report a table that is missing
	return err == nil && slices.ContainsFunc(table.Columns, func(c dialect.Column) bool { return c.OnUpdateNow })
}

// anyColumn reports whether one of the operands is a column that passes a test.
func (c *conn) anyColumn(ctx context.Context, operands []syntax.Operand, test func(t value.Type, compared bool) bool) (bool, error) {
	for _, operand := range operands {
		for _, name := range operand.Tables {
			table, err := c.backend.Table(ctx, name)
			if sqlerr.Fatal(err) {
				return false, err
			}
			if err != nil {
				continue // the backend will report a table that is missing
			}
			if i := table.Column(operand.Column); i >= 0 && test(table.Columns[i].Type, operand.Compared) {
				return true, nil
			}
		}
	}
	return false, nil
}

// differsFromMySQL reports whether a backend that has only integers, doubles and
// text would treat an operand of a type otherwise than MySQL does.
func differsFromMySQL(t value.Type, compared bool) bool {
	switch kind := t.Kind(); {
	case t.Base == value.TypeUnknown:
		return false
	case compared:
		return kind == value.KindString && !t.Collation.IsExact()
	default:
		// A decimal without a precision is a column of the backend's own making, whose
		// values are doubles.
		return !kind.IsInteger() && t.Base != value.TypeDouble && (kind != value.KindDecimal || t.Length > 0)
	}
}
