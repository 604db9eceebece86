package query

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
)

// KeepColumnNames returns a query in native SQL whose columns keep their names if its
// host calls are replaced.
func KeepColumnNames(env dialect.Env, q *tree.Native) *tree.Native {
	p := planner{env: env}
	return p.withColumnNames(q.Parts).Native()
}
