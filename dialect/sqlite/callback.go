package sqlite

import (
	"database/sql/driver"
	"math"
	"strings"
	"unsafe"

	"modernc.org/libc"
	"modernc.org/libc/sys/types"
	lib "modernc.org/sqlite/lib"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// SQLite calls our functions for each row, and our collations many times for each row that
// it sorts. The driver's way to them copies and boxes every argument, and takes a lock, which
// costs three times as much as the work itself. So on a connection of ours, the busiest are
// registered again with SQLite's C interface. Other connections keep the driver's way.

// scalars are the functions that take a signature. SQLite knows each by its position.
var scalars = []struct {
	name          string
	deterministic bool
	call          func(*conn, *signature, []value.Value) (value.Value, error)
}{
	{pureFunction, true, callBuiltin},
	{volatileFunction, false, callBuiltin},
	{hostFunction, false, callHost},
}

// registerDirectly replaces the driver's registrations. Where it fails, those remain.
func (h handle) registerDirectly() {
	for _, c := range value.Collations() {
		h.withText(dialect.OwnCollation(c), func(name uintptr) {
			lib.Xsqlite3_create_collation(h.thread, h.db, name, lib.SQLITE_UTF8, uintptr(c), functionPointer(collate))
		})
	}
	for i, f := range scalars {
		flags := int32(lib.SQLITE_UTF8)
		if f.deterministic {
			flags |= lib.SQLITE_DETERMINISTIC
		}
		h.withText(f.name, func(name uintptr) {
			lib.Xsqlite3_create_function(h.thread, h.db, name, -1, flags, uintptr(i), functionPointer(callScalar), 0, 0)
		})
	}
}

// functionPointer returns a declared function as the translated C code calls one. Its value
// points to data that never moves.
func functionPointer[F any](f F) uintptr { return *(*uintptr)(unsafe.Pointer(&f)) }

// withText lends use a copy of text that C can read, and that ends in NUL.
func (h handle) withText(text string, use func(uintptr)) {
	const longestOnStack = 4 << 10 // the thread never gives the memory of its stack back
	size := len(text) + 1
	var memory uintptr
	if size <= longestOnStack {
		memory = h.thread.Alloc(size)
		defer h.thread.Free(size)
	} else {
		memory = libc.Xmalloc(h.thread, types.Size_t(size))
		defer libc.Xfree(h.thread, memory)
	}
	bytes := libc.GoBytes(memory, size)
	bytes[copy(bytes, text)] = 0
	use(memory)
}

// borrow returns SQLite's memory as text, which must not outlive the callback.
func borrow(memory uintptr, size int32) string {
	return unsafe.String(unsafe.SliceData(libc.GoBytes(memory, int(size))), size)
}

func borrowText(thread *libc.TLS, arg uintptr) string {
	memory := lib.Xsqlite3_value_text(thread, arg)
	return borrow(memory, lib.Xsqlite3_value_bytes(thread, arg))
}

func collate(_ *libc.TLS, collation uintptr, leftSize int32, left uintptr, rightSize int32, right uintptr) int32 {
	a, b := borrow(left, leftSize), borrow(right, rightSize)
	if a == b {
		return 0
	}
	return int32(value.Collation(collation).Compare(a, b))
}

func callScalar(thread *libc.TLS, call uintptr, count int32, args uintptr) {
	h, c := handle{thread: thread}, connectionOn(thread)
	sig, values, err := c.readDirectly(count, args)
	var v value.Value
	if err == nil {
		v, err = scalars[lib.Xsqlite3_user_data(thread, call)].call(c, sig, values)
	}
	clear(values)
	if c.spareArguments = values; err != nil {
		h.withText(c.fail(err).Error(), func(message uintptr) { lib.Xsqlite3_result_error(thread, call, message, -1) })
		return
	}
	h.setResult(call, sig.write(v))
}

// readDirectly is [readCall] for SQLite's own array of arguments.
func (c *conn) readDirectly(count int32, args uintptr) (*signature, []value.Value, error) {
	thread := c.handle.thread
	arg := func(i int) uintptr { return libc.AtomicLoadPUintptr(args + uintptr(i)*unsafe.Sizeof(args)) }
	if count == 0 {
		return nil, nil, errSignature
	}
	sig := c.signature(borrowText(thread, arg(0)))
	if sig == nil || len(sig.params) != int(count)-1 {
		return nil, nil, errSignature
	}
	values := c.spareArguments[:0]
	c.spareArguments = nil // a host call may come here again before it ends
	for i := range sig.params {
		v, err := sig.params[i].readDirectly(thread, arg(i+1))
		if err != nil {
			return nil, nil, errSignature
		}
		values = append(values, v)
	}
	return sig, values, nil
}

// readDirectly is [parameter.read], which it leaves all but the usual values to.
func (p *parameter) readDirectly(thread *libc.TLS, arg uintptr) (value.Value, error) {
	switch lib.Xsqlite3_value_type(thread, arg) {
	case lib.SQLITE_INTEGER:
		n := lib.Xsqlite3_value_int64(thread, arg)
		if p.passed == truth {
			return value.Bool(n != 0), nil
		}
		return value.Coerce(value.Int(n), p.t), nil
	case lib.SQLITE_FLOAT:
		f := lib.Xsqlite3_value_double(thread, arg)
		if p.passed == truth || math.IsInf(f, 0) {
			return p.read(f)
		}
		return value.Coerce(value.Double(f), p.t), nil
	case lib.SQLITE_TEXT:
		text := strings.Clone(borrowText(thread, arg))
		if p.passed == truth {
			return p.read(text)
		}
		return value.Coerce(value.String(text), p.t), nil
	case lib.SQLITE_BLOB:
		memory := lib.Xsqlite3_value_blob(thread, arg)
		return p.read(append([]byte{}, borrow(memory, lib.Xsqlite3_value_bytes(thread, arg))...))
	default:
		return value.Null, nil
	}
}

// setResult ends a call with what [signature.write] has returned.
func (h handle) setResult(call uintptr, result driver.Value) {
	switch x := result.(type) {
	case int64:
		lib.Xsqlite3_result_int64(h.thread, call, x)
	case float64:
		lib.Xsqlite3_result_double(h.thread, call, x)
	case string:
		h.withText(x, func(text uintptr) {
			lib.Xsqlite3_result_text(h.thread, call, text, int32(len(x)), lib.SQLITE_TRANSIENT)
		})
	case []byte:
		h.withText(string(x), func(blob uintptr) {
			lib.Xsqlite3_result_blob(h.thread, call, blob, int32(len(x)), lib.SQLITE_TRANSIENT)
		})
	default:
		lib.Xsqlite3_result_null(h.thread, call)
	}
}
