package define

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/routines/catalog"
	"github.com/sproc/sproc/routines/syntax"
)

// The privileges on a routine.
const (
	Execute      = "EXECUTE"
	AlterRoutine = "ALTER ROUTINE"
)

// Permit returns error 1370 unless user has a privilege on d. Everybody has every
// privilege on a routine with no grants, and the creator always does.
func Permit(d *catalog.Definition, user, privilege string) error {
	granted := func(g catalog.Grant) bool { return g.Privilege == privilege && covers(g.User, user) }
	if len(d.Grants) == 0 || user == d.Creator || slices.ContainsFunc(d.Grants, granted) {
		return nil
	}
	return sqlerr.RoutineDenied.New(strings.ToLower(privilege), user, d.Name)
}

// covers reports whether a grant to grantee applies to the backend's user. The
// grantee may have a host part; the user has one only on a MySQL server.
func covers(grantee, user string) bool {
	if grantee == user || strings.EqualFold(grantee, "PUBLIC") {
		return true
	}
	name, host := splitAccount(grantee)
	userName, userHost := splitAccount(user)
	return name == userName && (host == "" || userHost == "" || strings.EqualFold(host, userHost))
}

func splitAccount(account string) (user, host string) {
	if at := strings.LastIndexByte(account, '@'); at >= 0 {
		return account[:at], account[at+1:]
	}
	return account, ""
}

// Grant carries out GRANT or REVOKE. The author needs the ALTER ROUTINE privilege.
func Grant(contents *catalog.Contents, c *syntax.Grant, name tree.Name, by Author) error {
	old := contents.Find(c.Kind, name.Name)
	if old == nil {
		return Missing(c.Kind, name)
	}
	if err := Permit(old, by.User, AlterRoutine); err != nil {
		return err
	}
	var privileges []string
	if c.Execute {
		privileges = append(privileges, Execute)
	}
	if c.AlterRoutine {
		privileges = append(privileges, AlterRoutine)
	}
	d := *old
	d.Grants = slices.Clone(d.Grants)
	for _, account := range c.Grantees {
		user := strings.TrimSuffix(account.String(), "@%")
		if account.User == "" {
			user = strings.TrimSuffix(by.User, "@%")
		}
		if c.Revoke && !slices.ContainsFunc(d.Grants, func(g catalog.Grant) bool { return g.User == user }) {
			return sqlerr.NoSuchGrant.New(user, d.Name)
		}
		for _, privilege := range privileges {
			grant := catalog.Grant{Privilege: privilege, User: user}
			d.Grants = slices.DeleteFunc(d.Grants, func(g catalog.Grant) bool { return g == grant })
			if !c.Revoke {
				d.Grants = append(d.Grants, grant)
			}
		}
	}
	contents.Put(&d)
	return nil
}
