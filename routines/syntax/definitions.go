package syntax

import (
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A Kind is a kind of stored program. Each has its own name space.
type Kind string

// The kinds. An anonymous program has the empty kind.
const (
	Procedure Kind = "PROCEDURE"
	Function  Kind = "FUNCTION"
	Trigger   Kind = "TRIGGER"
	Event     Kind = "EVENT"
)

// Characteristics are the clauses between a routine's signature and its body.
// One that is not written is empty or nil.
type Characteristics struct {
	Comment       *string
	Deterministic bool
	DataAccess    string // CONTAINS SQL, NO SQL, READS SQL DATA or MODIFIES SQL DATA
	Security      string // DEFINER or INVOKER
	Native        bool   // DIALECT NATIVE
	External      string // the name in LANGUAGE GO EXTERNAL NAME '…'
}

// A Create is CREATE PROCEDURE, FUNCTION, TRIGGER or EVENT.
type Create struct {
	Span
	Kind                   Kind
	Name                   tree.Name
	OrReplace, IfNotExists bool
	Definer                string // user@host or a role; empty for CURRENT_USER
	Params                 []Param
	Returns                Type
	Compat                 value.Compat
	Characteristics
	Trigger  *TriggerSpec // of a trigger
	Schedule *Schedule    // of an event
	EventOptions
	Body Stmt // nil for an external routine

	// Source is the statement from CREATE on, ParamText the parameter list without
	// its parentheses, and BodyText the body. All are as written, except that the
	// marks of version comments are removed. Source always ends with BodyText.
	Source, ParamText, BodyText string
}

// A TriggerSpec says when a trigger fires.
type TriggerSpec struct {
	tree.Firing
	Table             tree.Name
	Follows, Precedes string
}

// A Schedule is AT At, or EVERY Every Unit with optional Starts and Ends.
type Schedule struct {
	At, Every, Starts, Ends tree.Expr
	Unit                    string // in upper case
}

// EventOptions are an event's clauses. One that is not written is empty.
type EventOptions struct {
	OnCompletion string // PRESERVE or NOT PRESERVE
	Status       string // ENABLED, DISABLED or SLAVESIDE_DISABLED
}

// An Alter is ALTER PROCEDURE, FUNCTION or EVENT.
type Alter struct {
	Span
	Kind    Kind
	Name    tree.Name
	Definer string
	Characteristics
	Schedule *Schedule
	EventOptions
	RenameTo *tree.Name
	Body     Stmt // of DO, or nil
	BodyText string
}

// A Drop is DROP PROCEDURE, FUNCTION, TRIGGER or EVENT.
type Drop struct {
	Span
	Kind                        Kind
	Name                        tree.Name
	IfExists, Restrict, Cascade bool
}

// A Grant is GRANT or REVOKE on a procedure or function. ALL sets both privileges.
type Grant struct {
	Span
	Revoke                bool
	Execute, AlterRoutine bool
	GrantOption           bool
	Kind                  Kind
	Name                  tree.Name
	Grantees              []Account
}

// An Account is user[@host]. An empty User is CURRENT_USER.
type Account struct{ User, Host string }

// String returns the account as user@host, or the user alone if it has no host.
func (a Account) String() string {
	if a.Host == "" {
		return a.User
	}
	return a.User + "@" + a.Host
}
