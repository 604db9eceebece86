package state

import (
	"context"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// The collation of literals travels with the sql_mode, so a routine has the one under which it was created.
const (
	connectionCollation = "collation_connection"
	connectionCharset   = "character_set_connection"
)

// DefaultCollation returns the collation of utf8mb4 where nothing names one.
func (s *Settings) DefaultCollation(compat value.Compat) value.Collation {
	if s.server == nil {
		return compat.Rules().Collation
	}
	return s.server.Server().DefaultCollation(value.Mode(0).Under(compat))
}

// connectionCollation names the collation of literals as it was set, if that name stands for it.
func (s *Settings) connectionCollation(ctx context.Context) (value.Value, error) {
	c := s.conn.Values.Mode.Collation()
	name, assigned := s.assigned[connectionCollation]
	if !assigned && s.server != nil {
		var err error
		if name, err = s.conn.Backend.Get(ctx, connectionCollation, false); err != nil {
			return name, err
		}
	}
	if named, _ := value.ParseCollation(name.Text()); named == c && !strings.Contains(name.Text(), "uca1400") {
		return name, nil
	}
	return value.String(c.String()), nil
}

func (s *Settings) setCollation(name value.Value) error {
	c, err := value.ParseCollation(name.Text())
	if err == nil && s.server != nil {
		_, err = s.server.Server().Collation(c)
	}
	if err == nil {
		s.conn.Values.Mode = s.conn.Values.Mode.Collating(c)
		charset, _, _ := strings.Cut(strings.ToLower(name.Text()), "_")
		s.assigned[connectionCharset] = value.String(charset)
	}
	return err
}

// setCharset gives literals the default collation of a character set.
func (s *Settings) setCharset(charset value.Value) error {
	name := strings.ToLower(charset.Text())
	switch name {
	case "utf8mb4":
		name = s.DefaultCollation(s.conn.Values.Mode.Compat()).String()
	case "latin1":
		name += "_swedish_ci"
	case "binary":
	default:
		name += "_general_ci"
	}
	if s.setCollation(value.String(name)) != nil {
		return sqlerr.UnknownCharset.New(charset.Text())
	}
	s.assigned[connectionCollation] = value.String(name)
	return nil
}

// UserVar is [UserVars.Get]. Text that was set under the default collation keeps that.
func (c *Connection) UserVar(ctx context.Context, name string) (value.Value, error) {
	v, err := c.UserVars.Get(ctx, name)
	if mode := c.Values.Mode; mode.OwnCollation() != value.DefaultCollation {
		v = v.OrCollation(c.Settings.DefaultCollation(mode.Compat()))
	}
	return v, err
}
