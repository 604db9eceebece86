// Package helper holds the SQL functions through which a table or view on
// PostgreSQL computes what a query would leave to the client.
//
// The sources are the .sql files of this package. Each helper is one CREATE
// FUNCTION, with no blank line in it and one after it. Three rules keep a stored
// helper working for as long as the table that calls it:
//
//   - Its stored name ends in a digest of its source and of the helpers that it calls.
//     A release that changes the source makes another function, and the checks and
//     generated columns of existing tables go on computing what they did.
//   - One in LANGUAGE sql has a standard body, after RETURN. PostgreSQL binds the calls
//     in that when it creates the function, so they need no search path, survive the
//     renaming of the schema, and are dumped in the right order.
//   - One in PL/pgSQL, whose names are looked up at each run, calls no other helper.
//
// A backslash stands only between dollar quotes, whose meaning no setting changes.
// A helper raises one of MySQL's errors as the text "sproc:number:message". One that
// has the parameter storing raises its warnings too if that is true, as strict mode does.
package helper

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"sync"
)

//go:embed *.sql
var files embed.FS

// A Function is one helper.
type Function struct {
	// Name is what the function is stored as.
	Name   string
	source string
	// calls are the helpers that the source calls, directly or not.
	calls []*Function
}

var (
	statement = regexp.MustCompile(`(?ms)^(CREATE FUNCTION (sproc_\w+)\(.*?);\n(?:\n|\z)`)
	mention   = regexp.MustCompile(`\bsproc_\w+\(`)
)

// A library has each helper under the name in its source, and under its stored name.
type library map[string]*Function

var all = sync.OnceValue(func() library {
	sources := map[string]string{}
	names, _ := fs.Glob(files, "*.sql") // the pattern is valid
	for _, name := range names {
		text, _ := files.ReadFile(name) // it is embedded
		for _, match := range statement.FindAllStringSubmatch(strings.ReplaceAll(string(text), "\r", ""), -1) {
			sources[match[2]] = match[1]
		}
	}
	l := library{}
	for name := range sources {
		l.add(name, sources)
	}
	return l
})

func (l library) add(name string, sources map[string]string) *Function {
	if f := l[name]; f != nil {
		return f
	}
	f, digest := &Function{source: sources[name]}, sha256.New()
	digest.Write([]byte(f.source))
	for _, call := range mention.FindAllString(f.source, -1)[1:] {
		callee := l.add(strings.TrimSuffix(call, "("), sources)
		f.calls = append(append(f.calls, callee.calls...), callee)
		digest.Write([]byte(callee.Name))
	}
	f.Name, f.calls = name+"_"+hex.EncodeToString(digest.Sum(nil)[:4]), inOrder(f.calls)
	l[name], l[f.Name] = f, f
	return f
}

// inOrder sorts helpers so that each follows those that it calls, and drops repetitions.
func inOrder(functions []*Function) []*Function {
	slices.SortFunc(functions, func(a, b *Function) int {
		if more := len(a.calls) - len(b.calls); more != 0 {
			return more
		}
		return strings.Compare(a.Name, b.Name)
	})
	return slices.Compact(functions)
}

// Qualify gives each call of a helper in SQL of ours its stored name, in a quoted schema.
func Qualify(sql, schema string) string {
	return mention.ReplaceAllStringFunc(sql, func(call string) string {
		return schema + "." + all()[strings.TrimSuffix(call, "(")].Name + "("
	})
}

// Stored returns the helper that this release stores under a name, or nil.
func Stored(name string) *Function {
	if f := all()[name]; f != nil && f.Name == name {
		return f
	}
	return nil
}

// WithCallees returns helpers together with all that they call, in the order in
// which to create them. That is the same for every client, so two that create
// helpers at once cannot wait for each other.
func WithCallees(functions []*Function) []*Function {
	list := slices.Clone(functions)
	for _, f := range functions {
		list = append(list, f.calls...)
	}
	return inOrder(list)
}

// Create returns the statement that makes f in a quoted schema.
func (f *Function) Create(schema string) string { return Qualify(f.source, schema) }
