package testdb

import (
	"context"
	"sync"
	"testing"
	"time"
)

// patience bounds how long a statement may run without finishing or waiting for a lock.
const patience = time.Minute

// A Running is a statement that [DB.Start] started.
type Running struct {
	watcher *watcher
	done    chan struct{}
	text    string
	err     error
}

// A watcher follows the statements that have been started on one database.
type watcher struct {
	t testing.TB
	// waiters returns how many of the database's connections are waiting for a lock.
	waiters func() int
	started []*Running
	// finished wakes settle when a statement ends.
	finished chan struct{}
}

// watchers holds the watcher of each database, by its name.
var watchers sync.Map

// Start runs a statement in the background. It returns once that statement, and
// each other that was started on this database, has finished or is waiting for a
// lock. It asks the backend about that, so the outcome does not depend on timing.
// A deadlock is not a wait: Start returns when the backend has resolved it.
//
// Only the test's own goroutine may call Start and the methods of its result.
func (db DB) Start(t testing.TB, c Client, statement string, args ...any) *Running {
	t.Helper()
	return db.Go(t, func(ctx context.Context) (string, error) { return Text(ctx, c, statement, args...) })
}

// Go is [DB.Start] for a function that uses one connection at a time.
func (db DB) Go(t testing.TB, f func(context.Context) (string, error)) *Running {
	t.Helper()
	known, ok := watchers.Load(db.Name)
	if !ok {
		known = &watcher{t: t, waiters: db.waiters(t), finished: make(chan struct{}, 1)}
		watchers.Store(db.Name, known)
		t.Cleanup(func() { watchers.Delete(db.Name) })
	}
	w := known.(*watcher)
	r := &Running{watcher: w, done: make(chan struct{})}
	w.started = append(w.started, r)
	go func() {
		r.text, r.err = f(t.Context())
		close(r.done)
		select {
		case w.finished <- struct{}{}:
		default:
		}
	}()
	w.settle()
	return r
}

// Waiting reports whether the statement is waiting for a lock. If it is running,
// as it is just after the lock was released, Waiting first lets it finish or wait again.
func (r *Running) Waiting() bool {
	r.watcher.t.Helper()
	r.watcher.settle()
	return !r.isDone()
}

// Wait returns the statement's [Text] once it has finished.
func (r *Running) Wait() (string, error) {
	<-r.done
	return r.text, r.err
}

// Err returns the statement's error once it has finished.
func (r *Running) Err() error {
	<-r.done
	return r.err
}

func (r *Running) isDone() bool {
	select {
	case <-r.done:
		return true
	default:
		return false
	}
}

// settle returns once every statement has finished or is waiting. The statements
// are counted before the waiters, since one that finishes may release another.
func (w *watcher) settle() {
	w.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		unfinished := w.started[:0]
		for _, r := range w.started {
			if !r.isDone() {
				unfinished = append(unfinished, r)
			}
		}
		if w.started = unfinished; len(unfinished) == 0 {
			return
		}
		select {
		case <-w.finished:
		case <-time.After(3 * time.Millisecond): // this only spaces out the questions
			if w.waiters() >= len(unfinished) {
				return
			}
		}
	}
	w.t.Fatal("a statement neither finished nor waited for a lock")
}
