// Package fault has what every stage of the reader says to its user: errors, limits, notes and warnings.
package fault

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
)

// The kinds of error, which package dataset exports and describes.
var (
	ErrMalformed = errors.New("malformed data")
	ErrAmbiguous = errors.New("ambiguous data")
	ErrMissing   = errors.New("missing data")
	ErrColumn    = errors.New("no such column")
	ErrLimit     = errors.New("too large")

	ErrEmpty   = New(ErrMalformed, "there are no rows of data in it")
	ErrChanged = New(ErrMalformed, "it changed while it was being read; try again")
)

// problem is an error of one kind, whose text does not repeat the kind.
type problem struct {
	kind error
	text string
}

func (p *problem) Error() string { return p.text }
func (p *problem) Unwrap() error { return p.kind }

// New returns an error of the given kind.
func New(kind error, format string, args ...any) error {
	return &problem{kind, fmt.Sprintf(format, args...)}
}

// Ours reports whether err has its words from New.
func Ours(err error) bool {
	_, ok := errors.AsType[*problem](err)
	return ok
}

// WithoutPath returns the cause of a file system's error, for a message that names the file itself.
func WithoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// Damaged describes an error from the decoder of a format.
func Damaged(format string, err error) error {
	if err == nil || Ours(err) {
		return err
	}
	return New(ErrMalformed, "its %s content is damaged or cut short (%v); fetch or export it again", format, err)
}

// Log collects what the user should be told.
type Log struct {
	// Notes are decisions with good evidence, and Warnings those that could change the result and have little.
	Notes, Warnings []string
}

// Note adds a note, once.
func (l *Log) Note(format string, args ...any) {
	l.Notes = addOnce(l.Notes, fmt.Sprintf(format, args...))
}

// Warn adds a warning, once.
func (l *Log) Warn(format string, args ...any) {
	l.Warnings = addOnce(l.Warnings, fmt.Sprintf(format, args...))
}

func addOnce(list []string, text string) []string {
	const recent = 8
	if slices.Contains(list[max(0, len(list)-recent):], text) {
		return list
	}
	return append(list, text)
}

// Quote shows a cell in a message.
func Quote[T string | []byte](cell T) string {
	const most = 60
	if len(cell) > most {
		return strconv.Quote(strings.ToValidUTF8(string(cell[:most]), "")) + "…"
	}
	return strconv.Quote(string(cell))
}

// Some shows the first few of a list.
func Some(names []string) string {
	const most = 8
	var shown []string
	for _, name := range names[:min(most, len(names))] {
		shown = append(shown, Quote(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(names)-most)
	}
	return strings.Join(shown, ", ")
}
