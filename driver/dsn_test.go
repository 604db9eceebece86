package driver

import "testing"

func TestCutOptions(t *testing.T) {
	for dsn, want := range map[string]string{
		"postgres://u@h/db?sproc_sql=mysql":                           "postgres://u@h/db",
		"postgres://u@h/db?sproc_sql=mysql&sslmode=disable":           "postgres://u@h/db?sslmode=disable",
		"u:p@tcp(h)/db?a=1&sproc_sql=mysql&sproc_cache_ttl=1s&b=2":    "u:p@tcp(h)/db?a=1&b=2",
		"file:sproc_sql=x.db?_pragma=foreign_keys(1)&sproc_sql=MySQL": "file:sproc_sql=x.db?_pragma=foreign_keys(1)",
		"host=h sproc_sql='mysql' dbname=sproc_db sproc_optimize=off": "host=h dbname=sproc_db",
		"sproc_sql=mysql host=h":                                      " host=h",
		":memory:?sproc_events=off&sproc_sql=native&sproc_sql=mysql":  ":memory:",
	} {
		got, options, err := cutOptions(dsn)
		var c config
		for _, option := range options {
			option(&c)
		}
		if err != nil || got != want || !c.vm.MySQL {
			t.Errorf("%s: got %q, MySQL %v, %v; want %q", dsn, got, c.vm.MySQL, err, want)
		}
	}
}

func TestLimitsInDSN(t *testing.T) {
	for text, want := range map[string]int64{"1000": 1000, "2KiB": 2 << 10, "512MiB": 512 << 20, "3GiB": 3 << 30} {
		var c config
		if option, err := parseOption("sproc_max_memory", text); err != nil {
			t.Error(err)
		} else if option(&c); c.vm.MaxMemory != want {
			t.Errorf("%s is read as %d bytes", text, c.vm.MaxMemory)
		}
	}
	for _, key := range []string{"sproc_max_memory", "sproc_max_recursive_iterations"} {
		for _, text := range []string{"", "0", "-1", "MiB", "5MB", "1.5GiB", "9999999999999GiB"} {
			if _, err := parseOption(key, text); err == nil {
				t.Errorf("%s=%s is accepted", key, text)
			}
		}
	}
}
