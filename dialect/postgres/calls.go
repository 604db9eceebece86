package postgres

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// calls spells a key as a JSON array in which each argument follows the OID of its
// type, and a table of answers as a jsonb object.
type calls struct{}

func (calls) Key(args []string) string {
	items := make([]string, len(args))
	for i, arg := range args {
		// The planner drops the CASE, so that the argument is computed once.
		items[i] = fmt.Sprintf("pg_typeof(CASE WHEN false THEN %s END)::int, %[1]s", arg)
	}
	return "json_build_array(" + strings.Join(items, ", ") + ")::text"
}

func (calls) Arguments(key string) ([]value.Value, error) {
	var items []json.RawMessage
	if flat := strings.Trim(key, "[]"); len(key) == len(flat)+2 && !strings.ContainsAny(flat, `"[{`) {
		items = make([]json.RawMessage, 0, strings.Count(flat, ",")+1) // numbers need no parser
		for item := range strings.SplitSeq(flat, ",") {
			items = append(items, json.RawMessage(strings.TrimSpace(item)))
		}
	} else if err := json.Unmarshal([]byte(key), &items); err != nil {
		return nil, sqlerr.Caused(sqlerr.Unknown.New("unreadable arguments of a function: "+key), err)
	}
	args := make([]value.Value, len(items)/2)
	for i := range args {
		oid, _ := strconv.ParseUint(string(items[2*i]), 10, 32) // any other type is text
		var err error
		if args[i], err = keyValue(uint32(oid), items[2*i+1]); err != nil {
			return nil, err
		}
	}
	return args, nil
}

// keyValue reads what to_json made of a value of a type.
func keyValue(oid uint32, item json.RawMessage) (value.Value, error) {
	text := string(item)
	switch {
	case text == "null":
		return value.Null, nil
	case oid == pgtype.JSONOID || oid == pgtype.JSONBOID:
		return value.JSON(text), nil
	case item[0] == '"':
		if err := json.Unmarshal(item, &text); err != nil {
			return value.Null, sqlerr.Caused(sqlerr.Unknown.New("unreadable argument of a function: "+text), err)
		}
	}
	switch oid {
	case pgtype.BoolOID:
		return value.Bool(text == "true"), nil
	case pgtype.TimestampOID, pgtype.TimestamptzOID:
		text = strings.Replace(text, "T", " ", 1)
	}
	return decode([]byte(text), oid), nil
}

func (calls) Gather(key string) string {
	return "string_agg(DISTINCT " + key + ` COLLATE "C", '` + dialect.KeySeparator + "')"
}

type answerTable struct {
	// values and faults are parameters. faults is empty if there are none.
	values, faults string
	t              value.Type
}

func (calls) Table(_ dialect.Server, answers *dialect.Answers, bind func(value.Value) string) dialect.AnswerTable {
	table := answerTable{t: answers.Type}
	table.values = parsedOnce(bind(jsonObject(answers.Values, func(b []byte, v value.Value) []byte {
		if v.IsNull() {
			return append(b, "null"...)
		}
		return appendJSONString(b, textOf(v, answers.Type))
	})))
	if len(answers.Faults) > 0 {
		table.faults = bind(jsonObject(answers.Faults, func(b []byte, fault int) []byte { return strconv.AppendInt(b, int64(fault), 10) })) + "::jsonb"
	}
	return table
}

// parsedOnce reads a parameter as JSON. A generic plan would repeat a bare cast for each row.
func parsedOnce(param string) string { return "(SELECT " + param + "::jsonb)" }

func (a answerTable) Lookup(key string) string {
	fault := "'0' || left(" + key + ", 0)"
	if a.faults != "" {
		fault = "COALESCE(" + a.faults + " ->> " + key + ", '0')"
	}
	// The subquery keeps the planner from trying the cast on a constant key.
	stop := "to_jsonb(CAST('" + dialect.StopMark + "' || " + fault + " || (SELECT ':') AS int))"
	return a.typed("COALESCE(" + a.values + " -> " + key + ", " + stop + ") #>> '{}'")
}

func (a answerTable) Peek(key string) string { return a.typed(a.values + " ->> " + key) }
func (a answerTable) Has(key string) string  { return "(" + a.values + " -> " + key + " IS NOT NULL)" }

func (a answerTable) typed(text string) string { return "CAST(" + text + " AS " + typeName(a.t) + ")" }

func jsonObject[V any](members map[string]V, appendValue func([]byte, V) []byte) value.Value {
	object := []byte{'{'}
	for key, v := range members {
		if len(object) > 1 {
			object = append(object, ',')
		}
		object = appendValue(append(appendJSONString(object, key), ':'), v)
	}
	return value.String(string(append(object, '}')))
}

func appendJSONString(b []byte, s string) []byte {
	b = append(b, '"')
	for i := range len(s) {
		if c := s[i]; c < ' ' || c == '"' || c == '\\' {
			b = hex.AppendEncode(append(b, `\u00`...), []byte{c})
		} else {
			b = append(b, c)
		}
	}
	return append(b, '"')
}

func (calls) Null(_ dialect.Server, t value.Type) string { return "NULL::" + typeName(t) }

// Failure takes its message through a subquery, which the planner does not compute.
func (calls) Failure(_ dialect.Server, t value.Type, message string) string {
	return "(CASE WHEN CAST((SELECT " + stringLiteral(message) + ") AS int) > 0 THEN NULL::" + typeName(t) + " END)"
}

func (calls) Volatility(function string) dialect.Volatility {
	switch {
	case slices.Contains([]string{"random", "random_normal", "gen_random_uuid", "uuidv4", "uuidv7", "clock_timestamp", "timeofday", "currval", "lastval"}, function):
		return dialect.Varies
	case slices.Contains([]string{"nextval", "setval", "setseed"}, function), strings.HasPrefix(function, "pg_sleep"), strings.Contains(function, "_advisory_"):
		return dialect.Irreversible
	}
	return dialect.Steady
}

func (calls) Writers(functions []string) dialect.Request {
	return dialect.Request{
		SQL:  "SELECT proname::text FROM pg_catalog.pg_proc WHERE provolatile = 'v' AND proname = ANY (string_to_array($1, $2)::name[])",
		Args: []value.Value{value.String(strings.Join(functions, dialect.KeySeparator)), value.String(dialect.KeySeparator)},
	}
}

func (calls) Shield([]string, bool) (before, after string) { return "", "" }

func (calls) Lock(labels []string, deleting bool) string {
	if deleting {
		return "FOR UPDATE OF " + strings.Join(labels, ", ")
	}
	return "FOR NO KEY UPDATE OF " + strings.Join(labels, ", ")
}

func (calls) Cast(c *dialect.Column) string { return c.BackendType }
