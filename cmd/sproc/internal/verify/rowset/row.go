// Package rowset holds rows in a form that is the same whichever driver carried them,
// and sums up any number of them in bounded memory.
package rowset

import (
	"database/sql"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/sproc/sproc/internal/value"
)

// A Cell is a value as MySQL sends it in text. Numbers have no ZEROFILL, and a
// floating-point number has no more digits than it needs.
type Cell struct {
	Text string
	Null bool
}

// A Row is the cells of one row.
type Row []Cell

// A Class says how the values of a column are written in SQL.
type Class uint8

// The classes.
const (
	Text Class = iota
	Number
	Binary
)

// A Column is a column of a result set.
type Column struct {
	Name  string
	Class Class
}

var escapes = strings.NewReplacer(`\`, `\\`, `'`, `''`, "\n", `\n`, "\r", `\r`, "\t", `\t`, "\x00", `\0`)

// Quote returns a string literal, for a session without NO_BACKSLASH_ESCAPES.
func Quote(text string) string { return "'" + escapes.Replace(text) + "'" }

// Literal returns c as SQL.
func (c Cell) Literal(class Class) string {
	switch {
	case c.Null:
		return "NULL"
	case class == Binary || !utf8.ValidString(c.Text):
		return fmt.Sprintf("x'%X'", c.Text)
	case class == Number:
		return c.Text
	default:
		return Quote(c.Text)
	}
}

// Size returns about how many bytes r takes.
func (r Row) Size() int {
	const overhead = 24
	size := overhead * (len(r) + 1)
	for _, c := range r {
		size += len(c.Text)
	}
	return size
}

// Pick returns the cells at some positions.
func (r Row) Pick(positions []int) Row {
	picked := make(Row, len(positions))
	for i, at := range positions {
		picked[i] = r[at]
	}
	return picked
}

// Scan calls visit with each row of the current result set, and returns its columns. An error
// that ends the rows is left in rows.Err.
func Scan(rows *sql.Rows, visit func(Row)) ([]Column, error) {
	types, _ := rows.ColumnTypes() // this fails only with the error in rows.Err
	columns, values, targets := make([]Column, len(types)), make([]any, len(types)), make([]any, len(types))
	for i, t := range types {
		columns[i], targets[i] = Column{t.Name(), classOf(t.DatabaseTypeName())}, &values[i]
	}
	for len(types) > 0 && rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		row := make(Row, len(values))
		for i, v := range values {
			row[i] = cellOf(v, types[i])
		}
		visit(row)
	}
	return columns, nil
}

func classOf(typeName string) Class {
	switch name := strings.TrimPrefix(typeName, "UNSIGNED "); {
	case strings.HasSuffix(name, "INT"), name == "DECIMAL", name == "FLOAT", name == "DOUBLE", name == "YEAR":
		return Number
	case strings.HasSuffix(name, "BLOB"), strings.HasSuffix(name, "BINARY"), name == "BIT", name == "GEOMETRY":
		return Binary
	default:
		return Text
	}
}

func cellOf(v any, t *sql.ColumnType) Cell {
	switch v := v.(type) {
	case nil:
		return Cell{Null: true}
	case int64:
		return Cell{Text: strconv.FormatInt(v, 10)}
	case float32:
		return floatCell(value.Float(v), t)
	case float64:
		return floatCell(value.Double(v), t)
	case []byte:
		return Cell{Text: string(v)}
	case string:
		return Cell{Text: v}
	case time.Time:
		if t.DatabaseTypeName() == "DATE" {
			return Cell{Text: v.Format(time.DateOnly)}
		}
		_, digits, _ := t.DecimalSize()
		return Cell{Text: v.Format(strings.TrimSuffix(time.DateTime+"."+strings.Repeat("0", int(min(digits, value.MaxFraction))), "."))}
	default:
		return Cell{Text: fmt.Sprint(v)}
	}
}

// floatCell rounds a number to the decimals that its column shows, as a server does before it sends one.
func floatCell(v value.Value, t *sql.ColumnType) Cell {
	if _, scale, ok := t.DecimalSize(); ok && scale <= value.MaxScale {
		shown, _ := strconv.ParseFloat(value.FixedDouble(v.Float64(), int(scale)).Text(), 64) // it has just been printed
		if t.DatabaseTypeName() == "FLOAT" {
			shown, _ = strconv.ParseFloat(strconv.FormatFloat(shown, 'g', -1, 32), 64)
		}
		v = value.Double(shown)
	}
	return Cell{Text: v.Text()}
}
