package bench

import (
	"fmt"
	"time"
)

// A shape is a statement of the kind that real applications send to their stored programs.
type shape struct {
	name, statement string
	// effects is a query of all that the statement writes, if it does.
	effects string
	// postgres and mysql are the most round trips that it may take, warm, on the data of the test.
	postgres, mysql int64
}

// The queries of the effects. They leave out the keys of rows that a query has supplied,
// between which InnoDB leaves gaps.
const (
	statements = "SELECT COUNT(*), SUM(customer), SUM(due), (SELECT SUM(credit) FROM customer) FROM statement"
	movements  = "SELECT COUNT(*), SUM(item * units), MIN(BINARY note), (SELECT SUM(item * units) FROM total) FROM movement"
	audits     = "SELECT COUNT(*), SUM(item * was), SUM(now), (SELECT SUM(id * changed + on_hand) FROM stock) FROM history"
)

const basket = `[{"id":1,"n":2},{"id":2,"n":1},{"id":3,"n":5},{"id":4,"n":1},{"id":5,"n":9}]`

// shapes returns the statements for tables with some number of sales. Those that work
// on many rows take a hundredth of that number.
func shapes(sales int) []shape {
	many := sales / 100
	// There is a sale every five minutes, and the report leaves out the first sixth of them.
	since := time.Date(2024, 1, 1+sales/6/(24*12), 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	return []shape{
		{"several_reads", "CALL profile('user77@example.com')", "", 2, 3},
		{"guarded_transaction", "CALL top_up(5, 2.50)", statements, 4, 7},
		{"cursor_read_and_write", fmt.Sprintf("CALL bill(%d)", many/2), statements, 5, 11},
		{"loop_of_inserts", fmt.Sprintf("CALL fill(%d)", 2*many), statements, 1, 7},
		{"temporary_table", "CALL family(9)", "", 10, 11},
		{"report", "CALL monthly('" + since + "')", "", 1, 2},
		{"prefix_search", "CALL starting_with('user12')", "", 1, 1},
		{"optional_filters", "CALL optional(NULL, 'user321@example.com')", "", 1, 1},
		{"dynamic_sql", "CALL page('paid', 40)", "", 1, 1},
		{"numbering", fmt.Sprintf("CALL ranked(%d)", 20*many), "", 4, 6},
		{"json_loop_with_triggers", "CALL basket('" + basket + "')", movements, 2, 10},
		{"triggers_one_row", "UPDATE stock SET on_hand = on_hand - 1 WHERE id = 7", audits, 4, 7},
		{"triggers_update", fmt.Sprintf("UPDATE stock SET on_hand = on_hand - 1 WHERE id <= %d", many), audits, 4, 11},
		{"triggers_insert", fmt.Sprintf("INSERT INTO movement (item, units, note) SELECT n %% 50, n, 'bulk' FROM num WHERE n <= %d", many), movements, 4, 11},
		{"reading_function", fmt.Sprintf("SELECT id, spent(id) FROM customer WHERE id <= %d", many), "", 2, 4},
		{"function_in_group_by", "SELECT band(amount), COUNT(*) FROM sale GROUP BY band(amount)", "", 2, 3},
		{"text_function_in_where", "SELECT COUNT(*) FROM customer WHERE domain_of(email) = 'example.com'", "", 2, 3},
	}
}
