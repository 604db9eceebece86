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
			_, enforced := ReadClause(key.Body, flavour).Check()
			others = append(others, tree.Key{Kind: key.Kind, Name: key.Name, Unenforced: !enforced})
		case key.Annotation.Index != nil:
			if declared, ok := key.declared(); ok {
				others = append(others, declared)
			}
		case key.IsIndex():
			parts := ReadClause(key.Body, flavour).keyParts()
			for i, part := range parts {
				if column := t.Column(part.Column); column >= 0 {
					parts[i].Column = t.Columns[column].Name
				}
			}
			others = append(others, tree.Key{Kind: key.Kind, Name: key.Name, Parts: parts, Invisible: key.Annotation.Invisible})
		}
	}
	return others, err
}

// AddUniqueIndex adds to the description of t a unique index that has prefixes or
// expressions. A primary key on a prefix is such an index.
func AddUniqueIndex(t *dialect.Table, name string, body Clause, annotation Annotation) {
	key := dialect.Key{Name: name, Primary: name == Primary, Unique: true}
	for _, part := range body.keyParts() {
		key.Columns, key.Prefixes = append(key.Columns, t.Column(part.Column)), append(key.Prefixes, part.Prefix)
	}
	switch {
	case body.Has("WHERE") || IsTwin(name) || slices.ContainsFunc(t.Keys, func(k dialect.Key) bool { return k.Name == name }):
		return
	case annotation.Index != nil || slices.Contains(key.Columns, -1) || slices.Max(key.Prefixes) == 0:
		addExpressionKey(t, name, body)
		return
	}
	for i, at := range key.Columns {
		t.Columns[at].Prefix = cmp.Or(t.Columns[at].Prefix, key.Prefixes[i])
	}
	t.Keys = append(t.Keys, key)
	SortKeys(t.Keys)
}

func (c Clause) keyParts() []tree.KeyPart {
	return Map(c.Items(c.FirstGroup()), func(item Clause) tree.KeyPart {
		part := item.keyPart()
		part.Desc = item.Has("DESC")
		return part
	})
}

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
