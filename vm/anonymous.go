package vm

import (
	"strings"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm/internal/link"
)

const (
	maxStatements = 256     // kept by a connection
	maxCachedText = 8 << 10 // longer statements are rarely seen twice
)

// A statementCache compiles top-level and dynamic statements to anonymous
// programs, and keeps the most recent.
type statementCache struct {
	machine  *Machine
	programs *simplelru.LRU[statementKey, *link.Program]
}

type statementKey struct {
	text   string
	mode   value.Mode // zero for native SQL
	native bool
}

func newStatementCache(m *Machine) statementCache {
	programs, _ := simplelru.NewLRU[statementKey, *link.Program](maxStatements, nil) // fails only for a size that is not positive
	return statementCache{m, programs}
}

// mySQL returns the program of a statement in MySQL's language.
func (c statementCache) mySQL(mode value.Mode, text string) (*link.Program, error) {
	key := statementKey{text: text, mode: mode}
	if p, ok := c.programs.Get(key); ok {
		return p, nil
	}
	compiled, err := compile.Statement(text, c.machine.Options(mode))
	if err != nil {
		return nil, err
	}
	return c.link(key, compiled, true), nil
}

// native returns the program of a statement in native SQL. Its calls of our
// functions are found later, when it is planned. isUserVar tells our variables
// from whatever else the backend spells with @.
func (c statementCache) native(mode value.Mode, text string, isUserVar func(name string) bool) *link.Program {
	key := statementKey{text: text, native: true}
	if p, ok := c.programs.Get(key); ok {
		return p
	}
	stmt := sqlparse.Native(text, c.machine.Syntax.Flavour, mode, sqlparse.Holes{UserVar: isUserVar})
	for n := len(stmt.Parts); n > 1 && stmt.Parts[n-1].Token.Is(";"); n-- {
		stmt.Parts = stmt.Parts[:n-1]
	}
	compiled := &compile.Program{Mode: mode, Code: []compile.Instr{{Op: compile.OpSQL, SQL: stmt, Scope: new(compile.Scope), Cont: 1}}}
	for _, marker := range placeholders(compiled) {
		compiled.Placeholders = max(compiled.Placeholders, marker.Index+1)
	}
	// Which names are variables may be different next time.
	return c.link(key, compiled, !strings.Contains(text, "@"))
}

func (c statementCache) link(key statementKey, compiled *compile.Program, keep bool) *link.Program {
	p := c.machine.link(compiled, "")
	if p.SingleUse = !keep || len(key.text) > maxCachedText; !p.SingleUse {
		c.programs.Add(key, p)
	}
	return p
}
