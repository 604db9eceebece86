package sqlerr

import "slices"

// restatements lists the errors that MariaDB and MySQL 8 number or word differently.
// Every row that matches applies, in order.
var restatements = slices.Concat(ofConstraints, ofValues, ofNames(), ofQueries, ofDefinitions)

var ofConstraints = []restatement{
	{
		mariaDB: wording{1062, "", "Duplicate entry '{entry}' for key '{name}'"},
		mySQL:   wording{1062, "", "Duplicate entry '{entry}' for key '{table}.{name}'"}, needs: DetailTable,
	},
	{ // a MariaDB server has named a check that had no name
		mariaDB: wording{4025, "23000", "CONSTRAINT `CONSTRAINT_{n}` failed for `{schema}`.`{table}`"},
		mySQL:   wording{3819, "HY000", "Check constraint '{table}_chk_{n}' is violated."}, oneWay: true,
	},
	{
		mariaDB: wording{4025, "23000", "CONSTRAINT `{constraint}` failed for `{table}`"},
		mySQL:   wording{3819, "HY000", "Check constraint '{constraint}' is violated."},
	},
	{mariaDB: wording{4025, "23000", "{message}"}, mySQL: wording{3819, "HY000", "{message}"}, oneWay: true},
	{
		mariaDB: wording{1369, "44000", "CHECK OPTION failed `{schema}`.`{view}`"},
		mySQL:   wording{1369, "HY000", "CHECK OPTION failed '{schema}.{view}'"},
	},
	{mariaDB: wording{1369, "44000", "CHECK OPTION failed `{view}`"}, mySQL: wording{1369, "HY000", "CHECK OPTION failed '{view}'"}, oneWay: true},
	{mariaDB: wording{1369, "44000", "{message}"}, mySQL: wording{1369, "HY000", "{message}"}},
	{
		mariaDB: wording{1906, "HY000", "The value specified for generated column '{column}' in table '{table}' has been ignored"},
		mySQL:   wording{3105, "HY000", "The value specified for generated column '{column}' in table '{table}' is not allowed."},
	},
	{
		mariaDB: wording{1205, "HY000", "Lock wait timeout exceeded; try restarting transaction"},
		mySQL:   wording{3572, "HY000", "Statement aborted because lock(s) could not be acquired immediately and NOWAIT is set."}, needs: DetailNoWait,
	},
}

var ofValues = []restatement{
	unqualified(1292), unqualified(1366),
	ofVariable(1264), ofVariable(1265), ofVariable(1292), ofVariable(1366), ofVariable(1406),
	{
		mariaDB: wording{1366, "22007", "Incorrect double value: '{value}' for column '{column}' at row {row}"},
		mySQL:   wording{1265, "01000", "Data truncated for column '{column}' at row {row}"}, oneWay: true,
	},
	{mariaDB: wording{1366, "22007", "{message}"}, mySQL: wording{1366, "HY000", "{message}"}},
	{
		mariaDB: wording{1916, "22003", "Got overflow when converting '{value}' to {type}. Value truncated"},
		mySQL:   wording{1292, "22007", "Truncated incorrect DECIMAL value: '{value}'"}, oneWay: true,
	},
	{mariaDB: wording{4078, "HY000", "Illegal parameter data types {types} row {operation}"}, mySQL: oneColumn, oneWay: true},
	{mariaDB: wording{4078, "HY000", "Illegal parameter data types row {operation}"}, mySQL: oneColumn, oneWay: true},
	{mariaDB: wording{4079, "HY000", "Illegal parameter data type row {operation}"}, mySQL: oneColumn, oneWay: true},
}

var oneColumn = wording{1241, "21000", "Operand should contain 1 column(s)"}

// unqualified drops the schema and table that a MariaDB server puts before a column.
func unqualified(number uint16) restatement {
	return restatement{
		mariaDB: wording{number, "", "{start} for column `{schema}`.`{table}`.`{column}` at row {row}"},
		mySQL:   wording{number, "", "{start} for column '{column}' at row {row}"}, oneWay: true,
	}
}

// ofVariable gives a variable the row that it has in MySQL's messages.
func ofVariable(number uint16) restatement {
	return restatement{mariaDB: wording{number, "", "{start} at row 0"}, mySQL: wording{number, "", "{start} at row 1"}, oneWay: true}
}

// ofNames returns the errors about a name that is unknown or ambiguous.
func ofNames() []restatement {
	list := []restatement{{
		mariaDB: wording{1305, "", "FUNCTION {name} does not exist"},
		mySQL:   wording{1305, "", "FUNCTION {schema}.{name} does not exist"}, needs: DetailSchema, oneWay: true,
	}}
	for _, clause := range [...][2]string{
		{"SELECT", "field list"}, {"SET", "field list"}, {"INSERT INTO", "field list"}, {"VALUES", "field list"}, {"UPDATE", "field list"},
		{"FROM", "from clause"}, {"ON", "on clause"}, {"WHERE", "where clause"}, {"GROUP BY", "group statement"}, {"HAVING", "having clause"},
		{"ORDER BY", "order clause"},
	} {
		list = append(list, restatement{
			mariaDB: wording{1054, "", "Unknown column '{column}' in '" + clause[0] + "'"},
			mySQL:   wording{1054, "", "Unknown column '{column}' in '" + clause[1] + "'"},
		}, restatement{
			mariaDB: wording{1052, "", "Column '{column}' in " + clause[0] + " is ambiguous"},
			mySQL:   wording{1052, "", "Column '{column}' in " + clause[1] + " is ambiguous"},
		})
	}
	return list
}

const incompatible = "; this is incompatible with sql_mode=only_full_group_by"

var ofQueries = []restatement{
	{
		mariaDB: wording{1055, "", "'{column}' isn't in GROUP BY"},
		mySQL: wording{1055, "", "Expression #{position} of {clause} is not in GROUP BY clause and contains nonaggregated column '{column}' " +
			"which is not functionally dependent on columns in GROUP BY clause" + incompatible}, needs: DetailPosition,
	},
	{
		mariaDB: wording{1140, "", MixedAggregates.format},
		mySQL: wording{1140, "", "In aggregated query without GROUP BY, expression #{position} of {clause} contains nonaggregated column '{column}'" +
			incompatible}, needs: DetailPosition,
	},
	{
		mariaDB: wording{1931, "HY000", "Query execution was interrupted. The query exceeded max_recursive_iterations = {n}. The query result may be incomplete"},
		mySQL:   wording{3636, "HY000", "Recursive query aborted after more than {n} iterations. Try increasing @@cte_max_recursion_depth to a larger value."}, oneWay: true,
	},
	{
		mariaDB: wording{1969, "70100", StatementTimeout.format},
		mySQL:   wording{3024, "HY000", "Query execution was interrupted, maximum statement execution time exceeded"},
	},
	{
		mariaDB: wording{4002, "HY000", WithColumnCount.format},
		mySQL:   wording{1353, "HY000", columnCounts}, oneWay: true,
	},
	{mariaDB: wording{1353, "HY000", ViewColumnCount.format}, mySQL: wording{1353, "HY000", columnCounts}},
	{mariaDB: wording{4004, "HY000", "Duplicate query name `{query}` in WITH clause"}, mySQL: wording{1066, "42000", "Not unique table/alias: '{query}'"}, oneWay: true},
	{
		mariaDB: wording{4005, "HY000", "No anchors for recursive WITH element '{query}'"},
		mySQL:   wording{3574, "HY000", "Recursive Common Table Expression '{query}' should have one or more non-recursive query blocks followed by one or more recursive ones"},
	},
	{
		mariaDB: wording{4008, "HY000", "Restrictions imposed on recursive definitions are violated for table '{query}'"},
		mySQL:   wording{3577, "HY000", "In recursive query block of Recursive Common Table Expression '{query}', the recursive table must be referenced only once, and not in any subquery"},
	},
	{mariaDB: wording{4009, "HY000", "Window specification with name '{window}' is not defined"}, mySQL: wording{3579, "HY000", "Window name '{window}' is not defined."}},
	{mariaDB: wording{4015, "HY000", WindowMisplaced.format}, mySQL: wording{3593, "HY000", "You cannot use the window function '{function}' in this context.'"}},
	{mariaDB: wording{4019, "HY000", RangeNeedsOneKey.format}, mySQL: rangeOrder},
	{mariaDB: wording{4021, "HY000", RangeNeedsNumber.format}, mySQL: rangeOrder, oneWay: true},
	{
		mariaDB: wording{4020, "HY000", RowsNeedInteger.format},
		mySQL:   wording{3586, "HY000", "Window '<unnamed window>': frame start or end is negative, NULL or of non-integral type"},
	},
}

const columnCounts = "In definition of view, derived table or common table expression, SELECT list and column names list have different column counts"

var rangeOrder = wording{3587, "HY000", "Window '<unnamed window>' with RANGE N PRECEDING/FOLLOWING frame requires exactly one ORDER BY expression, of numeric or temporal type"}

var badForeignKey = wording{1005, "HY000", `Can't create table {table} (errno: 150 "Foreign key constraint is incorrectly formed")`}

var ofDefinitions = []restatement{
	{
		mariaDB: wording{1451, "23000", "Cannot delete or update a parent row{rest}"},
		mySQL:   wording{3730, "HY000", "Cannot drop table '{table}' referenced by a foreign key constraint '{constraint}' on table '{child}'."}, needs: DetailDrop, oneWay: true,
	},
	{
		mariaDB: wording{1451, "23000", "Cannot delete or update a parent row: a foreign key constraint fails"},
		mySQL:   wording{3730, "HY000", "Cannot drop table {rest}"}, needs: DetailDrop,
	},
	{mariaDB: badForeignKey, mySQL: wording{1824, "HY000", "Failed to open the referenced table '{parent}'"}, needs: DetailParent},
	{
		mariaDB: badForeignKey,
		mySQL:   wording{1822, "HY000", "Failed to add the foreign key constraint. Missing index for constraint '{constraint}' in the referenced table '{unindexed}'"}, needs: DetailUnindexed,
	},
	{
		mariaDB: badForeignKey,
		mySQL:   wording{1830, "HY000", "Column '{column}' cannot be NOT NULL: needed in a foreign key constraint '{constraint}' SET NULL"}, needs: DetailColumn, oneWay: true,
	},
	{mariaDB: badForeignKey, mySQL: wording{1215, "HY000", "Cannot add foreign key constraint"}},
	{
		mariaDB: wording{1091, "42000", "Can't DROP CONSTRAINT `{constraint}`; check that it exists"},
		mySQL:   wording{3940, "HY000", "Constraint '{constraint}' does not exist."},
	},
	{
		mariaDB: wording{1091, "42000", "Can't DROP {kind} `{object}`; check that it exists"},
		mySQL:   wording{1091, "42000", "Can't DROP '{object}'; check that column/key exists"}, oneWay: true,
	},
	{mariaDB: wording{1347, "", "'{object}' is not of type '{kind}'"}, mySQL: wording{1347, "", "'{object}' is not {kind}"}, oneWay: true},
	{mariaDB: wording{1965, "42S02", "'{view}' is a view"}, mySQL: wording{1051, "42S02", "Unknown table '{view}'"}, oneWay: true},
	{mariaDB: wording{4092, "42S02", "Unknown VIEW: '{view}'"}, mySQL: wording{1051, "42S02", "Unknown table '{view}'"}, oneWay: true},
	{mariaDB: wording{4161, "HY000", "Unknown data type: '{type}'"}, mySQL: wording{1064, "42000", "You have an error in your SQL syntax near '{type}'"}, oneWay: true},
	{
		mariaDB: wording{4031, "HY000", "Referenced trigger '{trigger}' for the given action time and event type does not exist"},
		mySQL:   wording{3011, "HY000", "Referenced trigger '{trigger}' for the given action time and event type does not exist."},
	},
}
