package merge

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// This file finds out whether the server will take all the rows of a group, before they use up
// keys. Another client may still get in the way, but could as well have used up keys itself.

var (
	// errRefused says that a run of a segment will fail.
	errRefused = errors.New("a row would be refused")
	// errUnsure says that the runs of a segment must go as they are, however few.
	errUnsure = errors.New("nothing shows that the rows will be taken")
)

// probes returns the queries that find the runs of g which the server would refuse.
func (f *flush) probes(g *group) ([]step, error) {
	if !g.isPredictable() {
		return nil, errUnsure
	}
	if slices.ContainsFunc(g.runs, func(it *item) bool { return !g.fits(it.Params) }) {
		return nil, errRefused
	}
	var steps []step
	for _, probe := range []func(*group) ([]step, error){f.probeChecks, f.probeKeys, f.probeParents} {
		more, err := probe(g)
		if err != nil {
			return nil, err
		}
		steps = append(steps, more...)
	}
	return steps, nil
}

// isPredictable reports whether only its values, checks and keys can keep a row out. A value
// that is the same in every run may be anything, as the first row fails before it takes a key.
func (g *group) isPredictable() bool {
	t := g.table
	if g.insert == nil || !g.insert.plain || t.Ties.Partitioned || t.ExpressionKeys != nil {
		return false
	}
	for i, c := range t.Columns {
		e := g.insert.values[i]
		_, isParam := e.(*tree.Param)
		narrowKey := c.AutoIncrement && g.generates && (!c.Type.Kind().IsInteger() || c.Type.Base == value.TypeTinyInt || c.Type.Base == value.TypeSmallInt)
		if c.Generated || narrowKey || c.DefaultReadsRow() || e != nil && !isParam && (tree.Contains[*tree.Param](e) || tree.Contains[*tree.Column](e)) {
			return false
		}
	}
	return true
}

// probe returns the step for a query of g's that has a name. Its runs have the values of some columns.
func (g *group) probe(name string, columns []int, runs [][]value.Value, build func(fields []field, runs int) *tree.Select) step {
	t := g.insert.probes[name]
	if t == nil {
		fields := make([]field, len(columns))
		for i, column := range columns {
			c := &g.table.Columns[column]
			if fields[i] = (field{name: c.Name, param: &tree.Param{Index: i, Type: c.Type}}); c.Type.Kind().IsText() && c.Type.Base != value.TypeJSON {
				fields[i].like = c.Name
			}
		}
		t = newTemplate(g.env, func(runs, _ int) tree.Stmt {
			query := build(fields, runs)
			query.Fields, query.Limit = selectOne().Fields, &tree.Limit{Count: integer(1)}
			return query
		})
		g.insert.probes[name] = t
	}
	return step{group: g, template: t, params: runs, isProbe: true}
}

// probeChecks has the server test the rows, by the columns whose values the client knows. The
// query fails if a check reads another.
func (f *flush) probeChecks(g *group) ([]step, error) {
	t := g.table
	if t.Ties.Checks == nil {
		return nil, nil
	}
	checks := strings.Join(t.Ties.Checks, " AND ")
	var columns []int
	for i, c := range t.Columns {
		if _, known := g.stored(i, g.runs[0].Params); known && !c.AutoIncrement && strings.Contains(checks, c.SQL) {
			columns = append(columns, i)
		}
	}
	runs := make([][]value.Value, len(g.runs))
	for run, it := range g.runs {
		for _, column := range columns {
			v, _ := g.stored(column, it.Params)
			runs[run] = append(runs[run], v)
		}
	}
	return []step{g.probe("checks", columns, runs, func(fields []field, runs int) *tree.Select {
		return &tree.Select{From: derive(t.Name, fields, runs, len(fields)), Where: call("not", native(checks))}
	})}, nil
}

// probeKeys looks for the rows' unique keys. A locking read would lock gaps, so it reads a snapshot.
func (f *flush) probeKeys(g *group) (steps []step, err error) {
	t := g.table
	for _, key := range t.Keys {
		if !key.Unique || g.generates && slices.Contains(key.Columns, g.insert.auto) {
			continue
		}
		var runs [][]value.Value
		seen := map[string]bool{}
		for _, it := range g.runs {
			values, known := g.key(key.Columns, it.Params)
			switch {
			case !known || key.Prefixes != nil:
				return nil, errUnsure
			case values == nil:
				continue
			case seen[g.sortKey(key.Columns, values)]:
				return nil, errRefused
			}
			seen[g.sortKey(key.Columns, values)], runs = true, append(runs, values)
		}
		if runs != nil {
			steps = append(steps, g.probe("key "+key.Name, key.Columns, runs, func(fields []field, runs int) *tree.Select {
				return &tree.Select{From: seek(g.env, derive(t.Name, fields, runs, len(fields)), fields, t, key, key.Columns)}
			}))
		}
	}
	if steps != nil {
		err = f.checkMayRead(g)
	}
	return steps, err
}

// sortKey returns text that is the same for two keys if the server takes them for equal.
func (g *group) sortKey(columns []int, values []value.Value) string {
	folded := slices.Clone(values)
	for i, column := range columns {
		if t := g.table.Columns[column].Type; t.Kind() == value.KindString {
			folded[i] = value.String(t.Collation.Weights(strings.TrimRight(values[i].Text(), " ")))
		}
	}
	return identity(folded)
}

// checkMayRead fails with errUnsure if a plain read could be noticed, by the locks that it takes
// or by giving the transaction its snapshot early.
func (f *flush) checkMayRead(g *group) error {
	backend := f.conn.Backend
	options, err := backend.TxOptions(f.ctx)
	if err != nil {
		return err
	}
	tx, err := backend.Transaction(f.ctx)
	if err != nil {
		return err
	}
	if options.Isolation == dialect.Serializable || tx != dialect.Idle && options.Isolation == dialect.RepeatableRead && !g.runs[0].entry.HidesSnapshot() {
		return errUnsure
	}
	return nil
}

// probeParents looks for the rows' parents in their order, and locks them as their insertion would.
func (f *flush) probeParents(g *group) (steps []step, err error) {
	for i, foreign := range g.table.ForeignKeys {
		columns := referring(g.table, foreign)
		var runs [][]value.Value
		seen := map[string]bool{}
		for run, supplied := range g.supplied(i) {
			values, known := g.key(columns, g.runs[run].Params)
			if !known {
				return nil, errUnsure
			}
			if !supplied && !seen[identity(values)] {
				seen[identity(values)], runs = true, append(runs, values)
			}
		}
		if runs == nil {
			continue
		}
		parent, err := f.current(foreign.Parent, false)
		if parent == nil {
			return nil, cmp.Or(err, errUnsure)
		}
		referred := positions(parent, foreign.ParentColumns)
		key, ok := keyOn(parent, referred)
		if !ok {
			return nil, errUnsure
		}
		steps = append(steps, g.probe("parent "+foreign.Name+" "+key.Name, columns, runs, func(fields []field, runs int) *tree.Select {
			join := seek(g.env, derive(g.table.Name, fields, runs, len(fields)), fields, parent, key, referred)
			join.Kind, join.Straight = tree.LeftJoin, false
			missing := call("isnull", &tree.Column{Table: foundAlias, Name: parent.Columns[referred[0]].Name})
			return &tree.Select{From: join, Where: and(native("@@foreign_key_checks"), missing), Lock: tree.Lock{Share: true}}
		}))
	}
	return steps, nil
}

const foundAlias = "sproc_found"

// seek joins each run to the rows of a table that have its fields in some columns of a key.
func seek(env dialect.Env, runs *tree.Derived, fields []field, t *dialect.Table, key dialect.Key, columns []int) *tree.Join {
	join := &tree.Join{Left: runs, Right: &tree.Table{Name: t.Name, Alias: foundAlias, Hints: forceIndex(env, key)}, Straight: true}
	for i, column := range columns {
		stored := &tree.Column{Table: foundAlias, Name: t.Columns[column].Name}
		join.On = and(join.On, call("=", stored, &tree.Column{Table: runsAlias, Name: fields[i].name}))
	}
	return join
}
