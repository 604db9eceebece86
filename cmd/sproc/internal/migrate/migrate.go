// Package migrate copies a database of a MySQL server to any backend.
//
// The rows of all tables come from one snapshot of the [Source]. Each table is created with its
// primary key, filled through the backend's [dialect.Loader], read back and compared, and then
// given its indexes. Foreign keys, counters, statistics, routines, views, triggers and events follow
// once every table has its rows.
//
// An error that concerns one object is a refusal: it goes into the [Report], and the rest is still
// copied. Until a run ends without any, a journal on the target lets another take its place.
package migrate

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/sproc/sproc/cmd/sproc/internal/console"
	"github.com/sproc/sproc/cmd/sproc/internal/database"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/routines/syntax"
)

// Options say where a migration writes.
type Options struct {
	// Target must have its choice of sproc_compat.
	Target database.Address
	// Log gets a line for each table that is finished, and Messages says what the run waits for.
	Log, Messages console.Writer
	Progress      *console.Line
}

type migration struct {
	Options
	source  *Source
	target  target
	schema  *schema
	journal *journal
	renamer renamer
	report  *Report
	writing bool // the target has been found fit, and has the journal
}

// Run copies a source. It returns an error only if it could not get to the end.
func Run(ctx context.Context, source *Source, options Options) (_ *Report, err error) {
	session, err := options.Target.Connect(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, session.Close()) }()
	defer options.Progress.Clear()
	m := &migration{
		Options: options, source: source, target: target{session, options.Target.Backend == source.address.Backend},
		report: &Report{copied: map[string]int{}},
	}
	for _, step := range []func(context.Context) error{
		m.begin, m.copyTables, m.finishTables,
		func(ctx context.Context) error { return m.copyPrograms(ctx, syntax.Function, syntax.Procedure) },
		m.copyViews,
		func(ctx context.Context) error { return m.copyPrograms(ctx, syntax.Trigger, syntax.Event) },
	} {
		if err := step(ctx); err != nil {
			if err = cmp.Or(ctx.Err(), err); m.writing {
				err = fmt.Errorf("%w; the same command will go on from here", err)
			}
			return nil, err
		}
	}
	if m.advise(); len(m.report.Refused) == 0 {
		err = m.journal.remove(ctx)
	}
	return m.report, err
}

// begin reads both sides, and writes nothing until it knows that it overwrites nothing.
func (m *migration) begin(ctx context.Context) (err error) {
	name := m.target.Status().Schema
	if name == "" {
		return errors.New("the target has no database or schema in use")
	}
	if err := m.lock(ctx); err != nil {
		return err
	}
	var hidden []string
	if m.schema, err = m.source.readSchema(ctx); err == nil {
		hidden, err = m.source.hidden(ctx)
	}
	if err != nil {
		return fmt.Errorf("reading the source: %w", err)
	}
	if len(m.schema.objects()) == 0 {
		return fmt.Errorf("the database %s has nothing that its user can see", m.source.name)
	}
	for _, reason := range hidden {
		m.report.refuse(m.database(), reason)
	}
	m.renamer = newRenamer(m.schema, m.source.name, name)
	if err := m.configure(ctx); err != nil {
		return err
	}
	if m.journal, err = readJournal(ctx, m.target); err != nil {
		return err
	}
	empty, err := m.checkVacant(ctx)
	if err != nil {
		return err
	}
	if err := m.clearEarlierRun(ctx); err != nil {
		return err
	}
	if err := m.journal.begin(ctx, m.source.name); err != nil {
		return err
	}
	m.writing = true
	return m.matchCollation(ctx, empty)
}

// define runs DDL for an object, and reports what the target leaves out of it.
func (m *migration) define(ctx context.Context, o object, statement string) error {
	if err := m.target.exec(ctx, statement); err != nil {
		return err
	}
	for _, omission := range m.target.Status().Omissions {
		m.report.skip(o, omission)
	}
	return nil
}

// check reports an object as refused if err is not nil. It returns err only if the run cannot go on.
func (m *migration) check(o object, err error) error {
	if sqlerr.Fatal(err) || errors.Is(err, context.Canceled) || errors.Is(err, sql.ErrConnDone) || errors.Is(err, driver.ErrBadConn) {
		return fmt.Errorf("%v: %w", o, err)
	}
	if err != nil {
		m.report.refuse(o, err.Error())
	}
	return nil
}

// settle is check for an object that counts as copied if err is nil.
func (m *migration) settle(o object, err error) error {
	if err == nil {
		m.report.copied[o.kind]++
	}
	return m.check(o, err)
}
