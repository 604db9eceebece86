package driver

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/vm"
)

const (
	// pollInterval is well below the shortest interval of an event, a second.
	pollInterval = 250 * time.Millisecond
	// maxRunning limits how many events run at a time, each on a connection of its
	// own. At the limit, due events are left for other schedulers or a later poll.
	maxRunning = 16
)

// A scheduler runs the events of a connector's default schema. It opens its
// connections itself, outside the application's pool.
type scheduler struct {
	connector *Connector
	logger    *slog.Logger
	cancel    context.CancelFunc
	workers   sync.WaitGroup
	running   chan struct{}

	// These belong to the polling goroutine.
	conn    dialect.Conn
	session *vm.Session
	watch   vm.Watch
}

func startScheduler(c *Connector, logger *slog.Logger) *scheduler {
	ctx, cancel := context.WithCancel(context.Background())
	s := &scheduler{connector: c, logger: logger, cancel: cancel, running: make(chan struct{}, maxRunning)}
	s.workers.Go(func() { s.loop(ctx) })
	return s
}

func (s *scheduler) stop() {
	s.cancel()
	s.workers.Wait()
}

func (s *scheduler) loop(ctx context.Context) {
	defer s.disconnect()
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	reported := ""
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		// A database that stays down is reported once, not four times a second.
		if err := s.poll(ctx); err == nil {
			reported = ""
		} else if ctx.Err() == nil && err.Error() != reported {
			reported = err.Error()
			s.logger.ErrorContext(ctx, "sproc: the event scheduler failed", "error", publicError(err))
		}
	}
}

func (s *scheduler) poll(ctx context.Context) error {
	if s.conn == nil {
		conn, err := s.connector.connect(ctx)
		if err != nil {
			return err
		}
		s.conn, s.session = conn, s.connector.machine.NewSession(conn)
	}
	claimed, err := s.session.ClaimDue(ctx, &s.watch, maxRunning-len(s.running))
	for _, occurrence := range claimed {
		s.running <- struct{}{}
		s.workers.Go(func() {
			defer func() { <-s.running }()
			if err := s.run(ctx, occurrence); err != nil {
				s.logger.ErrorContext(ctx, "sproc: an event failed", "event", occurrence.Event.Name, "due", occurrence.Due, "error", publicError(err))
			}
		})
	}
	if sqlerr.Fatal(err) || !s.session.Reusable() {
		s.disconnect()
	}
	return err
}

func (s *scheduler) disconnect() {
	if s.conn != nil {
		_ = s.session.Close() // it is broken, or no longer wanted
		s.conn = nil
	}
}

func (s *scheduler) run(ctx context.Context, occurrence vm.Occurrence) error {
	conn, err := s.connector.connect(ctx)
	if err != nil {
		return err
	}
	session := s.connector.machine.NewSession(conn)
	return errors.Join(session.RunEvent(ctx, occurrence), session.Close())
}
