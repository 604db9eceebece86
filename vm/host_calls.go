package vm

import (
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/link"
)

// This file has what a query needs of the interpreter in order to make its host calls.

func (h queryHost) UserVar(name string) (value.Value, error)    { return h.conn.UserVar(h.ctx, name) }
func (h queryHost) SetUserVar(name string, v value.Value) error { return h.setUserVar(name, v) }

func (h queryHost) InSnapshot(f func() error) error {
	own, err := h.openStatement(link.Reads{}, false)
	switch {
	case err != nil:
		return err
	case own == nil:
		return f()
	}
	return h.conn.Tx.Close(h.ctx, *own, f())
}
