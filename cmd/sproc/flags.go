package main

import (
	"cmp"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/sproc/sproc/cmd/sproc/internal/database"
)

// A dbFlag is the value of --db.
type dbFlag struct {
	text     string
	required bool // set if the default, a database in memory, would be of no use
}

func addDB(cmd *cobra.Command, required bool) *dbFlag {
	f := &dbFlag{required: required}
	usage := "`URL` of the database: postgres://…, mysql://… or a SQLite file (default $SPROC_DB"
	if !required {
		usage += ", or SQLite in memory"
	}
	cmd.Flags().StringVar(&f.text, "db", "", usage+")")
	return f
}

func (f *dbFlag) address() (database.Address, error) {
	text := cmp.Or(f.text, os.Getenv("SPROC_DB"))
	if text == "" && f.required {
		return database.Address{}, badFlag("db", errors.New("a database is required"))
	}
	address, err := database.Parse(text)
	if err != nil {
		err = badFlag("db", err)
	}
	return address, err
}

// existingAddress is like address, but fails if a SQLite file does not exist, so
// that the command does not create it.
func (f *dbFlag) existingAddress() (database.Address, error) {
	address, err := f.address()
	if err == nil && address.File != "" {
		_, err = os.Stat(address.File)
	}
	return address, err
}

// sessionFlags are the flags of the commands that run statements.
type sessionFlags struct {
	db     *dbFlag
	compat *compatFlag
	format string
	trace  bool
}

func addSessionFlags(cmd *cobra.Command) *sessionFlags {
	f := &sessionFlags{db: addDB(cmd, false), compat: addCompat(cmd, "that of a dump's header, of a MySQL server, or mariadb")}
	cmd.Flags().StringVar(&f.format, "format", "table", "`FORMAT` of results: table, csv or json")
	cmd.Flags().BoolVar(&f.trace, "trace", false, "write each step of a routine to standard error")
	return f
}
