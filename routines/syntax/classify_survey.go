package syntax

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
)

func (c *classifier) next() { c.previous, c.tok = c.tok, c.scanner.Next() }

func (c *classifier) peek() scan.Token {
	ahead := c.scanner
	return ahead.Next()
}

func (c *classifier) atEnd() bool { return c.tok.Kind == scan.EOF || c.tok.Is(";") }

// skip passes any of the words, in any order.
func (c *classifier) skip(words ...string) {
	for c.tok.IsAny(words...) {
		c.next()
	}
}

// name passes [[catalog "."] schema "."] name. SQLite also takes a string for a name.
func (c *classifier) name() tree.Name {
	var name tree.Name
	for c.tok.IsName() || c.tok.Kind == scan.String {
		name = tree.Name{Schema: name.Name, Name: c.scanner.Value(c.tok)}
		if c.next(); !c.tok.Is(".") {
			break
		}
		c.next()
	}
	return name
}

// A listed is a name in one of the lists of a [Classification].
type listed struct {
	list byte
	name tree.Name
}

// index returns where a name stands in a list of the given length: at its end,
// if the name is new.
func (c *classifier) index(list byte, name tree.Name, length int) int {
	key := listed{list, name}
	if i, ok := c.seen[key]; ok {
		return i
	}
	if c.seen == nil {
		c.seen = map[listed]int{}
	}
	c.seen[key] = length
	return length
}

func (c *classifier) noteWrite(w Write) {
	if w.Table.Name == "" {
		return
	}
	i := c.index('w', w.Table, len(c.Writes))
	if i == len(c.Writes) {
		c.Writes = append(c.Writes, w)
	}
	known := &c.Writes[i]
	known.Insert, known.Update, known.Delete = known.Insert || w.Insert, known.Update || w.Update, known.Delete || w.Delete
}

// noteName lists the present token if it is a user variable, or starts the name
// of a function or procedure that is called.
func (c *classifier) noteName() {
	t := c.tok
	switch {
	case t.Kind == scan.UserVar, t.Kind == scan.Placeholder && t.Text[0] == '@':
		name := strings.ToLower(c.scanner.Value(t))
		host := c.previous.End() == t.Offset && (c.previous.Kind == scan.String || sqlparse.IsIdentifier(c.previous))
		if !host && c.index('@', tree.Name{Name: name}, len(c.UserVars)) == len(c.UserVars) {
			c.UserVars = append(c.UserVars, name)
		}
	case !t.IsName() || c.previous.IsAny(".", "into", "table", "::"):
	case c.previous.Is("call"):
		ahead := *c
		if name := ahead.name(); c.index('p', name, len(c.Procedures)) == len(c.Procedures) {
			c.Procedures = append(c.Procedures, name)
		}
	case c.peek().IsAny("(", "."):
		ahead := *c
		name := ahead.name()
		if !ahead.tok.Is("(") || name.Schema == "" && sqlparse.Predefined(t) {
			return
		}
		if c.index('f', name, len(c.Calls)) == len(c.Calls) {
			c.Calls = append(c.Calls, name)
		}
	}
}

// survey passes one of the backend's statements, lists what it uses, and
// returns the offset of its end.
func (c *classifier) survey() int {
	verb := c.tok
	defines := verb.IsAny("create", "alter", "drop", "rename", "grant", "revoke")
	c.DDL = c.DDL || defines
	switch {
	case verb.Is("drop"):
		c.drop()
	case verb.IsAny("rename", "alter"):
		c.rename()
	case verb.IsAny("copy", "load"):
		c.load()
	}
	var last Write // of an INSERT, whose ON CONFLICT may update
	for !c.atEnd() {
		starts := c.tok == verb || c.previous.IsAny("(", ")", "as", "analyze", "verbose")
		switch {
		case c.tok.Kind == scan.Word && starts && !defines && c.tok.IsAny("insert", "replace", "update", "delete", "merge") && !c.peek().Is("("):
			last = c.write()
			continue
		case c.tok.Is("update") && c.previous.IsAny("do", "key"):
			c.noteWrite(Write{Table: last.Table, Update: last.Insert})
		default:
			c.noteName()
		}
		c.next()
	}
	return c.tok.Offset
}

// write passes a write's verb and the tables that it may change.
func (c *classifier) write() Write {
	verb := c.tok
	c.next()
	c.skip("low_priority", "high_priority", "delayed", "quick", "ignore")
	replaces := verb.Is("replace")
	if c.tok.Is("or") {
		c.next()
		replaces = c.tok.Is("replace")
		c.next()
	}
	merges := verb.Is("merge")
	w := Write{
		Insert: verb.IsAny("insert", "replace") || merges,
		Update: verb.Is("update") || merges,
		Delete: verb.Is("delete") || merges || replaces,
	}
	several := c.flavour == scan.MySQL && !w.Insert
	if c.skip("into", "from"); c.tok.Is("only") && c.flavour == scan.Postgres {
		c.next()
	}
	w.Table = c.name()
	c.noteWrite(w)
	if several {
		c.joinedTables(w)
	}
	return w
}

// joinedTables lists every table of a write to several, as like is written to.
func (c *classifier) joinedTables(like Write) {
	for atTable := c.previous.IsAny("update", "ignore"); !c.atEnd() && !c.tok.IsAny("set", "where", "order", "returning"); {
		if atTable && sqlparse.IsIdentifier(c.tok) && !c.peek().Is("(") {
			like.Table, atTable = c.name(), false
			c.noteWrite(like)
			continue
		}
		atTable = c.tok.IsAny(",", "join", "straight_join", "from", "using") || atTable && c.tok.Is("(")
		c.noteName()
		c.next()
	}
}

// load reads COPY table … FROM and LOAD DATA … INTO TABLE table.
func (c *classifier) load() {
	w, copies := Write{Insert: true}, c.tok.Is("copy")
	if c.next(); copies {
		if c.tok.Is("(") {
			return
		}
		w.Table = c.name()
	}
	for ; !c.atEnd() && !c.tok.Is("to"); c.next() {
		w.Delete = w.Delete || c.tok.Is("replace")
		if c.previous.Is("table") && !copies {
			w.Table = c.name()
		}
		if w.Table.Name != "" && (!copies || c.tok.Is("from")) {
			c.noteWrite(w)
			return
		}
	}
}

// drop reads DROP TABLE name {"," name}.
func (c *classifier) drop() {
	if c.next(); !c.tok.IsAny("table", "tables") {
		return
	}
	for more := true; more; more = c.tok.Is(",") {
		c.next()
		c.skip("if", "exists")
		c.Dropped = append(c.Dropped, c.name())
	}
}

// rename reads RENAME TABLE a TO b {"," …} and ALTER TABLE a … RENAME [TO] b.
func (c *classifier) rename() {
	alters := c.tok.Is("alter")
	c.next()
	if c.skip("online", "ignore"); !c.tok.IsAny("table", "tables") {
		return
	}
	c.skip("table", "tables", "if", "exists", "only")
	for from := c.name(); !c.atEnd(); {
		renames := c.tok.Is("to") && !alters
		if c.tok.Is("rename") {
			ahead := *c
			ahead.next()
			renames = ahead.tok.IsAny("to", "as") || !ahead.tok.IsAny("column", "index", "key", "constraint") && !ahead.peek().Is("to")
		}
		c.next()
		if renames {
			c.skip("to", "as")
			c.Renamed = append(c.Renamed, Rename{from, c.name()})
		} else if c.previous.Is(",") && !alters {
			from = c.name()
		}
	}
}
