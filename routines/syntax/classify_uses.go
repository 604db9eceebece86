package syntax

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
)

// A listKey identifies a name in one of the lists of a [Classification]. The list
// is a letter that stands for it.
type listKey struct {
	list byte
	name tree.Name
}

// index returns the position of a name in a list of the given length. For a new
// name it returns length, and the caller must append it.
func (c *classifier) index(list byte, name tree.Name, length int) int {
	key := listKey{list, name}
	if i, ok := c.seen[key]; ok {
		return i
	}
	if c.seen == nil {
		c.seen = map[listKey]int{}
	}
	c.seen[key] = length
	return length
}

func (c *classifier) noteWrite(w Write) {
	if w.Table.Name == "" {
		return
	}
	i := c.index('w', w.Table, len(c.result.Writes))
	if i == len(c.result.Writes) {
		c.result.Writes = append(c.result.Writes, w)
	}
	known := &c.result.Writes[i]
	known.Insert, known.Update, known.Delete = known.Insert || w.Insert, known.Update || w.Update, known.Delete || w.Delete
}

// noteName lists the present token if it is a user variable, or starts the name
// of a function or procedure that is called.
func (c *classifier) noteName() {
	t := c.Token
	switch {
	case t.Kind == scan.UserVar, t.Kind == scan.Placeholder && t.Text[0] == '@':
		name := strings.ToLower(c.Value(t))
		host := c.Previous.End() == t.Offset && (c.Previous.Kind == scan.String || sqlparse.IsIdentifier(c.Previous))
		if !host && c.index('@', tree.Name{Name: name}, len(c.result.UserVars)) == len(c.result.UserVars) {
			c.result.UserVars = append(c.result.UserVars, name)
		}
	case !t.IsName() || c.Previous.IsAny(".", "into", "table", "::"):
	case c.Previous.Is("call"):
		ahead := c.Cursor
		if name := ahead.Name(); c.index('p', name, len(c.result.Procedures)) == len(c.result.Procedures) {
			c.result.Procedures = append(c.result.Procedures, name)
		}
	case c.Peek().IsAny("(", "."):
		ahead := c.Cursor
		name := ahead.Name()
		if !ahead.Token.Is("(") || name.Schema == "" && sqlparse.Predefined(t) {
			return
		}
		if c.index('f', name, len(c.result.Calls)) == len(c.result.Calls) {
			c.result.Calls = append(c.result.Calls, name)
		}
	}
}

// noteUses advances past a statement that may go to the backend, and lists the
// functions, variables and tables that it uses. It returns the offset of its end.
func (c *classifier) noteUses() int {
	verb := c.Token
	defines := verb.IsAny("create", "alter", "drop", "rename", "grant", "revoke")
	c.result.DDL = c.result.DDL || defines
	switch {
	case verb.Is("drop"):
		c.drop()
	case verb.IsAny("rename", "alter"):
		c.rename()
	case verb.IsAny("copy", "load"):
		c.load()
	}
	var last Write // of an INSERT, whose ON CONFLICT may update
	for !c.AtEnd() {
		starts := c.Token == verb || c.Previous.IsAny("(", ")", "as", "analyze", "verbose")
		switch {
		case starts && !defines && skim.VerbOf(c.Token).Writes() && !c.Peek().Is("("):
			last = c.write()
			continue
		case c.Token.Is("update") && c.Previous.IsAny("do", "key"):
			c.noteWrite(Write{Table: last.Table, Update: last.Insert})
		default:
			c.noteName()
		}
		c.Next()
	}
	return c.Token.Offset
}

// write advances past the verb and table of a write, and lists the tables that it
// may change. It returns the first.
func (c *classifier) write() Write {
	verb := skim.VerbOf(c.Token)
	c.Next()
	c.SkipAny("low_priority", "high_priority", "delayed", "quick", "ignore")
	replaces := verb == skim.Replace
	if c.Token.Is("or") {
		c.Next()
		replaces = c.Token.Is("replace")
		c.Next()
	}
	merges := verb == skim.Merge
	w := Write{
		Insert: verb == skim.Insert || verb == skim.Replace || merges,
		Update: verb == skim.Update || merges,
		Delete: verb == skim.Delete || merges || replaces,
	}
	several := c.flavour.HasMultiTableWrites() && !w.Insert
	if c.SkipAny("into", "from"); c.Token.Is("only") && c.flavour.HasOnlyKeyword() {
		c.Next()
	}
	w.Table = c.Name()
	c.noteWrite(w)
	if several {
		c.joinedTables(w)
	}
	return w
}

// joinedTables lists every table of a multi-table UPDATE or DELETE, with the same
// kinds of change as w.
func (c *classifier) joinedTables(w Write) {
	for atTable := c.Previous.IsAny("update", "ignore"); !c.AtEnd() && !c.Token.IsAny("set", "where", "order", "returning"); {
		if atTable && sqlparse.IsIdentifier(c.Token) && !c.Peek().Is("(") {
			w.Table, atTable = c.Name(), false
			c.noteWrite(w)
			continue
		}
		atTable = c.Token.IsAny(",", "join", "straight_join", "from", "using") || atTable && c.Token.Is("(")
		c.noteName()
		c.Next()
	}
}

// load reads COPY table … FROM and LOAD DATA … INTO TABLE table.
func (c *classifier) load() {
	w, copies := Write{Insert: true}, c.Token.Is("copy")
	if c.Next(); copies {
		if c.Token.Is("(") {
			return
		}
		w.Table = c.Name()
	}
	for ; !c.AtEnd() && !c.Token.Is("to"); c.Next() {
		w.Delete = w.Delete || c.Token.Is("replace")
		if c.Previous.Is("table") && !copies {
			w.Table = c.Name()
		}
		if w.Table.Name != "" && (!copies || c.Token.Is("from")) {
			c.noteWrite(w)
			return
		}
	}
}

// drop reads DROP TABLE name {"," name}.
func (c *classifier) drop() {
	if c.Next(); !c.Token.IsAny("table", "tables") {
		return
	}
	for more := true; more; more = c.Token.Is(",") {
		c.Next()
		c.SkipAny("if", "exists")
		c.result.Dropped = append(c.result.Dropped, c.Name())
	}
}

// rename reads RENAME TABLE a TO b {"," …} and ALTER TABLE a … RENAME [TO] b.
func (c *classifier) rename() {
	alters := c.Token.Is("alter")
	c.Next()
	if c.SkipAny("online", "ignore"); !c.Token.IsAny("table", "tables") {
		return
	}
	c.SkipAny("table", "tables", "if", "exists", "only")
	for from := c.Name(); !c.AtEnd(); {
		renames := c.Token.Is("to") && !alters
		if c.Token.Is("rename") {
			ahead := c.Cursor
			ahead.Next()
			renames = ahead.Token.IsAny("to", "as") || !ahead.Token.IsAny("column", "index", "key", "constraint") && !ahead.Peek().Is("to")
		}
		c.Next()
		if renames {
			c.SkipAny("to", "as")
			c.result.Renamed = append(c.result.Renamed, Rename{from, c.Name()})
		} else if c.Previous.Is(",") && !alters {
			from = c.Name()
		}
	}
}
