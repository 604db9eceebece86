package conntest

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

func TestScripts(t *testing.T) {
	files, err := filepath.Glob("testdata/*.test")
	check(t, err)
	for _, file := range files {
		text, err := os.ReadFile(file)
		check(t, err)
		t.Run(strings.TrimSuffix(filepath.Base(file), ".test"), func(t *testing.T) {
			testdb.Each(t, func(t *testing.T, db testdb.DB) { runScript(t, db, file, string(text)) })
		})
	}
}

var scriptLine = regexp.MustCompile(`^(?:\[([a-z ]+)\] )?([^#].*?)(?: => ?(.*))?$`)

func runScript(t *testing.T, db testdb.DB, file, script string) {
	c, other := connect(t, db), connect(t, db)
	session, err := c.Session(t.Context())
	check(t, err)
	script = strings.NewReplacer("$home", session.Schema, "$second", db.Name+"_2").Replace(script)
	labels := labelsOf(t, db)
	for i, line := range strings.Split(script, "\n") {
		parts := scriptLine.FindStringSubmatch(line)
		if parts == nil || parts[1] != "" && !slices.ContainsFunc(strings.Fields(parts[1]), func(label string) bool { return slices.Contains(labels, label) }) {
			continue
		}
		if parts[2] == "reconnect" {
			c = connect(t, db)
			continue
		}
		got, err := c.command(other, parts[2])
		if err != nil {
			got = fmt.Sprintf("error %d %v", number(err), err)
			if words := strings.SplitN(parts[3]+" ", " ", 3); sqlerr.As(err) != nil && len(words) == 3 &&
				strings.HasPrefix(got, "error "+words[1]+" ") && strings.Contains(got, strings.TrimSpace(words[2])) {
				continue
			}
		}
		if got != parts[3] {
			t.Errorf("%s:%d: %s\n got: %s\nwant: %s", file, i+1, parts[2], got, parts[3])
		}
	}
}

// labelsOf returns the names by which a line of a script can choose db's backend.
func labelsOf(t *testing.T, db testdb.DB) []string {
	switch {
	case db.Backend != testdb.MySQL:
		return []string{db.Backend}
	case testserver.Of(t, db).Compat() == value.MariaDB:
		return []string{db.Backend, "mariadb"}
	default:
		return []string{db.Backend, "oracle"}
	}
}

func (c client) command(other client, line string) (string, error) {
	switch word, rest, _ := strings.Cut(line, " "); word {
	case "describe":
		c.ExpireTables()
		t, err := c.Table(c.t.Context(), tree.Name{Name: rest})
		if err != nil {
			return "", err
		}
		return describe(t), nil
	case "native":
		return c.native(rest)
	case "other":
		return "", other.pass(rest)
	case "set":
		name, setting, _ := strings.Cut(rest, " ")
		return "", c.Set(c.t.Context(), name, value.String(setting))
	case "use":
		return "", c.Use(c.t.Context(), rest)
	default:
		return c.try(line)
	}
}

// displayWidth is what only some servers report.
var displayWidth = regexp.MustCompile(`(int|year)\(\d+\)`)

func describe(t *dialect.Table) string {
	parts := ddl.Map(t.Columns, describeColumn)
	for _, key := range t.Keys {
		kind := map[bool]string{true: "unique", false: "key"}[key.Unique]
		parts = append(parts, fmt.Sprintf("%s %s(%s)", kind, key.Name, ddl.List(key.Columns, func(i int) string { return t.Columns[i].Name })))
	}
	for _, key := range t.ForeignKeys {
		parts = append(parts, fmt.Sprintf("%s -> %s%v", key.Parts[0].Column, key.Parent.Name, key.ParentColumns))
	}
	return strings.Join(parts, ", ")
}

func describeColumn(c dialect.Column) string {
	text := c.Name + " " + displayWidth.ReplaceAllString(c.Type.String(), "$1")
	for i, on := range []bool{c.NotNull, c.AutoIncrement, c.OnUpdateNow, c.Generated, c.Special} {
		if on {
			text += []string{" !", " auto", " touched", " generated", " special"}[i]
		}
	}
	switch e := c.Default.(type) {
	case *tree.Literal:
		text += " = " + e.Value.Text()
	case *tree.Call:
		text += " = " + e.Name
	case *tree.Native:
		text += " = expression"
	}
	return text
}
