package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/dataset/internal/mps"
	"github.com/frankwolfe/frankwolfe/dataset/internal/unpack"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Program is a linear or a quadratic program: to minimize, or to maximize,
//
//	Constant + ⟨Cost, x⟩ + ½⟨x, Q·x⟩  with  RowLower ≤ A·x ≤ RowUpper  and  Lower ≤ x ≤ Upper.
type Program struct {
	Name     string
	Maximize bool
	Constant float64
	Cost     []float64
	// Q and A are sparse. Q is nil in a linear program, and A is nil if there are no rows.
	Q mat.Symmetric
	A mat.Matrix
	// Columns and Rows are the names, in the file's order. Bounds may be infinite.
	Columns, Rows                    []string
	Lower, Upper, RowLower, RowUpper []float64
	// Warnings name what was read by a custom that not all solvers follow.
	Warnings []string
}

// ReadProgram reads a file in MPS or QPS, with fixed columns or free ones, packed or not. Of the options, which may be
// nil, it takes Stdin and Member. Integer variables, and constraints that are not linear, are an error.
func ReadProgram(path string, options *Options) (*Program, error) {
	r := newReader(path, options, frame.Expect{})
	var file *mps.File
	err := r.open(func() error {
		if r.file.Format != unpack.Text {
			return fault.New(ErrMalformed, "it is not text, as a program in MPS is")
		}
		text, err := readProgramText(r.file.Stream)
		if err == nil {
			file, err = mps.Parse(text)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	p := &Program{
		Name: file.Name, Maximize: file.Maximize, Constant: file.Constant, Cost: file.Cost,
		Columns: file.Columns, Rows: file.Rows, Warnings: file.Warnings,
		Lower: file.Lower, Upper: file.Upper, RowLower: file.RowLower, RowUpper: file.RowUpper,
	}
	n := len(p.Columns)
	if len(p.Rows) > 0 {
		p.A = sparse.Collect(len(p.Rows), n, func(visit func(i, j int, v float64)) {
			for _, e := range file.A {
				visit(e.I, e.J, e.Value)
			}
		})
	}
	if file.Q != nil {
		p.Q = newSymmetric(n, func(visit func(i, j int, v float64)) {
			for _, e := range file.Q {
				visit(e.I, e.J, e.Value)
				if e.I != e.J {
					visit(e.J, e.I, e.Value)
				}
			}
		})
	}
	return p, nil
}

// readProgramText refuses a text as soon as it is too long, or what is made of it would not fit in memory.
func readProgramText(stream io.Reader) (string, error) {
	const maxProgram, piece, bytesPerByte = 1 << 30, 4 << 20, 8
	var text strings.Builder
	for text.Len() <= maxProgram {
		if _, err := io.CopyN(&text, stream, piece); errors.Is(err, io.EOF) {
			return text.String(), nil
		} else if err != nil {
			return "", err
		}
		if err := memory.Check(bytesPerByte*float64(text.Len()+piece), "reading the program", "free some memory"); err != nil {
			return "", err
		}
	}
	return "", fault.New(ErrLimit, "it has more than %d bytes of text", maxProgram)
}

func newSymmetric(n int, each func(visit func(i, j int, v float64))) sparse.Symmetric {
	return sparse.Symmetric{Matrix: sparse.Collect(n, n, each)}
}

// Problem returns the arguments for frankwolfe.Minimize. To maximize, the objective is the negative of the program's.
// One that is not convex is then a frankwolfe.ErrInvalid.
func (p *Program) Problem() (frankwolfe.Objective, frankwolfe.Set, error) {
	sign, n := 1.0, len(p.Cost)
	if p.Maximize {
		sign = -1
	}
	if err := p.checkBounds(); err != nil {
		return nil, nil, err
	}
	listed, isListed := p.Q.(mat.NonZeroDoer)
	q := newSymmetric(n, func(visit func(i, j int, v float64)) {
		if isListed {
			listed.DoNonZero(func(i, j int, v float64) { visit(i, j, sign*v) })
			return
		}
		for k := 0; p.Q != nil && k < n*n; k++ {
			visit(k/n, k%n, sign*p.Q.At(k/n, k%n))
		}
	})
	f, err := loss.QuadraticPlus(q, floats.ScaleTo(make([]float64, n), sign, p.Cost), sign*p.Constant)
	if errors.Is(err, frankwolfe.ErrInvalid) && p.Maximize {
		err = fmt.Errorf("%w: Q has a positive eigenvalue, so maximizing it is not a convex problem",
			frankwolfe.ErrInvalid)
	}
	if err != nil {
		return nil, nil, err
	}
	var rows []set.Rows
	if p.A != nil {
		rows = append(rows, set.Rows{A: p.A, Lower: p.RowLower, Upper: p.RowUpper})
	}
	return f, set.Constrained(set.Box(p.Lower, p.Upper), rows...), nil
}

// checkBounds names a column or a row that its own bounds leave no value.
func (p *Program) checkBounds() error {
	check := func(kind string, names []string, lower, upper []float64) error {
		for k := range min(len(names), len(lower), len(upper)) {
			if lower[k] > upper[k] || math.IsInf(lower[k], 1) || math.IsInf(upper[k], -1) {
				return fmt.Errorf("%w: the %s %s must be at least %v and at most %v; mend its bounds",
					set.ErrEmpty, kind, suggest.Quote(names[k]), lower[k], upper[k])
			}
		}
		return nil
	}
	return cmp.Or(check("column", p.Columns, p.Lower, p.Upper), check("row", p.Rows, p.RowLower, p.RowUpper))
}
