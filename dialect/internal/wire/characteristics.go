package wire

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/value"
)

// Characteristics follows the level and the access mode that statements give a
// connection's transaction, so that nobody need ask the server for them.
type Characteristics struct {
	// Options are those of the open transaction or, if there is none, of the next.
	// They hold only what differs from the connection's defaults.
	Options dialect.TxOptions
}

// Note records a statement that has succeeded in a transaction state.
func (c *Characteristics) Note(s Summary, before dialect.TxState) {
	switch {
	case s.Ends():
		c.Options = dialect.TxOptions{}
	case s.Control == dialect.Start && before != dialect.Idle:
		c.Options = s.Options
	case s.Control == dialect.Start, s.Control == dialect.SetTransaction:
		c.Options = s.Options.Or(c.Options)
	}
}

// readMode adds to o what the cursor's token says of a transaction.
func readMode(c *skim.Cursor, o *dialect.TxOptions) {
	switch t := c.Token; {
	case t.Is("SERIALIZABLE"):
		o.Isolation = dialect.Serializable
	case t.Is("REPEATABLE"):
		o.Isolation = dialect.RepeatableRead
	case t.Is("COMMITTED"):
		o.Isolation = dialect.ReadCommitted
	case t.Is("UNCOMMITTED"):
		o.Isolation = dialect.ReadUncommitted
	case t.Is("ONLY"):
		o.Access = dialect.ReadOnly
	case t.Is("WRITE"):
		o.Access = dialect.ReadWrite
	}
}

// TxVariable returns MySQL's variable tx_isolation or tx_read_only for some options.
func TxVariable(name string, o dialect.TxOptions) value.Value {
	if name == "tx_isolation" {
		return value.String(o.Isolation.Variable())
	}
	return value.Bool(o.Access == dialect.ReadOnly)
}
