package main

import (
	"cmp"
	"net"
	"net/url"
	"os/exec"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"

	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

func mysqlConfig(t *testing.T, db testdb.DB) *mysql.Config {
	t.Helper()
	config, err := mysql.ParseDSN(db.DSN)
	testdb.Must(t, err)
	return config
}

// address returns a scratch database as --db takes it.
func address(t *testing.T, db testdb.DB) string {
	t.Helper()
	if db.Backend != testdb.MySQL {
		return db.DSN
	}
	c := mysqlConfig(t, db)
	return (&url.URL{Scheme: "mysql", User: url.UserPassword(c.User, c.Passwd), Host: c.Addr, Path: "/" + c.DBName}).String()
}

// client runs one of MariaDB's programs on a scratch database.
func client(t *testing.T, program string, db testdb.DB, stdin string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		t.Skip(err)
	}
	c := mysqlConfig(t, db)
	host, port, err := net.SplitHostPort(c.Addr)
	testdb.Must(t, err)
	var complaints strings.Builder
	cmd := exec.CommandContext(t.Context(), program, append(args, "-h", host, "-P", port, "-u", cmp.Or(c.User, "root"), c.DBName)...)
	cmd.Env, cmd.Stdin, cmd.Stderr = append(cmd.Environ(), "MYSQL_PWD="+c.Passwd), strings.NewReader(stdin), &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v: %s\n%s", program, err, &complaints, stdin)
	}
	return string(out)
}

const (
	notesTable = "CREATE TABLE notes (body VARCHAR(40));\n"
	// The triggers fire in the order z, a, m, and each routine depends on its sql_mode.
	programs = `
CREATE TRIGGER m BEFORE INSERT ON notes FOR EACH ROW SET NEW.body = CONCAT(NEW.body, 'm');
CREATE TRIGGER z BEFORE INSERT ON notes FOR EACH ROW PRECEDES m SET NEW.body = CONCAT(NEW.body, 'z');
CREATE TRIGGER a BEFORE INSERT ON notes FOR EACH ROW FOLLOWS z SET NEW.body = CONCAT(NEW.body, 'a');
SET time_zone = '+02:00';
CREATE EVENT tidy ON SCHEDULE EVERY 2 DAY STARTS '2037-01-02 03:04:05' DISABLE DO DELETE FROM notes;
SET sql_mode = 'PIPES_AS_CONCAT,ANSI_QUOTES';
CREATE FUNCTION "odd name"(x TEXT) RETURNS TEXT CHARSET utf8mb4 DETERMINISTIC RETURN x || 'é//';
SET sql_mode = 'NO_BACKSLASH_ESCAPES';
DELIMITER ;;
CREATE PROCEDURE note() BEGIN INSERT INTO notes VALUES ('\'); END;;
`
	probe = "DELETE FROM notes; CALL note(); SELECT CONCAT_WS(' ', HEX(body), HEX(`odd name`('x')), " +
		"(SELECT CONCAT_WS(' ', STARTS, TIME_ZONE, STATUS) FROM information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE())) AS answer FROM notes;"
	answer = "answer\n5C7A616D 78C3A92F2F 2037-01-02 03:04:05 +02:00 DISABLED\n"
)

func runOn(t *testing.T, db testdb.DB, want, script string) {
	t.Helper()
	expect(t, 0, want, script, "run", "--db", address(t, db), "--format", "csv", "-")
}

func TestImport(t *testing.T) {
	server := testdb.New(t, testdb.MySQL)
	client(t, "mariadb", server, "SET NAMES utf8mb4;"+notesTable+programs+"CREATE TABLE other (n INT);; CREATE TRIGGER orphan AFTER DELETE ON other FOR EACH ROW DO 0;;")
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		runOn(t, db, "", notesTable)
		for range 2 {
			expect(t, exitFailure, "sproc: using --compat ...ok    function odd name\n...FAIL  trigger orphan: Error 1146 ...Copied 6 of 7 programs\n", "",
				"import", "--from", address(t, server), "--db", address(t, db))
			runOn(t, db, answer, probe)
		}
	})
	expect(t, exitFailure, "...FAIL  trigger z: ...both would run\n...Copied 2 of 7 programs\n", "", "import", "--from", address(t, server), "--db", address(t, server))
}

func TestDump(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		runOn(t, db, "", notesTable+programs)
		dump, _ := sproc(t.Context(), "", "dump", "--db", address(t, db))
		fresh := testdb.New(t, db.Backend)
		runOn(t, fresh, answer, notesTable+dump+dump+probe)
		expect(t, 0, dump, "", "dump", "--db", address(t, fresh))
		matches(t, client(t, "mariadb", testdb.New(t, testdb.MySQL), notesTable+dump+dump+probe), answer)
	})
}

func TestDumpOfNamedZones(t *testing.T) {
	const starts = "SET time_zone = '+00:00'; SELECT CONVERT_TZ(STARTS, TIME_ZONE, '+00:00') AS starts FROM information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE() ORDER BY 1;"
	const schedule = " ON SCHEDULE EVERY 1 DAY STARTS '2036-07-01 12:00:00' DISABLE DO DO 0;"
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		if db.Backend == testdb.MySQL {
			t.Skip("the server may not know the zones")
		}
		runOn(t, db, "", "SET time_zone = 'Europe/Paris'; CREATE EVENT paris"+schedule+"SET time_zone = 'UTC'; CREATE EVENT utc"+schedule)
		dump, _ := sproc(t.Context(), "", "dump", "--db", address(t, db))
		fresh := testdb.New(t, db.Backend)
		runOn(t, fresh, "zone\nEurope/Paris\nUTC\n", dump+"SELECT TIME_ZONE AS zone FROM information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE() ORDER BY 1")
		matches(t, client(t, "mariadb", testdb.New(t, testdb.MySQL), dump+starts), "starts\n2036-07-01 10:00:00\n2036-07-01 12:00:00\n")
	})
}

func TestRunMariaDBDump(t *testing.T) {
	server := testdb.New(t, testdb.MySQL)
	client(t, "mariadb", server, "SET NAMES utf8mb4; CREATE TABLE files (name TEXT, content BLOB); INSERT INTO files VALUES ('é', x'00FF0D0A275C80');"+notesTable+programs)
	dump := client(t, "mariadb-dump", server, "", "--routines", "--events")
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		runOn(t, db, "sproc: using --compat "+testserver.Of(t, server).Compat().String()+", ...\n"+answer+"\nname,content\né,0x00FF0D0A275C80\n", dump+probe+"SELECT * FROM files")
	})
}
