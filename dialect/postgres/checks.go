package postgres

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// This file gives foreign_key_checks its effect.

// setForeignKeyChecks turns the checks off by making the session a replica,
// which skips every trigger, and so those that enforce foreign keys. If the user
// may not do that, PostgreSQL's own keys stay in force. New ones, and those that would
// cascade, are then emulated, which anyone can turn off, until the checks are on again.
func (c *conn) setForeignKeyChecks(ctx context.Context, on bool) (err error) {
	switch {
	case c.skipForeignKeys != on:
	case !on:
		if err = c.configure(ctx, replicationRole, "replica"); sqlerr.AccessDenied.Is(err) {
			err = c.configure(ctx, guardChecks, "off")
			c.postponeForeignKeys = err == nil
		}
		c.skipForeignKeys = err == nil
	case c.postponeForeignKeys:
		err = c.declarePostponed(ctx)
	default:
		err = c.revert(ctx, replicationRole)
		c.skipForeignKeys = err != nil
	}
	return err
}

// declarePostponed turns the guards on again, and replaces those that are no longer
// needed by PostgreSQL's own keys.
func (c *conn) declarePostponed(ctx context.Context) error {
	if err := c.revert(ctx, guardChecks); err != nil {
		return err
	}
	tables := c.postponed
	if c.skipForeignKeys, c.postponeForeignKeys, c.postponed = false, false, nil; tables == nil {
		return nil
	}
	d := definer{c}
	c.outerState = c.state()
	return d.Atomically(ctx, false, func() error { return ddl.Enforce(ctx, d, syntax, tables) })
}

// postpone remembers a table whose keys are emulated only while the checks are off.
func (c *conn) postpone(table tree.Name) {
	if !slices.Contains(c.postponed, table) {
		c.postponed = append(c.postponed, table)
	}
}

// runWithoutActions is runAll while PostgreSQL's own keys cannot be turned off.
func (c *conn) runWithoutActions(ctx context.Context, requests []*dialect.Request) (int, error) {
	for i, r := range requests {
		for _, t := range r.Tables {
			if err := c.stopActions(ctx, t, r.SQL); err != nil {
				return i, err
			}
		}
		if _, err := c.runAll(ctx, requests[i:i+1]); err != nil {
			return i, err
		}
	}
	return len(requests), nil
}

// actionsQuery finds the columns of a table that cascade a deletion or, if $2 is true, an update.
const actionsQuery = `SELECT attname FROM pg_constraint JOIN pg_attribute ON attrelid = confrelid AND attnum = ANY (confkey)
	WHERE confrelid = to_regclass($1) AND CASE WHEN $2::text::boolean THEN confupdtype ELSE confdeltype END IN ('c', 'n')`

// stopActions keeps a translated statement that writes to t from changing its children.
func (c *conn) stopActions(ctx context.Context, t *dialect.Table, sql string) error {
	write, updates := tree.OnDelete, strings.Contains(sql, "UPDATE "+t.SQL)
	if updates {
		write = tree.OnUpdate
	} else if !strings.Contains(sql, "DELETE FROM "+t.SQL) {
		return nil
	}
	columns, err := c.inspector().Strings(ctx, actionsQuery, t.SQL, strconv.FormatBool(updates))
	changes := func(column string) bool {
		return !updates || strings.Contains(sql, "SET "+quote(column)+" = ") || strings.Contains(sql, ", "+quote(column)+" = ")
	}
	if !slices.ContainsFunc(columns, changes) {
		return err
	}
	d := definer{c}
	c.outerState = c.state()
	err = d.Atomically(ctx, false, func() error {
		children, err := ddl.EmulateActions(ctx, d, syntax, t.Name, write)
		for _, child := range children {
			c.postpone(child)
		}
		return err
	})
	if sqlerr.AccessDenied.Is(err) {
		return sqlerr.NotSupported.New("foreign_key_checks = 0 for the children of " + t.Name.Name + ", by a user who neither owns them nor may set " + replicationRole)
	}
	return err
}
