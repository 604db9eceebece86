package transfer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sproc/sproc/routines/syntax"
)

// settings returns the SET statement that restores the sql_mode, the collation, and for an
// event the time zone, under which p was created. zone is how that is to be spelled.
func (p *Program) settings(zone string) string {
	// MySQL 8 refuses this mode. It affects only GRANT, so it can be left out.
	modes := slices.DeleteFunc(strings.Split(p.mode, ","), func(mode string) bool { return mode == "NO_AUTO_CREATE_USER" })
	text := "SET sql_mode = " + literal(strings.Join(modes, ",")) + ", collation_connection = " + literal(p.collation)
	if p.zone != "" {
		text += ", time_zone = " + zone
	}
	return text
}

// literal quotes the value of a setting so that it reads the same in every
// sql_mode. It drops backslashes, which no valid value has.
func literal(text string) string {
	return "'" + strings.NewReplacer("'", "''", `\`, "").Replace(text) + "'"
}

// RefuseDuplicates sets Err on each trigger and event that the target server also
// has in its own catalog, because both copies would run.
func RefuseDuplicates(programs, onTarget []*Program) {
	for _, p := range programs {
		duplicate := slices.ContainsFunc(onTarget, func(n *Program) bool { return n.Kind == p.Kind && n.Name == p.Name })
		if duplicate && (p.Kind == syntax.Trigger || p.Kind == syntax.Event) {
			p.Err = errors.New("the target server has its own of this name, and both would run")
		}
	}
}

// CopyTo creates or replaces p in a database. A trigger fires after those that
// the table already has.
func (p *Program) CopyTo(ctx context.Context, db Database) error {
	if p.Err != nil {
		return p.Err
	}
	// An event whose time is past is dropped as soon as it is created. The SHOW
	// CREATE turns that into an error.
	for _, text := range []string{p.settings(literal(p.zone)), "CREATE OR REPLACE " + p.definition, p.showCreate()} {
		if _, err := Query(ctx, db, text); err != nil {
			return err
		}
	}
	return nil
}

const (
	prologue = "SET NAMES utf8mb4;\nSET @sproc_sql_mode = @@sql_mode, @sproc_time_zone = @@time_zone;\n"
	epilogue = "\nSET sql_mode = @sproc_sql_mode, time_zone = @sproc_time_zone;\nSET NAMES utf8mb4;\n"
)

// Dump writes a script that replaces the programs, through sproc or the mysql client.
func Dump(w io.Writer, programs []*Program) error {
	var b strings.Builder
	b.WriteString(prologue)
	for _, p := range programs {
		if p.Err != nil {
			return fmt.Errorf("%v: %w", p, p.Err)
		}
		delimiter := "//"
		for strings.Contains(p.definition, delimiter) {
			delimiter += "/"
		}
		fmt.Fprintf(&b, "\n%s;\nDROP %s IF EXISTS %s;\n", p.settings(p.readableZone()), p.Kind, quote(p.Name))
		fmt.Fprintf(&b, "DELIMITER %s\nCREATE %s %s\n%[1]s\nDELIMITER ;\n", delimiter, syntax.CompatMark(p.compat), p.definition)
	}
	_, err := io.WriteString(w, b.String()+epilogue)
	return err
}
