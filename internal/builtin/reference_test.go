package builtin

import (
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/value"
)

var record = flag.Bool("record", false, "rewrite the answers in testdata from MariaDB")

// TestReference checks that the data files have MariaDB's own answers or, with
// -record, writes them there. A new call needs no answer before it is recorded.
//
//	go test ./internal/builtin -run Reference -record
func TestReference(t *testing.T) {
	_, conn := testdb.MariaDB(t)
	testdb.SetClock(t, conn)
	testdb.Exec(t, conn, "SET NAMES utf8mb4 COLLATE utf8mb4_general_ci", "SET lc_time_names = 'en_US'", "ALTER DATABASE COLLATE utf8mb4_general_ci")
	for _, file := range readDataFiles(t) {
		for _, c := range file.calls {
			if c.reference != mariaDB {
				continue
			}
			switch got := ask(t, conn, parseCall(c.source)); {
			case got == c.want:
			case *record:
				t.Logf("%s:%d: recorded %s", file.path, c.line, got)
				file.lines[c.line-1] = c.source + arrow + got
			default:
				t.Errorf("%s:%d: %s\nMariaDB gives %s\n the file has %s", file.path, c.line, c.source, got, c.want)
			}
		}
		if *record {
			testdb.Must(t, os.WriteFile(file.path, []byte(strings.Join(file.lines, "\n")), 0o600))
		}
	}
}

// ask returns the server's answer to a call, as the data files spell it.
func ask(t *testing.T, conn *sql.Conn, call term) string {
	t.Helper()
	q := query{mode: value.DefaultMode}
	expression := q.print(call)
	testdb.Exec(t, conn, fmt.Sprintf("SET sql_mode = '%s'", q.mode))

	// Only a statement that uses a table clears the warnings of those before it.
	testdb.Exec(t, conn, "DO (SELECT 1 FROM (SELECT 1) AS fresh)")
	kind, text, err := selectValue(t, conn, q.selecting(expression))
	if e, ok := errors.AsType[*mysql.MySQLError](err); ok {
		const syntaxError = 1064
		if e.Number == syntaxError {
			t.Fatalf("%s: %v", q.selecting(expression), e)
		}
		return fmt.Sprint("error ", e.Number)
	}
	testdb.Must(t, err)
	warnings := showWarnings(t, conn)
	if kind.IsInteger() || kind == value.KindDouble {
		// The driver parses these, which loses the digits that the server chose.
		_, text, err = selectValue(t, conn, q.selecting("CONCAT("+expression+")"))
		testdb.Must(t, err)
	}
	return spellAnswer(kind, text, warnings)
}

// selectValue runs a statement that gives one value.
func selectValue(t *testing.T, conn *sql.Conn, statement string) (kind value.Kind, text string, err error) {
	rows, err := conn.QueryContext(t.Context(), statement)
	if err != nil {
		return kind, "", err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	if !rows.Next() {
		return kind, "", rows.Err()
	}
	var cell sql.NullString
	if err := rows.Scan(&cell); err != nil || !cell.Valid {
		return value.KindNull, "", err
	}
	columns, err := rows.ColumnTypes()
	if err != nil {
		return kind, "", err
	}
	name, unsigned := strings.CutPrefix(strings.ToLower(columns[0].DatabaseTypeName()), "unsigned ")
	if unsigned {
		name += " unsigned"
	}
	if name == "enum" || name == "set" { // these cannot be parsed without their members
		return value.KindString, cell.String, nil
	}
	columnType, err := value.ParseType(name)
	return columnType.Kind(), cell.String, err
}

// showWarnings returns the numbers of the last statement's warnings, without its notes.
func showWarnings(t *testing.T, conn *sql.Conn) (numbers []uint16) {
	t.Helper()
	rows, err := conn.QueryContext(t.Context(), "SHOW WARNINGS")
	testdb.Must(t, err)
	for rows.Next() {
		var level, message string
		var number uint16
		if testdb.Must(t, rows.Scan(&level, &number, &message)); level == "Warning" {
			numbers = append(numbers, number)
		}
	}
	testdb.Must(t, errors.Join(rows.Err(), rows.Close()))
	return numbers
}

// A query collects what a call needs besides its expression to be run as SQL.
type query struct {
	mode value.Mode
	// Each store or lax becomes a variable, which is declared and then assigned.
	declarations, assignments []string
}

// selecting returns the statement that gives the value of an expression.
func (q *query) selecting(expression string) string {
	if len(q.declarations) == 0 {
		return "SELECT " + expression
	}
	return "BEGIN NOT ATOMIC " + strings.Join(q.declarations, "") + strings.Join(q.assignments, "") + "SELECT " + expression + "; END"
}

// spellings has the calls that SQL does not write as name(arguments), apart from
// infix operators. A $ and a number is that argument, and a # and a number is the
// keyword that the argument holds as text.
var spellings = map[string]string{
	"neg":           "(- $1)",
	"~":             "(~ $1)",
	"not":           "(NOT $1)",
	"isnull":        "($1 IS NULL)",
	"istrue":        "($1 IS TRUE)",
	"isfalse":       "($1 IS FALSE)",
	"between":       "($1 BETWEEN $2 AND $3)",
	"exact":         "($1 COLLATE utf8mb4_bin)",
	"date_add":      "DATE_ADD($1, INTERVAL $2 #3)",
	"date_sub":      "DATE_SUB($1, INTERVAL $2 #3)",
	"extract":       "EXTRACT(#1 FROM $2)",
	"timestampdiff": "TIMESTAMPDIFF(#1, $2, $3)",
	"get_format":    "GET_FORMAT(#1, $2)",
}

// castTypes renames the types that CAST knows by other names.
var castTypes = strings.NewReplacer("bigint unsigned", "unsigned", "bigint", "signed", "varchar", "char", "varbinary", "binary")

// print returns the SQL expression for a term.
func (q *query) print(t term) string {
	if !t.isCall {
		return strings.ReplaceAll(t.token, `\`, `\\`)
	}
	args := make([]string, len(t.args))
	var holes []string
	for i, arg := range t.args {
		args[i] = q.print(arg)
		holes = append(holes, fmt.Sprint("$", i+1), args[i], fmt.Sprint("#", i+1), tokenText(arg.token))
	}
	if spelling, ok := spellings[t.token]; ok {
		return strings.NewReplacer(holes...).Replace(spelling)
	}
	switch t.token {
	case "+", "-", "*", "/", "%", "div", "&", "|", "^", "<<", ">>", "=", "<>", "<", "<=", ">", ">=", "<=>", "and", "or", "xor", "regexp":
		return "(" + args[0] + " " + t.token + " " + args[1] + ")"
	case "like":
		return "(" + args[0] + " LIKE " + strings.Join(args[1:], " ESCAPE ") + ")"
	case "in":
		return "(" + args[0] + " IN (" + strings.Join(args[1:], ", ") + "))"
	case "trim", "ltrim", "rtrim":
		if len(args) == 2 {
			side := map[string]string{"trim": "BOTH", "ltrim": "LEADING", "rtrim": "TRAILING"}[t.token]
			return "TRIM(" + side + " " + args[1] + " FROM " + args[0] + ")"
		}
	case "cast":
		return "CAST(" + args[0] + " AS " + castTypes.Replace(tokenText(t.args[1].token)) + ")"
	case "store", "lax":
		if t.token == "lax" {
			q.mode = 0
		}
		name := fmt.Sprint("x", len(q.declarations))
		q.declarations = append(q.declarations, "DECLARE "+name+" "+tokenText(t.args[1].token)+"; ")
		q.assignments = append(q.assignments, "SET "+name+" = "+args[0]+"; ")
		return name
	}
	return t.token + "(" + strings.Join(args, ", ") + ")"
}
