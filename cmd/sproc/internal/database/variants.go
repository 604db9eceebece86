package database

import (
	"strings"

	gomysql "github.com/go-sql-driver/mysql"
)

// Unconverted returns the address without those options of MySQL's driver that change
// how values and names arrive, and without the one that allows several statements in a text.
func (a Address) Unconverted() (Address, error) {
	if a.Backend != "mysql" {
		return a, nil
	}
	config, err := gomysql.ParseDSN(a.dsn)
	if err != nil {
		return a, errOptions
	}
	config.ParseTime, config.ColumnsWithAlias, config.MultiStatements = false, false, false
	if err := config.Apply(gomysql.TinyInt1IsBool(false)); err != nil {
		return a, errOptions
	}
	return a.at(config.FormatDSN())
}

// QueryOnly returns an address at which SQLite itself refuses to write. A server needs
// none, because it has read-only transactions.
func (a Address) QueryOnly() (Address, error) {
	switch {
	case a.Backend != "sqlite":
		return a, nil
	case strings.Contains(a.dsn, "?"):
		return a.at(a.dsn + "&_pragma=query_only(1)")
	default:
		return a.at(a.dsn + "?_pragma=query_only(1)")
	}
}

// at returns a with another DSN.
func (a Address) at(dsn string) (_ Address, err error) {
	if a.connector, err = backends[a.Backend].connector(dsn); err != nil {
		return Address{}, errOptions
	}
	a.dsn = dsn
	return a, nil
}
