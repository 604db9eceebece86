package driver

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"

	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm"
)

// Load defines the stored programs in the MySQL scripts of fsys: those that
// match the patterns of [fs.Glob] or, with none, every .sql file, by name.
//
// It is meant for start-up. A program that is there as written is left alone,
// and one that differs is replaced in one step: a DROP … IF EXISTS of a program
// that the same file creates is skipped. Any number of instances may therefore
// load at once while others call. Other statements run as they are, as MySQL.
func Load(ctx context.Context, db *sql.DB, fsys fs.FS, patterns ...string) error {
	names, err := scriptsIn(fsys, patterns)
	if err != nil {
		return err
	}
	pinned, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	err = pinned.Raw(func(driverConn any) error {
		c, ok := driverConn.(*conn)
		if !ok {
			return errors.New("sproc: Load needs a database that was opened with sproc")
		}
		for _, name := range names {
			text, err := fs.ReadFile(fsys, name)
			if err == nil {
				err = c.session.Script(func() error { return c.loadScript(ctx, string(text)) })
			}
			if err != nil {
				return fmt.Errorf("%s: %w", name, publicError(err))
			}
		}
		return nil
	})
	return errors.Join(err, pinned.Close())
}

func scriptsIn(fsys fs.FS, patterns []string) (names []string, err error) {
	for _, pattern := range patterns {
		matches, err := fs.Glob(fsys, pattern)
		if err == nil && matches == nil {
			err = fmt.Errorf("sproc: no file matches %s", pattern)
		}
		if err != nil {
			return nil, err
		}
		names = append(names, matches...)
	}
	if patterns != nil {
		return names, nil
	}
	err = fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && path.Ext(name) == ".sql" {
			names = append(names, name)
		}
		return err
	})
	if err == nil && names == nil {
		err = errors.New("sproc: there is no .sql file to load")
	}
	return names, err
}

// loadScript runs a script for Load. It restores the sql_mode afterwards, because
// the connection goes back to the pool.
func (c *conn) loadScript(ctx context.Context, text string) (err error) {
	exec := func(text string, args ...vm.Arg) error {
		_, err := c.session.Exec(ctx, &vm.Request{Text: text, Args: args, Deploy: true})
		return err
	}
	if err := exec("DO 0"); err != nil { // the first statement makes the session learn the server's sql_mode
		return err
	}
	options := c.session.Options(c.session.Mode())
	defer func(original value.Mode) {
		err = errors.Join(err, exec("SET sql_mode = ?", vm.Arg{Value: value.String(original.String())}))
	}(options.Mode)

	// A DROP … IF EXISTS is put off to the end of the file, and skipped if the file
	// creates the program again. Other connections thus never find it missing.
	type drop struct {
		key  catalog.Key
		text string
	}
	var drops []drop
	for statement := range syntax.Split(text, &options) {
		switch command := commandOf(statement.Text, options).(type) {
		case *syntax.Drop:
			if command.IfExists {
				drops = append(drops, drop{catalog.KeyOf(command.Kind, command.Name.Name), statement.Text})
				continue
			}
		case *syntax.Create:
			drops = slices.DeleteFunc(drops, func(d drop) bool { return d.key == catalog.KeyOf(command.Kind, command.Name.Name) })
		}
		if err := exec(statement.Text); err != nil {
			return positionInScript(err, statement.Line)
		}
		options.Mode = c.session.Mode()
	}
	for _, d := range drops {
		if err := exec(d.text); err != nil {
			return err
		}
	}
	return nil
}

// commandOf returns the parsed form of a statement that the client carries out
// itself, such as the CREATE or DROP of a program. Otherwise it returns nil.
func commandOf(text string, options compile.Options) syntax.Stmt {
	if p, err := compile.Statement(text, options); err == nil && len(p.Code) == 1 {
		return p.Code[0].Command
	}
	return nil
}
