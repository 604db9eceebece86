package vm

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/define"
	"github.com/sproc/sproc/routines/syntax"
)

// A descriptor holds the columns of a query, and the row last fetched into it.
// Like a prepared statement it belongs to the session.
type descriptor struct {
	columns []value.Column
	row     []value.Value
}

func (ip *interpreter) allocateDescriptor(c *syntax.Descriptor) error {
	if c.Deallocate {
		_, err := ip.descriptor(c.Name)
		delete(ip.descriptors, strings.ToLower(c.Name))
		return err
	}
	// Allocating again starts afresh, so a call that failed before its
	// DEALLOCATE does not clearTarget the next one.
	if delete(ip.descriptors, strings.ToLower(c.Name)); len(ip.descriptors) >= maxPrepared {
		return sqlerr.NotSupported.New(fmt.Sprintf("more than %d descriptors", maxPrepared))
	}
	if ip.descriptors == nil {
		ip.descriptors = map[string]*descriptor{}
	}
	ip.descriptors[strings.ToLower(c.Name)] = new(descriptor)
	return nil
}

func (ip *interpreter) descriptor(name string) (*descriptor, error) {
	if d := ip.descriptors[strings.ToLower(name)]; d != nil {
		return d, nil
	}
	return nil, sqlerr.UnknownDescriptor.New(name)
}

func (ip *interpreter) fillDescriptor(name string, columns []value.Column, row []value.Value) error {
	d, err := ip.descriptor(name)
	if err != nil {
		return err
	}
	*d = descriptor{columns, slices.Clone(row)}
	ip.memory.spend(int64(len(columns)) * (columnSize + valueSize))
	ip.memory.spendOn(row...)
	if err = ip.checkMemory(); err != nil {
		*d = descriptor{}
	}
	return err
}

func (ip *interpreter) describeOutput(f *frame, c *syntax.DescribeOutput) (err error) {
	var columns []value.Column
	if c.Cursor >= 0 {
		columns, err = ip.describeCursor(f, c.Cursor)
	} else if err = ip.withPreparedQuery(c.Source, nil, ip.describing(&columns)); sqlerr.CursorNotSelect.Is(err) {
		err = nil // a statement without rows has no columns
	}
	if err != nil {
		return err
	}
	return ip.fillDescriptor(c.Descriptor, columns, make([]value.Value, len(columns)))
}

func (ip *interpreter) getDescriptor(f *frame, get *syntax.GetDescriptor) error {
	d, err := ip.descriptor(get.Name)
	if err != nil {
		return err
	}
	var n int64
	if get.Value != nil {
		if n, err = f.EvalInt(get.Value); err != nil {
			return err
		}
		if n < 1 || n > int64(len(d.columns)) {
			return sqlerr.DescriptorIndex.New(get.Name, n)
		}
	}
	for _, item := range get.Items {
		if err := ip.assign(f, item.Expr, d.item(item.Name, int(n)-1)); err != nil {
			return err
		}
	}
	return nil
}

func (d *descriptor) item(name string, i int) value.Value {
	if i < 0 {
		return value.Int(int64(len(d.columns)))
	}
	column := d.columns[i]
	facts := define.Describe(column.Type)
	switch name {
	case "NAME":
		return value.String(column.Name)
	case "TYPE":
		return value.String(strings.ToUpper(facts.Name))
	case "LENGTH":
		return facts.Length
	case "PRECISION":
		return facts.Precision
	case "SCALE":
		return facts.Scale
	case "NULLABLE":
		return value.Bool(!column.NotNull)
	}
	return d.row[i]
}
