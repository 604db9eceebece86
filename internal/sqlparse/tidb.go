package sqlparse

import (
	"regexp"
	"slices"
	"strconv"
	"sync"

	"github.com/pingcap/tidb/pkg/parser"
	"github.com/pingcap/tidb/pkg/parser/ast"
	"github.com/pingcap/tidb/pkg/parser/mysql"
	_ "github.com/pingcap/tidb/pkg/parser/test_driver" // the parser's only stand-alone implementation of literals

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// parsers holds idle TiDB parsers. One serves a single goroutine at a time, and
// costs more to create than to run.
var parsers sync.Pool

// pooledLength is the length of the longest text after which a parser is reused. A
// parser keeps its last text alive.
const pooledLength = 1 << 16

// parseExpr parses all of r's tokens as an expression.
func (r *Reader) parseExpr() tree.Expr {
	if len(r.tokens) == 1 {
		if e := r.atom(); e != nil {
			return e
		}
		if IsIdentifier(r.Peek()) && !r.At("current_role") {
			return &tree.Column{Name: r.Name()}
		}
	}
	p := r.patch("DO ")
	if do, ok := p.parse().(*ast.DoStmt); ok && len(do.Exprs) == 1 {
		return p.converter().expr(do.Exprs[0])
	}
	r.UnexpectedAt(r.tokens[0].Offset)
	return nil
}

// parseStatement parses all of r's tokens as a query or a write.
func (r *Reader) parseStatement() tree.Stmt {
	p := r.patch("")
	switch c := p.converter(); node := p.parse().(type) {
	case nil:
		return nil
	case *ast.InsertStmt:
		return c.insert(node)
	case *ast.UpdateStmt:
		return c.update(node)
	case *ast.DeleteStmt:
		return c.delete(node)
	default:
		return c.query(node)
	}
}

// parse runs TiDB's parser on the patched text. It returns nil if p has failed.
func (p *patcher) parse() (stmt ast.StmtNode) {
	if p.Failed() {
		return nil
	}
	defer func() {
		if recover() != nil {
			p.UnexpectedAt(p.tokens[0].Offset)
		}
	}()
	mode := mysql.ModePipesAsConcat
	if p.mode.Has(value.ModeHighNotPrecedence) {
		mode |= mysql.ModeHighNotPrecedence
	}
	tidb, ok := parsers.Get().(*parser.Parser)
	if !ok {
		tidb = parser.New()
	}
	tidb.SetSQLMode(mode)
	stmts, _, err := tidb.ParseSQL(string(p.out))
	if err == nil && len(stmts) == 1 {
		stmt = stmts[0]
	} else {
		p.UnexpectedAt(p.errorOffset(err))
	}
	if len(p.out) <= pooledLength {
		parsers.Put(tidb)
	}
	return stmt
}

// nearPattern matches TiDB's syntax error, which quotes the unread text or, if
// that is long, gives its length.
var nearPattern = regexp.MustCompile(`(?s)^line \d+ column \d+ near "(.*)"[^"(]*(?:\(total length (\d+)\))?`)

// errorOffset returns where in the original text TiDB's parser stopped.
func (p *patcher) errorOffset(err error) int {
	var match []string
	if err != nil {
		match = nearPattern.FindStringSubmatch(err.Error())
	}
	if match == nil {
		return p.tokens[0].Offset
	}
	unread := len(match[1])
	if total, err := strconv.Atoi(match[2]); err == nil {
		unread = total
	}
	if i := p.tokenFrom(len(p.out) - unread); i < len(p.tokens) {
		return p.tokens[i].Offset
	}
	return p.Offset()
}

// tokenFrom returns the index of the first token that is spelled at or after an
// offset of the patched text.
func (p *patcher) tokenFrom(offset int) int {
	i, _ := slices.BinarySearch(p.starts, offset)
	return i
}
