package translate

import (
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
)

// Names says what the names in a query mean.
type Names struct{ meanings meanings }

// NamesIn finds what the names in a query mean. It returns nil if only the backend knows.
func NamesIn(ctx context.Context, env dialect.Env, q tree.Query) (*Names, error) {
	env.Use = dialect.Use{}
	in, err := newInferrer(ctx, env).tried(q)
	if in == nil {
		return nil, err
	}
	return &Names{in.meanings}, nil
}

// Fields returns the select list of one of the query's blocks, with a field for each column of *.
func (n *Names) Fields(block *tree.Select) []tree.Field {
	return mapped(n.meanings.items[block], func(it item) tree.Field { return tree.Field{Expr: it.expr, Name: it.name, Aliased: true} })
}

// Source returns the item of FROM that has the column which a name means, or nil if
// the name is an alias.
func (n *Names) Source(name *tree.Column) tree.Source {
	if c := n.meanings.named[name]; c != nil {
		return c.source.node
	}
	return nil
}

// serverVariable stands in, during an inference, for a user variable that the server
// reads or assigns itself.
func (p *printer) serverVariable(ns *namespace, e tree.Expr) operand {
	if p.inference == nil {
		return p.invalid(unsupported("a variable here"))
	}
	x := untyped(nothing)
	if set, ok := e.(*tree.SetUserVar); ok {
		x.Type = p.expr(ns, set.Value).Type.InUserVariable()
	}
	return x
}
