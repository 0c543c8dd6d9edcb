// Package fault has what every stage of the reader says to its user: errors, limits, notes and warnings.
package fault

import (
	"errors"
	"io/fs"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/notice"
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

// New returns an error of the given kind, whose text does not repeat the kind.
func New(kind error, format string, subjects ...any) error {
	return &notice.Error{Cause: kind, Message: notice.New(notice.Doubted, format, subjects...)}
}

// Ours reports whether err has its words from New.
func Ours(err error) bool { return notice.Within(err) != nil }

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
	// Messages are both, for a front end that has its own words for the settings.
	Messages []notice.Message
}

// Note adds a note.
func (l *Log) Note(format string, subjects ...any) { l.add(&l.Notes, notice.Decided, format, subjects) }

// Change adds a note of something that the model leaves out, or takes otherwise than it may seem.
func (l *Log) Change(format string, subjects ...any) {
	l.add(&l.Notes, notice.Changed, format, subjects)
}

// Warn adds a warning.
func (l *Log) Warn(format string, subjects ...any) {
	l.add(&l.Warnings, notice.Doubted, format, subjects)
}

// add does so once.
func (l *Log) add(list *[]string, kind notice.Kind, format string, subjects []any) {
	const recent = 8
	message := notice.New(kind, format, subjects...)
	if text := message.String(); !slices.Contains((*list)[max(0, len(*list)-recent):], text) {
		*list, l.Messages = append(*list, text), append(l.Messages, message)
	}
}
