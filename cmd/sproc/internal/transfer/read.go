// Package transfer reads the stored programs of a database, and writes them to
// another or to a script.
package transfer

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/sproc/sproc/dialect/mysql"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// A Database is a *sql.DB or *sql.Conn that takes MySQL statements.
type Database interface {
	QueryContext(ctx context.Context, text string, args ...any) (*sql.Rows, error)
}

// Query runs a statement and returns its rows as text, with "" for NULL.
func Query(ctx context.Context, db Database, text string) (all [][]string, err error) {
	rows, err := db.QueryContext(ctx, text)
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, rows.Close()) }()
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	cells, targets := make([]sql.NullString, len(columns)), make([]any, len(columns))
	for i := range cells {
		targets[i] = &cells[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		row := make([]string, len(cells))
		for i, cell := range cells {
			row[i] = cell.String
		}
		all = append(all, row)
	}
	return all, rows.Err()
}

// A Program is a stored program that can be created in any schema, by any user.
type Program struct {
	Kind syntax.Kind
	Name string
	// Err says why the program cannot be copied, or is nil.
	Err error

	mode       string
	collation  string       // of its literals
	compat     value.Compat // of a program of sproc's
	zone       string       // of an event
	definition string       // see portableDefinition
}

func (p *Program) String() string { return strings.ToLower(string(p.Kind)) + " " + p.Name }

// listings has the query that lists the programs of each kind. Triggers come in
// the order in which they fire.
var listings = []struct {
	kind  syntax.Kind
	query string
}{
	{syntax.Function, routines + "'FUNCTION' ORDER BY ROUTINE_NAME"},
	{syntax.Procedure, routines + "'PROCEDURE' ORDER BY ROUTINE_NAME"},
	{syntax.Trigger, "SELECT TRIGGER_NAME FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE() " +
		"ORDER BY EVENT_OBJECT_TABLE, EVENT_MANIPULATION, ACTION_TIMING, ACTION_ORDER"},
	{syntax.Event, "SELECT EVENT_NAME FROM information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE() ORDER BY EVENT_NAME"},
}

const routines = "SELECT ROUTINE_NAME FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE() AND ROUTINE_TYPE = "

var quote = mysql.Dialect.Syntax().Quote

// Read returns the programs of a database's default schema.
func Read(ctx context.Context, db Database) ([]*Program, error) {
	if schema, err := Query(ctx, db, "SELECT DATABASE()"); err != nil {
		return nil, err
	} else if schema[0][0] == "" {
		return nil, errors.New("the URL names no database")
	}
	var programs []*Program
	for _, listing := range listings {
		names, err := Query(ctx, db, listing.query)
		if err != nil {
			return nil, fmt.Errorf("listing %ss: %w", strings.ToLower(string(listing.kind)), err)
		}
		for _, name := range names {
			p := &Program{Kind: listing.kind, Name: name[0]}
			p.Err = p.read(ctx, db)
			programs = append(programs, p)
		}
	}
	return programs, ctx.Err()
}

func (p *Program) showCreate() string { return "SHOW CREATE " + string(p.Kind) + " " + quote(p.Name) }

func (p *Program) read(ctx context.Context, db Database) error {
	rows, err := Query(ctx, db, p.showCreate())
	if err != nil {
		return err
	}
	if len(rows) == 0 || rows[0][2] == "" {
		return errors.New("the user may not see its definition")
	}
	source := rows[0][2]
	if p.mode, p.collation = rows[0][1], rows[0][4]; p.Kind == syntax.Event {
		p.zone, source, p.collation = rows[0][2], rows[0][3], rows[0][5]
	}
	mode, _ := value.ParseMode(p.mode) // an invalid mode is reported when CopyTo sets it
	if mode, err = syntax.ModeOf(source, mode); err != nil {
		return err
	}
	p.compat, p.definition = mode.Compat(), portableDefinition(source, p.Kind, mode)
	return nil
}

// portableDefinition returns a CREATE statement from the word PROCEDURE,
// FUNCTION, TRIGGER or EVENT on, which leaves out its definer. A server shows a
// trigger as it was written, so that also loses its schema's name and its FOLLOWS
// or PRECEDES.
func portableDefinition(source string, kind syntax.Kind, mode value.Mode) string {
	if unit, err := syntax.Parse(source, syntax.Options{Mode: mode}); err == nil {
		if c, ok := unit.Stmt.(*syntax.Create); ok && c.Trigger != nil && !c.Native {
			return fmt.Sprintf("TRIGGER %s %s %s ON %s FOR EACH ROW %s",
				quote(c.Name.Name), c.Trigger.Timing, c.Trigger.Write, quote(c.Trigger.Table.Name), c.BodyText)
		}
	}
	scanner := scan.New(source, scan.MySQL, mode)
	t := scanner.Next()
	for t.Kind != scan.EOF && !t.IsAny(string(kind), "aggregate") {
		t = scanner.Next()
	}
	return source[t.Offset:]
}
