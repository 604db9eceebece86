package ddl

import (
	"slices"
	"strings"
	"testing"
)

func TestStoredFormOfAnnotations(t *testing.T) {
	const stored = `mysql:{"name":"Id","type":"enum('*\/')","auto_increment":true,"on_update_now":true,"position":2}`
	annotation := Annotation{Name: "Id", Type: "enum('*/')", AutoIncrement: true, OnUpdateNow: true, Position: 2}
	if got := annotation.String(); got != stored {
		t.Errorf("got %s, want %s", got, stored)
	}
	for _, test := range []struct {
		comment, rest string
		annotation    Annotation
	}{
		{"the key " + stored, "the key", annotation},
		{"the key", "the key", Annotation{}},
		{`mysql:{"type":`, `mysql:{"type":`, Annotation{}},
		{`mysql:{"later":1,"type":"int"}`, "", Annotation{Type: "int"}},
	} {
		if annotation, rest := ReadAnnotation(test.comment); annotation != test.annotation || rest != test.rest {
			t.Errorf("%s: got %+v and %q", test.comment, annotation, rest)
		}
	}
}

func TestStoredName(t *testing.T) {
	taken := []string{"t.k", "t_2.k"}
	for _, test := range []struct{ table, key, want string }{
		{"a.b", "c.d", "a_b.c.d"},
		{"t", "k", "t_3.k"},
		{strings.Repeat("é", 9), "key", "éééééé.key"},
	} {
		got := StoredName(test.table, test.key, 17, func(name string) bool { return slices.Contains(taken, name) })
		if got != test.want || KeyName(got) != test.key {
			t.Errorf("got %s, want %s", got, test.want)
		}
	}
}
