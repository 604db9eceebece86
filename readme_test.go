package sproc

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

func TestReadmeSnippetRuns(t *testing.T) {
	readme, err := os.ReadFile("README.md")
	Must(t, err)
	snippet := regexp.MustCompile("(?s)```go\n(import .*?)\n(.*?) // ([^\n]*)\n```").FindStringSubmatch(string(readme))
	imports, body, want := snippet[1], snippet[2], snippet[3]

	dir := t.TempDir()
	source, program := filepath.Join(dir, "main.go"), filepath.Join(dir, "snippet.exe")
	Must(t, os.WriteFile(source, []byte("package main\nimport (\"database/sql\"; \"fmt\")\n"+imports+"\nfunc main() {"+body+"\n}\n"), 0o600))
	if out, err := exec.Command("go", "build", "-race=false", "-o", program, source).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	run := exec.Command(program)
	run.Dir = dir
	if out, err := run.CombinedOutput(); err != nil || strings.TrimSpace(string(out)) != want {
		t.Errorf("got %q, %v; want %q", out, err, want)
	}
}
