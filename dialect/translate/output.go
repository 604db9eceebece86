package translate

import (
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An output collects what both printers produce besides text: the parameters,
// the rest of the Translation, and the first error.
//
// Until the end, the text holds a marker in place of each placeholder, so
// that a piece of it can be repeated, moved or dropped.
type output struct {
	syntax     *dialect.Syntax
	persistent bool
	out        Translation
	bindings   []binding
	markers    map[int]string                   // of the unconverted parameters, by index
	spell      func(value.Value) (string, bool) // spells a literal
	splicing   bool                             // the parameters being printed must reach the backend as literals
	err        error                            // the first error; printing goes on, and its text is discarded
}

// markerEdge stands on both sides of a marker's number. It cannot occur in SQL.
const markerEdge = "\x00"

func (o *output) fail(err error) {
	if o.err == nil {
		o.err = err
	}
}

func (o *output) refuse(construct string) { o.fail(unsupported(construct)) }

// marker returns the stand-in for the placeholder of b. All uses of an
// unconverted parameter share one.
func (o *output) marker(b binding) string {
	if b.spliced = o.splicing; b.param == noParam || b.convert != nil || b.spliced {
		return o.newMarker(b)
	}
	if o.markers[b.param] == "" {
		if o.markers == nil {
			o.markers = map[int]string{}
		}
		o.markers[b.param] = o.newMarker(b)
	}
	return o.markers[b.param]
}

func (o *output) newMarker(b binding) string {
	if o.persistent {
		o.refuse("a variable, or a constant that the backend cannot spell, in a definition")
	}
	o.bindings = append(o.bindings, b)
	return markerEdge + strconv.Itoa(len(o.bindings)-1) + markerEdge
}

// finish replaces the markers in sql by placeholders.
func (o *output) finish(sql string) (*Translation, error) {
	if o.err != nil {
		return nil, o.err
	}
	t := o.out
	numbered := o.syntax.Placeholder(1) != o.syntax.Placeholder(2)
	numbers := make([]int, len(o.bindings))
	pieces := strings.Split(sql, markerEdge)
	uses := make([]int, 0, len(pieces)/2)
	for i := 1; i < len(pieces); i += 2 {
		n, err := strconv.Atoi(pieces[i])
		if err != nil || n < 0 || n >= len(numbers) {
			return nil, unsupported("a NUL character in a name or in native SQL")
		}
		if numbers[n] == 0 || !numbered {
			t.args = append(t.args, o.bindings[n])
			numbers[n] = len(t.args)
		}
		pieces[i], uses = o.syntax.Placeholder(numbers[n]), append(uses, numbers[n]-1)
	}
	t.splicer = o.splicerFor(t.args, pieces, uses)
	t.SQL = strings.Join(pieces, "")
	return &t, nil
}

func unsupported(construct string) error { return sqlerr.NotSupported.New(construct) }

func (o *output) quoteIf(name string) string {
	if name == "" {
		return ""
	}
	return o.syntax.Quote(name)
}

func (o *output) columnName(c *dialect.Column) string {
	if c.SQL != "" {
		return c.SQL
	}
	return o.syntax.Quote(c.Name)
}

func (o *output) spellHostCall(call *tree.HostCall, args []dialect.Operand, bind func(*tree.Param) string) string {
	if o.syntax.HostCall == nil {
		o.refuse("the function " + call.Name + " here")
		return ""
	}
	sql, err := o.syntax.HostCall(dialect.CallSite{Call: call, Args: args, Persistent: o.persistent, Bind: bind})
	o.fail(err)
	return sql
}

// routineName spells the name of a backend's function. It quotes the name only
// if it must, because quotes would make the backend heed its case.
func (o *output) routineName(n *tree.RoutineCall) string {
	word := func(name string) string {
		if strings.Trim(strings.ToLower(name), "abcdefghijklmnopqrstuvwxyz_0123456789") == "" {
			return name
		}
		return o.syntax.Quote(name)
	}
	if n.Schema == "" {
		return word(n.Name)
	}
	return word(n.Schema) + "." + word(n.Name)
}
