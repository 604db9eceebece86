package collationtest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"

	. "github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/value"
)

const asMySQL8 = asMySQL + "&sproc_compat=mysql8"

// Versions 9 and 14 of the algorithm agree on these characters. PostgreSQL can weigh the
// common ones without a collation's function.
var (
	common = []rune("    aAáÄäeEbßsSæøoOnNñÑzźżŹşșţĉ_%[@.,~1\t\n\x01иЙй日本ぁア…")
	rare   = append([]rune("ǅﬃ½％，🙂\u00a0"), common...)
)

func textOf(random *rand.Rand, alphabet []rune, longest int) string {
	text := make([]rune, random.IntN(longest+1))
	for i := range text {
		text[i] = alphabet[random.IntN(len(alphabet))]
	}
	return string(text)
}

func TestUnicodeCollationsCompareAsInMariaDB(t *testing.T) {
	for _, c := range value.Collations() {
		if c == value.GeneralCI || c == value.Exact {
			continue
		}
		t.Run(c.String(), func(t *testing.T) {
			eachTranslated(t, func(t *testing.T, scratch DB) { compareWithMariaDB(t, scratch.Open(t, asMySQL), c) })
		})
	}
}

func compareWithMariaDB(t *testing.T, db Client, c value.Collation) {
	_, reference := MariaDB(t)
	random, inMariaDB := rand.New(rand.NewPCG(3, 4)), strings.NewReplacer(c.String(), c.InMariaDB(), "FROM sample WHERE", "FROM sample USE INDEX () WHERE")
	common, rare := common, rare
	if c.UCA() != nil && c.UCA().Tailoring != "" { // ñ sorts before n日 in MySQL, and after it in MariaDB
		isHan := func(r rune) bool { return unicode.Is(unicode.Han, r) }
		common, rare = slices.DeleteFunc(slices.Clone(common), isHan), slices.DeleteFunc(slices.Clone(rare), isHan)
	}
	var rows []string
	for id := range 250 {
		rows = append(rows, fmt.Sprintf("(%d, '%s', '%s')", id, textOf(random, rare, 3), textOf(random, common, 3)))
	}
	for _, statement := range []string{
		"CREATE TABLE sample (id INT PRIMARY KEY, s VARCHAR(4), other VARCHAR(4) COLLATE utf8mb4_bin, KEY (s)) COLLATE " + c.String(),
		"INSERT INTO sample VALUES " + strings.Join(rows, ", "),
		"CREATE TABLE elsewhere (id INT, other VARCHAR(4)) COLLATE utf8mb4_bin", "INSERT INTO elsewhere SELECT id, other FROM sample",
	} {
		Exec(t, reference, inMariaDB.Replace(statement))
		Exec(t, db, statement)
	}
	agree := func(query string, args ...any) {
		t.Helper()
		want, err := Text(t.Context(), reference, inMariaDB.Replace(query), args...)
		Must(t, err)
		Want(t, db, want, query, args...)
	}
	named := "other COLLATE " + c.String()
	for _, source := range [][2]string{{"s", "sample"}, {named, "sample"}, {named, "elsewhere"}} {
		text, from := source[0], " FROM "+source[1]
		agree("SELECT id" + from + " ORDER BY " + text + ", id")
		agree("SELECT MIN(id), COUNT(*)" + from + " GROUP BY " + text + " ORDER BY 1")
		agree("SELECT COUNT(DISTINCT " + text + ")" + from)
		for range 3 {
			sought := textOf(random, common, 2)
			agree("SELECT id"+from+" WHERE "+text+" = ? OR "+text+" > '"+sought+"z' ORDER BY id", sought)
			agree("SELECT id"+from+" WHERE "+text+" LIKE ? ORDER BY id", textOf(random, common, 1)+"%")
		}
	}
	agree("SELECT id FROM sample WHERE s LIKE CONCAT('%', LEFT(" + named + ", 1), '%') ORDER BY id")
	agree("SELECT id, FIND_IN_SET(s, 'ss,ae,n,A,o') FROM sample WHERE s <> '' AND s NOT LIKE '% ' ORDER BY id")
}
