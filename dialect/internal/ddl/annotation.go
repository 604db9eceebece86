package ddl

import (
	"encoding/json"
	"strings"

	"github.com/sproc/sproc/dialect"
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
	// Restore is the definition of a view or foreign key whose table is missing.
	Restore string `json:"restore,omitempty"`
	// View is the MySQL source of a view.
	View *ViewSource `json:"view,omitempty"`
}

// AnnotationMark begins an annotation.
const AnnotationMark = "mysql:"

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

// Apply corrects the backend's description of a column. It reports whether the
// annotation gave the column a MySQL type.
func (n Annotation) Apply(c *dialect.Column) bool {
	if strings.EqualFold(n.Name, c.Name) {
		c.Name = n.Name
	}
	t, err := value.ParseType(n.Type)
	if err != nil {
		return false
	}
	c.Type, c.OnUpdateNow, c.AlwaysNull = t, n.OnUpdateNow, n.AlwaysNull
	c.AutoIncrement = c.AutoIncrement || n.AutoIncrement
	return true
}
