package postgres

// Our statements need some settings to have fixed values, whatever the application
// has chosen: those that decide how values are spelled, and the search path of a
// routine in another schema. Changing them for the session would change the
// application's results, and could outlive a SET LOCAL. So each is pinned for one
// statement only, by two more steps of the same batch, and only where it differs.

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

// The settings that are pinned, besides the search path.
const (
	clientEncoding   = "client_encoding"
	dateStyle        = "DateStyle"
	intervalStyle    = "IntervalStyle"
	standardStrings  = "standard_conforming_strings"
	floatDigits      = "extra_float_digits"
	byteaOutput      = "bytea_output"
	statementTimeout = "statement_timeout"
	presorting       = "enable_presorted_aggregate"
)

// A pin is a setting with the value that a statement needs.
type pin struct{ name, value string }

// exactFloats makes the server print every digit that a float needs.
var exactFloats = pin{floatDigits, "3"}

// encodingPins returns the pin that makes the server speak UTF-8, if it does not.
func (c *conn) encodingPins() []pin {
	if c.clientEncoding() == "" {
		return nil
	}
	return []pin{{clientEncoding, "UTF8"}}
}

// pinsFor returns the pins that a request needs.
func (c *conn) pinsFor(r *dialect.Request, summary wire.Summary) []pin {
	if summary.Verb == wire.Transact || summary.Verb == wire.Other && !c.defining && refusesPins(r.SQL) {
		return nil
	}
	pins := c.encodingPins()
	if r.Application && summary.Verb == wire.Other {
		// We read nothing from such a statement of a script, and it may be one that
		// must be alone in its transaction.
		if strings.ContainsFunc(r.SQL, func(r rune) bool { return r > unicode.MaxASCII }) || len(r.Args) > 0 {
			return pins
		}
		return nil
	}
	if r.Expect != "" || r.SQL == sessionQuery || r.SQL == identityQuery {
		return pins // these must see the application's own settings
	}
	if c.path != "" {
		pins = append(pins, pin{searchPath, c.path})
	}
	if c.pg.ParameterStatus(standardStrings) == "off" && !r.Application {
		pins = append(pins, pin{standardStrings, "on"})
	}
	// The server does not report a change of the next two settings, so they are
	// pinned whenever the session may have changed.
	if (c.roundsFloats || c.session == nil) && (!r.Application || r.Rows != nil) {
		pins = append(pins, exactFloats)
	}
	if (c.escapesBytes || c.session == nil) && !r.Application {
		pins = append(pins, pin{byteaOutput, "hex"})
	}
	// The application's own expressions keep its styles. The exception is an array or
	// range of times with a zone, whose exact form is exact only in the ISO style.
	if !c.hasISODates() && (!r.Application || zonedContainer.MatchString(r.SQL)) {
		pins = append(pins, pin{dateStyle, "ISO"}) // this keeps the order of day and month for input
	}
	if c.pg.ParameterStatus(intervalStyle) != "postgres" && !r.Application {
		pins = append(pins, pin{intervalStyle, "postgres"})
	}
	if !r.Application && mayBePresorted(r) && majorVersion(c.pg.ParameterStatus("server_version")) >= firstToPresort {
		pins = append(pins, pin{presorting, "off"})
	}
	if c.timeLimit > 0 && summary.Verb == wire.Read {
		pins = append(pins, pin{statementTimeout, strconv.FormatInt(c.timeLimit.Milliseconds(), 10)})
	}
	return pins
}

var _ dialect.TimeLimiter = (*conn)(nil)

// LimitTime implements [dialect.TimeLimiter].
func (c *conn) LimitTime(_ context.Context, limit time.Duration) error {
	c.timeLimit = limit
	return nil
}

// firstToPresort is the first release that sorts the rows of all of a query's aggregates for
// the sake of one with ORDER BY or DISTINCT. In MySQL the others get them as they are read.
const firstToPresort = 16

// mayBePresorted reports whether a translated statement may have such an aggregate beside one
// whose result depends on the order. A view may, in the views that it reads if not itself.
func mayBePresorted(r *dialect.Request) bool {
	mixes := strings.Contains(r.SQL, "_agg(") && (strings.Contains(r.SQL, "(DISTINCT ") || strings.Contains(r.SQL, " ORDER BY "))
	return len(r.Tables) > 0 && mixes || slices.ContainsFunc(r.Tables, func(t *dialect.Table) bool { return t.View })
}

// queuePins adds the step that saves some settings and pins them. Both last no
// longer than the transaction, and a rollback to a savepoint undoes them.
func (c *conn) queuePins(s step, pins []pin) {
	if len(pins) == 0 {
		return
	}
	sql, args := pinning(pins)
	c.batch.params.set(args, "")
	c.queue(s, source{sql: sql}, false)
}

// queueUnpins adds the step that gives the settings their saved values. At the end
// of the transaction each returns to what it would have been without us.
func (c *conn) queueUnpins(s step, pins []pin) {
	if len(pins) > 0 {
		c.queuePlain(s, unpinning(pins))
	}
}

// pinning returns the statement that pins settings. The select list is evaluated
// in order.
func pinning(pins []pin) (sql string, args []value.Value) {
	var items []string
	for _, p := range pins {
		setting := stringLiteral(p.value)
		if p.name == searchPath {
			// A parameter keeps the statement the same for every schema. It is sent as
			// bytes, because text would be decoded before the encoding is pinned.
			args = append(args, value.Binary(p.value))
			setting = "convert_from($" + strconv.Itoa(len(args)) + ", 'UTF8')"
		}
		items = append(items, writeSetting(p.name, "current_setting('"+p.name+"')"), "set_config('"+p.name+"', "+setting+", true)")
	}
	return "SELECT " + strings.Join(items, ", "), args
}

func unpinning(pins []pin) string {
	items := make([]string, len(pins))
	for i, p := range pins {
		items[i] = "set_config('" + p.name + "', " + readSetting(p.name) + ", true)"
	}
	return "SELECT " + strings.Join(items, ", ")
}
