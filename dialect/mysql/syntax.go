package mysql

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
)

var syntax = &dialect.Syntax{
	Name:          "mysql",
	Flavour:       scan.MySQL,
	Printer:       dialect.PrintVerbatim,
	Calls:         calls{},
	Quote:         quote,
	Placeholder:   func(int) string { return "?" },
	MaxParameters: 65535,
	Features: dialect.Features{
		DDLCommits:                 true,
		SetsNextTransaction:        true,
		InformationSchema:          true,
		JSONTable:                  true,
		ServerWarnings:             true,
		SetGlobal:                  true,
		DescribesTables:            true,
		ForeignStatements:          true,
		DefineFillsTable:           true,
		InsertIDMayBeExplicit:      true,
		GroupsParametersByPosition: true,
		CountsChangedRows:          true,
		MergesWrites:               true,
		MaxAllowedPacket:           true,
		KnownColumnNames:           true,
		MySQLFunctions:             true,
		WritesLockReads:            true,
		WritableViews:              dialect.UpdatableViews,
		QualifiesViewTables:        true,
	},
}

func quote(name string) string { return scan.QuoteName(name) }
