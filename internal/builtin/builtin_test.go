package builtin

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/value"
)

// A fakeSession is connection 7. Another connection holds the lock "taken".
type fakeSession struct {
	id    uint64
	slept time.Duration
}

func (*fakeSession) Now() time.Time                { return testdb.Now() }
func (s *fakeSession) LastInsertID() uint64        { return s.id }
func (s *fakeSession) SetLastInsertID(id uint64)   { s.id = id }
func (*fakeSession) RowCount() int64               { return -1 }
func (*fakeSession) FoundRows() int64              { return 3 }
func (*fakeSession) Database() (string, error)     { return "", nil }
func (*fakeSession) User() (string, error)         { return "ann@localhost", nil }
func (*fakeSession) ConnectionID() (uint64, error) { return 7, nil }
func (*fakeSession) Version() (string, error)      { return "8.0.0", nil }

func (s *fakeSession) Sleep(d time.Duration) error {
	s.slept += d
	return nil
}

func (*fakeSession) GetLock(name string, _ time.Duration) (bool, error) { return name != "taken", nil }

func (*fakeSession) ReleaseLock(string) (value.Value, error) { return value.Int(0), nil }

func (*fakeSession) LockHolder(name string) (value.Value, error) {
	if name == "taken" {
		return value.Int(8), nil
	}
	return value.Null, nil
}

func newContext(s Session) *Context {
	return &Context{Context: value.Context{Mode: value.DefaultMode, Today: testdb.Now}, Session: s}
}

func TestTableHasNoDuplicatesOrGaps(t *testing.T) {
	seen := map[string]bool{}
	for i := range table {
		f := &table[i]
		for _, name := range append([]string{f.Name}, f.Aliases...) {
			if seen[name] || name != strings.ToLower(name) || Lookup(strings.ToUpper(name)) != f {
				t.Errorf("%s is listed twice, or cannot be found", name)
			}
			seen[name] = true
		}
		if f.Type == nil || f.Eval == nil || f.MinArgs > f.MaxArgs {
			t.Errorf("%s is incomplete", f.Name)
		}
	}
}

// TestAnyArguments calls every function with awkward values. It must not
// panic, change its arguments or fail other than with one of MySQL's errors.
func TestAnyArguments(t *testing.T) {
	huge, _ := value.ParseDecimal(strings.Repeat("9", 65))
	pool := []value.Value{
		value.Null, value.Int(0), value.Int(1), value.Int(-1), value.Int(3), value.Int(400), value.Int(math.MinInt64),
		value.Int(math.MaxInt64), value.Uint(math.MaxUint64), value.Decimal(-15, 1), value.Decimal(1, 38), huge,
		value.Double(math.MaxFloat64), value.Double(-1e-300), value.Hex(nil), value.Binary("\xff\x00"),
		value.Date(value.Civil{}), value.DateTime(value.Civil{Year: 9999, Month: 12, Day: 31, Hour: 23}, 3), value.Time(-value.MaxTime, 6),
	}
	for s := range strings.SplitSeq(`|é|%|\|$|$[0]|$.a|$**[last]|$."|[1,{"a":[]}]|{"a":|"\ud800"|one|DAY|MONTH|DAY_MICROSECOND|%j%W%X%D%p%|0000-01-01|1e999|(`, "|") {
		pool = append(pool, value.String(s))
	}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range table {
		f := &table[i]
		for range 300 {
			args, known := []value.Value{}, []Arg{}
			for range f.MinArgs + random.IntN(min(f.MaxArgs-f.MinArgs, 3)+1) {
				v := pool[random.IntN(len(pool))]
				args, known = append(args, v), append(known, [...]Arg{Literal(v), {Type: v.Type()}, {}}[random.IntN(3)])
			}
			before := slices.Clone(args)
			v, err := f.Call(newContext(new(fakeSession)), f.Type(known), args)
			if err != nil && sqlerr.As(err) == nil || !slices.Equal(args, before) || len(v.Text()) > value.MaxSize {
				t.Fatalf("%s%q: %v", f.Name, before, err)
			}
		}
	}
}

func TestSessionEffects(t *testing.T) {
	s := new(fakeSession)
	c := newContext(s)
	c.Location = time.FixedZone("", 2*60*60)
	got, err := parseCall("concat_ws('|', last_insert_id(41), last_insert_id(), sleep(0.25), now(), utc_date(), unix_timestamp(now()))").eval(c)
	if want := "41|41|0|2024-03-01 01:30:05|2024-02-29|1709249405"; err != nil || got.Value.Text() != want || s.slept != time.Second/4 {
		t.Errorf("got %s, %v after sleeping %v; want %s", got.Value, err, s.slept, want)
	}
}

func TestWarningIsErrorWhenStoring(t *testing.T) {
	c := newContext(nil)
	c.Storing = true
	for source, want := range map[string]sqlerr.Code{
		"left('abc', '2x')": sqlerr.TruncatedValue, "ln(0)": sqlerr.DivisionByZero, "json_length('[')": sqlerr.JSONEnded,
	} {
		if _, err := parseCall(source).eval(c); !want.Is(err) {
			t.Errorf("%s: got %v, want error %d", source, err, want.Number)
		}
	}
	if _, err := parseCall("left('abc', 2)").eval(c); err != nil {
		t.Errorf("an error outlived its call: %v", err)
	}
}

func TestTypesOfColumns(t *testing.T) {
	for _, test := range []struct{ name, args, want string }{
		{"+", "decimal(10,2); int", "decimal(13,2)"},
		{"*", "decimal(10,2); decimal(5,3)", "decimal(15,5)"},
		{"/", "int; decimal(5,2)", "decimal(16,4)"},
		{"-", "int unsigned; int", "bigint unsigned"},
		{"+", "date; int", "bigint"},
		{"+", "?; int", "unknown"},
		{"+", "?; text", "double"},
		{"ifnull", "decimal(5,2); int", "decimal(12,2)"},
		{"concat", "text; blob", "varbinary"},
		{"timediff", "datetime(3); datetime", "time(3)"},
		{"sum", "decimal(10,2)", "decimal(32,2)"},
		{"sum", "text", "double"},
		{"avg", "int", "decimal(14,4)"},
		{"max", "datetime(2)", "datetime(2)"},
		{"lag", "int; int; decimal(3,1)", "decimal(11,1)"},
		{"stddev", "double", "double"},
		{"count", "text", "bigint"},
	} {
		var args []Arg
		for spelling := range strings.SplitSeq(test.args, ";") {
			known, _ := value.ParseType(spelling)
			args = append(args, Arg{Type: known})
		}
		got, ok := AggregateType(test.name, args)
		if !ok {
			got = Lookup(test.name).Type(args)
		}
		if got.String() != test.want {
			t.Errorf("%s(%s) is %s, want %s", test.name, test.args, got, test.want)
		}
	}
}

var hotCalls = []struct {
	name   string
	args   []value.Value
	want   string
	allocs float64
}{
	{"concat", []value.Value{value.String("order-"), value.Int(1234), value.String("/"), value.Decimal(995, 2)}, "order-1234/9.95", 1},
	{"substring", []value.Value{value.String("the quick brown fox"), value.Int(5), value.Int(5)}, "quick", 0},
	{"=", []value.Value{value.String("Pending"), value.String("pending ")}, "1", 0},
	{"<", []value.Value{value.Decimal(1999, 2), value.Int(20)}, "1", 0},
	{"+", []value.Value{value.Decimal(1999, 2), value.Decimal(5, 1)}, "20.49", 0},
	{"*", []value.Value{value.Decimal(1999, 2), value.Int(3)}, "59.97", 0},
	{"/", []value.Value{value.Decimal(1999, 2), value.Int(3)}, "6.663333", 0},
	{"round", []value.Value{value.Decimal(19995, 3), value.Int(2)}, "20.00", 0},
}

func TestHotCallsAllocateLittle(t *testing.T) {
	c := newContext(nil)
	for _, call := range hotCalls {
		f := Lookup(call.name)
		var got value.Value
		allocs := testing.AllocsPerRun(10, func() { got, _ = f.Call(c, value.Type{}, call.args) })
		if got.Text() != call.want || allocs > call.allocs {
			t.Errorf("%s gives %s in %v allocations, want %s in %v", call.name, got, allocs, call.want, call.allocs)
		}
	}
}

func BenchmarkHotCalls(b *testing.B) {
	c := newContext(nil)
	for _, call := range hotCalls {
		b.Run(call.name, func(b *testing.B) {
			f := Lookup(call.name)
			for b.Loop() {
				if _, err := f.Call(c, value.Type{}, call.args); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
