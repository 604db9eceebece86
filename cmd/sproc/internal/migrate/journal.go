package migrate

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/transfer"
	"github.com/sproc/sproc/internal/sqlerr"
)

// journalTable records on the target what an unfinished migration has made there. An object is
// entered before it is made, so that a later run knows all that it may replace, wherever this
// one was killed. Its columns are binary, because text would bring helpers that outlive it.
const journalTable = "sproc_migration"

const createJournal = "CREATE TABLE IF NOT EXISTS " + journalTable + ` (
	kind VARBINARY(16) NOT NULL, name VARBINARY(256) NOT NULL, shape VARBINARY(64), contents VARBINARY(80), omissions BLOB,
	 PRIMARY KEY (kind, name))`

// kindSource is the kind of the entry that names the source's database.
const kindSource = "source"

// An entry is what the journal has on an object. Only a finished table's is not empty.
type entry struct {
	// shape is a digest of the table's definition. It is empty unless all of its rows and indexes arrived.
	shape string
	// contents is the checksum of the rows with which it was left.
	contents string
	// omissions has a line for each thing that the target left out of it.
	omissions string
}

func shapeDigest(t *table) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(t.shape))) }

// A journal is the table journalTable.
type journal struct {
	target  target
	entries map[object]entry
}

// readJournal returns the target's journal, which has no entries if it does not exist.
func readJournal(ctx context.Context, t target) (*journal, error) {
	j := &journal{t, map[object]entry{}}
	rows, err := transfer.Query(ctx, t, "SELECT kind, name, shape, contents, omissions FROM "+journalTable)
	if err != nil && !sqlerr.NoSuchTable.Is(err) {
		return nil, err
	}
	for _, row := range rows {
		j.entries[object{row[0], row[1]}] = entry{row[2], row[3], row[4]}
	}
	return j, nil
}

// claimed lists the objects of some kinds.
func (j *journal) claimed(kinds ...string) (found []object) {
	for o := range j.entries {
		if slices.Contains(kinds, o.kind) {
			found = append(found, o)
		}
	}
	slices.SortFunc(found, func(a, b object) int { return strings.Compare(a.String(), b.String()) })
	return found
}

// owns reports whether an object of the target is one that a migration made.
func (j *journal) owns(o object) bool {
	for claimed := range j.entries {
		if claimed.kind == o.kind && claimed.clashes(o) {
			return true
		}
	}
	return false
}

// begin makes the journal of a migration from a database, unless it exists.
func (j *journal) begin(ctx context.Context, source string) error {
	if err := j.target.exec(ctx, createJournal); err != nil {
		return err
	}
	return j.claim(ctx, object{kindSource, source})
}

func (j *journal) claim(ctx context.Context, o object) error {
	if _, ok := j.entries[o]; ok {
		return nil
	}
	j.entries[o] = entry{}
	_, err := j.target.ExecContext(ctx, "INSERT INTO "+journalTable+" (kind, name) VALUES (?, ?)", []byte(o.kind), []byte(o.name))
	return err
}

const ofObject = " WHERE kind = ? AND name = ?"

func (j *journal) record(ctx context.Context, o object, e entry) error {
	j.entries[o] = e
	_, err := j.target.ExecContext(ctx, "UPDATE "+journalTable+" SET shape = ?, contents = ?, omissions = ?"+ofObject,
		[]byte(e.shape), []byte(e.contents), []byte(e.omissions), []byte(o.kind), []byte(o.name))
	return err
}

func (j *journal) release(ctx context.Context, o object) error {
	delete(j.entries, o)
	_, err := j.target.ExecContext(ctx, "DELETE FROM "+journalTable+ofObject, []byte(o.kind), []byte(o.name))
	return err
}

// create claims an object and calls f to make it. If the target refuses, the claim is given up.
func (j *journal) create(ctx context.Context, o object, f func() error) error {
	if err := j.claim(ctx, o); err != nil {
		return err
	}
	err := f()
	if err != nil && !sqlerr.Fatal(err) {
		return cmp.Or(j.release(ctx, o), err)
	}
	return err
}

// drop drops a claimed object, if it was made.
func (j *journal) drop(ctx context.Context, o object) error {
	if err := j.target.exec(ctx, "DROP "+o.kind+" IF EXISTS "+o.quoted()); err != nil {
		return fmt.Errorf("dropping the %v of an earlier run: %w", o, err)
	}
	return j.release(ctx, o)
}

func (j *journal) remove(ctx context.Context) error {
	return j.target.exec(ctx, "DROP TABLE "+journalTable)
}
