package sqlite

import (
	"strings"

	"github.com/sproc/sproc/dialect"
)

var _ dialect.RowPacker = speller{}

// Pack makes a JSON array of the rows, since the argument of json_each may read the
// tables before it. JSON has no bytes, so a BLOB becomes an array of its hexadecimal.
func (speller) Pack(query string, columns []string) string {
	members := make([]string, len(columns))
	for i, c := range columns {
		members[i] = literal(c) + ", CASE typeof(" + c + ") WHEN 'blob' THEN json_array(hex(" + c + ")) ELSE " + c + " END"
	}
	return "json_each((SELECT json_group_array(json_object(" + strings.Join(members, ", ") + ")) FROM " + query + "))"
}

func (speller) Packed(alias, column string) string {
	row := alias + ".value"
	return "coalesce(unhex(" + row + " ->> '$." + column + "[0]'), " + row + " ->> '$." + column + "')"
}
