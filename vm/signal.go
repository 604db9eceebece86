package vm

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// maxItemText is the most characters in a condition item other than MESSAGE_TEXT.
const maxItemText = 64

// resignalled is the error of a RESIGNAL that keeps its condition, and so keeps
// the position at which that was first raised.
type resignalled struct{ error *sqlerr.Error }

func (p resignalled) Error() string { return p.error.Error() }
func (p resignalled) Unwrap() error { return p.error }

func (ip *interpreter) signal(f *frame, signal *syntax.Signal) error {
	var c raisedCondition
	var earlier, later []raisedCondition
	if signal.Resignal {
		if len(f.handlers) == 0 {
			return sqlerr.ResignalWithoutHandler.New()
		}
		running := f.handlers[len(f.handlers)-1]
		c, earlier = raisedCondition{running.caught.level, sqlerr.At(running.caught.Error)}, running.stacked.conditions
		switch at := slices.Index(earlier, running.caught); {
		case signal.Condition.State != "" || at < 0:
		case c.level == compile.Error:
			earlier = slices.Concat(earlier[:at], earlier[at+1:])
		default: // a warning keeps its place
			earlier, later = earlier[:at], earlier[at+1:]
		}
	}
	if state := signal.Condition.State; state != "" {
		c = userCondition(state, c.Error)
	}
	if err := ip.setItems(f, c.Error, signal.Items); err != nil {
		return err
	}
	for _, e := range earlier {
		f.diagnostics.raise(e.level, e.Error)
	}
	switch {
	case c.level != compile.Error:
		for _, e := range append([]raisedCondition{c}, later...) {
			f.diagnostics.raise(e.level, e.Error)
		}
		if signal.Resignal { // the handler goes on, with these as its stacked conditions
			running := &f.handlers[len(f.handlers)-1]
			running.stacked.conditions, running.stacked.total = slices.Clip(f.diagnostics.conditions), f.diagnostics.total
			if signal.Condition.State == "" && f.Program.Mode.Rules().ResignalRewrites {
				running.caught = c
			}
		}
		ip.affected(0)
		return nil
	case len(c.Stack) > 0:
		return resignalled{c.Error}
	}
	return c.Error
}

// userCondition returns the condition that a SQLSTATE signals. RESIGNAL keeps
// the message and the cause of the condition that it replaces.
func userCondition(state string, replaced *sqlerr.Error) raisedCondition {
	c := raisedCondition{compile.Error, sqlerr.SignalException.New()}
	switch {
	case strings.HasPrefix(state, "01"):
		c = raisedCondition{compile.Warning, sqlerr.SignalWarning.New()}
	case strings.HasPrefix(state, "02"):
		c.Error = sqlerr.SignalNotFound.New()
	}
	if replaced != nil {
		number := c.Number
		c.Error = sqlerr.At(replaced)
		c.Number, c.Stack = number, nil
	}
	c.Error = sqlerr.Settled(c.Error)
	c.SQLState = state
	return c
}

func (ip *interpreter) setItems(f *frame, e *sqlerr.Error, items []syntax.Item) error {
	for _, item := range items {
		v, err := f.Eval(item.Expr)
		if err != nil {
			return err
		}
		if v.IsNull() {
			return sqlerr.BadVariableValue.New(item.Name, "NULL")
		}
		switch item.Name {
		case "MYSQL_ERRNO":
			var n int64
			if n, err = ip.conn.Values.Int(v); err == nil && (n <= 0 || n > f.Program.Mode.Rules().MaxErrno) {
				err = sqlerr.BadVariableValue.New(item.Name, v.Text())
			}
			e.Number = uint16(n)
		case "MESSAGE_TEXT":
			e.Message, err = ip.itemText(item.Name, v, f.Program.Mode.Rules().MaxMessageText)
		default:
			var text string
			text, err = ip.itemText(item.Name, v, maxItemText)
			sqlerr.SetItem(e, item.Name, text)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (ip *interpreter) itemText(name string, v value.Value, limit int) (string, error) {
	text := v.Text()
	if utf8.RuneCountInString(text) <= limit {
		return text, nil
	}
	if ip.conn.Values.Mode.Strict() {
		return "", sqlerr.ItemTooLong.New(name)
	}
	ip.warn(value.LevelWarning, sqlerr.ItemTruncated.New(name))
	return string([]rune(text)[:limit]), nil
}
