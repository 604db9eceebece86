package bench

import (
	"cmp"
	_ "embed"
	"flag"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"

	. "github.com/sproc/sproc/internal/testdb"
)

var (
	rowCount = flag.Int("rows", 100_000, "how many rows BenchmarkMigrate and BenchmarkRunDump copy")
	//go:embed testdata/shop.sql
	shop string
)

// A move has the command, and a MariaDB database to copy with it.
type move struct {
	sproc  string
	source DB
}

func newMove(b *testing.B) move {
	m := move{sproc: filepath.Join(b.TempDir(), "sproc")}
	m.source, _ = MariaDB(b)
	pipe(b, exec.Command("go", "build", "-o", m.sproc, "../cmd/sproc"))
	customers := *rowCount / 10
	script := strings.NewReplacer("{customers}", strconv.Itoa(customers), "{orders}", strconv.Itoa(*rowCount-customers)).Replace(shop)
	Exec(b, m.source.Bare(b), strings.Split(script, ";\n")...)
	return m
}

// tool returns a command for one of MariaDB's programs.
func tool(b *testing.B, program string, db DB, args ...string) *exec.Cmd {
	if _, err := exec.LookPath(program); err != nil {
		b.Skip(err)
	}
	c, err := mysql.ParseDSN(db.DSN)
	Must(b, err)
	host, port, err := net.SplitHostPort(c.Addr)
	Must(b, err)
	cmd := exec.Command(program, append(args, "-h", host, "-P", port, "-u", cmp.Or(c.User, "root"), c.DBName)...)
	cmd.Env = append(cmd.Environ(), "MYSQL_PWD="+c.Passwd)
	return cmd
}

// address returns a database as the command takes it.
func address(b *testing.B, db DB) string {
	if db.Backend != MySQL {
		return db.DSN
	}
	c, err := mysql.ParseDSN(db.DSN)
	Must(b, err)
	return (&url.URL{Scheme: "mysql", User: url.UserPassword(c.User, c.Passwd), Host: c.Addr, Path: "/" + c.DBName}).String()
}

// A cost is the time that some work took, and the processor time of the whole machine meanwhile.
// That includes the servers, and is 0 where Linux's /proc is missing.
type cost struct {
	elapsed time.Duration
	ticks   int64
}

func busyTicks() int64 {
	var user, nice, system int64
	stat, _ := os.ReadFile("/proc/stat")
	_, _ = fmt.Sscanf(string(stat), "cpu %d %d %d", &user, &nice, &system)
	return user + nice + system
}

// pipe runs commands, each with the output of the one before.
func pipe(b *testing.B, commands ...*exec.Cmd) cost {
	b.Helper()
	complaints := make([]strings.Builder, len(commands))
	start, ticks := time.Now(), busyTicks()
	for i, cmd := range commands {
		if cmd.Stderr = &complaints[i]; i+1 < len(commands) {
			var err error
			commands[i+1].Stdin, err = cmd.StdoutPipe()
			Must(b, err)
		}
		Must(b, cmd.Start())
	}
	for i, cmd := range slices.Backward(commands) {
		if err := cmd.Wait(); err != nil {
			b.Fatalf("%s: %v: %s", cmd.Path, err, &complaints[i])
		}
	}
	return cost{time.Since(start), busyTicks() - ticks}
}

// against copies the source into a new database of each backend, in turns with MariaDB's own
// way, and reports the ratios of the times.
func (m move) against(b *testing.B, theirs, ours func(b *testing.B, target DB) cost) {
	const summary = "SELECT CONCAT_WS(' ', COUNT(*), SUM(total), MAX(placed), COUNT(remark), (SELECT MAX(mail) FROM customers)) FROM orders"
	want, err := Text(b.Context(), m.source.Bare(b), summary)
	Must(b, err)
	for _, backend := range Backends {
		b.Run(backend, func(b *testing.B) {
			var spent [2]cost
			for b.Loop() {
				for i, run := range []func(*testing.B, DB) cost{ours, theirs} {
					target := New(b, []string{backend, MySQL}[i])
					c := run(b, target)
					spent[i] = cost{spent[i].elapsed + c.elapsed, spent[i].ticks + c.ticks}
					Want(b, target.Open(b, "sproc_sql=mysql"), want, summary)
				}
			}
			b.ReportMetric(float64(spent[0].elapsed.Nanoseconds())/float64(b.N), "ns/op")
			b.ReportMetric(float64(spent[0].elapsed)/float64(spent[1].elapsed), "of-mariadb")
			if spent[1].ticks > 0 {
				b.ReportMetric(float64(spent[0].ticks)/float64(spent[1].ticks), "of-mariadb-cpu")
			}
		})
	}
}

// BenchmarkMigrate compares sproc migrate with mariadb-dump piped into mariadb.
func BenchmarkMigrate(b *testing.B) {
	m := newMove(b)
	m.against(b, func(b *testing.B, target DB) cost {
		return pipe(b, tool(b, "mariadb-dump", m.source, "--single-transaction"), tool(b, "mariadb", target))
	}, func(b *testing.B, target DB) cost {
		return pipe(b, exec.Command(m.sproc, "migrate", "--from", address(b, m.source), "--db", address(b, target)))
	})
}

// BenchmarkRunDump compares sproc run with mariadb, each loading the same dump.
func BenchmarkRunDump(b *testing.B) {
	m, dump := newMove(b), filepath.Join(b.TempDir(), "dump.sql")
	pipe(b, tool(b, "mariadb-dump", m.source, "--single-transaction", "--result-file", dump))
	m.against(b, func(b *testing.B, target DB) cost {
		return pipe(b, tool(b, "mariadb", target, "-e", "source "+dump))
	}, func(b *testing.B, target DB) cost {
		return pipe(b, exec.Command(m.sproc, "run", "--db", address(b, target), dump))
	})
}
