package postgres

// MySQL's names have up to 64 characters. PostgreSQL cuts its own to 63 bytes without
// an error, which would make two of them one. So a longer name is stored shortened,
// with a digest, and an annotation at the start of the object's comment has it whole.
//
// Format 1 left it to PostgreSQL to cut such names, as native DDL does. A table or
// schema is therefore also sought under the cut name, unless an annotation shows that
// this is the whole name of another.

import (
	"context"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

const (
	// maxName is the most bytes in an identifier.
	maxName = 63
	// longName is the length from which a name is recorded. No name is cut or
	// shortened to less, not even that of an index beside its table's.
	longName = 55
)

// storedName returns the name that PostgreSQL has for one of MySQL's.
func storedName(name string) string { return ddl.Shorten(name, maxName) }

// quote quotes the stored form of a name.
func quote(name string) string { return quoteWhole(storedName(name)) }

// quoteWhole quotes a name as native SQL would have it.
func quoteWhole(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// quoteFolded quotes a name as unquoted SQL would find it.
func quoteFolded(name string) string { return quote(fold(name)) }

// fold lowers the letters that PostgreSQL does in unquoted names.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r - 'A' + 'a'
		}
		return r
	}, name)
}

func (definer) Identifier(name string) string { return quoteFolded(name) }
func (definer) Constraint(name string) string { return quote(name) }

// These select names for [readName], from pg_namespace n, pg_class c and pg_constraint k.
var (
	schemaName     = selectName("nspname", "n.oid, 'pg_namespace'")
	relationName   = selectName("c.relname", "c.oid, 'pg_class'")
	constraintName = selectName("conname", "k.oid, 'pg_constraint'")
)

// selectName selects a name and, if it is long, the comment on its object after it.
func selectName(name, object string) string {
	return "concat(" + name + ", CASE WHEN " + mayBeShortened(name) + " THEN chr(1) || obj_description(" + object + ") END)"
}

// mayBeShortened measures a name in UTF-8, which the database's encoding may not be.
func mayBeShortened(name string) string {
	return "octet_length(convert_to(" + name + "::text, CASE getdatabaseencoding() WHEN 'SQL_ASCII' THEN 'SQL_ASCII' ELSE 'UTF8' END)) >= " + strconv.Itoa(longName)
}

// splitName splits what [selectName] gives into the stored name and its annotation.
func splitName(selected value.Value) (string, ddl.Annotation) {
	stored, comment, _ := strings.Cut(wire.Text(selected), "\x01")
	annotation, _ := ddl.CutAnnotation(comment)
	return stored, annotation
}

// readName returns MySQL's name, given what [selectName] gives.
func readName(selected value.Value) string { return fullName(splitName(selected)) }

// fullName returns the name in an annotation, if stored is its shortened form.
func fullName(stored string, annotation ddl.Annotation) string {
	if strings.EqualFold(storedName(annotation.Name), stored) && len(annotation.Name) > maxName {
		return annotation.Name
	}
	return stored
}

// readKeyName is readName for an index, without its table's name.
func readKeyName(selected value.Value) string {
	stored, annotation := splitName(selected)
	if annotation.Name != "" && ddl.IsStoredAs(annotation.Name, stored, maxName) {
		return annotation.Name
	}
	return ddl.KeyName(stored)
}

// seek runs a query for the object of a name, which selects that name in a column. If
// there is none, it looks for one that PostgreSQL has cut the name of.
func seek(name string, column int, query func(stored string) ([][]value.Value, error)) ([]value.Value, error) {
	rows, err := query(storedName(name))
	if len(rows) > 0 {
		return rows[0], nil
	}
	if err != nil || len(name) <= maxName {
		return nil, err
	}
	if rows, err = query(name); len(rows) == 0 {
		return nil, err
	}
	if _, annotation := splitName(rows[0][column]); annotation.Name != "" {
		return nil, nil
	}
	return rows[0], nil
}

// nameAnnotation returns the start of the comment on an object with a name.
func nameAnnotation(name string) string {
	if len(name) < longName {
		return ""
	}
	return ddl.Annotation{Name: name}.String()
}

// recordName records the name of a new object, such as "TABLE t", if it is long.
func (s *script) recordName(object, name string) {
	if comment := nameAnnotation(name); comment != "" {
		s.add("COMMENT ON " + object + " IS " + stringLiteral(comment))
	}
}

// addConstraint adds a check or foreign key.
func (s *script) addConstraint(name, body string, annotation ddl.Annotation) {
	s.alter("ADD CONSTRAINT " + quote(name) + " " + body)
	comment := nameAnnotation(name)
	if annotation != (ddl.Annotation{}) {
		comment = strings.TrimSpace(comment + " " + annotation.String())
	}
	if comment != "" {
		s.add("COMMENT ON CONSTRAINT " + quote(name) + " ON " + s.table.SQL + " IS " + stringLiteral(comment))
	}
}

// recordNewName records the name of a table or view that has been renamed, and keeps
// the rest of its comment.
func (d definer) recordNewName(ctx context.Context, from, to *dialect.Table) error {
	if max(len(from.Name.Name), len(to.Name.Name)) < longName {
		return nil
	}
	old, err := d.inspector().Value(ctx, "SELECT obj_description($1::text::regclass, 'pg_class')", to.SQL)
	if err != nil {
		return err
	}
	comment := commentWithName(wire.Text(old), to.Name.Name)
	return d.exec(ctx, "COMMENT ON "+kindOf(from)+to.SQL+" IS "+stringLiteral(comment))
}

// commentWithName returns a comment that records a name, in place of any that it did.
func commentWithName(comment, name string) string {
	if annotation, rest := ddl.CutAnnotation(comment); annotation.Name != "" {
		comment = rest
	}
	return strings.TrimSpace(nameAnnotation(name) + " " + comment)
}
