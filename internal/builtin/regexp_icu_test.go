package builtin

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// Each line of testdata/icu.txt has a match type, a pattern, a subject, a template, and what
// uregex_replaceAll of ICU 72 made of those: the text, or ! and MySQL's number for its error.
func TestICUReplacesAsRecorded(t *testing.T) {
	recorded, err := os.ReadFile("testdata/icu.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(recorded)) {
		var flags, pattern, subject, template, want string
		if _, err := fmt.Sscanf(line, "%q %q %q %q %q", &flags, &pattern, &subject, &template, &want); err != nil {
			t.Fatal(line, err)
		}
		args := []value.Value{value.String(subject), value.String(pattern), value.String(template), value.Int(1), value.Int(0), value.String("c" + flags)}
		v, err := Lookup("regexp_replace:icu").Call(new(Context), value.StringType, args)
		got := v.Text()
		if err != nil {
			got = "!" + strconv.Itoa(int(sqlerr.As(err).Number))
		}
		if got != want {
			t.Errorf("got %q for %s", got, line)
		}
	}
}
