package postgres

import (
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/sqlerr"
)

func TestCheckVersion(t *testing.T) {
	for _, version := range []string{"14.0", "15.8 (Debian 15.8-0+deb12u1)", "19beta1", ""} {
		if err := checkVersion(version); err != nil {
			t.Errorf("%q: %v", version, err)
		}
	}
	for version, name := range map[string]string{"13.16 (Ubuntu 13.16-1)": "13.16", "9.6.24": "9.6.24"} {
		want := "PostgreSQL " + name + ", which is too old: sproc needs PostgreSQL 14 or later"
		if err := checkVersion(version); !sqlerr.NotSupported.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", version, err)
		}
	}
}
