package mysql

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.SchemaCollator = (*conn)(nil)

// SchemaCollation implements [dialect.SchemaCollator]. A schema that has the server's
// own default counts as having been given none.
func (c *conn) SchemaCollation(ctx context.Context, schema string) (value.Collation, error) {
	name, err := c.internal().Value(ctx, `SELECT default_collation_name FROM information_schema.schemata
		WHERE schema_name = COALESCE(NULLIF(?, ''), DATABASE())
			AND (default_collation_name <> @@global.collation_server OR default_collation_name NOT IN ('utf8mb4_general_ci', 'latin1_swedish_ci'))`, schema)
	if name.IsNull() {
		return value.DefaultCollation, err
	}
	return value.ParseCollation(name.Text())
}

// withCollations returns DDL in which the server finds the collations that the statement's
// mode means: by its own names, and spelled out where its defaults are others.
func (c *conn) withCollations(ctx context.Context, sql string, stmt tree.DDL, env dialect.Env) (string, error) {
	wanted := env.Server.DefaultCollation(env.Mode)
	differs := wanted != env.Server.Rules().Collation
	if !differs && !strings.Contains(sql, "0900") {
		return sql, nil
	}
	name, err := env.Server.Collation(wanted)
	unnamed := false
	switch stmt := stmt.(type) {
	case *tree.CreateSchema:
		unnamed = differs && stmt.DefaultText.Base == value.TypeUnknown
	case *tree.CreateTable:
		if differs && stmt.Collation == nil && stmt.Like == nil && err == nil {
			var inherited value.Collation
			inherited, err = c.SchemaCollation(ctx, stmt.Name.Schema)
			unnamed = inherited == value.DefaultCollation
		}
	}
	if err != nil {
		return "", err
	}
	tokens := nestedTokens(sql, env.Mode)
	var out strings.Builder
	done := 0
	replace := func(from, to int, text string) {
		out.WriteString(sql[done:from] + text)
		done = to
	}
	for i, t := range tokens {
		switch word, option := strings.ToLower(strings.Trim(t.Text, "`'\"")), optionBefore(tokens, i); {
		case option.Is("collate") && strings.Contains(word, "_0900_"):
			collation, _ := value.ParseCollation(word) // the statement has been parsed
			own, err := env.Server.Collation(collation)
			if err != nil {
				return "", err
			}
			replace(t.Offset, t.End(), own)
		case differs && word == unicode && option.IsAny("charset", "set") && !namesCollation(tokens, i):
			replace(t.End(), t.End(), " COLLATE "+name)
		case unnamed && t.depth == 0 && i > 2 && t.IsAny("partition", "ignore", "replace", "as", "select") && !tokens[i-1].IsAny(".", "or"):
			replace(t.Offset, t.Offset, "COLLATE "+name+" ")
			unnamed = false
		}
	}
	if replace(len(sql), len(sql), ""); unnamed {
		out.WriteString(" COLLATE " + name)
	}
	return out.String(), nil
}

// A nestedToken is a token with the number of parentheses around it.
type nestedToken struct {
	scan.Token
	depth int
}

func nestedTokens(sql string, mode value.Mode) (tokens []nestedToken) {
	s, depth := scan.New(sql, scan.MySQL, mode), 0
	for t := s.Next(); t.Kind != scan.EOF; t = s.Next() {
		if t.Is(")") {
			depth--
		}
		if tokens = append(tokens, nestedToken{t, depth}); t.Is("(") {
			depth++
		}
	}
	return tokens
}

// optionBefore returns the word whose value the token i may be.
func optionBefore(tokens []nestedToken, i int) scan.Token {
	if i > 1 && tokens[i-1].Is("=") {
		i--
	}
	return tokens[max(i-1, 0)].Token
}

// namesCollation reports whether the column, or the list of options, that has the token i
// also chooses a collation.
func namesCollation(tokens []nestedToken, i int) bool {
	depth := tokens[i].depth
	ends := func(j int) bool {
		t := tokens[j]
		betweenOptions := depth == 0 && tokens[min(j+1, len(tokens)-1)].IsAny("default", "collate", "charset", "character")
		return t.depth < depth || t.depth == depth && t.Is(",") && !betweenOptions
	}
	from, to := i, i
	for from > 0 && !ends(from-1) {
		from--
	}
	for to < len(tokens) && !ends(to) {
		to++
	}
	return slices.ContainsFunc(tokens[from:to], func(t nestedToken) bool { return t.depth == depth && t.IsAny("collate", "binary") })
}
