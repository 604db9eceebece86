package sqlite

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"modernc.org/sqlite"
	lib "modernc.org/sqlite/lib"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
)

func (c *conn) ConvertError(err error) *sqlerr.Error {
	mapped := c.mapError(context.Background(), err, &dialect.Request{})
	return cmp.Or(sqlerr.As(mapped), sqlerr.As(wire.Unknown(mapped)))
}

// mapError returns MySQL's error for the failure of a request.
func (c *conn) mapError(ctx context.Context, err error, r *dialect.Request) error {
	if raised := c.failure; raised != nil {
		c.failure = nil
		return raised
	}
	if common := wire.CommonError(ctx, err); common != nil {
		return common
	}
	e, ok := errors.AsType[*sqlite.Error](err)
	if !ok {
		return wire.Unknown(err)
	}
	return sqlerr.Caused(classify(e.Code(), message(e), r), e)
}

// message returns SQLite's message without the text that the driver adds around
// it.
func message(e *sqlite.Error) string {
	text := strings.TrimSuffix(e.Error(), " (SQLITE_BUSY)")
	if i := strings.LastIndex(text, " ("); i >= 0 {
		text = text[:i]
	}
	_, words, _ := strings.Cut(text, ": ")
	return cmp.Or(words, text)
}

func classify(code int, text string, r *dialect.Request) *sqlerr.Error {
	const primary = 0xff
	switch code & primary {
	case lib.SQLITE_CONSTRAINT:
		return constraint(code, text, r)
	case lib.SQLITE_BUSY, lib.SQLITE_LOCKED:
		if strings.Contains(text, "in progress") || code == lib.SQLITE_LOCKED {
			return sqlerr.NotSupported.New("this on SQLite while another statement is running: " + text)
		}
		return sqlerr.LockTimeout.New()
	case lib.SQLITE_READONLY:
		return sqlerr.ReadOnly.New()
	case lib.SQLITE_AUTH, lib.SQLITE_PERM:
		return sqlerr.AccessDenied.Saying(text)
	case lib.SQLITE_MISMATCH:
		return sqlerr.IncorrectValue.Saying(text)
	case lib.SQLITE_TOOBIG:
		return sqlerr.DataTooLong.Saying(text)
	case lib.SQLITE_FULL:
		return sqlerr.TableFull.New(text)
	default:
		return byWords(text)
	}
}

// phrases tell apart the failures that share SQLite's general code. A
// pattern's groups fill MySQL's message.
var phrases = []struct {
	pattern *regexp.Regexp
	code    sqlerr.Code
	format  string
}{
	{regexp.MustCompile(`^no such table: (.*)`), sqlerr.NoSuchTable, "Table '$1' doesn't exist"},
	{regexp.MustCompile(`^(?:no such column:|table .* has no column named) "?([^"]*)`), sqlerr.UnknownColumn, "Unknown column '$1' in 'field list'"},
	{regexp.MustCompile(`^ambiguous column name: (.*)`), sqlerr.AmbiguousColumn, "Column '$1' in field list is ambiguous"},
	{regexp.MustCompile(`^no such function: (.*)`), sqlerr.DoesNotExist, "FUNCTION $1 does not exist"},
	{regexp.MustCompile(`^no such savepoint: (.*)`), sqlerr.DoesNotExist, "SAVEPOINT $1 does not exist"},
	{regexp.MustCompile(`^(?:table|view) "?(.*?)"? already exists`), sqlerr.TableExists, "Table '$1' already exists"},
	{regexp.MustCompile(`^duplicate column name: (.*)`), sqlerr.DuplicateColumn, "Duplicate column name '$1'"},
	{regexp.MustCompile(`^unknown database "?([^"]*)`), sqlerr.UnknownDatabase, "Unknown database '$1'"},
	{regexp.MustCompile(`^view (.*) is circularly defined`), sqlerr.ViewRecursion, "`$1` contains view recursion"},
	{regexp.MustCompile(`^near "(.*)": syntax error`), sqlerr.Syntax, "You have an error in your SQL syntax near '$1'"},
	{regexp.MustCompile(`^(incomplete input|unrecognized token|trigger cannot use variables).*`), sqlerr.Syntax, "You have an error in your SQL syntax: $0"},
	{regexp.MustCompile(`^\d+ values for \d+ columns|values were supplied`), sqlerr.ValueCount, "Column count doesn't match value count at row 1"},
	{regexp.MustCompile(`^SELECTs to the left and right`), sqlerr.SelectColumnCount, "The used SELECT statements have a different number of columns"},
	{regexp.MustCompile(`^sub-select returns \d+ columns - expected (\d+)`), sqlerr.OperandColumns, "Operand should contain $1 column(s)"},
	{regexp.MustCompile(`^integer overflow`), sqlerr.NumericOverflow, "BIGINT value is out of range in 'expression'"},
	{regexp.MustCompile(`^Expression tree is too large \(maximum depth (\d+)`), sqlerr.TooDeep, "An expression is nested more than $1 levels deep, which is SQLite's limit"},
	{regexp.MustCompile(`^(?i:parser stack overflow|recursion limit|too many levels of trigger recursion|triggers nested too deep|FROM clause nested too deep|VIEWs and/or subqueries nested too deep).*`), sqlerr.TooDeep, "The statement is nested too deeply for SQLite: $0"},
	{regexp.MustCompile(`^(at most \d+ tables in a join|too many FROM clause terms|too many references to).*`), sqlerr.TooManyJoined, "Too many tables for SQLite: $0"},
	{regexp.MustCompile(`^too many (columns|terms in (ORDER|GROUP) BY).*`), sqlerr.TooManyColumns, "Too many columns for SQLite: $0"},
	{regexp.MustCompile(`^(too many terms in compound SELECT|too many arguments on function|LIKE or GLOB pattern too complex).*`), sqlerr.NotSupported, "sproc does not support this on SQLite: $0"},
	{regexp.MustCompile(`^foreign key mismatch.*`), sqlerr.NoReferencedRow, "$0"},
	{
		regexp.MustCompile(`^(too many attached|cannot modify|unsafe use|non-deterministic|subqueries prohibited|view .* cannot reference).*`),
		sqlerr.NotSupported, "sproc does not support this on SQLite: $0",
	},
}

func byWords(text string) *sqlerr.Error {
	if raised := wire.DecodeError(text); raised != nil {
		return raised
	}
	for _, p := range phrases {
		if match := p.pattern.FindStringSubmatchIndex(text); match != nil {
			return p.code.Saying(string(p.pattern.ExpandString(nil, p.format, text, match)))
		}
	}
	return sqlerr.Unknown.New(text)
}

func constraint(code int, text string, r *dialect.Request) *sqlerr.Error {
	_, subject, _ := strings.Cut(text, "failed: ")
	switch {
	case code == lib.SQLITE_CONSTRAINT_PRIMARYKEY, code == lib.SQLITE_CONSTRAINT_ROWID:
		return sqlerr.DuplicateKey.New(entry(subject, r), ddl.Primary).With(sqlerr.DetailTable, target(r).Name.Name)
	case code == lib.SQLITE_CONSTRAINT_UNIQUE:
		return sqlerr.DuplicateKey.New(entry(subject, r), keyName(subject, r.Tables)).With(sqlerr.DetailTable, target(r).Name.Name)
	case code == lib.SQLITE_CONSTRAINT_NOTNULL:
		return wire.NullError(r.SQL, scan.SQLite, subject[strings.LastIndex(subject, ".")+1:])
	case code == lib.SQLITE_CONSTRAINT_CHECK:
		return ddl.CheckError(subject, target(r).Name.Name)
	case strings.HasPrefix(text, "FOREIGN KEY"):
		return foreignKey(code, r)
	case code == lib.SQLITE_CONSTRAINT_TRIGGER:
		return byWords(text)
	default:
		return sqlerr.IncorrectValue.Saying(text) // a STRICT table's type
	}
}

// entry returns the values of a duplicate key's columns, given as "t.a, t.b".
// SQLite does not report them, so they are "?" unless the statement inserts one
// row and has them as constants or arguments.
func entry(subject string, r *dialect.Request) string {
	const unknown = "?"
	insert := clause(r.SQL)
	at := insert.After("VALUES")
	if at < 0 || insert.Token(at+1).Is(",") || insert.Has("DO", "UPDATE") {
		return unknown
	}
	names, row := insert.Names(at-2), insert.Items(at)
	return strings.Join(ddl.Map(strings.Split(subject, ", "), func(column string) string {
		i := slices.IndexFunc(names, func(name string) bool { return strings.HasSuffix(column, "."+name) })
		if i < 0 || i >= len(row) || len(row[i].Tokens) != 1 {
			return unknown
		}
		kind, text := row[i].Token(0).Kind, row[i].Name(0)
		if n, _ := strconv.Atoi(text); kind == scan.Placeholder && 0 < n && n <= len(r.Args) {
			return r.Args[n-1].Text()
		}
		if kind != scan.Number && kind != scan.String {
			return unknown
		}
		return text
	}), "-")
}

var unknownTable dialect.Table

// target returns the table that a write names first, which is empty if unknown.
func target(r *dialect.Request) *dialect.Table {
	first, at := &unknownTable, len(r.SQL)
	for _, t := range r.Tables {
		if i := strings.Index(r.SQL, t.SQL); 0 <= i && i < at {
			first, at = t, i
		}
	}
	return first
}

// keyName names the key that SQLite gives as "t.a, t.b" or "index 'name'".
func keyName(subject string, tables []*dialect.Table) string {
	if strings.HasPrefix(subject, "index '") {
		return ddl.TwinOf(ddl.KeyName(wire.Between(subject, "'", "'")))
	}
	columns := strings.Split(subject, ", ")
	for _, t := range tables {
		for _, key := range t.Keys {
			same := func(i int, name string) bool { return name == t.Name.Name+"."+t.Columns[i].Name }
			if key.Unique && slices.EqualFunc(key.Columns, columns, same) {
				return key.Name
			}
		}
	}
	return columns[0][strings.LastIndex(columns[0], ".")+1:]
}

// foreignKey works out whether the parent's or the child's side of a foreign
// key failed, which SQLite does not say. The keys that we create are RESTRICT,
// whose failure on the parent's side has the code of a trigger's.
func foreignKey(code int, r *dialect.Request) *sqlerr.Error {
	t, verb := target(r), wire.Summarize(r.SQL, scan.SQLite).Verb
	detail := "`" + t.Name.Schema + "`.`" + t.Name.Name + "`"
	if code == lib.SQLITE_CONSTRAINT_TRIGGER || verb == wire.Delete || verb == wire.Update && t.SQL != "" && t.ForeignKeys == nil {
		return sqlerr.RowIsReferenced.New(detail)
	}
	return sqlerr.NoReferencedRow.New(detail)
}
