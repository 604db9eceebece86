package translate

import (
	"slices"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/value"
)

// A Translation is a statement in native SQL, with what it takes to bind its
// parameters. It is immutable.
type Translation struct {
	SQL     string
	Columns []value.Column // nil if only the backend knows them
	Tables  []*dialect.Table
	// Collations has the backend's collation of each column of a view.
	Collations []string
	// ReturnsKey is set if an insert gives each row's AUTO_INCREMENT value as
	// a row of one column. Otherwise that is [dialect.Result.InsertID].
	ReturnsKey bool
	// Conflict is set by [Upsert].
	Conflict *Conflict
	// ReadsWarnings is set if the server's warnings on a query must fail it, but for
	// those that Lenient raises too. That may be nil, and is the query without its select list.
	ReadsWarnings bool
	Lenient       *Translation

	args      []binding
	bind      func(value.Value) value.Value
	storing   bool
	collation value.Collation // see [dialect.Request.Collation]
	stamps    bool            // it leaves a column to a default that is the backend's time
	inUTC     bool            // that time is in UTC
	splicer   *splicer        // nil unless SQL depends on the values
	keys      *insertKeys     // nil unless it inserts into an AUTO_INCREMENT column

	locks      []*lockQuery
	lockRounds int
}

// Request returns the request that runs the statement with the given values of
// its tree.Params. It fails with [ErrRowwise] if the SQL would not have MySQL's
// effect for these values.
func (t *Translation) Request(c *builtin.Context, params []value.Value) (dialect.Request, error) {
	if t.keys.areMixed(params) || t.stamps && c.ClockStopped || t.inUTC && !isUTC(c.Zone()) {
		return dialect.Request{}, ErrRowwise
	}
	storing := c.Storing
	c.Storing = t.storing
	r := dialect.Request{Collation: t.collation, Columns: t.Columns, Tables: t.Tables, Context: c, Unprepared: t.splicer != nil}
	if t.GeneratesKey(params) {
		r.NewKeys = max(t.keys.count, 1)
	}
	var err error
	if r.SQL, r.Args, err = t.bound(&c.Context, params); err == nil && t.locks != nil {
		r.Locks, err = t.boundLocks(&c.Context, params)
	}
	c.Storing = storing
	return r, err
}

func isUTC(zone *time.Location) bool {
	_, offset := time.Now().In(zone).Zone()
	return offset == 0
}

// bound returns the SQL and its arguments for the given values of the tree.Params.
func (t *Translation) bound(c *value.Context, params []value.Value) (string, []value.Value, error) {
	args := make([]value.Value, len(t.args))
	for i := range t.args {
		v, err := t.args[i].eval(c, params)
		if err != nil {
			return t.SQL, nil, err
		}
		if args[i] = v; t.args[i].spell == nil {
			args[i] = t.bind(v)
		}
	}
	if t.splicer != nil {
		return t.splicer.print(t.args, args)
	}
	return t.SQL, args, nil
}

// insertKeys are the values that an insert gives its AUTO_INCREMENT column.
type insertKeys struct {
	explicit bool      // a query supplies them
	count    int       // of the rows in VALUES
	rows     []binding // one for each row; NULL asks for a generated key
}

// HasKey reports whether the statement inserts into a table that has an
// AUTO_INCREMENT column. It is always false on a backend that reads MySQL, for
// which no table is described.
func (t *Translation) HasKey() bool { return t.keys != nil }

// GeneratesKey reports whether an insert leaves its AUTO_INCREMENT values to
// the backend.
func (t *Translation) GeneratesKey(params []value.Value) bool {
	k := t.keys
	return k != nil && !k.explicit && (len(k.rows) == 0 || k.rows[0].isNull(params))
}

// areMixed reports whether some rows supply their key while others ask for a
// generated one. In MySQL each generated key then follows the keys before it,
// which one native statement cannot do.
func (k *insertKeys) areMixed(params []value.Value) bool {
	if k == nil || len(k.rows) < 2 {
		return false
	}
	first := k.rows[0].isNull(params)
	return slices.ContainsFunc(k.rows[1:], func(b binding) bool { return b.isNull(params) != first })
}
