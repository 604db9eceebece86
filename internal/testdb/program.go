package testdb

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// Program runs one of a backend's tools and returns its output.
func Program(t *testing.T, input, name string, args ...string) (string, error) {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil && os.Getenv("SPROC_TEST_REQUIRE") == "" {
		t.Skip(name + " is not installed")
	}
	command := exec.CommandContext(t.Context(), name, args...)
	command.Stdin = strings.NewReader(input)
	output, err := command.Output()
	return string(output), err
}
