package render

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/spool"
)

// writeCSV leaves NULL empty and quotes the empty string, which encoding/csv cannot.
func writeCSV(out output, set *spool.Rows) error {
	write := func(_ int, row []value.Value) {
		fields := make([]string, len(row))
		for i, v := range row {
			switch text := spell(v); {
			case v.IsNull():
			case text == "" || strings.ContainsAny(text, ",\"\r\n") || text != strings.TrimSpace(text):
				fields[i] = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
			default:
				fields[i] = text
			}
		}
		out.put(strings.Join(fields, ","), "\n")
	}
	write(0, headings(set))
	return eachRow(set, write)
}

// writeJSON writes an array with an object for each row.
func writeJSON(out output, set *spool.Rows) error {
	keys := jsonKeys(set.Columns)
	out.put("[")
	err := eachRow(set, func(n int, row []value.Value) {
		members := make([]string, len(row))
		for i, v := range row {
			members[i] = keys[i] + ": " + jsonValue(v)
		}
		if n > 0 {
			out.put(",\n ")
		}
		out.put("{", strings.Join(members, ", "), "}")
	})
	out.put("]\n")
	return err
}

// jsonKeys numbers the columns whose name is taken, so that none is lost.
func jsonKeys(columns []value.Column) []string {
	keys, taken := make([]string, len(columns)), map[string]bool{}
	for i, column := range columns {
		name := column.Name
		for n := 2; taken[name]; n++ {
			name = fmt.Sprintf("%s_%d", column.Name, n)
		}
		keys[i], taken[name] = jsonString(name), true
	}
	return keys
}

func jsonValue(v value.Value) string {
	switch text := spell(v); {
	case v.IsNull():
		return "null"
	case v.Kind().IsNumber() && json.Valid([]byte(text)):
		return text
	default:
		return jsonString(text)
	}
}

func jsonString(text string) string {
	var b strings.Builder
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // neither a string nor a Builder can fail
	return strings.TrimSuffix(b.String(), "\n")
}
