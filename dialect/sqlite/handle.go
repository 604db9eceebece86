package sqlite

import (
	"database/sql/driver"
	"reflect"
	"time"

	"modernc.org/libc"
	"modernc.org/sqlite"
	lib "modernc.org/sqlite/lib"
)

// A handle reaches SQLite's C interface for what modernc's driver does not
// offer and SQL cannot do: asking for the state of a transaction without
// touching it, and changing settings inside one. The driver does not export its
// pointers, so they are read by reflection, here and nowhere else.
//
// The zero handle is that of a closed connection.
type handle struct {
	thread *libc.TLS // one for each connection, so it also identifies it
	db     uintptr
}

var threadType = reflect.TypeFor[*libc.TLS]()

func handleOf(c driver.Conn) (handle, bool) {
	v := reflect.Indirect(reflect.ValueOf(c))
	if v.Kind() != reflect.Struct || v.Type().PkgPath() != reflect.TypeFor[sqlite.Driver]().PkgPath() {
		return handle{}, false
	}
	thread, db := v.FieldByName("tls"), v.FieldByName("db")
	if !thread.IsValid() || thread.Type() != threadType || db.Kind() != reflect.Uintptr || contextThread.Type != threadType {
		return handle{}, false
	}
	return handle{(*libc.TLS)(thread.UnsafePointer()), uintptr(db.Uint())}, true
}

// timeFormatOf reads the options of a connection that handleOf accepts.
func timeFormatOf(c driver.Conn) timeFormat {
	field := func(name string, kind reflect.Kind, read func(reflect.Value)) {
		if v := reflect.Indirect(reflect.ValueOf(c)).FieldByName(name); v.Kind() == kind && !v.IsZero() {
			read(v)
		}
	}
	f := timeFormat{location: time.UTC}
	field("writeTimeFormat", reflect.String, func(v reflect.Value) { f.layout = v.String() })
	field("integerTimeFormat", reflect.String, func(v reflect.Value) { f.unit = integerUnits[v.String()] })
	field("intToTime", reflect.Bool, func(reflect.Value) { f.intToTime = true })
	field("textToTime", reflect.Bool, func(v reflect.Value) { f.textToTime = (*bool)(v.Addr().UnsafePointer()) })
	field("loc", reflect.Pointer, func(v reflect.Value) {
		if v.Type() == reflect.TypeOf(f.location) {
			f.location = (*time.Location)(v.UnsafePointer())
		}
	})
	return f
}

var contextThread, _ = reflect.TypeFor[sqlite.FunctionContext]().FieldByName("tls")

// threadOf returns the thread of the connection on which a function was called.
func threadOf(ctx *sqlite.FunctionContext) *libc.TLS {
	if ctx == nil || contextThread.Type != threadType {
		return nil
	}
	return (*libc.TLS)(reflect.ValueOf(ctx).Elem().Field(contextThread.Index[0]).UnsafePointer())
}

// inMemory reports whether the main database has no file.
func (h handle) inMemory() bool {
	return libc.GoString(lib.Xsqlite3_db_filename(h.thread, h.db, 0)) == ""
}

func (h handle) inTransaction() bool {
	return h.db != 0 && lib.Xsqlite3_get_autocommit(h.thread, h.db) == 0
}

// untouched reports whether a transaction is open but has not read or written
// yet, and so holds no snapshot or lock.
func (h handle) untouched() bool {
	return h.inTransaction() && lib.Xsqlite3_txn_state(h.thread, h.db, 0) == lib.SQLITE_TXN_NONE
}

// The options that we change.
const (
	foreignKeysOption    = lib.SQLITE_DBCONFIG_ENABLE_FKEY
	legacyRenameOption   = lib.SQLITE_DBCONFIG_LEGACY_ALTER_TABLE
	defensiveOption      = lib.SQLITE_DBCONFIG_DEFENSIVE
	writableSchemaOption = lib.SQLITE_DBCONFIG_WRITABLE_SCHEMA
)

// option reports whether an option is on.
func (h handle) option(option int32) bool { return h.configure(option, -1) }

// set turns an option on or off, and returns how it was. A change makes SQLite
// compile every statement again, and aborts those that are running.
func (h handle) set(option int32, on bool) (was bool) {
	if was = h.option(option); was != on {
		h.configure(option, libc.Bool32(on))
	}
	return was
}

func (h handle) configure(option, setting int32) bool {
	if h.db == 0 {
		return false
	}
	const listSize, size = 16, 24 // two arguments, then the answer
	memory := h.thread.Alloc(size)
	defer h.thread.Free(size)
	answer := memory + listSize
	lib.Xsqlite3_db_config(h.thread, h.db, option, libc.VaList(memory, setting, answer))
	return libc.AtomicLoadPInt32(answer) != 0
}
