// Package database opens the databases that the command line names.
package database

import (
	"cmp"
	"database/sql/driver"
	"errors"
	"fmt"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"

	gomysql "github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/mysql"
	"github.com/sproc/sproc/dialect/postgres"
	"github.com/sproc/sproc/dialect/sqlite"
	sproc "github.com/sproc/sproc/driver"
	sprocmysql "github.com/sproc/sproc/driver/mysql"
	sprocpostgres "github.com/sproc/sproc/driver/postgres"
	sprocsqlite "github.com/sproc/sproc/driver/sqlite"
	"github.com/sproc/sproc/internal/value"
)

// A backend is one kind of database.
type backend struct {
	dialect   dialect.Dialect
	public    sproc.Dialect
	connector func(dsn string) (driver.Connector, error)
}

var backends = map[string]backend{
	"mysql":    {mysql.Dialect, sprocmysql.Dialect(), mysql.Connector},
	"postgres": {postgres.Dialect, sprocpostgres.Dialect(), postgres.Connector},
	"sqlite":   {sqlite.Dialect, sprocsqlite.Dialect(), sqlite.Connector},
}

// SyntaxOf returns the syntax of the named backend, or nil if there is no such
// backend.
func SyntaxOf(name string) *dialect.Syntax {
	if b, ok := backends[name]; ok {
		return b.dialect.Syntax()
	}
	return nil
}

// An Address is a database that can be connected to.
type Address struct {
	// Backend is mysql, postgres or sqlite.
	Backend string
	// File is the path of a SQLite database that was named by its path.
	File string
	// Compat is the choice of sproc_compat, or nil if there is none.
	Compat    *value.Compat
	dsn       string
	connector driver.Connector
}

// None of these errors quotes the address, because any part of a malformed
// address may be a password.
var (
	errForm    = errors.New("want postgres://user:password@host/database, mysql://user:password@host/database or the path of a SQLite file")
	errURL     = errors.New("the URL is malformed: check its port, and percent-encode any of @ / ? # % and space in the password")
	errOptions = errors.New("the URL has an option that its driver does not accept")
)

// foreignDSN matches a server's address in a form that the command does not take,
// such as user@tcp(host)/db. It must not be mistaken for a SQLite path.
var foreignDSN = regexp.MustCompile(`(?i)://|:.*@|@(tcp|unix)\(|\b(host|password|dbname)\s*=`)

// Parse reads a postgres:// or mysql:// URL, a SQLite file: URI or a path. The
// empty text is a SQLite database in memory.
func Parse(text string) (a Address, err error) {
	var dsn string
	switch scheme, _, _ := strings.Cut(text, "://"); {
	case scheme != text && (scheme == "postgres" || scheme == "postgresql"):
		a.Backend = "postgres"
		dsn, err = serverDSN(text, func(u *url.URL) (string, error) { return u.String(), nil })
	case scheme != text && (scheme == "mysql" || scheme == "mariadb"):
		a.Backend = "mysql"
		dsn, err = serverDSN(text, mysqlDSN)
	case strings.HasPrefix(text, "file:"):
		a.Backend, dsn = "sqlite", text
	case foreignDSN.MatchString(text):
		err = errForm
	default:
		a.Backend, a.File = "sqlite", text
		dsn = "file:" + (&url.URL{Path: cmp.Or(text, ":memory:")}).EscapedPath() + "?_pragma=busy_timeout(10000)&_pragma=foreign_keys(1)"
	}
	if err != nil {
		return Address{}, err
	}
	if m := compatKey.FindStringSubmatch(text); m != nil && a.File == "" {
		if a.Compat = new(value.MariaDB); a.Compat.UnmarshalText([]byte(m[1])) != nil {
			return Address{}, errOptions
		}
	}
	return a.at(dsn)
}

var compatKey = regexp.MustCompile(`[?&]sproc_compat=([^&]*)`)

// serverDSN checks a URL and converts it with format. It drops any sproc_ keys,
// so that an application's DSN can be used as it is.
func serverDSN(text string, format func(*url.URL) (string, error)) (string, error) {
	u, err := url.Parse(text)
	if err != nil || strings.Contains(u.EscapedPath()+u.RawQuery, "@") || strings.Contains(text, "#") {
		return "", errURL
	}
	keys := slices.DeleteFunc(strings.Split(u.RawQuery, "&"), func(key string) bool { return strings.HasPrefix(key, "sproc_") })
	u.RawQuery = strings.Join(keys, "&")
	return format(u)
}

func mysqlDSN(u *url.URL) (string, error) {
	query := u.Query()
	socket := query.Get("socket")
	password, given := u.User.Password()
	if !given {
		password = cmp.Or(query.Get("password"), os.Getenv("MYSQL_PWD"))
	}
	query.Del("socket")
	query.Del("password")
	config, err := gomysql.ParseDSN("/?" + strings.ReplaceAll(query.Encode(), "%2C", ","))
	if err != nil {
		return "", errOptions
	}
	config.User, config.Passwd, config.DBName = cmp.Or(u.User.Username(), "root"), password, strings.TrimPrefix(u.Path, "/")
	if config.Addr = u.Host; socket != "" {
		config.Net, config.Addr = "unix", socket
	}
	return config.FormatDSN(), nil
}

var passwords = regexp.MustCompile(`(?i)(:/+[^:/@\s]*:).*(@)|(\bpassword\s*=)[^&\n]*|(:)\S.*(@(?:tcp|unix)\()`)

// Redact hides the passwords of the addresses in a message.
func Redact(message string) string {
	return passwords.ReplaceAllString(message, "${1}${3}${4}xxxxx${2}${5}")
}

// Bare returns the connector of the backend's driver, without sproc.
func (a Address) Bare() driver.Connector { return a.connector }

// Wrap returns a sproc connector for the database.
func (a Address) Wrap(options ...sproc.Option) *sproc.Connector {
	if a.Compat != nil {
		options = append(options, sproc.WithCompat(sproc.Compat(*a.Compat)))
	}
	return sproc.Wrap(a.connector, backends[a.Backend].public, options...)
}

// ConnectError wraps the error of a failed attempt to connect, and names the
// database.
func (a Address) ConnectError(err error) error {
	return fmt.Errorf("cannot open %s: %w", cmp.Or(a.File, "the "+a.Backend+" database"), err)
}
