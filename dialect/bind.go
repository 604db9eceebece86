package dialect

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A conversion is a step from a parameter to the argument that is sent.
type conversion func(c *value.Context, v value.Value) (value.Value, error)

// A binding is a value that the client knows before the statement runs: a
// parameter or a literal, perhaps converted.
type binding struct {
	param   int // or noParam
	literal value.Value
	convert conversion // may be nil
}

const noParam = -1

// then returns b, converted further.
func (b binding) then(next conversion) binding {
	first := b.convert
	b.convert = next
	if first != nil {
		b.convert = func(c *value.Context, v value.Value) (value.Value, error) {
			v, err := first(c, v)
			if err != nil {
				return v, err
			}
			return next(c, v)
		}
	}
	return b
}

func (b *binding) eval(c *value.Context, params []value.Value) (value.Value, error) {
	v := b.literal
	if b.param >= len(params) {
		return v, sqlerr.Unknown.New("no value for parameter " + strconv.Itoa(b.param+1))
	}
	if b.param != noParam {
		v = params[b.param]
	}
	if b.convert == nil {
		return v, nil
	}
	return b.convert(c, v)
}

// Request binds the values of the statement's tree.Params. It fails with
// [ErrRowwise] if the statement is not faithful for these values.
func (t *Translation) Request(c *builtin.Context, params []value.Value) (Request, error) {
	if t.keys.areMixed(params) {
		return Request{}, ErrRowwise
	}
	storing := c.Storing
	c.Storing = t.storing
	args, err := t.arguments(&c.Context, params)
	c.Storing = storing
	return Request{SQL: t.SQL, Args: args, Columns: t.Columns, Tables: t.Tables, Context: c}, err
}

func (t *Translation) arguments(c *value.Context, params []value.Value) ([]value.Value, error) {
	args := make([]value.Value, len(t.args))
	for i := range t.args {
		v, err := t.args[i].eval(c, params)
		if err != nil {
			return nil, err
		}
		args[i] = t.bind(v)
	}
	return args, nil
}

// An output is what a printer gathers besides text.
//
// Until the end, the text holds a marker in place of each placeholder, so
// that a piece of it can be repeated, moved or dropped.
type output struct {
	syntax   *Syntax
	lasting  bool
	out      Translation
	bindings []binding
	markers  map[int]string // of the unconverted parameters
	err      error          // the first; printing goes on harmlessly
}

// markerEdge cannot occur in SQL.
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
	if b.param == noParam || b.convert != nil {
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
	if o.lasting {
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
	for i := 1; i < len(pieces); i += 2 {
		n, err := strconv.Atoi(pieces[i])
		if err != nil || n < 0 || n >= len(numbers) {
			return nil, unsupported("a NUL character in a name or in the backend's own SQL")
		}
		if numbers[n] == 0 || !numbered {
			t.args = append(t.args, o.bindings[n])
			numbers[n] = len(t.args)
		}
		pieces[i] = o.syntax.Placeholder(numbers[n])
	}
	t.SQL = strings.Join(pieces, "")
	return &t, nil
}

// keys are the values that an insert gives its AUTO_INCREMENT column.
type keys struct {
	explicit bool      // a query supplies them
	rows     []binding // each gives NULL for a key that is to be generated
}

// HasKey reports whether the statement inserts into a table that has an
// AUTO_INCREMENT column. Under [Syntax.Verbatim] that is not known.
func (t *Translation) HasKey() bool { return t.keys != nil }

// GeneratesKey reports whether an insert leaves its AUTO_INCREMENT values to
// the backend.
func (t *Translation) GeneratesKey(params []value.Value) bool {
	k := t.keys
	return k != nil && !k.explicit && (len(k.rows) == 0 || k.rows[0].isNull(params))
}

func (k *keys) areMixed(params []value.Value) bool {
	if k == nil || len(k.rows) < 2 {
		return false
	}
	first := k.rows[0].isNull(params)
	return slices.ContainsFunc(k.rows[1:], func(b binding) bool { return b.isNull(params) != first })
}

func (b *binding) isNull(params []value.Value) bool {
	v, err := b.eval(&value.Context{}, params)
	return err == nil && v.IsNull()
}
