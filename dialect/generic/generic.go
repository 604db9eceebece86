// Package generic is the dialect of any other database/sql driver, and of mocks.
//
// Nothing is known of the backend's SQL, so routines must be DIALECT NATIVE. A
// connection sends only the statements that it is given, without preparing them
// unless the driver insists, and leaves transactions to the driver's own
// methods. The generic dialect has no DDL, schemas or descriptions of tables.
package generic

import (
	"context"
	"database/sql/driver"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

// A Flavour is a backend's rules for quotes and comments.
type Flavour = scan.Flavour

// The flavours.
const (
	Standard = scan.Standard
	MySQL    = scan.MySQL
	Postgres = scan.Postgres
	SQLite   = scan.SQLite
)

// A Placeholder is what a driver takes for a parameter. Any but [Question] is
// followed by the parameter's number.
type Placeholder string

// The placeholders of well-known drivers.
const (
	Question Placeholder = "?"
	Dollar   Placeholder = "$"
	Colon    Placeholder = ":"
	AtP      Placeholder = "@p"
)

// Dialect has standard quoting and ? for its placeholders.
var Dialect = New(Standard, Question)

// New returns the dialect of a driver.
func New(flavour Flavour, placeholder Placeholder) dialect.Dialect {
	mark := `"`
	if flavour == MySQL {
		mark = "`"
	}
	return backend{&dialect.Syntax{
		Name:     "generic",
		Flavour:  flavour,
		Printer:  dialect.PrintNativeOnly,
		Features: dialect.Features{OpaqueErrors: true, NamesColumnsByFunction: flavour == Postgres, ScriptIsTransaction: flavour == Postgres},
		Quote:    func(name string) string { return mark + strings.ReplaceAll(name, mark, mark+mark) + mark },
		Placeholder: func(n int) string {
			if placeholder == Question {
				return string(Question)
			}
			return string(placeholder) + strconv.Itoa(n)
		},
	}}
}

type backend struct{ syntax *dialect.Syntax }

func (b backend) Syntax() *dialect.Syntax { return b.syntax }

func (b backend) Connect(ctx context.Context, connector driver.Connector) (dialect.Conn, error) {
	wrapped, err := connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	codec := wire.Codec{Encode: toDriver, Decode: wire.Decode, Type: func(driver.Rows, int) value.Type { return value.Type{} }}
	return &conn{driver: wire.NewDriver(wrapped, codec, 0), syntax: b.syntax}, nil
}

// toDriver keeps to the types that every driver takes.
func toDriver(v value.Value) driver.Value {
	if v.Kind() == value.KindDouble {
		return v.Float64()
	}
	return v.Driver()
}
