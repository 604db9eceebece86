package catalog

import (
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
)

// A column maps one column of sproc_proc to a field of Definition. Every column is
// text, because all backends store text in the same way.
type column struct {
	name string
	key  bool // it is short enough to index
	get  func(d *Definition) string
	set  func(d *Definition, text string) // nil if it is derived
}

// columns begins with those of MySQL's proc table, after db.
var columns = []column{
	textColumn("name", func(d *Definition) *string { return &d.Name }),
	{name: "type", key: true,
		get: func(d *Definition) string { return string(d.Kind) },
		set: func(d *Definition, s string) { d.Kind = syntax.Kind(s) }},
	{name: "specific_name", key: true, get: func(d *Definition) string { return d.Key().name }},
	textColumn("language", func(d *Definition) *string { return &d.Language }),
	textColumn("sql_data_access", func(d *Definition) *string { return &d.DataAccess }),
	{name: "is_deterministic",
		get: func(d *Definition) string { return YesNo(d.Deterministic) },
		set: func(d *Definition, s string) { d.Deterministic = s == YesNo(true) }},
	textColumn("security_type", func(d *Definition) *string { return &d.Security }),
	textColumn("param_list", func(d *Definition) *string { return &d.Params }),
	textColumn("returns", func(d *Definition) *string { return &d.Returns }),
	textColumn("body", func(d *Definition) *string { return &d.Body }),
	textColumn("definer", func(d *Definition) *string { return &d.Definer }),
	timeColumn("created", func(d *Definition) *time.Time { return &d.Created }),
	timeColumn("modified", func(d *Definition) *time.Time { return &d.Modified }),
	{name: "sql_mode",
		get: func(d *Definition) string { return writeEnvironment(d.Environment) },
		set: func(d *Definition, s string) { d.Environment = readEnvironment(s) }},
	textColumn("comment", func(d *Definition) *string { return &d.Comment }),

	textColumn("header", func(d *Definition) *string { return &d.Header }),
	textColumn("dialect", func(d *Definition) *string { return &d.Dialect }),
	textColumn("external_name", func(d *Definition) *string { return &d.ExternalName }),
	textColumn("creator", func(d *Definition) *string { return &d.Creator }),
	{name: "grants",
		get: func(d *Definition) string { return toJSON(d.Grants, len(d.Grants) > 0) },
		set: func(d *Definition, s string) {
			if s != "" && json.Unmarshal([]byte(s), &d.Grants) != nil {
				d.Grants = []Grant{{}} // unreadable grants admit nobody
			}
		}},
	textColumn("trigger_table", func(d *Definition) *string { return &d.Table }),
	textColumn("trigger_timing", func(d *Definition) *string { return (*string)(&d.Firing.Timing) }),
	textColumn("trigger_event", func(d *Definition) *string { return (*string)(&d.Firing.Write) }),
	{name: "trigger_order",
		get: func(d *Definition) string { return strconv.Itoa(d.Order) },
		set: func(d *Definition, s string) { d.Order, _ = strconv.Atoi(s) }},
	{name: "event_schedule",
		get: func(d *Definition) string { return toJSON(d.Schedule, d.Kind == syntax.Event) },
		set: func(d *Definition, s string) {
			if d.Kind == syntax.Event && json.Unmarshal([]byte(s), &d.Schedule) != nil {
				d.Schedule = Schedule{Disabled: true, Preserve: true} // an unreadable schedule never runs
			}
		}},
}

// YesNo spells a flag as MySQL's tables do.
func YesNo(flag bool) string {
	if flag {
		return "YES"
	}
	return "NO"
}

// The settings other than the usual ones follow the modes in the column sql_mode. A
// release that does not know a setting thus refuses that one program, and not the catalog.
const (
	collationSetting = ";db_collation="
	literalsSetting  = ";collation_connection="
	compatSetting    = ";compat="
)

func writeEnvironment(e Environment) string {
	text := e.SQLMode
	if e.Collation != "" {
		text += collationSetting + e.Collation
	}
	if e.Literals != "" {
		text += literalsSetting + e.Literals
	}
	if e.Compat != value.MariaDB || e.Insists {
		text += compatSetting + e.Compat.String()
	}
	return text
}

func readEnvironment(stored string) (e Environment) {
	if rest, name, found := strings.Cut(stored, compatSetting); found {
		var known bool
		if e.Compat, known = value.ParseCompat(name); known {
			stored, e.Insists = rest, e.Compat == value.MariaDB
		}
	}
	stored, e.Literals, _ = strings.Cut(stored, literalsSetting)
	e.SQLMode, e.Collation, _ = strings.Cut(stored, collationSetting)
	return e
}

func textColumn(name string, field func(*Definition) *string) column {
	return column{name: name,
		get: func(d *Definition) string { return *field(d) },
		set: func(d *Definition, s string) { *field(d) = s }}
}

func timeColumn(name string, field func(*Definition) *time.Time) column {
	return column{name: name,
		get: func(d *Definition) string { return formatTime(*field(d)) },
		set: func(d *Definition, s string) { *field(d) = parseTime(s) }}
}

// formatTime writes UTC in a form that sorts as text.
func formatTime(t time.Time) string { return t.UTC().Format(time.DateTime) }

// parseTime returns the zero time for anything that formatTime did not write.
func parseTime(s string) time.Time {
	t, _ := time.Parse(time.DateTime, s)
	return t
}

func toJSON[T []Grant | Schedule](v T, present bool) string {
	if !present {
		return ""
	}
	text, _ := json.Marshal(v) // cannot fail: MySQL's dates end with the year 9999
	return string(text)
}

func definitionOf(row []string) *Definition {
	d := new(Definition)
	for i, c := range columns {
		if c.set != nil {
			c.set(d, row[i])
		}
	}
	return d
}
