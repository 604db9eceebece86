package infoschema

import (
	"regexp"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// ReviseShowCreateTable respells a MariaDB server's result of SHOW CREATE TABLE with
// MySQL 8's types, defaults and collations.
func ReviseShowCreateTable(rows *tree.Inline) {
	i := value.FindColumn(rows.Columns, "Create Table")
	if i < 0 { // it is a view
		return
	}
	for _, row := range rows.Rows {
		text := jsonColumn.ReplaceAllString(row[i].Text(), "$1 json$2$3")
		text = nullLargeObject.ReplaceAllString(text, "$1")
		row[i] = value.String(revisedTokens(text))
	}
}

// The server puts each column on a line, and escapes the line breaks in strings.
const columnStart = "(?m)^(  (?:`[^`\n]*`|\"[^\"\n]*\")+"

var (
	jsonColumn      = regexp.MustCompile(columnStart + `) longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin(.*) CHECK \(json_valid\([^()]*\)\)(,?)$`)
	nullLargeObject = regexp.MustCompile(columnStart + ` (?:tiny|medium|long)?(?:text|blob)(?: CHARACTER SET \w+)?(?: COLLATE \w+)?) DEFAULT NULL`)

	// These match at the start of a token.
	typeWithWidth = regexp.MustCompile(`^((tiny|small|medium|big)?int|year)\(\d+\)( unsigned)?( zerofill)?`)
	numberDefault = regexp.MustCompile(`^DEFAULT (-?[\d.]+(?:e[-+]?\d+)?)([ ,\n])`)
	nowDefault    = regexp.MustCompile(`^(DEFAULT|UPDATE) current_timestamp\(\d?\)`)
	collationName = regexp.MustCompile(`^(COLLATE[ =])(\w+)`)
)

func revisedTokens(sql string) string {
	var out strings.Builder
	s, done := scan.New(sql, scan.MySQL, value.ModeANSIQuotes), 0
	for t := s.Next(); t.Kind != scan.EOF; t = s.Next() {
		if t.Kind != scan.Word || t.Offset < done {
			continue
		}
		if old, revised := revisedStart(sql[t.Offset:]); old != "" {
			out.WriteString(sql[done:t.Offset] + revised)
			done = t.Offset + len(old)
		}
	}
	return out.String() + sql[done:]
}

// revisedStart returns the start of sql that MySQL 8 may spell otherwise, and that spelling.
func revisedStart(sql string) (old, revised string) {
	if m := typeWithWidth.FindString(sql); m != "" {
		return m, withoutWidth(value.String(m)).Text()
	}
	if m := numberDefault.FindStringSubmatch(sql); m != nil {
		return m[0], "DEFAULT '" + m[1] + "'" + m[2]
	}
	if m := nowDefault.FindString(sql); m != "" {
		return m, nowSpellings.Replace(m)
	}
	if m := collationName.FindStringSubmatch(sql); m != nil {
		return m[0], m[1] + revisedCollation(value.String(m[2])).Text()
	}
	return "", ""
}
