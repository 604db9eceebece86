package syntax

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

// A NativeDescription is what the tokens of a statement in native SQL reveal
// about it. The statement may do more, through views or the backend's routines.
type NativeDescription struct {
	GivesRows bool // it can have a result set
	DDL       bool // it may change the schema
	// Reads has the first identifier after each FROM and JOIN, at any depth.
	// That is usually a table, but may be a schema, a CTE or a column.
	Reads  []tree.Name
	Writes []tree.Name
}

// DescribeNative skims a statement in native SQL.
func DescribeNative(stmt *tree.Native, flavour scan.Flavour) NativeDescription {
	tokens := skim.Tokens(stmt.Parts)
	class := Classify(tokens.Text(), flavour)
	d := NativeDescription{GivesRows: tokens.MayGiveRows(), DDL: class.DDL}
	for _, w := range class.Writes {
		d.Writes = append(d.Writes, w.Table)
	}
	for i := range tokens {
		if tokens.Is(i-1, "FROM", "JOIN") && tokens.IsName(i) {
			d.Reads = append(d.Reads, tree.Name{Name: strings.Trim(tokens.At(i).Text, "\"`[]")})
		}
	}
	return d
}
