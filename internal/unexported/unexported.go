// Package unexported gives the Python package those parts of package dataset that no Go program needs, and that would
// otherwise have to be public for good. That package sets the functions, so its own types appear here as any.
package unexported

import (
	"github.com/frankwolfe/frankwolfe/internal/impute"
	"github.com/frankwolfe/frankwolfe/internal/notice"
)

// Messages returns the notes and the warnings of a *dataset.Design, for a front end to put in its own words.
var Messages func(design any) []notice.Message

// Records returns a *dataset.Table as Ratings.Fill sees it, with the warnings on that. If columns has no amounts yet,
// it is first set by the dataset.Selection.
var Records func(table, selection any, columns *impute.Columns) (impute.Table, []notice.Message, error)
