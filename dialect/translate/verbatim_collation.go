package translate

import (
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Literals and parameters have the collation of the connection, which follows
// [dialect.Request.Collation].

// literal is [mysqlLiteral], except for text that would get the server's default collation
// from an introducer, where that is not the connection's. The sql_mode then decides its spelling.
func (v *verbatim) literal(x value.Value) string {
	text := x.Text()
	if x.Kind() != value.KindString || x.Collation() == value.Exact || !utf8.ValidString(text) || v.out.collation == v.server.Rules().Collation {
		return mysqlLiteral(x)
	}
	switch {
	case !v.noEscapes:
		text = strings.NewReplacer(`\`, `\\`, "\x00", `\0`).Replace(text)
	case strings.Contains(text, "\x00"):
		return "CAST(" + mysqlLiteral(x) + " AS CHAR)"
	}
	return "'" + strings.ReplaceAll(text, "'", "''") + "'"
}

// collate converts to the collation's character set first, because the text
// may have come in another one as a parameter.
func (v *verbatim) collate(n *tree.Collate) string {
	sql, name := v.expr(n.Expr), n.Name
	collation, err := value.ParseCollation(name)
	if strings.Contains(name, "0900") && err == nil {
		name = v.collationName(collation)
	}
	charset, _, _ := strings.Cut(strings.ToLower(name), "_")
	if err == nil && charset != "uca1400" && !tree.Contains[*tree.Column](n.Expr) {
		sql = "CONVERT(" + sql + " USING " + charset + ")"
	}
	return "(" + sql + " COLLATE " + v.syntax.Quote(name) + ")"
}

// withCollation gives a parameter or a cast the 0900 collation of its type, unless that is the
// connection's. Within CAST it ranks as a variable's does. A COLLATE clause would outrank
// any column's, so it serves only for a collation that tells more apart than the usual ones.
func (v *verbatim) withCollation(sql string, t value.Type) string {
	switch c := t.Collation; {
	case t.Kind() != value.KindString || !c.Is0900() || c == v.out.collation:
		return sql
	case v.server.Has(dialect.CastCollation):
		return "CAST(" + sql + " AS CHAR CHARACTER SET utf8mb4 COLLATE " + v.collationName(c) + ")"
	case c.HeedsAccents():
		return "(CONVERT(" + sql + " USING utf8mb4) COLLATE " + v.collationName(c) + ")"
	default:
		return sql
	}
}

func (v *verbatim) collationName(c value.Collation) string {
	name, err := v.server.Collation(c)
	v.fail(err)
	return name
}
