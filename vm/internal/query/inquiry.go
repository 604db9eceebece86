package query

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/probe"
	"github.com/sproc/sproc/vm/internal/spool"
)

const (
	// maxMisses bounds the attempts that another connection's writes may spoil.
	maxMisses = 8
	// maxRounds bounds the steps of a recursive query that each need a probe.
	maxRounds = 2000
	// growth is how many times as many rows each attempt under a LIMIT probes. Where
	// probes lock, it is lockedGrowth.
	growth, lockedGrowth = 16, 2
)

var (
	errUnsettled = unsupported("a query whose functions get other arguments each time it runs")
	errPacket    = unsupported("a query whose functions' arguments or results exceed max_allowed_packet")
	// errMissed says that the query met a key which its probes had not.
	errMissed = errors.New("a lookup found no answer")
	// errOtherFault says that it stopped at a fault which its lookups could not tell from others.
	errOtherFault = errors.New("a lookup found one of many faults")
	errUndone     = errors.New("a probe's effects are to be undone")
)

// An inquiry is one run of a [probing]. An attempt runs the probes, answers their keys,
// and then runs the query. Nearly always one is enough. If the query meets another key
// it stops, and the next attempt probes further. No attempt follows one that has had
// effects which cannot be undone.
type inquiry struct {
	*probing
	x       *execution
	s       *selection
	params  []value.Value
	rows    *spool.Rows
	answers *answers

	// request is the outline's, and query its SQL.
	request dialect.Request
	query   *probe.Query
	reach   probe.Reach
	// missed is set once the query has missed a key, and misses counts the times that a
	// LIMIT does not explain.
	missed bool
	misses int
	// limited is set if a probe of this attempt had a LIMIT, and cut if one reached it.
	limited, cut bool
	// served has the probes of this attempt, and final is the query that follows them.
	served []servedProbe
	final  probe.Text
}

func (g *probing) run(x *execution, s *selection, params []value.Value, rows *spool.Rows) error {
	q := &inquiry{probing: g, x: x, s: s, params: params, rows: rows, answers: g.newAnswers(x, params, s.builtins)}
	if err := x.flush(); err != nil {
		return err
	}
	if err := q.bind(); err != nil {
		return err
	}
	locks := q.locks()
	writes := q.query.Volatility() >= dialect.Writes
	if q.reach.Growth = growth; !writes && !g.isOrdered() {
		q.reach.Scale = 1
	}
	if locks && x.env.Syntax.WritesLockReads {
		// InnoDB then locks each row that it tries, and a plain probe would read older rows.
		options, err := x.conn.TxOptions(x.ctx)
		if err != nil {
			return err
		}
		if q.reach.Locked = options.Isolation >= dialect.RepeatableRead; q.reach.Locked {
			q.reach.Growth = lockedGrowth
		}
	}
	switch {
	case g.isOrdered() || q.query.Volatility() == dialect.Irreversible:
		if err := x.atomically(q.attempt); !errors.Is(err, errMissed) {
			return err
		}
		return errUnsettled
	case q.reach.Locked && x.transactionIs(dialect.Idle):
		return x.atomically(q.persevere)
	}
	if err := q.attempt(); !errors.Is(err, errMissed) {
		return err
	}
	switch {
	case !x.transactionIs(dialect.Idle):
		return q.persevere()
	case locks || writes:
		return x.atomically(q.persevere)
	}
	return x.host.InSnapshot(q.persevere)
}

// bind makes the request for the outline, for the types that the functions have so far.
func (q *inquiry) bind() (err error) {
	if err := q.translate(q.x.ctx, q.answers.types()); err != nil {
		return err
	}
	if q.request, err = q.outline.Request(q.x.values, q.params); err != nil {
		return err
	}
	q.query, err = q.parse(q.x, q.request.SQL)
	q.reach.Args = q.request.Args
	return err
}

func (q *inquiry) persevere() error {
	for {
		if err := q.attempt(); !errors.Is(err, errMissed) {
			return err
		}
		if q.misses > maxMisses {
			return errUnsettled
		}
		if phaser, ok := q.x.conn.(dialect.Phaser); ok && q.misses > 1 && q.missed && !q.locks() && q.final.Volatility < dialect.Writes {
			if err := q.outcome(q.inPhases(phaser)); !errors.Is(err, errMissed) && !errors.Is(err, errOtherFault) {
				return err
			}
		}
	}
}

func (q *inquiry) locks() bool { return q.query.Locks || q.request.Locks != nil }

// outcome returns what an error of the query means.
func (q *inquiry) outcome(err error) error {
	switch fault, stopped := dialect.Stopped(err); {
	case !stopped:
		return err
	case fault == 0:
		return errMissed
	default:
		return cmp.Or(q.answers.fault(fault), errOtherFault)
	}
}

func (q *inquiry) attempt() error {
	if err := q.x.flush(); err != nil { // its transaction may not have begun yet
		return err
	}
	known := q.answers.count
	probes, err := q.probeAll()
	switch {
	case err != nil:
		return err
	case q.missed && q.answers.count == known:
		return q.reachFurther()
	}
	for err = errOtherFault; errors.Is(err, errOtherFault); {
		err = q.outcome(q.finish())
	}
	if errors.Is(err, errMissed) {
		return q.noteMiss()
	}
	for _, p := range probes {
		if p.Sequence != nil && err == nil {
			err = q.checkSequence(p)
		}
	}
	return err
}

func (q *inquiry) noteMiss() error {
	if q.missed = true; q.cut {
		q.reach.Scale *= q.reach.Growth
		return errMissed
	}
	// If another connection keeps changing the rows, locks that are due anyway stop it.
	q.misses++
	q.reach.Locked = q.reach.Locked || q.misses > 1 && q.locks()
	return errMissed
}

// reachFurther follows probes that have not found the key which the query missed.
func (q *inquiry) reachFurther() error {
	switch {
	case q.cut:
		q.reach.Scale *= q.reach.Growth
	case q.limited:
		q.reach.Scale = 0
	case !q.reach.Wide:
		q.reach.Wide = true
	default: // the row may have changed once more
		q.missed = false
	}
	return errMissed
}

// probeAll runs the probes of an attempt, and returns them.
func (q *inquiry) probeAll() (probes []probe.Probe, err error) {
	if probes, q.final, err = q.query.Plan(q.reach); err != nil {
		return nil, err
	}
	q.limited, q.cut, q.served = false, false, nil
	for rest := probes; len(rest) > 0; {
		// The answers in one part of a recursive query lead to the keys of every part.
		n := 1
		for rest[0].Recursive && n < len(rest) && rest[n].Recursive {
			n++
		}
		if err := q.probeTogether(rest[:n]); err != nil {
			return nil, err
		}
		rest = rest[n:]
	}
	if !slices.Equal(q.types, q.answers.types()) {
		if err = q.bind(); err == nil {
			probes, q.final, err = q.query.Plan(q.reach)
		}
	}
	return probes, err
}

func (q *inquiry) probeTogether(probes []probe.Probe) error {
	for range maxRounds {
		known := q.answers.count
		for _, p := range probes {
			run := q.probe
			if p.Sequence != nil {
				run = q.runSequence
			}
			if err := run(p); err != nil {
				return err
			}
		}
		if !probes[0].Recursive || q.answers.count == known {
			return nil
		}
	}
	return errUnsettled
}

// probe answers the keys of a probe for calls without effects.
func (q *inquiry) probe(p probe.Probe) error {
	var keys []string
	var rows int64
	var err error
	for _, text := range p.Texts {
		if err = q.ask(text, collectKeys(&keys, &rows)); err == nil && !p.Recursive {
			q.served = append(q.served, servedProbe{p.Function, text})
		}
		if !isInvalid(err) {
			break
		}
	}
	// The query will raise such an error itself if it is due, and otherwise miss a key.
	mayBeOwn := p.Wide || q.answers.hasFaults() || p.Recursive
	if err != nil && !isInvalid(err) && (!mayBeOwn || !isRowError(err)) {
		return err
	}
	q.limited, q.cut = q.limited || p.Limit > 0, q.cut || p.Limit > 0 && rows >= p.Limit
	return q.answers.fill(p.Function, keys)
}

// collectKeys returns the sink for the rows of a probe, which it counts.
func collectKeys(keys *[]string, rows *int64) dialect.Sink {
	return eachRow(func(row []value.Value) error {
		if *rows++; !row[len(row)-1].IsNull() {
			*keys = slices.AppendSeq(*keys, strings.SplitSeq(row[len(row)-1].Text(), dialect.KeySeparator))
		}
		return nil
	})
}

// isInvalid reports whether the server could not make sense of a query.
func isInvalid(err error) bool {
	const groupFunctionMisuse = 1111
	e := sqlerr.As(err)
	return e != nil && (strings.HasPrefix(e.SQLState, "42") || e.Number == groupFunctionMisuse || sqlerr.AmbiguousColumn.Is(e))
}
