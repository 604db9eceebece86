package mysql

import (
	"context"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

// A transfer is the server's settings for how text and rows travel on a
// connection. Our statements need all of UTF-8 and every row. If the application
// has other settings, ours are put in force before the first statement that needs
// them, and [conn.HandBack] puts the application's back.
type transfer struct {
	client, collation string
	results           string // empty for NULL, which means no conversion
	selectLimit       uint64
}

const (
	unicode = "utf8mb4"
	noLimit = math.MaxUint64
	// transferColumns is the select list that readTransfer reads.
	transferColumns = "@@character_set_client, @@collation_connection, @@character_set_results, @@sql_select_limit"
)

func readTransfer(row []value.Value) transfer {
	return transfer{row[0].Text(), row[1].Text(), wire.Text(row[2]), value.Coerce(row[3], value.UintType).Uint64()}
}

// chosen returns the collation that the settings have, unless it is one that drivers and
// servers have when they are told nothing.
func (t transfer) chosen() value.Collation {
	if slices.Contains([]string{value.GeneralCI.String(), value.MySQL8.Rules().Collation.String(), "utf8mb4_uca1400_ai_ci"}, t.collation) {
		return value.DefaultCollation
	}
	c, _ := value.ParseCollation(t.collation) // one that we lack is left to the server
	return c
}

// ours returns the settings for our statements, given the name of the collation of their
// literals. With own set, text compares as the application's own SQL does.
func (t transfer) ours(own bool, collation string) transfer {
	ours := transfer{unicode, t.collation, unicode, noLimit}
	c, err := value.ParseCollation(t.collation)
	switch isMeant := err != nil || c.String() == collation; {
	case strings.HasPrefix(t.collation, unicode) && (own || isMeant):
	case !own || strings.HasSuffix(t.collation, "_ci"):
		ours.collation = collation
	default:
		ours.collation = value.Exact.String()
	}
	return ours
}

// variable returns one of the settings, if name is that of one.
func (t transfer) variable(name string) (value.Value, bool) {
	switch name {
	case "character_set_client":
		return value.String(t.client), true
	case "character_set_connection":
		charset, _, _ := strings.Cut(t.collation, "_")
		return value.String(charset), true
	case "collation_connection":
		return value.String(t.collation), true
	case "character_set_results":
		if t.results == "" {
			return value.Null, true
		}
		return value.String(t.results), true
	case "sql_select_limit":
		return value.Uint(t.selectLimit), true
	}
	return value.Null, false
}

// putInForce gives the server settings, unless it has them.
func (c *conn) putInForce(ctx context.Context, t transfer) error {
	if t == c.inForce {
		return nil
	}
	results := "NULL"
	if t.results != "" {
		results = wire.Quoted(t.results)
	}
	names := "character_set_client = " + wire.Quoted(t.client) + ", collation_connection = " + wire.Quoted(t.collation)
	if t.client == unicode && strings.HasPrefix(t.collation, unicode) { // only thus does MariaDB give it to parameters too
		names = "NAMES " + unicode + " COLLATE " + wire.Quoted(t.collation)
	}
	err := c.plain().Exec(ctx, "SET "+names+
		", character_set_results = "+results+", sql_select_limit = "+strconv.FormatUint(t.selectLimit, 10))
	if err == nil {
		c.inForce = t
	}
	return err
}

// prepareFor puts in force the settings that a request needs. own says that it is
// the application's own SQL.
func (c *conn) prepareFor(ctx context.Context, r *dialect.Request, own bool) error {
	// If ours are in force, nothing can have changed the application's.
	if c.inForce == c.application {
		if _, err := c.Session(ctx); err != nil {
			return err
		}
	}
	switch {
	case r.Plain && c.inForce.selectLimit > 0 && value.IsASCII(r.SQL) && r.Collation <= value.GeneralCI:
		return nil
	case len(r.Args) == 0 && setsTransfer(r.SQL):
		return c.putInForce(ctx, c.application)
	case r.Collation != value.DefaultCollation:
		name, err := c.server.Collation(r.Collation)
		if err != nil {
			return err
		}
		return c.putInForce(ctx, c.application.ours(own, name))
	case own || !strings.HasPrefix(c.inForce.collation, unicode) || !strings.HasSuffix(c.inForce.collation, "_ci"):
		return c.putInForce(ctx, c.application.ours(own, value.GeneralCI.String()))
	default: // any that ignores case will do
		return c.putInForce(ctx, transfer{unicode, c.inForce.collation, unicode, noLimit})
	}
}

var transferWords = regexp.MustCompile(`(?i)\b(names|charset|character|character_set_\w+|collation_connection|sql_select_limit)\b`)

// setsTransfer reports whether sql, which may be part of the application's script,
// is a SET that changes or saves the application's settings.
func setsTransfer(sql string) bool {
	s := scan.New(sql, scan.MySQL, 0)
	return s.Next().Is("SET") && transferWords.MatchString(sql) && value.IsASCII(sql)
}

// HandBack implements [dialect.Formatter].
func (c *conn) HandBack(ctx context.Context) error {
	const timeout = 5 * time.Second
	if c.inForce == c.application {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), timeout)
	defer cancel()
	err := c.putInForce(ctx, c.application)
	if err != nil {
		_ = c.Driver().Close() // the first error says enough
	}
	return err
}
