package vm

import (
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/plan"
)

// selectInto assigns the first row even if there is a second, as MySQL does.
func (ip *interpreter) selectInto(f *frame, in *link.Instr, p *plan.Plan) error {
	result := firstRow{tooMany: sqlerr.TooManyRows}
	ip.conn.Values.Storing = link.AllLocal(in.Targets)
	err := ip.runPlan(f, p, &result, wholeStatement)
	ip.conn.Values.Storing = false
	if err != nil && (!result.found || !sqlerr.TooManyRows.Is(err)) {
		return err
	}
	width := len(result.columns)
	if in.WatchesDivisors {
		if width--; result.found && result.row[width].Text() == "1" {
			return sqlerr.DivisionByZero.New()
		}
	}
	if width != f.width(in.Targets) {
		return sqlerr.SelectColumnCount.New()
	}
	if !result.found {
		ip.affected(0)
		ip.warn(value.LevelWarning, sqlerr.NoData.New())
		return nil
	}
	ip.affected(1)
	if assignErr := ip.assignRow(f, in.Targets, result.row[:width]); assignErr != nil {
		return assignErr
	}
	return err
}
