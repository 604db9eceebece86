package driver

import (
	"context"
	"database/sql/driver"
	"errors"
	"io"
	"log/slog"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/vm"
)

// A Connector opens connections that share their options and compiled programs.
// Give it to [database/sql.OpenDB].
type Connector struct {
	inner     driver.Connector
	dialect   Dialect
	machine   *vm.Machine
	scheduler *scheduler
}

var errNoDialect = errors.New("sproc: the dialect is the zero value")

// Wrap returns a connector that adds stored programs to inner's connections.
// Closing it closes inner.
func Wrap(inner driver.Connector, d Dialect, options ...Option) *Connector {
	c := &Connector{inner: inner, dialect: d}
	spec := d.spec
	if spec.Dialect == nil {
		return c // Connect will return errNoDialect
	}
	settings := config{vm: vm.Config{Syntax: spec.Dialect.Syntax(), Store: spec.Store, AllNative: spec.AllNative}, logger: slog.Default()}
	for _, option := range options {
		option(&settings)
	}
	if len(settings.tracers) > 0 {
		settings.vm.Tracer = settings.tracers
	}
	c.machine = vm.New(settings.vm)
	if settings.events {
		c.scheduler = startScheduler(c, settings.logger)
	}
	return c
}

// Open returns a connector for a DSN of the dialect's own driver, which may
// have sproc_ keys. Options take precedence over those.
func Open(d Dialect, dsn string, options ...Option) (*Connector, error) {
	open := d.spec.Connector
	if open == nil {
		return nil, errors.New("sproc: this dialect has no driver of its own: use Wrap")
	}
	dsn, fromDSN, err := cutOptions(dsn)
	if err != nil {
		return nil, err
	}
	inner, err := open(dsn)
	if err != nil {
		return nil, err
	}
	return Wrap(inner, d, append(fromDSN, options...)...), nil
}

// Connect implements [driver.Connector].
func (c *Connector) Connect(ctx context.Context) (driver.Conn, error) {
	backendConn, err := c.connect(ctx)
	if err != nil {
		return nil, publicError(err)
	}
	return newConn(backendConn, c.machine), nil
}

func (c *Connector) connect(ctx context.Context) (dialect.Conn, error) {
	if c.machine == nil {
		return nil, errNoDialect
	}
	return c.dialect.spec.Dialect.Connect(ctx, c.inner)
}

// Driver implements [driver.Connector].
func (c *Connector) Driver() driver.Driver { return New(c.dialect) }

// Close stops the scheduler, cancels the events that it is running and waits
// for them, and closes the wrapped connector.
func (c *Connector) Close() error {
	if c.scheduler != nil {
		c.scheduler.stop()
	}
	if c.machine != nil {
		c.machine.Close()
	}
	if closer, ok := c.inner.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}

// New returns a driver for [database/sql.Register], whose connectors come from
// [Open] with these options.
func New(d Dialect, options ...Option) driver.Driver { return sqlDriver{d, options} }

type sqlDriver struct {
	dialect Dialect
	options []Option
}

func (d sqlDriver) OpenConnector(dsn string) (driver.Connector, error) {
	c, err := Open(d.dialect, dsn, d.options...)
	if err != nil {
		return nil, err
	}
	return c, nil
}

// Open returns a single connection. It starts no scheduler, because there is no
// connector whose Close would stop it.
func (d sqlDriver) Open(dsn string) (driver.Conn, error) {
	c, err := Open(d.dialect, dsn, append(d.options[:len(d.options):len(d.options)], func(c *config) { c.events = false })...)
	if err != nil {
		return nil, err
	}
	return c.Connect(context.Background())
}
