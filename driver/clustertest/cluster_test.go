package clustertest

import (
	"database/sql"
	"fmt"
	"log/slog"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sproc/sproc/driver"
	"github.com/sproc/sproc/driver/mysql"
	. "github.com/sproc/sproc/internal/testdb"
)

// behind runs a statement on a node that has not applied what change did on another.
// The node goes on only when the statement has finished or has sent something that waits.
func behind(t *testing.T, node DB, change func(), c Client, statement string) (string, error) {
	t.Helper()
	node.CatchUp(t)
	pauser := Pin(t, node.Bare(t))
	Exec(t, pauser, "FLUSH TABLES WITH READ LOCK")
	change()
	var text string
	done := make(chan error, 1)
	go func() {
		var err error
		text, err = Text(t.Context(), c, statement)
		done <- err
	}()
	// A query that is seen twice is waiting.
	for last := ""; len(done) == 0; time.Sleep(20 * time.Millisecond) {
		running, err := Text(t.Context(), pauser,
			"SELECT query_id FROM information_schema.processlist WHERE command IN ('Query', 'Execute') AND user <> 'system user' AND id <> CONNECTION_ID()")
		Must(t, err)
		if running != "" && running == last {
			break
		}
		last = running
	}
	Exec(t, pauser, "UNLOCK TABLES")
	err := <-done
	return text, err
}

// clients has the ways in which an application may hold a connection. Each reads the catalog differently.
var clients = map[string]func(*testing.T, *sql.DB) Client{
	"autocommit":  func(t *testing.T, db *sql.DB) Client { return Pin(t, db) },
	"transaction": func(t *testing.T, db *sql.DB) Client { return Begin(t, db) },
}

func TestCallRunsTheDefinitionFromAnotherNode(t *testing.T) {
	for name, client := range clients {
		t.Run(name, func(t *testing.T) {
			nodes := NewCluster(t)
			definer, caller := nodes[0].Open(t), client(t, nodes[1].Open(t))
			// The first also creates the catalog's tables.
			for _, version := range []string{"1", "2"} {
				define := func() { Exec(t, definer, "CREATE OR REPLACE PROCEDURE version() SELECT "+version) }
				if got, err := behind(t, nodes[1], define, caller, "CALL version()"); err != nil || got != version {
					t.Errorf("got %q, %v; want %s", got, err, version)
				}
			}
			Want(t, caller, "0", "SELECT @@wsrep_sync_wait")
		})
	}
}

func TestEveryCallFollowsItsReplacement(t *testing.T) {
	var pools []*sql.DB
	for _, node := range NewCluster(t) {
		pools = append(pools, node.Open(t))
	}
	for i := range 300 {
		Exec(t, pools[i%len(pools)], fmt.Sprint("CREATE OR REPLACE FUNCTION serial_number() RETURNS INT RETURN ", i))
		Want(t, pools[(i+1)%len(pools)], strconv.Itoa(i), "SELECT serial_number()")
	}
}

// ourTriggers keeps even a trigger that the server could run itself.
const ourTriggers = "sproc_sql=mysql"

func TestWriteFiresTheTriggerFromAnotherNode(t *testing.T) {
	nodes := NewCluster(t)
	definer, writer := nodes[0].Open(t, ourTriggers), Pin(t, nodes[1].Open(t))
	Exec(t, definer, "CREATE TABLE t (id INT PRIMARY KEY, n INT)")
	nodes[1].CatchUp(t)
	Exec(t, writer, "INSERT INTO t VALUES (1, 0)")
	define := func() { Exec(t, definer, "CREATE TRIGGER mark BEFORE INSERT ON t FOR EACH ROW SET NEW.n = 7") }
	_, err := behind(t, nodes[1], define, writer, "INSERT INTO t VALUES (2, 0)")
	Must(t, err)
	Want(t, writer, "1|0; 2|7", "SELECT id, n FROM t ORDER BY id")
}

func TestNewTriggerEndsEarlierWritersOnAnotherNode(t *testing.T) {
	nodes := NewCluster(t)
	definer := nodes[0].Open(t, ourTriggers)
	Exec(t, definer, `CREATE TABLE t (id INT PRIMARY KEY, n INT) COMMENT 'it''s a \\ b'`)
	nodes[1].CatchUp(t)
	early := Begin(t, nodes[1].Open(t))
	Exec(t, early, "INSERT INTO t VALUES (1, 0)")
	Exec(t, definer, "CREATE TRIGGER mark BEFORE INSERT ON t FOR EACH ROW SET NEW.n = 7")
	if err := early.Commit(); err == nil || !strings.Contains(err.Error(), "1213") {
		t.Errorf("the commit of a row that missed the trigger gave %v", err)
	}
	Want(t, definer, `it's a \ b`, "SELECT table_comment FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = 't'")
}

func TestNewTriggerSaysThatItCouldNotWait(t *testing.T) {
	node := NewCluster(t)[0]
	admin, account := node.Bare(t), node.Account(t, node.Name)
	Exec(t, admin, "CREATE TABLE t (id INT PRIMARY KEY, n INT)", "CREATE USER "+account,
		"GRANT SELECT, INSERT, UPDATE, DELETE, CREATE ON "+node.Name+".* TO "+account)
	defer Exec(t, admin, "DROP USER "+account)
	_, address, _ := strings.Cut(node.DSN, "@")
	node.DSN = node.Name + "@" + address
	db := node.Open(t, ourTriggers)
	e := ErrorOf(t, db, 1235, "CREATE TRIGGER mark BEFORE INSERT ON t FOR EACH ROW SET NEW.n = 7")
	if !strings.Contains(e.Message, "The trigger has been created") || !strings.Contains(e.Message, "ALTER privilege") {
		t.Error(e)
	}
	Exec(t, db, "INSERT INTO t VALUES (1, 0)")
	Want(t, db, "7", "SELECT n FROM t")
}

func TestDefinitionsOnAllNodesAtOnce(t *testing.T) {
	const each = 30
	nodes := NewCluster(t)
	var definers sync.WaitGroup
	for n, node := range nodes {
		db := node.Open(t)
		definers.Go(func() {
			for i := range each {
				if _, err := db.ExecContext(t.Context(), fmt.Sprintf("CREATE PROCEDURE p%d_%d() SELECT 1", n, i)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	definers.Wait()
	for _, node := range nodes {
		Want(t, node.Open(t, "sproc_sql=mysql"), strconv.Itoa(each*len(nodes)),
			"SELECT COUNT(*) FROM information_schema.routines WHERE routine_schema = DATABASE()")
	}
}

func TestDefinitionInATransactionIsNotRetried(t *testing.T) {
	nodes := NewCluster(t)
	winner := nodes[0].Open(t)
	Exec(t, winner, "CREATE TABLE t (id INT PRIMARY KEY)", "CREATE PROCEDURE p() SELECT 'first'")
	nodes[1].CatchUp(t)
	loser := Begin(t, nodes[1].Open(t))
	Exec(t, loser, "INSERT INTO t VALUES (1)", "CREATE OR REPLACE PROCEDURE p() SELECT 'loser'")
	Exec(t, winner, "CREATE OR REPLACE PROCEDURE p() SELECT 'winner'")
	if err := loser.Commit(); err == nil || !strings.Contains(err.Error(), "1213") {
		t.Errorf("the loser's commit gave %v", err)
	}
	db := nodes[1].Open(t)
	Want(t, db, "winner", "CALL p()")
	Want(t, db, "0", "SELECT COUNT(*) FROM t")
}

// A failOnWrite is the output of a log that must stay empty until its test ends. Closing
// a scheduler then interrupts the events that have not quite finished.
type failOnWrite struct{ t *testing.T }

func (w failOnWrite) Write(record []byte) (int, error) {
	if w.t.Context().Err() == nil {
		w.t.Errorf("logged %s", record)
	}
	return len(record), nil
}

func TestEventsRunOnceAndLostClaimsAreQuiet(t *testing.T) {
	const events = 40
	nodes := NewCluster(t)
	db := nodes[0].Open(t, "sproc_sql=mysql")
	Exec(t, db, "CREATE TABLE runs (id INT AUTO_INCREMENT PRIMARY KEY, event INT)")
	for i := range events {
		Exec(t, db, fmt.Sprintf("CREATE EVENT e%d ON SCHEDULE AT NOW() + INTERVAL 1 SECOND DO INSERT INTO runs (event) VALUES (%[1]d)", i))
	}
	// Schedulers that start together also look together.
	for _, node := range nodes {
		connector, err := driver.Open(mysql.Dialect(), node.DSN, driver.WithEvents(), driver.WithLogger(slog.New(slog.NewTextHandler(failOnWrite{t}, nil))))
		Must(t, err)
		pool := sql.OpenDB(connector)
		t.Cleanup(func() { Must(t, pool.Close()) })
	}
	Await(t, db, "0", "SELECT COUNT(*) FROM information_schema.events WHERE event_schema = DATABASE()")
	Await(t, db, fmt.Sprint(events, "|", events), "SELECT COUNT(*), COUNT(DISTINCT event) FROM runs")
}
