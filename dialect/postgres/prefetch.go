package postgres

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

var _ dialect.Confirmer = (*conn)(nil)

// readRow is the text of a row in the select list of [selectFrom].
const readRow = "ROW(sproc_read.*)::text"

// selectFrom returns a query over the rows of another, which is planned as it would be alone.
func selectFrom(sql, fields string) string {
	return "WITH sproc_read AS MATERIALIZED (" + sql + ") SELECT " + fields + " FROM sproc_read"
}

// CanPrefetch implements [dialect.Prefetcher].
func (*conn) CanPrefetch(*dialect.Read) bool { return true }

// Prefetch implements [dialect.Prefetcher].
func (*conn) Prefetch(reads []*dialect.Read, send dialect.Send) error {
	type form struct {
		sql    string
		single bool
	}
	var keeper wire.Keeper
	texts, requests := map[form]string{}, make([]*dialect.Request, len(reads))
	for i, read := range reads {
		r, key := read.Request, form{read.Request.SQL, read.Single}
		if r.SQL = texts[key]; r.SQL == "" {
			if r.SQL = withoutLocks(key.sql); read.Single {
				r.SQL = selectFrom(r.SQL, "*, "+readRow)
			}
			texts[key] = r.SQL
		}
		if read.Single {
			r.Columns = append(slices.Clip(r.Columns), value.Column{Name: "digest", Type: value.Type{Base: value.TypeLongText}})
		}
		r.Rows, r.Locks, r.Guard = readSink{read, &keeper}, nil, true
		requests[i] = &r
	}
	done, err := send(requests)
	for _, read := range reads[:done] {
		keeper.Finish(read)
	}
	return err
}

// A readSink receives the rows of a read, after each of which a Single one has its digest.
type readSink struct {
	*dialect.Read
	keeper *wire.Keeper
}

func (s readSink) Start(columns []value.Column) error {
	if s.Columns = columns; s.Single {
		s.Columns = slices.Clip(columns[:len(columns)-1])
	}
	return nil
}

func (s readSink) Row(row []value.Value) error {
	if s.Single {
		s.Digest = row[len(row)-1].Text()
	}
	s.keeper.Keep(s.Read, row[:len(s.Columns)])
	return nil
}

// Confirmation implements [dialect.Confirmer].
func (*conn) Confirmation(r dialect.Request, answer *dialect.Read) dialect.Request {
	r.Args = append(slices.Clip(r.Args), value.String(answer.Digest))
	r.SQL = selectFrom(r.SQL, "(CASE WHEN coalesce(string_agg("+readRow+`, ''), '') COLLATE "C" = $`+strconv.Itoa(len(r.Args))+
		"::text THEN '0' ELSE '"+changed+"' END)::int")
	r.Columns, r.Rows, r.Guard = nil, nil, true
	return r
}

// withoutLocks returns a translated query without its locking clauses.
func withoutLocks(sql string) string {
	var out strings.Builder
	s, copied := scan.New(sql, scan.Postgres, 0), 0
	for t := s.Next(); t.Kind != scan.EOF; {
		start := t
		if t = s.Next(); !start.Is("FOR") || !t.IsAny("UPDATE", "SHARE", "NO", "KEY") {
			continue
		}
		for t.IsAny("UPDATE", "SHARE", "NO", "KEY") {
			t = s.Next()
		}
		for more := t.Is("OF"); more; more = t.Is(",") {
			s.Next()
			t = s.Next()
		}
		for t.IsAny("NOWAIT", "SKIP", "LOCKED") {
			t = s.Next()
		}
		out.WriteString(sql[copied:start.Offset])
		copied = t.Offset
	}
	return out.String() + sql[copied:]
}
