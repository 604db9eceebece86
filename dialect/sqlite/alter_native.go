package sqlite

import (
	"cmp"
	"context"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
)

var _ dialect.AlterFollower = (*conn)(nil)

// FollowAlter implements [dialect.AlterFollower]. The trigger for ON UPDATE names
// every column, so it would miss a new one. And SQLite refuses to drop a column
// that the trigger or a watch names.
func (c *conn) FollowAlter(ctx context.Context, sql string, send func() error) error {
	d := definer{c, c.state()}
	if clause(sql).Has("DROP", "TABLE") {
		defer d.dropStrayGuards(context.WithoutCancel(ctx))
	}
	changes := slices.DeleteFunc(columnChanges(sql), func(change columnChange) bool {
		// If the schema cannot be read, the statement will say why.
		helper, _ := d.inspector().Value(ctx, "SELECT 1 FROM "+quote(change.table.Schema)+".sqlite_schema s WHERE ("+
			isStamp+" OR name GLOB '"+watchPrefix+"*') AND tbl_name = ? COLLATE NOCASE", change.table.Name)
		return helper.IsNull()
	})
	if len(changes) == 0 {
		return send()
	}
	alter := func() (err error) {
		for _, change := range changes {
			if change.dropped != "" && err == nil {
				err = d.releaseColumn(ctx, change.table, change.dropped)
			}
		}
		if err == nil {
			err = send()
		}
		for _, change := range changes { // the whole schema, as a script may also rename the table
			err = cmp.Or(err, d.restamp(context.WithoutCancel(ctx), change.table.Schema, "1"))
		}
		return err
	}
	if skim.IsScript(sql, scan.SQLite) { // it may control transactions itself
		return alter()
	}
	return d.Atomically(ctx, false, alter)
}

// releaseColumn leaves no helper that names a column. An empty trigger marks a
// table that had one.
func (d definer) releaseColumn(ctx context.Context, table tree.Name, column string) error {
	t, err := d.stored(ctx, &dialect.Table{Name: table})
	if err != nil {
		return err
	}
	if _, err := d.dropWatches(ctx, t, func(i int) bool { return i != t.Column(column) }); err != nil {
		return err
	}
	if names, err := d.stampsOf(ctx, t); err != nil || len(names) == 0 {
		return err
	}
	if err := d.DropStamps(ctx, t); err != nil {
		return err
	}
	return d.createStamp(ctx, t, "0", "SELECT 0")
}

// A columnChange is a native ALTER TABLE that adds or drops a column.
type columnChange struct {
	table   tree.Name
	dropped string // empty if it adds one
}

func columnChanges(sql string) (changes []columnChange) {
	text := ddl.ReadClause(sql, scan.SQLite)
	for i := range text.Tokens {
		if !text.Token(i).Is("ALTER") || !text.Token(i+1).Is("TABLE") {
			continue
		}
		table, verb := tree.Name{Schema: mainSchema, Name: text.Name(i + 2)}, i+3
		if text.Token(verb).Is(".") {
			table, verb = tree.Name{Schema: table.Name, Name: text.Name(verb + 1)}, verb+2
		}
		switch {
		case text.Token(verb).Is("ADD"):
			changes = append(changes, columnChange{table: table})
		case text.Token(verb).Is("DROP") && text.Token(verb+1).Is("COLUMN"):
			changes = append(changes, columnChange{table, text.Name(verb + 2)})
		case text.Token(verb).Is("DROP"):
			changes = append(changes, columnChange{table, text.Name(verb + 1)})
		}
	}
	return changes
}
