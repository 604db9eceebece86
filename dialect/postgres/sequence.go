package postgres

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
)

// These spell the moving of the sequence $2 past the key $1. They ask for no more
// than the right to use the sequence, which is all that an INSERT needs.
const (
	mayUpdate = "has_sequence_privilege($2, 'UPDATE')"
	// lastKey is the last key that was given out. A sequence that has not been used
	// has none, and tells its first only through nextval.
	lastKey = "COALESCE(pg_sequence_last_value($2), CASE WHEN " + mayUpdate + " THEN setval($2, nextval($2), false) - 1 ELSE nextval($2) END)"
	// drawKeys holds if it has reached the key by drawing those before it, of which
	// there must not be too many.
	drawKeys = "CASE WHEN " + mayUpdate + " OR $1 - pg_sequence_last_value($2) > 100000 THEN false " +
		"ELSE (SELECT max(nextval($2)) FROM generate_series(pg_sequence_last_value($2) + 1, $1) AS sproc_keys) >= $1 END"
	advance = "CASE WHEN $1 <= " + lastKey + " THEN $1 WHEN " + drawKeys + " THEN $1 ELSE setval($2, CAST($1 AS bigint)) END"
)

// keySetting holds a row's key on its way from VALUES to RETURNING, for a user who
// may not read the column.
const keySetting = "key"

// notedKey reads it. PostgreSQL 18 also does that while it plans, before any key has been noted.
const notedKey = "NULLIF(current_setting('sproc." + keySetting + "', true), '')"

func (speller) Generator(_ *dialect.Table, c *dialect.Column) dialect.Generator {
	sequence := stringLiteral(c.Sequence)
	g := dialect.Generator{Next: "nextval(" + sequence + ")", Override: " OVERRIDING SYSTEM VALUE", Advance: wire.Expand(advance, c.SQL, sequence)}
	if c.Unreadable {
		g.Current, g.Noted = "currval("+sequence+")", wire.Expand(advance, spellCast(notedKey, "numeric"), sequence)
		g.Note = func(key string) string { return spellCast(writeSetting(keySetting, spellCast(key, "text")), "numeric") }
	}
	return g
}

func lastKeyQuery(t *dialect.Table) string {
	key := slices.IndexFunc(t.Columns, func(c dialect.Column) bool { return c.AutoIncrement })
	return "SELECT CAST(currval(" + stringLiteral(t.Columns[key].Sequence) + ") = CAST($1 AS bigint) AS text)"
}
