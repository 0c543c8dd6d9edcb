// Package semidefinite solves large semidefinite programs with a linear objective, without ever forming the matrix.
//
// It keeps X as R·Rᵀ for a thin R (Burer and Monteiro, 2003), with the rows in an augmented Lagrangian. The Frank-Wolfe
// bound of the Lagrangian, which takes one extreme eigenvalue, certifies the answer. For another objective, on a matrix
// that fits in memory, use set.Constrained on a set.Spectrahedron.
package semidefinite

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Program is to minimize ⟨Cost, X⟩ over the symmetric, positive semidefinite N×N matrices that meet the Rows.
type Program struct {
	N    int
	Cost []Entry
	Rows []Row
	// Trace is a limit on that of X, which the bound needs. It may be 0 if the rows give one: each entry of the
	// diagonal by itself, or a weighted sum of all.
	Trace float64
}

// Entry is one of a symmetric matrix, with I and J from 0. Off the diagonal, it stands for its mirror too. Repeats add
// up.
type Entry struct {
	I, J  int
	Value float64
}

// Row is the constraint Lower ≤ ⟨A, X⟩ ≤ Upper. A bound may be infinite.
type Row struct {
	A            []Entry
	Lower, Upper float64
}

// Result is X = Factor·Factorᵀ, with a certificate as that of frankwolfe.Result on a set.Constrained. If rows fix the
// whole diagonal, it meets those exactly.
type Result struct {
	frankwolfe.Report
	Factor      *mat.Dense
	Violation   float64
	Multipliers []float64
}

// Minimize solves a program. Of the settings, which may be nil, it takes the tolerances, the limits, the hook, Threads
// and Seed. RelTol is 1e-4 by default, and RowTol is as large. A limit or a cancelled context is no error, and rows
// that no matrix meets are a *frankwolfe.EmptyError.
func Minimize(ctx context.Context, p Program, settings *frankwolfe.Settings) (*Result, error) {
	began, s := time.Now(), *cmp.Or(settings, &frankwolfe.Settings{})
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if s.Start != nil || s.Active != nil || s.Resume != nil {
		return nil, fmt.Errorf("%w: a semidefinite program takes no start", frankwolfe.ErrInvalid)
	}
	if s.Tol == 0 && s.RelTol == 0 {
		s.RelTol = defaultTolerance
	}
	s.RowTol = cmp.Or(s.RowTol, min(defaultTolerance, cmp.Or(s.RelTol, 1)))
	s.Iterations, s.NonConvex = cmp.Or(s.Iterations, defaultIterations), false

	// One clock serves the loop, between the rounds, and the pool, within them.
	limited, cancel := context.WithTimeoutCause(ctx, cmp.Or(s.TimeLimit, math.MaxInt64), halt.ErrTimeLimit)
	defer cancel()
	pool := kernel.NewPool(s.Threads)
	defer pool.Close()
	pool.Stop = func() bool { return limited.Err() != nil }
	f, err := newFactored(p, pool, s.Seed)
	if err != nil {
		return nil, err
	}
	s.TimeLimit = 0
	r := newRounds(f, s)
	report, err := frankwolfe.Run(limited, r, &s)
	if err != nil {
		return nil, err
	}
	report.Method, report.Step, report.Elapsed = "factored", "quasi-newton", time.Since(began)
	factor := mat.NewDense(f.n, f.rank, slices.Clone(f.factor.Data))
	return &Result{Report: *report, Factor: factor, Violation: r.at.violation, Multipliers: r.dual.multipliers}, nil
}

const defaultTolerance, defaultIterations = 1e-4, 100_000
