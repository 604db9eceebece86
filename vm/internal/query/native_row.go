package query

import (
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

// This file has the rows of a write in the SQL of a backend other than MySQL.
// They hold the exact forms that a [dialect.NativeValues] describes, and are written
// in the backend's SQL too. Only a trigger sees MySQL's values, so what it
// leaves alone is stored as it would be without it.

// A nativeForm is what a statement says about how each of its rows is written.
type nativeForm struct {
	or         string      // SQLite's OR IGNORE or OR REPLACE
	overriding string      // PostgreSQL's OVERRIDING … VALUE
	conflict   skim.Tokens // the target of ON CONFLICT
}

func (p *planner) keeper() dialect.NativeValues { return p.conn.(dialect.NativeValues) }

// exactly returns the exact form of what e would store in a column.
func (p *planner) exactly(c *dialect.Column, e skim.Tokens) skim.Tokens {
	before, after := p.keeper().ExactSQL(c)
	return concat(sql(before), parenthesised(e), sql(after))
}

// exactRow selects a row of t, whose columns follow a qualifier.
func (p *planner) exactRow(t *target, qualifier string) []skim.Tokens {
	var fields []skim.Tokens
	for _, c := range t.columns() {
		fields = append(fields, p.exactly(&c, sql(qualifier+c.SQL)))
	}
	return fields
}

// exactQuery returns the rows of a query as values for some columns of t. Where
// it can, it converts the fields in place: a parameter then has its column's
// type, and a call can be left to a projection.
func (p *planner) exactQuery(query skim.Tokens, t *target, columns []int) tree.Query {
	head, list, tail := query.SelectList()
	inPlace := len(list) == len(columns) && isPlain(query)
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
			e = p.exactly(&t.table.Columns[column], e)
		}
		fields[i] = concat(e, sql("AS"), names[i])
	}
	if inPlace {
		return concat(head, commas(fields), tail).Native()
	}
	return concat(sql("WITH sproc_rows"), parenthesised(commas(names)), sql("AS MATERIALIZED"), parenthesised(query),
		keyword("SELECT"), commas(fields), keyword("FROM sproc_rows")).Native()
}

// located returns the condition that a row of t is the one with some parameters
// for its locator.
func (t *target) located(qualifier string, param func(i, position int) tree.Expr) skim.Tokens {
	var all skim.Tokens
	for i, position := range t.locating() {
		if i > 0 {
			all = concat(all, sql("AND"))
		}
		all = concat(all, sql(qualifier+t.columns()[position].SQL+" ="), hole(param(i, position)))
	}
	return all
}

// nativeRow returns the statement for a write of rows.
func (w *writer) nativeRow(t *target, write translate.RowWrite) skim.Tokens {
	names := make([]string, len(write.Columns))
	for i, column := range write.Columns {
		names[i] = t.table.Columns[column].SQL
	}
	where := concat(sql("WHERE"), t.located("", func(i, _ int) tree.Expr { return &tree.Param{Index: len(names) + i} }))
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

// fireExactly is [Host.Fire] for rows in the exact form.
func (w *writer) fireExactly(t *target, when tree.Firing, before, after []value.Value) error {
	old, err := w.show(t, before)
	if err != nil {
		return err
	}
	row, err := w.show(t, after)
	if err != nil {
		return err
	}
	shown := slices.Clone(row)
	err = w.keeper().KeepLastInsertID(func() error { return w.host.Fire(t.table, when, old, row) })
	for i, v := range row {
		if v != shown[i] {
			after[i] = w.keeper().ToExact(&t.table.Columns[i], v)
		}
	}
	return err
}

// show returns a row as MySQL's values, or nil for nil.
func (w *writer) show(t *target, exact []value.Value) (row []value.Value, err error) {
	row = slices.Clone(exact)
	for i := 0; i < len(row) && err == nil; i++ {
		if c := &t.table.Columns[i]; !row[i].IsNull() && c.Type.Base != value.TypeUnknown {
			row[i], err = w.asMySQL(c, w.keeper().FromExact(c, row[i]))
		}
	}
	return row, err
}

// asMySQL converts a value to its column's MySQL type. Text that the backend
// reads in a way of its own is left for it to read, and what MySQL would refuse
// stays as it is.
func (w *writer) asMySQL(c *dialect.Column, v value.Value) (value.Value, error) {
	cast, kind := w.cast(c), c.Type.Kind()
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

// zonedTime matches a time with an offset, as ISO 8601, PostgreSQL and Go print it.
var zonedTime = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d(?:\.\d+)?) ?(?:Z|([+-])(\d\d):?(\d\d)?:?(\d\d)?)(?: \S+)*$`)

// withoutOffset reads a time that has an offset, which only a TIMESTAMP heeds.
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
