package sqlite

// A trigger that is stored in a file cannot name another file. So the guard of a
// foreign key between two databases consists of temporary triggers, which each
// connection makes for itself before it writes. An empty view in the main file marks
// each "referrer", a database that has such a key, so that all connections find them.

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/sqlerr"
)

// referrerPrefix begins the name of a referrer's view.
const referrerPrefix = "sproc_referrer_"

// isGuard is the condition that a row of sqlite_schema belongs to a guard.
const isGuard = "type = 'trigger' AND name GLOB '" + ddl.GuardPrefix + "*'"

// abroad is what a connection knows of the foreign keys between databases.
type abroad struct {
	mainVersion string   // when referrers were read
	referrers   []string // in the main file
	schemas     []string // the referrers and their parents' schemas
	versions    string   // of those schemas, when the triggers were made
	generation  int      // counts the times that they were, and is part of their names
	installed   string   // their names, which a rollback may change
}

func (d definer) addReferrer(ctx context.Context, schema string) error {
	return d.exec(ctx, "CREATE VIEW IF NOT EXISTS "+qualified(mainSchema, referrerPrefix+schema)+" AS SELECT 1 WHERE 0")
}

func (d definer) dropReferrer(ctx context.Context, schema string) error {
	return d.exec(ctx, "DROP VIEW IF EXISTS "+qualified(mainSchema, referrerPrefix+strings.ToLower(schema)))
}

func (c *conn) referrers(ctx context.Context) ([]string, error) {
	names, err := c.inspector().Strings(ctx, "SELECT name FROM main.sqlite_schema WHERE type = 'view' AND name GLOB '"+referrerPrefix+"*'")
	return ddl.Map(names, func(name string) string { return strings.TrimPrefix(name, referrerPrefix) }), err
}

// guardAbroad brings the connection's temporary guards up to date.
func (c *conn) guardAbroad(ctx context.Context) error {
	a := &c.abroad
	version, err := c.schemaVersion(ctx, mainVersionQuery)
	if err == nil && version != a.mainVersion {
		if a.referrers, err = c.referrers(ctx); err == nil {
			a.mainVersion, a.versions = version, ""
		}
	}
	if err != nil || len(a.referrers) == 0 && a.generation == 0 {
		return err
	}
	versions, err := c.versionsOf(ctx, a.schemas)
	if err != nil {
		return err
	}
	installed, err := c.installedGuards(ctx)
	if err != nil || versions == a.versions && installed == a.installed {
		return err
	}
	return c.installGuards(ctx)
}

// versionsOf returns a text, never empty, that changes with any of some schemas.
func (c *conn) versionsOf(ctx context.Context, schemas []string) (string, error) {
	versions := "versions"
	for _, schema := range schemas {
		version := "missing"
		_, err := c.findSchema(ctx, schema)
		if err == nil {
			version, err = c.schemaVersion(ctx, versionQuery(schema))
		}
		if err != nil && !sqlerr.UnknownDatabase.Is(err) {
			return "", err
		}
		versions += " " + version
	}
	return versions, nil
}

func (c *conn) installedGuards(ctx context.Context) (string, error) {
	names, err := c.inspector().Strings(ctx, "SELECT name FROM temp.sqlite_schema WHERE "+isGuard)
	return strings.Join(names, " "), err
}

func (c *conn) installGuards(ctx context.Context) error {
	a, d := &c.abroad, definer{c, c.state()}
	if err := c.dropGuardsAbroad(ctx); err != nil {
		return err
	}
	children, err := c.withStandIns(ctx, a.referrers, "")
	if err != nil {
		return err
	}
	guards, err := ddl.GuardsAbroad(ctx, d, syntax, children)
	if err != nil {
		return err
	}
	a.generation++
	a.schemas = slices.Clone(a.referrers)
	for i, g := range guards {
		if !slices.Contains(a.schemas, g.Key.Parent.Schema) {
			a.schemas = append(a.schemas, g.Key.Parent.Schema)
		}
		c.foreignKeys, c.guardsDelete = true, true
		if err := d.exec(ctx, keyGuard{g}.triggers(tempSchema, ddl.GuardPrefix+strconv.Itoa(a.generation)+"_"+strconv.Itoa(i))...); err != nil {
			return err
		}
	}
	if a.installed, err = c.installedGuards(ctx); err == nil {
		a.versions, err = c.versionsOf(ctx, a.schemas)
	}
	return err
}

// dropGuardsAbroad drops the temporary guards, which come back before the next write.
// DROP TRIGGER would not find one whose table another connection has dropped.
func (c *conn) dropGuardsAbroad(ctx context.Context) error {
	if c.abroad.versions = ""; c.abroad.generation == 0 {
		return nil
	}
	if installed, err := c.installedGuards(ctx); installed == "" {
		return err
	}
	return c.editSchema(ctx, tempSchema, "DELETE FROM temp.sqlite_schema WHERE "+isGuard)
}
