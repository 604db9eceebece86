package postgres

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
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

// mapError returns MySQL's error for the failure of a request.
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
		return duplicate(e)
	case "23502":
		return wire.NullError(r.SQL, scan.Postgres, spelled(r, e.ColumnName))
	case "23503", "23001":
		return foreignKey(e, r)
	case "23514":
		return ddl.CheckError(e.ConstraintName, e.TableName)
	case "22001":
		return sqlerr.DataTooLong.New(columnOfType(r, "character varying("+wire.Between(e.Message, "(", ")")+")"), 1)
	case "22003":
		return outOfRange(e, r)
	case "22P02":
		return badText(e)
	case "42703":
		return sqlerr.UnknownColumn.New(subject(e), "field list")
	case "42702":
		return sqlerr.AmbiguousColumn.New(subject(e), "field list")
	case undefinedRoutine:
		return undefinedFunction(e)
	case "0A000", "42P21", "42P22", "42804", "42846", "42P17", "2BP01":
		return sqlerr.NotSupported.New("this on PostgreSQL: " + e.Message)
	default:
		return sqlerr.Unknown.New(e.Message)
	}
}

var (
	quotedName    = regexp.MustCompile(`"([^"]*)"`)
	defaultPKey   = regexp.MustCompile(`^[^.]*_pkey\d*$`)
	routineName   = regexp.MustCompile(`^(?:could not find a )?(function|procedure) (?:named )?([^(]+)(?:\(|$)`)
	numericDetail = regexp.MustCompile(`precision (\d+), scale (\d+)`)
)

// subject returns the first name in a message.
func subject(e *pgconn.PgError) string {
	if match := quotedName.FindStringSubmatch(e.Message); match != nil {
		return match[1]
	}
	return e.Message
}

// duplicate maps a unique violation. One in the system catalogs means that
// another client created the same table or schema at the same moment.
func duplicate(e *pgconn.PgError) *sqlerr.Error {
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
	if columns, _, _ := strings.Cut(e.Detail, ")=("); strings.Contains(columns, ", ") {
		values = strings.ReplaceAll(values, ", ", "-")
	}
	return sqlerr.DuplicateKey.New(values, key)
}

// foreignKey tells the two sides of a constraint apart by the server's words or,
// if they are not English, by the statement.
func foreignKey(e *pgconn.PgError, r *dialect.Request) *sqlerr.Error {
	detail := "`" + e.SchemaName + "`.`" + e.TableName + "`, CONSTRAINT `" + e.ConstraintName + "`"
	if strings.HasPrefix(e.Message, "update or delete") || wire.Summarize(r.SQL, scan.Postgres).Verb == wire.Delete {
		return sqlerr.RowIsReferenced.New(detail)
	}
	return sqlerr.NoReferencedRow.New(detail)
}

// outOfRange tells arithmetic that overflows from a value too large to store.
func outOfRange(e *pgconn.PgError, r *dialect.Request) *sqlerr.Error {
	backendType, _, _ := strings.Cut(e.Message, " ")
	if size := numericDetail.FindStringSubmatch(e.Detail); size != nil {
		backendType = "numeric(" + size[1] + "," + size[2] + ")"
	}
	switch {
	case backendType == "bigint":
		return sqlerr.NumericOverflow.New("BIGINT", "expression")
	case e.Routine == "float_overflow_error":
		return sqlerr.NumericOverflow.New("DOUBLE", "expression")
	default:
		return sqlerr.OutOfRange.New(columnOfType(r, backendType), 1)
	}
}

func badText(e *pgconn.PgError) *sqlerr.Error {
	if raised := wire.DecodeError(wire.Between(e.Message, `"`, `"`)); raised != nil {
		return raised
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

func undefinedFunction(e *pgconn.PgError) *sqlerr.Error {
	if match := routineName.FindStringSubmatch(e.Message); match != nil {
		name, err := strconv.Unquote(match[2])
		if err != nil {
			name = match[2]
		}
		return sqlerr.DoesNotExist.New(strings.ToUpper(match[1]), name)
	}
	return sqlerr.NotSupported.New("this on PostgreSQL: " + e.Message)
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
// its type, so the name is "?" unless one column of the request has it.
func columnOfType(r *dialect.Request, backendType string) string {
	name := ""
	for _, t := range r.Tables {
		for _, c := range t.Columns {
			if c.BackendType != backendType || c.Name == name {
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
