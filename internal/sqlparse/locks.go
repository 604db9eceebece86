package sqlparse

import (
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
)

// tableLocks returns [tree.Foreign.Locks] for a statement. It is nil unless the
// tokens are
//
//	UNLOCK TABLE[S] | LOCK TABLE[S] name [[AS] alias] mode {"," name [[AS] alias] mode}
func (r *Reader) tableLocks(tokens []scan.Token) []tree.TableLock {
	part, locks := r.over(tokens), []tree.TableLock{}
	verb := part.AcceptOne("lock tables", "lock table", "unlock tables", "unlock table")
	if verb == "" {
		return nil
	}
	for more := tokens[0].Is("lock"); more; more = part.Accept(",") {
		table := part.QualifiedName()
		if part.Accept("as") || !part.Peek().IsAny("read", "write", "low_priority") {
			part.Name()
		}
		mode := part.ExpectOne("read local", "read", "low_priority write", "write concurrent", "write")
		locks = append(locks, tree.TableLock{Table: table, Write: mode != "read" && mode != "read local"})
	}
	if part.Failed() || !part.AtEnd() {
		return nil
	}
	return locks
}
