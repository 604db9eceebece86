package render

import (
	"database/sql"
	"fmt"
	"strings"
	"time"

	"github.com/sproc/sproc/internal/value"
)

// A cell is a value as MySQL prints it.
type cell struct {
	kind cellKind
	text string
}

type cellKind byte

const (
	textCell cellKind = iota
	numberCell
	nullCell
)

// A column knows what the Go values of a result column leave out: the leading
// and trailing zeros that MySQL prints, and whether a string is a number.
type column struct {
	name       string
	width      int    // to which an integer is padded with zeros
	decimals   int    // that a FLOAT or DOUBLE shows, or -1 for as many as it needs
	timeLayout string // for a time.Time
	stringKind cellKind
}

func newColumn(t *sql.ColumnType) column {
	c := column{name: t.Name(), decimals: -1, timeLayout: time.DateTime + ".999999"}
	_, scale, hasScale := t.DecimalSize()
	switch name := t.DatabaseTypeName(); {
	case name == "DECIMAL":
		c.stringKind = numberCell
	case strings.HasSuffix(name, "INT"):
		width, _ := t.Length() // only a ZEROFILL integer has one
		c.width, c.stringKind = int(width), numberCell
	case name == "YEAR":
		c.width = 4
	case name == "FLOAT" || name == "DOUBLE":
		if hasScale && scale <= value.MaxScale {
			c.decimals = int(scale)
		}
	case name == "DATE":
		c.timeLayout = time.DateOnly
	case name == "DATETIME" || name == "TIMESTAMP":
		c.timeLayout = strings.TrimSuffix(time.DateTime+"."+strings.Repeat("0", int(scale)), ".")
	}
	return c
}

func (c column) cell(v any) cell {
	switch v := v.(type) {
	case nil:
		return cell{nullCell, "NULL"}
	case int64:
		return cell{numberCell, fmt.Sprintf("%0*d", c.width, v)}
	case float32:
		return cell{numberCell, value.Float(v).Text()}
	case float64:
		if c.decimals >= 0 {
			return cell{numberCell, value.FixedDouble(v, c.decimals).Text()}
		}
		return cell{numberCell, value.Double(v).Text()}
	case []byte:
		return cell{textCell, fmt.Sprintf("0x%X", v)}
	case time.Time:
		return cell{textCell, v.Format(c.timeLayout)}
	case string:
		return cell{c.stringKind, v}
	}
	return cell{textCell, fmt.Sprint(v)}
}

// A resultSet reads the current result set of rows as cells.
type resultSet struct {
	rows    *sql.Rows
	columns []column
	count   int // of the rows read so far
}

func (s *resultSet) headings() []cell {
	row := make([]cell, len(s.columns))
	for i, c := range s.columns {
		row[i].text = c.name
	}
	return row
}

// eachRow calls visit with each row, which is valid until visit returns. It can
// be called only once.
func (s *resultSet) eachRow(visit func(row []cell)) error {
	values, targets, row := make([]any, len(s.columns)), make([]any, len(s.columns)), make([]cell, len(s.columns))
	for i := range values {
		targets[i] = &values[i]
	}
	for s.rows.Next() {
		if err := s.rows.Scan(targets...); err != nil {
			return err
		}
		for i, v := range values {
			row[i] = s.columns[i].cell(v)
		}
		s.count++
		visit(row)
	}
	return nil
}
