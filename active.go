package frankwolfe

import (
	"errors"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/active"
	"github.com/frankwolfe/frankwolfe/internal/solver/checked"
	"github.com/frankwolfe/frankwolfe/internal/solver/interior"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// activeRun is the active-set method, with all that a sequence keeps of it for its next solve.
type activeRun struct {
	method *checked.Active
	loop   loop
	// hasAnswer says that the last answer is the method's own, which it need not be told.
	hasAnswer bool
	// After so many failures in a row, it waits for ever more solves.
	failures, wait int
}

// solveActive runs that method, under the checker. Where it does not find the optimum, the error is interior.ErrUnsuited.
func (q *sequence) solveActive(settings Settings) (*solution, error) {
	const longestWait = 6 // as a power of 2
	r := &q.active
	if r.wait > 0 {
		r.wait--
		return nil, interior.ErrUnsuited
	}
	program, err := q.problem.Joined.Program(q.stop)
	if err != nil {
		return nil, err
	}
	if err := q.checkStart(settings); err != nil {
		return nil, err
	}
	if len(program.Lower) > program.N || needsFeasibleIterates(settings, program) && program.Kept > 0 {
		return nil, interior.ErrUnsuited
	}
	if err := q.findOptimum(program, settings); errors.Is(err, active.ErrUnsuited) {
		r.hasAnswer, r.wait, r.failures = false, 1<<r.failures-1, min(r.failures+1, longestWait)
		return nil, interior.ErrUnsuited
	} else if err != nil {
		return nil, err
	}
	end, err := r.loop.run(&q.limit, r.method, settings, nil)
	if err != nil {
		return nil, err
	}
	r.hasAnswer, r.failures, end.Calls = true, 0, Calls{Value: 1, Gradient: 1}
	end.take(r.method.Answer(), "active-set", program.Kept == program.FirstPriced)
	return end, nil
}

func (q *sequence) findOptimum(program *problem.Program, s Settings) (err error) {
	r := &q.active
	if r.method == nil || !r.method.Fits() {
		pool := kernel.NewPool(1)
		pool.Stop, r.hasAnswer = q.stop, false
		if r.method, err = checked.NewActive(q.problem.F, program, q.problem.MostActive(), pool); err != nil {
			return err
		} else if q.isKept {
			r.method.Reserve()
		}
	}
	r.method.Tolerances, r.method.Watched = s.tolerances(), s.Hook != nil || s.Trace != NoTrace
	budget := q.problem.ActiveBudget()
	if s.Resume == nil {
		return r.method.Solve(s.Start, nil, budget)
	} else if r.hasAnswer {
		return r.method.Solve(s.Resume.X, nil, budget)
	}
	from := checked.Answer{X: s.Resume.X, Multipliers: s.Resume.Multipliers, ReducedCosts: s.Resume.ReducedCosts}
	return r.method.Solve(from.X, &from, budget)
}
