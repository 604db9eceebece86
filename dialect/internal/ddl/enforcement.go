package ddl

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
)

// No backend has checks that are NOT ENFORCED. Such a check has a condition that is always
// true in front of its own, which thus follows the table's columns until it is enforced again.
const notEnforced = "'not enforced'"

// CheckBody prints a check without its name.
func CheckBody(condition string, enforced bool) string {
	if enforced {
		return "CHECK (" + condition + ")"
	}
	return "CHECK (" + notEnforced + " <> '' OR (" + condition + "))"
}

// Check returns the condition of a check as the backend shows it, and whether it is enforced.
func (c Clause) Check() (condition string, enforced bool) {
	for c = c.Replace(0, c.After("CHECK"), ""); len(c.Items(0)) == 1 && (len(c.Tokens) == 1 || c.Token(2).Is("VALID")); {
		c = c.Items(0)[0]
	}
	if or := c.After("OR"); or >= 0 && strings.HasPrefix(strings.TrimLeft(c.Text, "( \n"), notEnforced) {
		return c.Text[c.Token(or).Offset:], false
	}
	return c.Text, true
}

// setEnforcement carries out ALTER CHECK.
func (d definer) setEnforcement(ctx context.Context, t *dialect.Table, wanted tree.Key) error {
	keys, err := d.Keys(ctx, t)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(keys, func(k Key) bool { return k.Kind == tree.Check && strings.EqualFold(k.Name, wanted.Name) })
	if i < 0 {
		return sqlerr.NoSuchCheck.New(wanted.Name)
	}
	condition, enforced := ReadClause(keys[i].Body, d.env.Syntax.Flavour).Check()
	if enforced != wanted.Unenforced {
		return nil
	}
	if err := d.DropKey(ctx, t, keys[i]); err != nil {
		return err
	}
	return d.AddKey(ctx, t, Key{Kind: tree.Check, Name: keys[i].Name, Body: CheckBody(condition, !enforced)})
}
