package sqlerr

import (
	"errors"
	"testing"
)

func TestRestating(t *testing.T) {
	tests := []struct {
		raised          *Error
		mySQL, backward string // the last is empty if MySQL's wording leads back to the error as raised
	}{
		{
			raised: DuplicateKey.New("a.b", "by_name").With(DetailTable, "tank"),
			mySQL:  "Error 1062 (23000): Duplicate entry 'a.b' for key 'tank.by_name'",
		},
		{
			raised:   CheckFailed.Saying("CONSTRAINT `CONSTRAINT_2` failed for `shop`.`tank`"),
			mySQL:    "Error 3819 (HY000): Check constraint 'tank_chk_2' is violated.",
			backward: "Error 4025 (23000): CONSTRAINT `tank_chk_2` failed for `?`",
		},
		{
			raised:   IncorrectValue.Saying("Incorrect integer value: 'x' for column `shop`.`tank`.`litres` at row 2"),
			mySQL:    "Error 1366 (HY000): Incorrect integer value: 'x' for column 'litres' at row 2",
			backward: "Error 1366 (22007): Incorrect integer value: 'x' for column 'litres' at row 2",
		},
		{
			raised: LockTimeout.New().With(DetailNoWait, "set"),
			mySQL:  "Error 3572 (HY000): Statement aborted because lock(s) could not be acquired immediately and NOWAIT is set.",
		},
		{raised: LockTimeout.New(), mySQL: "Error 1205 (HY000): Lock wait timeout exceeded; try restarting transaction"},
		{raised: UnknownColumn.New("depth", "WHERE"), mySQL: "Error 1054 (42S22): Unknown column 'depth' in 'where clause'"},
		{
			raised: NotGrouped.New("t.s").InClause("SELECT list", 2),
			mySQL: "Error 1055 (42000): Expression #2 of SELECT list is not in GROUP BY clause and contains nonaggregated column 't.s' which is not " +
				"functionally dependent on columns in GROUP BY clause; this is incompatible with sql_mode=only_full_group_by",
		},
	}
	for _, test := range tests {
		restated := InMySQLTerms(test.raised)
		if restated.Error() != test.mySQL {
			t.Errorf("%v became\n%v, want\n%s", test.raised, restated, test.mySQL)
		}
		if again := InMariaDBTerms(restated); again != restated {
			t.Errorf("%v was restated twice, to %v", test.raised, again)
		}
		want := test.backward
		if want == "" {
			want = test.raised.Error()
		}
		if back := InMariaDBTerms(&Error{Number: restated.Number, SQLState: restated.SQLState, Message: restated.Message}); back.Error() != want {
			t.Errorf("%v led back to\n%v, want\n%s", restated, back, want)
		}
	}
}

func TestRestatingKeepsTheCause(t *testing.T) {
	cause := errors.New("the backend's error")
	if e := InMySQLTerms(Caused(CheckFailed.New("c", "t"), cause)); !errors.Is(e, cause) || !CheckViolated.Is(e) {
		t.Errorf("got %v with the cause %v", e, e.Unwrap())
	}
}

// A row would never apply once the message of its code had changed.
func TestEveryCodeMatchesItsRow(t *testing.T) {
	for _, e := range []*Error{
		GeneratedIgnored.New("c", "t"), ViewCheckFailed.New("v"), CastOverflow.New("1", "INT"), TooManyRounds.New(5), StatementTimeout.New(),
		WithColumnCount.New(), DuplicateWithName.New("q"), NoAnchor.New("q"), IllegalRecursion.New("q"), UnknownWindow.New("w"),
		WindowMisplaced.New(), RangeNeedsOneKey.New(), RowsNeedInteger.New(), RangeNeedsNumber.New(), CannotCreateTable.New("t"),
		CannotDrop.New("CONSTRAINT", "c"), IsView.New("v"), UnknownView.New("v"), UnknownType.New("x"), NoReferencedTrigger.New("t"),
		IllegalTypes.New("int", "row", "SET"), IllegalTypes.New("row", "int", "+"), IllegalType.New("row", "SET"),
	} {
		if restated := InMySQLTerms(e); restated.Number == e.Number && restated.SQLState == e.SQLState {
			t.Errorf("%v was not restated", e)
		}
	}
}
