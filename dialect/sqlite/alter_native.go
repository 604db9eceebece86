package sqlite

import (
	"cmp"
	"context"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

var _ dialect.AlterFollower = (*conn)(nil)

// FollowAlter implements [dialect.AlterFollower]. The trigger for ON UPDATE names
// every column, so it would miss a new one, and SQLite would refuse to drop an
// old one. While a column is dropped, an empty trigger marks the table.
func (c *conn) FollowAlter(ctx context.Context, sql string, send func() error) error {
	d := definer{c, c.state()}
	var reshaped, shrunk []*dialect.Table
	for _, change := range columnChanges(sql) {
		// If the schema cannot be read, the statement will say why.
		tables, _ := d.stamped(ctx, change.table.Schema, "tbl_name = "+wire.Quoted(change.table.Name)+" COLLATE NOCASE")
		if reshaped = append(reshaped, tables...); change.drops {
			shrunk = append(shrunk, tables...)
		}
	}
	if len(reshaped) == 0 {
		return send()
	}
	alter := func() (err error) {
		for i := 0; i < len(shrunk) && err == nil; i++ {
			if err = d.DropStamps(ctx, shrunk[i]); err == nil {
				err = d.createStamp(ctx, shrunk[i], "0", "SELECT 0")
			}
		}
		if err == nil {
			err = send()
		}
		done := map[string]bool{}
		for _, t := range reshaped { // a script may also have renamed them
			if !done[t.Name.Schema] {
				done[t.Name.Schema], err = true, cmp.Or(err, d.restamp(context.WithoutCancel(ctx), t.Name.Schema, "1"))
			}
		}
		return err
	}
	if skim.IsScript(sql, scan.SQLite) { // it may control transactions itself
		return alter()
	}
	return d.Atomically(ctx, false, alter)
}

// A columnChange is a native ALTER TABLE that adds or drops a column.
type columnChange struct {
	table tree.Name
	drops bool
}

func columnChanges(sql string) (changes []columnChange) {
	text := ddl.ReadClause(sql, scan.SQLite)
	for i := range text.Tokens {
		if !text.Token(i).Is("ALTER") || !text.Token(i+1).Is("TABLE") {
			continue
		}
		table, verb := tree.Name{Schema: mainSchema, Name: text.Name(i + 2)}, text.Token(i+3)
		if verb.Is(".") {
			table, verb = tree.Name{Schema: table.Name, Name: text.Name(i + 4)}, text.Token(i+5)
		}
		if verb.Is("ADD") || verb.Is("DROP") {
			changes = append(changes, columnChange{table, verb.Is("DROP")})
		}
	}
	return changes
}
