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
	// Edit stores a changed copy of the schema's contents. known is what the caller
	// last saw: if that is out of date, the edit is applied again to the present
	// contents. It returns what it replaced and what it stored, which are the same
	// if the edit changed nothing.
	Edit(ctx context.Context, schema string, known *Contents, edit Edit) (before, after *Contents, err error)
}

// An Edit is a change to a catalog.
type Edit struct {
	// Apply changes a copy of the contents.
	Apply func(*Contents) error
	// Token returns the token of the result, which must start with a [NewToken].
	Token func(before, after *Contents) (string, error)
}

// NewToken returns a token that no catalog has had.
func NewToken() string { return rand.Text() }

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
func (m *Memory) Edit(_ context.Context, schema string, _ *Contents, edit Edit) (before, after *Contents, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	before = m.contents(schema)
	if after, err = before.edited(edit); after == before {
		return before, after, err
	}
	if m.schemas == nil {
		m.schemas = map[string]*Contents{}
	}
	m.schemas[schema] = after
	return before, after, nil
}

func (m *Memory) contents(schema string) *Contents {
	if c := m.schemas[schema]; c != nil {
		return c
	}
	return &Contents{}
}
