package catalog

import (
	"context"
	"crypto/rand"
	"sync"
)

// A Store holds the catalogs of a connection's schemas.
type Store interface {
	// Token returns the token of a schema's contents, which is empty if it has
	// no catalog.
	Token(ctx context.Context, schema string) (string, error)
	// Load returns a schema's contents.
	Load(ctx context.Context, schema string) (*Contents, error)
	// Edit applies change to a copy of the schema's contents, and stores and
	// returns the result. known is what the caller last saw: if that is out of
	// date, change runs again on the present contents.
	Edit(ctx context.Context, schema string, known *Contents, change func(*Contents) error) (*Contents, error)
}

func newToken() string { return rand.Text() }

// Memory is a [Store] that needs no database. The zero value is empty.
type Memory struct {
	mu      sync.Mutex
	schemas map[string]*Contents
}

// Token implements [Store].
func (m *Memory) Token(ctx context.Context, schema string) (string, error) {
	contents, err := m.Load(ctx, schema)
	return contents.Token, err
}

// Load implements [Store].
func (m *Memory) Load(_ context.Context, schema string) (*Contents, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.contents(schema), nil
}

// Edit implements [Store].
func (m *Memory) Edit(_ context.Context, schema string, _ *Contents, change func(*Contents) error) (*Contents, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	present := m.contents(schema)
	next, err := present.edited(newToken(), change)
	if next == nil {
		return present, err
	}
	if m.schemas == nil {
		m.schemas = map[string]*Contents{}
	}
	m.schemas[schema] = next
	return next, nil
}

func (m *Memory) contents(schema string) *Contents {
	if c := m.schemas[schema]; c != nil {
		return c
	}
	return &Contents{}
}
