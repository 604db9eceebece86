package value

import (
	"fmt"
	"strings"
)

// A Compat is the server whose answers a program gets, where the two differ.
type Compat uint8

// The choices. Programs that were stored without one have the first.
const (
	MariaDB Compat = iota // 10.11
	MySQL8                // 8.4
)

// Rules are all that differs between the servers. Code consults the rule that it
// depends on, and never asks which server it follows.
type Rules struct {
	// Name is the value of sproc_compat.
	Name string
	// Version is what VERSION() gives off a MySQL server. Tools read information_schema
	// by it. From MariaDB 10.5 on they would also write RETURNING, which we do not translate.
	Version string
	// DefaultMode is the sql_mode of a new session, and UnknownModes are those that
	// the server does not have.
	DefaultMode, UnknownModes Mode
	// CommentVersion is the latest version whose comments, /*!NNNNN … */, run.
	CommentVersion int
	// MariaDBComments is set if /*M! … */ runs, and comments for MySQL 5.7 and later do not.
	MariaDBComments bool
}

var rules = [...]Rules{
	MariaDB: {
		Name:            "mariadb",
		Version:         "10.4.0-MariaDB-sproc",
		DefaultMode:     DefaultMode,
		CommentVersion:  101199,
		MariaDBComments: true,
	},
	MySQL8: {
		Name:    "mysql8",
		Version: "8.4.0-sproc",
		DefaultMode: modeMySQL8 | ModeOnlyFullGroupBy | ModeStrictTransTables | ModeNoZeroInDate | ModeNoZeroDate |
			ModeErrorForDivisionByZero | modeNoEngineSubstitution,
		UnknownModes:   modeNoAutoCreateUser,
		CommentVersion: 80499,
	},
}

// Rules returns how c's server behaves.
func (c Compat) Rules() *Rules { return &rules[c] }

func (c Compat) String() string { return c.Rules().Name }

// ParseCompat reads a value of sproc_compat, in any case.
func ParseCompat(name string) (Compat, bool) {
	for c := range rules {
		if strings.EqualFold(name, rules[c].Name) {
			return Compat(c), true
		}
	}
	return MariaDB, false
}

// CompatOf returns the choice that suits a server, given its VERSION().
func CompatOf(version string) Compat {
	if strings.Contains(version, "MariaDB") {
		return MariaDB
	}
	return MySQL8
}

// modeMySQL8 is no flag of sql_mode. It lets the choice travel wherever the mode does.
const modeMySQL8 Mode = 1 << 63

// Compat returns the choice that m carries.
func (m Mode) Compat() Compat { return Compat(m / modeMySQL8) }

// Rules returns those of m's choice.
func (m Mode) Rules() *Rules { return m.Compat().Rules() }

// Under returns m with another choice.
func (m Mode) Under(c Compat) Mode { return m&^modeMySQL8&^c.Rules().UnknownModes | Mode(c)*modeMySQL8 }

// ParseMode is the function of that name, for a mode that carries c.
func (c Compat) ParseMode(s string) (Mode, error) {
	mode, err := ParseMode(s)
	return mode.Under(c), err
}

// MarshalText implements [encoding.TextMarshaler].
func (c Compat) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Compat) UnmarshalText(text []byte) error {
	var ok bool
	if *c, ok = ParseCompat(string(text)); !ok {
		return fmt.Errorf("want mysql8 or mariadb, not %q", text)
	}
	return nil
}
