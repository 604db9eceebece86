package collationtest

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	_ "github.com/sproc/sproc/driver/mysql"
	_ "github.com/sproc/sproc/driver/postgres"
	_ "github.com/sproc/sproc/driver/sqlite"
	. "github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/value"
)

const asMySQL = "sproc_sql=mysql"

// eachTranslated runs test on the backends whose collations are not MySQL's.
func eachTranslated(t *testing.T, test func(t *testing.T, scratch DB)) {
	t.Helper()
	for _, backend := range []string{SQLite, Postgres} {
		t.Run(backend, func(t *testing.T) { test(t, New(t, backend)) })
	}
}

func TestWeightsAreMariaDBs(t *testing.T) {
	_, reference := MariaDB(t)
	var want []string
	for r := range rune(value.MaxWeighted + 1) {
		if w := value.Weight(r); w != r && utf8.ValidRune(r) {
			want = append(want, fmt.Sprintf("%d|%04X", r, w))
		}
	}
	Want(t, reference, strings.Join(want, "; "), `SELECT * FROM (
		SELECT seq, HEX(WEIGHT_STRING(CONVERT(CHAR(seq USING utf32) USING utf8mb4) COLLATE utf8mb4_general_ci)) AS w
		FROM seq_0_to_65535 WHERE seq NOT BETWEEN 0xD800 AND 0xDFFF) AS weights WHERE w <> LPAD(HEX(seq), 4, '0') ORDER BY seq`)
}

// awkward holds characters on which collations disagree. The space is frequent.
var awkward = []rune("    aAáÄbßsSøoO_[@.~\t\n\x01\x1fиЙйµΜ\u0301ǅ日🙂🙃\ufffd\uffff")

func randomText(random *rand.Rand, longest int) string {
	text := make([]rune, random.IntN(longest+1))
	for i := range text {
		text[i] = awkward[random.IntN(len(awkward))]
	}
	return string(text)
}

func TestRandomTextComparesAsInMariaDB(t *testing.T) {
	eachTranslated(t, func(t *testing.T, scratch DB) {
		_, reference := MariaDB(t)
		db, random := scratch.Open(t, asMySQL), rand.New(rand.NewPCG(1, 2))
		var rows []string
		for id := range 400 {
			rows = append(rows, fmt.Sprintf("(%d, '%s', '%[2]s', '%[2]s')", id, randomText(random, 4)))
		}
		for _, c := range []Client{reference, db} {
			Exec(t, c, `CREATE TABLE sample (id INT PRIMARY KEY, ci VARCHAR(4), bin VARCHAR(4) COLLATE utf8mb4_bin, plain VARCHAR(4),
				KEY (ci), KEY (bin)) COLLATE utf8mb4_general_ci`, "INSERT INTO sample VALUES "+strings.Join(rows, ", "))
		}
		agree := func(query string, args ...any) {
			t.Helper()
			// MariaDB's own ranges for LIKE lose rows with control characters.
			want, err := Text(t.Context(), reference, strings.ReplaceAll(query, "FROM sample WHERE", "FROM sample USE INDEX () WHERE"), args...)
			Must(t, err)
			Want(t, db, want, query, args...)
		}
		// The last has no column's collation to go by.
		for _, text := range []string{"ci", "bin", "plain", "CONVERT(BINARY plain USING utf8mb4) COLLATE utf8mb4_general_ci"} {
			agree("SELECT id FROM sample ORDER BY " + text + ", id")
			agree("SELECT MIN(id), COUNT(*) FROM sample GROUP BY " + text + " ORDER BY 1")
			for range 25 {
				sought := randomText(random, 2)
				agree("SELECT id FROM sample WHERE "+text+" = ? ORDER BY id", sought)
				agree("SELECT COUNT(*) FROM sample WHERE "+text+" < ?", sought)
				agree("SELECT id FROM sample WHERE "+text+" LIKE ? ORDER BY id", sought+"%")
			}
		}
	})
}
