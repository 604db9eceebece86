package driver

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/sproc/sproc/internal/value"
)

// dsnOption matches one of our keys in a URL's query or among key=value pairs,
// with the separators around it.
var dsnOption = regexp.MustCompile(`(^|[?&\s])(sproc_\w+)=([^&\s]*)(&?)`)

// cutOptions returns dsn without the sproc_ keys, and the options that they stand
// for.
func cutOptions(dsn string) (rest string, options []Option, err error) {
	for {
		m := dsnOption.FindStringSubmatchIndex(dsn)
		if m == nil {
			return dsn, options, nil
		}
		option, err := parseOption(dsn[m[4]:m[5]], strings.Trim(dsn[m[6]:m[7]], "'"))
		if err != nil {
			return "", nil, err
		}
		options = append(options, option)
		if more := m[9] > m[8]; more {
			dsn = dsn[:m[3]] + dsn[m[1]:]
		} else {
			dsn = dsn[:m[0]] + dsn[m[1]:]
		}
	}
}

func parseOption(key, text string) (Option, error) {
	choice := func(yes, no string, set func(*config, bool)) (Option, error) {
		if !strings.EqualFold(text, yes) && !strings.EqualFold(text, no) {
			return nil, fmt.Errorf("sproc: %s must be %s or %s, not %q", key, yes, no, text)
		}
		return func(c *config) { set(c, strings.EqualFold(text, yes)) }, nil
	}
	switch key {
	case "sproc_sql":
		return choice("mysql", "native", func(c *config, mysql bool) { c.vm.MySQL = mysql })
	case "sproc_compat":
		compat, ok := value.ParseCompat(text)
		if !ok {
			return nil, fmt.Errorf("sproc: %s must be mysql8 or mariadb, not %q", key, text)
		}
		return func(c *config) { c.vm.Compat = &compat }, nil
	case "sproc_events":
		return choice("on", "off", func(c *config, on bool) { c.events = on })
	case "sproc_optimize":
		return choice("on", "off", func(c *config, on bool) { c.vm.Plain = !on })
	case "sproc_cache_ttl":
		ttl, err := time.ParseDuration(text)
		if err != nil || ttl < 0 {
			return nil, fmt.Errorf("sproc: %s must be a duration such as 5s, not %q", key, text)
		}
		return WithCacheTTL(ttl), nil
	case "sproc_max_memory":
		bytes, ok := parseSize(text)
		if !ok {
			return nil, fmt.Errorf("sproc: %s must be a size such as 512MiB, not %q", key, text)
		}
		return WithMaxMemory(bytes), nil
	case "sproc_max_recursive_iterations":
		rounds, err := strconv.ParseInt(text, 10, 64)
		if err != nil || rounds < 1 {
			return nil, fmt.Errorf("sproc: %s must be a positive number, not %q", key, text)
		}
		return WithMaxRecursiveIterations(rounds), nil
	}
	return nil, fmt.Errorf("sproc: unknown DSN key %s; there are sproc_sql, sproc_compat, sproc_cache_ttl, sproc_events, sproc_optimize, "+
		"sproc_max_memory and sproc_max_recursive_iterations", key)
}

// parseSize reads a positive number of bytes, KiB, MiB or GiB.
func parseSize(text string) (bytes int64, ok bool) {
	digits := strings.TrimRight(text, "KMGiB")
	unit, known := map[string]int64{"": 1, "KiB": 1 << 10, "MiB": 1 << 20, "GiB": 1 << 30}[text[len(digits):]]
	n, err := strconv.ParseInt(digits, 10, 64)
	return n * unit, known && err == nil && 0 < n && n <= math.MaxInt64/unit
}
