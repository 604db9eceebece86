package mysql

import (
	"cmp"
	"context"
	"database/sql/driver"
	"reflect"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/dialect"
)

// Some of go-sql-driver's options lose what the server sent: parseTime turns
// 1980-05-00 into another date, tinyInt1IsBool turns 5 into true, and under
// interpolateParams a FLOAT arrives with six digits. The driver has no way to ask
// for a connection's options or to suspend them, nor for the server's status flags or
// how far a script got, so they are reached by reflection, here and nowhere else.

// options are those of one connection of the driver.
type options struct {
	parseTime, tinyIntIsBool, withAlias bool

	location *time.Location
	truncate time.Duration
	known    bool // if not, [conn.probeOptions] has yet to find out what it can

	// parsing and config point to the fields of the driver's connection, if the
	// options that they hold must be suspended.
	parsing     *bool
	config      **mysql.Config
	own, absent *mysql.Config
	// status is the field that has the flags of the server's last answer, if it was found.
	status reflect.Value
	// scripts is set if the DSN has multiStatements, no middleware could hide a result set, and
	// the fields were found that have the counts of each statement so far, also after a failure.
	scripts             bool
	affected, insertIDs reflect.Value
}

var configType = reflect.TypeFor[mysql.Config]()

// maxWrappers is how many layers of middleware are searched for the driver's own
// connection or rows.
const maxWrappers = 6

// driverStruct returns the struct of the driver that has a field, from v or from
// an interface among v's fields. It returns the zero Value if there is none.
func driverStruct(v reflect.Value, field string, wrappers int) reflect.Value {
	for v.Kind() == reflect.Interface || v.Kind() == reflect.Pointer {
		v = v.Elem()
	}
	switch {
	case v.Kind() != reflect.Struct:
		return reflect.Value{}
	case v.Type().PkgPath() == configType.PkgPath() && v.FieldByName(field).IsValid():
		return v
	}
	for i := 0; i < v.NumField() && wrappers > 0; i++ {
		if declared := v.Type().Field(i); declared.Anonymous || declared.Type.Kind() == reflect.Interface {
			if found := driverStruct(v.Field(i), field, wrappers-1); found.IsValid() {
				return found
			}
		}
	}
	return reflect.Value{}
}

func optionsOf(c driver.Conn) options {
	o := options{location: time.UTC}
	v := driverStruct(reflect.ValueOf(c), "parseTime", maxWrappers)
	if !v.CanAddr() {
		return o
	}
	parsing, config := v.FieldByName("parseTime"), v.FieldByName("cfg")
	if parsing.Kind() != reflect.Bool || !config.IsValid() || config.Type() != reflect.PointerTo(configType) {
		return o
	}
	if status := v.FieldByName("status"); status.CanUint() {
		o.status = status
	}
	own := (*mysql.Config)(config.UnsafePointer())
	if result := v.FieldByName("result"); own.MultiStatements && result.Kind() == reflect.Struct {
		isCounts := func(field reflect.Value) bool { return field.IsValid() && field.Type() == reflect.TypeFor[[]int64]() }
		o.affected, o.insertIDs = result.FieldByName("affectedRows"), result.FieldByName("insertIds")
		o.scripts = isCounts(o.affected) && isCounts(o.insertIDs) && reflect.TypeOf(c) == v.Addr().Type()
	}
	o.known, o.location, o.withAlias = true, cmp.Or(own.Loc, time.UTC), own.ColumnsWithAlias
	if field := config.Elem().FieldByName("tinyInt1IsBool"); field.Kind() == reflect.Bool {
		o.tinyIntIsBool = field.Bool()
	}
	if field := config.Elem().FieldByName("timeTruncate"); field.CanInt() {
		o.truncate = time.Duration(field.Int())
	}
	if o.parseTime = parsing.Bool(); o.parseTime {
		o.parsing = (*bool)(parsing.Addr().UnsafePointer())
	}
	if o.tinyIntIsBool || own.InterpolateParams {
		// The connector's other connections share own, so it must not change.
		o.config, o.own, o.absent = (**mysql.Config)(config.Addr().UnsafePointer()), own, own.Clone()
		o.absent.InterpolateParams = false
		_ = o.absent.Apply(mysql.TinyInt1IsBool(false)) // this option cannot fail
	}
	return o
}

// results returns those of the last script's statements that have begun to answer.
func (o *options) results() []dialect.Result {
	results := make([]dialect.Result, o.affected.Len())
	for i := range results {
		results[i] = dialect.Result{Affected: o.affected.Index(i).Int(), InsertID: o.insertIDs.Index(i).Int()}
	}
	return results
}

// suspend takes the options that lose information away from the driver, until
// resume is called.
func (o *options) suspend() { o.set(false, o.absent) }
func (o *options) resume()  { o.set(true, o.own) }

func (o *options) set(parsing bool, config *mysql.Config) {
	if o.parsing != nil {
		*o.parsing = parsing
	}
	if o.config != nil {
		*o.config = config
	}
}

// columnField returns a field of the driver's description of a column, or the
// zero Value.
func columnField(rows driver.Rows, i int, name string) reflect.Value {
	v := driverStruct(reflect.ValueOf(rows), "rs", maxWrappers)
	if !v.IsValid() {
		return v
	}
	if columns := v.FieldByName("rs").FieldByName("columns"); columns.Kind() == reflect.Slice && i < columns.Len() {
		return columns.Index(i).FieldByName(name)
	}
	return reflect.Value{}
}

// tableOf returns what columnsWithAlias has put before the name of a column.
func (o *options) tableOf(rows driver.Rows, i int) string {
	if !o.withAlias {
		return ""
	}
	if table := columnField(rows, i, "tableName"); table.Kind() == reflect.String {
		return table.String()
	}
	return ""
}

// isNarrow reports whether tinyInt1IsBool is set, and a column has the width of
// TINYINT(1).
func (o *options) isNarrow(rows driver.Rows, i int) bool {
	if !o.tinyIntIsBool {
		return false
	}
	length := columnField(rows, i, "length")
	return length.CanUint() && length.Uint() == 1
}

// probeOptions learns of parseTime and loc when middleware hides the driver's
// connection: it has the server send a date, and looks at what arrives.
func (c *conn) probeOptions(ctx context.Context) error {
	queryer, ok := c.Driver().(driver.QueryerContext)
	if c.options.known || !ok {
		return nil
	}
	rows, err := queryer.QueryContext(ctx, "SELECT CAST('2000-01-01' AS DATETIME) LIMIT 1", nil)
	if err != nil {
		return mapError(ctx, err)
	}
	row := make([]driver.Value, 1)
	if err := cmp.Or(rows.Next(row), rows.Close()); err != nil {
		return mapError(ctx, err)
	}
	if t, ok := row[0].(time.Time); ok {
		c.options.parseTime, c.options.location = true, t.Location()
	}
	c.options.known = true
	return nil
}
