package ddl

import (
	"cmp"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Clause is a piece of native DDL, such as the definition of a column or of a
// constraint. It keeps its text, so that it can be edited and sent back.
type Clause struct {
	Text string
	// Tokens are the top-level tokens of Text. A pair of brackets with all that
	// is between them, a "group", counts as one token.
	Tokens  []scan.Token
	flavour scan.Flavour
	mode    value.Mode
}

// ReadClause splits text into tokens and groups.
func ReadClause(text string, flavour scan.Flavour) Clause { return Clause{flavour: flavour}.read(text) }

// ReadClauseUnder is ReadClause for MySQL's SQL as a program wrote it.
func ReadClauseUnder(text string, mode value.Mode) Clause {
	return Clause{flavour: scan.MySQL, mode: mode}.read(text)
}

// read returns another clause in the same language.
func (c Clause) read(text string) Clause {
	c.Text, c.Tokens = text, nil
	s, depth := scan.New(text, c.flavour, c.mode), 0
	for t := s.Next(); t.Kind != scan.EOF; t = s.Next() {
		if depth == 0 {
			c.Tokens = append(c.Tokens, t)
		} else {
			group := &c.Tokens[len(c.Tokens)-1]
			group.Text = text[group.Offset:t.End()]
		}
		depth = max(depth+skim.Nesting(t), 0)
	}
	return c
}

// Token returns the ith token, or the end of the text if there is none.
func (c Clause) Token(i int) scan.Token {
	if i < 0 || i >= len(c.Tokens) {
		return scan.Token{Offset: len(c.Text)}
	}
	return c.Tokens[i]
}

// Name returns the ith token without its quotes.
func (c Clause) Name(i int) string { return scan.Unquote(c.Token(i), c.flavour, c.mode) }

// IsGroup reports whether the ith token is parenthesised.
func (c Clause) IsGroup(i int) bool { return strings.HasPrefix(c.Token(i).Text, "(") }

// FirstGroup returns the position of the first group, or -1.
func (c Clause) FirstGroup() int {
	return slices.IndexFunc(c.Tokens, func(t scan.Token) bool { return strings.HasPrefix(t.Text, "(") })
}

// After returns the position that follows a run of keywords, or -1.
func (c Clause) After(words ...string) int {
	for i := range len(c.Tokens) - len(words) + 1 {
		if slices.EqualFunc(c.Tokens[i:i+len(words)], words, scan.Token.Is) {
			return i + len(words)
		}
	}
	return -1
}

// Has reports whether the clause has a run of keywords.
func (c Clause) Has(words ...string) bool { return c.After(words...) >= 0 }

// Items returns the comma-separated parts of the group at position i, each with
// the space and comments around it.
func (c Clause) Items(i int) []Clause {
	if !c.IsGroup(i) {
		return nil
	}
	inner := strings.TrimSuffix(c.Tokens[i].Text[1:], ")")
	var items []Clause
	start := 0
	for _, t := range c.read(inner).Tokens {
		if t.Is(",") {
			items = append(items, c.read(inner[start:t.Offset]))
			start = t.Offset + 1
		}
	}
	return append(items, c.read(inner[start:]))
}

// Names returns the first name in each part of the group at position i.
func (c Clause) Names(i int) []string {
	var names []string
	for _, item := range c.Items(i) {
		names = append(names, item.Name(0))
	}
	return names
}

// Replace returns the clause with text in place of the tokens from i up to j.
func (c Clause) Replace(i, j int, text string) Clause {
	start := c.Token(i).Offset
	end := start
	if j > i {
		end = c.Token(j - 1).End()
	}
	return c.read(c.Text[:start] + " " + text + " " + c.Text[end:])
}

// Mentions reports whether a name occurs in the clause, at any depth.
func (c Clause) Mentions(name string) bool {
	for cursor := skim.NewCursor(c.Text, c.flavour); !cursor.AtEOF(); cursor.Next() {
		if t := cursor.Token; t.IsName() && strings.EqualFold(cursor.Value(t), name) {
			return true
		}
	}
	return false
}

// ConstraintName returns the name of a table constraint, if it has one.
func (c Clause) ConstraintName() string {
	if c.Token(0).Is("CONSTRAINT") {
		return c.Name(1)
	}
	return ""
}

// DefaultSpan returns the positions of a column's DEFAULT keyword and of the
// token after its expression. They are equal if it has none.
func (c Clause) DefaultSpan() (from, to int) {
	for i, t := range c.Tokens {
		if !t.Is("DEFAULT") || c.Token(i-1).Is("SET") {
			continue
		}
		to = i + 2
		if first := c.Token(i + 1); first.Is("-") || first.Is("+") || first.Kind == scan.Word && c.IsGroup(to) {
			to++
		}
		return i, to
	}
	return len(c.Tokens), len(c.Tokens)
}

// ForeignKey reads a FOREIGN KEY constraint, or a column with REFERENCES.
func (c Clause) ForeignKey() (key dialect.ForeignKey, ok bool) {
	i := c.After("REFERENCES")
	if i < 0 {
		return key, false
	}
	key.Key = tree.Key{Kind: tree.ForeignKey, Name: c.ConstraintName(), Parent: tree.Name{Name: c.Name(i)}}
	if c.Token(i + 1).Is(".") {
		i += 2
		key.Parent = tree.Name{Schema: key.Parent.Name, Name: c.Name(i)}
	}
	key.ParentColumns = c.Names(i + 1)
	columns := c.Names(c.After("FOREIGN", "KEY"))
	if columns == nil {
		columns = []string{c.Name(0)}
	}
	for _, column := range columns {
		key.Parts = append(key.Parts, tree.KeyPart{Column: column})
	}
	key.OnDelete, key.OnUpdate = c.action("DELETE"), c.action("UPDATE")
	if key.Options, ok = c.wordsFrom(i + 2); !ok {
		key.Options = actions(key.Key)
	}
	return key, true
}

// wordsFrom returns the tokens from the ith up to any NOT VALID, and whether they
// are all words. They will be sent as SQL, and may come from another user's comment.
func (c Clause) wordsFrom(i int) (string, bool) {
	var words []string
	for ; i < len(c.Tokens) && !c.Token(i+1).Is("VALID"); i++ {
		if c.Tokens[i].Kind != scan.Word {
			return "", false
		}
		words = append(words, c.Tokens[i].Text)
	}
	return strings.Join(words, " "), true
}

func (c Clause) action(event string) string {
	i := c.After("ON", event)
	action := c.Token(i).Text
	if c.Token(i).Is("SET") || c.Token(i).Is("NO") {
		action += " " + c.Token(i+1).Text
	}
	return strings.ToUpper(action)
}

// ReadDefault converts a column's default from native SQL to the expression that
// [dialect.Column] holds: a literal, a call of NOW, a row default, or else the native text. The
// list now has the backend's spellings of the current time.
func ReadDefault(text string, flavour scan.Flavour, t value.Type, now ...string) tree.Expr {
	if e := readRowDefault(text, flavour); e != nil {
		return e
	}
	c := ReadClause(text, flavour)
	for len(c.Tokens) == 1 && len(c.Items(0)) == 1 {
		c = c.Items(0)[0]
	}
	bare := strings.TrimSpace(c.Text)
	if t.Kind() == value.KindDateTime && slices.ContainsFunc(now, func(s string) bool { return strings.EqualFold(s, bare) }) {
		call := &tree.Call{Name: "now"}
		if t.Scale > 0 {
			call.Args = []tree.Expr{&tree.Literal{Value: value.Int(int64(t.Scale))}}
		}
		return call
	}
	v, ok := c.constant(t)
	switch {
	case !ok:
		return &tree.Native{Parts: []tree.Part{{Token: scan.Token{Kind: scan.Word, Text: "(" + bare + ")"}}}}
	case v.IsNull():
		return nil
	default:
		return &tree.Literal{Value: value.Coerce(v, t)}
	}
}

// constant reads a literal, which a cast may follow.
func (c Clause) constant(t value.Type) (value.Value, bool) {
	sign, first, rest := "", c.Token(0), c.Tokens[min(1, len(c.Tokens)):]
	if first.Is("-") && len(rest) > 0 && rest[0].Kind == scan.Number {
		sign, first, rest = "-", rest[0], rest[1:]
	}
	isOperator := func(t scan.Token) bool {
		return !t.IsName() && !t.IsAny("::", ".") && !strings.ContainsAny(t.Text[:1], "([]")
	}
	if len(rest) > 0 && !rest[0].Is("::") || slices.ContainsFunc(rest, isOperator) {
		return value.Null, false
	}
	switch text := scan.Unquote(first, c.flavour, 0); {
	case first.Kind == scan.EOF, first.Is("NULL"):
		return value.Null, true
	case first.Is("TRUE"):
		return value.Int(1), true
	case first.Is("FALSE"):
		return value.Int(0), true
	case len(first.Text) > 2 && strings.EqualFold(first.Text[:2], "x'"):
		b, err := hex.DecodeString(strings.Trim(first.Text[1:], "'"))
		if t.Kind().IsNumber() || t.Base == value.TypeBit {
			return number(string(b))
		}
		return value.Bytes(b), err == nil
	case first.Kind == scan.Number, first.Kind == scan.String && t.Base == value.TypeBit:
		return number(sign + text)
	case first.Kind == scan.String && len(rest) > 1 && rest[1].Is("bytea"):
		b, err := hex.DecodeString(strings.TrimPrefix(text, `\x`))
		return value.Bytes(b), err == nil
	default:
		return value.String(text), first.Kind == scan.String
	}
}

func number(text string) (value.Value, bool) {
	v, err := value.ParseNumber(text)
	return v, err == nil
}

// SortKeys puts the primary key first, then unique keys, then the rest.
func SortKeys(keys []dialect.Key) {
	rank := func(k dialect.Key) int {
		return slices.Index([]bool{k.Primary, k.Unique, true}, true)
	}
	slices.SortStableFunc(keys, func(a, b dialect.Key) int { return cmp.Compare(rank(a), rank(b)) })
}
