package compile

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// Listing returns each instruction as SHOW PROCEDURE CODE shows it. As in MySQL,
// the end of the program keeps the position that it had before dead code was removed.
func (p *Program) Listing() []string {
	lines := make([]string, len(p.Code))
	for pc := range p.Code {
		lines[pc] = p.describe(&p.Code[pc])
	}
	return lines
}

func (p *Program) position(pc int) int {
	if pc == len(p.Code) {
		return p.emitted
	}
	return pc
}

func (p *Program) describe(in *Instr) string {
	switch dest, cont := p.position(in.Dest), p.position(in.Cont); in.Op {
	case OpSet:
		if local, ok := in.Targets[0].(*tree.Local); ok {
			return "set " + p.format(local) + " " + p.format(in.Expr)
		}
	case OpShape:
		return "shape " + p.format(&tree.Local{Name: p.Variables[in.Index].Name, Slot: in.Index})
	case OpSetCase:
		return fmt.Sprintf("set_case_expr (%d) %d %s", cont, in.Index-p.declared, p.format(in.Expr))
	case OpJump:
		return fmt.Sprintf("jump %d", dest)
	case OpJumpIfNot:
		return fmt.Sprintf("jump_if_not %d(%d) %s", dest, cont, p.format(in.Expr))
	case OpCaseNotFound:
		return "error 1339"
	case OpReturn:
		return fmt.Sprintf("freturn %d %s", fieldTypes[p.Definition.Returns.Scalar.Base], p.format(in.Expr))
	case OpPushHandler:
		return fmt.Sprintf("hpush_jump %d %d %s", dest, in.Count, in.Handler.Kind)
	case OpPopHandlers:
		return fmt.Sprintf("hpop %d", in.Count)
	case OpHandlerReturn:
		if in.jumps() {
			return fmt.Sprintf("hreturn 0 %d", dest)
		}
		return fmt.Sprintf("hreturn %d", in.Count)
	case OpPopCursors:
		return fmt.Sprintf("cpop %d", in.Count)
	case OpPushCursor, OpOpen, OpFetch, OpFetchOrJump, OpClose:
		return p.describeCursor(in)
	case OpBeginAtomic:
		return fmt.Sprintf("atomic_begin (%d)", cont)
	case OpEndAtomic:
		return "atomic_end"
	}
	return fmt.Sprintf(`stmt %d "%s"`, commandNumber(in), abridge(in.Text))
}

var cursorVerbs = map[Op]string{OpPushCursor: "cpush", OpOpen: "copen", OpFetch: "cfetch", OpFetchOrJump: "cfetch_or_jump", OpClose: "cclose"}

func (p *Program) describeCursor(in *Instr) string {
	words := []string{cursorVerbs[in.Op]}
	if in.jumps() {
		words = append(words, strconv.Itoa(p.position(in.Dest)))
	}
	words = append(words, p.Cursors[in.Index].Name+"@"+strconv.Itoa(in.Index))
	return strings.Join(append(append(words, p.formatAll(in.Args)...), p.formatAll(in.Targets)...), " ")
}

// abridge returns a statement on one line of at most 40 characters.
func abridge(text string) string {
	const most, ellipsis = 40, "..."
	runes := []rune(text[:min(len(text), 4*(most+1))])
	if len(runes) > most {
		runes = append(runes[:most-len(ellipsis)], []rune(ellipsis)...)
	}
	return strings.NewReplacer("\r", "", "\n", " ").Replace(string(runes))
}

// fieldTypes are the numbers that MySQL's protocol gives to types.
var fieldTypes = map[value.Base]int{
	value.TypeTinyInt: 1, value.TypeSmallInt: 2, value.TypeInt: 3, value.TypeFloat: 4, value.TypeDouble: 5,
	value.TypeTimestamp: 7, value.TypeBigInt: 8, value.TypeMediumInt: 9, value.TypeDate: 10, value.TypeTime: 11,
	value.TypeDateTime: 12, value.TypeYear: 13, value.TypeVarChar: 15, value.TypeVarBinary: 15, value.TypeBit: 16,
	value.TypeJSON: 245, value.TypeDecimal: 246, value.TypeEnum: 247, value.TypeSet: 248,
	value.TypeTinyText: 249, value.TypeTinyBlob: 249, value.TypeMediumText: 250, value.TypeMediumBlob: 250,
	value.TypeLongText: 251, value.TypeLongBlob: 251, value.TypeText: 252, value.TypeBlob: 252,
	value.TypeChar: 254, value.TypeBinary: 254, value.TypeGeometry: 255,
}

// MySQL's numbers for the commoner kinds of statement.
const (
	comSelect       = 0
	comCreateTable  = 1
	comAlterTable   = 3
	comUpdate       = 4
	comInsert       = 5
	comInsertSelect = 6
	comDelete       = 7
	comTruncate     = 8
	comDropTable    = 9
	comSet          = 31
	comCall         = 88
	comOther        = 255
)

func commandNumber(in *Instr) int {
	switch s := in.SQL.(type) {
	case *tree.Select, *tree.SetOp:
		return comSelect
	case *tree.CreateTable:
		return comCreateTable
	case *tree.AlterTable:
		return comAlterTable
	case *tree.Update:
		return comUpdate
	case *tree.Insert:
		if s.Query != nil {
			return comInsertSelect
		}
		return comInsert
	case *tree.Delete:
		return comDelete
	case *tree.Truncate:
		return comTruncate
	case *tree.DropTables:
		return comDropTable
	}
	if _, ok := in.Command.(*syntax.Call); ok {
		return comCall
	}
	if in.Op == OpSet || in.Op == OpSetAll {
		return comSet
	}
	return comOther
}
