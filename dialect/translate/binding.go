package translate

import (
	"strconv"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A conversion is applied by the client to a value before it is sent.
type conversion func(c *value.Context, v value.Value) (value.Value, error)

// A binding is a value that the client knows before the statement runs: a
// parameter or a literal, perhaps converted.
type binding struct {
	param   int // or noParam
	literal value.Value
	convert conversion // may be nil
	spliced bool       // the backend needs it as a literal
	// spell, if set, spells a value that is spliced in, in place of the printer.
	spell func(value.Value) string
}

const noParam = -1

// then returns b with next applied after its present conversion.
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

func (b *binding) isNull(params []value.Value) bool {
	v, err := b.eval(&value.Context{}, params)
	return err == nil && v.IsNull()
}
