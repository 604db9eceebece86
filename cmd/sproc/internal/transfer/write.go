package transfer

import (
	"context"
	"fmt"
	"io"
	"strings"
)

// settings returns the statement after which p is read as it was written.
func (p *Program) settings() string {
	text := "SET sql_mode = " + literal(p.mode)
	if p.zone != "" {
		text += ", time_zone = " + literal(p.zone)
	}
	return text
}

// literal quotes a setting alike in every sql_mode. No valid one has a backslash.
func literal(text string) string {
	return "'" + strings.NewReplacer("'", "''", `\`, "").Replace(text) + "'"
}

// CopyTo creates or replaces p in a database. A trigger comes after those that
// are there.
func (p *Program) CopyTo(ctx context.Context, db Database) error {
	if p.Err != nil {
		return p.Err
	}
	// SHOW notices an event that was dropped at once, because its time is past.
	for _, text := range []string{p.settings(), "CREATE OR REPLACE " + p.definition, p.show()} {
		if _, err := db.Query(ctx, text); err != nil {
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
