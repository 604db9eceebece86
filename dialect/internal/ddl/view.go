package ddl

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// MySQL reads a view's query afresh for each statement. A backend keeps our
// translation, in which the types of the columns that it reads are fixed. So each
// view also keeps its MySQL source, and is translated again whenever DDL of ours
// changes something that it reads.

// A ViewKeeper stores views together with their sources.
type ViewKeeper interface {
	// CreateView makes a view from its Definition, which reads the given tables.
	CreateView(ctx context.Context, view *dialect.Table, source *ViewSource, reads []*dialect.Table) error
	// ReplaceView is CreateView for a view that exists. It keeps what users have
	// attached to the view, such as privileges.
	ReplaceView(ctx context.Context, view *dialect.Table, source *ViewSource, reads []*dialect.Table) error
	// ViewsMentioning lists the views whose annotations contain some text, and which
	// could read t.
	ViewsMentioning(ctx context.Context, t *dialect.Table, text string) ([]StoredView, error)
}

// A StoredView is a view that has a source.
type StoredView struct {
	// Table has the view's names, and no columns.
	Table  *dialect.Table
	Source *ViewSource
	// Suspended is set if the backend has had to set its definition aside.
	Suspended bool
}

// A ViewSource is all that it takes to translate a view again. It is part of an
// [Annotation], and like that may gain fields but not change them.
type ViewSource struct {
	Query  string       `json:"query"`
	Mode   string       `json:"sql_mode"`
	Compat value.Compat `json:"compat,omitempty"`
	// Collation is MySQL's name for that of literals, unless they have the default.
	Collation   string         `json:"collation,omitempty"`
	Columns     []string       `json:"columns"`
	CheckOption bool           `json:"checked,omitempty"`
	Reads       []viewRead     `json:"reads,omitempty"`
	Functions   []viewFunction `json:"functions,omitempty"`
	// Limited is set if the view is a [dialect.LimitedView].
	Limited bool `json:"limited,omitempty"`
	// Digest identifies the translation that the backend has.
	Digest string `json:"digest"`
}

// A viewRead is a table that a view reads, as it was when the view was created.
// MySQL too settles at that moment what * and each unqualified name stand for.
type viewRead struct {
	Written string   `json:"written"`
	Schema  string   `json:"schema,omitempty"` // empty for the view's own, which may be restored under another name
	Table   string   `json:"table"`            // in lower case
	Columns []string `json:"columns"`
}

// A viewFunction is the signature of a stored function that a view calls.
type viewFunction struct {
	Name    string   `json:"name"`
	Params  []string `json:"params,omitempty"`
	Returns string   `json:"returns"`
	Effects bool     `json:"effects,omitempty"`
}

func (d definer) createView(ctx context.Context, stmt *tree.CreateView) error {
	view, err := d.Place(ctx, stmt.Name, false)
	if err != nil {
		return err
	}
	if stmt.MustExist {
		if old, err := d.Find(ctx, view); old == nil {
			return cmp.Or(err, error(sqlerr.NoSuchTable.New(view.Name)))
		}
	}
	source := &ViewSource{
		Query: stmt.Source, Mode: d.env.Mode.String(), Compat: d.env.Mode.Compat(), Columns: stmt.Columns, CheckOption: stmt.CheckOption,
		Functions: functionsOf(stmt.Query), Collation: d.env.Mode.CollationName(),
	}
	env := d.env
	env.Tables = recordingTables{env.Tables, view.Name.Schema, source}
	reads, err := d.translateView(ctx, env, view, source, stmt.Query)
	if err != nil {
		return err
	}
	return d.noteIfOptional(stmt.IfNotExists, sqlerr.TableExists, d.create(ctx, view, stmt.OrReplace, func() error {
		return d.CreateView(ctx, view, source, reads)
	}))
}

// translateView gives a view its definition and columns, and completes its source.
// It returns the tables that the view reads.
func (d definer) translateView(ctx context.Context, env dialect.Env, view *dialect.Table, source *ViewSource, query tree.Query) ([]*dialect.Table, error) {
	translation, err := translate.View(ctx, env, view, query, source.Columns)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(translation.Tables, func(t *dialect.Table) bool { return t.Temporary }); i >= 0 {
		return nil, sqlerr.ViewOnTemporary.New(translation.Tables[i].Name.Name)
	}
	view.View, view.Definition, view.CheckOption = true, translation.SQL, source.CheckOption
	results, err := d.resultColumns(ctx, translation, nil)
	if err != nil {
		return nil, err
	}
	if err := d.nameViewColumns(view, results, source.Columns); err != nil {
		return nil, err
	}
	if translation.Columns != nil {
		for i, collation := range translation.Collations {
			view.Columns[i].Collation = collation
		}
	}
	source.Columns = Map(view.Columns, func(c dialect.Column) string { return c.Name })
	digest := sha256.Sum256([]byte(view.Definition + List(view.Columns, func(c dialect.Column) string { return AnnotationOf(c).String() })))
	source.Limited = isLimited(query, translation.Tables)
	source.Digest = hex.EncodeToString(digest[:8])
	return translation.Tables, nil
}

func (d definer) nameViewColumns(view *dialect.Table, results []value.Column, names []string) error {
	const longestName = 64
	if names != nil && len(names) != len(results) {
		return sqlerr.ViewColumnCount.New()
	}
	for i, result := range results {
		switch {
		case names != nil:
			result.Name = names[i]
		case result.Name == "" || utf8.RuneCountInString(result.Name) > longestName:
			result.Name = fmt.Sprintf("Name_exp_%d", i+1)
		}
		if view.Column(result.Name) >= 0 {
			return sqlerr.DuplicateColumn.New(result.Name)
		}
		view.Columns = append(view.Columns, dialect.Column{
			Name: result.Name, SQL: d.Identifier(result.Name), Type: storable(result.Type), AlwaysNull: result.Type.Base == value.TypeNull,
		})
	}
	return nil
}

// followViews translates again the views that read t, which has changed or is new,
// and in turn the views that read those.
func (d definer) followViews(ctx context.Context, t *dialect.Table) error {
	if slices.Contains(d.following, t.SQL) {
		return sqlerr.ViewRecursion.New(t.Name.Name)
	}
	d.following = append(slices.Clip(d.following), t.SQL)
	name := strings.ToLower(t.Name.Name)
	quoted, _ := json.Marshal(name) // a string always can be
	views, err := d.ViewsMentioning(ctx, t, `"table":`+string(quoted))
	for _, view := range views {
		reads := slices.ContainsFunc(view.Source.Reads, func(r viewRead) bool {
			return r.Table == name && cmp.Or(r.Schema, view.Table.Name.Schema) == t.Name.Schema
		})
		if reads && err == nil {
			err = d.retranslate(ctx, view)
		}
	}
	return err
}

// retranslate brings a view up to date. One that has lost a table or column is left
// as it is, and fails when it is read, as it does in MySQL.
func (d definer) retranslate(ctx context.Context, stored StoredView) error {
	view, source := stored.Table, *stored.Source
	env := d.env
	env.Tables = settledTables{env.Tables, view.Name.Schema, source.Reads}
	query, err := source.parse(&env)
	var reads []*dialect.Table
	if err == nil {
		reads, err = d.translateView(ctx, env, view, &source, query)
	}
	switch {
	case sqlerr.NoSuchTable.Is(err), sqlerr.UnknownDatabase.Is(err), sqlerr.UnknownColumn.Is(err), sqlerr.InvalidView.Is(err), sqlerr.ViewColumnCount.Is(err):
		return nil
	case sqlerr.NotSupported.Is(err):
		return sqlerr.NotSupported.Saying(sqlerr.As(err).Message + ", which the view " + view.Name.Name + " would now need")
	case err != nil || source.Digest == stored.Source.Digest && source.Limited == stored.Source.Limited && !stored.Suspended:
		return err
	}
	err = d.ReplaceView(ctx, view, &source, reads)
	if d.Changed(view.Name.Name); err != nil {
		return err
	}
	return d.restore(ctx, view)
}

// parse returns the view's query, and gives env the sql_mode that it was written under.
func (s *ViewSource) parse(env *dialect.Env) (query tree.Query, err error) {
	if env.Mode, err = s.Compat.ParseSettings(s.Mode, s.Collation); err != nil {
		return nil, err
	}
	stmt, err := sqlparse.Statement(s.Query, env.Mode)
	query, ok := stmt.(tree.Query)
	if !ok {
		return nil, cmp.Or(err, error(sqlerr.InvalidView.New(s.Query)))
	}
	var resolve func(tree.Node) tree.Node
	resolve = func(n tree.Node) tree.Node {
		call, ok := n.(*tree.RoutineCall)
		if !ok {
			return nil
		}
		qualified := tree.Name{Schema: call.Schema, Name: call.Name}.String()
		i := slices.IndexFunc(s.Functions, func(f viewFunction) bool { return strings.EqualFold(f.Name, qualified) })
		if i < 0 {
			i = slices.IndexFunc(s.Functions, func(f viewFunction) bool { return strings.EqualFold(f.Name, call.Name) })
		}
		if i < 0 {
			return nil
		}
		f := s.Functions[i]
		host := &tree.HostCall{Func: i, Name: f.Name, Args: call.Args, Params: Map(f.Params, storedType), Type: storedType(f.Returns), Effects: f.Effects}
		return tree.RewriteChildren(host, resolve)
	}
	return tree.Rewrite(query, resolve), nil
}

func storedType(text string) value.Type {
	t, _ := value.ParseType(text) // the zero Type is unknown
	return t
}

func functionsOf(query tree.Query) (functions []viewFunction) {
	tree.Walk(query, func(n tree.Node) bool {
		call, ok := n.(*tree.HostCall)
		if ok && !slices.ContainsFunc(functions, func(f viewFunction) bool { return f.Name == call.Name }) {
			functions = append(functions, viewFunction{call.Name, Map(call.Params, value.Type.String), call.Type.String(), call.Effects})
		}
		return true
	})
	return functions
}

// recordingTables adds each table that is looked up to the source of a view in a schema.
type recordingTables struct {
	dialect.Tables
	schema string
	source *ViewSource
}

func (r recordingTables) Table(ctx context.Context, name tree.Name) (*dialect.Table, error) {
	t, err := r.Tables.Table(ctx, name)
	if err != nil || slices.ContainsFunc(r.source.Reads, func(read viewRead) bool { return read.Written == name.String() }) {
		return t, err
	}
	read := viewRead{Written: name.String(), Table: strings.ToLower(t.Name.Name), Columns: Map(t.Columns, func(c dialect.Column) string { return c.Name })}
	if t.Name.Schema != r.schema {
		read.Schema = t.Name.Schema
	}
	r.source.Reads = append(r.source.Reads, read)
	return t, nil
}

// settledTables describes the tables that a view in a schema reads. Each has its
// present types, but only the columns that it had at first, in their first order.
type settledTables struct {
	dialect.Tables
	schema string
	reads  []viewRead
}

func (s settledTables) Table(ctx context.Context, name tree.Name) (*dialect.Table, error) {
	i := slices.IndexFunc(s.reads, func(read viewRead) bool { return read.Written == name.String() })
	if i < 0 {
		return nil, sqlerr.NoSuchTable.New(name)
	}
	t, err := s.Tables.Table(ctx, tree.Name{Schema: cmp.Or(s.reads[i].Schema, s.schema), Name: name.Name})
	if err != nil {
		return nil, err
	}
	positions := slices.DeleteFunc(Map(s.reads[i].Columns, t.Column), func(at int) bool { return at < 0 })
	settled := *t
	settled.Columns, settled.Keys = Map(positions, func(at int) dialect.Column { return t.Columns[at] }), nil
	for _, key := range t.Keys {
		if key.Columns = Map(key.Columns, func(at int) int { return slices.Index(positions, at) }); !slices.Contains(key.Columns, -1) {
			settled.Keys = append(settled.Keys, key)
		}
	}
	return &settled, nil
}
