package sqlparse

import (
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

// CutLiteralRows reads an INSERT of several rows that consist of plain literals, as dumps
// have them, with no parser and no tree. It returns the values of all of the rows, and the
// statement up to the end of its second, which is still to be parsed. It returns no rows for
// any other text, valid or not.
func CutLiteralRows(text string, mode value.Mode) (head string, rows [][]value.Value) {
	r := rowReader{Reader: NewReader(text, mode, scan.MySQL)}
	t := r.next()
	if !t.Is("insert") || len(text) > maxTokens && r.hasTooManyTokens() {
		return "", nil
	}
	for ; !t.Is("values"); t = r.next() {
		if !t.IsName() && !t.IsAny(".", ",", "(", ")") {
			return "", nil
		}
	}
	for t = r.next(); isMark(t, '('); t = r.next() {
		row, end := r.row()
		if row == nil || rows != nil && len(row) != len(rows[0]) {
			break
		}
		if rows = append(rows, row); len(rows) == 2 {
			head = text[:end]
		}
		if t = r.next(); t.Kind == scan.EOF && head != "" {
			return head, rows
		} else if !isMark(t, ',') {
			break
		}
	}
	return "", nil
}

// A rowReader takes tokens straight from its reader's scanner, and keeps none.
type rowReader struct {
	*Reader
	spare []value.Value // room for the next rows
	width int           // of the last row
}

func (r *rowReader) next() scan.Token { return r.scanner.Next() }

// hasTooManyTokens counts those after the first, so that a statement which will be refused
// fills no memory with its values.
func (r *rowReader) hasTooManyTokens() bool {
	ahead, count := r.scanner, 1
	for count <= maxTokens && ahead.Next().Kind != scan.EOF {
		count++
	}
	return count > maxTokens
}

func isMark(t scan.Token, mark byte) bool { return len(t.Text) == 1 && t.Text[0] == mark }

// row reads literal {"," literal} ")", and returns the offset of its end too. It returns nil for anything else.
func (r *rowReader) row() ([]value.Value, int) {
	const valuesAtOnce = 4096
	if cap(r.spare) < r.width {
		r.spare = make([]value.Value, 0, max(valuesAtOnce, r.width))
	}
	for row := r.spare; ; {
		v, ok := r.literal()
		if !ok {
			return nil, 0
		}
		row = append(row, v)
		if t := r.next(); isMark(t, ')') {
			r.spare, r.width = row[len(row):], len(row)
			return row, t.End()
		} else if !isMark(t, ',') {
			return nil, 0
		}
	}
}

func (r *rowReader) literal() (value.Value, bool) {
	switch t := r.next(); {
	case t.Kind == scan.String:
		return r.stringValue(r.Value(t)), true
	case t.Kind == scan.Number && isDecimal(t):
		v, err := value.ParseNumber(t.Text)
		return v, err == nil
	case t.Kind == scan.Number:
		v := r.number(t).Value
		return v, !r.Failed()
	case t.Is("null"):
		return value.Null, true
	case isMark(t, '-'): // the sign is an operator, which gives a zero no sign or one that depends on its type
		if t = r.next(); t.Kind == scan.Number && isDecimal(t) {
			v, err := value.ParseNumber("-" + t.Text)
			return v, err == nil && v.Sign() < 0
		}
	case t.Is("_binary"):
		if t = r.next(); t.Kind == scan.String {
			return value.Binary(r.Value(t)), true
		}
	}
	return value.Null, false
}

// isDecimal reports whether a number is not a hexadecimal or bit literal.
func isDecimal(t scan.Token) bool {
	return len(t.Text) < 2 || t.Text[1] != '\'' && t.Text[1] != 'x' && t.Text[1] != 'b'
}
