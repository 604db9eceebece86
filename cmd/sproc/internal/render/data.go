package render

import (
	"encoding/json"
	"fmt"
	"strings"
)

// writeCSV leaves NULL empty and quotes the empty string, which encoding/csv cannot.
func writeCSV(out output, set *resultSet) error {
	write := func(row []cell) {
		fields := make([]string, len(row))
		for i, v := range row {
			switch text := v.text; {
			case v.kind == nullCell:
			case text == "" || strings.ContainsAny(text, ",\"\r\n") || text != strings.TrimSpace(text):
				fields[i] = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
			default:
				fields[i] = text
			}
		}
		out.put(strings.Join(fields, ","), "\n")
	}
	write(set.headings())
	return set.eachRow(write)
}

// writeJSON writes an array with an object for each row.
func writeJSON(out output, set *resultSet) error {
	keys := jsonKeys(set.columns)
	out.put("[")
	err := set.eachRow(func(row []cell) {
		members := make([]string, len(row))
		for i, v := range row {
			members[i] = keys[i] + ": " + jsonValue(v)
		}
		if set.count > 1 {
			out.put(",\n ")
		}
		out.put("{", strings.Join(members, ", "), "}")
	})
	out.put("]\n")
	return err
}

// jsonKeys returns the quoted key of each column. A name that repeats gets a
// number, so that no value is lost.
func jsonKeys(columns []column) []string {
	keys, taken := make([]string, len(columns)), map[string]bool{}
	for i, column := range columns {
		name := column.name
		for n := 2; taken[name]; n++ {
			name = fmt.Sprintf("%s_%d", column.name, n)
		}
		keys[i], taken[name] = jsonString(name), true
	}
	return keys
}

func jsonValue(v cell) string {
	switch text := v.text; {
	case v.kind == nullCell:
		return "null"
	case v.kind == numberCell && json.Valid([]byte(text)):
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
