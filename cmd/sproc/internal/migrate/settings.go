package migrate

import (
	"context"
	"fmt"
	"net/url"
	"strings"

	"github.com/sproc/sproc/internal/scan"
)

// configure gives the target's session the settings under which tables and views are made.
// They are not strict, because the source may hold what strict mode would no longer accept.
func (m *migration) configure(ctx context.Context) error {
	mode := "NO_AUTO_VALUE_ON_ZERO"
	if m.target.isMySQL { // any other target would build this into its views
		mode += ",ALLOW_INVALID_DATES"
	}
	if err := m.target.exec(ctx, "SET NAMES utf8mb4", "SET autocommit = 1, sql_mode = '"+mode+"'"); err != nil {
		return err
	}
	_, err := m.target.ExecContext(ctx, "SET time_zone = ?", m.source.zone)
	return err
}

// matchCollation gives the target's database the source's default collation, which its routines
// and their temporary tables take. It does not change that of a database which has other uses.
func (m *migration) matchCollation(ctx context.Context, empty bool) error {
	var has string
	if err := m.target.QueryRowContext(ctx, "SELECT @@collation_database").Scan(&has); err != nil || has == m.source.collation {
		return err
	}
	if !empty {
		m.report.note(m.database(), "its collation is "+m.source.collation+", and the target, which has other objects, keeps "+has)
		return nil
	}
	return m.check(m.database(), m.define(ctx, m.database(), "ALTER DATABASE COLLATE "+scan.QuoteName(m.source.collation)))
}

func (m *migration) database() object { return object{"database", m.source.name} }

// zoneKeys has the key by which a backend's DSN sets the zone of its sessions.
var zoneKeys = map[string]string{"postgres": "timezone", "sqlite": "_timezone"}

// advise says what the application's sessions need, to get the answers that they got from the source.
func (m *migration) advise() {
	r, compat := m.report, *m.Target.Compat
	r.Keys = []string{"sproc_sql=mysql", "sproc_compat=" + compat.String()}
	if r.copied["event"] > 0 {
		r.Keys = append(r.Keys, "sproc_events=on")
	}
	if key, ok := zoneKeys[m.Target.Backend]; ok {
		if name := zoneName(m.source.zone); name != "" {
			r.Keys = append(r.Keys, key+"="+url.QueryEscape(name))
		} else {
			r.note(m.database(), "its TIMESTAMP values are in "+m.source.describeZone()+", which the application's sessions must have too")
		}
	}
	if mode, err := compat.ParseMode(m.source.mode); !m.target.isMySQL && (err != nil || mode != compat.Rules().DefaultMode) {
		r.note(m.database(), "its sessions have sql_mode = '"+m.source.mode+"', which the application must now set")
	}
}

// zoneName returns the IANA name of a value of time_zone, or "" if it has none.
func zoneName(zone string) string {
	var hours int
	switch _, err := fmt.Sscanf(zone, "%d:00", &hours); {
	case zone == "SYSTEM" || err != nil && strings.Contains(zone, ":"):
		return ""
	case err != nil:
		return zone
	case hours == 0:
		return "UTC"
	default:
		return fmt.Sprintf("Etc/GMT%+d", -hours) // these count westwards
	}
}

func (s *Source) describeZone() string {
	if s.zone == "SYSTEM" {
		return "the zone of the source's machine (" + s.systemZone + ")"
	}
	return "the zone " + s.zone
}
