package driver_test

import (
	"context"
	"database/sql"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"

	. "github.com/sproc/sproc/internal/testdb"
)

// recipes returns the steps in the manual for a backend, with names of the test's own.
func recipes(t *testing.T, scratch DB) (steps [][]string) {
	t.Helper()
	page, err := os.ReadFile("../docs/security.md")
	Must(t, err)
	fence := map[string]string{Postgres: "pgsql", MySQL: "mysql"}[scratch.Backend]
	names := strings.NewReplacer("deployer", account(t, scratch, "deployer"), "caller", account(t, scratch, "caller"), "app.", scratch.Name+".")
	for _, block := range regexp.MustCompile("(?s)```"+fence+"\n(.*?);\n```").FindAllStringSubmatch(string(page), -1) {
		steps = append(steps, strings.Split(names.Replace(block[1]), ";\n"))
	}
	return steps
}

// account names the user who has a role in a test.
func account(t *testing.T, scratch DB, role string) string {
	t.Helper()
	return scratch.Account(t, scratch.Name+"_"+role)
}

// as connects as the user who has a role.
func as(t *testing.T, scratch DB, role string) *sql.DB {
	t.Helper()
	user := scratch.Name + "_" + role
	if scratch.Backend == MySQL {
		config, err := mysql.ParseDSN(scratch.DSN)
		Must(t, err)
		config.User, config.Passwd = user, "change me"
		scratch.DSN = config.FormatDSN()
	} else {
		u, err := url.Parse(scratch.DSN)
		Must(t, err)
		u.User = url.UserPassword(user, "change me")
		scratch.DSN = u.String()
	}
	return scratch.Open(t)
}

func TestRolesAndGrants(t *testing.T) {
	for _, backend := range []string{Postgres, MySQL} {
		t.Run(backend, func(t *testing.T) {
			scratch := New(t, backend)
			admin, steps := scratch.Bare(t), recipes(t, scratch)
			Exec(t, admin, "CREATE TABLE account (n INT)", "CREATE TABLE secret (n INT)", "INSERT INTO account VALUES (0)")
			Exec(t, admin, steps[0]...)
			users := account(t, scratch, "deployer") + ", " + account(t, scratch, "caller")
			t.Cleanup(func() {
				if backend == Postgres {
					_, err := admin.ExecContext(context.Background(), "DROP OWNED BY "+users)
					Must(t, err)
				}
				_, err := admin.ExecContext(context.Background(), "DROP USER "+users)
				Must(t, err)
			})
			deployer := as(t, scratch, "deployer")
			Exec(t, deployer, "CREATE PROCEDURE bump() UPDATE account SET n = n + 1", "CREATE FUNCTION one() RETURNS INT RETURN 1",
				"CREATE DEFINER = root PROCEDURE peek() SQL SECURITY DEFINER SELECT * FROM secret")
			Exec(t, admin, steps[1]...)

			caller, grantee := as(t, scratch, "caller"), scratch.Name+"_caller"
			Exec(t, caller, "CALL bump()")
			WantError(t, caller, 1142, "CALL peek()")
			WantError(t, caller, 1142, "DROP PROCEDURE bump")

			Exec(t, deployer, "GRANT EXECUTE ON PROCEDURE bump TO somebody", "GRANT ALL ON FUNCTION one TO somebody",
				"CREATE OR REPLACE PROCEDURE bump() UPDATE account SET n = n + 10")
			WantError(t, caller, 1370, "CALL bump()")
			WantError(t, caller, 1370, "SELECT one() FROM account")
			WantError(t, scratch.Open(t), 1370, "DROP PROCEDURE bump")

			Exec(t, deployer, "GRANT EXECUTE ON PROCEDURE bump TO "+grantee)
			Exec(t, caller, "CALL bump()")
			Exec(t, deployer, "REVOKE EXECUTE ON PROCEDURE bump FROM "+grantee)
			WantError(t, caller, 1370, "CALL bump()")
			WantError(t, deployer, 1403, "REVOKE EXECUTE ON PROCEDURE bump FROM "+grantee)
			Exec(t, deployer, "REVOKE ALL ON PROCEDURE bump FROM somebody")
			Exec(t, caller, "CALL bump()")
			Want(t, admin, "21", "SELECT n FROM account")
		})
	}
}
