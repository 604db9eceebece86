package sqlparse

import (
	"cmp"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// keyParts reads "(" part {"," part} ")" into key, which has its kind and name.
func (r *Reader) keyParts(key *tree.Key) {
	r.Expect("(")
	key.Parts = List(r, func() (part tree.KeyPart) {
		if at := r.Offset(); r.At("(") && key.Kind != tree.ForeignKey {
			part = r.expressionPart()
			r.FailAt(at, checkExpressionPart(*key, part))
		} else {
			part = tree.KeyPart{Column: r.Name(), Prefix: max(r.length(), 0)}
		}
		part.Desc = r.AcceptOne("asc", "desc") == "desc"
		return part
	})
	r.Expect(")")
}

// expressionPart reads "(" expr ")" | "(" CAST "(" expr AS type ARRAY ")" ")".
func (r *Reader) expressionPart() (part tree.KeyPart) {
	start := r.pos
	part.Array = r.At("(", "cast", "(") && skim.At(r.tokens, skim.Closing(r.tokens, r.pos+2)-1).Is("array")
	if part.Array {
		r.Expect("(", "cast", "(")
		part.Expr = r.Expr("as")
		r.Expect("as")
		r.castType()
		r.Expect("array", ")", ")")
	} else {
		part.Expr = r.parenthesisedExpr()
	}
	part.Source = r.withoutComments(r.tokens[start:r.pos])
	return part
}

func checkExpressionPart(key tree.Key, part tree.KeyPart) (err error) {
	switch _, isColumn := part.Expr.(*tree.Column); {
	case key.Kind == tree.PrimaryKey:
		return sqlerr.FunctionalPrimaryKey.New()
	case key.Kind == tree.FullText:
		return sqlerr.FunctionalFullText.New()
	case key.Kind == tree.Spatial:
		return sqlerr.FunctionalSpatial.New()
	case isColumn && !part.Array:
		return sqlerr.FunctionalColumn.New()
	case part.Array && key.Kind == tree.UniqueKey:
		return errUniqueArrayIndex
	}
	tree.Walk(part.Expr, func(n tree.Node) bool {
		varies := false
		switch n := n.(type) {
		case *tree.Call:
			f := builtin.Lookup(n.Name)
			varies = f != nil && f.Volatility != builtin.Pure
		case tree.Query, *tree.Aggregate, *tree.RoutineCall, *tree.UserVar, *tree.SetUserVar, *tree.SysVar, *tree.Placeholder:
			varies = true
		}
		if call, ok := n.(*tree.RoutineCall); ok && builtin.Lacks(call.Name) {
			err = foreignError("an index on " + call.Name + "()")
		} else if varies {
			err = sqlerr.IndexOnVaryingValue.New(cmp.Or(key.Name, tree.FunctionalIndex))
		}
		return err == nil
	})
	return err
}

// indexOptions reads the options that say how an index is stored, built or used.
func (r *Reader) indexOptions(key *tree.Key) {
	for {
		switch option := r.AcceptOne("using", "comment", "key_block_size", "with parser", "algorithm", "lock", "engine_attribute",
			"secondary_engine_attribute", "visible", "not ignored", "invisible", "ignored"); option {
		case "":
			return
		case "visible", "not ignored", "invisible", "ignored":
			if key.Invisible = option == "invisible" || option == "ignored"; key.Invisible && key.Kind == tree.PrimaryKey {
				r.FailAt(r.Offset(), sqlerr.InvisiblePrimaryKey.New())
			}
		default:
			r.Accept("=")
			r.Next()
		}
	}
}
