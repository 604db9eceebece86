package builtin

// JSON_VALUE and the columns of JSON_TABLE, which make SQL values of a document's parts.

import (
	"cmp"
	"strings"

	"github.com/sproc/sproc/internal/document"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// JSONValue names JSON_VALUE with all its clauses. See [ValueClauses].
const JSONValue = "json.value"

const jsonValueArgs = 7

// ValueClauses are what follows the document and the path in JSON_VALUE. A call has them
// as literals: the type, and for each fallback whether it is an error and its default.
type ValueClauses struct {
	Returning        value.Type
	OnEmpty, OnError tree.JSONFallback
}

// DefaultReturning is the type of JSON_VALUE without RETURNING.
var DefaultReturning = value.Type{Base: value.TypeVarChar, Length: 512, Collation: value.Exact0900}

// Call returns the call of JSON_VALUE with these clauses, or the error in one of its defaults.
func (v ValueClauses) Call(doc, path tree.Expr, mode value.Mode) (*tree.Call, error) {
	call := &tree.Call{Name: JSONValue, Args: []tree.Expr{doc, path, &tree.Literal{Value: value.String(v.Returning.String())}}}
	for _, f := range []tree.JSONFallback{v.OnEmpty, v.OnError} {
		call.Args = append(call.Args, &tree.Literal{Value: value.Bool(f.Error)}, &tree.Literal{Value: f.Default})
	}
	_, err := v.Converted(mode)
	return call, err
}

// Converted returns v with defaults of the type that it returns.
func (v ValueClauses) Converted(mode value.Mode) (ValueClauses, error) {
	var onEmpty, onError error
	v.OnEmpty.Default, onEmpty = returnedDefault(v.OnEmpty.Default, v.Returning, mode)
	v.OnError.Default, onError = returnedDefault(v.OnError.Default, v.Returning, mode)
	return v, cmp.Or(onEmpty, onError)
}

// ClausesOf reads the clauses from the arguments of a call.
func ClausesOf(args []value.Value) ValueClauses {
	if len(args) < jsonValueArgs {
		return ValueClauses{Returning: DefaultReturning}
	}
	return ValueClauses{
		Returning: returning(args[2]),
		OnEmpty:   tree.JSONFallback{Error: args[3].Int64() != 0, Default: args[4]},
		OnError:   tree.JSONFallback{Error: args[5].Int64() != 0, Default: args[6]},
	}
}

func returning(spelled value.Value) value.Type {
	t, _ := value.ParseType(spelled.Text()) // it was printed from one
	if t.Base == value.TypeJSON {
		return value.DocumentType
	}
	return t
}

func returnedType(args []Arg) value.Type {
	if !args[2].Const {
		return value.Type{}
	}
	return returning(args[2].Value)
}

// strictly returns the context in which a value that does not fit is an error, and nothing is reported.
func strictly(mode value.Mode) *value.Context {
	return &value.Context{Mode: mode | value.ModeStrictAllTables, Storing: true}
}

// ReturnedRange returns the error for a value that JSON_VALUE cannot give as one of type t.
func ReturnedRange(t value.Type) *sqlerr.Error {
	name := strings.ToUpper(t.Base.String())
	switch kind := t.Kind(); {
	case kind.IsText():
		return sqlerr.DataTooLong.New("json_value", 1)
	case t.Base == value.TypeBigInt && t.Unsigned:
		name = "UNSIGNED"
	case t.Base == value.TypeBigInt:
		name = "SIGNED"
	}
	return sqlerr.NumericOverflow.New(name, "json_value")
}

// returnedDefault converts the literal of a DEFAULT clause.
func returnedDefault(v value.Value, t value.Type, mode value.Mode) (value.Value, error) {
	if v.IsNull() || t.IsDocument() {
		return value.Cast(strictly(mode), v, t)
	}
	if v.Kind() == value.KindString && !t.Kind().IsText() {
		if _, err := value.Cast(strictly(mode), v, t); err != nil {
			return value.Null, err
		}
	}
	converted, err := value.Convert(strictly(mode), v, t, "", 1)
	if err != nil {
		return value.Null, sqlerr.NumericOverflow.New("DEFAULT", "json_value")
	}
	return converted, nil
}

func (d *documentCall) value() value.Value {
	clauses := ClausesOf(d.args)
	fallBack := func(f tree.JSONFallback, err error) value.Value {
		if f.Error {
			return d.fail(err)
		}
		return d.check(returnedDefault(f.Default, clauses.Returning, d.Mode))
	}
	path := d.path(1)
	root := d.document(0)
	if invalid := sqlerr.As(d.err); sqlerr.InvalidJSONArg.Is(d.err) && !clauses.OnError.Error {
		d.err = nil
		d.Report(value.LevelWarning, invalid)
		return fallBack(clauses.OnError, invalid)
	}
	switch found := path.Find(root); {
	case len(found) == 0:
		return fallBack(clauses.OnEmpty, sqlerr.NoJSONValue.New(d.name))
	case len(found) > 1:
		return fallBack(clauses.OnError, sqlerr.ManyJSONValues.New(d.name))
	case found[0].Kind == document.Null:
		return value.Null
	default:
		v, err := d.fitted(*found[0], clauses.Returning)
		if err != nil {
			return fallBack(clauses.OnError, ReturnedRange(clauses.Returning))
		}
		return v
	}
}

// fitted returns a JSON value as one of type t, or an error if it would lose more than decimals.
func (c *Context) fitted(n document.Node, t value.Type) (value.Value, error) {
	var v value.Value
	switch kind := t.Kind(); {
	case t.Base == value.TypeJSON:
		return value.FromNode(n)
	case kind.IsText() && t.Base != value.TypeBit:
		v = value.String(c.unquoted(n))
	default:
		if t.Base == value.TypeBit {
			kind = value.KindUint
		}
		var problem *sqlerr.Error
		if v, problem = value.Scalar(n, kind, c.Mode); problem != nil {
			return value.Null, problem
		}
	}
	strict := strictly(c.Mode)
	strict.Location = c.Location
	return value.Convert(strict, v, t, "", 1)
}

// A documentReader reads the rows of a JSON_TABLE as Oracle's MySQL does.
type documentReader struct{ *Context }

func (documentReader) parse(v value.Value) (*document.Node, error) {
	root, err := value.ParseNode(v, "json_table", 1)
	return &root, err
}

func (documentReader) find(p tablePath, n *document.Node) []*document.Node { return p.document.Find(n) }

func (r documentReader) cell(c jsonCell, found []*document.Node) (value.Value, error) {
	switch {
	case len(found) == 0:
		return r.fallBack(c, c.OnEmpty, sqlerr.MissingJSONCell.New(c.Name))
	case c.declared.Base == value.TypeJSON && len(found) > 1:
		return value.FromNode(arrayOfAll(found))
	case c.declared.Base == value.TypeJSON:
		return value.FromNode(*found[0])
	case len(found) > 1 || !found[0].Kind.IsScalar():
		return r.fallBack(c, c.OnError, sqlerr.NonScalarJSONCell.New(c.Name))
	case found[0].Kind == document.Null:
		return value.Null, nil
	}
	v, err := r.fitted(*found[0], c.declared)
	switch {
	case err == nil:
		return v, nil
	case !sqlerr.InvalidJSONCast.Is(err):
		err = sqlerr.JSONCellRange.New(c.Name)
	}
	return r.fallBack(c, c.OnError, err)
}

func (r documentReader) fallBack(c jsonCell, f TableFallback, err error) (value.Value, error) {
	if f.Error {
		return value.Null, err
	}
	return r.defaultOf(c, f)
}

// defaultOf returns the value of a column's DEFAULT clause, which is JSON text.
func (r documentReader) defaultOf(c jsonCell, f TableFallback) (value.Value, error) {
	if f.Default == nil {
		return value.Null, nil
	}
	n, err := value.ParseNode(value.String(*f.Default), "JSON_TABLE", 1)
	switch {
	case err != nil:
		return value.Null, err
	case c.declared.Base != value.TypeJSON && !n.Kind.IsScalar():
		return value.Null, sqlerr.InvalidDefault.New(c.Name)
	case c.declared.Base != value.TypeJSON && n.Kind == document.Null:
		return value.Null, nil
	}
	return r.fitted(n, c.declared)
}

// asDocuments gives a column the type that it has for a [documentReader], and checks its defaults.
func (c *jsonCell) asDocuments() error {
	if c.declared.Base == value.TypeJSON {
		c.declared = value.DocumentType
	}
	c.declared.Unsigned = c.declared.Unsigned || c.Ordinality
	_, _, err := c.Fallbacks()
	return err
}

// Fallbacks returns the clauses of a column in a table of documents, with defaults of the column's type.
func (c TableColumn) Fallbacks() (onEmpty, onError tree.JSONFallback, err error) {
	r, cell := documentReader{new(Context)}, jsonCell{TableColumn: &c}
	cell.declared, _ = value.ParseType(c.Type) // it was printed from one
	onEmpty.Error, onError.Error = c.OnEmpty.Error, c.OnError.Error
	if onEmpty.Default, err = r.defaultOf(cell, c.OnEmpty); err == nil {
		onError.Default, err = r.defaultOf(cell, c.OnError)
	}
	return onEmpty, onError, err
}
