package testdb

import (
	"strings"
	"testing"
)

// NewCluster makes a scratch database on a Galera cluster, and returns it as each
// node has it. SPROC_TEST_GALERA lists the nodes' DSNs, with spaces between them.
func NewCluster(t testing.TB) []DB {
	t.Helper()
	const variable = "SPROC_TEST_GALERA"
	servers := strings.Fields(serverOf(t, variable))
	if len(servers) < 2 {
		t.Fatalf("%s must list at least two nodes", variable)
	}
	nodes := []DB{DB{Backend: MySQL, Name: scratchName()}.onServer(t, servers[0])}
	for _, server := range servers[1:] {
		DB{Backend: MySQL, DSN: server}.CatchUp(t)
		dsn, err := mysqlDSN(server, nodes[0].Name)
		Must(t, err)
		nodes = append(nodes, DB{MySQL, nodes[0].Name, dsn})
	}
	return nodes
}

// CatchUp waits until a node has applied all that its cluster has committed.
func (db DB) CatchUp(t testing.TB) {
	t.Helper()
	Exec(t, Pin(t, db.Bare(t)), "SET wsrep_sync_wait = 1", "SELECT 1")
}
