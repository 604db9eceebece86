package ddl

import (
	"encoding/json"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A Note holds what a backend cannot say about a column or other object. It is
// stored at the end of a comment in the schema, as "mysql:" and a JSON object.
// Fields may be added to this format, but not changed.
type Note struct {
	Name          string `json:"name,omitempty"` // if the backend's is spelled otherwise
	Type          string `json:"type,omitempty"`
	AutoIncrement bool   `json:"auto_increment,omitempty"`
	OnUpdateNow   bool   `json:"on_update_now,omitempty"`
	Position      int    `json:"position,omitempty"` // from 1, if the backend's order differs
	CheckOption   bool   `json:"check_option,omitempty"`
	// Restore is the definition of a view or foreign key whose table is missing.
	Restore string `json:"restore,omitempty"`
}

// NoteMark begins a note.
const NoteMark = "mysql:"

// String returns the stored form of the note, which cannot end a comment.
func (n Note) String() string {
	text, _ := json.Marshal(n) // it holds only strings, numbers and booleans
	return NoteMark + strings.ReplaceAll(string(text), "*/", `*\/`)
}

// ReadNote splits a comment into the note at its end, if any, and the rest.
func ReadNote(comment string) (n Note, rest string) {
	i := strings.LastIndex(comment, NoteMark+`{"`)
	if i < 0 || json.NewDecoder(strings.NewReader(comment[i+len(NoteMark):])).Decode(&n) != nil {
		return Note{}, comment
	}
	return n, strings.TrimSpace(comment[:i])
}

// Apply corrects what the backend says of a column. It reports whether the
// column has a MySQL type.
func (n Note) Apply(c *dialect.Column) bool {
	if strings.EqualFold(n.Name, c.Name) {
		c.Name = n.Name
	}
	t, err := value.ParseType(n.Type)
	if err != nil {
		return false
	}
	c.Type, c.OnUpdateNow = t, n.OnUpdateNow
	c.AutoIncrement = c.AutoIncrement || n.AutoIncrement
	return true
}

// A RuleKind is a way in which a value may not fit a column's type. A CHECK
// constraint named "kind:column" enforces each.
type RuleKind string

// The kinds of rule.
const (
	NumberRule   RuleKind = "number"
	RangeRule    RuleKind = "range"
	LengthRule   RuleKind = "length"
	MemberRule   RuleKind = "member"
	TemporalRule RuleKind = "temporal"
	JSONRule     RuleKind = "json"
)

// RuleKinds lists every kind.
var RuleKinds = []RuleKind{NumberRule, RangeRule, LengthRule, MemberRule, TemporalRule, JSONRule}

// Constraint returns the name of the constraint that enforces k on a column.
func (k RuleKind) Constraint(column string) string { return string(k) + ":" + column }

// A Rule is a condition that a column's values must meet.
type Rule struct {
	Kind      RuleKind
	Condition string
}

// CheckError returns MySQL's error for a failed CHECK constraint.
func CheckError(constraint, table string) *sqlerr.Error {
	kind, column, isRule := strings.Cut(constraint, ":")
	if !isRule {
		return sqlerr.CheckFailed.New(constraint, table)
	}
	switch RuleKind(kind) {
	case NumberRule:
		return sqlerr.IncorrectValue.Saying("Incorrect number for column '" + column + "' at row 1")
	case RangeRule:
		return sqlerr.OutOfRange.New(column, 1)
	case LengthRule:
		return sqlerr.DataTooLong.New(column, 1)
	case MemberRule:
		return sqlerr.DataTruncated.New(column, 1)
	case TemporalRule:
		return sqlerr.TruncatedValue.Saying("Incorrect date or time value for column '" + column + "' at row 1")
	case JSONRule:
		return sqlerr.CheckFailed.New(table+"."+column, table)
	default:
		return sqlerr.CheckFailed.New(constraint, table)
	}
}

// Primary is MySQL's name of a primary key.
const Primary = "PRIMARY"

// KeyName returns MySQL's name of an index. Index names are a table's own in
// MySQL and a schema's elsewhere, so ours are stored as "table.key".
func KeyName(index string) string {
	if _, key, ok := strings.Cut(index, "."); ok {
		return key
	}
	return index
}
