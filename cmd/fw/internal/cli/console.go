package cli

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
	"golang.org/x/text/width"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/study"
	"github.com/frankwolfe/frankwolfe/internal/notice"
)

// console is where a command talks: results to stdout, all else to stderr.
type console struct {
	stdout         *sticky
	stderr         io.Writer
	quiet, started bool
	warnings       []string // so far
	party
}

// sticky remembers the first failure to write, so that it need be checked only once.
type sticky struct {
	w   io.Writer
	err error
}

func (s *sticky) Write(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.w.Write(p)
	}
	return n, s.err
}

// plain spells out the characters that would act on a terminal or reorder its text.
func plain(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// say prints one line of a result.
func (c *console) say(format string, args ...any) {
	_, _ = fmt.Fprintln(c.stdout, plain(fmt.Sprintf(format, args...)))
}

func (c *console) aside(text string) {
	c.status("")
	_, _ = fmt.Fprintln(c.stderr, plain(text))
}

func (c *console) warn(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	c.warnings = append(c.warnings, text)
	c.aside("warning: " + text)
}

func (c *console) notice(format string, args ...any) {
	if !c.quiet {
		c.aside(fmt.Sprintf(format, args...))
	}
}

func (c *console) complain(err error) {
	for line := range strings.SplitSeq(strings.TrimSpace(err.Error()), "\n") {
		if line = strings.TrimSpace(line); line != "" {
			c.aside("fw: " + line)
		}
	}
}

// columns returns how many cells of a terminal s fills.
func columns(s string) int {
	n := 0
	for _, r := range s {
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			n += 2
		} else if !unicode.Is(unicode.Mn, r) {
			n++
		}
	}
	return n
}

// table prints rows in aligned columns.
func (c *console) table(rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for k, cell := range row {
			widths[k] = max(widths[k], columns(plain(cell)))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for k, cell := range row {
			line.WriteString("  " + plain(cell) + strings.Repeat(" ", widths[k]-columns(plain(cell))))
		}
		c.say("%s", strings.TrimRight(line.String(), " "))
	}
}

func (c *console) tables(studies ...*study.Study) {
	for _, t := range study.Tables(studies...) {
		c.say("%s", t.Title)
		c.table(append([][]string{t.Header}, t.Rows...))
		c.say("  %s", t.Note)
		c.say("")
	}
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// status replaces the line of progress on a terminal.
func (c *console) status(format string, args ...any) {
	if !c.quiet && isTerminal(c.stderr) {
		_, _ = fmt.Fprintf(c.stderr, "\r\x1b[K"+format, args...)
	}
}

// redraw is the time between two states of a progress bar.
const redraw = 100 * time.Millisecond

type hook = func(frankwolfe.Record, []float64) bool

// progress returns a hook that shows a bar over total iterates, or a spinner if
// total is -1, and a function that removes it. Off a terminal the hook is nil.
func (c *console) progress(label string, total int) (hook, func()) {
	if c.quiet || !isTerminal(c.stderr) {
		return nil, func() {}
	}
	bar := progressbar.NewOptions(total, progressbar.OptionSetWriter(c.stderr), progressbar.OptionSetWidth(20),
		progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionClearOnFinish())
	seen, shown := 0, time.Duration(0)
	// A bar that cannot be drawn is no reason to stop.
	return func(r frankwolfe.Record, _ []float64) bool {
		if seen++; r.Elapsed < shown || r.Elapsed > shown+redraw {
			shown = r.Elapsed
			bar.Describe(fmt.Sprintf("%s: iteration %d, bound %.1e", label, r.T, r.PrimalDual))
			_ = bar.Set(seen)
		}
		return true
	}, func() { _ = bar.Clear() }
}

// chain returns a hook that calls each of the hooks that are not nil, or nil if none is.
func chain(hooks ...hook) hook {
	var all hook
	for _, h := range hooks {
		if before := all; before == nil {
			all = h
		} else if h != nil {
			all = func(r frankwolfe.Record, x []float64) bool { return before(r, x) && h(r, x) }
		}
	}
	return all
}

// tell gives messages as warnings or as notices, by their kinds.
func (c *console) tell(messages []notice.Message) {
	for _, m := range messages {
		if m.Kind == notice.Doubted {
			c.warn("%v", m)
		} else {
			c.notice("%v", m)
		}
	}
}
