package translate

// MySQL 5.7 has no cast to FLOAT, so a FLOAT from the client reaches it as the DOUBLE of
// the same value. That differs only in its text, which has more digits.

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// hasWidenedFloat reports whether a node has a FLOAT that the server takes for a DOUBLE.
func (v *verbatim) hasWidenedFloat(root tree.Node) (found bool) {
	if v.syntax.Printer != dialect.PrintVerbatim || v.server.Has(dialect.CastToFloat) {
		return false
	}
	tree.Walk(root, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Param:
			found = found || n.Type.Base == value.TypeFloat
		case *tree.HostCall:
			found = found || n.Type.Base == value.TypeFloat
		}
		return !found
	})
	return found
}

// checkFloatTexts refuses a query in which the server would make text of such a DOUBLE.
// A parameter alone is sent as its text.
func (v *verbatim) checkFloatTexts(q tree.Query, in *inference) {
	check := func(e tree.Expr) {
		if _, alone := e.(*tree.Param); !alone && v.hasWidenedFloat(e) {
			v.fail(v.server.Refuse("text from a computed FLOAT"))
		}
	}
	tree.Walk(q, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Cast:
			if n.Type.Kind().IsText() {
				check(n.Expr)
			}
		case *tree.Call:
			c, _ := in.call(n)
			for _, x := range c.Args {
				if builtin.ReadsText(n.Name) && x.Type.Base == value.TypeFloat && x.node != nil {
					check(x.node)
				}
			}
		}
		return true
	})
}
