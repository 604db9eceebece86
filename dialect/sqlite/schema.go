package sqlite

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// The schemas that SQLite always has.
const (
	mainSchema = "main"
	tempSchema = "temp"
)

// siblingSuffix ends the name of a database's file, as in app.db.shop.schema
// for the database shop beside app.db.
const siblingSuffix = ".schema"

// sibling returns the file of a database. Its name is escaped to stay in the
// main file's folder.
func sibling(main, schema string) string {
	return main + "." + url.QueryEscape(schema) + siblingSuffix
}

// files returns the file of each attached database, by its name in lower case.
// A database in memory has an empty one.
func (c *conn) files(ctx context.Context) (map[string]string, error) {
	rows, err := c.inspector().Query(ctx, "PRAGMA database_list")
	files := map[string]string{}
	for _, row := range rows {
		files[strings.ToLower(row[1].Text())] = wire.Text(row[2])
	}
	delete(files, tempSchema)
	return files, err
}

// findSchema returns the name under which a database is attached, and attaches
// it if need be. An empty name means the database in use.
func (c *conn) findSchema(ctx context.Context, name string) (string, error) {
	schema := strings.ToLower(cmp.Or(name, c.session.Schema))
	switch schema {
	case mainSchema:
		return schema, nil
	case "":
		return "", sqlerr.NoDatabase.New()
	}
	if err := c.detachIfDropped(ctx, schema); err != nil {
		return "", err
	}
	files, err := c.files(ctx)
	if _, attached := files[schema]; attached || err != nil {
		return schema, err
	}
	file := sibling(files[mainSchema], schema)
	if _, err := os.Stat(file); err != nil || files[mainSchema] == "" {
		return "", sqlerr.UnknownDatabase.New(cmp.Or(name, schema))
	}
	return schema, c.attach(ctx, schema, file)
}

// An attachment is a file that we attached.
type attachment struct {
	file     string
	identity fs.FileInfo
}

// attach attaches a database's file, with the PRAGMA synchronous that the
// application chose for the main one.
func (c *conn) attach(ctx context.Context, schema, file string) error {
	run := c.inspector()
	if _, err := run.Query(ctx, "ATTACH ? AS "+quote(schema), cmp.Or(file, ":memory:")); err != nil {
		return err
	}
	if identity, err := os.Stat(file); err == nil {
		c.attached[schema] = attachment{file, identity}
	}
	if c.handle.inTransaction() {
		return nil
	}
	level, err := run.Value(ctx, "PRAGMA main.synchronous")
	if err != nil {
		return err
	}
	return run.Exec(ctx, "PRAGMA "+quote(schema)+".synchronous = "+level.Text())
}

// dropped reports whether another connection removed a file that we attached.
func (c *conn) dropped(schema string) bool {
	a, ours := c.attached[schema]
	if !ours {
		return false
	}
	identity, err := os.Stat(a.file)
	return err != nil || !os.SameFile(identity, a.identity)
}

func (c *conn) detachIfDropped(ctx context.Context, schema string) error {
	if !c.dropped(schema) {
		return nil
	}
	return c.detach(ctx, schema)
}

func (c *conn) detach(ctx context.Context, schema string) error {
	if err := c.inspector().Exec(ctx, "DETACH "+quote(schema)); err != nil {
		return err
	}
	delete(c.attached, schema)
	c.abroad.versions = ""
	c.catalog.Changed(dialect.Idle)
	return nil
}

func (c *conn) Use(ctx context.Context, name string) (err error) {
	if name == c.session.Schema {
		return nil
	}
	if name != "" {
		if name, err = c.findSchema(ctx, name); err != nil {
			return err
		}
	}
	c.enter(name)
	return nil
}

// enter records the database in use, which may be none.
func (c *conn) enter(schema string) {
	c.update(func(s *dialect.Session) { s.Schema = schema })
	c.catalog.CurrentSchema = schema
}

func (c *conn) Qualify(ctx context.Context, name tree.Name) (string, error) {
	schema, err := c.findSchema(ctx, name.Schema)
	return qualified(schema, name.Name), err
}

func qualified(schema, name string) string { return quote(schema) + "." + quote(name) }

func (c *conn) SchemaNames(ctx context.Context) ([]string, error) {
	files, err := c.files(ctx)
	if err != nil {
		return nil, err
	}
	maps.DeleteFunc(files, func(schema, _ string) bool { return c.dropped(schema) })
	if main := files[mainSchema]; main != "" {
		entries, _ := os.ReadDir(filepath.Dir(main)) // an unreadable folder shows none
		for _, entry := range entries {
			rest, beside := strings.CutPrefix(entry.Name(), filepath.Base(main)+".")
			escaped, ours := strings.CutSuffix(rest, siblingSuffix)
			if schema, err := url.QueryUnescape(escaped); beside && ours && err == nil {
				files[schema] = entry.Name()
			}
		}
	}
	return slices.Sorted(maps.Keys(files)), nil
}

// createSchema makes a database's file with the main file's permissions and, if
// that has one, a write-ahead log.
func (c *conn) createSchema(ctx context.Context, name string) error {
	schema := strings.ToLower(name)
	if _, err := c.findSchema(ctx, schema); err == nil || schema == tempSchema {
		return sqlerr.DatabaseExists.New(name)
	} else if !sqlerr.UnknownDatabase.Is(err) {
		return err
	}
	files, err := c.files(ctx)
	if err != nil {
		return err
	}
	if files[mainSchema] == "" {
		return c.attach(ctx, schema, "")
	}
	file := sibling(files[mainSchema], schema)
	if err := createLike(file, files[mainSchema]); errors.Is(err, fs.ErrExist) {
		return sqlerr.DatabaseExists.New(name)
	} else if err != nil {
		return wire.Unknown(err)
	}
	if err := c.attach(ctx, schema, file); err != nil {
		return errors.Join(err, os.Remove(file))
	}
	mode, err := c.inspector().Value(ctx, "PRAGMA main.journal_mode")
	if err != nil || mode.Text() != "wal" || c.handle.inTransaction() {
		return err
	}
	return c.inspector().Exec(ctx, fmt.Sprintf("PRAGMA %s.journal_mode = wal", quote(schema)))
}

func createLike(file, model string) error {
	info, err := os.Stat(model)
	if err != nil {
		return err
	}
	f, err := os.OpenFile(file, os.O_CREATE|os.O_EXCL|os.O_WRONLY, info.Mode().Perm())
	if err != nil {
		return err
	}
	return f.Close()
}

// dropSchema removes a database that we created. It refuses the main file, and
// those that the application attached itself.
func (c *conn) dropSchema(ctx context.Context, name string) error {
	schema, err := c.findSchema(ctx, name)
	if err != nil {
		return err
	}
	files, err := c.files(ctx)
	if err != nil {
		return err
	}
	file := files[schema]
	if schema == mainSchema || file != "" && file != sibling(files[mainSchema], schema) {
		return sqlerr.NotSupported.New("dropping a SQLite database that the application opened")
	}
	if err := c.detach(ctx, schema); err != nil {
		return err
	}
	if schema == c.session.Schema {
		c.enter("")
	}
	if file == "" {
		return nil
	}
	for _, suffix := range []string{"", "-wal", "-shm", "-journal"} {
		if err := os.Remove(file + suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return wire.Unknown(err)
		}
	}
	return nil
}
