package migrate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/transfer"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
)

// The kinds of object besides stored programs, whose kinds are also in lower case.
const (
	kindTable = "table"
	kindView  = "view"
)

// An object is something that a database holds by name.
type object struct{ kind, name string }

func objectOf(p *transfer.Program) object { return object{strings.ToLower(string(p.Kind)), p.Name} }

func (o object) String() string { return o.kind + " " + o.name }
func (o object) quoted() string { return scan.QuoteName(o.name) }

// clashes reports whether a target might take two objects for one.
func (o object) clashes(other object) bool {
	isRelation := func(o object) bool { return o.kind == kindTable || o.kind == kindView }
	return (o.kind == other.kind || isRelation(o) && isRelation(other)) && strings.EqualFold(o.name, other.name)
}

// A table is one of the source's.
type table struct {
	object
	definition
	engine        string
	transactional bool
	estimate      int64  // of its rows
	before        string // the server's checksum from before the snapshot, unless it is transactional
	hasCounter    bool   // the target's table has been given the counter
	err           error  // why it cannot be copied
}

// A view is one of the source's.
type view struct {
	object
	create, collation string
	err               error // why it cannot be copied
}

// A schema is all that a source has, apart from rows.
type schema struct {
	tables   []*table
	views    []*view
	programs []*transfer.Program
}

func (s *schema) objects() (all []object) {
	for _, t := range s.tables {
		all = append(all, t.object)
	}
	for _, v := range s.views {
		all = append(all, v.object)
	}
	for _, p := range s.programs {
		all = append(all, objectOf(p))
	}
	return all
}

func (s *schema) table(name string) *table {
	if i := slices.IndexFunc(s.tables, func(t *table) bool { return t.name == name }); i >= 0 {
		return s.tables[i]
	}
	return nil
}

// changes lists the objects that a later reading lacks, adds or defines otherwise.
func (s *schema) changes(later *schema) (changed []object) {
	note := func(o object, same bool) {
		if !same && !slices.Contains(changed, o) {
			changed = append(changed, o)
		}
	}
	for _, pair := range [][2]*schema{{s, later}, {later, s}} {
		one, other := pair[0], pair[1]
		for _, t := range one.tables {
			u := other.table(t.name)
			note(t.object, u != nil && u.shape == t.shape)
		}
		for _, v := range one.views {
			note(v.object, slices.ContainsFunc(other.views, func(w *view) bool { return w.create == v.create && w.name == v.name }))
		}
		for _, p := range one.programs {
			note(objectOf(p), slices.ContainsFunc(other.programs, p.Same))
		}
	}
	return changed
}

// tablesQuery puts first the tables that are outside the snapshot, to leave them the least time to change.
const tablesQuery = `SELECT TABLE_NAME, TABLE_TYPE, t.ENGINE, COALESCE(e.TRANSACTIONS, 'NO') AS transactional, TABLE_ROWS
	FROM information_schema.TABLES t LEFT JOIN information_schema.ENGINES e ON e.ENGINE = t.ENGINE
	WHERE TABLE_SCHEMA = DATABASE() ORDER BY transactional, CAST(TABLE_NAME AS BINARY)`

// remoteEngines keep their rows in other tables, to which a copy on a MySQL server would write.
var remoteEngines = []string{"connect", "federated", "mrg_myisam", "oqgraph", "sphinx", "spider"}

// catalogTables hold the programs of a source that is itself used through sproc.
var catalogTables = []string{"sproc_proc", "sproc_version", "sproc_event"}

func (s *Source) readSchema(ctx context.Context) (*schema, error) {
	rows, err := s.query(ctx, tablesQuery)
	if err != nil {
		return nil, err
	}
	found, hasCatalog := new(schema), false
	for _, row := range rows {
		var err error
		switch name := row[0]; {
		case name == journalTable:
			return nil, errors.New("it is the target of a migration that has not finished")
		case slices.Contains(catalogTables, name):
			hasCatalog = true
		case row[1] == "VIEW":
			v := s.readView(ctx, name)
			found.views, err = append(found.views, v), v.err
		default:
			t := &table{object: object{kindTable, name}, engine: row[2], transactional: row[3] == "YES"}
			t.estimate, _ = strconv.ParseInt(row[4], 10, 64) // 0 if the server has none
			t.err = s.readTable(ctx, t, row[1])
			found.tables, err = append(found.tables, t), t.err
		}
		if sqlerr.Fatal(err) {
			return nil, err
		}
	}
	if found.programs, err = transfer.Read(ctx, s.server); err != nil || !hasCatalog {
		return found, err
	}
	return found, s.addCatalog(ctx, found)
}

func (s *Source) readTable(ctx context.Context, t *table, kind string) error {
	switch {
	case kind != "BASE TABLE":
		return sqlerr.NotSupported.New("copying a table of the type " + kind)
	case slices.Contains(remoteEngines, strings.ToLower(t.engine)):
		return fmt.Errorf("its engine %s keeps its rows elsewhere", t.engine)
	}
	rows, err := s.query(ctx, "SHOW CREATE TABLE "+t.quoted())
	if err == nil {
		t.definition = parseDefinition(rows[0][1])
	}
	return err
}

func (s *Source) readView(ctx context.Context, name string) *view {
	v := &view{object: object{kindView, name}}
	var rows [][]string
	if rows, v.err = s.query(ctx, "SHOW CREATE VIEW "+v.quoted()); v.err == nil {
		v.create, v.collation = portableView(rows[0][1]), rows[0][3]
	}
	return v
}

// addCatalog adds the programs that sproc keeps in the source. As for the application, a
// routine of sproc's hides the server's own.
func (s *Source) addCatalog(ctx context.Context, found *schema) (err error) {
	session, err := s.address.Connect(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, session.Close()) }()
	ours, err := transfer.Read(ctx, session)
	found.programs = append(slices.DeleteFunc(found.programs, func(own *transfer.Program) bool {
		return slices.ContainsFunc(ours, func(p *transfer.Program) bool { return objectOf(p).clashes(objectOf(own)) })
	}), ours...)
	return err
}
