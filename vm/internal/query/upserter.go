package query

import (
	"cmp"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// chunkRows is how many rows of an upsert go in one request, if they can.
const chunkRows = 64

// An upserter keeps each row of an inserter back as a request with ON CONFLICT, or many as one.
type upserter struct {
	*inserter
	warn func(value.Level, *sqlerr.Error) // reports a warning at once

	// The chunk is the rows that have yet to be held. Each is the formulas' parameters for it.
	chunk   [][]value.Value
	columns []int
	single  *request // for any one of them
	first   int      // the number of the first
	keys    map[string]bool
}

// withUpserts calls insert, during which the rows go to an upserter if they can.
func (r *inserter) withUpserts(insert func() error) error {
	if r.holder == nil || r.plan.tied == nil {
		return insert()
	}
	if err := r.holder.Verify([]*dialect.Table{r.plan.tied}); err != nil {
		return err
	}
	u := &upserter{inserter: r, warn: r.values.Sink, keys: map[string]bool{}}
	if r.upserter = u; !r.ignore {
		err := insert()
		return cmp.Or(u.holdChunk(), err)
	}
	// The warnings of the rows that are passed over come later, so the others wait for their turn.
	r.values.Sink = func(level value.Level, e *sqlerr.Error) { r.holder.Then(func() { u.warn(level, e) }) }
	err := insert()
	return cmp.Or(r.flush(), err)
}

// take takes the inserter's row, unless it reports false.
func (u *upserter) take() (bool, error) {
	columns := marked(u.given)
	single := u.requestFor(columns, nil, 1)
	if single == nil || single.Conflict.Doubtful && !u.holder.MayRunAgain() || single.bindUpsert(new(Direct), u.values, u.formulas.Args) != nil {
		return false, u.holdChunk()
	}
	var key []byte
	for _, column := range single.Conflict.Columns() {
		key = u.row[column].AppendEncode(key)
	}
	if single != u.single || u.keys[string(key)] {
		if err := u.holdChunk(); err != nil {
			return false, err
		}
	}
	if len(u.chunk) == 0 {
		u.columns, u.single, u.first = columns, single, u.number
	}
	u.chunk, u.keys[string(key)] = append(u.chunk, slices.Clone(u.formulas.Args)), true
	if len(u.chunk) == chunkRows || u.ignore || textBytes(u.row) > maxPendingBytes/chunkRows {
		return true, u.holdChunk()
	}
	return true, nil
}

// holdChunk gives the rows of the chunk to the holder.
func (u *upserter) holdChunk() error {
	chunk := u.chunk
	u.chunk = nil
	clear(u.keys)
	if len(chunk) == chunkRows {
		d := new(Direct)
		if copies := u.copies(chunk); copies != nil {
			several := u.requestFor(u.columns, copies, len(chunk))
			if several != nil && u.holder.MayRunAgain() && several.bindUpsert(d, u.values, slices.Concat(chunk...)) == nil {
				return u.holdRows(d, 0, len(chunk))
			}
		}
	}
	for i, params := range chunk {
		d := new(Direct)
		err := u.single.bindUpsert(d, u.values, params)
		if err == nil {
			err = u.holdRows(d, u.first+i, 1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (u *upserter) holdRows(d *Direct, number, rows int) error {
	conflict := d.request.Conflict
	return u.holder.Hold(&Part{Request: d.Request, Row: number, Inserts: true, Doubtful: conflict.Doubtful, Done: func() {
		o := d.upsertOutcome()
		if rows > 1 {
			if o.InsertID = d.keys.last; conflict.Replaces { // a row that is replaced by its like gives nothing
				o.Affected, o.InsertID = d.keys.affected+int64(rows)-d.keys.rows, conflict.InsertID(d.conflicting)
			}
		}
		if u.outcome.Affected += o.Affected; o.Affected > 0 && !u.outcome.Generated {
			u.outcome.InsertID, u.outcome.Generated = o.InsertID, o.Generated
		}
		if d.Late != nil && d.Late.Warning != nil {
			u.warn(value.LevelWarning, d.Late.Warning)
		}
	}})
}

// copies returns, for each extra column of the query, an inserted column that has the same value in
// all the rows of a chunk. It returns nil if there is none.
func (u *upserter) copies(chunk [][]value.Value) []int {
	inserted, copies := u.params+len(u.t.fields), []int{}
	for i, extra := range u.extras {
		at := slices.IndexFunc(u.columns, func(column int) bool {
			t := u.t.table.Columns[column].Type
			return (t == extra.Type || t.Kind().IsInteger() && extra.Type.Kind().IsInteger()) && !slices.ContainsFunc(chunk, func(params []value.Value) bool {
				return !same(params[inserted+column], params[inserted+len(u.t.fields)+i])
			})
		})
		if at < 0 {
			return nil
		}
		copies = append(copies, u.columns[at])
	}
	return copies
}

// requestFor returns the request for so many rows with values in some columns, or nil. Copies
// is only for several rows.
func (u *upserter) requestFor(columns, copies []int, rows int) *request {
	key := cacheKey(slices.Concat(columns, copies), rows*len(u.given)+len(columns))
	upsert, known := u.plan.upserts[key]
	if !known {
		upsert = u.planner.upsert(u.ctx, u.plan.tied, u.statement(columns, copies, rows))
		u.plan.upserts[key] = upsert
	}
	return upsert
}

// statement returns the statement of that request. Its parameters are the formulas', for one row after the other.
func (u *upserter) statement(columns, copies []int, rows int) *tree.Insert {
	all, width := u.t.table.Columns, len(u.t.fields)
	n := &tree.Insert{Table: &tree.Table{Name: u.t.name}, Replace: u.plan.onConflict == replaceRow, Ignore: u.ignore, Rows: make([][]tree.Expr, rows)}
	for _, i := range columns {
		n.Columns = append(n.Columns, all[i].Name)
		for row := range rows {
			n.Rows[row] = append(n.Rows[row], &tree.Param{Index: row*len(u.formulas.Args) + u.params + width + i, Type: all[i].Type})
		}
	}
	input := func(node tree.Node) tree.Node {
		param, ok := node.(*tree.Param)
		if !ok || param.Index < u.params {
			return nil
		}
		switch i := param.Index - u.params; {
		case i < width:
			return &tree.Column{Name: all[i].Name}
		case i < 2*width && rows > 1:
			return &tree.Inserted{Column: all[i-width].Name}
		case i < 2*width:
			return nil
		case rows == 1:
			return &tree.Param{Index: param.Index, Type: u.extras[i-2*width].Type}
		default:
			return asType(&all[copies[i-2*width]], u.extras[i-2*width].Type)
		}
	}
	for _, a := range u.plan.set {
		n.OnDuplicate = append(n.OnDuplicate, tree.Assignment{Column: all[a.column].Name, Value: tree.Rewrite(a.value.source, input)})
	}
	return n
}

// asType returns VALUES(c) with a type that is c's own, or another of integers.
func asType(c *dialect.Column, t value.Type) tree.Expr {
	inserted := &tree.Inserted{Column: c.Name}
	switch {
	case c.Type.Kind() == t.Kind():
		return inserted
	case t.Kind() == value.KindUint:
		return &tree.Cast{Expr: inserted, Type: value.UintType}
	}
	return &tree.Cast{Expr: inserted, Type: value.IntType}
}
