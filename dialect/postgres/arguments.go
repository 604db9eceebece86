package postgres

// This file gives pgx's own kinds of argument their meaning in a statement that
// does not pass through.

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
)

var _ dialect.ArgumentRewriter = (*conn)(nil)

// arguments holds what is known about the arguments of the application's statements.
type arguments struct {
	// mode and formats are the options of the present statement. They are zero if
	// it has none.
	mode    pgx.QueryExecMode
	formats []driver.Value
	// types has the types of the parameters of statements, by their text.
	types map[string][]uint32
}

// A rewritten is the answer of the application's pgx.QueryRewriter, which takes
// that rewriter's place so that it runs only once.
type rewritten struct {
	sql  string
	args []any
}

func (r rewritten) RewriteQuery(context.Context, *pgx.Conn, string, []any) (string, []any, error) {
	return r.sql, r.args, nil
}

// Rewrite implements [dialect.ArgumentRewriter]. As in pgx, options come before
// the values, and the last of each kind counts.
func (c *conn) Rewrite(ctx context.Context, text string, args []driver.NamedValue) (dialect.Rewritten, error) {
	c.arguments.mode, c.arguments.formats = 0, nil
	options, rewriter := 0, -1
leading:
	for ; options < len(args); options++ {
		switch option := args[options].Value.(type) {
		case pgx.QueryExecMode:
			c.arguments.mode = option
		case pgx.QueryResultFormats, pgx.QueryResultFormatsByOID:
			c.arguments.formats = append(c.arguments.formats, option)
		case pgx.QueryRewriter:
			rewriter = options
		default:
			break leading
		}
	}
	if rewriter < 0 {
		return dialect.Rewritten{SQL: text, Args: args[options:], Passed: args}, nil
	}
	var values []any
	for _, arg := range args[options:] {
		values = append(values, arg.Value)
	}
	text, values, err := args[rewriter].Value.(pgx.QueryRewriter).RewriteQuery(ctx, c.pgx(), text, values)
	if err != nil {
		return dialect.Rewritten{}, fmt.Errorf("rewrite query failed: %w", err)
	}
	r := dialect.Rewritten{SQL: text, Passed: slices.Clone(args)}
	r.Passed[rewriter].Value = rewritten{text, values}
	for i, v := range values {
		r.Args = append(r.Args, driver.NamedValue{Ordinal: i + 1, Value: v})
	}
	return r, nil
}

// execMode returns how pgx would send the application's present statement.
func (c *conn) execMode() pgx.QueryExecMode {
	if c.arguments.mode != 0 {
		return c.arguments.mode
	}
	return c.defaultMode
}

// sendsText reports whether pgx would send that statement without asking for the
// types of its parameters, and get its results as text.
func (c *conn) sendsText() bool {
	return c.execMode() == pgx.QueryExecModeExec || c.execMode() == pgx.QueryExecModeSimpleProtocol
}

// relayOptions returns the options with which pgx sends a request on behalf of the
// application's present statement. The first is the mode.
func (c *conn) relayOptions(r *dialect.Request, hasRows bool) []driver.Value {
	mode := c.execMode()
	if r.Unprepared && mode == pgx.QueryExecModeCacheStatement {
		mode = pgx.QueryExecModeDescribeExec
	}
	if !hasRows {
		return []driver.Value{mode}
	}
	return append([]driver.Value{mode}, c.arguments.formats...)
}

// needsCodec reports whether pgx treats an argument otherwise than database/sql's
// usual conversion would. What it sends then depends on the parameter's type.
func needsCodec(arg driver.NamedValue) bool {
	switch arg.Value.(type) {
	case nil, []byte, *[]byte, time.Time, *time.Time, sql.Out:
		return false
	case pgtype.ArrayGetter, pgtype.RangeValuer, pgtype.MultirangeGetter, pgtype.CompositeIndexGetter:
		return true
	case driver.Valuer:
		return false
	}
	t := reflect.TypeOf(arg.Value)
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.PkgPath() != "" || t.Name() == "" // all but Go's predeclared types
}

// EncodeArguments implements [dialect.ArgumentRewriter].
func (c *conn) EncodeArguments(ctx context.Context, text string, args []driver.NamedValue) ([]driver.NamedValue, error) {
	if !slices.ContainsFunc(args, needsCodec) {
		return args, nil
	}
	types, err := c.parameterTypes(ctx, text)
	if err != nil {
		return nil, err
	}
	args = slices.Clone(args)
	for i, arg := range args {
		var oid uint32
		if i < len(types) {
			oid = types[i]
		}
		if !needsCodec(arg) {
			continue
		}
		if args[i].Value, err = c.encode(ctx, oid, arg.Value); err != nil {
			return nil, sqlerr.Caused(sqlerr.WrongArguments.Saying(fmt.Sprintf("Incorrect argument %d: %v", i+1, err)), err)
		}
	}
	return args, nil
}

// encode returns what pgx would send for a parameter of a type, which is 0 if it
// is not known.
func (c *conn) encode(ctx context.Context, oid uint32, arg any) (driver.Value, error) {
	if oid == 0 {
		return c.encodeUntyped(arg)
	}
	text, err := c.types().Encode(oid, pgtype.TextFormatCode, arg, []byte{})
	if err != nil {
		// A codec may have only a binary form, which the server can spell as text.
		binary, binaryErr := c.types().Encode(oid, pgtype.BinaryFormatCode, arg, []byte{})
		if binaryErr != nil {
			return nil, err
		}
		result := c.pg.ExecParams(ctx, "SELECT $1", [][]byte{binary}, []uint32{oid}, []int16{pgtype.BinaryFormatCode}, nil).Read()
		if result.Err != nil {
			return nil, result.Err
		}
		text = result.Rows[0][0]
	}
	if text == nil || oid == pgtype.ByteaOID {
		return decode(text, oid).Driver(), nil
	}
	return string(text), nil
}

// encodeUntyped encodes an argument by its Go type alone.
func (c *conn) encodeUntyped(arg any) (driver.Value, error) {
	if id, ok := arg.([16]byte); ok {
		arg = pgtype.UUID{Bytes: id, Valid: true}
	}
	_, known := c.types().TypeForValue(arg)
	if plain, err := driver.DefaultParameterConverter.ConvertValue(arg); err == nil && !known && !c.sendsText() {
		return plain, nil
	}
	text, err := c.types().Encode(0, pgtype.TextFormatCode, arg, []byte{})
	if kind := reflect.Indirect(reflect.ValueOf(arg)).Kind(); err != nil && (kind == reflect.Map || kind == reflect.Struct) {
		text, err = json.Marshal(arg)
	}
	if text == nil {
		return nil, err
	}
	return string(text), err
}

// parameterTypes asks the server for the types of a statement's parameters, unless
// pgx would not. It has 0, or nothing, for those that the server cannot tell.
func (c *conn) parameterTypes(ctx context.Context, text string) ([]uint32, error) {
	if c.sendsText() {
		return nil, nil
	}
	if types, ok := c.arguments.types[text]; ok {
		return types, nil
	}
	var types []uint32
	var hidden []int // the parameters that stand in the calls which have been taken out
	for rest := text; ; {
		err := c.undone(ctx, func() error {
			description, err := c.pg.Prepare(ctx, "", c.inClientEncoding(rest), givenTypes(hidden))
			if err == nil {
				types = description.ParamOIDs
			}
			return err
		})
		if err == nil {
			break
		}
		e, fromServer := errors.AsType[*pgconn.PgError](err)
		if !fromServer || ctx.Err() != nil || c.pg.IsClosed() {
			return nil, c.connectionError(ctx, err)
		}
		// The server does not know our functions, so ask again without the call.
		shorter, inside := withoutCall(rest, int(e.Position))
		if e.Code != undefinedRoutine || shorter == rest {
			return nil, nil // running the statement will report any error that matters
		}
		rest, hidden = shorter, append(hidden, inside...)
	}
	for _, i := range hidden {
		types[i] = 0
	}
	if c.arguments.types == nil || len(c.arguments.types) == maxStatements {
		c.arguments.types = map[string][]uint32{}
	}
	c.arguments.types[text] = types
	return types, nil
}

// givenTypes declares some parameters as text, because the server refuses one
// that has no type and no use.
func givenTypes(positions []int) []uint32 {
	var types []uint32
	for _, i := range positions {
		types = append(types, make([]uint32, max(0, i+1-len(types)))...)
		types[i] = pgtype.TextOID
	}
	return types
}

// withoutCall replaces the call that starts at a character of text, counted from
// 1, by NULL. It also returns the positions of the parameters that no longer occur.
func withoutCall(text string, character int) (rest string, parameters []int) {
	runes := []rune(text)
	if character < 1 || character > len(runes) {
		return text, nil
	}
	before, call := string(runes[:character-1]), string(runes[character-1:])
	cursor := skim.NewCursor(call, scan.Postgres)
	if cursor.Name(); !cursor.Token.Is("(") {
		return text, nil
	}
	cursor.SkipBrackets()
	rest = before + " NULL " + call[cursor.Token.End():]
	remaining := parametersOf(rest)
	return rest, slices.DeleteFunc(parametersOf(call[:cursor.Token.End()]), func(i int) bool { return slices.Contains(remaining, i) })
}

// parametersOf returns the position of each parameter in text, counted from 0.
func parametersOf(text string) []int {
	var positions []int
	for cursor := skim.NewCursor(text, scan.Postgres); !cursor.AtEOF(); cursor.Next() {
		if t := cursor.Token; t.Kind == scan.Placeholder {
			if n, err := strconv.ParseUint(t.Text[1:], 10, 16); err == nil && n > 0 {
				positions = append(positions, int(n)-1)
			}
		}
	}
	return positions
}
