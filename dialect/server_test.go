package dialect_test

import (
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

func TestParseServer(t *testing.T) {
	for _, test := range []struct {
		version, name string
		compat        value.Compat
		has, lacks    dialect.Capability
	}{
		{"5.7.29", "MySQL 5.7.29", value.MySQL8, dialect.JSONType, dialect.With},
		{"5.7.19-log", "MySQL 5.7.19", value.MySQL8, dialect.AnyValue, dialect.TransactionVariables},
		{"8.0.16", "MySQL 8.0.16", value.MySQL8, dialect.Checks, dialect.CastToFloat},
		{"8.0.36-0ubuntu0.22.04.1", "MySQL 8.0.36", value.MySQL8, dialect.IntersectExcept, dialect.Returning},
		{"8.0.11-TiDB-v7.5.0", "MySQL 8.0.11", value.MySQL8, dialect.ForShare, dialect.Lateral},
		{"8.0.mysql_aurora.3.04.0", "MySQL 8.0.0", value.MySQL8, dialect.JSONType, dialect.Returning},
		{"9.1.0", "MySQL 9.1.0", value.MySQL8, dialect.CastToYear, dialect.InTransactionVariable},
		{"private build", "MySQL", value.MySQL8, dialect.CastToYear, dialect.Returning},
		{"10.3.39-MariaDB", "MariaDB 10.3.39", value.MariaDB, dialect.NoWait, dialect.SkipLocked},
		{"5.5.5-10.11.6-MariaDB-0+deb12u1", "MariaDB 10.11.6", value.MariaDB, dialect.JSONTable, dialect.TransactionVariables},
		{"11.4.5-MariaDB-ubu2404", "MariaDB 11.4.5", value.MariaDB, dialect.Collations0900, dialect.ForShare},
	} {
		s, err := dialect.ParseServer(test.version)
		if err != nil || s.String() != test.name || s.Compat() != test.compat {
			t.Errorf("%s: got %v under %v, %v", test.version, s, s.Compat(), err)
		}
		if err := s.Need(test.has); err != nil {
			t.Errorf("%s: %v", test.version, err)
		}
		if err := s.Need(test.lacks); !sqlerr.NotSupported.Is(err) || !strings.Contains(err.Error(), test.lacks.String()+" on "+test.name) {
			t.Errorf("%s: %v gave %v", test.version, test.lacks, err)
		}
	}
}

func TestOldServerIsRefused(t *testing.T) {
	for version, want := range map[string]string{
		"5.6.51-log":      "MySQL 5.6.51, which is too old: sproc needs MySQL 5.7.9 or later",
		"10.2.44-MariaDB": "MariaDB 10.2.44, which is too old: sproc needs MariaDB 10.3.7 or later",
		"5.5.68-MariaDB":  "MariaDB 5.5.68, which is too old",
	} {
		if _, err := dialect.ParseServer(version); !sqlerr.NotSupported.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", version, err)
		}
	}
}
