// Package generate makes up the statements that exercise a routine or a trigger. They
// depend only on the seed, on the program and on the source's rows.
package generate

import (
	"cmp"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/analysis"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/rowset"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// A Generator makes statements for the programs of one database.
type Generator struct {
	*analysis.Database
	// Samples has a few rows of each table, as [schema.Table.Select] gives them.
	Samples map[*schema.Table][]rowset.Row
	// FirstRow runs a query on the source. It returns nil if that gives no row.
	FirstRow func(query string) rowset.Row
	Seed     uint64

	studies map[*compile.Program]*study
}

// A Call is a few statements that are run one after the other.
type Call []string

// Calls returns at most n different calls of a routine, or writes that fire a trigger. The first
// two thirds have everyday values, and each of the rest has an edge value.
func (g *Generator) Calls(p *schema.Program, n int) (calls []Call) {
	r := rand.New(rand.NewPCG(g.Seed, rowset.Row{{Text: strings.ToLower(p.String())}}.Hash()))
	const triesPerCall = 4
	seen := map[string]bool{}
	for try := 0; len(calls) < n && try < n*triesPerCall; try++ {
		d := &draw{Generator: g, Rand: r, study: g.study(p.Code), turn: try, atEdge: 3*len(calls) >= 2*n || try >= n && try%2 == 1}
		var call Call
		if t := p.Trigger(); t != nil {
			call = d.write(p.Code, g.Tables.Find(t.Table.Name))
		} else {
			call = d.call(p)
		}
		if call != nil && try%3 != 0 {
			call = append(d.settings(call), call...)
		}
		if key := strings.Join(call, ";"); call != nil && !seen[key] {
			seen[key], calls = true, append(calls, call)
		}
	}
	return calls
}

// A draw makes one call. It takes all its values for a table from the same row, and the rows of
// related tables from those that belong together, so that the routine's conditions can hold.
type draw struct {
	*Generator
	*rand.Rand
	study  *study
	turn   int // how many draws came before
	atEdge bool
	rows   []drawnRow
}

type drawnRow struct {
	table *schema.Table
	row   rowset.Row
}

func (d *draw) call(p *schema.Program) Call {
	params := p.Code.Definition.Params
	var inputs []int
	for i, param := range params {
		if param.Direction != syntax.Out {
			inputs = append(inputs, i)
		}
	}
	edge := -1
	if d.atEdge && inputs != nil {
		edge = pick(d.Rand, inputs)
	}
	args := make([]string, len(params))
	var settings, outs []string
	for i, param := range params {
		args[i] = null
		if param.Direction != syntax.Out {
			args[i] = d.argument(param, d.study.about(analysis.SlotKey(i, "")), i == edge, len(inputs))
		}
		if param.Direction != syntax.In {
			variable := Variable(param.Name)
			settings, outs, args[i] = append(settings, variable+" = "+args[i]), append(outs, variable), variable
		}
	}
	call := scan.QuoteName(p.Name) + "(" + strings.Join(args, ", ") + ")"
	switch {
	case p.Kind == syntax.Function:
		return Call{"SELECT " + call + " AS result"}
	case outs == nil:
		return Call{"CALL " + call}
	default:
		return Call{"SET " + strings.Join(settings, ", "), "CALL " + call, "SELECT " + strings.Join(outs, ", ")}
	}
}

// settings returns the statement that gives values to the user variables which a call reads and
// which the application would have set, or nil if there are none.
func (d *draw) settings(call Call) Call {
	var steps []analysis.Step
	for _, text := range call {
		if code, err := analysis.CompileStatement(text, 0); err == nil {
			steps = append(steps, analysis.Steps(code)...)
		}
	}
	effects := d.Effects(steps)
	var assignments []string
	for _, name := range effects.Variables.Sorted() {
		h := new(hints)
		for _, p := range effects.Programs {
			if p.Code != nil && !effects.Assigns[name] {
				h.merge(d.Generator.study(p.Code).about("@" + name))
			}
		}
		switch {
		case len(h.columns) > 0:
			assignments = append(assignments, Variable(name)+" = "+d.everyday(name, h.columns[0].Type, h.columns, nil))
		case len(h.literals) > 0 && d.IntN(3) == 0:
			assignments = append(assignments, Variable(name)+" = "+pick(d.Rand, h.literals))
		case len(h.literals) > 0: // most are switches, which the other calls leave off
			assignments = append(assignments, Variable(name)+" = 1")
		}
	}
	if assignments == nil {
		return nil
	}
	return Call{"SET " + strings.Join(assignments, ", ")}
}

var plainName = regexp.MustCompile(`^\w+$`)

// Variable returns the user variable of a name, as SQL.
func Variable(name string) string {
	if plainName.MatchString(name) {
		return "@" + name
	}
	return "@" + scan.QuoteName(name)
}

// argument returns a value for one of a routine's inputs.
func (d *draw) argument(param syntax.Param, h *hints, atEdge bool, inputs int) string {
	t := param.Type.Scalar
	columns := slices.DeleteFunc(slices.Clone(h.columns), func(c *schema.Column) bool { return !suits(c.Type, t) && !c.Type.Kind().IsText() })
	if table := d.Tables.Find(param.Type.Of.Name); table != nil && table.Column(param.Type.Column) != nil {
		c := table.Column(param.Type.Column)
		t, columns = c.Type, append(columns, c)
	}
	if len(columns) == 0 && !h.counts {
		if c := d.namesake(param.Name, t); c != nil {
			columns = append(columns, c)
		}
	}
	v := d.everyday(param.Name, t, columns, h.stores)
	literals := slices.DeleteFunc(slices.Clone(h.literals), func(literal string) bool { return !fits(literal, t) })
	switch other := respelled(d.Rand, v); {
	case atEdge && other != "" && d.IntN(3) == 0:
		return other
	case atEdge:
		return pick(d.Rand, edges(t, h.counts))
	case len(literals) == 0 || d.turn == 0:
		return v
	case len(literals) > 1 && len(columns) == 0 && d.IntN(4) > 0: // only the literals tell what it means
		return pick(d.Rand, literals)
	case d.IntN(inputs+2) == 0: // seldom enough that most calls pass all of a routine's checks
		return pick(d.Rand, literals)
	default:
		return v
	}
}

// fits reports whether a literal is likely to be converted to a type without an error.
func fits(literal string, t value.Type) bool {
	inner := strings.Trim(literal, "'")
	switch kind := t.Kind(); {
	case literal == null:
		return true
	case kind.IsNumber():
		n, err := strconv.ParseFloat(inner, 64)
		return err == nil && (n >= 0 || !t.Unsigned)
	case kind.IsTemporal():
		return inner != literal && strings.ContainsAny(inner, "-:")
	case t.Base == value.TypeEnum:
		return slices.ContainsFunc(t.Members(), func(member string) bool { return strings.EqualFold(member, inner) })
	default:
		return kind != value.KindString || t.Length <= 0 || utf8.RuneCountInString(inner) <= t.Length
	}
}

// everyday returns a value from the first of some columns that has one, or else makes one up.
// A value that will be stored is, half of the time, a new one for a unique column and that of any parent for a foreign key.
func (d *draw) everyday(name string, t value.Type, columns, stores []*schema.Column) string {
	if len(columns) > 1 && d.IntN(4) == 0 {
		columns = []*schema.Column{pick(d.Rand, columns)}
	}
	for _, c := range columns {
		if slices.Contains(stores, c) && needsFresh(c) && d.turn%2 == 0 {
			if v := d.fresh(c); fits(v, t) {
				return v
			}
		}
		v := d.valueOf(c)
		if slices.Contains(stores, c) && d.turn%2 == 1 {
			v = cmp.Or((&draw{Generator: d.Generator, Rand: d.Rand}).referredTo(c), v)
		}
		if v != "" && v != null && fits(v, t) {
			return v
		}
	}
	if len(columns) > 0 && t.Kind().IsText() {
		if v := ordinary(d.Rand, name, columns[0].Type); fits(v, t) {
			return v
		}
	}
	return ordinary(d.Rand, name, t)
}

// valueOf returns a column's value in the draw's row of its table or, if that has no rows, of
// the parent that it refers to. It returns "" if there is none.
func (d *draw) valueOf(c *schema.Column) string {
	if row := d.rowOf(c.Table); row != nil && !row[c.Position].Null {
		return c.In(row)
	}
	return d.referredTo(c)
}

// referredTo returns the value that a column of a foreign key has in the draw's row of the parent, or "".
func (d *draw) referredTo(c *schema.Column) string {
	for _, key := range c.Table.Parents {
		if i := slices.Index(key.Child, c); i >= 0 {
			if row := d.rowOf(key.Parent[i].Table); row != nil {
				return key.Parent[i].In(row)
			}
		}
	}
	return ""
}

// rowOf returns the draw's row of a table, or nil if that has none.
func (d *draw) rowOf(t *schema.Table) rowset.Row {
	if i := slices.IndexFunc(d.rows, func(r drawnRow) bool { return r.table == t }); i >= 0 {
		return d.rows[i].row
	}
	if len(d.Samples[t]) == 0 {
		return nil
	}
	row := d.related(t)
	if row == nil {
		row = pick(d.Rand, d.Samples[t])
	}
	d.rows = append(d.rows, drawnRow{t, row})
	return row
}

// related returns a row of t that a foreign key ties to one of those drawn before, or nil.
func (d *draw) related(t *schema.Table) rowset.Row {
	for _, drawn := range d.rows {
		for _, key := range slices.Concat(t.Parents, t.Children) {
			own, theirs := key.Child, key.Parent
			if theirs[0].Table != drawn.table {
				own, theirs = theirs, own
			}
			if own[0].Table != t || theirs[0].Table != drawn.table || t.Identity() == nil {
				continue
			}
			wanted := make(rowset.Row, len(t.Columns))
			for i, c := range own {
				wanted[c.Position] = drawn.row[theirs[i].Position]
			}
			if row := d.FirstRow(t.Select() + schema.Where(own, wanted) + " ORDER BY " + schema.Join(t.Identity(), ", ", (*schema.Column).SQL) + " LIMIT 1"); row != nil {
				return row
			}
		}
	}
	return nil
}

func isReference(c *schema.Column) bool {
	return slices.ContainsFunc(c.Table.Parents, func(key *schema.ForeignKey) bool { return slices.Contains(key.Child, c) })
}

// needsFresh reports whether a new row needs a value of its own in a column.
func needsFresh(c *schema.Column) bool {
	return !isReference(c) && (c.Auto || slices.ContainsFunc(c.Table.Keys, func(key []*schema.Column) bool { return slices.Contains(key, c) }))
}

// fresh returns a value that a column is unlikely to hold already.
func (d *draw) fresh(c *schema.Column) string {
	switch kind := c.Type.Kind(); {
	case kind.IsInteger() && c.Type.Base != value.TypeYear:
		var last uint64
		if row := d.FirstRow("SELECT MAX(" + c.SQL() + ") FROM " + c.Table.SQL()); row != nil {
			last, _ = strconv.ParseUint(row[0].Text, 10, 64) // 0 will do for NULL or a negative number
		}
		return strconv.FormatUint(last+1+d.Uint64N(9), 10)
	case kind.IsText() && len(c.Type.Members()) == 0 && c.Type.Base != value.TypeBit:
		return text(strconv.FormatInt(36*36*36+d.Int64N(1<<24), 36), c.Type)
	default:
		return ordinary(d.Rand, c.Name, c.Type)
	}
}
