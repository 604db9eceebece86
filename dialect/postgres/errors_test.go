package postgres

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sproc/sproc/dialect"
)

// A server speaks another language only if its machine has that locale, so these
// errors are written out as the server's translations word them.
func TestErrorsInOtherLanguages(t *testing.T) {
	table := &dialect.Table{Columns: []dialect.Column{
		{Name: "n", BackendType: "integer"}, {Name: "price", BackendType: "numeric(5,2)"}, {Name: "code", BackendType: "character varying(3)"},
	}}
	for _, c := range []struct {
		given pgconn.PgError
		want  string
	}{
		{pgconn.PgError{Code: "23503", Message: "Aktualisieren oder Löschen in Tabelle »a« verletzt Fremdschlüssel-Constraint »k« von Tabelle »b«"}, "Error 1451"},
		{pgconn.PgError{Code: "23503", Message: "Einfügen oder Aktualisieren in Tabelle »b« verletzt Fremdschlüssel-Constraint »k«"}, "Error 1452"},
		{pgconn.PgError{Code: "23503", Message: "UPDATE ou DELETE sur la table « a » viole la contrainte de clé étrangère « k » de la table « b »"}, "Error 1451"},
		{pgconn.PgError{Code: "23503", Message: "inserción o actualización en la tabla «b» viola la llave foránea «k»"}, "Error 1452"},
		{pgconn.PgError{Code: "23505", Detail: "Schlüssel »(id)=(7)« existiert bereits.", ConstraintName: "t_pkey"}, "Duplicate entry '7' for key 'PRIMARY'"},
		{pgconn.PgError{Code: "42P01", Message: "la relation « t » n'existe pas"}, "Table 't' doesn't exist"},
		{pgconn.PgError{Code: "22003", Routine: "int8mul", Message: "el entero largo está fuera de rango"}, "Error 1690"},
		{pgconn.PgError{Code: "22003", Routine: "int84", Message: "целое вне диапазона"}, "column 'n'"},
		{pgconn.PgError{Code: "22003", Detail: "精度5、位取り2を持つフィールドは、10^3より小さな絶対値に丸められます。"}, "column 'price'"},
		{pgconn.PgError{Code: "22001", Message: "character varying(3) 자료형에 너무 긴 자료를 담으려고 합니다."}, "column 'code'"},
		{pgconn.PgError{Code: "22P02", Message: "ungültige Eingabesyntax für Typ integer: »sproc:1356:no \"view\"«"}, `1356 (HY000): no "view"`},
		{pgconn.PgError{Code: "22P02", Message: `"integer"型の入力構文が不正です: "sproc:1356:gone"`}, "1356 (HY000): gone"},
		{pgconn.PgError{Code: "42883", Routine: "ParseFuncOrColumn", Message: "関数f(integer)は存在しません"}, "FUNCTION f does not exist"},
		{pgconn.PgError{Code: "42883", Routine: "LookupFuncWithArgs", Message: "konnte keine Funktion namens »f« finden"}, "FUNCTION f does not exist"},
		{pgconn.PgError{Code: "42883", Routine: "op_error", Message: "Operator existiert nicht: a + b"}, "Error 1235"},
	} {
		if got := mapError(&c.given, &dialect.Request{SQL: "UPDATE t", Tables: []*dialect.Table{table}}); !strings.Contains(got.Error(), c.want) {
			t.Errorf("%s%s\n got %v\nwant %s", c.given.Message, c.given.Detail, got, c.want)
		}
	}
}
