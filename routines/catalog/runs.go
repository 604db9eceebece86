package catalog

import (
	"context"
	"time"

	"github.com/sproc/sproc/routines/syntax"
)

// A Run is the last run of an event. Its times are zero if there was none.
type Run struct {
	Occurrence time.Time // when it was due
	Started    time.Time
	Error      string
}

// Runs returns the last run of each event of a schema that has a catalog.
func (t Tables) Runs(ctx context.Context, schema string) (map[Key]Run, error) {
	n, err := t.names(ctx, schema)
	if err != nil {
		return nil, err
	}
	rows, err := t.read(ctx, "SELECT name, occurrence, last_executed, last_error FROM "+n.event)
	runs := make(map[Key]Run, len(rows))
	for _, row := range rows {
		runs[KeyOf(syntax.Event, row[0])] = Run{parseTime(row[1]), parseTime(row[2]), row[3]}
	}
	return runs, err
}

// Claim reports whether the caller has won the right to run an occurrence of an
// event. At most one caller wins, and only if the catalog still has the token
// under which the occurrence was found to be due. A claim covers that occurrence
// alone and needs no release, so a caller that crashes does not block later ones.
func (t Tables) Claim(ctx context.Context, schema, token string, event *Definition, run Run) (bool, error) {
	n, err := t.names(ctx, schema)
	if err != nil {
		return false, err
	}
	due := formatTime(run.Occurrence)
	claimed, err := t.DB.Write(ctx, "UPDATE "+n.event+" SET occurrence = ?, last_executed = ?"+
		" WHERE name = ? AND occurrence < ? AND EXISTS (SELECT 1 FROM "+n.version+" WHERE token = ?)",
		due, formatTime(run.Started), event.Key().name, due, token)
	return claimed == 1, err
}

// Report records the error, or "", with which a run of an event has just ended.
func (t Tables) Report(ctx context.Context, schema string, event *Definition, failure string) error {
	n, err := t.names(ctx, schema)
	if err != nil {
		return err
	}
	_, err = t.DB.Write(ctx, "UPDATE "+n.event+" SET last_error = ? WHERE name = ?", failure, event.Key().name)
	return err
}
