package postgres

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// Each of our collations is two things of one name in a schema, which are made and moved as helpers are. The collation
// proper only marks a column. It is deterministic, so that LIKE and PostgreSQL's
// other searches accept the column. The function gives the text's sort key, which
// is what our statements compare. Each schema has its own, so that dropping one
// schema takes no columns from another.

// formerCollation is the one that format 1 gave to caseless columns. It is ICU's,
// and not deterministic.
const formerCollation = "sproc_ci"

// collation returns our collation for a column of t, and creates it if need be.
func (d definer) collation(ctx context.Context, t *dialect.Table, of value.Collation) (string, error) {
	own := dialect.OwnCollation(of)
	if i := slices.IndexFunc(t.Columns, func(c dialect.Column) bool { return c.Collation == quote(t.Name.Schema)+"."+quote(own) }); i >= 0 {
		return t.Columns[i].Collation, nil
	}
	name, err := d.provideCollation(ctx, quote(t.Name.Schema)+"."+quote(own))
	if t.Temporary && sqlerr.AccessDenied.Is(err) {
		return d.provideCollation(ctx, "pg_temp."+quote(own))
	}
	return name, err
}

// provideCollation creates one of our collations, unless it exists.
func (d definer) provideCollation(ctx context.Context, name string) (string, error) {
	creations, err := d.missingCollation(ctx, name)
	if err != nil {
		return name, err
	}
	return name, d.create(ctx, creations)
}

// missingCollation returns the statements that create one of our collations, if it is missing.
func (d definer) missingCollation(ctx context.Context, name string) ([]string, error) {
	rows, err := d.inspector().Query(ctx, `SELECT to_regcollation($1), EXISTS (
		SELECT FROM pg_collation WHERE collname = 'und-x-icu' AND getdatabaseencoding() = 'UTF8')`, name)
	if err != nil || !rows[0][0].IsNull() {
		return nil, err
	}
	model := `"C"`
	if !dialect.WhichCollation(name).IsExact() && rows[0][1].Int64() == 1 {
		model = `"und-x-icu"` // under which native SQL sorts nearly as MySQL does
	}
	return append([]string{"CREATE COLLATION " + name + " FROM pg_catalog." + model}, d.letters.createSortKey(name)...), nil
}

// chooseCollation gives a new text column its collation.
func (d definer) chooseCollation(ctx context.Context, t *dialect.Table, c *dialect.Column) (err error) {
	if c.Type.Base == value.TypeJSON {
		c.Collation = `"C"`
		return nil
	}
	if c.Type.Collation.UCA() != nil && !d.letters.hasUnicode() {
		construct := "the collation " + c.Type.Collation.String() + " in the encoding " + d.letters.encoding
		if c.Type.Collation.Is0900() {
			return sqlerr.NotSupported.New(construct)
		}
		d.Warn(sqlerr.Unknown.New("Column '" + c.Name + "' has utf8mb4_general_ci in place of " + construct))
		c.Type.Collation = value.GeneralCI
	}
	if !c.Type.Collation.IsExact() && !d.letters.knowsAlphabet() {
		d.Warn(sqlerr.Unknown.New("Column '" + c.Name + "' ignores the case of ASCII letters only, because the database's encoding is " + d.letters.encoding))
	}
	c.Collation, err = d.collation(ctx, t, c.Type.Collation)
	return err
}

func (definer) SortKey(c dialect.Column, sql string) string { return sortKey(c.Collation, sql) }

// recollate switches the columns of a table that was copied or moved from
// another schema to the collations of its new schema. PostgreSQL would refuse that
// for a column which a generated one reads, so such a table keeps the old ones.
func (d definer) recollate(ctx context.Context, s *script, columns []dialect.Column) error {
	if slices.ContainsFunc(columns, func(c dialect.Column) bool { return c.Generated }) {
		return nil
	}
	for _, c := range columns {
		if !dialect.IsOwnCollation(c.Collation) {
			continue
		}
		collation, err := d.collation(ctx, s.table, c.Type.Collation)
		if err != nil {
			return err
		}
		if collation != c.Collation {
			s.alter(changeCollation(c, collation))
		}
	}
	return nil
}

func changeCollation(c dialect.Column, collation string) string {
	return "ALTER " + c.SQL + " TYPE " + c.BackendType + " COLLATE " + collation
}

// collationUsers describes what would change its meaning if the table $1 lost the
// former collation: definitions that compare such a column by its collation, and
// which cannot be translated again.
const collationUsers = `SELECT pg_describe_object(d.classid, d.objid, d.objsubid)
	FROM pg_depend d JOIN pg_attribute ON attrelid = refobjid AND attnum = refobjsubid
		JOIN pg_collation k ON k.oid = attcollation AND NOT collisdeterministic
		LEFT JOIN pg_constraint c ON classid = 'pg_constraint'::regclass AND c.oid = objid
		LEFT JOIN pg_rewrite r ON classid = 'pg_rewrite'::regclass AND r.oid = objid
	WHERE refclassid = 'pg_class'::regclass AND refobjid = $1::text::regclass AND (
		contype = 'c' AND split_part(conname, ':', 1) <> ALL (string_to_array($2, ' '))
		OR r.oid IS NOT NULL AND strpos(coalesce(obj_description(ev_class, 'pg_class'), ''), '` + ddl.AnnotationMark + `{"view":') = 0
		OR classid IN ('pg_attrdef'::regclass, 'pg_class'::regclass) AND deptype = 'n')
	LIMIT 1`

func (d definer) UpgradeCollations(ctx context.Context, t *dialect.Table, columns []int) error {
	rules := strings.Join(ddl.Map(ddl.RuleKinds, func(k ddl.RuleKind) string { return string(k) }), " ")
	user, err := d.inspector().Value(ctx, collationUsers, t.SQL, rules)
	if err != nil {
		return err
	}
	if !user.IsNull() {
		d.Warn(sqlerr.Unknown.New("The text of '" + t.Name.Name + "' keeps its former collation, which " + user.Text() + " relies on"))
		return nil
	}
	var changes []string
	for _, i := range columns {
		c := t.Columns[i]
		if err := d.chooseCollation(ctx, t, &c); err != nil {
			return err
		}
		changes = append(changes, changeCollation(c, c.Collation))
	}
	if err := d.suspendViews(ctx, t); err != nil {
		return err
	}
	return d.exec(ctx, "ALTER TABLE "+t.SQL+" "+strings.Join(changes, ", "))
}
