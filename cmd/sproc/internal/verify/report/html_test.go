package report

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

func sample() *Report {
	const hostile = `<script>document.title = 'ran'</script><img src="/leak">`
	changed := &Entry{Kind: "function", Name: "fee" + hostile, SourceTime: 1e6, TargetTime: 2e9,
		Coverage: &Coverage{Run: 1, Lines: 2, Missed: []int{3}, Counted: []int{2, 3}, Text: "CREATE FUNCTION\nRETURN 1;\nRETURN '" + hostile + "';"}}
	changed.Add(&Call{Statement: "SELECT fee('" + strings.Repeat("x", 400) + "');", Verdict: Differing, Differences: []Difference{{"the result", hostile, "\x1b[2J"}}})
	changed.Add(&Call{Statement: "SELECT fee(NULL);", Verdict: Agreeing, Error: 1048})
	random := &Entry{Kind: "function", Name: "dice"}
	random.Add(&Call{Statement: "SELECT dice();", Verdict: NotChecked, Reason: "it calls RAND()"})
	r := &Report{Source: "shop", Target: "sqlite", Entries: []*Entry{{Kind: Table, Name: "t", Verdict: Agreeing}, {Kind: "trigger", Name: "idle"}, random, changed}}
	for _, e := range r.Entries {
		e.Conclude()
	}
	return r
}

func TestTextEscapesControls(t *testing.T) {
	var b strings.Builder
	testdb.Must(t, sample().WriteText(&b))
	if text := b.String(); strings.Contains(text, "\x1b") || !strings.Contains(text, `target: \x1B[2J`) {
		t.Errorf("got:\n%q", text)
	}
}

// probe shows the report in frames of both colour schemes and two widths, and prints what the browser made of each.
const probe = `<!DOCTYPE html><pre id="found"></pre><script>
const luminance = color => color.match(/[\d.]+/g).slice(0, 3).map(c => c / 255)
  .map(c => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4).reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0);
function inspect(frame) {
  const page = frame.contentDocument, style = e => frame.contentWindow.getComputedStyle(e);
  const ground = e => style(e).backgroundColor == 'rgba(0, 0, 0, 0)' ? ground(e.parentElement) : luminance(style(e).backgroundColor);
  const shown = [...page.querySelectorAll('pre')].filter(e => e.checkVisibility()).map(e => e.textContent.slice(0, 10));
  page.querySelectorAll('details').forEach(d => d.open = true);
  const faint = [...page.body.querySelectorAll('*')].filter(e => {
    const a = luminance(style(e).color) + 0.05, b = ground(e) + 0.05;
    return e.textContent.trim() && Math.max(a / b, b / a) < 4.5;
  });
  found.textContent += [frame.id, ground(page.body) < 0.5 ? 'dark' : 'light', 'faint:' + faint.length,
    'overflows:' + (page.documentElement.scrollWidth > frame.clientWidth), 'injected:' + page.querySelectorAll('script, img').length,
    'first:' + page.querySelector('.verdict').textContent, 'shown:' + shown[0], 'missed:' + page.querySelector('.missed .gutter').textContent].join(' ') + '\n';
}
</script>
<iframe id="wide" src="/report" style="color-scheme: light; width: 1100px" onload="inspect(this)"></iframe>
<iframe id="narrow" src="/report" style="color-scheme: dark; width: 380px" onload="inspect(this)"></iframe>`

func TestPageInBrowser(t *testing.T) {
	browser, err := exec.LookPath(cmp.Or(os.Getenv("SPROC_TEST_CHROMIUM"), "chromium"))
	if err != nil && os.Getenv("SPROC_TEST_REQUIRE") != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skipf("no browser: install chromium, or name it in SPROC_TEST_CHROMIUM: %v", err)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var err error
		switch r.URL.Path {
		case "/":
			_, err = io.WriteString(w, probe)
		case "/report":
			err = sample().WriteHTML(w)
		case "/favicon.ico":
		default:
			err = fmt.Errorf("the page asked for %s", r.URL)
		}
		if err != nil {
			t.Error(err)
		}
	}))
	defer server.Close()
	args := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--user-data-dir=" + t.TempDir(), "--dump-dom"}
	if os.Geteuid() == 0 { // Chromium does not start as root otherwise
		args = append(args, "--no-sandbox")
	}
	out, err := exec.CommandContext(t.Context(), browser, append(args, server.URL)...).Output()
	testdb.Must(t, err)
	for _, frame := range []string{"wide light", "narrow dark"} {
		if want := frame + " faint:0 overflows:false injected:0 first:differing shown:SELECT fee missed:3\n"; !strings.Contains(string(out), want) {
			found, _, _ := strings.Cut(string(out), "</pre>")
			t.Errorf("want %q, got:\n%s", want, found)
		}
	}
}
