package mysql

import (
	"cmp"
	"context"
	"database/sql/driver"
	"encoding/hex"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// Where the application's DSN has multiStatements, several requests travel as one script,
// which the server runs until a statement fails. A script takes no parameters and gives its
// rows as text. So a request joins one only if that can make no difference, and any other
// is sent by itself.

// A batcher is a connection that may send scripts.
type batcher struct {
	*conn
	// textual has the queries that have given rows, and whether text would have been exact.
	textual *simplelru.LRU[string, bool]
}

var _ dialect.Batcher = batcher{}

const maxTextual = 1024

func newBatcher(c *conn) batcher { return batcher{c, wire.NewLRU[string, bool](maxTextual, nil)} }

// A script is requests in the order of their statements. Only the first can have
// [dialect.Request.Expect], and only the last can have rows.
type script struct {
	requests  []*dialect.Request
	summaries []wire.Summary
	sql       strings.Builder
	// settings is a request whose settings suit them all, or nil if any will do.
	settings *dialect.Request
}

// RunBatch implements [dialect.Batcher].
func (b batcher) RunBatch(ctx context.Context, requests []*dialect.Request) (done int, err error) {
	if _, err := b.Session(ctx); err != nil {
		return 0, err
	}
	for done < len(requests) && err == nil {
		var n int
		if s := b.nextScript(ctx, requests[done:]); len(s.requests) > 1 {
			n, err = b.runScript(ctx, s)
		} else if err = b.runAlone(ctx, requests[done]); err == nil {
			n = 1
		}
		done += n
	}
	return done, err
}

func (b batcher) runAlone(ctx context.Context, r *dialect.Request) error {
	if r.Expect != "" {
		return b.check(ctx, r)
	}
	rows := r.Rows
	if rows != nil && !r.Unprepared {
		r.Rows = &textWatch{Sink: rows, batcher: b, sql: r.SQL}
	}
	err := b.Run(ctx, r)
	r.Rows = rows
	return err
}

// nextScript takes as many requests as can share a script.
func (b batcher) nextScript(ctx context.Context, requests []*dialect.Request) *script {
	s := new(script)
	for i, r := range requests {
		summary := wire.SummarizeRequest(r, scan.MySQL)
		sql, ok := b.spell(r, summary)
		translated := r.Control == dialect.NoControl && r.Expect == ""
		if !ok || r.Expect != "" && i > 0 || s.sql.Len()+len(sql) > maxUnionBytes || translated && s.settings != nil && s.settings.Collation != r.Collation {
			break
		}
		if b.catalog.Verify(ctx, r.Tables) != nil { // running it alone will say so
			break
		}
		if s.settings == nil && translated {
			s.settings = r
		}
		if i > 0 {
			s.sql.WriteString("\n;") // it may follow a comment
		}
		s.sql.WriteString(sql)
		if s.requests, s.summaries = append(s.requests, r), append(s.summaries, summary); r.Rows != nil {
			break
		}
	}
	return s
}

// spell returns a request as a statement of a script, if it can be one.
func (b batcher) spell(r *dialect.Request, summary wire.Summary) (string, bool) {
	switch {
	case r.Latest, r.NoWait:
		return "", false
	case r.Expect != "": // it overflows unless the two are equal
		want, ok := literal(r.Expect)
		return "SELECT ~0 + (1 - ((" + r.SQL + ") <=> " + want + "))", ok && r.Args == nil
	case r.Control == dialect.Start:
		statements := startStatements(summary.Options, dialect.Open)
		return statements[0], len(statements) == 1 && !b.tx.tablesLocked
	case r.Control != dialect.NoControl:
		return summary.Standard(quote), !b.tx.borrowed
	case r.Context == nil:
		return "", false
	case r.Rows == nil:
		sql, ok := withLiterals(r)
		return sql, ok && summary.Verb.Writes()
	}
	if textual, _ := b.textual.Get(r.SQL); !textual || summary.Verb != wire.Read {
		return "", false
	}
	return withLiterals(r)
}

func (b batcher) runScript(ctx context.Context, s *script) (done int, err error) {
	if err := b.prepareFor(ctx, cmp.Or(s.settings, new(dialect.Request)), false); err != nil {
		return 0, err
	}
	if err := wire.Interrupted(ctx); err != nil {
		return 0, err
	}
	b.ignored = nil
	b.options.suspend()
	results, err := b.sendScript(ctx, s)
	b.options.resume()
	if done = len(s.requests); err != nil {
		done, err = min(max(len(results), 1), done)-1, b.failure(ctx, err)
	}
	for i, r := range s.requests[:done] {
		if b.tx.note(s.summaries[i]); r.Rows == nil && i < len(results) {
			r.Result = results[i]
		}
	}
	switch {
	case err == nil:
	case errors.Is(err, errInexactText):
		err = nil // the query goes again, by itself
	case s.requests[done].Expect != "" && !sqlerr.Fatal(err):
		err = dialect.ErrUnexpected
	default:
		b.noteFailure(s.summaries[done], err)
	}
	return done, err
}

// sendScript returns the result of each statement that has begun to answer, and the
// driver's error on the last of those.
func (b batcher) sendScript(ctx context.Context, s *script) (results []dialect.Result, err error) {
	last := s.requests[len(s.requests)-1]
	if last.Rows == nil {
		err = b.driver.Direct(ctx, &dialect.Request{SQL: s.sql.String()})
		return b.options.results(), err
	}
	rows, err := b.Driver().(driver.QueryerContext).QueryContext(ctx, s.sql.String(), nil)
	if err != nil {
		return b.options.results(), err
	}
	if s.requests[0].Expect != "" {
		err = skipSet(rows)
	}
	if results = b.options.results(); err == nil {
		watched := *last
		watched.Rows = &textWatch{Sink: last.Rows, batcher: b, sql: last.SQL, asText: true}
		err = b.driver.ReadSet(rows, &watched)
		last.Result = watched.Result
	}
	return results, cmp.Or(err, rows.Close())
}

// skipSet goes to the next result set. It reads the rows of this one, because if the driver
// met an error while it skipped them, closing would wait for more.
func skipSet(rows driver.Rows) (err error) {
	for row := make([]driver.Value, len(rows.Columns())); err == nil; {
		err = rows.Next(row)
	}
	if err != io.EOF { //nolint:errorlint // a wrapped one is a failure
		return err
	}
	return rows.(driver.RowsNextResultSet).NextResultSet()
}

// A textWatch learns whether a query's rows would be exact as text. If they come as
// text and are not, because a table has changed, it passes none on.
type textWatch struct {
	dialect.Sink
	batcher batcher
	sql     string
	asText  bool
}

var errInexactText = errors.New("the rows would not be exact as text")

func (w *textWatch) Start(columns []value.Column) error {
	exact := !slices.ContainsFunc(columns, func(c value.Column) bool { return c.Type.Base == value.TypeFloat || c.Type.Base == value.TypeBit })
	if w.batcher.textual.Add(w.sql, exact); !exact && w.asText {
		return errInexactText
	}
	return w.Sink.Start(columns)
}

// withLiterals returns a translated request's SQL with its arguments in place. It reports
// false if one would mean something else as a literal, or give a column another type.
func withLiterals(r *dialect.Request) (string, bool) {
	var sql strings.Builder
	tokens, args, copied := scan.Tokens(r.SQL, r.Context.Mode), r.Args, 0
	ordered, depth, selecting := false, 0, -1 // the depth of the outermost select list that it is in
	for i, t := range tokens {
		before := skim.At(tokens, i-1)
		switch depth += skim.Nesting(t); {
		case t.IsAny("RETURNING", ";"):
			return "", false
		case t.Is("BY"):
			ordered = true
		case t.Is("SELECT") && selecting < 0:
			selecting = depth
		case depth < selecting, depth == selecting && t.Is("FROM"):
			selecting = -1
		case t.Text == "?":
			if len(args) == 0 || ordered && before.IsAny("BY", ",", "(") || selecting >= 0 && r.Rows != nil {
				return "", false
			}
			text, ok := literal(toDriver(args[0]))
			if !ok || args[0].Kind() == value.KindBytes && !skim.At(tokens, i-2).Is("CAST") {
				return "", false
			}
			sql.WriteString(r.SQL[copied:t.Offset] + " " + text + " ")
			args, copied = args[1:], t.Offset+len(t.Text)
		}
	}
	return sql.String() + r.SQL[copied:], len(args) == 0
}

// literal spells an argument, unless its spelling would depend on the sql_mode.
func literal(x driver.Value) (string, bool) {
	switch x := x.(type) {
	case nil:
		return "NULL", true
	case int64:
		return strconv.FormatInt(x, 10), true
	case uint64:
		return strconv.FormatUint(x, 10), true
	case float64:
		return strconv.FormatFloat(x, 'e', -1, 64), true
	case []byte:
		return "X'" + hex.EncodeToString(x) + "'", true
	case string:
		return wire.Quoted(x), utf8.ValidString(x) && !strings.ContainsAny(x, "\\\x00")
	}
	return "", false
}
