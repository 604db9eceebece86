// Package conformance holds one corpus of MySQL scripts, with MariaDB's answers
// beside them, and runs it and the manual's examples on every backend.
//
//	go test ./conformance
//	go test ./conformance -run 'Corpus/cursors/sqlite'
//	go test ./conformance -run 'Reference/cursors' -record
//
// The last command rewrites a file's results from the MariaDB server of
// SPROC_TEST_MYSQL. With SPROC_TEST_PGBOUNCER, the URL of a PgBouncer in
// transaction mode before the server of SPROC_TEST_POSTGRES, the corpus also
// runs through that. compose.yaml starts servers.
//
// The files of testdata/mysql8 run under sproc_compat=mysql8, and their tests have
// names such as mysql8_json. Their reference is a MySQL 8 server in SPROC_TEST_MYSQL.
//
// On any other MySQL server, such as MySQL 5.7, each statement is also sent without
// sproc to a twin database. Where sproc does not give the recorded result, it must give
// the twin's, or error 1235 with the server's name. -v lists those statements.
//
// # Scripts
//
// Each .sql file of testdata has one topic, and runs on one connection to an empty
// database, whose name replaces the word scratch_db. A statement ends with the
// semicolon at the end of a line, unless the next line is indented or starts
// with END. Comments start with #, and what a statement gives follows it:
//
//	INSERT INTO item VALUES (1, 'bolt', 0.40), (2, NULL, 3);
//	-- 2 affected
//	CALL report();
//	-- id | name | price
//	-- 1 | bolt | 0.40
//	-- 2 | NULL | 3.00
//	--
//	-- made at
//	-- 20...
//	-- error 1644 (45000): nothing more
//
// A result set is its column names and rows, and an empty line of results comes
// before the next one. Three dots match any text in a line. An error of class
// 45 has its message. A statement with no results must succeed and give none.
//
// # Markers
//
// A marker holds to the end of its paragraph or, in the first paragraph, to the
// end of the file.
//
//	#! unrecorded WHY     MariaDB does not run it; the results are written by hand.
//	#! unconfirmed SOURCE No server has given these results yet. -record removes the marker.
//	#! refused BACKEND…   These backends answer with error 1235.
//	#! only BACKEND…      Other backends do not run it.
//	#! needs WHAT         MySQL 5.7 lacks that, and a twin cannot stand in. A MySQL with a twin skips it.
//	#! session WHY        It needs a session of its own, so not through PgBouncer.
package conformance
