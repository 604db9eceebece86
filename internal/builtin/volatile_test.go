package builtin_test

import (
	"testing"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
)

func TestIsVolatile(t *testing.T) {
	for _, test := range []struct {
		name string
		args int
		want bool
	}{
		{"rand", 0, true},
		{"sleep", 1, true},
		{"last_insert_id", 1, true},
		{"last_insert_id", 0, false},
		{"LAST_INSERT_ID", 0, false},
		{"now", 0, false},
		{"abs", 1, false},
		{"no_such_function", 0, false},
	} {
		if got := builtin.IsVolatile(&tree.Call{Name: test.name, Args: make([]tree.Expr, test.args)}); got != test.want {
			t.Errorf("%s with %d arguments: got %v, want %v", test.name, test.args, got, test.want)
		}
	}
}
