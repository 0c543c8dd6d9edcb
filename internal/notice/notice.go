// Package notice is what the user is told, before a front end words it. The command and the Python package have the
// same settings under other names, so a message keeps those apart from its text.
package notice

import (
	"fmt"
	"slices"
	"strings"
)

// Kind says how much a message matters.
type Kind int

const (
	// Decided is a decision with good evidence.
	Decided Kind = iota
	// Changed is one that makes the model other than a caller may expect, as when a column is set aside.
	Changed
	// Doubted could change the result, and has little evidence.
	Doubted
)

// Setting is one that a message offers as a mend, by the name of its flag, with the values that would do.
type Setting struct {
	Name   string
	Values []string
}

// Set returns a Setting.
func Set(name string, values ...string) Setting { return Setting{name, values} }

// String words it as the command does.
func (s Setting) String() string {
	flag := "--" + s.Name
	switch {
	case s.Values == nil:
		return flag
	case s.Values[0] == "false" || s.Values[0] == "true":
		return flag + "=" + s.Values[0]
	}
	return flag + " " + strings.Join(s.Values, " or "+flag+" ")
}

// Message is a format with its subjects, among which may be settings and further messages.
type Message struct {
	Kind     Kind
	Format   string
	Subjects []any
}

// New returns a message.
func New(kind Kind, format string, subjects ...any) Message { return Message{kind, format, subjects} }

// String words it as the command does.
func (m Message) String() string { return m.In(Setting.String) }

// In returns the text, given the words for each setting.
func (m Message) In(word func(Setting) string) string {
	subjects := slices.Clone(m.Subjects)
	for k, subject := range subjects {
		switch subject := subject.(type) {
		case Setting:
			subjects[k] = word(subject)
		case Message:
			subjects[k] = subject.In(word)
		}
	}
	return fmt.Sprintf(m.Format, subjects...)
}

// Error is one that has a message. It wraps its Cause, whose text it does not repeat.
type Error struct {
	Cause error
	Message
}

func (e *Error) Error() string { return e.String() }
func (e *Error) Unwrap() error { return e.Cause }

// Within returns the messages of the errors that err is made of.
func Within(err error) (all []Message) {
	switch err := err.(type) { //nolint:errorlint // this is the walk that errors.As would stop early
	case *Error:
		return []Message{err.Message}
	case interface{ Unwrap() error }:
		return Within(err.Unwrap())
	case interface{ Unwrap() []error }:
		for _, part := range err.Unwrap() {
			all = append(all, Within(part)...)
		}
	}
	return all
}

// List joins the first few of n items.
func List(n int, item func(k int) string) string {
	const most = 6
	var items []string
	for k := range min(n, most) {
		items = append(items, item(k))
	}
	if n > most {
		items = append(items, fmt.Sprintf("and %d more", n-most))
	}
	return strings.Join(items, ", ")
}
