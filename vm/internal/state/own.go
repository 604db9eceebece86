package state

// IsStatementsOwn reports whether the running top-level statement has started the program's
// transaction, and has no subtransaction open in it. A ROLLBACK then undoes all of it even if
// the backend has aborted it, and so does a cancellation.
func (t *Transaction) IsStatementsOwn() bool {
	if t.subtransactions > 0 || t.locks.held != nil || t.locks.open {
		return false
	}
	if t.inSQLTx {
		return t.nested && !t.wasNested
	}
	return t.startedNow
}
