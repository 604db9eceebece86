package mysql

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// omissions returns what to say of DDL that the server has taken as the text sent, but
// will not honour as MySQL 8 would.
func omissions(stmt tree.DDL, server dialect.Server, sent string) (list []dialect.Warning) {
	say := func(level, message string) {
		list = append(list, dialect.Warning{Level: level, Number: sqlerr.NotSupported.Number, Message: message})
	}
	keys := addedKeys(stmt)
	if !server.Has(dialect.Checks) && slices.ContainsFunc(keys, func(k tree.Key) bool { return k.Check != nil }) {
		say("Warning", "CHECK has no effect on "+server.String())
	}
	for _, key := range keys {
		if omission := ddl.Omission(key); omission != nil && !server.Has(dialect.FunctionalIndexes) {
			say("Warning", omission.Message)
		}
	}
	const standIn = "_uca1400_"
	if strings.Contains(sent, standIn) && !strings.Contains(stmt.Written(), standIn) && collatesStoredText(stmt) {
		say("Note", "MariaDB has uca1400 in place of a 0900 collation, which differs for Hangul and for characters that Unicode added after 2016")
	}
	return list
}

func addedKeys(stmt tree.DDL) []tree.Key {
	switch n := stmt.(type) {
	case *tree.CreateTable:
		return n.Keys
	case *tree.AlterTable:
		return ddl.Map(n.Changes, func(c tree.Change) tree.Key { return c.Key })
	}
	return nil
}

// collatesStoredText reports whether a collation in stmt can be that of text which outlasts the session.
func collatesStoredText(stmt tree.DDL) bool {
	switch n := stmt.(type) {
	case *tree.CreateTable:
		isText := func(c tree.ColumnDef) bool { return c.Type.Kind() == value.KindString && c.Type.Base != value.TypeJSON }
		return !n.Temporary && (n.Query != nil || slices.ContainsFunc(n.Columns, isText))
	case *tree.AlterTable, *tree.CreateSchema, *tree.AlterSchema:
		return true
	}
	return false
}
