package sqlite

import (
	"database/sql/driver"
	"math"
	"slices"

	"modernc.org/sqlite"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/value"
)

// A tally is the state of an aggregate after the rows so far.
type tally struct {
	count        int64
	value        value.Value
	text         []byte
	bits         uint64
	mean, spread float64 // spread is the sum of squared deviations
}

// A fold implements one of MySQL's aggregates.
type fold struct {
	add func(t *tally, c *builtin.Context, row []value.Value) error
	// result is called only if there were rows.
	result    func(t *tally) value.Value
	keepsNull bool // a row counts even if its last value is NULL
}

var folds = map[string]*fold{
	"count":         {add: func(*tally, *builtin.Context, []value.Value) error { return nil }, result: func(t *tally) value.Value { return value.Int(t.count) }},
	"sum":           {add: addNumber, result: keptValue},
	"min":           {add: keepExtreme(-1), result: keptValue},
	"max":           {add: keepExtreme(1), result: keptValue},
	"bit_and":       bitwise(func(a, b uint64) uint64 { return a & b }),
	"bit_or":        bitwise(func(a, b uint64) uint64 { return a | b }),
	"bit_xor":       bitwise(func(a, b uint64) uint64 { return a ^ b }),
	"bit_and:bytes": bytewise("&:bytes"), "bit_or:bytes": bytewise("|:bytes"), "bit_xor:bytes": bytewise("^:bytes"),
	"group_concat":   {add: addText, result: func(t *tally) value.Value { return value.Bytes(t.text) }},
	"json_arrayagg":  document("[", ",", "]"),
	"json_objectagg": document("{", ", ", "}"),
	"variance":       moment(0, math.Abs), "var_pop": moment(0, math.Abs), "var_samp": moment(1, math.Abs),
	"std": moment(0, math.Sqrt), "stddev": moment(0, math.Sqrt), "stddev_pop": moment(0, math.Sqrt), "stddev_samp": moment(1, math.Sqrt),
}

func keptValue(t *tally) value.Value { return t.value }

func addNumber(t *tally, c *builtin.Context, row []value.Value) (err error) {
	if t.count == 1 {
		t.value = value.Decimal(0, 0)
	}
	t.value, err = value.Add(&c.Context, t.value, row[0])
	return err
}

func keepExtreme(side int) func(*tally, *builtin.Context, []value.Value) error {
	return func(t *tally, c *builtin.Context, row []value.Value) error {
		order, err := value.Compare(&c.Context, row[0], t.value)
		if t.count == 1 || order == side {
			t.value = row[0]
		}
		return err
	}
}

func bitwise(combine func(a, b uint64) uint64) *fold {
	return &fold{
		add: func(t *tally, c *builtin.Context, row []value.Value) error {
			bits, err := c.Bits(row[0])
			if t.count > 1 {
				bits = combine(t.bits, bits)
			}
			t.bits = bits
			return err
		},
		result: func(t *tally) value.Value { return value.Uint(t.bits) },
	}
}

func bytewise(operator string) *fold {
	return &fold{result: keptValue, add: func(t *tally, c *builtin.Context, row []value.Value) (err error) {
		if t.count == 1 {
			t.value = row[0]
			return nil
		}
		t.value, err = builtin.Lookup(operator).Call(c, value.BytesType, []value.Value{t.value, row[0]})
		return err
	}}
}

// addText takes a text, a separator and perhaps the offset and count of a LIMIT.
func addText(t *tally, _ *builtin.Context, row []value.Value) error {
	place := t.count
	if len(row) > 3 {
		if place -= row[2].Int64(); place < 1 || place > row[3].Int64() {
			return nil
		}
	}
	if place > 1 {
		t.text = row[1].AppendText(t.text)
	}
	t.text = row[0].AppendText(t.text)
	return value.CheckSize("group_concat", int64(len(t.text)))
}

// document builds a JSON array from rows of one value, or an object from rows of two.
func document(open, separator, end string) *fold {
	return &fold{
		add: func(t *tally, c *builtin.Context, row []value.Value) error {
			if len(row) > 1 {
				row = []value.Value{value.String(row[0].Text()), row[1]}
			}
			before := separator
			if t.count == 1 {
				before = open
			}
			for _, v := range row {
				array, err := builtin.Lookup("json_array").Call(c, value.JSONType, []value.Value{v})
				if err != nil {
					return err
				}
				text := array.Text()
				t.text, before = append(append(t.text, before...), text[1:len(text)-1]...), ":"
			}
			return value.CheckSize("json_arrayagg", int64(len(t.text)))
		},
		result:    func(t *tally) value.Value { return value.JSON(string(t.text) + end) },
		keepsNull: true,
	}
}

// moment computes a variance by Welford's method, and applies finish to it.
// Lost is 0 for a population and 1 for a sample.
func moment(lost int64, finish func(float64) float64) *fold {
	return &fold{
		add: func(t *tally, c *builtin.Context, row []value.Value) error {
			x, err := c.Float(row[0])
			deviation := x - t.mean
			t.mean += deviation / float64(t.count)
			t.spread += deviation * (x - t.mean)
			return err
		},
		result: func(t *tally) value.Value {
			if t.count <= lost {
				return value.Null
			}
			return value.Double(finish(t.spread / float64(t.count-lost)))
		},
	}
}

// An aggregate is one evaluation of a fold. The signature comes with each row,
// so over no rows it cannot know its function and gives NULL. Where MySQL gives
// something else, as for COUNT, the SQL around the call supplies that.
type aggregate struct {
	sig   *signature
	tally tally
	seen  map[string]bool // for DISTINCT
	rows  [][]value.Value // of a window's frame
}

func (a *aggregate) Step(ctx *sqlite.FunctionContext, args []driver.Value) error {
	c := current(ctx)
	sig, row, err := readCall(c, args)
	if err != nil || len(row) == 0 || folds[sig.name] == nil {
		return raise(c, errSignature)
	}
	if a.sig = sig; sig.windowed {
		a.rows = append(a.rows, row)
	}
	return raise(c, a.add(contextOf(c), row))
}

func (a *aggregate) add(c *builtin.Context, row []value.Value) error {
	f := folds[a.sig.name]
	required := row
	if f.keepsNull {
		required = row[:len(row)-1]
	}
	if slices.ContainsFunc(required, value.Value.IsNull) || a.sig.distinct && a.isRepeated(row) {
		return nil
	}
	a.tally.count++
	return f.add(&a.tally, c, row)
}

func (a *aggregate) isRepeated(row []value.Value) bool {
	var key []byte
	for _, v := range row {
		key = value.AppendKey(key, v)
	}
	if a.seen == nil {
		a.seen = map[string]bool{}
	}
	repeated := a.seen[string(key)]
	a.seen[string(key)] = true
	return repeated
}

// WindowInverse drops the frame's first row, and adds the others up again.
func (a *aggregate) WindowInverse(ctx *sqlite.FunctionContext, _ []driver.Value) error {
	c := current(ctx)
	a.tally, a.seen, a.rows = tally{}, nil, a.rows[min(1, len(a.rows)):]
	for _, row := range a.rows {
		if err := a.add(contextOf(c), row); err != nil {
			return raise(c, err)
		}
	}
	return nil
}

func (a *aggregate) WindowValue(*sqlite.FunctionContext) (driver.Value, error) {
	if a.tally.count == 0 {
		return driver.Value(nil), nil
	}
	return a.sig.write(folds[a.sig.name].result(&a.tally)), nil
}

func (*aggregate) Final(*sqlite.FunctionContext) {}
