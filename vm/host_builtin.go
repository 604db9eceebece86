package vm

import (
	"strings"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/nativerows"
	"github.com/sproc/sproc/internal/value"
)

// builtinHost is the interpreter as built-in functions see it.
type builtinHost struct{ *interpreter }

func (h builtinHost) Now() time.Time       { return h.conn.Clock.Now() }
func (h builtinHost) LastInsertID() uint64 { return h.lastInsertID() }

func (h builtinHost) SetLastInsertID(id uint64) {
	h.keys.last = nil
	h.conn.Batch.Then(func() {
		h.conn.Counts.SetLastInsertID(id)
		h.result.LastInsertID = int64(id)
	})
}

func (h builtinHost) RowCount() int64           { return h.conn.Counts.Rows }
func (h builtinHost) FoundRows() int64          { return h.conn.Counts.Found }
func (h builtinHost) Database() (string, error) { return h.conn.Schema(), nil }

func (h builtinHost) User() (string, error) {
	user, err := h.conn.User(h.ctx)
	if !strings.Contains(user, "@") {
		user += "@%"
	}
	return user, err
}

func (h builtinHost) ConnectionID() (uint64, error) {
	info, err := h.conn.Backend.Session(h.ctx)
	if err != nil {
		return 0, err
	}
	return info.ID, nil
}

func (h builtinHost) Version() (string, error) {
	v, err := h.conn.Settings.Global(h.ctx, "version")
	return v.Text(), err
}

func (h builtinHost) Sleep(d time.Duration) error {
	if err := h.flush(); err != nil {
		return err
	}
	select {
	case <-time.After(d):
		return nil
	case <-h.ctx.Done():
		return h.interrupted()
	}
}

func (h builtinHost) GetLock(name string, timeout time.Duration) (bool, error) {
	got, err := h.lock(dialect.GetLock, name, timeout)
	if got.Text() == "1" {
		h.noteLock(name, 1)
	}
	return got.Text() == "1", err
}

func (h builtinHost) ReleaseLock(name string) (value.Value, error) {
	released, err := h.lock(dialect.ReleaseLock, name, 0)
	if released.Text() == "1" {
		h.noteLock(name, -1)
	}
	return released, err
}

func (h builtinHost) lock(op dialect.LockOp, name string, wait time.Duration) (value.Value, error) {
	if err := h.flush(); err != nil {
		return value.Null, err
	}
	return h.conn.Backend.Lock(h.ctx, op, name, wait)
}

func (h builtinHost) noteLock(name string, change int) {
	if h.top != nil {
		h.conn.NoteLock(name, change, h.top.origin())
	}
}

func (h builtinHost) LockHolder(name string) (value.Value, error) {
	return h.lock(dialect.IsUsedLock, name, 0)
}

// ResultCodec implements query.CodecSource.
func (h builtinHost) ResultCodec() *nativerows.Codec {
	if h.top == nil || h.top.within != "" {
		return nil
	}
	return h.request.Native
}
