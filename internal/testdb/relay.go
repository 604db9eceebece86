package testdb

import (
	"bytes"
	"net"
	"net/url"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"
)

// A Relay stands between clients and a server on the loopback interface. It
// counts round trips, and can delay or cut them.
type Relay struct {
	// DB is the database as it is reached through the relay.
	DB DB

	server string
	delay  time.Duration
	trips  atomic.Int64
	hook   atomic.Pointer[func(Trip) (cut bool)]
}

// A Trip is the start of a request, or of the answer to it.
type Trip struct {
	Number int64 // of the round trip, as [Relay.Trips] counts them
	Answer bool
	Data   []byte
}

// Relay starts a relay to db's server, which adds delay to each round trip.
func (db DB) Relay(t testing.TB, delay time.Duration) *Relay {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r := &Relay{DB: db, delay: delay}
	if r.server, r.DB.DSN, err = redirect(db, listener.Addr().String()); err != nil {
		t.Fatal(err)
	}
	var open sync.WaitGroup
	open.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			open.Go(func() { r.serve(t, client) })
		}
	})
	t.Cleanup(func() {
		_ = listener.Close()
		open.Wait()
	})
	return r
}

// redirect returns db's address, and its DSN with another.
func redirect(db DB, address string) (server, dsn string, err error) {
	if db.Backend == MySQL {
		config, err := mysql.ParseDSN(db.DSN)
		if err != nil {
			return "", "", err
		}
		server, config.Addr = config.Addr, address
		return server, config.FormatDSN(), nil
	}
	u, err := url.Parse(db.DSN)
	if err != nil {
		return "", "", err
	}
	server, u.Host = u.Host, address
	return server, u.String(), nil
}

// Trips returns how often a client has spoken after its server had.
func (r *Relay) Trips() int64 { return r.trips.Load() }

// Watch calls hook before each request and each answer is passed on. If it
// returns true the connection is cut instead. nil ends the watch.
func (r *Relay) Watch(hook func(Trip) (cut bool)) { r.hook.Store(&hook) }

func (r *Relay) serve(t testing.TB, client net.Conn) {
	server, err := net.Dial("tcp", r.server)
	if err != nil {
		_ = client.Close()
		return
	}
	cut := func() { _, _ = client.Close(), server.Close() }
	finished := make(chan struct{})
	defer close(finished)
	go func() {
		select {
		case <-finished:
		case <-t.Context().Done():
			// Pools close during the clean-up, and should say goodbye first.
			select {
			case <-finished:
			case <-time.After(time.Second):
				cut()
			}
		}
	}()
	var asked atomic.Bool // the client spoke last
	var both sync.WaitGroup
	both.Go(func() { defer cut(); r.copy(server, client, &asked, false) })
	both.Go(func() { defer cut(); r.copy(client, server, &asked, true) })
	both.Wait()
}

func (r *Relay) copy(to, from net.Conn, asked *atomic.Bool, answer bool) {
	type packet struct {
		data []byte
		due  time.Time
	}
	send := func(p packet) { _, _ = to.Write(p.data) } // the reader of to notices a failure
	if r.delay > 0 && !answer {
		// Packets wait side by side, as they would on a wire.
		wire := make(chan packet, 1024)
		var sender sync.WaitGroup
		write := send
		sender.Go(func() {
			for p := range wire {
				time.Sleep(time.Until(p.due))
				write(p)
			}
		})
		defer func() { close(wire); sender.Wait() }()
		send = func(p packet) { wire <- packet{slices.Clone(p.data), p.due} }
	}
	buffer := make([]byte, 64<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		if (answer || !onlyCloses(buffer[:n])) && asked.Swap(!answer) == answer {
			trip := Trip{r.trips.Load(), answer, buffer[:n]}
			if !answer {
				trip.Number = r.trips.Add(1)
			}
			if hook := r.hook.Load(); hook != nil && *hook != nil && (*hook)(trip) {
				return
			}
		}
		send(packet{buffer[:n], time.Now().Add(r.delay)})
	}
}

// onlyCloses reports whether a client has sent nothing but MySQL's
// COM_STMT_CLOSE, which gets no answer and so starts no round trip.
func onlyCloses(data []byte) bool {
	const size, header = 9, "\x05\x00\x00\x00\x19"
	for len(data) >= size && bytes.HasPrefix(data, []byte(header)) {
		data = data[size:]
	}
	return len(data) == 0
}
