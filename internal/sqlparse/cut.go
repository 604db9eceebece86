package sqlparse

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// Cut finds the variables and calls that holes describes in native SQL, and
// returns a copy in which they are holes. It also searches the arguments of calls
// that are holes already. If it finds nothing, it returns native itself.
//
// A name never becomes a hole where only a table, a column to assign to, an alias
// or a type can stand.
func Cut(native *tree.Native, flavour scan.Flavour, holes Holes) *tree.Native {
	c := &cutter{Holes: holes, flavour: flavour, parts: native.Parts, open: make([]clauseState, 1, 8)}
	c.tokens = each(native.Parts, func(p tree.Part) scan.Token {
		if p.Expr != nil {
			return scan.Token{Kind: scan.Placeholder}
		}
		return p.Token
	})
	c.open[0].names = skim.At(c.tokens, 0).IsAny("create", "alter", "drop", "truncate")
	if parts := c.until(func(scan.Token) bool { return false }); c.changed {
		return &tree.Native{Parts: parts}
	}
	return native
}

// A cutter finds holes. It follows SQL's clauses just far enough to tell where a
// value can stand.
type cutter struct {
	Holes
	flavour scan.Flavour
	parts   []tree.Part
	tokens  []scan.Token // of parts
	pos     int
	// open has the state of each open bracket. The first is that of the whole text.
	open    []clauseState
	changed bool
	// afterDistinctOn is where the select list starts after DISTINCT ON (…).
	afterDistinctOn int
}

// A clauseState describes the current clause within one pair of brackets.
type clauseState struct {
	// statement is set once a verb has been seen. FROM then starts a list of
	// tables, unlike the FROM in EXTRACT(… FROM …).
	statement bool
	// tables is set in a list whose items start with the name of a table.
	tables bool
	// targets is set in a list whose items start with a column to assign to.
	targets bool
	// names is set where nothing is a value, as in a list of columns or in DDL.
	names bool
}

// until consumes tokens up to the first one at the current depth for which ends is
// true, and returns them with their holes.
func (c *cutter) until(ends func(scan.Token) bool) []tree.Part {
	var out []tree.Part
	for depth := len(c.open); c.pos < len(c.parts) && (len(c.open) > depth || !ends(c.tokens[c.pos])); {
		part := c.parts[c.pos]
		if part.Expr != nil {
			part.Expr = c.cutArguments(part.Expr)
			c.pos++
		} else if part.Expr = c.hole(); part.Expr != nil {
			c.changed = true
		} else {
			c.trackClause()
			c.pos++
		}
		out = append(out, part)
	}
	return out
}

// cutArguments finds holes in the arguments of e, if it is a call of a stored
// function.
func (c *cutter) cutArguments(e tree.Expr) tree.Expr {
	if _, ok := e.(*tree.RoutineCall); !ok {
		return e
	}
	return tree.Rewrite(e, func(n tree.Node) tree.Node {
		native, ok := n.(*tree.Native)
		if !ok {
			return nil
		}
		cut := Cut(native, c.flavour, c.Holes)
		c.changed = c.changed || cut != native
		return cut
	})
}

func (c *cutter) at(n int) scan.Token { return skim.At(c.tokens, c.pos+n) }

func (c *cutter) name(n int) string { return scan.Unquote(c.at(n), c.flavour, 0) }

// clauseWords start a clause that holds values.
var clauseWords = scan.Words(`where having group order limit offset returning values window union except intersect`)

// trackClause updates the clause state for the current token.
func (c *cutter) trackClause() {
	t, here := c.at(0), &c.open[len(c.open)-1]
	switch {
	case skim.Nesting(t) > 0:
		c.open = append(c.open, c.entering(*here))
	case skim.Nesting(t) < 0 && len(c.open) > 1:
		c.open = c.open[:len(c.open)-1]
	case t.Kind != scan.Word || c.at(-1).Is("."):
	case t.IsAny("select", "delete"):
		*here = clauseState{statement: true}
	case here.names:
	case t.Is("on") && c.at(-1).Is("distinct"):
		c.afterDistinctOn = skim.Closing(c.tokens, c.pos+1) + 1
	case t.Is("update"):
		*here = clauseState{statement: true, tables: !c.at(-1).Is("key"), targets: c.at(-1).Is("key")}
	case t.Is("set"):
		*here = clauseState{statement: here.statement, targets: true}
	case t.IsAny("into", "join", "with"), t.IsAny("from", "using") && here.statement && !c.at(-1).Is("distinct"):
		here.tables, here.targets = true, false
	case clauseWords.Has(t):
		*here = clauseState{statement: here.statement}
	}
}

// entering returns the state inside the bracket that the current token opens.
func (c *cutter) entering(outer clauseState) clauseState {
	previous := c.at(-1)
	switch {
	case c.at(1).IsAny("select", "with", "values", "insert", "update", "delete"): // a nested statement
		return clauseState{}
	case outer.names, previous.IsAny("conflict", "using", "insert"), outer.targets && previous.IsAny("set", ","):
		return clauseState{names: true}
	case previous.IsName() && !previous.IsAny("values", "value"):
		before := -2
		if c.at(before).Is(".") {
			before -= 2
		}
		return clauseState{names: c.at(before).IsAny("into", "with", "recursive", "as", "::") && !reserved.Has(previous)}
	default:
		return clauseState{}
	}
}

// nameOnly are the tokens after which a name is not a value.
var nameOnly = []string{".", "::", "as", "into", "join", "table", "collate", "over", "constraint", "call", "recursive", "of"}

// valuePosition reports whether an expression can start at the present token.
func (c *cutter) valuePosition() bool {
	here, previous := c.open[len(c.open)-1], c.at(-1)
	switch {
	case here.names || previous.IsAny(nameOnly...) || previous.Is("(") && c.at(-2).Is("extract"):
		return false
	case here.tables && previous.IsAny("from", "update", "using", "with", ","), here.targets && previous.IsAny("set", "update", ","):
		return false
	case previous.Is("on") && c.at(0).IsAny("conflict", "duplicate"):
		return false
	default:
		return !afterOperand(c.tokens, c.pos) || c.at(-2).Is("fetch") || c.pos == c.afterDistinctOn
	}
}

// hole consumes a variable or call that starts at the current token, and returns
// its expression. It returns nil if there is none.
func (c *cutter) hole() tree.Expr {
	switch t := c.at(0); {
	case t.Kind == scan.UserVar:
		name := strings.ToLower(c.name(0))
		account := c.parts[c.pos].Space == "" && (c.at(-1).Kind == scan.String || IsIdentifier(c.at(-1)))
		if c.UserVar == nil || account || !c.UserVar(name) {
			return nil
		}
		c.pos++
		return &tree.UserVar{Name: name}
	case c.Function == nil && c.Local == nil || !IsIdentifier(t) || !c.valuePosition():
		return nil
	case c.at(1).Is("("):
		return c.call(tree.Name{Name: c.name(0)}, 1)
	case !c.at(1).Is("."):
		return c.local("", 1)
	case c.at(2).Is("[") && c.at(3).Kind == scan.Number && c.at(4).Is("]"):
		return c.local("["+c.at(3).Text+"]", 5)
	case !c.at(2).IsName() || c.at(3).Is("."):
		return nil
	case c.at(3).Is("("):
		return c.call(tree.Name{Schema: c.name(0), Name: c.name(2)}, 3)
	default:
		return c.local(c.name(2), 3)
	}
}

// local makes a hole of the next n tokens if they name a variable.
func (c *cutter) local(field string, n int) tree.Expr {
	typedLiteral := c.at(n).Kind == scan.String && c.at(0).IsAny("date", "time", "timestamp")
	if c.Local == nil || typedLiteral || c.at(n).Is("=") && c.at(n+1).Is(">") {
		return nil
	}
	local := c.Local(c.name(0), field)
	if local == nil {
		return nil
	}
	c.pos += n
	return local
}

// call consumes a call whose name has n tokens and returns it, if the function is
// ours. Otherwise it returns nil.
func (c *cutter) call(name tree.Name, n int) tree.Expr {
	if c.Function == nil || len(c.open) > maxParentheses || !c.Function(name) || skim.Closing(c.tokens, c.pos+n) == len(c.tokens) {
		return nil
	}
	call := &tree.RoutineCall{Schema: name.Schema, Name: name.Name}
	c.pos += n + 1
	c.open = append(c.open, clauseState{})
	for skim.Nesting(c.at(0)) >= 0 && c.pos < len(c.parts) {
		if len(call.Args) > 0 {
			c.pos++ // the comma
		}
		parts := c.until(func(t scan.Token) bool { return t.Is(",") || skim.Nesting(t) < 0 })
		if len(parts) > 0 {
			parts[0].Space = ""
		}
		call.Args = append(call.Args, &tree.Native{Parts: parts})
	}
	c.open = c.open[:len(c.open)-1]
	c.pos++
	return call
}
