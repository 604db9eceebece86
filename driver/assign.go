package driver

import (
	"database/sql"
	"database/sql/driver"
	"fmt"
	"reflect"
	"time"
)

// assign stores v through a pointer as Rows.Scan would. database/sql does not
// export its conversions, so this borrows them from sql.Null's Scan method.
func assign(dest any, v driver.Value) error {
	if scanner, ok := dest.(sql.Scanner); ok {
		return scanner.Scan(v)
	}
	target := reflect.ValueOf(dest).Elem()
	switch kind := target.Kind(); {
	case v == nil && (kind == reflect.Pointer || kind == reflect.Interface || kind == reflect.Slice):
		target.SetZero()
		return nil
	case v == nil:
		return fmt.Errorf("cannot store NULL in %T", dest)
	case kind == reflect.Pointer:
		target.Set(reflect.New(target.Type().Elem()))
		return assign(target.Interface(), v)
	case kind == reflect.Interface:
		return scanAs[driver.Value](target, v, nil)
	case kind == reflect.String:
		return scanAs[string](target, v, nil)
	case kind == reflect.Bool:
		return scanAs[bool](target, v, nil)
	case kind == reflect.Slice:
		return scanAs[[]byte](target, v, nil)
	case target.CanInt():
		return scanAs(target, v, target.OverflowInt)
	case target.CanUint():
		return scanAs(target, v, target.OverflowUint)
	case target.CanFloat():
		return scanAs(target, v, target.OverflowFloat)
	}
	return scanAs[time.Time](target, v, nil)
}

func scanAs[T any](target reflect.Value, v driver.Value, overflows func(T) bool) error {
	var scanned sql.Null[T]
	if err := scanned.Scan(v); err != nil {
		return err
	}
	converted := reflect.ValueOf(scanned.V)
	if !converted.CanConvert(target.Type()) || overflows != nil && overflows(scanned.V) {
		return fmt.Errorf("cannot store %v in %s", v, target.Type())
	}
	target.Set(converted.Convert(target.Type()))
	return nil
}
