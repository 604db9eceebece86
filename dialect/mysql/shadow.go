package mysql

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
)

// InnoDB lets no transaction read or change a table that is younger than its
// snapshot, as the catalog's are if the first stored program is created while it
// runs. Such a transaction gets a shadow: one on a second connection, which does
// its work on the catalog and then commits or rolls back as it does.

// onCatalog reports whether a request is the catalog's own: it is no translation
// of a user's statement, and names one of our tables as [conn.Qualify] does.
func onCatalog(r *dialect.Request) bool {
	return len(r.Tables) == 0 && (strings.Contains(r.SQL, "`.`sproc_version`") ||
		strings.Contains(r.SQL, "`.`sproc_proc`") || strings.Contains(r.SQL, "`.`sproc_event`"))
}

// runOnCatalog runs a request for the tables of stored programs.
func (c *conn) runOnCatalog(ctx context.Context, r *dialect.Request) error {
	const tableTooYoung = 1412
	if c.shadow == nil {
		err := c.run(ctx, r)
		if e := sqlerr.As(err); e == nil || e.Number != tableTooYoung {
			return err
		}
		if c.shadow, err = connect(ctx, c.connector); err != nil {
			return mapError(ctx, err)
		}
		if err := c.shadow.run(ctx, &dialect.Request{Control: dialect.Start}); err != nil {
			c.dropShadow()
			return err
		}
	}
	return c.shadow.run(ctx, r)
}

// mirror does to the shadow what a statement has done to the transaction.
func (c *conn) mirror(sql string, summary wire.Summary) {
	switch {
	case summary.Starts() || isCommittingDDL(sql):
		summary = wire.Summary{Verb: wire.Transact, Control: dialect.Commit}
	case summary.Verb != wire.Transact:
		return
	}
	if summary.Control == dialect.Commit && !c.valid() {
		summary.Control = dialect.Rollback
	}
	const timeout = 10 * time.Second
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	err := c.shadow.run(ctx, &dialect.Request{Control: summary.Control, Savepoint: summary.Savepoint})
	// A savepoint that the shadow lacks is older than all that it has done.
	if summary.Ends() || summary.Control == dialect.RollbackTo && err != nil {
		c.dropShadow()
	}
}

func isCommittingDDL(sql string) bool {
	s := scan.New(sql, scan.MySQL, 0)
	if !slices.ContainsFunc(ddlVerbs, s.Next().Is) {
		return false
	}
	next := s.Next()
	for next.Is("OR") || next.Is("REPLACE") {
		next = s.Next()
	}
	return !next.Is("TEMPORARY")
}

// dropShadow ends the shadow, if there is one, and with it any uncommitted work.
func (c *conn) dropShadow() {
	if c.shadow != nil {
		_ = c.shadow.Close() // the server rolls back however the connection ends
		c.shadow = nil
	}
}
