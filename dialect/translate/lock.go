package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/tree"
)

func (p *printer) lock(l tree.Lock) string {
	if !p.syntax.RowLocks {
		return ""
	}
	return lockClause(l, " FOR SHARE")
}

func lockClause(l tree.Lock, share string) string {
	var sql string
	switch {
	case l.Update:
		sql = " FOR UPDATE"
	case l.Share:
		sql = share
	default:
		return ""
	}
	switch {
	case l.NoWait:
		return sql + " NOWAIT"
	case l.SkipLocked:
		return sql + " SKIP LOCKED"
	default:
		return sql
	}
}

// lockOf restricts a locking clause to the sources whose rows can be locked.
func lockOf(lock string, sources []*source) string {
	var tables []string
	for _, src := range sources {
		if src.table != nil && !src.table.View && !src.optional {
			tables = append(tables, src.sql)
		}
	}
	if lock == "" || len(tables) == 0 {
		return ""
	}
	words := strings.Fields(lock)
	return " " + strings.Join(slices.Insert(words, 2, "OF", commas(tables)), " ")
}
