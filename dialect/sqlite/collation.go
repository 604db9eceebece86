package sqlite

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/uca"
	"github.com/sproc/sproc/internal/value"
)

// Our collations are Go functions, which other programs lack. So that those can
// still read every table and view, only twins and some checks name them. A column is declared with
// the nearest of SQLite's own, and its annotation has ours.

// SQLite's own collations.
const (
	noCase = "NOCASE"
	exact  = "BINARY"
)

// portableCollation returns the nearest collation that every client has.
func portableCollation(name string) string {
	switch c := dialect.WhichCollation(name); {
	case c == value.DefaultCollation:
		return name
	case c.HeedsCase():
		return exact
	default:
		return noCase
	}
}

// annotationOf is [ddl.AnnotationOf] with the column's collation, if that is ours.
func annotationOf(c dialect.Column) ddl.Annotation {
	annotation := ddl.AnnotationOf(c)
	if dialect.IsOwnCollation(c.Collation) {
		annotation.Collation = c.Collation
	}
	return annotation
}

func (speller) StripCollation(x dialect.Operand) string { return x.SQL }

// ApplyCollation gives all text an explicit collation, unless it is a column that has
// the right one. SQLite would otherwise apply a collation from anywhere inside the
// expression.
func (s speller) ApplyCollation(x dialect.Operand) string {
	collation := x.Collation
	switch {
	case x.Type.Kind() != value.KindString || collation != "" && collation == x.AppliedCollation:
		return x.SQL
	case collation != "":
	case x.Type.Collation == value.Exact:
		collation = exact
	default:
		collation = dialect.OwnCollation(x.Type.Collation.Under(s.Mode))
	}
	if s.Persistent && !s.InTable && dialect.IsOwnCollation(collation) {
		collation = markCollation(collation)
	}
	return "(" + x.SQL + " COLLATE " + collation + ")"
}

// MatchLiteral lists the characters that equal each of a literal's, so that the
// commonest checks need nothing that other clients lack.
func (s speller) MatchLiteral(x dialect.Operand, text string) (string, bool) {
	const longest = 100
	general := (x.Collation == "" || dialect.IsOwnCollation(x.Collation)) && x.Type.Collation.Under(s.Mode) == value.GeneralCI
	if !s.InTable || !general || len(text) > longest || strings.ContainsAny(text, "\x00\ufffd") {
		return "", false
	}
	var pattern strings.Builder
	for _, r := range strings.TrimRight(text, " ") {
		switch equals := value.Equals(r); {
		case r > value.MaxWeighted:
			return "", false
		case len(equals) > 1 || strings.ContainsRune("*?[", r):
			pattern.WriteString("[" + string(equals) + "]")
		default:
			pattern.WriteRune(r)
		}
	}
	return "(rtrim(" + x.SQL + ") GLOB " + literal(pattern.String()) + ")", true
}

// LikeRange fills the pattern's prefix up to the column's length, with the least
// character and with the greatest.
func (s speller) LikeRange(x dialect.Operand, pattern string) string {
	const form = `($1 BETWEEN $2$5 AND $2 || printf('%.*c', $3, char($4)))`
	prefix := wire.Expand(`substr($1, 1, min(instr($1 || '%', '%'), instr($1 || '_', '_'), instr($1 || '\', '\')) - 1)`, pattern)
	length := strconv.Itoa(x.Type.Length)
	least, greatest := " || zeroblob("+length+")", unicode.MaxRune
	switch c := dialect.WhichCollation(x.Collation); {
	case c == value.GeneralCI:
		greatest = value.MaxWeighted
	case !c.Pads() && !c.IsExact():
		least, greatest = "", uca.Replacement
	case !c.Pads():
		least = ""
	case !c.IsExact(): // NUL has no weight, and a tab has the least
		least = " || printf('%.*c', " + length + ", char(9))"
	}
	return wire.Expand(form, s.ApplyCollation(x), prefix, length, strconv.Itoa(int(greatest)), least)
}

func (definer) SortKey(c dialect.Column, sql string) string { return sql + " COLLATE " + c.Collation }

func (d definer) UpgradeCollations(ctx context.Context, t *dialect.Table, columns []int) error {
	return d.rebuild(ctx, t, func(r *rebuild) error {
		for _, i := range columns {
			item := &r.items[r.column(t.Columns[i].Name)]
			annotation := annotationAfter(*item, 0)
			annotation.Collation = dialect.OwnCollation(t.Columns[i].Type.Collation)
			*item = newItem(item.Token(0).Text + comment(annotation) + item.Text[item.Token(1).Offset:])
		}
		return nil
	})
}

// tallyPrefix begins the name of a table's tally, which is an index on a constant.
// For count(*), SQLite takes the newest of the narrowest indexes, and another program
// would fail if that were a twin.
const tallyPrefix = "sproc_tally_"

// renewTally makes t's tally its newest index.
func (d definer) renewTally(ctx context.Context, t *dialect.Table) error {
	schema := storageSchema(t)
	old, err := d.inspector().Strings(ctx, "SELECT name FROM "+quote(schema)+
		".sqlite_schema WHERE type = 'index' AND name GLOB ? AND tbl_name = ? COLLATE NOCASE", tallyPrefix+"*", t.Name.Name)
	if err != nil {
		return err
	}
	if err := d.exec(ctx, ddl.Map(old, func(name string) string { return "DROP INDEX " + qualified(schema, name) })...); err != nil {
		return err
	}
	name, err := d.unusedName(ctx, t, tallyPrefix+t.Name.Name)
	if err != nil {
		return err
	}
	return d.exec(ctx, "CREATE INDEX "+qualified(schema, name)+" ON "+quote(t.Name.Name)+" (0)")
}

// noteTwins remembers whether a table has lost its twins, as it does when another
// program loads its dump.
func (c *conn) noteTwins(t *dialect.Table, found bool) {
	needed := slices.ContainsFunc(t.Keys, func(k dialect.Key) bool {
		return slices.ContainsFunc(k.Columns, func(i int) bool { return dialect.IsOwnCollation(t.Columns[i].Collation) })
	})
	if delete(c.twinless, t.SQL); needed && !found {
		c.twinless[t.SQL] = true
	}
}

// restoreTwins makes the lost twins of the table that a request writes, whose unique
// keys would not hold without them.
func (c *conn) restoreTwins(ctx context.Context, r *dialect.Request) error {
	t := target(r)
	if !c.twinless[t.SQL] || c.depth > 0 {
		return nil
	}
	d := definer{c, c.state()}
	return d.Atomically(ctx, t.Temporary, func() error { return ddl.UpdateTwins(ctx, d, scan.SQLite, t) })
}

// sharedCollation returns what the default collation stands for among the arguments of a
// call. A signature names that, since a view may be read under another mode.
func (s speller) sharedCollation(args []dialect.Operand) (c value.Collation) {
	for _, x := range args {
		if !x.Type.Collation.IsExact() {
			c = max(c, x.Type.Collation)
		}
	}
	return c.Under(s.Mode)
}
