package registry

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
)

const (
	// maxSecondConns bounds the second connections of a connector. Each use is one
	// short statement, so a few serve a large pool.
	maxSecondConns = 4
	// secondIdleTime is how long an unused one stays open.
	secondIdleTime = 30 * time.Second
	// secondConnectTime bounds the wait for a server that has no connection to spare.
	secondConnectTime = 5 * time.Second
	// secondRetryTime is how long after a failure no other is attempted.
	secondRetryTime = time.Second
)

// errNoConnection says that no second connection to the same server could be had.
var errNoConnection = errors.New("no second connection could be opened")

// A pool holds the second connections that a connector's connections share. They
// are opened on first need, outside the application's own pool.
type pool struct {
	slots chan struct{} // one for each connection in use

	mu      sync.Mutex
	idle    []*idleConn // the most recently used last
	failure error       // of the last attempt to connect, until retryAt
	retryAt time.Time
	closed  bool
}

type idleConn struct {
	dialect.Conn
	server string
	expiry *time.Timer
}

func newPool() *pool { return &pool{slots: make(chan struct{}, maxSecondConns)} }

// with calls f with a connection to the same server as first, which must be a
// [dialect.SecondConnector]. If one that has been idle proves to be lost, f is
// called again with another.
func (p *pool) with(ctx context.Context, first dialect.Conn, f func(dialect.Conn) error) error {
	session, err := first.Session(ctx)
	if err != nil {
		return err
	}
	select {
	case p.slots <- struct{}{}:
		defer func() { <-p.slots }()
	case <-ctx.Done():
		return sqlerr.Caused(sqlerr.Interrupted.New(ctx.Err()), ctx.Err())
	}
	for {
		conn := p.take(session.Server)
		fresh := conn == nil
		if fresh {
			if conn, err = p.connect(ctx, first, session.Server); err != nil {
				return err
			}
		}
		if err = f(conn); !sqlerr.Fatal(err) {
			p.put(conn, session.Server)
			return err
		}
		_ = conn.Close() // it is lost already
		if ctx.Err() != nil {
			return err
		}
		if fresh { // its loss must not pass for that of the first connection
			return unavailable(err)
		}
	}
}

func unavailable(cause error) error { return fmt.Errorf("%w: %s", errNoConnection, cause.Error()) }

func (p *pool) connect(ctx context.Context, first dialect.Conn, server string) (dialect.Conn, error) {
	p.mu.Lock()
	failure, retryAt := p.failure, p.retryAt
	p.mu.Unlock()
	if time.Now().Before(retryAt) {
		return nil, failure
	}
	brief, cancel := context.WithTimeout(ctx, secondConnectTime)
	defer cancel()
	conn, err := first.(dialect.SecondConnector).ConnectAgain(brief)
	if err == nil {
		var session *dialect.Session
		if session, err = conn.Session(brief); err == nil && session.Server == server {
			return conn, nil
		} else if err == nil { // a load balancer's choice, which another connection may want
			p.put(conn, session.Server)
			return nil, unavailable(fmt.Errorf("it reached %s, not %s", session.Server, server))
		}
		_ = conn.Close() // the first error says enough
	}
	if ctx.Err() != nil {
		return nil, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.failure, p.retryAt = unavailable(err), time.Now().Add(secondRetryTime)
	return nil, p.failure
}

// take returns an idle connection to a server, or nil.
func (p *pool) take(server string) dialect.Conn {
	p.mu.Lock()
	defer p.mu.Unlock()
	for i, c := range slices.Backward(p.idle) {
		if c.server == server {
			c.expiry.Stop()
			p.idle = slices.Delete(p.idle, i, i+1)
			return c.Conn
		}
	}
	return nil
}

func (p *pool) put(conn dialect.Conn, server string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		_ = conn.Close() // nothing depends on it
		return
	}
	if len(p.idle) == maxSecondConns {
		p.discard(p.idle[0])
	}
	c := &idleConn{Conn: conn, server: server}
	c.expiry = time.AfterFunc(secondIdleTime, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.discard(c)
	})
	p.idle = append(p.idle, c)
}

// discard closes a connection if it is still idle. The caller holds the lock.
func (p *pool) discard(c *idleConn) {
	if i := slices.Index(p.idle, c); i >= 0 {
		p.idle = slices.Delete(p.idle, i, i+1)
		c.expiry.Stop()
		_ = c.Close() // nothing depends on it
	}
}

// close closes the idle connections now, and the others when they come back.
func (p *pool) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.closed = true; len(p.idle) > 0; {
		p.discard(p.idle[0])
	}
}
