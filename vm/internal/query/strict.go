package query

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/spool"
)

// A warningWatch is the sink for a result that has columns named
// [translate.WarningCount]. It takes those out, and notes what they say.
type warningWatch struct {
	next dialect.Sink
	// first and end delimit the other columns.
	first, end int
	// before and after are the counts around the strict part of the first row.
	before, after int64
	seen          bool
}

func (w *warningWatch) Start(columns []value.Column) error {
	if w.end = len(columns) - 1; columns[0].Name == translate.WarningCount {
		w.first = 1
	}
	return w.next.Start(slices.Clone(columns[w.first:w.end]))
}

func (w *warningWatch) Row(row []value.Value) error {
	if !w.seen {
		if w.seen, w.after = true, integer(row[w.end]); w.first > 0 {
			w.before = integer(row[0])
		}
	}
	return w.next.Row(row[w.first:w.end])
}

// raised returns the first warning of the strict part, as an error. It asks the
// server only if there was one.
func (w *warningWatch) raised(x *execution) error {
	if w.after == w.before {
		return nil
	}
	warnings, err := x.conn.Warnings(x.ctx)
	if err != nil {
		return err
	}
	if int64(len(warnings)) < w.after { // the server has kept only the first few, or none
		return sqlerr.TruncatedValue.Saying("A value was truncated or incorrect")
	}
	for _, warning := range warnings[w.before:w.after] {
		if warning.Level == "Warning" {
			return sqlerr.Lookup(warning.Number).Saying(warning.Message)
		}
	}
	return nil
}

// fetchStrictly is fetch for a query that counts its warnings.
func (s *selection) fetchStrictly(x *execution, params []value.Value, rows dialect.Sink) error {
	return buffered(rows, func(rows *spool.Rows) error {
		watch := &warningWatch{next: rows}
		if err := s.fetch(x, params, watch); err != nil {
			return err
		}
		return watch.raised(x)
	})
}

// promoted are the numbers of the warnings that MySQL's strict mode makes errors of, as
// far as an expression can raise them.
var promoted = []uint16{1260, 1264, 1265, 1292, 1301, 1365, 1366, 1411, 1441, 3020, 3155, 3156}

// strictWarning follows a query that has just run, and returns the warning that must fail it
// if it has [translate.Translation.ReadsWarnings].
func (x *execution) strictWarning(t *translate.Translation, params []value.Value) error {
	if !t.ReadsWarnings {
		return nil
	}
	warnings, err := x.conn.Warnings(x.ctx)
	warnings = slices.DeleteFunc(warnings, func(w dialect.Warning) bool { return w.Level != "Warning" || !slices.Contains(promoted, w.Number) })
	if err == nil && len(warnings) > 0 && t.Lenient != nil {
		var excused []dialect.Warning
		if _, err = x.send(t.Lenient, params, dialect.Request{Rows: eachRow(func([]value.Value) error { return nil })}, false); err == nil {
			excused, err = x.conn.Warnings(x.ctx)
		}
		for _, w := range excused {
			if i := slices.Index(warnings, w); i >= 0 {
				warnings = slices.Delete(warnings, i, i+1)
			}
		}
	}
	if err != nil || len(warnings) == 0 {
		return err
	}
	return sqlerr.Lookup(warnings[0].Number).Saying(warnings[0].Message)
}
