package analysis

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// This file judges SQL that has no tree: dynamic SQL, and what only a MySQL server can parse.

var (
	queryVerbs = scan.Words(`select with (`)
	writeVerbs = scan.Words(`insert replace update delete`)
	ddlVerbs   = scan.Words(`create alter drop truncate rename`)
	// ddlObjects follow those verbs in the statements that stay within a database.
	ddlObjects = scan.Words(`table temporary index unique view`)
	// beforeBracket has the keywords that an opening parenthesis may follow.
	beforeBracket = scan.Words(`against all and any as between by case cast convert distinct else except exists from group_concat having in
		intersect interval join like match not on or over returning row select set then union using value values when where with xor
		avg count max min sum`)
	// word matches a name, and the dot or parenthesis after it.
	word    = regexp.MustCompile("([\\pL\\d_$]+)`?\\s*([.(]?)")
	nextKey = regexp.MustCompile(`(?i)\b(next|previous)\s+value\s+for\b`)
)

// foreign notes a statement that only a MySQL server can run.
func (w *walker) foreign(n *tree.Foreign) {
	var text strings.Builder
	for _, part := range n.Text.Parts {
		if part.Expr != nil {
			tree.Walk(part.Expr, w.node)
		}
		if part.Token.Kind != scan.String {
			text.WriteString(" " + part.Token.Text)
		}
	}
	switch verb := n.Text.Parts[0].Token; {
	case n.Locks != nil:
		w.note(&w.Write, "locks tables")
		w.Commits, w.LeavesState = true, true
		w.unparsed(text.String(), true)
	case verb.IsAny("select", "(") && !strings.Contains(strings.ToLower(text.String()), " for update"):
		w.unparsed(text.String(), true)
	case queryVerbs.Has(verb) || writeVerbs.Has(verb):
		w.note(&w.Write, "has a statement that may write: "+excerpt(text.String()))
		for _, t := range w.unparsed(text.String(), true) {
			w.writeAnyhow(t)
		}
	default:
		w.note(&w.Unsafe, "has a statement that may act outside the database: "+n.Construct)
	}
}

// unparsed notes all that the words of a text can refer to, and returns the tables among them.
// If the text is complete, a call of a function that is not known makes it unsafe.
func (w *walker) unparsed(text string, complete bool) (tables []*schema.Table) {
	if nextKey.MatchString(text) {
		w.builtin("nextval", 1)
	}
	for _, m := range word.FindAllStringSubmatch(text, -1) {
		name, lower, t := m[1], strings.ToLower(m[1]), w.Tables.Find(m[1])
		if t != nil {
			w.read(tree.Name{Name: name})
			tables = append(tables, t)
		}
		switch function := w.Database.Programs.Find(syntax.Function, name); {
		case lower == "outfile" || lower == "dumpfile":
			w.note(&w.Unsafe, "writes a file on the server")
		case m[2] == "." && t == nil && slices.Contains(w.Others, name) && !isDictionary(tree.Name{Schema: name}):
			w.mustOwn(tree.Name{Schema: name, Name: "*"})
		case m[2] != "(":
			if strings.HasPrefix(lower, "current_") {
				w.builtin(lower, 0)
			}
		case function != nil:
			w.program(function)
		case !w.builtin(name, 0) && complete && t == nil && !beforeBracket[lower]:
			w.note(&w.Unsafe, "calls the function "+name+", which is not known")
		}
	}
	return tables
}

func prepares(code *compile.Program, name string) bool {
	return slices.ContainsFunc(code.Code, func(in compile.Instr) bool {
		p, ok := in.Command.(*syntax.Prepare)
		return ok && strings.EqualFold(p.Name, name)
	})
}

// dynamic notes the SQL that an expression computes. Unless that is a literal, all that can be
// known is how it starts, and the words in the program's strings.
func (w *walker) dynamic(code *compile.Program, text tree.Expr) {
	if literal, ok := text.(*tree.Literal); ok {
		inner, err := CompileStatement(literal.Value.Text(), code.Mode)
		if err != nil {
			w.note(&w.Unsafe, "has dynamic SQL that cannot be analysed")
			return
		}
		w.steps(Steps(inner))
		return
	}
	starts := (&origins{code: code, seen: map[string]bool{}}).starts(text)
	if len(starts) == 0 {
		starts = []string{""}
	}
	w.note(&w.Write, "has dynamic SQL, which may write")
	for _, start := range starts {
		s := scan.New(start, scan.MySQL, code.Mode)
		switch verb, object := s.Next(), s.Next(); {
		case verb.IsAny("select", "("):
		case queryVerbs.Has(verb) || writeVerbs.Has(verb):
			w.writeAny()
		case ddlVerbs.Has(verb) && ddlObjects.Has(object):
			w.writeAny()
			w.Commits, w.DefinesTables, w.LeavesState = true, true, true
		default:
			w.note(&w.Unsafe, "has dynamic SQL that may be any statement")
		}
	}
	for _, s := range Steps(code) {
		for _, n := range s.Nodes() {
			tree.Walk(n, func(n tree.Node) bool {
				if literal, ok := n.(*tree.Literal); ok && literal.Value.Kind().IsText() {
					w.unparsed(literal.Value.Text(), false)
				}
				return true
			})
		}
	}
}

// CompileStatement compiles a statement as a MySQL server reads it. It refuses a version comment
// that sproc skips, because the server may run it.
func CompileStatement(text string, mode value.Mode) (*compile.Program, error) {
	if rest := scan.Unwrap(text, mode); strings.Contains(rest, "/*!") || strings.Contains(rest, "/*M!") {
		return nil, errors.New("it has a version comment that only some servers run")
	}
	return compile.Statement(text, compile.Options{Mode: mode, Flavour: scan.MySQL})
}

// origins finds how the text of dynamic SQL can begin.
type origins struct {
	code *compile.Program
	seen map[string]bool // the variables that have been followed
}

// starts returns the literals with which an expression's value may begin. The empty string
// stands for a beginning that is not known.
func (o *origins) starts(e tree.Expr) (starts []string) {
	var choices []tree.Expr
	switch n := e.(type) {
	case nil:
		return nil
	case *tree.Literal:
		if n.Value.IsNull() || strings.TrimSpace(n.Value.Text()) == "" {
			return nil
		}
		return []string{n.Value.Text()}
	case *tree.Case:
		for _, when := range n.Whens {
			choices = append(choices, when.Result)
		}
		choices = append(choices, n.Else)
	case *tree.Call:
		switch n.Name {
		case "concat":
			if first, ok := n.Args[0].(*tree.Literal); ok && o.starts(first) == nil {
				return []string{""}
			}
			choices = n.Args[:1]
		case "concat_ws":
			choices = n.Args[1:2]
		case "if":
			choices = n.Args[1:]
		default:
			return []string{""}
		}
	case *tree.Local, *tree.UserVar:
		name := VariableKey(n)
		if o.seen[name] {
			return nil
		}
		o.seen[name] = true
		choices = o.assignments(name)
		if v, local := n.(*tree.Local); choices == nil || local && o.code.Definition != nil && v.Slot < len(o.code.Definition.Params) {
			return []string{""}
		}
	default:
		return []string{""}
	}
	for _, choice := range choices {
		starts = append(starts, o.starts(choice)...)
	}
	return starts
}

// assignments returns the expressions that the program assigns to a variable.
func (o *origins) assignments(name string) (values []tree.Expr) {
	for _, s := range Steps(o.code) {
		for i, target := range s.Targets {
			if VariableKey(target) == name {
				values = append(values, cmp.Or[tree.Expr](s.Assigns(i), &tree.Default{}))
			}
		}
	}
	return values
}

// Assigns returns the expression whose value a step gives to one of its targets, or nil if it has none.
func (s Step) Assigns(target int) tree.Expr {
	switch query, _ := s.SQL.(*tree.Select); {
	case s.Op == compile.OpSet:
		return s.Expr
	case s.Op == compile.OpSetAll:
		return s.Args[target]
	case query != nil && len(query.Fields) == len(s.Targets):
		return query.Fields[target].Expr
	default:
		return nil
	}
}

// VariableKey returns a text that identifies a variable within its program, or "" for any other node.
func VariableKey(n tree.Node) string {
	switch v := n.(type) {
	case *tree.Local:
		return SlotKey(v.Slot, v.Field)
	case *tree.UserVar:
		return "@" + v.Name
	default:
		return ""
	}
}

// SlotKey returns the [VariableKey] of a local variable, or of one of its fields.
func SlotKey(slot int, field string) string { return strconv.Itoa(slot) + "." + strings.ToLower(field) }
