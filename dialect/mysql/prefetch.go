package mysql

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// Reads travel together as the operands of one UNION ALL, which the server plans one by one
// and runs under one snapshot. Each form of query has columns of its own, which are NULL in
// the rows of the others, and the last column says whose row it is. The last row says whether
// there was a warning. If so nothing is answered, as there is no telling whose it was.

var _ dialect.Prefetcher = (*conn)(nil)

const (
	// maxUnionBytes keeps a union and its arguments well within max_allowed_packet.
	maxUnionBytes = 512 << 10
	maxUnionArgs  = 1 << 15
	// maxKeptOperands is the size of the largest union that stays prepared. An operand
	// takes some 8 KiB on the server.
	maxKeptOperands = 16
	// unwarned stands in the last column of the last row if there was no warning.
	unwarned = -1
)

// An operand is a SELECT, cut where a union adds to it.
type operand struct {
	sql          string
	fields, rest int          // the offsets of the select list, and of what follows it
	positions    []scan.Token // the numbers by which GROUP BY and ORDER BY name fields
	star, limit  bool         // it starts with a bare *; it has a LIMIT
	shares       bool         // it takes shared locks
	groups       bool         // it has DISTINCT or GROUP BY
}

// readOperand reports false for a query that assigns a user variable, locks exclusively, or is not one SELECT.
func readOperand(r *dialect.Request) (o operand, ok bool) {
	tokens := scan.Tokens(r.SQL, r.Context.Mode)
	at := func(i int) scan.Token { return skim.At(tokens, i) }
	first := 1
	if at(first).Is("DISTINCT") {
		first++
	}
	o = operand{sql: r.SQL, fields: at(first).Offset, rest: len(r.SQL), star: at(first).Is("*"), groups: first > 1}
	depth, ordering := 0, false
	for i, t := range tokens {
		o.shares = o.shares || t.Is("LOCK")
		switch depth += skim.Nesting(t); {
		case t.Is("FOR") && at(i+1).IsAny("UPDATE", "SHARE"), t.Is(":="):
			return o, false
		case depth > 0:
		case t.IsAny(skim.SetOperators...):
			return o, false
		case t.IsAny("FROM", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "LOCK"):
			o.rest, o.limit, ordering = min(o.rest, t.Offset), o.limit || t.Is("LIMIT"), t.IsAny("GROUP", "ORDER")
			o.groups = o.groups || t.Is("GROUP")
		case ordering && t.Kind == scan.Number && at(i-1).IsAny("BY", ",") &&
			(i+1 == len(tokens) || at(i+1).IsAny(",", "ASC", "DESC", "WITH", "HAVING", "ORDER", "LIMIT", "LOCK")):
			o.positions = append(o.positions, t)
		}
	}
	return o, at(0).Is("SELECT")
}

// CanPrefetch implements [dialect.Prefetcher]. A union would take away the zeros of a DECIMAL
// with ZEROFILL, and the result's types would not show that.
func (c *conn) CanPrefetch(r *dialect.Read) bool {
	for _, t := range r.Sources {
		if slices.ContainsFunc(t.Columns, func(c dialect.Column) bool { return c.Type.Zerofill && !c.Type.Kind().IsInteger() }) {
			return false
		}
	}
	o, ok := readOperand(&r.Request)
	return ok && r.Like != nil && (!o.shares || r.Shares && r.Single && c.server.Has(dialect.SetStatement))
}

// A form is the operands of a union that differ only in their arguments.
type form struct {
	operand
	read       *dialect.Read // the first of them
	offset     int           // of its columns
	head, tail string        // its SQL around the last column
	mistyped   bool          // the union has changed the type of a column
}

// A union is the request that carries some reads, and the sink of its rows.
type union struct {
	dialect.Request
	wire.Keeper
	reads    []*dialect.Read
	formOf   []*form // parallels reads
	forms    []*form
	unwarned bool
}

// Prefetch implements [dialect.Prefetcher].
func (c *conn) Prefetch(reads []*dialect.Read, send dialect.Send) error {
	u := newUnion(reads)
	var warnings wire.Rows
	requests, verdict := []*dialect.Request{&u.Request}, strconv.Itoa(unwarned)
	if c.server.Has(dialect.LiveWarningCount) {
		verdict = "IF(@@warning_count = 0, " + verdict + ", NULL)"
	} else {
		requests = append(requests, &dialect.Request{SQL: "SHOW WARNINGS LIMIT 1", Rows: &warnings, Unprepared: true})
	}
	u.print(verdict)
	if _, err := send(requests); err != nil || !u.unwarned || warnings.Values != nil {
		return err
	}
	for i, r := range u.reads {
		if r.Columns = r.Like; !u.formOf[i].mistyped {
			u.Finish(r)
		}
	}
	return nil
}

// newUnion takes as many reads as fit in one statement.
func newUnion(reads []*dialect.Read) *union {
	u := &union{Request: dialect.Request{Collation: reads[0].Request.Collation, Context: reads[0].Request.Context}}
	bytes := 0
	for _, r := range reads {
		i := slices.IndexFunc(u.forms, func(f *form) bool { return &f.read.Like[0] == &r.Like[0] && f.sql == r.Request.SQL })
		if i < 0 {
			o, _ := readOperand(&r.Request)
			if o.star && u.forms != nil || r.Request.Collation != u.Collation {
				continue
			}
			i, u.forms = len(u.forms), append(u.forms, &form{operand: o, read: r, offset: len(u.Columns)})
			u.Columns = append(u.Columns, make([]value.Column, len(r.Like))...)
			if len(r.Request.Columns) == len(r.Like) {
				copy(u.Columns[u.forms[i].offset:], r.Request.Columns)
			}
		}
		bytes += len(r.Request.SQL) + len(u.Columns)*len(nullUnsigned)
		for _, v := range r.Request.Args {
			bytes += len(v.Held())
		}
		if u.reads != nil && (bytes > maxUnionBytes || len(u.Args)+len(r.Request.Args) > maxUnionArgs) {
			break
		}
		u.reads, u.formOf = append(u.reads, r), append(u.formOf, u.forms[i])
		u.NoWait = u.NoWait || r.Shares
		u.Args, u.Tables = append(u.Args, r.Request.Args...), append(u.Tables, r.Request.Tables...)
	}
	u.Columns = append(u.Columns, value.Column{Name: "read", Type: value.IntType})
	u.Rows, u.Unprepared = u, len(u.reads) > maxKeptOperands && u.Args != nil // text would cut a FLOAT's digits
	return u
}

// nullUnsigned stands beside an unsigned integer, of which a plain NULL would make a DECIMAL.
const nullUnsigned = "CAST(NULL AS UNSIGNED), "

// print writes the union's SQL. Its last row ends with verdict.
func (u *union) print(verdict string) {
	var nulls []string
	for _, f := range u.forms {
		for _, c := range f.read.Like {
			if isUnsigned(c.Type) {
				nulls = append(nulls, nullUnsigned)
			} else {
				nulls = append(nulls, "NULL, ")
			}
		}
	}
	for _, f := range u.forms {
		f.head = "(" + f.sql[:f.fields] + strings.Join(nulls[:f.offset], "") + f.sql[f.fields:f.rest] + ", " + strings.Join(nulls[f.offset+len(f.read.Like):], "")
		copied := f.rest
		for _, position := range f.positions {
			n, _ := strconv.Atoi(position.Text) // 0 if it is no integer, and so no position
			if n > 0 {
				f.tail += f.sql[copied:position.Offset] + strconv.Itoa(n+f.offset)
				copied = position.Offset + len(position.Text)
			}
		}
		if f.tail += f.sql[copied:]; !f.limit && !f.read.Single { // or else the server would not sort
			f.tail += " LIMIT " + strconv.FormatUint(noLimit, 10)
		}
	}
	var sql strings.Builder
	for i, f := range u.formOf {
		sql.WriteString(f.head + strconv.Itoa(i) + " " + f.tail + ") UNION ALL ")
	}
	u.SQL = sql.String() + "(SELECT " + strings.Join(nulls, "") + verdict + ")"
}

func isUnsigned(t value.Type) bool {
	return t.Unsigned && value.TypeTinyInt <= t.Base && t.Base <= value.TypeBigInt
}

// sameValues reports whether a column of a union has the values that it has in its operand.
func sameValues(inUnion, alone value.Type) bool {
	within := func(first, last value.Base) bool {
		return first <= inUnion.Base && inUnion.Base <= last && first <= alone.Base && alone.Base <= last
	}
	return inUnion == alone || isUnsigned(inUnion) && isUnsigned(alone) ||
		within(value.TypeDecimal, value.TypeDecimal) && inUnion.Scale == alone.Scale ||
		within(value.TypeVarChar, value.TypeLongText) || within(value.TypeVarBinary, value.TypeLongBlob)
}

// errReshaped says that another client has changed a table whose columns a * stands for.
var errReshaped = sqlerr.Unknown.New("a query has other columns than before")

// Start implements [dialect.Sink].
func (u *union) Start(columns []value.Column) error {
	if len(columns) != len(u.Columns) {
		return errReshaped
	}
	for _, f := range u.forms {
		for i, c := range f.read.Like {
			f.mistyped = f.mistyped || !sameValues(columns[f.offset+i].Type, c.Type)
		}
	}
	return nil
}

// Row implements [dialect.Sink].
func (u *union) Row(row []value.Value) error {
	switch last := row[len(row)-1]; {
	case last.IsNull():
		return errWarned
	case last.Int64() == unwarned:
		u.unwarned = true
	default:
		r, f := u.reads[last.Int64()], u.formOf[last.Int64()]
		u.Keep(r, row[f.offset:][:len(r.Like)])
	}
	return nil
}

var errWarned = sqlerr.Unknown.New("a query has raised a warning")
