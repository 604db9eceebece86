package main

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/sproc/sproc/internal/testdb"
)

// inExamples makes a copy of the example scripts the working folder.
func inExamples(t *testing.T) {
	t.Helper()
	scripts, err := filepath.Glob("../../examples/*.sql")
	testdb.Must(t, err)
	dir := t.TempDir()
	for _, name := range scripts {
		write(t, filepath.Join(dir, filepath.Base(name)), read(t, name))
	}
	t.Chdir(dir)
	t.Setenv("SPROC_DB", "")
}

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(name)
	testdb.Must(t, err)
	return string(text)
}

func write(t *testing.T, name, text string) {
	t.Helper()
	testdb.Must(t, os.WriteFile(name, []byte(text), 0o600))
}

// sproc runs the command, and returns both of its outputs as one.
func sproc(ctx context.Context, stdin string, args ...string) (string, int) {
	var out strings.Builder
	code := execute(ctx, args, strings.NewReader(stdin), &out, &out)
	return out.String(), code
}

// matches compares text with a pattern in which ... stands for anything.
func matches(t *testing.T, got, want string) {
	t.Helper()
	pattern := strings.ReplaceAll(regexp.QuoteMeta(want), `\.\.\.`, ".*")
	if !regexp.MustCompile("(?s)^" + pattern + "$").MatchString(got) {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func expect(t *testing.T, code int, want, stdin string, args ...string) {
	t.Helper()
	got, gotCode := sproc(t.Context(), stdin, args...)
	if matches(t, got, want); gotCode != code {
		t.Errorf("sproc %q exited with %d, want %d", args, gotCode, code)
	}
}

var (
	consoleBlock = regexp.MustCompile("(?s)```console\n(.*?)```")
	shellWord    = regexp.MustCompile(`"[^"]*"|\S+`)
	typedLine    = regexp.MustCompile(`(?m)^(?:\(debug\)|sproc>|    ->) ?(.*\n)`)
)

// TestTranscripts replays the sessions of the manual and of testdata. What
// follows a prompt is typed in.
func TestTranscripts(t *testing.T) {
	text := read(t, "../../docs/command.md") + read(t, "testdata/sessions.md")
	for _, block := range consoleBlock.FindAllStringSubmatch(text, -1) {
		for _, session := range strings.Split(block[1], "$ sproc ")[1:] {
			command, want, _ := strings.Cut(session, "\n")
			t.Run(command, func(t *testing.T) {
				inExamples(t)
				args := shellWord.FindAllString(command, -1)
				for i := range args {
					args[i] = strings.Trim(args[i], `"`)
				}
				var stdin strings.Builder
				for _, typed := range typedLine.FindAllStringSubmatch(want, -1) {
					stdin.WriteString(typed[1])
				}
				got, _ := sproc(t.Context(), stdin.String(), args...)
				matches(t, got, want)
			})
		}
	}
}

func TestExitCodes(t *testing.T) {
	inExamples(t)
	for _, test := range []struct {
		args string
		code int
		want string
	}{
		{"--version", 0, "sproc version ..."},
		{"run --help", 0, "Run MySQL scripts..."},
		{"check orders.sql --target sqlite", 0, "...Portable to sqlite: 2 of 2 routines\n"},
		{"check legacy.sql --target mysql", 1, "ok    procedure search...FUNCTION tax_rate does not exist...Portable to mysql: 1 of 2 routines\n"},
		{"check legacy.sql --target sqlite", 1, "FAIL ..."},
		{"run orders.sql missing.sql", 1, "sproc: missing.sql: no such file or directory\n"},
		{"run .", 1, "sproc: . is a directory..."},
		{"dump --db missing.db", 1, "sproc: ...missing.db: no such file or directory\n"},
		{"run -e nonsense", 1, "<execute>:1:1: Error 1064 ..."},
		{"nonsense", 2, "sproc: unknown command..."},
		{"run", 2, "sproc: name a script...Run 'sproc run --help' for usage.\n"},
		{"run --nonsense", 2, "sproc: unknown flag..."},
		{"run --format xml orders.sql", 2, "sproc: --format: want table, csv or json..."},
		{"run --cover orders.sql legacy.sql", 2, "sproc: --cover: want a file named..."},
		{"check orders.sql", 2, "sproc: --target: ..."},
		{"import --from a.db --db b.db", 2, "sproc: --from: want mysql://..."},
		{"events", 2, "sproc: --db: a database is required..."},
		{"debug -", 2, "sproc: standard input is for the debugger..."},
		{"debug orders.sql -b place_order:x", 2, "sproc: --break: ..."},
	} {
		expect(t, test.code, test.want, "", strings.Fields(test.args)...)
	}
}

func TestPasswordsStayHidden(t *testing.T) {
	inExamples(t)
	for _, address := range []string{
		"postgres://u:hunter2@127.0.0.1:port/db", "postgres://u:hunter2%zz@127.0.0.1/db", "postgres://u:1/hunter2@127.0.0.1/db",
		"postgres://u:1?hunter2@127.0.0.1/db", "postgres://u:1#hunter2@127.0.0.1/db", "postgres://u:hunter2@127.0.0.1/db?sslmode=maybe",
		"postgres://127.0.0.1/db?password=hunter2&connect_timeout=x", "postgres:/u:hunter2@127.0.0.1/db", "mysql://u:a hunter2@127.0.0.1/db",
		"mysql://u:hunter2@127.0.0.1/db?timeout=x", "oracle://u:hunter2@127.0.0.1/db", "u:hunter2@tcp(127.0.0.1)/db", "host=127.0.0.1 password=hunter2",
	} {
		for _, args := range [][]string{{"shell", "--db", address}, {"shell", "-db=" + address}, {"run", address}, {address}, {"import", "--from", address}} {
			if out, code := sproc(t.Context(), "", args...); code == 0 || strings.Contains(out, "hunter2") {
				t.Errorf("sproc %q exited with %d and said: %s", args, code, out)
			}
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer time.AfterFunc(100*time.Millisecond, cancel).Stop()
	out, code := sproc(ctx, "CREATE PROCEDURE spin() LOOP DO 0; END LOOP;\nCALL spin();\nSELECT 'after'", "run", "--db", ":memory:", "--force", "-")
	if code != exitInterrupted || strings.Contains(out, "after") {
		t.Errorf("exited with %d and said: %s", code, out)
	}
}

func TestCoverageFiles(t *testing.T) {
	inExamples(t)
	write(t, "more.sql", "\n\nCREATE PROCEDURE unused()\n  SELECT '<script>&';\n")
	expect(t, 0, "...coverage: 80% (8 of 10 lines)\n", "", "run", "--cover", "c.lcov", "--cover", "c.html", "orders.sql", "more.sql")
	matches(t, read(t, "c.lcov"), "SF:more.sql\nFN:3,unused\nFNDA:0,unused\nFNF:1\nFNH:0\nDA:4,0\nLF:1\nLH:0\nend_of_record\n"+
		"SF:orders.sql\nFN:8,discounted\nFNDA:3,discounted\n...DA:10,3\nDA:11,1\nDA:13,2\n...DA:22,0\n...LF:9\nLH:8\nend_of_record\n")
	matches(t, read(t, "c.html"), `...<tr class="missed"><td class="gutter">4</td>...SELECT &#39;&lt;script&gt;&amp;&#39;</td>...`)
}

func TestEvents(t *testing.T) {
	inExamples(t)
	expect(t, 0, "", "CREATE TABLE ticks (n INT); CREATE EVENT tick ON SCHEDULE EVERY 1 SECOND DO INSERT INTO ticks VALUES (1)", "run", "--db", "e.db", "-")
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	done := make(chan int)
	go func() {
		_, code := sproc(ctx, "", "events", "--db", "e.db")
		done <- code
	}()
	for out := ""; out != "n\n1\n" && ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		out, _ = sproc(ctx, "SELECT n FROM ticks LIMIT 1", "run", "--db", "e.db", "--format", "csv", "-")
	}
	testdb.Must(t, ctx.Err())
	cancel()
	if code := <-done; code != 0 {
		t.Errorf("exited with %d", code)
	}
}
