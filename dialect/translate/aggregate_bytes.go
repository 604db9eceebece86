package translate

import (
	"strings"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// In MySQL 8, BIT_AND, BIT_OR and BIT_XOR take binary strings byte by byte. A speller
// gets them under names that end in ":bytes", and gives NULL for no rows.

func isBitAggregate(name string) bool {
	return name == "bit_and" || name == "bit_or" || name == "bit_xor"
}

// byteAggregate prints such an aggregate. For no rows it is the neutral string of the
// argument's greatest length.
func (p *printer) byteAggregate(a aggregateCall, n *tree.Aggregate) operand {
	const widest = 511
	width, known := greatestLength(a.Args[0])
	switch {
	case !known:
		return p.invalid(unsupported(strings.ToUpper(a.Name) + " of binary strings whose greatest length is not known"))
	case width > widest:
		return p.invalid(sqlerr.BitAggregateWidth.New())
	case p.inference != nil:
		p.inference.bytewise[n] = width
	}
	neutral := "\x00"
	if a.Name == "bit_and" {
		neutral = "\xff"
	}
	a.Name, a.Type = a.Name+":bytes", value.Type{Base: value.TypeVarBinary, Length: width}
	x, ok := p.speller.Aggregate(a.forSpeller())
	if !ok {
		return p.invalid(unsupported(strings.ToUpper(n.Name) + " with these arguments here"))
	}
	return ofType("COALESCE("+x.SQL+", "+p.literal(value.Binary(strings.Repeat(neutral, width))).SQL+")", a.Type).inherit(a.Args...)
}

// resultLengths has the greatest length of what some functions give.
var resultLengths = map[string]int{"inet6_aton": 16, "uuid_to_bin": 16, "md5": 32, "sha1": 40, "sha2": 128}

// greatestLength returns the most bytes of a binary string, or the most characters of text.
func greatestLength(x operand) (length int, known bool) {
	const tiny, least = 1<<8 - 1, 1<<16 - 1
	call, _ := x.node.(*tree.Call)
	switch {
	case x.Const:
		return len(x.Value.Text()), true
	case x.Type.Base == value.TypeTinyBlob:
		return tiny, true
	case x.Type.Base >= value.TypeBlob && x.Type.Base <= value.TypeLongBlob:
		return least, true
	case x.Type.Length > 0 || call == nil:
		return x.Type.Length, x.Type.Length > 0
	case call.Name == "unhex":
		length, known = greatestLength(x.args[0])
		return (length + 1) / 2, known
	case call.Name == "left" || call.Name == "right" || call.Name == "substring" && len(x.args) == 3:
		last := x.args[len(x.args)-1]
		return max(int(last.Value.Int64()), 0), last.Const && last.Value.Kind() == value.KindInt
	case strings.Contains("& | ^ ~ << >>", call.Name):
		return greatestLength(x.args[0])
	default:
		return resultLengths[call.Name], resultLengths[call.Name] > 0
	}
}

func (p *printer) takesBytes(n *tree.Aggregate, args []operand) bool {
	return isBitAggregate(n.Name) && p.mode.Rules().BitsOfBytes && builtin.TakesBytes(args[0].arg())
}
