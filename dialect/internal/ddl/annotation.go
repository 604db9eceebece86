package ddl

import (
	"encoding/json"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// A Annotation holds what a backend cannot say about a column or other object. It is
// stored at the end of a comment in the schema, as "mysql:" and a JSON object.
// Fields may be added to this format, but not changed.
type Annotation struct {
	Name          string `json:"name,omitempty"` // if the backend's is spelled otherwise
	Type          string `json:"type,omitempty"`
	AutoIncrement bool   `json:"auto_increment,omitempty"`
	OnUpdateNow   bool   `json:"on_update_now,omitempty"`
	Position      int    `json:"position,omitempty"` // from 1, if the backend's order differs
	CheckOption   bool   `json:"check_option,omitempty"`
	// Restore is the definition of a view or foreign key whose table is missing.
	Restore string `json:"restore,omitempty"`
}

// AnnotationMark begins a note.
const AnnotationMark = "mysql:"

// String returns the stored form of the note, which cannot end a comment.
func (n Annotation) String() string {
	text, _ := json.Marshal(n) // it holds only strings, numbers and booleans
	return AnnotationMark + strings.ReplaceAll(string(text), "*/", `*\/`)
}

// ReadAnnotation splits a comment into the note at its end, if any, and the rest.
func ReadAnnotation(comment string) (n Annotation, rest string) {
	i := strings.LastIndex(comment, AnnotationMark+`{"`)
	if i < 0 || json.NewDecoder(strings.NewReader(comment[i+len(AnnotationMark):])).Decode(&n) != nil {
		return Annotation{}, comment
	}
	return n, strings.TrimSpace(comment[:i])
}

// Apply corrects what the backend says of a column. It reports whether the
// column has a MySQL type.
func (n Annotation) Apply(c *dialect.Column) bool {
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
