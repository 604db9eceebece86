package sqlparse

import (
	"slices"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

// upkeep lists how the statements start that look after a server's logs, caches
// and replicas. They change no result.
var upkeep = []string{
	"flush", "purge", "cache index", "load index", "reset master", "reset binary", "reset slave", "reset replica", "reset query cache",
	"change master", "change replication", "start slave", "start replica", "stop slave", "stop replica",
}

// isUpkeep returns [tree.Foreign.Upkeep] for a statement.
func (r *Reader) isUpkeep(tokens []scan.Token) bool {
	part := r.over(tokens)
	if part.AcceptOne("alter database", "alter schema") != "" {
		return part.keepsCollation()
	}
	locks := slices.ContainsFunc(tokens, func(t scan.Token) bool { return t.IsAny("lock", "export") })
	return part.AcceptOne(upkeep...) != "" && !locks
}

// keepsCollation reads what follows ALTER DATABASE, and reports whether text in
// the database's later tables and routines would compare as it does by default.
func (r *Reader) keepsCollation() bool {
	if IsIdentifier(r.Peek()) && !r.Peek().IsAny("charset", "comment", "encryption") {
		r.Name()
	}
	text := r.tableOptions().text
	return !r.Failed() && r.AtEnd() && text.Kind() != value.KindBytes && text.Collation != value.Exact
}
