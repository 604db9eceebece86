package postgres

import (
	"crypto/rand"
	"fmt"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
)

var _ dialect.Phaser = (*conn)(nil)

// Phased makes one cursor of all the queries. It keeps the snapshot with which it was
// declared, and computes a row only when that is fetched.
func (c *conn) Phased(probes []string, query string) (dialect.Phases, bool) {
	name, last := "sproc_phases_"+strings.ToLower(rand.Text()), strconv.Itoa(len(probes)+1)
	var keys strings.Builder
	for i, probe := range probes {
		fmt.Fprintf(&keys, " WHEN %d THEN (SELECT string_agg(sproc_keys, '%s') FROM (%s) AS sproc_rows)", i+1, dialect.KeySeparator, probe)
	}
	return dialect.Phases{
		Open: "DECLARE " + name + " NO SCROLL CURSOR FOR SELECT sproc_rows.*, CASE sproc_phase" + keys.String() + " END AS sproc_input_keys" +
			" FROM generate_series(1, " + last + ") AS sproc_phase LEFT JOIN LATERAL (SELECT *, 1 AS sproc_input_found FROM (" + query + ") AS sproc_rows" +
			" WHERE sproc_phase = " + last + " OFFSET 0) AS sproc_rows ON TRUE",
		Next: "FETCH " + name, Rest: "FETCH ALL " + name, Close: "CLOSE " + name,
	}, !c.roundsFloats // nothing would pin the digits of a key
}

// Late reads a setting in a subquery, which is computed once, when it is first needed.
func (*conn) Late(name string) (table, assign string) {
	return "(SELECT " + readSetting(name) + "::jsonb)", "SELECT " + writeSetting(name, "$1") + " IS NULL"
}
