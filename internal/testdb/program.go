package testdb

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// Program runs one of a backend's tools and returns its output.
func Program(t *testing.T, input, name string, args ...string) (string, error) {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil && os.Getenv("SPROC_TEST_REQUIRE") == "" {
		t.Skip(name + " is not installed")
	}
	command := exec.CommandContext(t.Context(), name, args...)
	command.Stdin = strings.NewReader(input)
	output, err := command.Output()
	return string(output), err
}

// PgDump returns pg_dump's script of db. It skips the test if pg_dump is older than the
// server, which it then refuses to dump.
func (db DB) PgDump(t *testing.T) string {
	t.Helper()
	var client, server int
	banner, err := Program(t, "", "pg_dump", "--version")
	Must(t, err)
	_, err = fmt.Sscanf(banner, "pg_dump (PostgreSQL) %d", &client)
	Must(t, err)
	Must(t, db.Bare(t).QueryRowContext(t.Context(), "SELECT current_setting('server_version_num')::int / 10000").Scan(&server))
	if client < server {
		t.Skipf("pg_dump %d cannot dump PostgreSQL %d", client, server)
	}
	dump, err := Program(t, "", "pg_dump", "--dbname", db.DSN)
	Must(t, err)
	return dump
}
