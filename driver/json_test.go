package driver_test

import (
	"encoding/json"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

func TestJSONArguments(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		db := scratch.Open(t, "sproc_sql=mysql", "sproc_compat=mysql8")
		Exec(t, db, "CREATE TABLE box (doc JSON)", "CREATE FUNCTION wrapped(doc JSON) RETURNS JSON DETERMINISTIC RETURN JSON_ARRAY(doc)")
		const written, normalised = `{"size":2,"id":"é"}`, `{"id": "é", "size": 2}`
		for _, arg := range []any{written, []byte(written), json.RawMessage(written)} {
			_, err := db.ExecContext(t.Context(), "INSERT INTO box VALUES (?)", arg)
			Must(t, err)
			Want(t, db, normalised, "SELECT doc FROM box WHERE JSON_CONTAINS(doc, ?) AND doc = CAST(? AS JSON)", arg, arg)
			Want(t, db, "["+normalised+"]", "SELECT wrapped(?)", arg)
			Exec(t, db, "DELETE FROM box")
		}
		WantError(t, db, 3140, "INSERT INTO box VALUES (?)", "{")
		WantError(t, db, 3144, "INSERT INTO box VALUES (?)", []byte{0xff})
	})
}

// A table says only that a column is JSON. Each program reads it by its own rules.
func TestJSONColumnUnderBothCompats(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		if scratch.Backend == MySQL && testserver.Of(t, scratch).Rules().Documents {
			t.Skip("the server's JSON type keeps no spelling")
		}
		mysql8, mariadb := scratch.Open(t, "sproc_sql=mysql", "sproc_compat=mysql8"), scratch.Open(t, "sproc_sql=mysql", "sproc_compat=mariadb")
		const written = `{"on":true,  "n":1e1}`
		Exec(t, mariadb, "CREATE TABLE box (id INT PRIMARY KEY, doc JSON)", "CREATE TABLE audit (entry JSON)", "INSERT INTO box VALUES (1, '"+written+"')")
		Want(t, mariadb, written, "SELECT doc FROM box")
		Want(t, mysql8, `{"n": 10.0, "on": true}`, "SELECT doc FROM box WHERE doc->'$.n' = 10 AND doc->'$.on' = TRUE")

		Exec(t, mysql8, "CREATE TRIGGER noted AFTER UPDATE ON box FOR EACH ROW INSERT INTO audit VALUES (JSON_OBJECT('was', OLD.doc, 'same', OLD.doc = NEW.doc))")
		Exec(t, mariadb, `UPDATE box SET doc = '{"n":10,"on":true}'`)
		Want(t, mariadb, `{"was": {"n": 10.0, "on": true}, "same": true}`, "SELECT entry FROM audit")
		Want(t, mariadb, `{"n":10,"on":true}`, "SELECT doc FROM box")
	})
}

func TestPostgresJSONColumns(t *testing.T) {
	for _, column := range []string{"json", "jsonb"} {
		t.Run(column, func(t *testing.T) {
			scratch := New(t, Postgres)
			Exec(t, scratch.Bare(t), "CREATE TABLE box (id integer PRIMARY KEY, doc "+column+")",
				`INSERT INTO box VALUES (1, '{"size":10,  "id":"a"}'), (2, '{"size": 9.5, "id": "A", "on": true}'), (3, '{"id":"a","size":10}')`)
			db := scratch.Open(t, "sproc_sql=mysql", "sproc_compat=mysql8")
			Want(t, db, `[{"id": "a", "size": 10}]|a|OBJECT`, "SELECT JSON_ARRAY(doc), doc->>'$.id', JSON_TYPE(doc) FROM box WHERE id = 1")
			Want(t, db, "2,1,3", "SELECT GROUP_CONCAT(id ORDER BY doc->'$.size', id) FROM box")
			Want(t, db, "2|3", "SELECT COUNT(DISTINCT doc), COUNT(doc) FROM box")
			Want(t, db, "2", "SELECT id FROM box WHERE doc->'$.id' = 'A' OR doc->'$.on' = TRUE OR 9.5 MEMBER OF (doc->'$.size')")
			Exec(t, db, "UPDATE box SET doc = JSON_SET(doc, '$.n', id) WHERE id = 1", "INSERT INTO box SELECT 4, doc->'$.id' FROM box WHERE id = 2",
				`INSERT INTO box VALUES (5, '[1,2]') ON DUPLICATE KEY UPDATE doc = NULL`)
			Want(t, db, `{"n": 1, "id": "a", "size": 10};"A";[1, 2]`, "SELECT GROUP_CONCAT(doc ORDER BY id SEPARATOR ';') FROM box WHERE id IN (1, 4, 5)")
			WantError(t, db, 3140, "UPDATE box SET doc = '{'")
			WantError(t, db, 3140, "UPDATE box SET doc = CONCAT('[', id)")
		})
	}
}
