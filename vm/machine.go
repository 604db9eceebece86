package vm

import (
	"context"
	"fmt"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/trace"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/registry"
)

// A Config is the settings of a [Machine].
type Config struct {
	Syntax *dialect.Syntax
	// MySQL says that all of a connection's statements come to its session.
	MySQL bool
	// Compat is the choice of sproc_compat, or nil if none was made.
	Compat *value.Compat
	// AllNative reads the SQL of every routine as DIALECT NATIVE does.
	AllNative bool
	// Plain turns the optimisations off.
	Plain bool
	// CacheTTL is how long the catalog is trusted without a check.
	CacheTTL time.Duration
	// MaxRounds is the default limit on a recursive WITH, and MaxMemory the limit on
	// the bytes in a connection's variables. Zero stands for the usual ones.
	MaxRounds, MaxMemory int64
	// Store holds the catalog. If it is nil, the database's own tables do.
	Store     catalog.Store
	Tracer    trace.Tracer
	Externals map[string]External
}

// An External is the body of a routine in LANGUAGE GO. It sets OUT parameters
// in args, and a function returns its result.
type External func(ctx context.Context, zone *time.Location, args []value.Value) (value.Value, error)

// A Machine is what the sessions of one pool share.
type Machine struct {
	Config
	programs *registry.Shared
}

// New returns a machine, which must be closed.
func New(config Config) *Machine {
	m := &Machine{Config: config}
	m.programs = registry.NewShared(config.CacheTTL, m.compileStored)
	return m
}

// Close closes the connections that sessions have opened for their own use.
func (m *Machine) Close() { m.programs.Close() }

// Options returns how text is read under a sql_mode.
func (m *Machine) Options(mode value.Mode) compile.Options {
	return compile.Options{Mode: mode, Flavour: m.Syntax.Flavour, AllNative: m.AllNative}
}

func (m *Machine) compileStored(d *catalog.Definition) (*link.Program, error) {
	mode, err := d.Compat.ParseSettings(d.SQLMode, d.Literals)
	if err != nil {
		return nil, unreadable(d, err)
	}
	options := m.Options(mode)
	if d.Collation != "" {
		if options.Collation, err = value.ParseCollation(d.Collation); err != nil {
			return nil, unreadable(d, err)
		}
	}
	compiled, err := compile.Routine(d.Source(), options)
	if err != nil {
		return nil, unreadable(d, err)
	}
	if kind := compiled.Definition.Kind; kind != d.Kind {
		return nil, unreadable(d, fmt.Errorf("its text defines a %s", kind))
	}
	p := m.link(compiled, d.Name)
	p.Insists = d.Insists
	return p, nil
}

func unreadable(d *catalog.Definition, cause error) error {
	return sqlerr.Caused(sqlerr.Unreadable.New(d.Kind, d.Name, sqlerr.From(cause).Message), cause)
}

func (m *Machine) link(compiled *compile.Program, name string) *link.Program {
	return link.New(compiled, name, link.Options{Shortcuts: m.optimised(), Plain: m.Plain})
}

// optimised reports whether instructions may skip the general path. A tracer
// must see each of them, in order.
func (m *Machine) optimised() bool { return !m.Plain && m.Tracer == nil }
