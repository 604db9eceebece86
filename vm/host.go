package vm

import (
	"context"
	"maps"
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/eval"
)

// exprHost is the session as expressions see it.
type exprHost struct{ *Session }

func (h exprHost) UserVar(name string) (value.Value, error)          { return h.userVar(name) }
func (h exprHost) SetUserVar(name string, v value.Value)             { h.userVars.set(name, v) }
func (h exprHost) SysVar(v *tree.SysVar) (value.Value, error)        { return h.sysVar(v) }
func (h exprHost) Function(call *eval.Function) (value.Value, error) { return h.function(call) }
func (h exprHost) Subquery(q tree.Query) ([]value.Value, error)      { return h.subquery(q) }

// queryHost is the session as a running SQL statement sees it.
type queryHost struct{ *Session }

func (h queryHost) Context() *builtin.Context       { return &h.values }
func (h queryHost) Guarded() bool                   { return h.guarded() }
func (h queryHost) Atomically(f func() error) error { return h.atomically(f) }

func (h queryHost) Call(call *tree.HostCall, args []value.Value) (value.Value, error) {
	return h.hostCall(call, args)
}

func (h queryHost) Fire(table *dialect.Table, when tree.Firing, before, after []value.Value) error {
	return h.fire(table, when, before, after)
}

func (h queryHost) Tentatively(f func() error) error {
	saved := userVars{maps.Clone(h.userVars.values), maps.Clone(h.userVars.changed)}
	err := h.atomically(f)
	if err != nil {
		h.userVars = saved
	}
	return err
}

// hostCall computes a call of the running statement or, by its name, one in a
// view. The application's own query of a view has no top-level statement around it.
func (s *Session) hostCall(call *tree.HostCall, args []value.Value) (result value.Value, err error) {
	if i := call.Func; i >= 0 && i < len(s.hostCalls) && s.hostCalls[i].name == call.Name {
		return s.hostCalls[i].run(args)
	}
	name := tree.Name{Name: call.Name}
	if schema, rest, qualified := strings.Cut(call.Name, "."); qualified {
		name = tree.Name{Schema: schema, Name: rest}
	}
	if s.ctx != nil {
		return s.callByName(name, args)
	}
	err = s.topLevel(context.Background(), func() (err error) {
		result, err = s.callByName(name, args)
		return err
	})
	return result, err
}

func (s *Session) callByName(name tree.Name, values []value.Value) (value.Value, error) {
	c, err := s.resolve(syntax.Function, name)
	switch {
	case err != nil:
		return value.Null, err
	case c == nil:
		return value.Null, s.missing(syntax.Function, name)
	}
	if err := s.admit(c, len(values)); err != nil {
		return value.Null, err
	}
	var buffer [inlineArgs]eval.Operand
	args := buffer[:0]
	for _, v := range values {
		args = append(args, eval.Operand{Value: v})
	}
	return s.invoke(c, args, nil)
}

// builtinHost is the session as built-in functions see it.
type builtinHost struct{ *Session }

func (h builtinHost) Now() time.Time {
	if !h.settings.frozen.IsZero() {
		return h.settings.frozen
	}
	if h.clock.IsZero() {
		h.clock = time.Now()
	}
	return h.clock
}

func (h builtinHost) LastInsertID() uint64 {
	if c := &h.counts; c.passed != nil {
		if id, err := c.passed.LastInsertId(); err == nil && id != 0 {
			c.insertID = uint64(id)
		}
		c.passed = nil
	}
	return h.counts.insertID
}

func (h builtinHost) SetLastInsertID(id uint64) {
	h.counts.insertID, h.counts.passed, h.counts.diverged = id, nil, true
	h.result.LastInsertID = int64(id)
}

func (h builtinHost) RowCount() int64           { return h.counts.rows }
func (h builtinHost) FoundRows() int64          { return h.counts.found }
func (h builtinHost) Database() (string, error) { return h.schema, nil }

func (h builtinHost) User() (string, error) {
	user, err := h.user()
	if !strings.Contains(user, "@") {
		user += "@%"
	}
	return user, err
}

func (h builtinHost) ConnectionID() (uint64, error) {
	info, err := h.conn.Session(h.ctx)
	if err != nil {
		return 0, err
	}
	return info.ID, nil
}

func (h builtinHost) Version() (string, error) {
	v, err := h.inheritedVar("version", true)
	return v.Text(), err
}

func (h builtinHost) Sleep(d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-h.ctx.Done():
		return h.interrupted()
	}
}

func (h builtinHost) GetLock(name string, timeout time.Duration) (bool, error) {
	got, err := h.conn.Lock(h.ctx, dialect.GetLock, name, timeout)
	return got.Text() == "1", err
}

func (h builtinHost) ReleaseLock(name string) (value.Value, error) {
	return h.conn.Lock(h.ctx, dialect.ReleaseLock, name, 0)
}

func (h builtinHost) LockHolder(name string) (value.Value, error) {
	return h.conn.Lock(h.ctx, dialect.IsUsedLock, name, 0)
}
