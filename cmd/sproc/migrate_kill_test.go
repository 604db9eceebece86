package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

// commandVariable holds the command line that TestMigrateProcess runs, an argument to a line.
const commandVariable = "SPROC_TEST_COMMAND"

// TestMigrateProcess is the process that TestMigrateKilled kills.
func TestMigrateProcess(t *testing.T) {
	args := os.Getenv(commandVariable)
	if args == "" {
		t.Skip("only TestMigrateKilled runs it")
	}
	os.Exit(execute(t.Context(), strings.Split(args, "\n"), os.Stdin, os.Stdout, os.Stderr))
}

// killAt migrates in a process of its own, and kills that when it has sent a request with some
// text to one side. The request is still delivered, so that it takes effect unknown to the process.
func killAt(t *testing.T, source, target testdb.DB, onTarget bool, text string) {
	t.Helper()
	executable, err := os.Executable()
	testdb.Must(t, err)
	cmd := exec.CommandContext(t.Context(), executable, "-test.run=^TestMigrateProcess$")
	started, watched := make(chan struct{}), &source
	if onTarget {
		watched = &target
	}
	*watched = whenAsked(t, *watched, text, func() bool {
		<-started
		return cmd.Process.Kill() != nil
	})
	var out strings.Builder
	cmd.Env = append(cmd.Environ(), commandVariable+"="+strings.Join(migrateArgs(t, source, target), "\n"))
	cmd.Stdout, cmd.Stderr = &out, &out
	testdb.Must(t, cmd.Start())
	close(started)
	if err := cmd.Wait(); err == nil || cmd.ProcessState.Exited() {
		t.Fatalf("the process was not killed at %q: %v\n%s", text, err, &out)
	}
}

func TestMigrateKilled(t *testing.T) {
	// Each run gets further than the one before, and meets what that one left.
	moments := map[string][]string{
		testdb.Postgres: {"CREATE TABLE \"public\".\"c_sale\"", "COPY \"public\".\"c_sale\"", "CREATE INDEX \"c_sale.", "ADD CONSTRAINT \"managed\"", "VIEW \"public\".\"a_outer\"", "tidy"},
		testdb.MySQL:    {"CREATE TABLE `c_sale`", "`c_sale` (`code`", "KEY `sold`", "ADD CONSTRAINT `managed`", "VIEW `a_outer`", "tidy"},
	}
	testdb.Each(t, func(t *testing.T, target testdb.DB) {
		source := sourceWith(t, shop)
		killAt(t, source, target, false, "FROM `c_sale`")
		for _, text := range moments[target.Backend] {
			killAt(t, source, target, true, text)
		}
		// A finished table is kept only if the new snapshot has the same rows.
		testdb.Exec(t, source.Bare(t), "INSERT INTO b_store VALUES (2, 0)", "SET STATEMENT foreign_key_checks = 0 FOR UPDATE c_sale SET code = 'xyz'")
		expect(t, 0, "...kept  table d_log: ...kept  table a_staff: ...ok    table b_store: 2 rows...ok    table c_sale: ...; refused 0\n...", "", migrateArgs(t, source, target)...)
		checkShop(t, source, target)
	})
}
