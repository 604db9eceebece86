package bench

import (
	"database/sql"
	_ "embed"
	"flag"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	. "github.com/sproc/sproc/internal/testdb"
)

var (
	//go:embed testdata/everyday_tables.sql
	everydayTables string
	//go:embed testdata/everyday_programs.sql
	everydayPrograms string

	salesFlag = flag.Int("sales", 100_000, "the rows in the largest table of BenchmarkEveryday")
)

// A runner is one side of the race, with a database and a connection of its own.
type runner struct {
	name  string
	conn  *sql.Conn
	relay *Relay // nil on SQLite
}

// newRunners loads the tables and programs for MariaDB's own stored programs, and then
// through sproc on each backend. Nothing else is done to the tables, so that they
// have only the statistics that sproc and the servers give them.
func newRunners(tb testing.TB, sales int, delay time.Duration, backends ...string) []runner {
	tb.Helper()
	MariaDB(tb) // which skips on any other server
	script := everydayScript(sales)
	open := func(name, backend string) runner {
		db, r := New(tb, backend), runner{name: name}
		if backend == MySQL {
			db.DSN += "&parseTime=true" // so that a date has the same text on every side
		}
		if backend != SQLite {
			r.relay = db.Relay(tb, delay)
			db = r.relay.DB
		}
		if name == "native" {
			r.conn = Pin(tb, db.Bare(tb))
		} else {
			r.conn = Pin(tb, db.Open(tb, "sproc_sql=mysql"))
		}
		Exec(tb, r.conn, script...)
		return r
	}
	runners := []runner{open("native", MySQL)}
	for _, backend := range backends {
		runners = append(runners, open(backend, backend))
	}
	return runners
}

// everydayScript returns the statements that make the tables and programs.
func everydayScript(sales int) []string {
	sum, from := "1", []string{}
	for weight := 1; weight < sales; weight *= 10 {
		sum, from = fmt.Sprintf("%s + %d * d%[2]d.n", sum, weight), append(from, "digit d"+strconv.Itoa(weight))
	}
	tables := strings.NewReplacer(
		"{numbers}", "SELECT "+sum+" AS n FROM "+strings.Join(from, ", "),
		"{sales}", strconv.Itoa(sales), "{customers}", strconv.Itoa(sales/5), "{items}", strconv.Itoa(sales/50),
	).Replace(everydayTables)
	split := func(script, end string) []string { return strings.Split(strings.TrimSuffix(script, end), end) }
	return append(split(tables, ";\n"), split(everydayPrograms, "//\n")...)
}

// A lap is one run of a statement.
type lap struct {
	result string // with its rows sorted
	took   time.Duration
	trips  int64
}

func (r runner) run(tb testing.TB, statement string) (l lap) {
	tb.Helper()
	if r.relay != nil {
		l.trips = -r.relay.Trips()
	}
	start := time.Now()
	text, err := Text(tb.Context(), r.conn, statement)
	if l.took = time.Since(start); err != nil {
		tb.Fatalf("%s: %s: %v", r.name, statement, err)
	}
	if r.relay != nil {
		l.trips += r.relay.Trips()
	}
	for set := range strings.SplitSeq(text, " // ") {
		l.result += strings.Join(slices.Sorted(strings.SplitSeq(set, "; ")), "; ") + "\n"
	}
	return l
}

// takeTurns runs a statement on each runner in turn, for some rounds, and returns each one's
// laps. Every result must be the first runner's.
func takeTurns(tb testing.TB, runners []runner, statement string, rounds int) [][]lap {
	tb.Helper()
	laps := make([][]lap, len(runners))
	for round := range rounds {
		for i, r := range runners {
			if laps[i] = append(laps[i], r.run(tb, statement)); laps[i][round].result != laps[0][round].result {
				tb.Fatalf("%s\n%s gave %.300q\n%s gave %.300q", statement, r.name, laps[i][round].result, runners[0].name, laps[0][round].result)
			}
		}
	}
	return laps
}

func (s shape) checkEffects(tb testing.TB, runners []runner) {
	tb.Helper()
	if s.effects != "" {
		takeTurns(tb, runners, s.effects, 1)
	}
}

func median(laps []lap, of func(lap) float64) float64 {
	figures := make([]float64, len(laps))
	for i, l := range laps {
		figures[i] = of(l)
	}
	slices.Sort(figures)
	return (figures[(len(laps)-1)/2] + figures[len(laps)/2]) / 2
}

func (l lap) nanoseconds() float64 { return float64(l.took) }
func (l lap) roundTrips() float64  { return float64(l.trips) }

// BenchmarkEveryday gives each backend's time for each shape as a ratio of that of MariaDB's
// own stored programs, with 1 ms of delay before each server. After one round that is not
// counted, the sides take turns for a multiple of five rounds, and their medians are compared.
// The last line has the geometric means of those ratios.
func BenchmarkEveryday(b *testing.B) {
	const rounds = 5
	runners := newRunners(b, *salesFlag, time.Millisecond, Backends...)
	ratios := map[string][]float64{}
	for _, s := range shapes(*salesFlag) {
		b.Run(s.name, func(b *testing.B) {
			takeTurns(b, runners, s.statement, 1)
			laps := make([][]lap, len(runners))
			for b.Loop() {
				for i, more := range takeTurns(b, runners, s.statement, rounds) {
					laps[i] = append(laps[i], more...)
				}
			}
			s.checkEffects(b, runners)
			native := median(laps[0], lap.nanoseconds)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(native/float64(time.Millisecond), "native-ms")
			for i, r := range runners[1:] {
				ratio := median(laps[i+1], lap.nanoseconds) / native
				ratios[r.name] = append(ratios[r.name], ratio)
				if b.ReportMetric(ratio, r.name); r.relay != nil {
					b.ReportMetric(median(laps[i+1], lap.roundTrips), r.name+"-trips")
				}
			}
		})
	}
	b.Run("mean", func(b *testing.B) {
		b.ReportMetric(0, "ns/op")
		for name, list := range ratios {
			logs := 0.0
			for _, ratio := range list {
				logs += math.Log(ratio)
			}
			b.ReportMetric(math.Exp(logs/float64(len(list))), name)
		}
	})
}

func TestEverydayShapesAgreeWithinTheirRoundTrips(t *testing.T) {
	const sales = 5000
	for _, backend := range Backends {
		t.Run(backend, func(t *testing.T) {
			runners := newRunners(t, sales, 0, backend)
			for _, s := range shapes(sales) {
				// A check for new triggers comes by the clock, so the least of a few counts.
				laps := takeTurns(t, runners, s.statement, 5)[1]
				least := slices.MinFunc(laps, func(a, b lap) int { return int(a.trips - b.trips) }).trips
				t.Logf("%s: %d round trips", s.name, least)
				if most := map[string]int64{Postgres: s.postgres, MySQL: s.mysql}[backend]; least > most {
					t.Errorf("%s took %d round trips, want at most %d", s.name, least, most)
				}
				s.checkEffects(t, runners)
			}
		})
	}
}
