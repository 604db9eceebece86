// Package sqlparse parses MySQL's expressions and SQL statements into trees. It
// reads native SQL as text with holes (see [tree.Native]).
//
// It is the only adapter over TiDB's parser, which reads expressions, queries and
// writes. That parser refuses or misreads parts of MySQL, so it never sees the
// original text. The tokens are first rewritten ("patched") into the part of the
// grammar that it reads correctly (patch.go), and its tree is then converted to
// ours (expr.go, query.go, write.go). Table DDL is mostly lists of attributes,
// many of which TiDB refuses, so this package parses it directly (ddl.go).
//
// A [Reader] lets another grammar embed all of these.
package sqlparse

import (
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Statement reads one SQL statement, which may end with a semicolon. The
// targets of an INTO clause are dropped; [Reader.Statement] returns them.
func Statement(text string, mode value.Mode) (tree.Stmt, error) {
	r := NewReader(text, mode, scan.MySQL)
	stmt, _ := r.Statement()
	r.Accept(";")
	if err := r.Finish(); err != nil {
		return nil, err
	}
	return stmt, nil
}

// Expr reads one expression.
func Expr(text string, mode value.Mode) (tree.Expr, error) {
	r := NewReader(text, mode, scan.MySQL)
	e := r.Expr()
	if err := r.Finish(); err != nil {
		return nil, err
	}
	return e, nil
}
