package postgres

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// calls keeps the memo in a jsonb object and the log in settings that last
// for the transaction, which any user may set. A key is a JSON array in which
// each argument follows the OID of its type.
type calls struct{}

const entrySetting = "entry"

func logSetting(level int) string        { return "log" + strconv.Itoa(level) }
func ordinalSetting(function int) string { return "ordinal" + strconv.Itoa(function) }
func readSetting(name string) string     { return "current_setting('sproc." + name + "')" }

func writeSetting(name, sql string) string {
	return "set_config('sproc." + name + "', " + sql + ", true)"
}

func (calls) Lookup(l dialect.Lookup) (string, error) {
	items := make([]string, len(l.Args))
	for i, arg := range l.Args {
		// The planner drops the CASE, so that the argument is computed once.
		items[i] = fmt.Sprintf("pg_typeof(CASE WHEN false THEN %s END)::int, %[1]s", arg.SQL)
	}
	key := "json_build_array(" + strings.Join(items, ", ") + ")::text"
	memo := l.Memo[0] + "::jsonb"
	head := fmt.Sprintf("'%s%d:'", dialect.LogSeparator, l.Func)

	answer := fmt.Sprintf("COALESCE(%s -> %s, CASE WHEN %s THEN NULL::jsonb END)", memo, key, appendToLog(head+" || '0:' || "+key))
	if l.Ordered {
		// The arguments come first, for they may call the same function.
		ordinal := ordinalSetting(l.Func)
		entry := fmt.Sprintf("%s || left(%s, 0) || %s || ':' || %s", head, writeSetting(entrySetting, key),
			writeSetting(ordinal, "("+readSetting(ordinal)+"::int + 1)::text"), readSetting(entrySetting))
		answer = fmt.Sprintf("CASE WHEN %s THEN %s -> %s END", appendToLog(entry), memo, readSetting(ordinal))
	}
	return fmt.Sprintf("(%s #>> '{}')::%s", answer, typeName(l.Type)), nil
}

// appendToLog returns a condition that logs an entry, unless it did so lately, and holds.
func appendToLog(entry string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "CASE WHEN strpos(%s, %s) > 0 THEN true", readSetting(logSetting(0)), writeSetting(entrySetting, entry))
	from := entrySetting
	for level, capacity := range dialect.LogLevels {
		to := logSetting(level)
		grow := "octet_length(" + writeSetting(to, readSetting(to)+" || "+readSetting(from)) + ")"
		empty := "octet_length(" + writeSetting(from, "''") + ")"
		switch level {
		case 0:
			fmt.Fprintf(&b, " WHEN %s < %d THEN true", grow, capacity)
		case len(dialect.LogLevels) - 1:
			fmt.Fprintf(&b, " WHEN octet_length(%s) >= %d THEN %s = 0 ELSE %s + %[3]s > 0 END", readSetting(to), capacity, empty, grow)
		default:
			fmt.Fprintf(&b, " WHEN %s + %s < %d THEN true", grow, empty, capacity)
		}
		from = to
	}
	return b.String()
}

func (calls) Null(_ dialect.Server, t value.Type) string { return "NULL::" + typeName(t) }

func (calls) Memo(answers map[string]value.Value, t value.Type) []value.Value {
	memo := []byte{'{'}
	for key, v := range answers {
		if len(memo) > 1 {
			memo = append(memo, ',')
		}
		memo = append(appendJSONString(memo, key), ':')
		switch {
		case v.IsNull():
			memo = append(memo, "null"...)
		case t.Base == value.TypeBit:
			memo = strconv.AppendUint(memo, v.Uint64(), 10)
		case t.Kind() == value.KindBytes:
			memo = appendJSONString(memo, `\x`+hex.EncodeToString([]byte(v.Text())))
		default:
			memo = appendJSONString(memo, string(appendText(nil, v)))
		}
	}
	return []value.Value{value.String(string(append(memo, '}')))}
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

func (calls) Reset(functions int) string {
	items := []string{writeSetting(entrySetting, "''")} // the planner may read it
	for level := range dialect.LogLevels {
		items = append(items, writeSetting(logSetting(level), "''"))
	}
	for f := range functions {
		items = append(items, writeSetting(ordinalSetting(f), "'0'"))
	}
	return "SELECT " + strings.Join(items, ", ")
}

func (calls) Log() string {
	var items []string
	for level := len(dialect.LogLevels) - 1; level >= 0; level-- {
		items = append(items, readSetting(logSetting(level)))
	}
	return "SELECT " + strings.Join(items, ", ")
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
		if args[i], err = loggedValue(uint32(oid), items[2*i+1]); err != nil {
			return nil, err
		}
	}
	return args, nil
}

// loggedValue reads what to_json made of a value of a type.
func loggedValue(oid uint32, item json.RawMessage) (value.Value, error) {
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

func (calls) Lock(labels []string, deleting bool) string {
	if deleting {
		return "FOR UPDATE OF " + strings.Join(labels, ", ")
	}
	return "FOR NO KEY UPDATE OF " + strings.Join(labels, ", ")
}

func (calls) Cast(c *dialect.Column) string { return c.BackendType }
