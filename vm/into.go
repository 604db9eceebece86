package vm

import (
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/plan"
)

// intoUse returns the use of an instruction's SQL, which is the usual one unless it
// has an INTO clause.
func intoUse(in *link.Instr) plan.Use {
	switch {
	case len(in.Targets) == 0:
		return plan.Use{}
	case link.AllLocal(in.Targets):
		return plan.Use{Kind: dialect.Assigned, Targets: in.Targets, Strict: dialect.StrictFields}
	default:
		return plan.Use{Kind: dialect.Assigned, Targets: in.Targets}
	}
}

// subqueryUse returns the use of a query in an expression of the running instruction.
func (ip *interpreter) subqueryUse(q tree.Query) plan.Use {
	use := plan.Use{Kind: dialect.Computed}
	if ip.conn.Values.Storing {
		use.Strict = dialect.StrictQuery
	}
	if len(ip.top.Program.Instrs) == 0 { // the expression is no instruction's
		return use
	}
	in := ip.top.at()
	if whole, ok := in.Expr.(*tree.Subquery); ok && whole.Query == q && in.Op != compile.OpSetCase {
		use.Kind = dialect.Assigned
	}
	if in.Op != compile.OpOpen && len(in.Receivers) == 1 {
		use.Targets = in.Receivers
	}
	return use
}

// selectInto assigns the first row even if there is a second, as MySQL does.
func (ip *interpreter) selectInto(f *frame, in *link.Instr, p *plan.Plan) error {
	result := firstRow{tooMany: sqlerr.TooManyRows}
	ip.conn.Values.Storing = link.AllLocal(in.Targets)
	err := ip.runPlan(f, p, &result, wholeStatement)
	ip.conn.Values.Storing = false
	if err != nil && (!result.found || !sqlerr.TooManyRows.Is(err)) {
		if target, ok := in.Targets[0].(*tree.Local); ok && f.width(in.Targets) == 1 && isDataException(err) {
			return ip.clearTarget(f, target, err)
		}
		return err
	}
	if len(result.columns) != f.width(in.Targets) {
		return sqlerr.SelectColumnCount.New()
	}
	if !result.found {
		ip.affected(0)
		ip.warn(value.LevelWarning, sqlerr.NoData.New())
		return nil
	}
	ip.affected(1)
	if assignErr := ip.assignRow(f, in.Targets, result.row); assignErr != nil {
		return assignErr
	}
	return err
}

// isDataException reports whether err comes from computing a value.
func isDataException(err error) bool {
	e := sqlerr.As(err)
	return e != nil && strings.HasPrefix(e.SQLState, "22")
}
