package main

import (
	"strings"
	"testing"
)

func TestCompatComesFromFlagOrHeader(t *testing.T) {
	inExamples(t)
	const body = "SELECT 0 /*!80000 + 8 */ AS n;\n"
	header := func(version string) string { return "-- MySQL dump 10.13\n--\n-- Server version\t" + version + "\n\n" }
	run := []string{"run", "--format", "csv"}
	expect(t, 0, "n\n0\n", body, append(run, "-")...)
	expect(t, 0, "n\n8\n", body, append(run, "--compat", "mysql8", "-")...)
	expect(t, 0, "n\n0\n", header("8.0.36")+body, append(run, "--compat", "mariadb", "-")...)
	for version, want := range map[string]string{"8.0.36": "mysql8", "5.7.44-log": "mysql8", "5.6.51": "mariadb", "10.11.6-MariaDB-0+deb12u1": "mariadb"} {
		result := map[string]string{"mysql8": "n\n8\n", "mariadb": "n\n0\n"}[want]
		write(t, "dump.sql", header(version)+body)
		said := "sproc: using --compat " + want + ", as dump.sql is a dump of server version " + version + "\n"
		expect(t, 0, said+result, "", append(run, "dump.sql")...)
		expect(t, 0, strings.Replace(said, "dump.sql", stdinName, 1)+result, header(version)+body, append(run, "-")...)
	}
	if out, code := sproc(t.Context(), "", "run", "--compat", "oracle", "-"); code != 2 || !strings.Contains(out, "want mysql8 or mariadb") {
		t.Errorf("exit code %d: %s", code, out)
	}
}

func TestDumpKeepsEachProgramsCompat(t *testing.T) {
	inExamples(t)
	create := func(name string) string {
		return "CREATE PROCEDURE " + name + "() EXECUTE IMMEDIATE 'SELECT 0 /*!80000 + 8 */ AS n'"
	}
	expect(t, 0, "", "", "run", "--db", "from.db", "--compat", "mysql8", "-e", create("new"))
	expect(t, 0, "", "", "run", "--db", "from.db", "-e", create("old"))
	dump, _ := sproc(t.Context(), "", "dump", "--db", "from.db")
	for _, compat := range []string{"mysql8", "mariadb"} {
		expect(t, 0, "n\n8\n...n\n0\n", dump, "run", "--format", "csv", "--compat", compat, "-", "-e", "CALL new()", "-e", "CALL old()")
	}
}

func TestWholeStatementInAVersionComment(t *testing.T) {
	const script = "SET @n = 0;\n/*!80000 SET @n = @n + 8 */;\n/*M!100500 SET @n = @n + 10 */;\nSELECT @n AS n;\n"
	expect(t, 0, "n\n8\n", script, "run", "--format", "csv", "--compat", "mysql8", "-")
	expect(t, 0, "n\n10\n", script, "run", "--format", "csv", "--compat", "mariadb", "-")
}

func TestDumpOfMySQL8(t *testing.T) {
	dump := read(t, "../../conformance/testdata/mysql8/dump.txt")
	expect(t, 0, "sproc: using --compat mysql8...member,amount,due\n2,4.00,2024-01-15\n", dump,
		"run", "--format", "csv", "-", "-e", "SELECT * FROM fee WHERE member = 2")
}
