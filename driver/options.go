package driver

import (
	"context"
	"database/sql/driver"
	"log/slog"
	"time"

	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm"
)

// An Option configures a [Connector].
type Option func(*config)

type config struct {
	vm      vm.Config
	tracers tracers
	events  bool
	logger  *slog.Logger
}

// WithMySQL reads every statement as MySQL and translates it for the backend,
// so that whole scripts and dumps run. In a DSN it is sproc_sql=mysql.
func WithMySQL() Option { return func(c *config) { c.vm.MySQL = true } }

// A Compat is the server whose answers programs get, where MySQL 8 and MariaDB differ.
type Compat uint8

// The choices of [WithCompat].
const (
	MariaDB Compat = iota // MariaDB 10.11
	MySQL8                // Oracle's MySQL 8
)

// WithCompat chooses whose answers the connection's statements get, and the programs
// that it creates. Each program keeps the choice that it was created with. Without
// this option a MySQL server is followed, and elsewhere the choice is [MariaDB]. In a
// DSN it is sproc_compat=mysql8 or sproc_compat=mariadb.
func WithCompat(compat Compat) Option {
	return func(c *config) {
		if c.vm.Compat = new(value.MariaDB); compat == MySQL8 {
			c.vm.Compat = new(value.MySQL8)
		}
	}
}

// WithCacheTTL skips the check of the catalog's version, and so a round trip, for
// ttl after each check. Another process's change to a routine may go unnoticed
// for that long. In a DSN it is sproc_cache_ttl=5s.
func WithCacheTTL(ttl time.Duration) Option { return func(c *config) { c.vm.CacheTTL = ttl } }

// WithoutOptimizations turns off specialised instructions and the batching of
// statements. Results are the same, only slower. In a DSN it is
// sproc_optimize=off.
func WithoutOptimizations() Option { return func(c *config) { c.vm.Plain = true } }

// WithMaxMemory sets how many bytes the variables, cursors and prepared statements
// of a connection may hold together. A call that exceeds it ends with error 1037,
// which no handler catches. The default is 72 MiB, and a limit that is not positive
// stands for that. In a DSN it is sproc_max_memory=512MiB.
func WithMaxMemory(bytes int64) Option { return func(c *config) { c.vm.MaxMemory = max(bytes, 0) } }

// WithMaxRecursiveIterations sets the default of max_recursive_iterations and
// cte_max_recursion_depth, which limit the rounds of a recursive WITH. Without it,
// or if rounds is not positive, that is 1000. A MySQL server keeps its own limit.
// In a DSN it is sproc_max_recursive_iterations=100000.
func WithMaxRecursiveIterations(rounds int64) Option {
	return func(c *config) { c.vm.MaxRounds = max(rounds, 0) }
}

// WithEvents runs the event scheduler until the connector is closed, which
// [database/sql.DB.Close] does. In a DSN it is sproc_events=on.
func WithEvents() Option { return func(c *config) { c.events = true } }

// WithLogger sets where the scheduler reports failures, in place of [slog.Default].
func WithLogger(logger *slog.Logger) Option { return func(c *config) { c.logger = logger } }

// WithTracer reports every step of every stored program to t. Several tracers see
// each event in the order in which they were added.
func WithTracer(t Tracer) Option {
	return func(c *config) {
		if t != nil {
			c.tracers = append(c.tracers, t)
		}
	}
}

// An External is the body of a routine declared with LANGUAGE GO EXTERNAL NAME.
//
// Each argument is nil, int64, uint64, float64, string, []byte or time.Time;
// a DECIMAL or TIME is a string. A procedure sets its OUT parameters in args,
// and a function returns its result. An error that is an [*Error] reaches
// handlers with its own number and SQLSTATE, and any other as error 1105.
type External func(ctx context.Context, args []driver.Value) (driver.Value, error)

// WithExternal binds the routines with EXTERNAL NAME name to body.
func WithExternal(name string, body External) Option {
	return func(c *config) {
		if c.vm.Externals == nil {
			c.vm.Externals = map[string]vm.External{}
		}
		c.vm.Externals[name] = body.call
	}
}

func (body External) call(ctx context.Context, zone *time.Location, values []value.Value) (value.Value, error) {
	args := make([]driver.Value, len(values))
	for i, v := range values {
		args[i] = toDriver(v, zone)
	}
	result, err := body(ctx, args)
	for i := 0; i < len(args) && err == nil; i++ {
		values[i], err = fromDriver(args[i], zone)
	}
	if err != nil {
		return value.Null, err
	}
	return fromDriver(result, zone)
}
