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

// settings returns the statement after which p is read as it was written.
func (p *Program) settings() string {
	// MySQL 8 refuses this mode, which bears on GRANT alone.
	modes := slices.DeleteFunc(strings.Split(p.mode, ","), func(mode string) bool { return mode == "NO_AUTO_CREATE_USER" })
	text := "SET sql_mode = " + literal(strings.Join(modes, ","))
	if p.zone != "" {
		text += ", time_zone = " + literal(p.zone)
	}
	return text
}

// literal quotes a setting alike in every sql_mode. No valid one has a backslash.
func literal(text string) string {
	return "'" + strings.NewReplacer("'", "''", `\`, "").Replace(text) + "'"
}

// RefuseTwins gives an error to each trigger and event that the target server
// runs by itself as well.
func RefuseTwins(programs, native []*Program) {
	for _, p := range programs {
		twin := slices.ContainsFunc(native, func(n *Program) bool { return n.Kind == p.Kind && n.Name == p.Name })
		if twin && (p.Kind == syntax.Trigger || p.Kind == syntax.Event) {
			p.Err = errors.New("the target server has its own of this name, and both would run")
		}
	}
}

// CopyTo creates or replaces p in a database. A trigger comes after those that
// are there.
func (p *Program) CopyTo(ctx context.Context, db Database) error {
	if p.Err != nil {
		return p.Err
	}
	// SHOW notices an event that was dropped at once, because its time is past.
	for _, text := range []string{p.settings(), "CREATE OR REPLACE " + p.definition, p.show()} {
		if _, err := query(ctx, db, text); err != nil {
			return err
		}
	}
	return nil
}

const (
	prologue = "SET NAMES utf8mb4;\nSET @sproc_sql_mode = @@sql_mode, @sproc_time_zone = @@time_zone;\n"
	epilogue = "\nSET sql_mode = @sproc_sql_mode, time_zone = @sproc_time_zone;\n"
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
		fmt.Fprintf(&b, "\n%s;\nDROP %s IF EXISTS %s;\n", p.settings(), p.Kind, quote(p.Name))
		fmt.Fprintf(&b, "DELIMITER %s\nCREATE %s\n%[1]s\nDELIMITER ;\n", delimiter, p.definition)
	}
	_, err := io.WriteString(w, b.String()+epilogue)
	return err
}
