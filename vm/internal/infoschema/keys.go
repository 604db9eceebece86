package infoschema

import (
	"cmp"
	"context"
	"slices"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// keys returns the table's indexes and constraints of some kinds.
func (t described) keys(kinds ...tree.KeyKind) []tree.Key {
	var keys []tree.Key
	for _, index := range t.Keys {
		key := tree.Key{Name: index.Name}
		if index.Primary {
			key.Kind = tree.PrimaryKey
		} else if index.Unique {
			key.Kind = tree.UniqueKey
		}
		for i, column := range index.Columns {
			if key.Parts = append(key.Parts, tree.KeyPart{Column: t.Columns[column].Name}); index.Prefixes != nil {
				key.Parts[i].Prefix = index.Prefixes[i]
			}
		}
		keys = append(keys, key)
	}
	for _, other := range t.otherKeys {
		if i := slices.IndexFunc(keys, func(k tree.Key) bool { return k.Name == other.Name && other.Kind != tree.Check }); i < 0 {
			keys = append(keys, other)
		} else if keys[i].Kind != tree.PrimaryKey {
			keys[i] = other
		}
	}
	for _, key := range t.ForeignKeys {
		keys = append(keys, key.Key)
	}
	return slices.DeleteFunc(keys, func(key tree.Key) bool { return !slices.Contains(kinds, key.Kind) })
}

// partRecord names the column of a key's part, if it has one.
func (t described) partRecord(part tree.KeyPart) record {
	i := t.Column(part.Column)
	if i < 0 {
		return record{"NULLABLE": value.String("YES")}
	}
	return record{"COLUMN_NAME": value.String(t.Columns[i].Name), "NULLABLE": either(t.Columns[i].NotNull, "", "YES")}
}

func indexRecords(t described) []record {
	var records []record
	for _, key := range t.keys(tree.PrimaryKey, tree.UniqueKey, tree.Index) {
		for i, part := range key.Parts {
			r := t.partRecord(part)
			r["INDEX_NAME"], r["SEQ_IN_INDEX"], r["NON_UNIQUE"] = value.String(key.Name), number(i+1), value.Bool(key.Kind == tree.Index)
			r["COLLATION"], r["INDEX_TYPE"], r["IGNORED"] = either(part.Desc, "D", "A"), value.String("BTREE"), either(key.Invisible, "YES", "NO")
			if r["COMMENT"], r["INDEX_COMMENT"] = empty, empty; part.Prefix > 0 {
				r["SUB_PART"] = number(part.Prefix)
			}
			records = append(records, r)
		}
	}
	return records
}

func keyColumnRecords(t described) []record {
	var records []record
	for _, key := range t.keys(tree.PrimaryKey, tree.UniqueKey, tree.ForeignKey) {
		for i, part := range key.Parts {
			r := t.partRecord(part)
			if r["CONSTRAINT_NAME"], r["ORDINAL_POSITION"] = value.String(key.Name), number(i+1); key.Kind == tree.ForeignKey {
				r["POSITION_IN_UNIQUE_CONSTRAINT"] = number(i + 1)
				r["REFERENCED_TABLE_SCHEMA"], r["REFERENCED_TABLE_NAME"] = t.parent(key)
			}
			if i < len(key.ParentColumns) {
				r["REFERENCED_COLUMN_NAME"] = value.String(t.parentColumn(key, i))
			}
			records = append(records, r)
		}
	}
	return records
}

func (t described) parent(key tree.Key) (schema, name value.Value) {
	return value.String(cmp.Or(key.Parent.Schema, t.Name.Schema)), value.String(key.Parent.Name)
}

// parentColumn spells the ith column that a key refers to as the parent does.
func (t described) parentColumn(key tree.Key, i int) string {
	if parent := t.parents[key.Parent]; parent != nil {
		if at := parent.Column(key.ParentColumns[i]); at >= 0 {
			return parent.Columns[at].Name
		}
	}
	return key.ParentColumns[i]
}

var constraintTypes = map[tree.KeyKind]string{
	tree.PrimaryKey: "PRIMARY KEY", tree.UniqueKey: "UNIQUE", tree.ForeignKey: "FOREIGN KEY", tree.Check: "CHECK",
}

func constraintRecords(t described) []record {
	var records []record
	for _, key := range t.keys(tree.PrimaryKey, tree.UniqueKey, tree.ForeignKey, tree.Check) {
		records = append(records, record{"CONSTRAINT_NAME": value.String(key.Name), "CONSTRAINT_TYPE": value.String(constraintTypes[key.Kind])})
	}
	return records
}

func referenceRecords(t described) []record {
	var records []record
	for _, key := range t.keys(tree.ForeignKey) {
		r := record{
			"CONSTRAINT_NAME": value.String(key.Name), "UNIQUE_CONSTRAINT_CATALOG": catalog, "MATCH_OPTION": value.String("NONE"),
			"UPDATE_RULE": rule(key.OnUpdate), "DELETE_RULE": rule(key.OnDelete),
		}
		r["UNIQUE_CONSTRAINT_SCHEMA"], r["REFERENCED_TABLE_NAME"] = t.parent(key)
		r["UNIQUE_CONSTRAINT_NAME"] = referencedIndex(t.parents[key.Parent], key)
		records = append(records, r)
	}
	return records
}

// readParents describes those of the table's parents that exist, under their present names.
func readParents(ctx context.Context, conn dialect.Tables, t *described) (err error) {
	if detailer, ok := conn.(dialect.TableDetailer); ok {
		table := *t.Table
		if table.ForeignKeys, err = detailer.ForeignKeys(ctx, t.Table); err != nil {
			return err
		}
		t.Table = &table
	}
	t.parents = map[tree.Name]*dialect.Table{}
	for _, key := range t.ForeignKeys {
		parent, err := conn.Table(ctx, key.Parent)
		if sqlerr.Fatal(err) {
			return err
		}
		t.parents[key.Parent] = parent
	}
	return nil
}

// referencedIndex names the first index of a parent that begins with a key's columns.
func referencedIndex(parent *dialect.Table, key tree.Key) value.Value {
	if parent == nil {
		return value.Null
	}
	for _, index := range parent.Keys {
		leading := index.Columns[:min(len(index.Columns), len(key.ParentColumns))]
		if index.Prefixes == nil && slices.EqualFunc(leading, key.ParentColumns, func(i int, name string) bool { return parent.Column(name) == i }) {
			return value.String(index.Name)
		}
	}
	return value.Null
}

// rule returns the name of a foreign key's action.
func rule(action string) value.Value { return value.String(cmp.Or(action, "RESTRICT")) }
