package ddl

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// An Annotation records what the backend's schema cannot express about a column
// or other object. It is stored at the end of the object's comment, as "mysql:"
// and a JSON object. Existing databases hold this format, so fields may be
// added to it but not changed.
type Annotation struct {
	Name          string `json:"name,omitempty"` // MySQL's spelling, if the backend's differs
	Type          string `json:"type,omitempty"`
	Collation     string `json:"collation,omitempty"` // one of ours, if the backend's schema cannot name it
	AutoIncrement bool   `json:"auto_increment,omitempty"`
	OnUpdateNow   bool   `json:"on_update_now,omitempty"`
	AlwaysNull    bool   `json:"always_null,omitempty"`
	Position      int    `json:"position,omitempty"` // from 1, if the backend's order differs
	CheckOption   bool   `json:"check_option,omitempty"`
	// Restore is the definition of a view whose table is missing, or of a foreign key
	// that is emulated.
	Restore string `json:"restore,omitempty"`
	// Actions are those that a foreign key was declared with, if InnoDB means others by them.
	Actions string `json:"actions,omitempty"`
	// Invisible marks a column or an index.
	Invisible bool `json:"invisible,omitempty"`
	// Index is the MySQL source of a functional index.
	Index *IndexSource `json:"index,omitempty"`
	// View is the MySQL source of a view.
	View *ViewSource `json:"view,omitempty"`
}

// AnnotationMark begins an annotation.
const AnnotationMark = "mysql:"

// RestoreMark begins the annotation of a stand-in.
const RestoreMark = AnnotationMark + `{"restore":`

// String returns the stored form of the annotation. It never contains "*/", so
// it can stand inside a comment in SQL.
func (n Annotation) String() string {
	text, _ := json.Marshal(n) // it holds only strings, numbers, booleans and lists of them
	return AnnotationMark + strings.ReplaceAll(string(text), "*/", `*\/`)
}

// ReadAnnotation splits a comment into the annotation at its end, if any, and
// the rest.
func ReadAnnotation(comment string) (n Annotation, rest string) {
	i := strings.LastIndex(comment, AnnotationMark+`{"`)
	if i < 0 || json.NewDecoder(strings.NewReader(comment[i+len(AnnotationMark):])).Decode(&n) != nil {
		return Annotation{}, comment
	}
	return n, strings.TrimSpace(comment[:i])
}

// CutAnnotation is [ReadAnnotation] for an annotation at the start of a comment.
func CutAnnotation(comment string) (n Annotation, rest string) {
	text, marked := strings.CutPrefix(comment, AnnotationMark)
	decoder := json.NewDecoder(strings.NewReader(text))
	if !marked || decoder.Decode(&n) != nil {
		return Annotation{}, comment
	}
	return n, strings.TrimSpace(text[decoder.InputOffset():])
}

// ForeignKey returns the key with a name that a stand-in of t stands for.
func (n Annotation) ForeignKey(t *dialect.Table, name string, flavour scan.Flavour) (dialect.ForeignKey, bool) {
	key, ok := ReadClause(n.Restore, flavour).ForeignKey()
	key.Name, key.Emulated, key.Parent.Schema = name, true, cmp.Or(key.Parent.Schema, t.Name.Schema)
	return key, ok && !slices.ContainsFunc(key.Parts, func(p tree.KeyPart) bool { return t.Column(p.Column) < 0 })
}

// ApplyActions corrects the backend's description of one of its own foreign keys.
func (n Annotation) ApplyActions(key *dialect.ForeignKey, flavour scan.Flavour) {
	if c := ReadClause(n.Actions, flavour); n.Actions != "" {
		key.OnDelete, key.OnUpdate = c.action("DELETE"), c.action("UPDATE")
		key.Options = actions(key.Key)
	}
}

// Apply corrects the backend's description of a column. It reports whether the
// annotation gave the column a MySQL type.
func (n Annotation) Apply(c *dialect.Column) bool {
	if strings.EqualFold(n.Name, c.Name) {
		c.Name = n.Name
	}
	c.Invisible = n.Invisible
	t, err := value.ParseType(n.Type)
	if err != nil {
		return false
	}
	if t.Kind() == value.KindString { // a type does not spell this one
		t.Collation = max(t.Collation, value.GeneralCI)
	}
	c.Type, c.OnUpdateNow, c.AlwaysNull = t, n.OnUpdateNow, n.AlwaysNull
	c.AutoIncrement = c.AutoIncrement || n.AutoIncrement
	return true
}
