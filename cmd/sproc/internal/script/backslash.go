package script

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/value"
)

// withoutContinuations drops each backslash that ends a line outside a string, as the
// mysql client does. It leaves a space, so that nothing moves.
func withoutContinuations(text string, mode value.Mode) string {
	if !strings.Contains(text, "\\\n") {
		return text
	}
	kept := []byte(text)
	scanner := scan.New(text, scan.MySQL, mode)
	for t := scanner.Next(); t.Kind != scan.EOF; t = scanner.Next() {
		if strings.HasPrefix(text[t.Offset:], "\\\n") {
			kept[t.Offset] = ' '
		}
	}
	return string(kept)
}
