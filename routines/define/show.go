package define

import (
	"cmp"
	"strings"
	"time"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/syntax"
)

// An Entry is what one row of a listing describes.
type Entry struct {
	*catalog.Definition
	Schema  string
	Zone    *time.Location // in which times are shown
	Session value.Compat   // the choice of the session that asks
	Run     catalog.Run    // of an event
	// Param is a routine's parameter at Position, from 1, or a function's
	// result at 0.
	Param    syntax.Param
	Position int
}

// A field is one fact about an entry.
type field struct {
	kind value.Type
	get  func(e *Entry) value.Value
}

func text(get func(e *Entry) string) field {
	return field{value.StringType, func(e *Entry) value.Value { return value.String(get(e)) }}
}

func optional(get func(e *Entry) string) field {
	return field{value.StringType, func(e *Entry) value.Value {
		if s := get(e); s != "" {
			return value.String(s)
		}
		return value.Null
	}}
}

func constant(s string) field { return optional(func(*Entry) string { return s }) }

func number(get func(e *Entry) value.Value) field { return field{value.IntType, get} }

func moment(get func(e *Entry) time.Time) field {
	return field{value.DateTimeType, func(e *Entry) value.Value {
		t, zone := get(e), e.Zone
		if t.IsZero() {
			return value.Null
		}
		if e.Kind == syntax.Event {
			zone = Zone(&e.Schedule)
		}
		return value.FromTime(t.In(zone), 0)
	}}
}

// when returns v if the condition holds, and otherwise the zero value.
func when[T string | time.Time](condition bool, v T) (zero T) {
	if condition {
		return v
	}
	return zero
}

var fields = map[string]field{
	"catalog": constant("def"), "null": constant(""), "sql": constant("SQL"), "row": constant("ROW"),
	"old": constant("OLD"), "new": constant("NEW"), "charset": constant("utf8mb4"),
	"collation":    text(func(e *Entry) string { return cmp.Or(e.Literals, e.Compat.Rules().Collation.String()) }),
	"db_collation": text(func(e *Entry) string { return cmp.Or(e.Collation, e.Compat.Rules().Collation.String()) }),
	"zero":         number(func(*Entry) value.Value { return value.Int(0) }),

	"schema":        text(func(e *Entry) string { return e.Schema }),
	"name":          text(func(e *Entry) string { return e.Name }),
	"kind":          text(func(e *Entry) string { return string(e.Kind) }),
	"body":          text(func(e *Entry) string { return e.Body }),
	"source":        text(func(e *Entry) string { return Source(e.Definition, e.Session) }),
	"sql_mode":      text(func(e *Entry) string { return e.SQLMode }),
	"definer":       text(func(e *Entry) string { return e.Definer }),
	"comment":       text(func(e *Entry) string { return e.Comment }),
	"security":      text(func(e *Entry) string { return e.Security }),
	"access":        text(func(e *Entry) string { return e.DataAccess }),
	"deterministic": text(func(e *Entry) string { return catalog.YesNo(e.Deterministic) }),
	"external":      optional(func(e *Entry) string { return e.ExternalName }),
	"language": optional(func(e *Entry) string {
		return when(e.Language != "SQL" || e.Session.Rules().DataDictionary, e.Language)
	}),
	"created":  moment(func(e *Entry) time.Time { return e.Created }),
	"modified": moment(func(e *Entry) time.Time { return e.Modified }),

	"position":  number(func(e *Entry) value.Value { return value.Int(int64(e.Position)) }),
	"direction": optional(func(e *Entry) string { return when(e.Position > 0, e.Param.Direction.String()) }),
	"parameter": optional(func(e *Entry) string { return e.Param.Name }),
	"type":      text(func(e *Entry) string { return Describe(e.Param.Type.Scalar).Name }),
	"length":    number(func(e *Entry) value.Value { return Describe(e.Param.Type.Scalar).Length }),
	"precision": number(func(e *Entry) value.Value { return Describe(e.Param.Type.Scalar).Precision }),
	"scale":     number(func(e *Entry) value.Value { return Describe(e.Param.Type.Scalar).Scale }),
	"declared": optional(func(e *Entry) string {
		if t := e.Param.Type; t.Scalar.Base != value.TypeUnknown {
			return e.Session.Rules().Listed(t.Scalar).String()
		}
		return e.Param.Type.Text
	}),

	"table":  text(func(e *Entry) string { return e.Table }),
	"write":  text(func(e *Entry) string { return string(e.Firing.Write) }),
	"timing": text(func(e *Entry) string { return string(e.Firing.Timing) }),
	"order":  number(func(e *Entry) value.Value { return value.Int(int64(e.Order)) }),

	"zone": text(func(e *Entry) string { return e.Schedule.TimeZone }),
	"recurs": text(func(e *Entry) string {
		return map[bool]string{true: "ONE TIME", false: "RECURRING"}[e.Schedule.Every == ""]
	}),
	"at":         moment(func(e *Entry) time.Time { return when(e.Schedule.Every == "", e.Schedule.Starts) }),
	"starts":     moment(func(e *Entry) time.Time { return when(e.Schedule.Every != "", e.Schedule.Starts) }),
	"ends":       moment(func(e *Entry) time.Time { return e.Schedule.Ends }),
	"every":      optional(func(e *Entry) string { return e.Schedule.Every }),
	"unit":       optional(func(e *Entry) string { return e.Schedule.Unit }),
	"status":     text(func(e *Entry) string { return status(&e.Schedule) }),
	"completion": text(func(e *Entry) string { return onCompletion(&e.Schedule) }),
	"executed":   moment(func(e *Entry) time.Time { return e.Run.Started }),
	"error":      optional(func(e *Entry) string { return e.Run.Error }),
}

// A Listing defines the columns of a SHOW statement or of a table of
// information_schema, as a comma-separated list of heading=field.
type Listing string

const (
	shownCharsets  = ",character_set_client=charset,collation_connection=collation,Database Collation=db_collation"
	schemaCharsets = ",CHARACTER_SET_CLIENT=charset,COLLATION_CONNECTION=collation,DATABASE_COLLATION=db_collation"
	typeColumns    = ",DATA_TYPE=type,CHARACTER_MAXIMUM_LENGTH=length,CHARACTER_OCTET_LENGTH=null,NUMERIC_PRECISION=precision," +
		"NUMERIC_SCALE=scale,DATETIME_PRECISION=null,CHARACTER_SET_NAME=null,COLLATION_NAME=null,DTD_IDENTIFIER=declared"
	routineStatus = "Db=schema,Name=name,Type=kind,Definer=definer,Modified=modified,Created=created,Security_type=security,Comment=comment" + shownCharsets
)

// ShowCreate has the columns of SHOW CREATE for each kind.
var ShowCreate = map[syntax.Kind]Listing{
	syntax.Procedure: "Procedure=name,sql_mode=sql_mode,Create Procedure=source" + shownCharsets,
	syntax.Function:  "Function=name,sql_mode=sql_mode,Create Function=source" + shownCharsets,
	syntax.Trigger:   "Trigger=name,sql_mode=sql_mode,SQL Original Statement=source" + shownCharsets + ",Created=created",
	syntax.Event:     "Event=name,sql_mode=sql_mode,time_zone=zone,Create Event=source" + shownCharsets,
}

// ShowStatus has the columns of SHOW … STATUS, SHOW TRIGGERS and SHOW EVENTS.
var ShowStatus = map[syntax.Kind]Listing{
	syntax.Procedure: routineStatus,
	syntax.Function:  routineStatus,
	syntax.Trigger:   "Trigger=name,Event=write,Table=table,Statement=body,Timing=timing,Created=created,sql_mode=sql_mode,Definer=definer" + shownCharsets,
	syntax.Event: "Db=schema,Name=name,Definer=definer,Time zone=zone,Type=recurs,Execute at=at,Interval value=every,Interval field=unit," +
		"Starts=starts,Ends=ends,Status=status,Originator=zero" + shownCharsets,
}

// A View is a table of information_schema that lists stored programs.
type View struct {
	Kinds []syntax.Kind
	// PerParameter is set if it has a row for each parameter and result.
	PerParameter bool
	Listing      Listing
}

// Views are those tables, by their names in lower case.
var Views = map[string]View{
	"routines": {[]syntax.Kind{syntax.Function, syntax.Procedure}, false,
		"SPECIFIC_NAME=name,ROUTINE_CATALOG=catalog,ROUTINE_SCHEMA=schema,ROUTINE_NAME=name,ROUTINE_TYPE=kind" + typeColumns +
			",ROUTINE_BODY=sql,ROUTINE_DEFINITION=body,EXTERNAL_NAME=external,EXTERNAL_LANGUAGE=language,PARAMETER_STYLE=sql," +
			"IS_DETERMINISTIC=deterministic,SQL_DATA_ACCESS=access,SQL_PATH=null,SECURITY_TYPE=security,CREATED=created," +
			"LAST_ALTERED=modified,SQL_MODE=sql_mode,ROUTINE_COMMENT=comment,DEFINER=definer" + schemaCharsets},
	"parameters": {[]syntax.Kind{syntax.Function, syntax.Procedure}, true,
		"SPECIFIC_CATALOG=catalog,SPECIFIC_SCHEMA=schema,SPECIFIC_NAME=name,ORDINAL_POSITION=position,PARAMETER_MODE=direction," +
			"PARAMETER_NAME=parameter" + typeColumns + ",ROUTINE_TYPE=kind"},
	"triggers": {[]syntax.Kind{syntax.Trigger}, false,
		"TRIGGER_CATALOG=catalog,TRIGGER_SCHEMA=schema,TRIGGER_NAME=name,EVENT_MANIPULATION=write,EVENT_OBJECT_CATALOG=catalog," +
			"EVENT_OBJECT_SCHEMA=schema,EVENT_OBJECT_TABLE=table,ACTION_ORDER=order,ACTION_CONDITION=null,ACTION_STATEMENT=body," +
			"ACTION_ORIENTATION=row,ACTION_TIMING=timing,ACTION_REFERENCE_OLD_TABLE=null,ACTION_REFERENCE_NEW_TABLE=null," +
			"ACTION_REFERENCE_OLD_ROW=old,ACTION_REFERENCE_NEW_ROW=new,CREATED=created,SQL_MODE=sql_mode,DEFINER=definer" + schemaCharsets},
	"events": {[]syntax.Kind{syntax.Event}, false,
		"EVENT_CATALOG=catalog,EVENT_SCHEMA=schema,EVENT_NAME=name,DEFINER=definer,TIME_ZONE=zone,EVENT_BODY=sql,EVENT_DEFINITION=body," +
			"EVENT_TYPE=recurs,EXECUTE_AT=at,INTERVAL_VALUE=every,INTERVAL_FIELD=unit,SQL_MODE=sql_mode,STARTS=starts,ENDS=ends," +
			"STATUS=status,ON_COMPLETION=completion,CREATED=created,LAST_ALTERED=modified,LAST_EXECUTED=executed," +
			"EVENT_COMMENT=comment,ORIGINATOR=zero" + schemaCharsets + ",LAST_ERROR=error"},
}

// Table returns the listing of some entries.
func (l Listing) Table(entries ...Entry) *tree.Inline {
	table := &tree.Inline{Rows: make([][]value.Value, len(entries))}
	for column := range strings.SplitSeq(string(l), ",") {
		heading, name, _ := strings.Cut(column, "=")
		f := fields[name]
		table.Columns = append(table.Columns, value.Column{Name: heading, Type: f.kind})
		for i := range entries {
			table.Rows[i] = append(table.Rows[i], f.get(&entries[i]))
		}
	}
	return table
}

// Grants returns the GRANT statements that give d's privileges.
func Grants(d *catalog.Definition) []string {
	statements := make([]string, len(d.Grants))
	for i, g := range d.Grants {
		statements[i] = "GRANT " + g.Privilege + " ON " + string(d.Kind) + " " + scan.QuoteName(d.Name) + " TO " + quoteAccount(g.User)
	}
	return statements
}

// Facts describe a type as information_schema does. What does not apply is NULL.
type Facts struct {
	Name                     string
	Length, Precision, Scale value.Value
}

// Describe returns the facts of a type.
func Describe(t value.Type) Facts {
	var f Facts
	if t.Base != value.TypeUnknown {
		f.Name = t.Base.String()
	}
	switch kind := t.Kind(); {
	case kind.IsText() && t.Length > 0:
		f.Length = value.Int(int64(t.Length))
	case kind.IsInteger() || kind == value.KindDecimal:
		f.Precision, f.Scale = value.Int(int64(t.Precision())), value.Int(int64(t.Scale))
	}
	return f
}
