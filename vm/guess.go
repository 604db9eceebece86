package vm

import (
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
	"github.com/sproc/sproc/vm/internal/merge"
	"github.com/sproc/sproc/vm/internal/plan"
	"github.com/sproc/sproc/vm/internal/query"
)

// This file lets a program run ahead of an insert whose generated key it needs, for
// LAST_INSERT_ID() or NEW.id. If a table's last keys were consecutive, the next is guessed,
// and a check of the guess joins the batch. Only another client can make that fail. The
// program then goes back to the instruction that asked, and runs it again without guessing.

const (
	// guessingStreak is how many keys in a row must have followed the one before.
	guessingStreak = 2
	// restAfterMiss is for how many top-level statements a connection does not guess after a wrong guess.
	restAfterMiss = 64
)

// A guesser has what a connection knows of the keys that its inserts will get.
type guesser struct {
	// series has those of the top-level statement, by the names of their tables.
	series map[tree.Name]*series
	// last is the waiting insert whose key LAST_INSERT_ID() is going to give, if one is known to be.
	last *awaitedKey
	rest int
}

// A series is the keys of the one-row inserts into a table.
type series struct {
	next    int64 // is expected for the first that is waiting
	waiting int
	streak  int
	// unsure is set if the last insert was merged, so that its key was not reported.
	unsure bool
	// followed is set if the running statement's inserts have been added to it.
	followed bool
}

// An awaitedKey is that of an insert in the batch.
type awaitedKey struct {
	series *series
	insert *dialect.Request
	guess  int64 // or 0
	// checked is set once the guess may be used, and done once the insert has left the batch.
	checked, done bool
}

// await follows an insert that has just joined the batch.
func (g *guesser) await(table tree.Name, insert *dialect.Request) *awaitedKey {
	s := g.series[table]
	if s == nil {
		if g.series == nil {
			g.series = map[tree.Name]*series{}
		}
		s = new(series)
		g.series[table] = s
	}
	k := &awaitedKey{series: s, insert: insert}
	if s.streak >= guessingStreak && !s.unsure && g.rest == 0 {
		k.guess = s.next + int64(s.waiting)
	}
	s.waiting, s.followed = s.waiting+1, true
	return k
}

// learn takes the key that an insert got, which is 0 if it has not said.
func (k *awaitedKey) learn(key int64) {
	s := k.series
	switch s.unsure = key == 0; {
	case s.unsure:
		key = s.next
	case key == s.next:
		s.streak++
	default:
		s.streak = 0
	}
	s.next = key + 1
	s.waiting--
}

// afterWrite forgets the keys of the tables in which a statement may have used up others.
func (g *guesser) afterWrite(p *plan.Plan, nested bool) {
	if _, inserts := p.Stmt.(*tree.Insert); p.Opaque || p.Defines {
		g.forget()
	} else if !inserts && !p.IsNative() {
		return
	}
	for _, table := range p.Writes {
		if s := g.series[table]; s != nil && s.followed {
			s.followed = false
			continue
		}
		if delete(g.series, table); !nested {
			g.last = nil
		}
	}
}

// forget follows a failure, which may have used up keys.
func (g *guesser) forget() {
	clear(g.series)
	g.last = nil
}

func (g *guesser) beginStatement() {
	g.forget()
	g.rest = max(g.rest-1, 0)
}

// mayCheck reports whether a key has a guess whose check would travel with its insert.
func (ip *interpreter) mayCheck(k *awaitedKey) bool {
	return k != nil && k.guess != 0 && !k.done && !ip.conn.Batch.Full() && (ip.Syntax.MergesWrites || ip.Syntax.LastKeyQuery != nil && k.insert.Tables != nil)
}

// check adds the check of a guess to the batch, as part of f's instruction or of held.
func (ip *interpreter) check(k *awaitedKey, f *frame, held *heldInstr) error {
	p := ip.newPending()
	defer p.release()
	p.part = &query.Part{Done: func() {}}
	if p.write = (merge.Write{Checks: k.insert, Key: k.guess}); !ip.Syntax.MergesWrites {
		p.part.Request = dialect.Request{SQL: ip.Syntax.LastKeyQuery(k.insert.Tables[0]), Args: []value.Value{value.Int(k.guess)}, Expect: "true"}
	}
	if held == nil {
		p.own.take(f)
	}
	p.site.doubt, k.checked = wrongGuess, true
	return p.enqueue(f, held, nil)
}

// catchUp flushes the batch before code that may not run ahead of it, unless a proviso lets it.
func (ip *interpreter) catchUp(f *frame, proviso *link.Proviso) error {
	if proviso == nil || proviso.Returns && ip.owner == f || slices.ContainsFunc(proviso.Functions, ip.usesBackend) {
		return ip.flush()
	}
	if !proviso.Key || ip.waiting == 0 {
		return nil
	}
	switch k := ip.keys.last; {
	case f.within != "" || f.held != nil || f.effects != nil:
	case k != nil && k.checked && !k.done:
		return nil
	case ip.mayCheck(k):
		return ip.check(k, f, nil)
	}
	return ip.flush()
}

// usesBackend reports whether a function may do more than compute its result from its arguments.
func (ip *interpreter) usesBackend(name tree.Name) bool {
	c, _ := ip.registry.Find(ip.ctx, syntax.Function, name) // the call will meet any error
	if c == nil || c.External() != "" {
		return true
	}
	effects, err := ip.registry.Effects(ip.ctx, c)
	return err != nil || effects.Volatile || effects.Reads.Count > 0
}

// lastInsertID returns LAST_INSERT_ID() as it will be once the batch has been sent.
func (ip *interpreter) lastInsertID() uint64 {
	if k := ip.keys.last; k != nil && k.checked && !k.done {
		return uint64(k.guess)
	}
	return ip.conn.Counts.LastInsertID()
}
