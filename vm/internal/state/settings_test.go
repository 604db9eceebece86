package state_test

import (
	"testing"
	"time"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/state"
	"github.com/sproc/sproc/vm/internal/vmtest"
)

func TestSettings(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		c := vmtest.Connect(t, db, state.Config{MySQL: true})
		for _, s := range []struct {
			name    string
			set     value.Value
			want    string
			refusal sqlerr.Code
		}{
			{name: "sql_mode", set: value.String("no_zero_date"), want: "NO_ZERO_DATE"},
			{name: "time_zone", set: value.String("+02:00"), want: "+02:00"},
			{name: "foreign_key_checks", set: value.String("OFF"), want: "0"},
			{name: "timestamp", set: value.Int(86400), want: "86400.000000"},
			{name: "max_sp_recursion_depth", set: value.Int(3), want: "3"},
			{name: "autocommit", set: value.Int(2), refusal: sqlerr.BadVariableValue},
			{name: "sql_mode", set: value.Null, refusal: sqlerr.BadVariableValue},
			{name: "version", set: value.Int(1), refusal: sqlerr.VariableScope},
			{name: "div_precision_increment", set: value.Int(9), refusal: sqlerr.NotSupported},
		} {
			err := c.Settings.Set(t.Context(), s.name, s.set, state.Origin{})
			if s.want == "" {
				if !s.refusal.Is(err) {
					t.Errorf("SET %s: got %v", s.name, err)
				}
				continue
			}
			testdb.Must(t, err)
			if got, err := c.Settings.Get(t.Context(), s.name); err != nil || got.Text() != s.want {
				t.Errorf("@@%s: got %s, %v", s.name, got.Text(), err)
			}
		}
		if got := c.Clock.Now().In(c.Values.Zone()).Format(time.DateTime); got != "1970-01-02 02:00:00" {
			t.Errorf("the clock says %s", got)
		}
	})
}

func TestUserVarsOutliveAStatement(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db testdb.DB) {
		c := vmtest.Connect(t, db, state.Config{})
		c.UserVars.Set("price", value.Decimal(150, 2))
		testdb.Must(t, c.EndStatement(t.Context(), nil))
		c.NextStatement()
		if v, err := c.UserVars.Get(t.Context(), "price"); err != nil || v.Text() != "1.50" || v.Kind() != value.KindDecimal {
			t.Errorf("got %s %s, %v", v.Kind(), v.Text(), err)
		}
		if onServer := db.Backend == testdb.MySQL; c.UserVars.Has("PRICE") == onServer {
			t.Error("the variable is in the wrong place")
		}
	})
}
