// Package checked runs the interior-point and the active-set methods under the checker. It is what the one loop sees of
// them: the steps and their estimates come from packages interior and active, and every certain measurement, and every
// verdict of infeasible or unbounded, from package verify.
package checked

import (
	"cmp"
	"errors"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/interior"
	"github.com/frankwolfe/frankwolfe/internal/solver/method"
	"github.com/frankwolfe/frankwolfe/internal/solver/presolve"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/repair"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	"github.com/frankwolfe/frankwolfe/internal/solver/unbounded"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// Options describe a run.
type Options struct {
	interior.Options
	// KeepRows and Center are those of presolve.
	KeepRows bool
	Center   []float64
	// Watched says that the caller sees every measurement, so that each needs its bound.
	Watched bool
	Calls   *space.Calls
}

// Run is one at work. It is a method.Stepper and a method.Reviser.
type Run struct {
	Options
	program *problem.Program
	f       *problem.Functions
	checker *verify.Checker
	solver  proposer

	steps int
	// bound is the best so far, and found is what the checker has said of the iterate, or nil.
	bound float64
	found *finding
	// failures counts the iterates that seemed to have converged, and had no proof.
	failures int
	// stuck says that no step will follow, and diagnosed that the search for a verdict has been made.
	stuck, diagnosed bool
	// nextSuspect is the step before which no more multipliers are tried as a Farkas certificate, after so many have been.
	nextSuspect, suspects int
	note                  string
}

// proposer is the method. Tests put one in its place that lies.
type proposer interface {
	Step() (moved bool, err error)
	Estimate() certificate.Measurement
	Distance() float64
	Polish() (back func())
	Propose() interior.Proposal
	Suspects() (multipliers [][]float64, margins []float64)
	Heading() []float64
	Tools() repair.Tools
	Hessian() *symmetric.Matrix
	Vanished(row int) float64
	Walls() problem.Bounds
	LookBack() error
	Remember() *problem.Memory
}

// New returns the run at its start. If the pool is stopped before it has one, the error is halt.ErrStopped.
func New(f problem.Objective, program *problem.Program, o Options) (*Run, error) {
	r, err := start(f, program, o)
	if errors.Is(err, interior.ErrUnsuited) {
		// That may be because there is no point to start from.
		if _, verdict := r.findPoint(program, r.Tolerances.ForRows()); verdict != nil {
			return nil, verdict
		}
	}
	return r, err
}

func start(f problem.Objective, program *problem.Program, o Options) (r *Run, err error) {
	r = &Run{Options: o, program: program, f: program.Functions(f, o.Pool, o.Calls), bound: math.Inf(-1)}
	if f.NotNegative {
		r.bound = 0
	}
	r.checker = verify.New(program, r.f)
	r.Implied = r.checker.Implied()
	how := presolve.Options{Kept: program.Kept, KeepRows: o.KeepRows, Center: o.Center}
	if f.KeepFeasible {
		how.Kept = program.A.Rows()
	}
	r.solver, err = interior.New(r.f, presolve.New(program, how), r.Options.Options)
	return r, err
}

// Measure implements method.Stepper.
func (r *Run) Measure(m *certificate.Measurement, confirm bool) error {
	if confirm {
		if r.found == nil {
			r.conclude()
		}
		if r.found == nil {
			return cmp.Or(r.diagnose(r.solver.Heading()), interior.ErrUnsuited)
		}
		*m = r.measurement(r.found)
		return nil
	}
	*m = r.solver.Estimate()
	m.Local, m.Region = true, r.steps
	if r.Watched {
		p := r.solver.Propose()
		if t := r.checker.Tangent(p.X, nil); t != nil {
			r.offer(repair.Proof{Y: p.Y, Dual: verify.Dual{Tangents: []*verify.Tangent{t}}})
		}
	}
	m.Global, m.GlobalGap = true, m.Objective-r.bound
	return nil
}

// Step implements method.Stepper.
func (r *Run) Step(int) (moved bool, err error) {
	if !r.stuck {
		moved, err = r.step()
	}
	r.stuck = !moved
	if err != nil || !moved {
		return false, err
	}
	r.found = nil
	if heading := r.solver.Heading(); heading != nil {
		err = r.diagnose(heading)
	}
	return true, err
}

// Revise implements method.Reviser. A run that has got nowhere may have no optimum to find.
func (r *Run) Revise(_ *certificate.Judge, e method.Ending) (method.Revision, error) {
	switch {
	case r.Pool.Stopped() || e.AtLimit && !e.Converged:
		return method.Stands, nil
	case !e.Converged && !r.stuck:
		r.stuck, r.found = true, nil // so that all is tried
		return method.Remeasure, nil
	case !e.Converged || e.Measurement.Local && r.note != unbounded.TooMany:
		if err := r.diagnose(r.solver.Heading()); err != nil {
			return method.Stands, err
		}
	}
	return method.Stands, r.solver.LookBack()
}

// Answer describes the point that was confirmed last.
func (r *Run) Answer() Answer {
	p, f := r.program, r.found
	a := Answer{Memory: r.solver.Remember()}
	if r.measurement(f).Local {
		a.Walls, a.Note = new(f.walls.Slice(0, p.N)), r.note
	}
	r.checker.Unfold(f.plane)
	f.describe(&a, p, make([]float64, len(f.plane.Slopes)))
	return a
}
