package postgres

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/ddl"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/tree"
)

func (d definer) CreateView(ctx context.Context, view *dialect.Table, source *ddl.ViewSource, _ []*dialect.Table) error {
	return d.exec(ctx, viewStatements("CREATE", view, source, attachments{})...)
}

// attachments are what users may have added to a view of ours.
type attachments struct {
	options []string // such as security_barrier=true
	comment string
	grants  []string // as statements
}

func viewStatements(verb string, view *dialect.Table, source *ddl.ViewSource, kept attachments) []string {
	create := verb + " VIEW " + view.SQL + " (" + ddl.List(view.Columns, func(c dialect.Column) string { return c.SQL }) + ")"
	if len(kept.options) > 0 {
		create += " WITH (" + strings.Join(kept.options, ", ") + ")"
	}
	if create += " AS " + view.Definition; view.CheckOption {
		create += " WITH CHECK OPTION"
	}
	s := script{table: view}
	s.add(create)
	s.add("COMMENT ON VIEW " + view.SQL + " IS " + stringLiteral(commentWithName(kept.comment+" "+ddl.Annotation{View: source}.String(), view.Name.Name)))
	for _, c := range view.Columns {
		s.comment(c.SQL, "", ddl.AnnotationOf(c))
	}
	return s.statements
}

// ReplaceView must drop a view whose columns change their types.
func (d definer) ReplaceView(ctx context.Context, view *dialect.Table, source *ddl.ViewSource, _ []*dialect.Table) error {
	kept, err := d.attachmentsOf(ctx, view)
	if err != nil {
		return err
	}
	if err := d.attempt(ctx, viewStatements("CREATE OR REPLACE", view, source, kept)...); !changesColumns(err) {
		return err
	}
	if err := d.Drop(ctx, view); err != nil {
		return err
	}
	return d.exec(ctx, append(viewStatements("CREATE", view, source, kept), kept.grants...)...)
}

// viewAttachments gives a view's comment, its options, and a GRANT for each
// privilege on it or on one of its columns.
const viewAttachments = `SELECT obj_description(oid, 'pg_class'), array_to_string(reloptions, ', '), (
		SELECT string_agg(concat('GRANT ', privilege_type, ' (' || quote_ident(attname) || ')', ' ON ', $1::text, ' TO ',
			CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END), E'\x1e')
		FROM (SELECT NULL::name, relacl UNION ALL SELECT attname, attacl FROM pg_attribute WHERE attrelid = c.oid) lists (attname, acl), aclexplode(acl)
		WHERE grantee <> relowner)
	FROM pg_class c WHERE oid = $1::text::regclass`

func (d definer) attachmentsOf(ctx context.Context, view *dialect.Table) (kept attachments, err error) {
	rows, err := d.inspector().Query(ctx, viewAttachments, view.SQL)
	if err != nil {
		return kept, err
	}
	options := wire.Text(rows[0][1])
	_, suspended, comment := readViewComment(wire.Text(rows[0][0]))
	if list, ok := strings.CutPrefix(suspended, "WITH ("); ok { // its stand-in has none
		options, _, _ = strings.Cut(list, ") AS ")
	}
	kept.options = slices.DeleteFunc(strings.Split(options, ", "), func(o string) bool { return o == "" || strings.HasPrefix(o, "check_option=") })
	kept.comment, kept.grants = comment, strings.FieldsFunc(wire.Text(rows[0][2]), func(r rune) bool { return r == '\x1e' })
	return kept, nil
}

// readViewComment splits a view's comment into its source, if it has one, the
// definition that its stand-in has set aside, if it is one, and the user's text.
func readViewComment(comment string) (source *ddl.ViewSource, suspended, text string) {
	annotation, text := ddl.ReadAnnotation(comment)
	if suspended = annotation.Restore; suspended != "" {
		annotation, text = ddl.ReadAnnotation(text)
	}
	return annotation.View, suspended, text
}

// ViewsMentioning lists only views that the user owns, since their comments become
// SQL that runs with the user's rights.
func (d definer) ViewsMentioning(ctx context.Context, _ *dialect.Table, text string) (views []ddl.StoredView, err error) {
	rows, err := d.inspector().Query(ctx, `SELECT `+schemaName+`, `+relationName+`, description
		FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
			JOIN pg_description ON classoid = 'pg_class'::regclass AND objoid = c.oid AND objsubid = 0
		WHERE c.oid >= 16384 AND relkind = 'v' AND strpos(description, $1) > 0 AND pg_get_userbyid(relowner) = current_user
		ORDER BY c.oid`, text)
	for _, row := range rows {
		if source, suspended, _ := readViewComment(row[2].Text()); source != nil {
			view := bareTable(tree.Name{Schema: readName(row[0]), Name: readName(row[1])}, false)
			views = append(views, ddl.StoredView{Table: view, Source: source, Suspended: suspended != ""})
		}
	}
	return views, err
}
