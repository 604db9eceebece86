package sqlite

// An unsigned integer beyond the range of INTEGER is a BLOB of twenty digits, which
// sorts after every number. This file compares decimals with those.

import (
	"database/sql/driver"
	"strconv"
	"strings"

	"modernc.org/sqlite"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// unsignedFunction is nearFunction for a decimal that is compared with an unsigned integer.
const unsignedFunction = "sproc_near_unsigned"

// signedDigits is the most digits with which every number is an INTEGER.
const signedDigits = 18

// needsUnsignedForm reports whether x is a decimal that may be beyond the range of
// INTEGER, beside an unsigned integer that may be too.
func needsUnsignedForm(x, other dialect.Operand) bool {
	if x.Type.Base != value.TypeDecimal || other.Type.Kind() != value.KindUint || isSmallInteger(other) {
		return false
	}
	if x.Const {
		return len(x.Value.Text()) > signedDigits
	}
	return x.Wide || x.Precision()-x.Type.Scale > signedDigits
}

func nearUnsigned(ctx *sqlite.FunctionContext, args []driver.Value) (driver.Value, error) {
	text, _ := args[0].(string)
	if f, ok := args[0].(float64); ok {
		text = strconv.FormatFloat(f, 'f', -1, 64)
	}
	const width = 20
	whole, _, _ := strings.Cut(text, ".")
	switch _, err := strconv.ParseInt("0"+whole, 10, 64); {
	case err == nil || strings.HasPrefix(text, "-"):
		return near(ctx, args)
	case len(whole) > width:
		return []byte(strings.Repeat("9", width+1)), nil
	default:
		return []byte(strings.Repeat("0", width-len(whole)) + text), nil
	}
}
