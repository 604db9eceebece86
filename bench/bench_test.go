package bench

import (
	"database/sql"
	"fmt"
	"runtime"
	"runtime/metrics"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	. "github.com/sproc/sproc/internal/testdb"
)

// A workload is a routine with tables, and the same by hand.
type workload struct {
	routine string
	args    []any
	hand    func(*handTx) func() string
	// sound is a query that gives 1 if the work so far left the tables right.
	sound string
}

func workloads(rows int) []workload {
	return []workload{
		{"transfer", []any{1, 2, "0.25"}, transferByHand,
			"SELECT COUNT(*) FROM account WHERE id = 2 AND balance = 1000000 + (SELECT SUM(paid) FROM ledger)"},
		{"copy_rows", []any{rows}, copyByHand(rows), "SELECT COUNT(*) - " + strconv.Itoa(rows-1) + " FROM running"},
		{"new_order", []any{3, 7, 100}, newOrderByHand,
			"SELECT COUNT(*) FROM district WHERE id = 3 AND (next_order - 1) * 10 = (SELECT COUNT(*) FROM order_line)"},
		{"payment", []any{3, 7, "12.50"}, paymentByHand, "SELECT COUNT(*) FROM warehouse WHERE taken = (SELECT SUM(amount) FROM history)"},
	}
}

func (w workload) contenders(tb testing.TB, s *site) []contender {
	return append([]contender{s.sproc(tb, w.routine, w.args...), s.byHand(tb, w.hand)}, s.native(tb, w.routine, w.args...)...)
}

func BenchmarkRoutine(b *testing.B) {
	for _, w := range workloads(10_000) {
		b.Run(w.routine, func(b *testing.B) {
			eachSite(b, func(b *testing.B, s *site) {
				race(b, s.relay, w.contenders(b, s)...)
				Want(b, s.bare, "1", w.sound)
			})
		})
	}
}

var loops = []string{"int_loop", "string_loop", "decimal_loop"}

func BenchmarkLoop(b *testing.B) {
	const n = 200_000
	postgres, mariadb := newSite(b, Postgres, 0), newSite(b, MySQL, 0)
	for _, loop := range loops {
		b.Run(loop, func(b *testing.B) {
			race(b, nil, postgres.sproc(b, loop, n), postgres.native(b, loop, n)[0], mariadb.native(b, loop, n)[0])
		})
	}
}

// summing is a contender that adds up a query's one column.
func summing(tb testing.TB, name string, db *sql.DB, query string) contender {
	stmt := prepare(tb, db, query)
	return contender{name, func() (string, error) {
		var total, n int64
		rows, err := stmt.Query()
		for err == nil && rows.Next() {
			err = rows.Scan(&n)
			total += n
		}
		if err == nil {
			err = rows.Err()
		}
		return strconv.FormatInt(total, 10), err
	}}
}

func BenchmarkFunction(b *testing.B) {
	mariadb := newSite(b, MySQL, 0)
	for _, backend := range Backends {
		s := newSite(b, backend, 0)
		for _, function := range []string{"digit_sum", "doubled"} {
			for _, form := range [][2]string{{"select", "SELECT %s(id) FROM item"}, {"where", "SELECT id FROM item WHERE %s(id) = 20"}} {
				b.Run(function+"/"+form[0]+"/"+backend, func(b *testing.B) {
					query := fmt.Sprintf(form[1], function)
					race(b, nil, summing(b, "sproc", s.ours, query), summing(b, "mariadb", mariadb.bare, query))
				})
			}
		}
	}
}

func BenchmarkPassThrough(b *testing.B) {
	eachSite(b, func(b *testing.B, s *site) {
		read, write := s.Bind("SELECT amount FROM item WHERE id = ?"), s.Bind("UPDATE account SET balance = 5 WHERE id = ?")
		plain := func(name string, db *sql.DB) contender {
			return contender{name, func() (result string, err error) {
				if _, err = db.Exec(write, -1); err == nil {
					err = db.QueryRow(read, 77).Scan(&result)
				}
				return result, err
			}}
		}
		compare := func(b *testing.B, on func(name string, db *sql.DB) contender) {
			race(b, s.relay,
				rotating(b, func() contender { return on("sproc", s.link.Open(b)) }),
				rotating(b, func() contender { return on("bare", s.link.Bare(b)) }))
		}
		b.Run("direct", func(b *testing.B) { compare(b, plain) })
		b.Run("prepared", func(b *testing.B) {
			compare(b, func(name string, db *sql.DB) contender { return asking(b, name, db, read, 77) })
		})
	})
}

// counting is a contender that reads n thousand rows of a result set.
func (s *site) counting(name string, n int) contender {
	return contender{name, func() (string, error) {
		rows, err := s.ours.Query("CALL list_pairs(?)", n)
		if err != nil {
			return "", err
		}
		count := 0
		for rows.Next() {
			count++
		}
		return strconv.Itoa(count), rows.Err()
	}}
}

// BenchmarkMemory reports the most memory that Go holds during 5 million rows,
// and their time as a ratio of that of a tenth as many.
func BenchmarkMemory(b *testing.B) {
	for _, backend := range Backends {
		s := newSite(b, backend, 0)
		for name, of := range map[string]func(n int) contender{
			"cursor": func(n int) contender { return s.sproc(b, "count_pairs", n) },
			"result": func(n int) contender { return s.counting("sproc", n) },
		} {
			b.Run(name+"/"+backend, func(b *testing.B) {
				stop := watchMemory()
				race(b, nil, expecting(of(5000), "sproc", "5000000"), expecting(of(500), "tenth", "500000"))
				b.ReportMetric(float64(stop())/(1<<20), "peak-MB")
			})
		}
	}
}

// expecting checks a contender's result itself, as the others have another.
func expecting(c contender, name, want string) contender {
	return contender{name, func() (string, error) {
		got, err := c.run()
		if err == nil && got != want {
			err = fmt.Errorf("got %s, want %s", got, want)
		}
		return "", err
	}}
}

func watchMemory() (stop func() uint64) {
	runtime.GC()
	var peak uint64
	done := make(chan struct{})
	var watcher sync.WaitGroup
	watcher.Go(func() {
		samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		for {
			metrics.Read(samples)
			peak = max(peak, samples[0].Value.Uint64()-samples[1].Value.Uint64())
			select {
			case <-done:
				return
			case <-time.After(10 * time.Millisecond):
			}
		}
	})
	return func() uint64 { close(done); watcher.Wait(); return peak }
}

// BenchmarkRoutineSize creates and calls a routine of 10,000 statements, and one of 1,000.
func BenchmarkRoutineSize(b *testing.B) {
	db, version := New(b, SQLite).Open(b), 0
	sized := func(name string, n int) contender {
		body := strings.Repeat("IF x >= 0 THEN SET x = x + 1; END IF;\n", n/2)
		return expecting(contender{name, func() (string, error) {
			version++
			return Text(b.Context(), db, fmt.Sprintf("CREATE OR REPLACE PROCEDURE p(x INT) COMMENT '%d' BEGIN %s SELECT x; END; CALL p(0)", version, body))
		}}, name, strconv.Itoa(n/2))
	}
	race(b, nil, sized("sproc", 10_000), sized("tenth", 1000))
}
