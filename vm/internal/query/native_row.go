package query

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file handles the rows of a standard write (see [writePlan]). Such a row
// holds its values in the "exact form" of [dialect.NativeValues], which survives
// a round trip through the client, and is written back in native SQL. Values are
// converted to MySQL's only for triggers to see, so a column that no trigger
// changes is stored exactly as it would be without triggers.

// A nativeForm holds the clauses of a native write that must be repeated in the
// statement for each row.
type nativeForm struct {
	or         string      // SQLite's OR IGNORE or OR REPLACE
	overriding string      // PostgreSQL's OVERRIDING … VALUE
	conflict   skim.Tokens // the target of ON CONFLICT
}

func (p *planner) nativeValues() dialect.NativeValues { return p.conn.(dialect.NativeValues) }

// toExact wraps e in the SQL that gives the exact form of the value that it would
// store in a column.
func (p *planner) toExact(c *dialect.Column, e skim.Tokens) skim.Tokens {
	before, after := p.nativeValues().ExactSQL(c)
	return concat(sql(before), parenthesised(e), sql(after))
}

// exactRow returns a select list that gives a row of t in the exact form. It
// prefixes each column with qualifier.
func (p *planner) exactRow(t *target, qualifier string) []skim.Tokens {
	var fields []skim.Tokens
	for _, c := range t.columns() {
		fields = append(fields, p.toExact(&c, sql(qualifier+c.SQL)))
	}
	return fields
}

// exactQuery rewrites the query of INSERT … SELECT to give the exact forms for the
// given columns of t. If possible it converts each item inside the select list, so
// that a parameter gets its column's type and a host call can still go to a
// projection. Otherwise it wraps the whole query.
func (p *planner) exactQuery(query skim.Tokens, t *target, columns []int) tree.Query {
	head, list, tail := query.SelectList()
	inPlace := len(list) == len(columns) && canRewriteFields(query)
	for i, field := range list {
		inPlace = inPlace && !field.IsStar() && !p.isReferredTo(field, tail, i, false)
	}
	names, fields := make([]skim.Tokens, len(columns)), make([]skim.Tokens, len(columns))
	for i, column := range columns {
		names[i] = p.quoted(columnName(i))
		e := names[i]
		if inPlace {
			e, _, _ = list[i].SplitAlias()
		}
		if _, isCall := e.Hole().(*tree.HostCall); !isCall {
			e = p.toExact(&t.table.Columns[column], e)
		}
		fields[i] = concat(e, sql("AS"), names[i])
	}
	if inPlace {
		return concat(head, commas(fields), tail).Native()
	}
	return concat(sql("WITH sproc_rows"), parenthesised(commas(names)), sql("AS MATERIALIZED"), parenthesised(query),
		keyword("SELECT"), commas(fields), keyword("FROM sproc_rows")).Native()
}

// locatorCondition returns the condition that finds one row of t by its locator.
// param supplies value i of the locator, which is at the given position in a row.
func (t *target) locatorCondition(qualifier string, param func(i, position int) tree.Expr) skim.Tokens {
	var all skim.Tokens
	for i, position := range t.locating() {
		if i > 0 {
			all = concat(all, sql("AND"))
		}
		all = concat(all, sql(qualifier+t.columns()[position].SQL+" ="), hole(param(i, position)))
	}
	return all
}

// nativeRow returns the native statement that writes one row, or inserts several.
func (w *writer) nativeRow(t *target, write translate.RowWrite) skim.Tokens {
	names := make([]string, len(write.Columns))
	for i, column := range write.Columns {
		names[i] = t.table.Columns[column].SQL
	}
	where := concat(sql("WHERE"), t.locatorCondition("", func(i, _ int) tree.Expr { return &tree.Param{Index: len(names) + i} }))
	var stmt skim.Tokens
	switch write.Write {
	case tree.OnInsert:
		stmt = w.nativeInsert(t, write, names)
	case tree.OnUpdate:
		set := make([]skim.Tokens, len(names))
		for i, name := range names {
			set[i] = concat(sql(name+" ="), hole(&tree.Param{Index: i}))
		}
		stmt = concat(sql("UPDATE "+w.form.or+t.table.SQL+" SET"), commas(set), where)
	default:
		stmt = concat(sql("DELETE FROM "+t.table.SQL), where)
	}
	if write.ReturnKey {
		generator := w.env.Syntax.Speller(dialect.Setting{}).Generator(t.table, &t.table.Columns[t.auto])
		return concat(stmt, sql("RETURNING "+cmp.Or(generator.Current, t.table.Columns[t.auto].SQL)))
	}
	if write.Return {
		return concat(stmt, sql("RETURNING"), commas(w.exactRow(t, "")))
	}
	return stmt
}

func (w *writer) nativeInsert(t *target, write translate.RowWrite, names []string) skim.Tokens {
	stmt := sql("INSERT " + w.form.or + "INTO " + t.table.SQL)
	if t.sql != "" {
		stmt = concat(stmt, sql("AS "+t.sql))
	}
	rows := make([]skim.Tokens, max(write.Rows, 1))
	for i := range rows {
		params := make([]skim.Tokens, len(names))
		for j := range params {
			params[j] = hole(&tree.Param{Index: i*len(names) + j})
		}
		rows[i] = parenthesised(commas(params))
	}
	if len(names) == 0 {
		stmt = concat(stmt, sql("DEFAULT VALUES"))
	} else {
		stmt = concat(stmt, sql("("+strings.Join(names, ", ")+") "+w.form.overriding+" VALUES"), commas(rows))
	}
	if write.SkipDuplicate {
		return concat(stmt, sql("ON CONFLICT"), w.form.conflict, sql("DO NOTHING"))
	}
	return stmt
}

// fireNative is [Host.Fire] for rows in the exact form. The triggers see MySQL's
// values, and only those that they change are converted back.
func (w *writer) fireNative(t *target, when tree.Firing, before, after []value.Value) error {
	old, err := w.mysqlRow(t, before)
	if err != nil {
		return err
	}
	row, err := w.mysqlRow(t, after)
	if err != nil {
		return err
	}
	shown := slices.Clone(row)
	err = w.nativeValues().KeepLastInsertID(func() error { return w.host.Fire(t.table, when, old, row) })
	for i, v := range row {
		if v != shown[i] {
			after[i] = w.nativeValues().ToExact(&t.table.Columns[i], v)
		}
	}
	return err
}

// mysqlRow converts a row from the exact form to MySQL's values. It returns nil
// for nil.
func (w *writer) mysqlRow(t *target, exact []value.Value) (row []value.Value, err error) {
	row = slices.Clone(exact)
	for i := 0; i < len(row) && err == nil; i++ {
		if c := &t.table.Columns[i]; !row[i].IsNull() && c.Type.Base != value.TypeUnknown {
			row[i], err = w.asMySQL(c, w.nativeValues().FromExact(c, row[i]))
		}
	}
	return row, err
}

// asMySQL converts a value to its column's MySQL type. If the value is text that
// only the backend can interpret, such as 'tomorrow' for a date, the backend
// converts it. Any other value that MySQL would refuse is returned unchanged.
func (w *writer) asMySQL(c *dialect.Column, v value.Value) (value.Value, error) {
	cast, kind := w.cast(c), c.Type.Kind()
	if cast != "" && v.Kind() == value.KindString && kind.IsTemporal() && !isoTemporal.MatchString(v.Text()) {
		return w.readByBackend(c, v, cast)
	}
	if v.Kind() == value.KindString && (kind == value.KindDate || kind == value.KindDateTime) {
		v = w.withoutOffset(c, v)
	}
	strict := value.Context{Mode: value.ModeStrictAllTables, Location: w.values.Location}
	converted, refusal := translate.Store(&strict, v, c.Type, c.Name, w.number)
	switch {
	case cast != "" && v.Kind() == value.KindString && kind != value.KindString && (refusal != nil || kind == value.KindBytes):
		return w.readByBackend(c, v, cast)
	case refusal != nil:
		converted = v
	}
	return converted, nil
}

// isoTemporal matches the dates and times that every database reads alike. MySQL
// would accept others too, such as 01/02/03 or "1 day 02:00", with another meaning.
var isoTemporal = regexp.MustCompile(`^\d{4}-\d\d-\d\d|^-?\d+:\d\d:[\d.]+$`)

// zonedTime matches a time with an offset, as ISO 8601, PostgreSQL and Go print it.
var zonedTime = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d(?:\.\d+)?) ?(?:Z|([+-])(\d\d):?(\d\d)?:?(\d\d)?)(?: \S+)*$`)

// withoutOffset parses a time that has a UTC offset. For a TIMESTAMP column it
// converts the time to the session's zone, and for any other it drops the offset.
// Other text is returned unchanged.
func (w *writer) withoutOffset(c *dialect.Column, text value.Value) value.Value {
	m := zonedTime.FindStringSubmatch(text.Text())
	if m == nil {
		return text
	}
	moment, err := time.Parse(time.DateTime, m[1]+" "+m[2])
	if err != nil {
		return text
	}
	if c.Type.Base == value.TypeTimestamp {
		offset, _ := time.ParseDuration(m[3] + "0" + m[4] + "h0" + m[5] + "m0" + m[6] + "s") // the pattern admits only digits
		moment = moment.Add(-offset).In(w.values.Zone())
	}
	return value.FromTime(moment, value.MaxFraction)
}

// readByBackend has the backend cast text to a column's type, and returns the
// result.
func (w *writer) readByBackend(c *dialect.Column, text value.Value, cast string) (value.Value, error) {
	query, err := w.selection(w.ctx, concat(sql("SELECT"), castTo(&tree.Param{}, cast)).Native())
	if err != nil {
		return value.Null, err
	}
	query.columns = []value.Column{{Name: c.Name, Type: c.Type}}
	row, err := query.first(w.execution, []value.Value{text})
	if err != nil {
		return value.Null, err
	}
	return row[0], nil
}
