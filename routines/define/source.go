package define

import (
	"strings"
	"time"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/syntax"
)

// Source returns the statement that creates d as it now is, as SHOW CREATE prints it
// to a session with some choice of sproc_compat. It has a mark of its own choice unless
// both are the default.
func Source(d *catalog.Definition, session value.Compat) string {
	var b strings.Builder
	b.WriteString("CREATE ")
	if d.Compat != value.MariaDB || session != value.MariaDB {
		b.WriteString(syntax.CompatMark(d.Compat) + " ")
	}
	if d.Definer != "" {
		b.WriteString("DEFINER=" + quoteAccount(d.Definer) + " ")
	}
	b.WriteString(string(d.Kind) + " " + scan.QuoteName(d.Name))
	switch d.Kind {
	case syntax.Trigger:
		b.WriteString(" " + string(d.Firing.Timing) + " " + string(d.Firing.Write) + " ON " + scan.QuoteName(d.Table) + " FOR EACH ROW ")
		if d.Dialect == "NATIVE" {
			b.WriteString("DIALECT NATIVE ")
		}
	case syntax.Event:
		writeEvent(&b, d)
	default:
		writeRoutine(&b, d)
	}
	b.WriteString(d.Body)
	return strings.TrimSuffix(b.String(), "\n")
}

func writeRoutine(b *strings.Builder, d *catalog.Definition) {
	b.WriteString("(" + d.Params + ")")
	if d.Kind == syntax.Function {
		b.WriteString(" RETURNS " + d.Returns)
	}
	b.WriteString("\n")
	for _, clause := range []struct {
		shown bool
		text  string
	}{
		{d.DataAccess != "CONTAINS SQL", d.DataAccess},
		{d.Deterministic, "DETERMINISTIC"},
		{d.Security == "INVOKER", "SQL SECURITY INVOKER"},
		{d.Comment != "", "COMMENT " + quoteText(d, d.Comment)},
		{d.Dialect == "NATIVE", "DIALECT NATIVE"},
		{d.Language == "GO", "LANGUAGE GO EXTERNAL NAME " + quoteText(d, d.ExternalName)},
	} {
		if clause.shown {
			b.WriteString("    " + clause.text + "\n")
		}
	}
}

func writeEvent(b *strings.Builder, d *catalog.Definition) {
	s := &d.Schedule
	moment := func(t time.Time) string { return "'" + t.In(Zone(s)).Format(time.DateTime) + "'" }
	if s.Every == "" {
		b.WriteString(" ON SCHEDULE AT " + moment(s.Starts))
	} else {
		every := s.Every
		if strings.Trim(every, "0123456789") != "" {
			every = quoteText(d, every)
		}
		b.WriteString(" ON SCHEDULE EVERY " + every + " " + s.Unit + " STARTS " + moment(s.Starts))
	}
	if !s.Ends.IsZero() {
		b.WriteString(" ENDS " + moment(s.Ends))
	}
	b.WriteString(" ON COMPLETION " + onCompletion(s) + " " + strings.TrimSuffix(status(s), "D"))
	if d.Comment != "" {
		b.WriteString(" COMMENT " + quoteText(d, d.Comment))
	}
	if d.Dialect == "NATIVE" {
		b.WriteString(" DIALECT NATIVE")
	}
	b.WriteString(" DO ")
}

func onCompletion(s *catalog.Schedule) string {
	if s.Preserve {
		return "PRESERVE"
	}
	return "NOT PRESERVE"
}

func status(s *catalog.Schedule) string {
	if s.Disabled {
		return "DISABLED"
	}
	return "ENABLED"
}

func quoteAccount(account string) string {
	user, host := splitAccount(account)
	if host == "" {
		return scan.QuoteName(user)
	}
	return scan.QuoteName(user) + "@" + scan.QuoteName(host)
}

// quoteText spells a string as d's own sql_mode reads it.
func quoteText(d *catalog.Definition, text string) string {
	if !strings.Contains(d.SQLMode, "NO_BACKSLASH_ESCAPES") {
		text = strings.ReplaceAll(text, `\`, `\\`)
	}
	return "'" + strings.ReplaceAll(text, "'", "''") + "'"
}
