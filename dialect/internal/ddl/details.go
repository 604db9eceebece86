package ddl

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
)

// OtherKeys implements [dialect.TableDetailer.OtherKeys].
func OtherKeys(ctx context.Context, f Finder, t *dialect.Table, flavour scan.Flavour) ([]tree.Key, error) {
	keys, err := f.Keys(ctx, t)
	var others []tree.Key
	for _, key := range keys {
		kind, _, _ := strings.Cut(key.Name, ":")
		switch {
		case IsTwin(key.Name), isCollationKey(key):
		case key.Kind == tree.Check && !slices.Contains(RuleKinds, RuleKind(kind)):
			others = append(others, tree.Key{Kind: key.Kind, Name: key.Name})
		case key.IsIndex() && !slices.ContainsFunc(t.Keys, func(k dialect.Key) bool { return k.Name == key.Name }):
			parts := ReadClause(key.Body, flavour).keyParts()
			for i, part := range parts {
				if column := t.Column(part.Column); column >= 0 {
					parts[i].Column = t.Columns[column].Name
				}
			}
			others = append(others, tree.Key{Kind: key.Kind, Name: key.Name, Parts: parts})
		}
	}
	return others, err
}

// AddPrefixKey adds a unique index to the description of t, if its body has only
// columns and their prefixes. A primary key on a prefix is such an index.
func AddPrefixKey(t *dialect.Table, name string, body Clause) {
	key := dialect.Key{Name: name, Primary: name == Primary, Unique: true}
	for _, part := range body.keyParts() {
		key.Columns, key.Prefixes = append(key.Columns, t.Column(part.Column)), append(key.Prefixes, part.Prefix)
	}
	if slices.Contains(key.Columns, -1) || body.Has("WHERE") || IsTwin(name) || !slices.ContainsFunc(key.Prefixes, func(n int) bool { return n > 0 }) {
		return
	}
	for i, at := range key.Columns {
		t.Columns[at].Prefix = cmp.Or(t.Columns[at].Prefix, key.Prefixes[i])
	}
	t.Keys = append(t.Keys, key)
	SortKeys(t.Keys)
}

func (c Clause) keyParts() []tree.KeyPart { return Map(c.Items(c.FirstGroup()), Clause.keyPart) }

// keyPart reads a column of an index, or its prefix as a [Speller] prints it.
// Any other expression has no column.
func (c Clause) keyPart() tree.KeyPart {
	switch args := c.Items(1); {
	case c.Token(0).Is("substr") && len(args) == 3 && args[1].Token(0).Text == "1":
		part := tree.KeyPart{Column: args[0].Name(0)}
		if args[0].IsGroup(0) { // it is cast
			part.Column = args[0].Names(0)[0]
		}
		part.Prefix, _ = strconv.Atoi(args[2].Token(0).Text) // 0 unless it is a number
		return part
	case c.FirstGroup() >= 0:
		return tree.KeyPart{}
	default:
		return tree.KeyPart{Column: c.Name(0)}
	}
}
