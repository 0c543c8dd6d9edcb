// Package format reads and writes linear and quadratic programs: in MPS and QPS, with fixed columns or free ones, and in
// the LP format of CPLEX.
package format

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// ErrMalformed is program.ErrMalformed.
var ErrMalformed = errors.New("malformed program")

// File is a program as its file states it, without the rows of type N that are not the objective.
type File struct {
	Name     string
	Maximize bool
	// The objective is Constant + ⟨Cost, x⟩ + ½⟨x, Q·x⟩. Q has the entries on and below the diagonal, and A is by rows
	// when it is written. Entries that share a cell add up.
	Constant float64
	Cost     []float64
	Q, A     []Entry

	Columns, Rows      []string
	Lower, Upper       []float64
	RowLower, RowUpper []float64
	Warnings           []string
}

// Entry is one of a sparse matrix.
type Entry struct {
	I, J  int
	Value float64
}

// Parse reads a text in any of the formats.
func Parse(text string) (*File, error) {
	if text = strings.TrimPrefix(text, "\ufeff"); isLP(text) {
		return parseLP(text)
	}
	return parseMPS(text)
}

// addColumn adds one that runs from 0 up, and returns its place.
func (f *File) addColumn(name string) int {
	f.Columns, f.Cost = append(f.Columns, name), append(f.Cost, 0)
	f.Lower, f.Upper = append(f.Lower, 0), append(f.Upper, math.Inf(1))
	return len(f.Columns) - 1
}

// asBound takes one that is large enough for none, as other solvers do.
func asBound(x float64) float64 {
	if math.Abs(x) >= problem.NoLimit {
		return math.Copysign(math.Inf(1), x)
	}
	return x
}

// malformed is an ErrMalformed whose text does not repeat that.
type malformed string

func (m malformed) Error() string { return string(m) }
func (malformed) Unwrap() error   { return ErrMalformed }

func wrongAt(line int, format string, args ...any) error {
	return malformed(fmt.Sprintf("line %d: %s", line, fmt.Sprintf(format, args...)))
}

const onlyContinuous = "makes variables integer or semi-continuous, and only continuous ones can be solved for; " +
	"remove it to solve the relaxation"
