package migrate

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/value"
)

// A definition is the result of SHOW CREATE TABLE, divided by when each part is made.
type definition struct {
	// create makes the table with its primary key, its checks and its counter.
	create string
	// shape is all of the definition that stays the same while rows are written.
	shape   string
	columns []string
	indexes []key
	// searches are the FULLTEXT, SPATIAL and VECTOR indexes, of which InnoDB builds only
	// one at a time.
	searches    []key
	foreignKeys []key
	// counter is the next AUTO_INCREMENT value, or "" if no column has one.
	counter string
}

// A key is an index or a foreign key, as it stands in CREATE TABLE.
type key struct {
	name, text string
	parent     string // of a foreign key, unless that is in another database
}

// nameOf returns the name that a token spells, or "".
func nameOf(t scan.Token, mode value.Mode) string {
	if !t.IsName() {
		return ""
	}
	return scan.Unquote(t, scan.MySQL, mode)
}

// splitItems returns the text up to a table's columns and keys, the text of each of those,
// and the rest. It cuts only at commas and brackets, so that a /*! comment */ stays whole.
func splitItems(create string) (head string, items []string, tail string) {
	depth, start := 0, 0
	for _, t := range scan.Tokens(create, 0) {
		switch depth += skim.Nesting(t); {
		case depth == 1 && t.Is("("):
			head, start = create[:t.End()], t.End()
		case depth == 1 && t.Is(","):
			items, start = append(items, create[start:t.Offset]), t.End()
		case depth == 0 && t.Is(")"):
			return head, append(items, create[start:t.Offset]), create[t.Offset:]
		}
	}
	return create, nil, ""
}

// counterOption matches the counter where servers print it, which is before any quoted option.
var counterOption = regexp.MustCompile(`^([^']*?) AUTO_INCREMENT=(\d+)`)

func parseDefinition(create string) (d definition) {
	head, items, tail := splitItems(create)
	var kept []string
	var unkeyed string // the AUTO_INCREMENT column, until a key that begins with it is kept
	for _, item := range items {
		tokens := scan.Tokens(item, 0)
		first, open := skim.At(tokens, 0), slices.IndexFunc(tokens, func(t scan.Token) bool { return t.Is("(") })
		k := key{text: strings.TrimSpace(item)}
		if i := slices.IndexFunc(tokens, func(t scan.Token) bool { return t.Kind == scan.QuotedName }); i >= 0 {
			k.name = nameOf(tokens[i], 0)
		}
		switch {
		case first.Kind == scan.QuotedName:
			if slices.ContainsFunc(tokens, func(t scan.Token) bool { return t.Is("auto_increment") }) {
				unkeyed, d.counter = k.name, "1"
			}
			kept, d.columns = append(kept, item), append(d.columns, k.name)
		case first.IsAny("primary", "unique", "key") && unkeyed != "" && nameOf(skim.At(tokens, open+1), 0) == unkeyed:
			kept, unkeyed = append(kept, item), ""
		case first.IsAny("unique", "key"):
			d.indexes = append(d.indexes, k)
		case first.IsAny("fulltext", "spatial", "vector"):
			d.searches = append(d.searches, k)
		case first.Is("constraint") && skim.At(tokens, 2).Is("foreign"):
			if i := slices.IndexFunc(tokens, func(t scan.Token) bool { return t.Is("references") }); !skim.At(tokens, i+2).Is(".") {
				k.parent = nameOf(skim.At(tokens, i+1), 0)
			}
			d.foreignKeys = append(d.foreignKeys, k)
		default:
			kept = append(kept, item)
		}
	}
	options := tail
	if m := counterOption.FindStringSubmatch(tail); m != nil {
		options, d.counter = m[1]+tail[len(m[0]):], m[2]
	}
	d.shape = head + strings.Join(items, ",") + options
	if unkeyed != "" { // MyISAM lets it be a later part of a key, which the table then needs at once
		for _, k := range d.indexes {
			kept = append(kept, k.text)
		}
		d.indexes = nil
	}
	d.create = head + strings.Join(kept, ",") + tail
	return d
}

// portableView returns the result of SHOW CREATE VIEW without its definer and its database.
func portableView(create string) string {
	tokens := scan.Tokens(create, 0)
	index := func(word string) int { return slices.IndexFunc(tokens, func(t scan.Token) bool { return t.Is(word) }) }
	definer, security, view := index("definer"), index("sql"), index("view")
	if definer < 0 || security < definer || view < security {
		return create
	}
	name := view + 1
	if skim.At(tokens, name+1).Is(".") {
		name += 2
	}
	return create[:tokens[definer].Offset] + create[tokens[security].Offset:tokens[view].End()] + " " + create[tokens[name].Offset:]
}

// A renamer puts the name of the target's database in place of the source's.
type renamer struct {
	from, to string
	// These have the source's names in lower case.
	objects, columns map[string]bool
}

func newRenamer(s *schema, from, to string) renamer {
	r := renamer{from, to, map[string]bool{}, map[string]bool{}}
	for _, o := range s.objects() {
		r.objects[strings.ToLower(o.name)] = true
	}
	for _, t := range s.tables {
		for _, column := range t.columns {
			r.columns[strings.ToLower(column)] = true
		}
	}
	return r
}

// rename returns a view or a program with the new name. It also reports whether the old one
// may be left in it: in a string, or where it could as well be that of a table.
func (r renamer) rename(text string, mode value.Mode) (renamed string, doubtful bool) {
	if r.from == r.to {
		return text, false
	}
	tokens := scan.Tokens(text, mode)
	isOld := func(t scan.Token) bool { return strings.EqualFold(nameOf(t, mode), r.from) }
	alsoTable := false
	for i, t := range tokens {
		alsoTable = alsoTable || isOld(t) && !skim.At(tokens, i+1).Is(".")
	}
	inString := regexp.MustCompile(`(?i)(^|[^\w.@])` + regexp.QuoteMeta(r.from) + "`?\\.[`\\w]")
	var b strings.Builder
	copied := 0
	for i, t := range tokens {
		doubtful = doubtful || t.Kind == scan.String && inString.MatchString(t.Text)
		if !isOld(t) || skim.AfterDot(tokens, i) || !skim.At(tokens, i+1).Is(".") {
			continue
		}
		member := strings.ToLower(nameOf(skim.At(tokens, i+2), mode))
		if !alsoTable || skim.At(tokens, i+3).IsAny(".", "(") || r.objects[member] && !r.columns[member] {
			b.WriteString(text[copied:t.Offset] + scan.QuoteName(r.to))
			copied = t.End()
		} else if r.objects[member] {
			doubtful = true
		}
	}
	return b.String() + text[copied:], doubtful
}

// tablesRead lists the names that stand as tables in the result of SHOW CREATE VIEW. A server
// prints each after FROM or a kind of JOIN, and perhaps some brackets.
func tablesRead(create string) (names []string) {
	tokens := scan.Tokens(create, 0)
	for i, t := range tokens {
		if !t.IsAny("from", "join", "straight_join") {
			continue
		}
		for i++; skim.At(tokens, i).Is("("); i++ {
		}
		if skim.At(tokens, i+1).Is(".") {
			i += 2
		}
		names = append(names, nameOf(skim.At(tokens, i), 0))
	}
	return names
}
