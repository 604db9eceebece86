package vm

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A temporaryDDL made or dropped a temporary table inside a transaction. In
// MySQL a rollback takes the table's rows and leaves the table; where DDL is
// transactional, it is run again afterwards.
type temporaryDDL struct {
	ddl    tree.DDL
	params []value.Value
}

// noteTemporary records DDL that has run and has not committed.
func (s *Session) noteTemporary(p *plan, params []value.Value) error {
	if !p.defines || p.commits || s.Syntax.Verbatim {
		return nil
	}
	state, err := s.txState()
	if err == nil && state != dialect.Idle && (s.tx.nested || !s.tx.app) {
		ddl := p.typed(p.variants[len(p.variants)-1].types).(tree.DDL)
		s.tx.temporary = append(s.tx.temporary, temporaryDDL{ddl, slices.Clone(params)})
	}
	return err
}

// keepingTemporary runs a rollback, and then repeats the DDL that it undid.
func (s *Session) keepingTemporary(rollback func() error) error {
	undone := s.tx.temporary
	if undone == nil {
		return rollback()
	}
	state, err := s.txState()
	if err == nil {
		err = rollback()
	}
	for i := 0; i < len(undone) && err == nil && state != dialect.Idle; i++ {
		// A table that cannot be made again is missed by the next statement that names it.
		if _, err := s.conn.Define(s.ctx, undone[i].ddl, s.env(), undone[i].params); uncatchable(err) {
			return err
		}
	}
	return err
}
