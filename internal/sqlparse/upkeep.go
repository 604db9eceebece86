package sqlparse

import (
	"slices"

	"github.com/sproc/sproc/internal/scan"
)

// upkeep lists how the statements start that look after a server's logs, caches
// and replicas. They change no result.
var upkeep = []string{
	"flush", "purge", "cache index", "load index", "reset master", "reset binary", "reset slave", "reset replica", "reset query cache",
	"change master", "change replication", "start slave", "start replica", "stop slave", "stop replica",
}

// upkeepOfMySQL8 are the words by which one of those shows that only MySQL 8 has it.
var upkeepOfMySQL8 = scan.Words(`histogram encryption`)

// isUpkeep returns [tree.Foreign.Upkeep] for a statement.
func (r *Reader) isUpkeep(tokens []scan.Token) bool {
	part := r.over(tokens)
	if part.Accept("alter") {
		_, _, ok := part.schemaOptions() // with a collation it is no tree.Foreign
		return ok
	}
	if part.At("analyze") { // as mysqldump writes for a table that has one
		return slices.ContainsFunc(tokens, func(t scan.Token) bool { return t.Is("histogram") })
	}
	locks := slices.ContainsFunc(tokens, func(t scan.Token) bool { return t.IsAny("lock", "export") })
	return part.AcceptOne(upkeep...) != "" && !locks
}
