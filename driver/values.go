package driver

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm"
)

// toDriver converts v for database/sql. A date becomes a time.Time in zone. It
// stays text if zone is nil, or if time.Time cannot hold it, as with 0000-00-00.
func toDriver(v value.Value, zone *time.Location) driver.Value {
	if kind := v.Kind(); zone == nil || kind != value.KindDate && kind != value.KindDateTime {
		return v.Driver()
	}
	c := v.Civil()
	t := time.Date(c.Year, time.Month(c.Month), c.Day, c.Hour, c.Minute, c.Second, c.Micro*1000, zone)
	if t.Day() != c.Day || int(t.Month()) != c.Month {
		return v.Driver()
	}
	// time.Date moves a time that the zone's clocks skip when summer time begins.
	// The offset from the other side of that change shows the same instant with
	// the digits that were stored.
	hour, minute, second := t.Clock()
	if moved := (hour-c.Hour)*3600 + (minute-c.Minute)*60 + second - c.Second; moved != 0 {
		_, offset := t.Zone()
		return t.In(time.FixedZone("", offset-moved))
	}
	return t
}

// fromDriver converts an argument to a MySQL value. A time.Time becomes its date
// and time in zone, or in UTC if zone is nil.
func fromDriver(arg driver.Value, zone *time.Location) (value.Value, error) {
	if n, ok := arg.(uint64); ok {
		return value.Uint(n), nil
	}
	arg, err := driver.DefaultParameterConverter.ConvertValue(arg)
	if err != nil {
		return value.Null, err
	}
	switch v := arg.(type) {
	case time.Time:
		if arg = v.UTC(); zone != nil {
			arg = v.In(zone)
		}
	case []byte:
		if v == nil {
			return value.Null, nil
		}
	}
	return value.FromDriver(arg)
}

func hasOut(args []driver.NamedValue) bool {
	return slices.ContainsFunc(args, func(arg driver.NamedValue) bool { _, out := arg.Value.(sql.Out); return out })
}

// convertArgs converts a statement's arguments. In native SQL the backend
// converts those that it can, so that they mean what they would to the wrapped
// driver.
func (c *conn) convertArgs(ctx context.Context, format dialect.Format, text string, args []driver.NamedValue, native bool) ([]vm.Arg, error) {
	if c.rewriter != nil && native {
		var err error
		if args, err = c.rewriter.EncodeArguments(ctx, text, args); err != nil {
			return nil, err
		}
	}
	converted := make([]vm.Arg, len(args))
	for i, arg := range args {
		converted[i].Name = arg.Name
		if adapter, ok := c.backend.(dialect.DriverAdapter); ok && native {
			if converted[i].Value, ok = adapter.Bind(ctx, arg.Value); ok {
				continue
			}
		}
		given, err := inputValue(arg.Value, &converted[i])
		if text, isText := given.(string); isText && c.transcoder != nil {
			given = c.transcoder.FromClient(text)
		}
		// The JSON type refuses a binary string, yet bytes are what json.Marshal gives, and
		// MySQL's driver sends them as text.
		if b, isBytes := given.([]byte); isBytes && c.session.Mode().Rules().Documents && json.Valid(b) && utf8.Valid(b) {
			given = string(b)
		}
		var zone *time.Location
		if _, isTime := given.(time.Time); err == nil && (format != nil || isTime) {
			if format != nil {
				given, zone, err = formatArgument(format, given)
			} else {
				zone, err = c.session.Zone(ctx)
			}
			if err != nil {
				return nil, err
			}
		}
		if err == nil {
			converted[i].Value, err = fromDriver(given, zone)
		}
		if err != nil {
			return nil, badArgument(i, err)
		}
	}
	return converted, nil
}

// inputValue returns the value that an argument passes in, which is nil for a
// sql.Out without In. It sets to.Out if the argument is a sql.Out.
func inputValue(arg driver.Value, to *vm.Arg) (driver.Value, error) {
	if out, ok := arg.(sql.Out); ok {
		dest := reflect.ValueOf(out.Dest)
		if dest.Kind() != reflect.Pointer || dest.IsNil() {
			return nil, fmt.Errorf("the Dest of a sql.Out must be a pointer, not %T", out.Dest)
		}
		if to.Out = true; !out.In {
			return nil, nil
		}
		if _, valuer := out.Dest.(driver.Valuer); valuer {
			arg = out.Dest
		} else {
			arg = dest.Elem().Interface()
		}
	}
	if _, unsigned := arg.(uint64); unsigned {
		return arg, nil
	}
	return driver.DefaultParameterConverter.ConvertValue(arg)
}

func badArgument(i int, err error) error {
	return sqlerr.Caused(sqlerr.WrongArguments.Saying(fmt.Sprintf("Incorrect argument %d: %v", i+1, err)), err)
}

// writeOutArgs stores the values that the statement assigned in the destinations
// of its sql.Out arguments.
func (c *conn) writeOutArgs(ctx context.Context, format dialect.Format, args []driver.NamedValue, results []vm.Arg) error {
	for i, result := range results {
		if !result.Assigned {
			continue
		}
		dest := args[i].Value.(sql.Out).Dest
		v, err := c.outValue(ctx, format, result.Value, dest)
		if err != nil {
			return err
		}
		if err := assign(dest, c.resultEncoder().apply(v)); err != nil {
			return badArgument(i, err)
		}
	}
	return nil
}

// outValue converts a value for the destination of a sql.Out. Whatever the
// options are, a string gets a date as text, and a time gets it as a time.Time.
func (c *conn) outValue(ctx context.Context, format dialect.Format, v value.Value, dest any) (driver.Value, error) {
	if v.Kind().IsTemporal() {
		switch dest.(type) {
		case *string, **string, *[]byte, *sql.NullString, *sql.Null[string]:
			return v.Driver(), nil
		case *time.Time, **time.Time, *sql.NullTime, *sql.Null[time.Time]:
			if format != nil && !format.ParsesTime() {
				return toDriver(v, format.Time(time.Time{}).Location()), nil
			}
		}
		if format == nil {
			zone, err := c.session.Zone(ctx)
			return toDriver(v, zone), err
		}
	}
	if format == nil {
		return v.Driver(), nil
	}
	return format.Result(v, value.Type{})
}
