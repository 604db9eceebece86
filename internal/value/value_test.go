package value

// Conversion, comparison and arithmetic are also checked against MariaDB's
// answers by the data files of package builtin.

import (
	"bytes"
	"database/sql/driver"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"
	"unsafe"

	"github.com/sproc/sproc/internal/sqlerr"
)

func samples() []Value {
	wide, _ := ParseDecimal("-123456789012345678901234567890.5")
	third, _ := Div(new(Context), Int(1), Int(3))
	return []Value{
		Null, Int(math.MinInt64), Uint(math.MaxUint64), Bool(true), Decimal(-5, 3), wide, third, Double(-0.5), Float(1.1),
		FixedDouble(2, 2), String(""), Collate(String("é"), Exact), JSON("[]"), Binary("\xff"), Hex([]byte{1, 2}),
		Date(Civil{}), DateTime(Civil{2024, 2, 29, 1, 2, 3, 450000}, 2), Time(-MaxTime, 6),
	}
}

func TestValueIsSmall(t *testing.T) {
	if size := unsafe.Sizeof(Null); size > 32 {
		t.Errorf("a Value has %d bytes", size)
	}
}

func TestEncodingRoundTrips(t *testing.T) {
	for _, want := range samples() {
		b := want.AppendEncode(nil)
		if got, rest, err := Decode(append(b, 9)); got != want || len(rest) != 1 || err != nil {
			t.Errorf("%s came back as %s, %v", want, got, err)
		}
		for n := range b {
			if _, _, err := Decode(b[:n]); err == nil {
				t.Errorf("%d bytes of %s decode", n, want)
			}
		}
	}
}

func TestValuesHaveTheirOwnType(t *testing.T) {
	for _, v := range samples() {
		if order, err := Compare(new(Context), Coerce(v, v.Type()), v); v.Type().Kind() != v.Kind() || order != 0 || err != nil {
			t.Errorf("%s is not a %s", v, v.Type())
		}
	}
}

func TestDriverValues(t *testing.T) {
	type count int16
	for _, test := range []struct{ in, out driver.Value }{
		{nil, nil},
		{[]byte(nil), nil},
		{count(3), int64(3)},
		{true, int64(1)},
		{uint64(math.MaxUint64), "18446744073709551615"},
		{float32(1.5), float32(1.5)},
		{[]byte{0xff}, []byte{0xff}},
		{time.Time{}, "0000-00-00 00:00:00"},
		{time.Date(2024, 1, 2, 3, 4, 5, 6000, time.FixedZone("", 3600)), "2024-01-02 03:04:05.000006"},
	} {
		if v, err := FromDriver(test.in); err != nil || !reflect.DeepEqual(v.Driver(), test.out) {
			t.Errorf("%#v gives %#v, %v; want %#v", test.in, v.Driver(), err, test.out)
		}
	}
	for _, bad := range []driver.Value{math.NaN(), struct{}{}, time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC)} {
		if _, err := FromDriver(bad); sqlerr.As(err) == nil {
			t.Errorf("%#v gives %v", bad, err)
		}
	}
}

func TestCoerceReadsLooseResults(t *testing.T) {
	for _, test := range []struct {
		v        Value
		to, want string
	}{
		{Double(0.1 + 0.7), "decimal(5,2)", "0.80"},
		{Int(2), "decimal(5,2)", "2.00"},
		{Binary("18446744073709551615"), "bigint unsigned", "18446744073709551615"},
		{String("2024-01-02T03:04:05.678"), "datetime(1)", "2024-01-02 03:04:05.6"},
		{String("2024-01-02 00:00:00"), "date", "2024-01-02"},
		{Int(65), "bit(8)", "A"},
		{String("B"), "enum('a','b')", "b"},
	} {
		to := mustType(t, test.to)
		if got := Coerce(test.v, to); got.Text() != test.want || got.Kind() != to.Kind() {
			t.Errorf("%s as %s is the %s %s, want %s", test.v, to, got.Kind(), got, test.want)
		}
	}
}

func TestKeys(t *testing.T) {
	for _, test := range []struct {
		a, b Value
		same bool
	}{
		{String("É "), String("e"), true},
		{Collate(String("A"), Exact), Collate(String("a"), Exact), false},
		{Decimal(1000, 2), Int(10), true},
		{Decimal(100, 2), Int(10), false},
		{Null, Int(0), false},
	} {
		if bytes.Equal(AppendKey(nil, test.a), AppendKey(nil, test.b)) != test.same {
			t.Errorf("keys of %q and %q: want same = %v", test.a, test.b, test.same)
		}
	}
}

func TestStrictModeRaisesOnlyWhenStoring(t *testing.T) {
	for _, test := range []struct {
		c     Context
		fails bool
	}{
		{Context{Mode: DefaultMode}, false},
		{Context{Mode: DefaultMode, Storing: true}, true},
		{Context{Mode: DefaultMode, Storing: true, Ignore: true}, false},
		{Context{Mode: ModeErrorForDivisionByZero, Storing: true}, false},
	} {
		warned := false
		test.c.Sink = func(Level, *sqlerr.Error) { warned = true }
		if _, err := Div(&test.c, Int(1), Int(0)); sqlerr.DivisionByZero.Is(err) != test.fails || warned == test.fails {
			t.Errorf("%+v: got %v, warned = %v", test.c, err, warned)
		}
	}
}

func TestModesOfDates(t *testing.T) {
	for _, test := range []struct {
		mode       Mode
		text, want string
	}{
		{0, "2024-00-10", "2024-00-10 00:00:00"},
		{ModeNoZeroInDate, "2024-00-10", ""},
		{ModeNoZeroDate, "0000-00-00", ""},
		{ModeAllowInvalidDates, "2024-02-31", "2024-02-31 00:00:00"},
		{ModeTimeRoundFractional, "2024-12-31 23:59:59.5", "2025-01-01 00:00:00"},
	} {
		got, err := Convert(&Context{Mode: DefaultMode | test.mode}, String(test.text), DateTimeType, "d", 1)
		if (err != nil) != (test.want == "") || err == nil && got.Text() != test.want {
			t.Errorf("%s under %s: got %s, %v", test.text, test.mode, got, err)
		}
	}
}

// TestDecimalsAreExact works where coefficients outgrow an int64.
func TestDecimalsAreExact(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	operand := func() (Value, *big.Rat) {
		v := Decimal(int64(random.Uint64())>>random.IntN(40), random.IntN(12))
		r, _ := new(big.Rat).SetString(v.Text())
		return v, r
	}
	for range 2000 {
		a, x := operand()
		b, y := operand()
		for _, op := range []struct {
			got  func(*Context, Value, Value) (Value, error)
			want func(z, x, y *big.Rat) *big.Rat
		}{{Add, (*big.Rat).Add}, {Sub, (*big.Rat).Sub}, {Mul, (*big.Rat).Mul}} {
			got, err := op.got(new(Context), a, b)
			if want := op.want(new(big.Rat), x, y).FloatString(got.Scale()); err != nil || got.Text() != want {
				t.Fatalf("%s and %s give %s, %v; want %s", a, b, got, err, want)
			}
		}
		if order, _ := Compare(new(Context), a, b); order != x.Cmp(y) {
			t.Fatalf("%s and %s compare as %d", a, b, order)
		}
	}
}

func BenchmarkConvert(b *testing.B) {
	c := &Context{Mode: DefaultMode}
	for _, v := range []Value{Int(7), Decimal(1999, 2), String("pending"), Date(Civil{Year: 2024, Month: 1, Day: 2})} {
		b.Run(v.Kind().String(), func(b *testing.B) {
			t := v.Type()
			for b.Loop() {
				if got, err := Convert(c, v, t, "x", 1); got != v || err != nil {
					b.Fatal(got, err)
				}
			}
		})
	}
}
