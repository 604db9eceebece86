package footprint

import (
	"context"
	"slices"
	"strings"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/sproc/sproc/cache"
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/registry"
	"github.com/sproc/sproc/vm/internal/state"
)

const (
	maxSurveys = 1024 // kept by a connection
	// maxDoubts is how often a footprint is reused that is unknown for want of a table.
	// Only a round trip can tell whether that is still missing.
	maxDoubts = 256
)

// A Finder works out footprints for one connection. Once it has described the
// tables it sends nothing, apart from what renews the lease on our triggers.
//
// Its only errors are those that end the top-level statement. Any other, such as
// that of a missing table, makes the footprint unknown.
type Finder struct {
	conn     *state.Connection
	registry *registry.Registry
	reader   dialect.TieReader // nil unless the backend is one
	surveys  *simplelru.LRU[subject, *survey]
}

// A subject is what a footprint was asked for: a statement, a routine, the triggers of
// a table or, without a timing, its rows.
type subject struct {
	schema  string // in which names are looked up
	stmt    tree.Stmt
	program *link.Program
	table   tree.Name
	when    tree.Firing
	columns string
}

// NewFinder returns the finder of a connection.
func NewFinder(conn *state.Connection, programs *registry.Registry) *Finder {
	surveys, _ := simplelru.NewLRU[subject, *survey](maxSurveys, nil) // fails only for a size that is not positive
	reader, _ := conn.Backend.(dialect.TieReader)
	return &Finder{conn, programs, reader, surveys}
}

// Statement returns the footprint of a statement, with our triggers and functions.
func (fi *Finder) Statement(ctx context.Context, stmt tree.Stmt) (*Footprint, error) {
	return fi.find(ctx, subject{stmt: stmt}, func(s *surveyor) { s.code(stmt, fi.conn.Schema()) })
}

// Routine returns the footprint of a call of a routine.
func (fi *Finder) Routine(ctx context.Context, r *registry.Routine) (*Footprint, error) {
	return fi.find(ctx, subject{program: r.Program, table: tree.Name{Schema: r.Schema}}, func(s *surveyor) { s.routine(r) })
}

// Rows returns the footprint of what the backend does when rows of a table are written,
// without our triggers. Columns are those that an update assigns, or nil for any.
func (fi *Finder) Rows(ctx context.Context, table tree.Name, write tree.Write, columns []string) (*Footprint, error) {
	about := subject{table: table, when: tree.Firing{Write: write}, columns: strings.Join(columns, "\x00")}
	return fi.find(ctx, about, func(s *surveyor) { s.write(s.table(s.resolve(table, ""), true), write, columns, byBackend) })
}

// Triggers returns the footprint of our triggers on a table, and of all that they set off.
func (fi *Finder) Triggers(ctx context.Context, table tree.Name, when tree.Firing) (*Footprint, error) {
	return fi.find(ctx, subject{table: table, when: when}, func(s *surveyor) {
		if t := s.table(s.resolve(table, ""), true); t != nil {
			s.triggers(t, when)
		}
	})
}

// Verify checks the tables of some footprints, as a request that lists them would. If it
// fails with [dialect.ErrStale], the footprints must be asked for again.
func (fi *Finder) Verify(ctx context.Context, footprints ...*Footprint) error {
	var tables []*dialect.Table
	for _, f := range footprints {
		tables = append(tables, f.Tables...)
	}
	if tables == nil {
		return nil
	}
	return fi.reader.Verify(ctx, tables)
}

func (fi *Finder) find(ctx context.Context, about subject, explore func(*surveyor)) (*Footprint, error) {
	about.schema = fi.conn.Schema()
	if known, ok := fi.surveys.Get(about); ok && fi.holds(ctx, known) {
		return &known.Footprint, nil
	}
	s := surveyor{Finder: fi, ctx: ctx, survey: new(survey), seen: map[subject]bool{}}
	if explore(&s); s.err != nil {
		return nil, s.err
	}
	s.Tables = slices.Clip(s.Tables)
	fi.surveys.Add(about, s.survey)
	return &s.Footprint, nil
}

// A survey is a footprint with all that it was worked out from.
type survey struct {
	Footprint
	lookups  []lookup
	catalogs []catalogUse
	// lacking is set if something could not be read, and doubts counts the uses since.
	lacking bool
	doubts  int
}

// A lookup is a call of [dialect.TieReader.Tied], and its result.
type lookup struct {
	name    tree.Name
	written bool
	table   *dialect.Table
}

// A catalogUse is a catalog from which triggers were taken, or else routines.
type catalogUse struct {
	schema   string
	triggers bool
	snapshot *cache.Snapshot
}

// holds reports whether a survey would come out the same again. If there is an error,
// making it again will meet that.
func (fi *Finder) holds(ctx context.Context, s *survey) bool {
	if s.lacking {
		if s.doubts++; s.doubts > maxDoubts {
			return false
		}
	}
	for _, l := range s.lookups {
		if now, _ := fi.reader.Tied(ctx, l.name, l.written); now != l.table {
			return false
		}
	}
	for _, c := range s.catalogs {
		if now, _ := fi.catalog(ctx, c.schema, c.triggers); now != c.snapshot {
			return false
		}
	}
	return true
}

func (fi *Finder) catalog(ctx context.Context, schema string, triggers bool) (*cache.Snapshot, error) {
	if triggers {
		return fi.registry.Leased(ctx, schema)
	}
	return fi.registry.Current(ctx, schema)
}
