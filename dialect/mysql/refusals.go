package mysql

import (
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/scan"
)

// lastCharacters has the character sets whose range goes beyond ASCII without gaps that matter.
var lastCharacters = map[string]rune{
	"utf8mb4": 0, "utf16": 0, "utf16le": 0, "utf32": 0, "binary": 0, "utf8mb3": 0xFFFF, "utf8": 0xFFFF, "ucs2": 0xFFFF, "latin1": 0xFF,
}

// readRefusals reads what may keep a row out of a table from its CREATE TABLE.
func readRefusals(ties *dialect.Ties, definition string) {
	statement := ddl.ReadClause(definition, scan.MySQL)
	ties.Partitioned = strings.Contains(definition, "PARTITION BY") // MySQL has it in a comment
	ties.LastCharacters = map[string]rune{}
	for _, item := range statement.Items(statement.FirstGroup()) {
		if check := item.After("CHECK"); check >= 0 && !strings.Contains(item.Text, "NOT ENFORCED") {
			ties.Checks = append(ties.Checks, item.Token(check).Text)
		}
		if item.Token(0).Kind != scan.QuotedName {
			continue
		}
		if item.Token(1).Is("json") { // in MariaDB that is text with a check
			ties.Checks = append(ties.Checks, "JSON_VALID("+quote(item.Name(0))+")")
		}
		charset := statement.Token(statement.After("CHARSET", "=")).Text
		if at := item.After("CHARACTER", "SET"); at >= 0 {
			charset = item.Token(at).Text
		} else if at := item.After("COLLATE"); at >= 0 {
			charset, _, _ = strings.Cut(item.Token(at).Text, "_")
		}
		if last, known := lastCharacters[charset]; !known {
			ties.LastCharacters[item.Name(0)] = utf8.RuneSelf - 1
		} else if last != 0 {
			ties.LastCharacters[item.Name(0)] = last
		}
	}
}
