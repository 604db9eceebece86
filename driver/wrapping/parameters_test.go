package wrapping

import (
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

// Variables become parameters, of which a protocol allows only so many.
func TestMoreVariablesThanParameters(t *testing.T) {
	testdb.Each(t, func(t *testing.T, scratch testdb.DB) {
		c := testdb.Pin(t, scratch.Open(t, "sproc_sql=mysql"))
		testdb.Exec(t, c, "CREATE TABLE seed (n INT, s VARCHAR(9), d DECIMAL(5,2), at DATETIME, gap INT)",
			`SET @n = -1, @s = 'it''s \\ ?', @d = 1.50`,
			"INSERT INTO seed VALUES (@n, @s, @d, NOW(), @gap)"+strings.Repeat(", (@n, @s, @d, NOW(), @gap)", 13199))
		testdb.Want(t, c, `13200|-1|it's \ ?|1.50|NULL`, "SELECT COUNT(at), n, s, d, gap FROM seed GROUP BY n, s, d, gap")
		testdb.Want(t, c, "-1", "SELECT n FROM seed WHERE n IN (@n"+strings.Repeat(", @n", 66000)+") LIMIT ?", 1)
	})
}
