package migrate

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
)

// A server lists only the objects on which a user has some right, and says nothing of the
// rest. So a copy is known to be complete only if the user has rights on the whole database.

// A grant is a line of SHOW GRANTS. A schema of * stands for all, and likewise a table.
type grant struct {
	rights        []string
	schema, table string
}

var grantLine = regexp.MustCompile("^GRANT (.*?) ON (\\*|`(?:[^`]|``)*`)\\.(\\*|`(?:[^`]|``)*`) TO ")

type grants []grant

func parseGrants(rows [][]string) (all grants) {
	unquote := func(name string) string {
		if name == "*" {
			return name
		}
		return scan.Unquote(scan.Token{Kind: scan.QuotedName, Text: name}, scan.MySQL, 0)
	}
	for _, row := range rows {
		if m := grantLine.FindStringSubmatch(row[0]); m != nil {
			all = append(all, grant{strings.Split(strings.ReplaceAll(m[1], ", ", ","), ","), unquote(m[2]), unquote(m[3])})
		}
	}
	return all
}

// wildcards turns the pattern of a grant, once quoted for a regular expression, into one.
var wildcards = strings.NewReplacer(`\\_`, "_", `\\%`, "%", "_", ".", "%", ".*")

// has reports whether any one of some rights is held on a table or, for *, on a whole schema.
func (all grants) has(schema, table string, rights ...string) bool {
	return slices.ContainsFunc(all, func(g grant) bool {
		matches, _ := regexp.MatchString("^"+wildcards.Replace(regexp.QuoteMeta(g.schema))+"$", schema) // it is quoted
		return (matches || g.schema == "*") && (g.table == "*" || g.table == table) &&
			slices.ContainsFunc(g.rights, func(right string) bool { return right == "ALL PRIVILEGES" || slices.Contains(rights, right) })
	})
}

// hidden says what the source's user might not be shown, and why.
func (s *Source) hidden(ctx context.Context) (reasons []string, err error) {
	rows, err := s.query(ctx, "SHOW GRANTS")
	if err != nil {
		const grantsAreOff = 1290
		if e := sqlerr.As(err); e != nil && e.Number == grantsAreOff {
			return nil, nil
		}
		return nil, err
	}
	held := parseGrants(rows)
	for _, need := range []struct {
		met    bool
		reason string
	}{
		{held.has(s.name, "*", "SELECT"), "tables may be hidden from a user without SELECT"},
		{held.has(s.name, "*", "TRIGGER"), "triggers may be hidden from a user without TRIGGER"},
		{held.has(s.name, "*", "EVENT"), "events may be hidden from a user without EVENT"},
		{
			held.has("mysql", "proc", "SELECT") || held.has(s.name, "*", "EXECUTE", "ALTER ROUTINE", "CREATE ROUTINE", "SHOW_ROUTINE", "SHOW CREATE ROUTINE"),
			"routines may be hidden from a user without EXECUTE",
		},
	} {
		if !need.met {
			reasons = append(reasons, need.reason+" on the whole database")
		}
	}
	return reasons, nil
}
