package dialect

import (
	"context"

	"github.com/sproc/sproc/internal/tree"
)

// Ties are what connects a [Table] to the rest of the database, apart from its own
// foreign keys. They say what else happens when it is read or written.
type Ties struct {
	// Hidden says why the backend may do anything when the table is used at all, as
	// under row security. It is empty if there is no such reason.
	Hidden string
	// HiddenOn has the same for each kind of write, such as a trigger of the backend's.
	// The triggers by which we keep ON UPDATE and foreign keys are no reason.
	HiddenOn map[tree.Write]string
	// Sources are the tables and views that a view reads, and Volatile is set if its
	// rows depend on more than those, such as on the time.
	Sources  []tree.Name
	Volatile bool
	// Children are the tables whose foreign keys refer to it, unless Unlisted is set.
	// Any table may then be one, but a cascade runs none of its triggers.
	Children []tree.Name
	Unlisted bool
	// Counters identify the sequences that its defaults draw on, which tables may share.
	Counters []string
	// NoTransactions is set if its engine has neither rollback nor snapshots.
	NoTransactions bool

	// The rest is what may keep a row out, apart from its columns' types and its keys. Only a
	// server says. Checks are in native SQL, and are conditions if it has [Features.MergesWrites].
	Checks []string
	// Twins counts the unique indexes on expressions.
	Twins       int
	Partitioned bool
	// LastCharacters has the greatest that a column can hold, by its name, unless that is any.
	LastCharacters map[string]rune
}

// Hide gives a reason why the backend may do anything on some kinds of write.
func (t *Ties) Hide(reason string, writes ...tree.Write) {
	if t.HiddenOn == nil {
		t.HiddenOn = map[tree.Write]string{}
	}
	for _, write := range writes {
		t.HiddenOn[write] = reason
	}
}

// Acts reports whether a change of a parent may change its children.
func (k ForeignKey) Acts() bool {
	acts := func(action string) bool { return action != "" && action != "RESTRICT" && action != "NO ACTION" }
	return acts(k.OnDelete) || acts(k.OnUpdate)
}

// A TieReader is a [Conn] that can describe the ties of its tables.
type TieReader interface {
	// Tied is [Tables.Table] with [Table.Ties] filled in. Unless written is set, those
	// may leave out what only matters to a write. It returns the last description
	// without checking it, so the caller must list that in a [Request], or call Verify.
	Tied(ctx context.Context, name tree.Name, written bool) (*Table, error)
	// Verify fails with [ErrStale] as a request that lists these tables would.
	Verify(ctx context.Context, tables []*Table) error
}
