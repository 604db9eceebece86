package mysql

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func (c *conn) Session(ctx context.Context) (*dialect.Session, error) {
	if c.session != nil {
		return c.session, nil
	}
	// The names come as bytes, which the server does not convert from its UTF-8.
	rows, err := c.plain().Query(ctx, `SELECT CAST(DATABASE() AS BINARY), CAST(CURRENT_USER() AS BINARY), CONNECTION_ID(), @@autocommit, @@sql_mode,
		@@time_zone, TIMESTAMPDIFF(SECOND, UTC_TIMESTAMP(), NOW()), CONCAT(@@hostname, ':', @@port),
		@@lower_case_table_names, @@sql_safe_updates, @@version, `+transferColumns+" LIMIT 1")
	if err != nil {
		return nil, err
	}
	row := rows[0]
	if err := c.identify(ctx, row[10].Text()); err != nil {
		return nil, err
	}
	zone, err := value.ParseZone(row[5].Text())
	if err != nil || zone == time.Local { // SYSTEM is the server's zone, which may not be ours
		zone = time.FixedZone(row[5].Text(), int(row[6].Int64()))
	}
	c.id, c.settings["sql_mode"] = row[2].Uint64(), row[4]
	// A statement that ran before this was known may have begun a transaction.
	c.tx.noAutocommit = !wire.Enabled(row[3]) && !c.tx.borrowed
	c.tx.unknown = c.tx.unknown || c.tx.noAutocommit && c.tx.used
	if c.foldsNames = wire.Enabled(row[8]); c.inForce == c.application {
		c.application = readTransfer(row[11:])
		c.inForce = c.application
	}
	c.session = &dialect.Session{
		FoldsNames: c.foldsNames, SafeUpdates: wire.Enabled(row[9]), Collation: c.application.chosen(),
		Schema: c.fold(wire.Text(row[0])), User: row[1].Text(), ID: c.id, Location: zone,
		Server: row[1].Text() + "@" + cmp.Or(c.cluster, row[7].Text()), Clustered: c.cluster != "", NoAutocommit: c.tx.noAutocommit,
	}
	c.updateEnvironment()
	return c.session, nil
}

// Server implements [dialect.VariableServer].
func (c *conn) Server() dialect.Server { return c.server }

// fold returns the name of a table or schema as the server takes it.
func (c *conn) fold(name string) string {
	if c.foldsNames {
		return strings.ToLower(name)
	}
	return name
}

// updateEnvironment is called after the schema or sql_mode has changed, so that
// cached tables and prepared statements are looked up under the new ones.
func (c *conn) updateEnvironment() {
	c.catalog.CurrentSchema = c.session.Schema
	c.environment = c.session.Schema + "\x00" + c.settings["sql_mode"].Text()
}

// Use ignores an empty schema, since MySQL cannot go back to having none.
func (c *conn) Use(ctx context.Context, schema string) error {
	old, err := c.Session(ctx)
	if schema = c.fold(schema); err != nil || schema == old.Schema || schema == "" {
		return err
	}
	if err := c.internal().Exec(ctx, "USE "+quote(schema)); err != nil {
		return err
	}
	session := *old
	session.Schema = schema
	c.session = &session
	c.updateEnvironment()
	return nil
}

func (c *conn) Qualify(ctx context.Context, name tree.Name) (string, error) {
	schema, err := c.schemaOr(ctx, name.Schema)
	return quote(schema) + "." + quote(name.Name), err
}

// schemaOr returns schema or, if that is empty, the one in use.
func (c *conn) schemaOr(ctx context.Context, schema string) (string, error) {
	if schema != "" {
		return schema, nil
	}
	session, err := c.Session(ctx)
	if err != nil {
		return "", err
	}
	if session.Schema == "" {
		return "", sqlerr.NoDatabase.New()
	}
	return session.Schema, nil
}

var variableName = regexp.MustCompile(`^\w+(\.\w+)?$`)

// encodings are the variables that must stay as the driver set them, because all
// text on our side is UTF-8.
var encodings = map[string]bool{
	"character_set_client": true, "character_set_results": true, "character_set_connection": true, "collation_connection": true,
}

// variable returns the server's name for a system variable. MySQL 8 has only the long names
// of those for transactions, and a server that has both warns of the short ones.
func (c *conn) variable(name string) string {
	if (name == "tx_isolation" || name == "tx_read_only") && c.server.Has(dialect.TransactionVariables) {
		return "transaction" + strings.TrimPrefix(name, "tx")
	}
	return name
}

func (c *conn) Set(ctx context.Context, name string, v value.Value) error {
	if _, err := c.Session(ctx); err != nil {
		return err
	}
	name = c.variable(name)
	if old, ok := c.settings[name]; ok && old.Text() == v.Text() || encodings[name] {
		return nil
	}
	if !variableName.MatchString(name) {
		return sqlerr.UnknownSystemVariable.New(name)
	}
	if name == "sql_select_limit" {
		changed := c.application
		changed.selectLimit = value.Coerce(v, value.UintType).Uint64()
		if err := c.putInForce(ctx, changed); err != nil {
			return err
		}
		c.application = changed
		return nil
	}
	r := dialect.Request{SQL: "SET SESSION " + name + " = ?", Args: []value.Value{v}}
	if v.Kind().IsNumber() {
		r = dialect.Request{SQL: "SET SESSION " + name + " = " + v.Text()}
	}
	if err := c.internal()(ctx, &r); err != nil {
		return err
	}
	c.settings[name] = v
	switch name {
	case "sql_mode":
		c.updateEnvironment()
	case "autocommit":
		c.session, c.tx.borrowed, c.tx.unknown = nil, false, true
		delete(c.settings, name)
	case "tx_isolation", "transaction_isolation", "tx_read_only", "transaction_read_only":
		c.txDefaults = nil
	case "time_zone", "sql_safe_updates":
		c.session = nil
	case "insert_id", "last_insert_id", "identity", "timestamp": // statements change these, so a cached value would be wrong
		delete(c.settings, name)
	}
	return nil
}

func (c *conn) Get(ctx context.Context, name string, global bool) (value.Value, error) {
	if !variableName.MatchString(name) {
		return value.Null, sqlerr.UnknownSystemVariable.New(name)
	}
	if _, err := c.Session(ctx); err != nil {
		return value.Null, err
	}
	if name = c.variable(name); global {
		name = "GLOBAL." + name
	} else if v, ok := c.application.variable(name); ok {
		return v, nil
	}
	return c.internal().Value(ctx, "SELECT @@"+name)
}

func (c *conn) Warnings(ctx context.Context) ([]dialect.Warning, error) {
	rows, err := c.internal().Query(ctx, "SHOW WARNINGS")
	warnings := slices.Clone(c.ignored)
	for _, row := range rows {
		// MySQL 8 deprecates the assignments by which we log calls and read digits. Of a
		// program's own it warns when the program is created, and not when it runs.
		const deprecated = 1287
		w := dialect.Warning{Level: row[0].Text(), Number: uint16(row[1].Uint64()), Message: row[2].Text()}
		if w.Number != deprecated || !strings.Contains(w.Message, "SELECT expression(s) INTO") {
			warnings = append(warnings, w)
		}
	}
	return warnings, err
}

func (c *conn) Now(ctx context.Context) (time.Time, error) {
	micros, err := c.plain().Value(ctx, "SELECT TIMESTAMPDIFF(MICROSECOND, '1970-01-01', UTC_TIMESTAMP(6)) LIMIT 1")
	return time.UnixMicro(micros.Int64()), err
}

func (c *conn) Lock(ctx context.Context, op dialect.LockOp, name string, wait time.Duration) (value.Value, error) {
	const forever = 365 * 24 * time.Hour // MariaDB refuses a negative wait
	run := wire.Runner(c.Run)
	switch op {
	case dialect.IsUsedLock:
		return run.Value(ctx, "SELECT IS_USED_LOCK(?)", name)
	case dialect.ReleaseLock:
		return run.Value(ctx, "SELECT RELEASE_LOCK(?)", name)
	default:
		if wait < 0 {
			wait = forever
		}
		return run.Value(ctx, "SELECT GET_LOCK(?, ?)", name, strconv.FormatFloat(wait.Seconds(), 'f', -1, 64))
	}
}
