package cli

import (
	"encoding/csv"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// sheet writes CSV that is safe to open in a spreadsheet, or to show on a terminal.
type sheet struct {
	*csv.Writer
	raw, terminal bool
}

func rawFlag(cmd *cobra.Command, raw *bool) {
	cmd.Flags().BoolVar(raw, "raw", false, "write ids and names exactly, even those that a spreadsheet would run as formulas")
}

func (c *console) sheet(raw bool) *sheet { return newSheet(c.stdout, raw, isTerminal(c.stdout.w)) }

func newSheet(w io.Writer, raw, terminal bool) *sheet { return &sheet{csv.NewWriter(w), raw, terminal} }

var signedNumber = regexp.MustCompile(`^[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// text returns a user's text as a cell. An apostrophe in front keeps a would-be formula as text.
func (s *sheet) text(cell string) string {
	if s.raw {
		return cell
	}
	if start := strings.TrimLeft(cell, " "); start != "" && strings.ContainsRune("=+-@\t\r\n", rune(start[0])) && !signedNumber.MatchString(cell) {
		cell = "'" + cell
	}
	if s.terminal {
		return plain(cell)
	}
	return cell
}

// inert matches a handle, a telephone number or a signed amount, which call nothing and refer to nothing.
var inert = regexp.MustCompile(`^(@[\pL\d_.-]+|\+[\d ()./-]+|[-+] ?\p{Sc}?[\d.,' ]*[%\p{Sc}]?)$`)

// known is text for a cell of the user's own table, which changes only if it would run.
func (s *sheet) known(cell string) string {
	if inert.MatchString(cell) {
		return cell
	}
	return s.text(cell)
}

// row writes a record. A failure is kept for close.
func (s *sheet) row(cells ...string) { _ = s.Write(cells) }

func (s *sheet) close() error {
	s.Flush()
	return s.Error()
}

func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
