package wrapping_test

import (
	"database/sql"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/postgres"
	"github.com/sproc/sproc/internal/testdb"
)

// twoTenants makes the schemas north and south, of which only south has a trigger.
// The function enter shows what it does, and sneak does not.
func twoTenants(t *testing.T) testdb.DB {
	db := testdb.New(t, testdb.Postgres)
	admin := testdb.Pin(t, db.Open(t, "sproc_sql=mysql"))
	for _, tenant := range []string{"north", "south"} {
		testdb.Exec(t, admin, "CREATE DATABASE "+tenant, "USE "+tenant, "CREATE TABLE t (n INT)",
			"CREATE PROCEDURE reveal() SELECT '"+tenant+"'", "CREATE FUNCTION tenant() RETURNS TEXT RETURN '"+tenant+"'",
			"CREATE PROCEDURE note() INSERT INTO t VALUES (0)")
	}
	testdb.Exec(t, admin, "CREATE TRIGGER tenfold BEFORE INSERT ON t FOR EACH ROW SET NEW.n = NEW.n * 10")
	testdb.Exec(t, db.Bare(t),
		"CREATE FUNCTION public.enter(s text) RETURNS text LANGUAGE sql AS $$ SELECT set_config('search_path', s, false) $$",
		"CREATE FUNCTION public.sneak(name text, s text, local bool) RETURNS text LANGUAGE sql AS $$ SELECT set_config(name, s, local) $$")
	return db
}

func TestRoutineRunsInThePresentSchema(t *testing.T) {
	db := twoTenants(t)
	for _, option := range []string{"sproc_cache_ttl=0s", "sproc_cache_ttl=1h", "sproc_optimize=off", "default_query_exec_mode=exec"} {
		t.Run(option, func(t *testing.T) {
			c := testdb.Pin(t, db.Open(t, option, "search_path=north"))
			for _, ask := range []string{"CALL reveal()", "SELECT tenant()", "BEGIN NOT ATOMIC SELECT DATABASE(); END"} {
				testdb.Want(t, c, "north", ask)
				testdb.Exec(t, c, "SELECT public.sneak('search_' || 'path', 'south', false)")
				testdb.Want(t, c, "south", ask)
				for _, change := range []string{"SET search_path = north", "SELECT public.sneak('search_' || 'path', 'north', true)"} {
					testdb.Exec(t, c, "BEGIN", change)
					testdb.Want(t, c, "north", ask)
					testdb.Exec(t, c, "ROLLBACK")
					testdb.Want(t, c, "south", ask)
				}
				testdb.Exec(t, c, "SELECT public.enter('north')")
			}
		})
	}
}

func TestRoutineRunsAsThePresentRole(t *testing.T) {
	db := twoTenants(t)
	c := testdb.Pin(t, db.Open(t, "search_path=north"))
	testdb.Exec(t, c, "CREATE PROCEDURE who() SELECT SUBSTRING_INDEX(CURRENT_USER(), '@', 1)", "CALL who()",
		"SELECT public.sneak('role', 'pg_read_all_data', false)")
	testdb.Want(t, c, "pg_read_all_data", "CALL who()")
}

func TestTriggerOfTheNewSchemaFires(t *testing.T) {
	c := testdb.Pin(t, twoTenants(t).Open(t, "search_path=north"))
	testdb.Want(t, c, "1", "INSERT INTO t VALUES (1) RETURNING n")
	testdb.Exec(t, c, "SELECT public.enter('south')")
	testdb.Want(t, c, "10", "INSERT INTO t VALUES (1) RETURNING n")
	testdb.Exec(t, c, "SELECT public.enter('north')", "INSERT INTO t VALUES (1)", "SELECT public.sneak('search_path', 'south', false)")
	// Nothing showed this change, so it is found by the next check of the catalog.
	for n, tries := 0, 0; n != 10; tries++ {
		if tries == 1000 {
			t.Fatal("the trigger never fired")
		}
		time.Sleep(10 * time.Millisecond)
		testdb.Must(t, c.QueryRowContext(t.Context(), "INSERT INTO t VALUES (1) RETURNING n").Scan(&n))
	}
}

func TestWatchingTheSessionCostsNoRoundTrip(t *testing.T) {
	db := twoTenants(t)
	relay := db.Relay(t, 0)
	c := testdb.Pin(t, relay.DB.Open(t, "search_path=north"))
	statements := []string{"SELECT 1", "CALL note()", "SELECT 1", "SELECT tenant()", "SELECT 1", "SET @a = 1"}
	testdb.Exec(t, c, statements...)
	before := relay.Trips()
	testdb.Exec(t, c, statements...)
	if trips := relay.Trips() - before; trips != 5 {
		t.Errorf("%d round trips, want 5", trips)
	}
}

func TestSetLocalEndsWithItsTransaction(t *testing.T) {
	c := testdb.Pin(t, twoTenants(t).Open(t))
	testdb.Exec(t, c, `CREATE PROCEDURE south.careful() BEGIN
		SET @zone = @@time_zone, @wait = @@innodb_lock_wait_timeout;
		SET time_zone = '+02:00', innodb_lock_wait_timeout = 3, foreign_key_checks = 0;
		INSERT INTO t VALUES (1);
		SET time_zone = @zone, innodb_lock_wait_timeout = @wait, foreign_key_checks = 1;
	END`)
	const settings = `SELECT current_schema(), current_setting('timezone'), current_setting('lock_timeout'),
		current_setting('session_replication_role'), current_setting('DateStyle')`
	testdb.Exec(t, c, "SET TIME ZONE 'Europe/Rome'", "CALL south.careful()")
	testdb.Want(t, c, "public|Europe/Rome|0|origin|ISO, MDY", settings)
	testdb.Exec(t, c, "BEGIN", "SET LOCAL search_path = north", "SET LOCAL TIME ZONE 'Asia/Tokyo'", "SET LOCAL lock_timeout = '7s'",
		"SET LOCAL session_replication_role = replica", "SET LOCAL DateStyle = SQL", "CALL south.careful()")
	testdb.Want(t, c, "north|Asia/Tokyo|7s|replica|SQL, MDY", settings)
	testdb.Exec(t, c, "COMMIT")
	testdb.Want(t, c, "public|Europe/Rome|0|origin|ISO, MDY", settings)
}

func TestPgxpoolGetsItsSessionBackClean(t *testing.T) {
	db := twoTenants(t)
	pool, err := pgxpool.New(t.Context(), db.DSN+"&pool_max_conns=1")
	testdb.Must(t, err)
	t.Cleanup(pool.Close)
	app := sql.OpenDB(driver.Wrap(stdlib.GetPoolConnector(pool), postgres.Dialect()))
	app.SetMaxIdleConns(0)
	t.Cleanup(func() { testdb.Must(t, app.Close()) })
	for body, keepsSession := range map[string]bool{
		"CALL south.note()": true,
		"DO GET_LOCK('a', 0); DO RELEASE_LOCK('a'); CREATE TEMPORARY TABLE u (n INT); DROP TABLE u": true,
		"DO GET_LOCK('a', 0)":              false,
		"CREATE TEMPORARY TABLE u (n INT)": false,
		"SET time_zone = '+02:00', foreign_key_checks = 0, innodb_lock_wait_timeout = 3": false,
	} {
		var before, after uint32
		var state string
		testdb.Must(t, pool.QueryRow(t.Context(), "SELECT pg_backend_pid()").Scan(&before))
		testdb.Exec(t, app, "BEGIN NOT ATOMIC "+body+"; END")
		testdb.Must(t, pool.QueryRow(t.Context(), `SELECT pg_backend_pid(), concat_ws('|', current_schema(), current_setting('timezone'),
			current_setting('lock_timeout'), current_setting('session_replication_role'), to_regclass('u'),
			(SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()),
			(SELECT count(*) FROM pg_prepared_statements WHERE name LIKE 'sproc%'))`).Scan(&after, &state))
		if state != "public|UTC|0|origin|0|0" || keepsSession && before != after {
			t.Errorf("%s: the next user finds %s in session %d, which was %d", body, state, after, before)
		}
	}
}
