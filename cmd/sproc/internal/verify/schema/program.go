package schema

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/cmd/sproc/internal/transfer"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
)

// A Program is a stored program of either side.
type Program struct {
	Kind syntax.Kind
	Name string
	// Code is nil if the program cannot be read, and Err then says why.
	Code *compile.Program
	Err  error
}

func (p *Program) String() string { return strings.ToLower(string(p.Kind)) + " " + p.Name }

// Trigger returns when p fires, or nil if it is not a trigger that can be read.
func (p *Program) Trigger() *syntax.TriggerSpec {
	if p.Code == nil {
		return nil
	}
	return p.Code.Definition.Trigger
}

// SameText reports whether p and q have the same parameters and body, apart from white space and comments.
func (p *Program) SameText(q *Program) bool {
	return p != nil && q != nil && p.Code != nil && q.Code != nil && slices.Equal(p.tokens(), q.tokens())
}

func (p *Program) tokens() (texts []string) {
	d := p.Code.Definition
	s := scan.New(d.ParamText+"\n"+d.Returns.Scalar.String()+"\n"+d.BodyText, scan.MySQL, p.Code.Mode)
	for t := s.Next(); t.Kind != scan.EOF; t = s.Next() {
		texts = append(texts, t.Text)
	}
	return texts
}

// Programs are the stored programs of a database.
type Programs []*Program

// ReadPrograms reads and compiles the programs of a database.
func ReadPrograms(ctx context.Context, db transfer.Database, compat value.Compat, flavour scan.Flavour) (Programs, error) {
	stored, err := transfer.Read(ctx, db)
	all := make(Programs, len(stored))
	for i, s := range stored {
		all[i] = &Program{Kind: s.Kind, Name: s.Name}
		all[i].Code, all[i].Err = s.Compile(compat, flavour)
	}
	return all, err
}

// Find returns the program of a kind and name, or nil.
func (all Programs) Find(kind syntax.Kind, name string) *Program {
	for _, p := range all {
		if p.Kind == kind && strings.EqualFold(p.Name, name) {
			return p
		}
	}
	return nil
}

// Triggers returns the triggers that a write to a table fires, and any whose table is not
// known because they cannot be read.
func (all Programs) Triggers(table string, write tree.Write) (fired Programs) {
	for _, p := range all {
		if t := p.Trigger(); p.Kind == syntax.Trigger && (t == nil || t.Write == write && strings.EqualFold(t.Table.Name, table)) {
			fired = append(fired, p)
		}
	}
	return fired
}
