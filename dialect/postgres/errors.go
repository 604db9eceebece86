package postgres

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
)

// The SQLSTATEs that are also tested outside the mapping of errors.
const (
	undefinedTable   = "42P01"
	undefinedSchema  = "3F000"
	undefinedRoutine = "42883"
)

// withServerMessage holds the errors that take MySQL's number and keep the server's words.
var withServerMessage = map[string]sqlerr.Code{
	"42601": sqlerr.Syntax,
	"42501": sqlerr.AccessDenied,
	"42803": sqlerr.NotGrouped,
	"42809": sqlerr.WrongObject,
	"42830": sqlerr.CannotCreateTable,
	"22007": sqlerr.TruncatedValue,
	"22008": sqlerr.TruncatedValue,
	"22015": sqlerr.TruncatedValue,
	"22021": sqlerr.IncorrectValue,
	"22P05": sqlerr.IncorrectValue,
	"2201B": sqlerr.BadRegexp,
	"23P01": sqlerr.DuplicateKey,
	"25P01": sqlerr.DoesNotExist,
	"3B001": sqlerr.DoesNotExist,
	"44000": sqlerr.ViewCheckFailed,
	"53100": sqlerr.TableFull,
	"54001": sqlerr.TooDeep,
}

// withoutDetails holds the errors whose message has no details.
var withoutDetails = map[string]sqlerr.Code{
	"21000": sqlerr.SubqueryRows,
	"22012": sqlerr.DivisionByZero,
	"25006": sqlerr.ReadOnly,
	"40001": sqlerr.Deadlock,
	"40P01": sqlerr.Deadlock,
	"55P03": sqlerr.LockTimeout,
	"57014": sqlerr.StatementTimeout,
}

// withName holds the errors whose message is about one named thing.
var withName = map[string]sqlerr.Code{
	undefinedTable:  sqlerr.NoSuchTable,
	undefinedSchema: sqlerr.UnknownDatabase,
	"42P06":         sqlerr.DatabaseExists,
	"42P07":         sqlerr.TableExists,
	"42710":         sqlerr.TableExists,
	"42701":         sqlerr.DuplicateColumn,
}

func (c *conn) ConvertError(err error) *sqlerr.Error {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return sqlerr.Caused(mapError(e, &dialect.Request{}), e)
	}
	return sqlerr.As(c.connectionError(context.Background(), err))
}

// mapError returns MySQL's error for the failure of a request. The server may speak
// any language, so its words decide nothing: only the fields of the error do, and
// the names and numbers that stand in its message.
func mapError(e *pgconn.PgError, r *dialect.Request) *sqlerr.Error {
	if code, ok := withServerMessage[e.Code]; ok {
		return code.Saying(e.Message)
	}
	if code, ok := withoutDetails[e.Code]; ok {
		return code.New()
	}
	if code, ok := withName[e.Code]; ok {
		return code.New(subject(e))
	}
	switch e.Code {
	case "23505":
		return duplicate(e, r)
	case "23502":
		return nullError(e, r)
	case "23503", "23001":
		return foreignKey(e, r)
	case "23514":
		return ddl.CheckError(e.ConstraintName, e.TableName)
	case "22001":
		return sqlerr.DataTooLong.New(columnOfType(r, "character varying("+digits.FindString(e.Message)+")"), 1)
	case "22003":
		return outOfRange(e, r)
	case "22000":
		return cmp.Or(wire.DecodeError(e.Message), sqlerr.Unknown.New(e.Message)) // a helper's
	case "22026": // bit strings of different sizes
		return sqlerr.BitOperandSizes.New()
	case "22P02":
		return badText(e)
	case "42703":
		return sqlerr.UnknownColumn.New(subject(e), "field list")
	case "42702":
		return sqlerr.AmbiguousColumn.New(subject(e), "field list")
	case undefinedRoutine:
		return undefinedFunction(e, r)
	case "0A000", "42P21", "42P22", "42804", "42846", "42P17", "2BP01":
		return sqlerr.NotSupported.New("this on PostgreSQL: " + e.Message)
	default:
		return sqlerr.Unknown.New(e.Message)
	}
}

var (
	// quotedName matches a name in the quotation marks of any of the server's languages.
	quotedName  = regexp.MustCompile(`"([^"]*)"|»([^«]*)«|«[ \x{a0}]?([^»]*?)[ \x{a0}]?»|[„“”]([^“”]*)[“”]`)
	defaultPKey = regexp.MustCompile(`^[^.]*_pkey\d*$`)
	// calledName matches a routine's name before the types of its arguments. Some
	// languages put no space before it.
	calledName = regexp.MustCompile(`([^\s(\p{Han}\p{Katakana}ー]+)\(`)
	// columnName matches an unquoted table.column.
	columnName = regexp.MustCompile(`[\w$]+\.[\w$]+`)
	digits     = regexp.MustCompile(`\d+`)
	// raisedText matches the text of [wire.EncodeError], up to the last quotation mark.
	raisedText = regexp.MustCompile(`(?s)(sproc:\d+:.*?)[ \x{a0}]?["«»“”][^"«»“”]*$`)
)

// subject returns the first name in a message.
func subject(e *pgconn.PgError) string {
	if match := quotedName.FindStringSubmatch(e.Message); match != nil {
		return cmp.Or(match[1:]...)
	}
	return cmp.Or(columnName.FindString(e.Message), e.Message)
}

// duplicate maps a unique violation. One in the system catalogs means that
// another client created the same table or schema at the same moment.
func duplicate(e *pgconn.PgError, r *dialect.Request) *sqlerr.Error {
	values := wire.Between(e.Detail, ")=(", ")")
	name, _, _ := strings.Cut(values, ", ")
	key := ddl.KeyName(e.ConstraintName)
	switch {
	case e.SchemaName == "pg_catalog" && e.TableName == "pg_namespace":
		return sqlerr.DatabaseExists.New(name)
	case e.SchemaName == "pg_catalog":
		return sqlerr.TableExists.New(name)
	case defaultPKey.MatchString(e.ConstraintName):
		key = ddl.Primary
	}
	parts := []string{values}
	if columns, _, _ := strings.Cut(e.Detail, ")=("); strings.Contains(withoutCalls.ReplaceAllString(columns, ""), ", ") {
		parts = strings.Split(values, ", ")
	}
	if ddl.IsTwin(key) || strings.Contains(e.Detail, "sproc_") { // a functional index has sort keys too
		key = ddl.TwinOf(key)
		for i, collation := range keyCollations(e.Detail, len(parts)) {
			parts[i] = textOfKey(parts[i], collation, r)
		}
	}
	return sqlerr.DuplicateKey.New(strings.Join(parts, "-"), spelledKey(r, key)).With(sqlerr.DetailTable, e.TableName)
}

// spelledKey returns the whole name of a request's unique key, given a shortened one.
func spelledKey(r *dialect.Request, key string) string {
	start, _, _ := strings.Cut(key, "~")
	for _, t := range r.Tables {
		if slices.ContainsFunc(t.Keys, func(k dialect.Key) bool { return k.Name == key }) {
			break
		}
		if i := slices.IndexFunc(t.Keys, func(k dialect.Key) bool { return k.Unique && strings.HasPrefix(k.Name, start) }); i >= 0 {
			return t.Keys[i].Name
		}
	}
	return key
}

// withoutCalls matches the arguments of a function, in the columns of an index.
var withoutCalls = regexp.MustCompile(`\w\([^()]*\)`)

// foreignKey tells the two sides of a constraint apart. The message for a parent
// row names both tables and the constraint, and that for a child row only one table.
func foreignKey(e *pgconn.PgError, r *dialect.Request) *sqlerr.Error {
	detail := "`" + e.SchemaName + "`.`" + e.TableName + "`, CONSTRAINT `" + e.ConstraintName + "`"
	if len(quotedName.FindAllString(e.Message, -1)) > 2 || wire.Summarize(r.SQL, scan.Postgres).Verb == wire.Delete {
		return sqlerr.RowIsReferenced.New(detail)
	}
	return sqlerr.NoReferencedRow.New(detail)
}

// resultTypes gives the type that a value did not fit, by the name of the
// server's function that found so. The first match counts.
var resultTypes = []struct {
	routine     *regexp.Regexp
	backendType string
}{
	{regexp.MustCompile(`^int84$|toi4$|^numeric_int4|^int(4|24|42)[a-z]`), "integer"},
	{regexp.MustCompile(`^int82$|toi2$|^numeric_int2|^int2[a-z]`), "smallint"},
	{regexp.MustCompile(`toi8$|^numeric_int8|^int(8|84|82|48|28)[a-z]`), "bigint"},
}

// outOfRange tells arithmetic that overflows from a value too large to store.
func outOfRange(e *pgconn.PgError, r *dialect.Request) *sqlerr.Error {
	var backendType string
	for _, t := range resultTypes {
		if backendType == "" && t.routine.MatchString(e.Routine) {
			backendType = t.backendType
		}
	}
	if size := digits.FindAllString(e.Detail, 2); len(size) == 2 {
		backendType = "numeric(" + size[0] + "," + size[1] + ")"
	}
	switch {
	case backendType == "bigint" && e.Routine != "dtoi8": // a double becomes one only to be stored
		return sqlerr.NumericOverflow.New("BIGINT", "expression")
	case e.Routine == "float_overflow_error":
		return sqlerr.NumericOverflow.New("DOUBLE", "expression")
	default:
		return sqlerr.OutOfRange.New(columnOfType(r, backendType), 1)
	}
}

func badText(e *pgconn.PgError) *sqlerr.Error {
	if match := raisedText.FindStringSubmatch(e.Message); match != nil {
		if raised := wire.DecodeError(match[1]); raised != nil {
			return raised
		}
	}
	switch {
	case e.Routine == "enum_in":
		return sqlerr.DataTruncated.Saying(e.Message)
	case strings.HasPrefix(e.Routine, "json_"): // MariaDB checks JSON with a constraint
		return sqlerr.CheckFailed.Saying(e.Message)
	default:
		return sqlerr.IncorrectValue.Saying(e.Message)
	}
}

// undefinedFunction maps a missing routine. The server has the same code for a
// missing operator, which is a limit of our translation.
func undefinedFunction(e *pgconn.PgError, r *dialect.Request) *sqlerr.Error {
	if e.Routine != "ParseFuncOrColumn" && !strings.HasPrefix(e.Routine, "LookupFunc") {
		return sqlerr.NotSupported.New("this on PostgreSQL: " + e.Message)
	}
	name := subject(e)
	if match := calledName.FindStringSubmatch(e.Message); match != nil {
		name = strings.Trim(match[1], `"`)
	}
	kind, statement := "FUNCTION", skim.NewCursor(r.SQL, scan.Postgres)
	statement.Next()
	if statement.Token.Is("PROCEDURE") || statement.Previous.Is("CALL") && strings.EqualFold(statement.Name().String(), name) {
		kind = "PROCEDURE"
	}
	return sqlerr.DoesNotExist.New(kind, name)
}

// nullError finds the column in the statement by its stored name, and reports MySQL's.
func nullError(e *pgconn.PgError, r *dialect.Request) *sqlerr.Error {
	if sqlerr.NoDefault.Is(wire.NullError(r.SQL, scan.Postgres, e.ColumnName)) {
		return sqlerr.NoDefault.New(spelled(r, e.ColumnName))
	}
	return sqlerr.BadNull.New(spelled(r, e.ColumnName))
}

// spelled returns MySQL's spelling of the name of a request's column.
func spelled(r *dialect.Request, column string) string {
	for _, t := range r.Tables {
		if i := t.Column(column); i >= 0 {
			return t.Columns[i].Name
		}
	}
	return column
}

// columnOfType names the column that a value did not fit. The server gives only
// its type, so the name is "?" unless one column of the request has it, or of those that it updates.
func columnOfType(r *dialect.Request, backendType string) string {
	name := ""
	_, set, updates := strings.Cut(r.SQL, " SET ")
	isAssigned := func(c dialect.Column) bool {
		return c.Generated || strings.HasPrefix(set, c.SQL+" = ") || strings.Contains(set, ", "+c.SQL+" = ")
	}
	for _, t := range r.Tables {
		for _, c := range t.Columns {
			if c.BackendType != backendType || c.Name == name || updates && !isAssigned(c) {
				continue
			}
			if name != "" {
				return "?"
			}
			name = c.Name
		}
	}
	return cmp.Or(name, "?")
}

// changesColumns reports whether a view could not be replaced because its
// columns would change.
func changesColumns(err error) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && e.Code == "42P16"
}
