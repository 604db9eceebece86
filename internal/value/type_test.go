package value

import (
	"fmt"
	"math"
	"testing"

	"github.com/sproc/sproc/internal/sqlerr"
)

func mustType(t *testing.T, spelling string) Type {
	t.Helper()
	parsed, err := ParseType(spelling)
	if err != nil {
		t.Fatalf("%s: %v", spelling, err)
	}
	return parsed
}

func TestParseType(t *testing.T) {
	for spelling, want := range map[string]string{
		"INTEGER(11) UNSIGNED":          "int(11) unsigned",
		"int1 zerofill":                 "tinyint unsigned zerofill",
		"BOOLEAN":                       "tinyint(1)",
		"serial":                        "bigint unsigned",
		"NUMERIC":                       "decimal(10,0)",
		"dec ( 12 , 2 ) signed":         "decimal(12,2)",
		"DOUBLE PRECISION(8,3)":         "double(8,3)",
		"float(25)":                     "double",
		"bit":                           "bit(1)",
		"year(4)":                       "year",
		"char":                          "char(1)",
		"char(0)":                       "char(0)",
		"NATIONAL CHARACTER VARYING(5)": "varchar(5)",
		"varchar(5) BINARY":             "varchar(5) collate utf8mb4_bin",
		"varchar(5) charset utf8 collate 'utf8_bin'": "varchar(5) collate utf8mb4_bin",
		"text CHARACTER SET utf8mb4":                 "text",
		"char(3) charset binary":                     "binary(3)",
		"text(100)":                                  "text",
		"blob(70000)":                                "mediumblob",
		"LONG VARBINARY":                             "mediumblob",
		"timestamp(6)":                               "timestamp(6)",
		`ENUM('it''s ', "a,b", 'c\\')`:               `enum('it''s','a,b','c\\')`,
		"set('a','A') binary":                        "set('a','A') collate utf8mb4_bin",
		"JSON":                                       "json",
		"point":                                      "geometry",
	} {
		got := mustType(t, spelling)
		if got.String() != want || mustType(t, want) != got {
			t.Errorf("%s is %s, want %s", spelling, got, want)
		}
	}
}

func TestParseTypeErrors(t *testing.T) {
	for spelling, want := range map[string]uint16{
		"": 1064, "int(": 1064, "int(1,2)": 1064, "date(1)": 1064, "int binary": 1064, "enum(1)": 1064, "enum('a": 1064,
		"char(256)": 1074, "varchar(99999999999999999999)": 1074, "decimal(40,39)": 1425, "decimal(66)": 1426,
		"time(7)": 1426, "decimal(2,3)": 1427, "int(256)": 1439, "bit(65)": 1439, "float(54)": 1063,
		"enum('a','A')": 1291, "set('a,b')": 1367, "char charset klingon": 1115, "char collate klingon": 1273,
		"char charset latin1 collate utf8_bin": 1253, "money": 4161,
	} {
		if _, err := ParseType(spelling); !sqlerr.Lookup(want).Is(err) {
			t.Errorf("%q: got %v, want error %d", spelling, err, want)
		}
	}
}

func TestTypesTogether(t *testing.T) {
	for _, test := range []struct {
		a, b, unified string
		compared      Kind
	}{
		{"tinyint", "int", "int", KindInt},
		{"int unsigned", "int", "bigint", KindInt},
		{"smallint unsigned", "int", "int", KindInt},
		{"bigint unsigned", "tinyint", "decimal(20,0)", KindInt},
		{"decimal(5,2)", "smallint", "decimal(7,2)", KindDecimal},
		{"decimal(5,2)", "float", "double", KindDouble},
		{"int", "text", "varchar", KindDecimal},
		{"char(3)", "varchar(9) binary", "varchar(9) collate utf8mb4_bin", KindString},
		{"text", "blob", "varbinary", KindBytes},
		{"date", "datetime(2)", "datetime(2)", KindDateTime},
		{"time", "text", "varchar", KindTime},
		{"enum('a')", "int", "varchar", KindInt},
		{"year", "int", "int", KindInt},
	} {
		a, b := mustType(t, test.a), mustType(t, test.b)
		if got := Unify(a, Type{Base: TypeNull}, b); got.String() != test.unified || Unify(b, a) != got {
			t.Errorf("%s and %s unify to %s, want %s", a, b, got, test.unified)
		}
		if got := CompareAs(a, b); got != test.compared || CompareAs(b, a) != got {
			t.Errorf("%s and %s compare as %s, want %s", a, b, got, test.compared)
		}
	}
	if Unify(IntType, Type{}) != (Type{}) || CompareAs(IntType, Type{}) != KindNull {
		t.Error("an unknown type does not stay unknown")
	}
}

func TestRange(t *testing.T) {
	for spelling, want := range map[string]string{
		"tinyint": "-128 127", "mediumint unsigned": "0 16777215", "bit(3)": "0 7",
		"bigint": fmt.Sprint(math.MinInt64, math.MaxInt64),
	} {
		if got := fmt.Sprint(mustType(t, spelling).Range()); got != want {
			t.Errorf("%s: got %s, want %s", spelling, got, want)
		}
	}
}

func TestParseMode(t *testing.T) {
	for text, want := range map[string]string{
		"":                          "",
		"ansi":                      "REAL_AS_FLOAT,PIPES_AS_CONCAT,ANSI_QUOTES,IGNORE_SPACE,ANSI",
		"no_zero_date,,ansi_quotes": "ANSI_QUOTES,NO_ZERO_DATE",
		DefaultMode.String():        "STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION",
	} {
		if got, err := ParseMode(text); err != nil || got.String() != want {
			t.Errorf("%q: got %s, %v; want %s", text, got, err, want)
		}
	}
	if mode, _ := ParseMode("TRADITIONAL"); !mode.Strict() || !mode.Has(ModeNoZeroDate) {
		t.Errorf("TRADITIONAL is %s", mode)
	}
	if _, err := ParseMode("ANSI,LAX"); !sqlerr.BadVariableValue.Is(err) {
		t.Errorf("an unknown mode gives %v", err)
	}
}
