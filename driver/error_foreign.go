package driver

import (
	"reflect"
	"slices"

	"github.com/sproc/sproc/internal/sqlerr"
)

// This file lets an Error stand for the errors of libraries that an application
// written for MySQL looks for. It imports none of them, because an application
// on another backend must not link or register MySQL's driver.

// As lets [errors.As] find a *mysql.MySQLError of github.com/go-sql-driver/mysql
// under sproc_sql=mysql on every backend, with e's number, SQLSTATE and message.
// As with that driver, there is none for a cancellation or a lost connection.
func (e *Error) As(target any) bool {
	pointer := reflect.ValueOf(target)
	if pointer.Kind() != reflect.Pointer || pointer.IsNil() || !e.isServerError(pointer.Type().Elem()) {
		return false
	}
	made := reflect.New(pointer.Type().Elem().Elem())
	made.Elem().FieldByName("Number").SetUint(uint64(e.Number))
	made.Elem().FieldByName("Message").SetString(e.Message)
	if state := made.Elem().FieldByName("SQLState"); state.IsValid() {
		reflect.Copy(state, reflect.ValueOf(e.SQLState))
	}
	pointer.Elem().Set(made)
	return true
}

// Is lets [errors.Is] match a *mysql.MySQLError with e's number, and GORM's
// ErrDuplicatedKey, ErrForeignKeyViolated and ErrCheckConstraintViolated.
func (e *Error) Is(target error) bool {
	switch t := reflect.TypeOf(target); {
	case t == nil || t.Kind() != reflect.Pointer || reflect.ValueOf(target).IsNil():
		return false
	case e.isServerError(t):
		return reflect.ValueOf(target).Elem().FieldByName("Number").Uint() == uint64(e.Number)
	default:
		return t.Elem().PkgPath() == "errors" && slices.Contains(gormErrors[target.Error()], e.Number)
	}
}

// isServerError reports whether t is *mysql.MySQLError, and MySQL's driver
// would have reported e as one. Only under sproc_sql=mysql does e claim to be
// that: an application that knows its backend must not be misled.
func (e *Error) isServerError(t reflect.Type) bool {
	return e.source != nil && e.source.ForMySQL && t.Kind() == reflect.Pointer && t.Elem().Name() == "MySQLError" &&
		t.Elem().PkgPath() == "github.com/go-sql-driver/mysql" && !sqlerr.Fatal(e.internal())
}

// forApplication marks an error if the application speaks only MySQL.
func (c *conn) forApplication(err error) error {
	e := sqlerr.As(err)
	if e == nil || !c.session.MySQL {
		return err
	}
	marked := sqlerr.At(e)
	marked.ForMySQL = true
	return marked
}

// gormErrors gives MySQL's numbers for GORM's errors, by their text. GORM's
// dialectors translate an error by a type assertion or by its JSON, neither of
// which looks along the chain, so they hand an Error on as it is.
var gormErrors = map[string][]uint16{
	"duplicated key not allowed":      {1062},
	"violates foreign key constraint": {1451, 1452},
	"violates check constraint":       {3819, 4025},
}
