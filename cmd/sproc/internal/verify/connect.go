package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/transfer"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/analysis"
	"github.com/sproc/sproc/cmd/sproc/internal/verify/rowset"
)

// connect opens the sessions, and gives them the same clock, time zone and sql_mode.
func (v *verifier) connect(ctx context.Context) error {
	source, err := v.Source.Unconverted()
	if err != nil {
		return err
	}
	target, err := v.Target.Unconverted()
	if err == nil && !v.AllowWrites {
		target, err = target.QueryOnly()
	}
	if err != nil {
		return err
	}
	v.source, v.tracer = newSource(source), new(tracer)
	v.traced = newTarget(target, v.tracer)
	if v.target = v.traced; v.Scripts == nil || !v.AllowWrites { // a script's writes cannot be rehearsed
		v.target = newTarget(target)
	}
	facts, err := transfer.Query(ctx, v.source.pool,
		"SELECT DATABASE(), VERSION(), @@sql_mode, @@time_zone, TIME_FORMAT(TIMEDIFF(NOW(), UTC_TIMESTAMP()), '%H:%i')")
	if err != nil {
		return v.source.failed(err)
	}
	name, version, mode, zone, offset := facts[0][0], facts[0][1], facts[0][2], cmp.Or(v.Zone, facts[0][3]), facts[0][4]
	if name == "" {
		return errors.New("the source's URL names no database")
	}
	v.report.Source, v.report.Target = name+" on "+version, v.Target.Backend
	v.prepareSessions(mode, zone, offset)
	if err := v.reconnect(ctx); err != nil {
		return err
	}
	return v.readNames(ctx, name)
}

// prepareSessions chooses the statements with which each session begins.
func (v *verifier) prepareSessions(mode, zone, offset string) {
	// The statements that verify writes need none of these modes, and backslashes in their strings.
	modes := slices.DeleteFunc(strings.Split(mode, ","), func(m string) bool { return m == "NO_BACKSLASH_ESCAPES" || m == "NO_AUTO_CREATE_USER" })
	session := func(zone string) []string {
		list := []string{"SET NAMES utf8mb4", fmt.Sprintf("SET sql_mode = %s, time_zone = %s, timestamp = %d", rowset.Quote(strings.Join(modes, ",")), rowset.Quote(zone), v.Now.Unix())}
		if !v.AllowWrites {
			list = append(list, "SET SESSION TRANSACTION READ ONLY")
		}
		return list
	}
	// The target cannot have the zone of the source's machine, only its present offset. Unless it
	// converts TIMESTAMP columns too, it holds them as the source's own zone shows them.
	sourceZone := zone
	if strings.EqualFold(zone, "SYSTEM") {
		if zone = offset; !strings.HasPrefix(zone, "-") {
			zone = "+" + zone
		}
		if v.sameBackend() {
			sourceZone = zone
		}
	}
	v.report.Session = session(zone)
	v.source.setup = append(session(sourceZone), "SET autocommit = 1")
	v.target.setup, v.traced.setup = v.report.Session, v.report.Session
}

func (v *verifier) sameBackend() bool { return v.Target.Backend == v.Source.Backend }

// readNames learns which names mean the two databases, and which mean others.
func (v *verifier) readNames(ctx context.Context, sourceName string) error {
	v.ofSource, v.ofTarget = new(analysis.Database), new(analysis.Database)
	var identities [2]string
	for i, s := range []*side{v.source, v.target} {
		d := []*analysis.Database{v.ofSource, v.ofTarget}[i]
		rows, err := transfer.Query(ctx, s, "SELECT SCHEMA_NAME, DATABASE() FROM information_schema.SCHEMATA")
		if err != nil {
			return s.failed(err)
		}
		for _, row := range rows {
			if d.Name = row[1]; row[0] != row[1] {
				d.Others = append(d.Others, row[0])
			}
		}
		if d.ViewSchema = sourceName; v.AllowWrites && v.sameBackend() {
			if rows, err = transfer.Query(ctx, s, "SELECT CONCAT_WS(' ', @@hostname, @@port, @@datadir, DATABASE())"); err != nil {
				return s.failed(err)
			}
			identities[i] = rows[0][0]
		}
	}
	if identities[0] != "" && identities[0] == identities[1] {
		return errors.New("the source and the target are the same database, so writes cannot be compared")
	}
	return nil
}

// sides returns each session once.
func (v *verifier) sides() []*side { return slices.Compact([]*side{v.source, v.target, v.traced}) }

// reconnect replaces every session by a new one.
func (v *verifier) reconnect(ctx context.Context) error {
	for _, s := range v.sides() {
		if err := s.open(ctx); err != nil {
			return err
		}
	}
	v.mode = v.target.session.Options().Mode
	return nil
}

func (v *verifier) disconnect() {
	if v.source == nil {
		return
	}
	for _, s := range v.sides() {
		s.close()
	}
	_ = v.source.pool.Close() // nothing is left to lose
}
