// Package semidefinite solves large semidefinite programs with a linear objective, without ever forming the matrix.
//
// It keeps X as R·Rᵀ for a thin R (Burer and Monteiro, 2003), with the rows in an augmented Lagrangian. The Frank-Wolfe bound of the Lagrangian,
// which takes one extreme eigenvalue, certifies the answer. For another objective, on a matrix that fits in memory, use set.Constrained on a set.Spectrahedron.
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
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Program is to minimize ⟨Cost, X⟩ over the symmetric, positive semidefinite N×N matrices that meet the Rows.
type Program struct {
	N    int
	Cost []Entry
	Rows []Row
	// Trace is a limit on that of X, which the bound needs. It may be 0 if the rows give one: each entry of the diagonal by itself, or a weighted sum of all.
	Trace float64
}

// Entry is one of a symmetric matrix, with I and J from 0. Off the diagonal, it stands for its mirror too. Repeats add up.
type Entry struct {
	I, J  int
	Value float64
}

// Row is the constraint Lower ≤ ⟨A, X⟩ ≤ Upper. A bound may be infinite.
type Row struct {
	A            []Entry
	Lower, Upper float64
}

// Result is X = Factor·Factorᵀ, with a certificate as that of frankwolfe.Result on a set.Constrained. If rows fix the whole diagonal, it meets those exactly.
type Result struct {
	frankwolfe.Report
	Factor      *mat.Dense
	Violation   float64
	Multipliers []float64
}

// Minimize solves a program. Of the settings, which may be nil, it takes the tolerances, the limits, the hook, Threads and Seed. RelTol is 1e-4 by default,
// and RowTol is as large. A limit or a cancelled context is no error, and rows that no matrix meets are a *frankwolfe.EmptyError.
func Minimize(ctx context.Context, p Program, settings *frankwolfe.Settings) (*Result, error) {
	began, s := time.Now(), *cmp.Or(settings, &frankwolfe.Settings{})
	if err := s.Validate(); err != nil {
		return nil, err
	} else if s.Start != nil || s.Active != nil || s.Resume != nil {
		return nil, fmt.Errorf("%w: a semidefinite program takes no start", frankwolfe.ErrInvalid)
	}
	if s.Tol == 0 && s.RelTol == 0 {
		s.RelTol = 1e-4
	}
	s.RowTol, s.Iterations = cmp.Or(s.RowTol, min(1e-4, cmp.Or(s.RelTol, 1))), cmp.Or(s.Iterations, 100_000)
	limited, cancel := context.WithTimeout(ctx, cmp.Or(s.TimeLimit, math.MaxInt64))
	defer cancel()
	pool := kernel.NewPool(s.Threads)
	defer pool.Close()
	pool.Stop = func() bool { return limited.Err() != nil }
	f, err := newFactored(p, pool, s.Seed)
	if err != nil {
		return nil, err
	}
	r := &run{factored: f, Settings: s, ctx: ctx, began: began, bound: math.Inf(-1)}
	return r.solve()
}

// run is the rounds of one solve. Each descends, takes the bound, and then moves the multipliers or raises the rank.
type run struct {
	*factored
	frankwolfe.Settings
	ctx   context.Context
	began time.Time
	steps int
	bound float64
}

const (
	// The first round takes firstSteps, and each a tenth more than the last.
	firstSteps = 40
	// The rank grows if patience rounds have not halved what the least eigenvalue costs the bound. The run has stalled after idleRounds with no gain.
	patience, idleRounds = 4, 40
	// An optimum of 0 is reached within the share nearZero of the tolerance, taken of the most that the cost could be.
	nearZero = 1e-6
)

func (r *run) solve() (*Result, error) {
	d := newDescent(r.factored)
	nearest, idle, shortfall, waited := math.Inf(1), 0, math.Inf(1), 0
	for steps, aim := firstSteps, 0.0; ; steps += steps / 10 {
		taken, settled := d.descend(min(steps, r.Iterations-r.steps), aim)
		r.steps += max(taken, 1)
		value, violation, missed := r.measure()
		if !kernel.Finite(value + violation) {
			return nil, fmt.Errorf("%w: the program's numbers overflow; scale them down", frankwolfe.ErrNotFinite)
		}
		tol := max(r.Tol, r.RelTol*max(math.Abs(value), nearZero*r.trace*r.costNorm), math.SmallestNonzeroFloat64)
		bound, lost, y := r.dual(1, tol)
		r.bound = max(r.bound, bound)
		far := max(math.Abs(value-r.bound)/tol, r.Worth()/tol, missed/r.RowTol)
		if idle++; far < 0.9*nearest {
			nearest, idle = far, 0
		}
		report := frankwolfe.Report{
			Method: "factored", Step: "quasi-newton", Iterations: r.steps, Elapsed: time.Since(r.began),
			Objective: value, Gap: value - bound, PrimalDual: value - r.bound, LowerBound: r.bound,
		}
		if r.ended(&report, far <= 1, idle >= idleRounds) {
			return &Result{report, mat.NewDense(r.n, r.rank, slices.Clone(r.factor.Data)), violation, y}, nil
		}
		worth := r.Worth() + r.Rho*r.Size()*r.Size()
		if len(r.Y) > 0 && (settled || lost < worth) {
			if r.Update(missed > r.RowTol/2 || worth > tol/2) && missed > r.RowTol {
				if margin, _, y := r.dual(0, 0); margin > 0 {
					return nil, &frankwolfe.EmptyError{Multipliers: y, Margin: margin}
				}
			}
		}
		aim = max(tol*min(1, r.RowTol/missed), worth) / 10
		if waited++; lost < shortfall/2 || lost < max(tol, worth) {
			shortfall, waited = lost, 0
		} else if settled {
			aim, waited = 0, waited+1
		}
		if waited >= patience && r.widen() {
			d, shortfall, waited = newDescent(r.factored), math.Inf(1), 0
		}
	}
}

// ended shows a round to the hook, and sets the status if the run is over.
func (r *run) ended(report *frankwolfe.Report, converged, stalled bool) bool {
	record := frankwolfe.Record{T: r.steps, Objective: report.Objective, Gap: report.Gap, PrimalDual: report.PrimalDual, Elapsed: report.Elapsed}
	switch goOn := r.Hook == nil || r.Hook(record, nil); {
	case converged:
		report.Status = frankwolfe.Converged
	case !goOn || r.ctx.Err() != nil:
		report.Status = frankwolfe.Interrupted
	case r.pool.Stopped():
		report.Status = frankwolfe.TimeLimit
	case r.steps >= r.Iterations:
		report.Status = frankwolfe.IterationLimit
	case stalled:
		report.Status = frankwolfe.Stalled
	default:
		return false
	}
	return true
}
