package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/verify/schema"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// A walker collects effects. It knows what is harmless, and takes everything else to be unsafe.
type walker struct {
	*Database
	*Effects
	follows bool // it looks into the programs that it meets
	seen    map[visit]bool
	at      string // what is being read, as the subject of a reason
	inView  bool
}

// A visit is something that a walker needs to follow only once.
type visit struct {
	program *schema.Program
	table   *schema.Table
	write   tree.Write
}

func (w *walker) isNew(v visit) bool {
	seen := w.seen[v]
	w.seen[v] = true
	return !seen
}

// note gives a reason, unless there is one already.
func (w *walker) note(reason *string, what string) { *reason = cmp.Or(*reason, w.at+" "+what) }

func (w *walker) steps(steps []Step) {
	defer func(at string, inView bool) { w.at, w.inView = at, inView }(w.at, w.inView)
	for _, s := range steps {
		w.at, w.inView = s.where(), false
		w.command(s)
		w.assign(s.Targets)
		for i, target := range s.Targets {
			if v, ok := target.(*tree.SysVar); ok && s.Op == compile.OpSetAll {
				w.setting(v, s.Args[i])
			} else if ok {
				w.setting(v, s.Expr)
			}
		}
		for _, n := range s.Nodes() {
			tree.Walk(n, w.node)
		}
	}
}

func (w *walker) assign(targets []tree.Expr) {
	for _, target := range targets {
		if v, ok := target.(*tree.UserVar); ok {
			w.Assigns[v.Name] = true
		}
	}
}

func (w *walker) command(s Step) {
	switch c := s.Command.(type) {
	case nil, *syntax.Set, *syntax.Fetch, *syntax.Do, *syntax.Signal, *syntax.GetDiagnostics, *syntax.Deallocate, *syntax.ShowConditions, *syntax.Show:
	case *syntax.Call:
		w.routine(syntax.Procedure, c.Name)
		w.assign(c.Args)
	case *syntax.Transaction:
		w.Commits = w.Commits || c.Action == syntax.Begin || c.Action == syntax.Commit || c.Action == syntax.Rollback
		if c.ReadWrite {
			w.note(&w.Write, "starts a READ WRITE transaction")
		}
		if c.Disconnect {
			w.note(&w.Unsafe, "ends its connection")
		}
	case *syntax.Prepare:
		w.dynamic(s.Code, c.Text)
	case *syntax.Execute:
		if c.Immediate != nil {
			w.dynamic(s.Code, c.Immediate)
		} else if !prepares(s.Code, c.Name) {
			w.note(&w.Write, "executes a statement that was prepared elsewhere")
			w.writeAny()
			w.Commits, w.HasDDL = true, true
		}
	case *syntax.Create:
		w.defineProgram(c.Kind, c.Name)
		if c.Trigger != nil {
			w.mustOwn(c.Trigger.Table)
		}
	case *syntax.Alter:
		w.defineProgram(c.Kind, c.Name)
	case *syntax.Drop:
		w.defineProgram(c.Kind, c.Name)
	default:
		w.note(&w.Unsafe, "has a statement that may act outside the database: "+excerpt(s.Text))
	}
}

func excerpt(text string) string {
	words := strings.Fields(text)
	return strings.Join(words[:min(len(words), 3)], " ")
}

func (w *walker) defineProgram(kind syntax.Kind, name tree.Name) {
	w.mustOwn(name)
	w.note(&w.Write, "defines a stored program")
	if w.Commits, w.DefinesPrograms = true, true; kind == syntax.Event {
		w.note(&w.Unsafe, "changes an event, which the server would run by itself")
	}
}

// setting notes an assignment to a system variable.
func (w *walker) setting(v *tree.SysVar, to tree.Expr) {
	w.LeavesState = true
	switch {
	case v.Global:
		w.note(&w.Unsafe, "sets the global variable "+v.Name)
	case strings.HasSuffix(v.Name, "_read_only"):
		w.note(&w.Write, "sets the access mode of transactions")
	case v.Name == "autocommit":
		w.Commits = true
	case v.Name == "timestamp":
		if moment, ok := to.(*tree.Literal); !ok || !moment.Value.Kind().IsNumber() || moment.Value.Sign() <= 0 {
			w.note(&w.Unsafe, "may set the clock going again")
		}
	case strings.HasPrefix(v.Name, "character_set_"):
		w.SetsCharset = true
	}
}

func (w *walker) node(node tree.Node) bool {
	switch n := node.(type) {
	case *tree.UserVar:
		w.Variables[n.Name] = true
	case *tree.SetUserVar:
		w.Variables[n.Name], w.Assigns[n.Name] = true, true
	case *tree.SysVar:
		if serverIdentity[n.Name] {
			w.note(&w.Chance, "reads @@"+n.Name)
		}
	case *tree.Call:
		w.builtin(n.Name, len(n.Args))
	case *tree.RoutineCall:
		if n.Schema != "" || !w.builtin(n.Name, len(n.Args)) {
			w.routine(syntax.Function, tree.Name{Schema: n.Schema, Name: n.Name})
		}
	case *tree.Table:
		w.read(n.Name)
		w.lock(n.Lock)
	case *tree.Select:
		w.lock(n.Lock)
	case *tree.Insert:
		w.insert(n)
	case *tree.Update:
		w.update(n)
	case *tree.Delete:
		for _, t := range tablesOf(n.From) {
			if n.Targets == nil || containsFold(n.Targets, t.Label()) {
				w.write(t.Name, tree.OnDelete, nil)
			}
		}
	case tree.DDL:
		w.define(n)
	case *tree.Foreign:
		w.foreign(n)
		return false
	case *tree.Native:
		w.note(&w.Write, "has native SQL, which cannot be analysed")
		w.writeAny()
		w.Commits, w.HasDDL = true, true
	}
	return true
}

func (w *walker) lock(l tree.Lock) {
	if l.Update {
		w.note(&w.Write, "locks rows FOR UPDATE")
	}
}

// The built-in functions and variables that matter here.
var (
	chancy = scan.Words(`rand uuid uuid_short sys_guid random_bytes sysdate user current_user session_user system_user current_role
		connection_id version encrypt is_used_lock is_free_lock`)
	clocks         = scan.Words(`now current_timestamp localtime localtimestamp curdate current_date curtime current_time utc_timestamp utc_date utc_time`)
	outward        = scan.Words(`load_file master_pos_wait master_gtid_wait source_pos_wait`)
	sequences      = scan.Words(`nextval setval lastval`)
	namedLocks     = scan.Words(`get_lock release_lock release_all_locks`)
	serverIdentity = scan.Words(`hostname port socket datadir server_id server_uuid version version_comment pseudo_thread_id`)
)

// builtin notes a call, and reports whether the name is that of one of MySQL's functions.
func (w *walker) builtin(name string, args int) bool {
	switch name = strings.ToLower(name); {
	case chancy[name]:
		w.note(&w.Chance, "calls "+strings.ToUpper(name)+"()")
	case w.inView && (clocks[name] || name == "unix_timestamp" && args == 0):
		w.note(&w.Chance, "reads the backend's own clock")
	case outward[name]:
		w.note(&w.Unsafe, "calls "+strings.ToUpper(name)+"()")
	case sequences[name]:
		w.note(&w.Unsafe, "uses a sequence, which no rollback puts back")
	case namedLocks[name]:
		w.note(&w.Write, "takes a named lock")
		w.LeavesState = true
	default:
		return builtin.Lookup(name) != nil || builtin.Lacks(name) && w.Database.Programs.Find(syntax.Function, name) == nil
	}
	return true
}

// mustOwn reports whether a name belongs to the database. A copy may name the original.
func (w *walker) mustOwn(name tree.Name) bool {
	owns := name.Schema == "" || name.Schema == w.Name || w.inView && name.Schema == w.ViewSchema
	if !owns {
		w.note(&w.Unsafe, "uses "+name.String()+", which is in another database")
	}
	return owns
}

func (w *walker) routine(kind syntax.Kind, name tree.Name) {
	if !w.mustOwn(name) {
		return
	}
	if p := w.Database.Programs.Find(kind, name.Name); p != nil {
		w.program(p)
	} else {
		w.note(&w.Unsafe, "calls the "+strings.ToLower(string(kind))+" "+name.Name+", which is not on both sides")
	}
}

func (w *walker) program(p *schema.Program) {
	if !w.isNew(visit{program: p}) {
		return
	}
	switch w.Effects.Programs = append(w.Effects.Programs, p); {
	case p.Code == nil:
		w.Unsafe = cmp.Or(w.Unsafe, fmt.Sprintf("%v cannot be analysed: %v", p, p.Err))
	case p.Code.Definition.External != "":
		w.Unsafe = cmp.Or(w.Unsafe, p.String()+" is written in Go, and only its application has the code")
	case w.follows:
		w.steps(Steps(p.Code))
	}
}

func containsFold(list []string, name string) bool {
	return slices.ContainsFunc(list, func(item string) bool { return strings.EqualFold(item, name) })
}
