package conformance

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

// A script is a file of the corpus, or the examples of a page of the manual.
type script struct {
	path  string
	lines []string
	steps []step
	// abridged says that a statement need not show its results.
	abridged bool
}

// A step is a statement and what it must give.
type step struct {
	markers
	text      string
	line, end int // it is lines[line:end], and want follows
	want      result
}

type markers struct {
	unrecorded, session, needs bool
	refused, only              []string
}

// A result is the lines that show what a statement gave.
type result []string

const (
	resultPrefix = "--"
	markerPrefix = "#!"
	unconfirmed  = "unconfirmed"
	wildcard     = "..."
)

func parse(t *testing.T, path string, lines []string) *script {
	t.Helper()
	s := &script{path: path, lines: lines}
	var file, paragraph markers
	first := true
	for i := 0; i < len(lines); i++ {
		switch line := lines[i]; {
		case line == "":
			if first {
				file, first = paragraph, false
			}
			paragraph = file
		case strings.HasPrefix(line, markerPrefix):
			if !paragraph.add(strings.Fields(line[len(markerPrefix):])) {
				t.Fatalf("%s:%d: unknown marker %q", path, i+1, line)
			}
		case strings.HasPrefix(line, resultPrefix):
			t.Fatalf("%s:%d: results without a statement", path, i+1)
		case !strings.HasPrefix(line, "#"):
			next := readStep(lines, i, paragraph)
			s.steps = append(s.steps, next)
			i = next.end + len(next.want) - 1
		}
	}
	return s
}

// add reports whether the words are a marker.
func (m *markers) add(words []string) bool {
	if len(words) < 2 {
		return false
	}
	switch words[0] {
	case "unrecorded":
		m.unrecorded = true
		return true
	case unconfirmed:
		return true
	case "session":
		m.session = true
		return true
	case "needs":
		m.needs = true
		return true
	case "refused":
		m.refused = words[1:]
	case "only":
		m.only = words[1:]
	default:
		return false
	}
	return !slices.ContainsFunc(words[1:], func(name string) bool { return !slices.Contains(testdb.Backends, name) })
}

var continuation = regexp.MustCompile(`^(\s|END\b)`)

func readStep(lines []string, start int, m markers) step {
	end := start + 1
	for end < len(lines) && (!strings.HasSuffix(lines[end-1], ";") || continuation.MatchString(lines[end])) {
		end++
	}
	s := step{markers: m, line: start, end: end, text: strings.TrimSuffix(strings.Join(lines[start:end], "\n"), ";")}
	for _, line := range lines[end:] {
		text, ok := strings.CutPrefix(line, resultPrefix)
		if !ok {
			break
		}
		s.want = append(s.want, strings.TrimPrefix(text, " "))
	}
	return s
}

// matches reports whether got is r, apart from r's wildcards.
func (r result) matches(got result) bool {
	return slices.EqualFunc(r, got, func(want, got string) bool {
		if !strings.Contains(want, wildcard) {
			return want == got
		}
		pattern := strings.ReplaceAll(regexp.QuoteMeta(want), regexp.QuoteMeta(wildcard), ".*")
		return regexp.MustCompile("^" + pattern + "$").MatchString(got)
	})
}

// lines returns r as a script has it.
func (r result) lines() []string {
	lines := make([]string, len(r))
	for i, text := range r {
		lines[i] = strings.TrimSpace(resultPrefix + " " + text)
	}
	return lines
}

func (r result) String() string { return strings.Join(r.lines(), "\n") }

// String returns the script with the results that its steps have now.
func (s *script) String() string {
	var lines []string
	from := 0
	for _, step := range s.steps {
		lines = slices.Concat(lines, s.lines[from:step.end], step.want.lines())
		for from = step.end; from < len(s.lines) && strings.HasPrefix(s.lines[from], resultPrefix); {
			from++
		}
	}
	isUnconfirmed := func(line string) bool { return strings.HasPrefix(line, markerPrefix+" "+unconfirmed) }
	return strings.Join(slices.DeleteFunc(append(lines, s.lines[from:]...), isUnconfirmed), "\n")
}
