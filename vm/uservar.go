package vm

import (
	"maps"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// userVars are the session's @variables. Where the application talks to a
// MySQL server itself, the server holds them: then these are copies for one
// top-level statement, read when first used and written back at its end.
type userVars struct {
	values  map[string]value.Value
	changed map[string]bool // nil unless the server holds them
}

func (s *Session) serverHoldsVars() bool { return s.Syntax.Verbatim && !s.MySQL }

func (u *userVars) begin(onServer bool) {
	if onServer {
		u.values = nil
		if u.changed == nil {
			u.changed = map[string]bool{}
		}
	}
}

func (u *userVars) set(name string, v value.Value) {
	if u.values == nil {
		u.values = map[string]value.Value{}
	}
	u.values[name] = v.Settle()
	if u.changed != nil {
		u.changed[name] = true
	}
}

// HasUserVar reports whether the session holds a variable that has been set.
func (s *Session) HasUserVar(name string) bool {
	_, set := s.userVars.values[strings.ToLower(name)]
	return set && !s.serverHoldsVars()
}

func (s *Session) userVar(name string) (value.Value, error) {
	v, known := s.userVars.values[name]
	if known || !s.serverHoldsVars() {
		return v, nil
	}
	v, err := s.serverVar(name)
	if err == nil {
		s.userVars.set(name, v)
		delete(s.userVars.changed, name)
	}
	return v, err
}

// serverVar reads a MySQL server's variable. A prepared statement would keep
// the type that the variable had when it was prepared.
func (s *Session) serverVar(name string) (value.Value, error) {
	var result firstRow
	err := s.conn.Run(s.ctx, &dialect.Request{SQL: "SELECT @" + s.Syntax.Quote(name), Rows: &result, Unprepared: true})
	if err != nil || !result.found {
		return value.Null, err
	}
	return result.row[0], nil
}

// sendUserVars brings a MySQL server that the application talks to up to date.
func (s *Session) sendUserVars() error {
	u := &s.userVars
	if !s.serverHoldsVars() || len(u.changed) == 0 && !s.counts.diverged {
		return nil
	}
	var b rawBuilder
	var params []value.Value
	assign := func(target string, v value.Value, after string) {
		b.text(map[bool]string{true: "SET ", false: ", "}[params == nil] + target)
		b.hole(&tree.Param{Index: len(params), Type: v.Type()})
		b.text(after)
		params = append(params, v)
	}
	for _, name := range slices.Sorted(maps.Keys(u.changed)) {
		assign("@"+s.Syntax.Quote(name)+" = ", u.values[name], "")
	}
	if s.counts.diverged {
		assign("@sproc_insert_id = LAST_INSERT_ID(", value.Uint(builtinHost{s}.LastInsertID()), ")")
	}
	clear(u.changed)
	s.counts.diverged = false
	return s.runRaw(&b.Native, params, nil)
}

// A rawBuilder writes a statement in the backend's own SQL.
type rawBuilder struct{ tree.Native }

func (b *rawBuilder) text(sql string) {
	b.Parts = append(b.Parts, tree.Part{Token: scan.Token{Kind: scan.Punct, Text: sql}})
}

func (b *rawBuilder) hole(x tree.Expr) { b.Parts = append(b.Parts, tree.Part{Expr: x}) }

func (s *Session) runRaw(raw *tree.Native, params []value.Value, rows dialect.Sink) error {
	translation, err := translate.Statement(s.ctx, s.env(), raw)
	if err != nil {
		return err
	}
	request, err := translation.Request(&s.values, params)
	if err != nil {
		return err
	}
	request.Rows, request.Guard = rows, s.guarded()
	return s.conn.Run(s.ctx, &request)
}
