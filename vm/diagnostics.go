package vm

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/query"
	"github.com/sproc/sproc/vm/internal/state"
)

type raisedCondition struct {
	level compile.Level
	*sqlerr.Error
}

// An area is a diagnostics area: the conditions of the last statement that
// used a table or raised any. Copies stay valid, as the list is only ever
// appended to or replaced.
type area struct {
	conditions []raisedCondition
	total      int
	// onServer is set while the server may hold warnings that are not listed.
	onServer bool
	// late is set instead if the last statement's one warning is known once the batch is flushed.
	late *query.LateWarning
	// raised is set if the conditions are those of the running instruction.
	raised bool
	// version counts the changes since the frame began.
	version int
	// limit is how many conditions it keeps, or 0 for an area that holds no more than one statement's error.
	limit int
}

func (a *area) inherit(from *area) {
	*a = area{conditions: slices.Clip(from.conditions), total: from.total, onServer: from.onServer, late: from.late, limit: a.limit}
}

// clear starts a statement that replaces the conditions even if it raises none.
func (a *area) clear() {
	if !a.raised {
		*a = area{version: a.version + 1, limit: a.limit}
	}
}

// isEmpty reports whether there is nothing for a statement to clear.
func (a *area) isEmpty() bool { return a.total == 0 && !a.onServer && a.late == nil }

// restore follows a subquery, which unlike a statement replaces the conditions only if
// it raises some. Those that a server may hold are now the subquery's.
func (a *area) restore(earlier area) {
	if !a.raised {
		earlier.onServer = a.onServer
		*a = earlier
	}
}

func (a *area) raise(l compile.Level, e *sqlerr.Error) {
	a.clear()
	a.raised = true
	if a.total++; len(a.conditions) < cmp.Or(a.limit, value.MariaDB.Rules().MaxConditions) {
		a.conditions = append(a.conditions, raisedCondition{l, e})
	}
}

// roomForConditions returns how many conditions an area keeps. A low max_error_count only
// hides the later ones, since strict mode must still find them.
func (ip *interpreter) roomForConditions(mode value.Mode) int {
	limit, _ := ip.conn.Settings.ConditionLimit()
	return max(limit, mode.Rules().MaxConditions)
}

// listed returns the conditions of a that max_error_count lets a program see.
func (ip *interpreter) listed(a *area) []raisedCondition {
	if limit, set := ip.conn.Settings.ConditionLimit(); set {
		return a.conditions[:min(limit, len(a.conditions))]
	}
	return a.conditions
}

// warn is the sink of the warnings of values and statements.
func (ip *interpreter) warn(l value.Level, e *sqlerr.Error) {
	if ip.top == nil {
		return
	}
	ip.top.diagnostics.limit = ip.roomForConditions(ip.top.Program.Mode) // the program may have set it
	if e = ip.restate(e); l == value.LevelNote {
		ip.top.diagnostics.raise(compile.Note, e)
	} else {
		ip.top.diagnostics.raise(compile.Warning, e)
	}
}

// passDiagnostics hands the conditions that a finished frame left to its
// caller, whose instruction has then raised them. A trigger that succeeds
// keeps its warnings to itself.
func (ip *interpreter) passDiagnostics(f *frame, failure error) {
	left := &f.diagnostics
	switch {
	case f.caller == nil:
		ip.diagnostics.inherit(left)
	case left.version == 0 || failure == nil && f.Program.Is(syntax.Trigger):
	default:
		to := &f.caller.diagnostics
		to.clear()
		for _, c := range left.conditions {
			if c.Error != sqlerr.As(failure) { // which the caller raises itself
				to.raise(c.level, c.Error)
			}
		}
		if to.onServer = left.onServer && f.within == ""; failure == nil {
			to.late = left.late
		}
	}
}

// watchWarnings asks the server for its warnings if a handler could want them.
func (ip *interpreter) watchWarnings(f *frame) error {
	if !f.diagnostics.onServer && f.diagnostics.late == nil || !f.at().Scope.CatchesWarnings {
		return nil
	}
	return ip.watchAllWarnings(f)
}

// watchAllWarnings makes the server's warnings those of the running instruction.
func (ip *interpreter) watchAllWarnings(f *frame) error {
	a := &f.diagnostics
	before := a.total
	err := ip.fetchWarnings(a)
	a.raised = a.raised || a.total > before
	return err
}

// fetchWarnings adds the server's warnings on the last statement to a.
func (ip *interpreter) fetchWarnings(a *area) error {
	if !a.onServer && a.late == nil {
		return nil
	}
	if err := ip.conn.Batch.FlushEntries(ip.ctx); err != nil {
		return err
	}
	if late := a.late; late != nil {
		if a.late = nil; late.Warning != nil {
			a.conditions = append(slices.Clip(a.conditions), raisedCondition{compile.Warning, ip.restate(late.Warning)})
			a.total++
		}
		return nil
	}
	a.onServer = false
	warnings, err := ip.conn.Backend.Warnings(ip.ctx)
	for _, w := range warnings {
		if compile.Level(w.Level) != compile.Error {
			a.conditions = append(slices.Clip(a.conditions), raisedCondition{compile.Level(w.Level), ip.restate(sqlerr.Lookup(w.Number).Saying(w.Message))})
			a.total++
		}
	}
	return err
}

func (a *area) count(errorsOnly bool) int {
	if !errorsOnly {
		return a.total
	}
	return len(errorsAmong(a.conditions))
}

func errorsAmong(list []raisedCondition) []raisedCondition {
	return slices.DeleteFunc(slices.Clone(list), func(c raisedCondition) bool { return c.level != compile.Error })
}

func (ip *interpreter) showConditions(f *frame, show *syntax.ShowConditions, rows dialect.Sink) error {
	a := &f.diagnostics
	if err := ip.fetchWarnings(a); err != nil {
		return err
	}
	list, counter := ip.listed(a), "@@session.warning_count"
	if show.ErrorsOnly {
		list, counter = errorsAmong(list), "@@session.error_count"
	}
	if show.Count {
		count := value.Uint(uint64(a.count(show.ErrorsOnly)))
		return send(rows, []value.Column{{Name: counter, Type: value.UintType}}, []value.Value{count})
	}
	first, end, err := f.Window(show.Limit, len(list))
	if err != nil {
		return err
	}
	var table [][]value.Value
	for _, c := range list[first:end] {
		table = append(table, []value.Value{value.String(string(c.level)), value.Uint(uint64(c.Number)), value.String(c.Message)})
	}
	return send(rows, []value.Column{
		{Name: "Level", Type: value.StringType}, {Name: "Code", Type: value.UintType}, {Name: "Message", Type: value.StringType},
	}, table...)
}

// getDiagnostics changes no condition. As in MySQL, its own mistakes are added
// to the area and are no failure.
func (ip *interpreter) getDiagnostics(f *frame, get *syntax.GetDiagnostics) error {
	if get.Stacked && len(f.handlers) == 0 {
		return sqlerr.StackedWithoutHandler.New()
	}
	if err := ip.fetchWarnings(&f.diagnostics); err != nil {
		return err
	}
	a, rowCount := f.diagnostics, ip.conn.Counts.Rows
	if get.Stacked {
		running := &f.handlers[len(f.handlers)-1]
		a, rowCount = running.stacked, running.rowCount
	}
	kept := f.diagnostics
	err := ip.readDiagnostics(f, get, ip.listed(&a), rowCount)
	f.diagnostics = kept
	if err != nil && !state.Uncatchable(err) {
		f.diagnostics.conditions = append(slices.Clip(kept.conditions), raisedCondition{compile.Error, ip.restate(sqlerr.From(err))})
		f.diagnostics.total++
		return nil
	}
	return err
}

func (ip *interpreter) readDiagnostics(f *frame, get *syntax.GetDiagnostics, list []raisedCondition, rowCount int64) error {
	var c raisedCondition
	if get.Condition != nil {
		n, err := f.EvalInt(get.Condition)
		if err != nil {
			return err
		}
		if n < 1 || n > int64(len(list)) {
			return sqlerr.InvalidConditionNumber.New()
		}
		c = list[n-1]
	}
	for _, item := range get.Items {
		var v value.Value
		switch item.Name {
		case "NUMBER":
			v = value.Int(int64(len(list)))
		case "ROW_COUNT":
			v = value.Int(rowCount)
		case "RETURNED_SQLSTATE":
			v = value.String(c.SQLState)
		case "MYSQL_ERRNO":
			v = value.Int(int64(c.Number))
		case "MESSAGE_TEXT":
			v = value.String(c.Message)
		case "ROW_NUMBER":
			v = rowNumber(c.Error)
		default:
			v = value.String(sqlerr.Item(c.Error, item.Name))
		}
		if err := ip.assignItem(f, item.Expr, v); err != nil {
			return err
		}
	}
	return nil
}

// assignItem stores an item of the diagnostics area.
func (ip *interpreter) assignItem(f *frame, target tree.Expr, v value.Value) error {
	if values := &ip.conn.Values; values.Mode.Rules().CutsDiagnostics && !values.Ignore {
		values.Ignore = true
		defer func() { values.Ignore = false }()
	}
	return ip.assign(f, target, v)
}

// rowNumber is MariaDB's ROW_NUMBER item: what SIGNAL set, or the row that the
// message names, or else 0.
func rowNumber(e *sqlerr.Error) value.Value {
	_, named, _ := strings.Cut(e.Message, " at row ")
	n, _ := strconv.ParseInt(cmp.Or(sqlerr.Item(e, "ROW_NUMBER"), named), 10, 64)
	return value.Int(n)
}
