package frankwolfe

import (
	"errors"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/interior"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// solveInterior runs the interior-point method on a polyhedral set.
func solveInterior(limit *limit, f problem.Objective, joined *problem.Joined, settings Settings) (*solution, error) {
	const numbersPerVariable = 150 // with an ℓ1 ball's auxiliary variables and rows
	first := &joined.Sets[0]
	if err := settings.checkMemory(0, numbersPerVariable*float64(first.Dim)); err != nil {
		return nil, err
	}
	program, err := joined.Program(limit.reached)
	if err != nil {
		return nil, err
	}
	pool := kernel.NewPool(settings.Threads)
	defer pool.Close()
	pool.Stop = limit.reached
	var calls space.Calls
	options := interior.Options{Start: settings.Start, Tolerances: settings.tolerances(), Pool: pool, Calls: &calls}
	if from := settings.Resume; from != nil {
		options.Start, options.Multipliers, options.Memory = from.X, from.Multipliers, from.memory
	}
	if options.Start != nil {
		// The steps move a start inside anyway, but one that was meant to be there shows a mistake.
		mustBeInside := settings.Start != nil && !settings.Repair && len(joined.Sets) == 1
		if err := iterate.CheckPoint("the start", options.Start, first, mustBeInside, limit.reached); err != nil {
			return nil, err
		}
	}
	// Iterates that are seen, or at which a limit is likely to end the run, must be in the set. So must the first on a
	// polytope, if it stands for a given start.
	const fewIterations = 200
	options.Feasible = settings.Hook != nil || settings.Iterations > 0 && settings.Iterations < fewIterations ||
		settings.Start != nil && program.Kept == program.A.Rows()

	solver, err := interior.New(f, program, options)
	var end *solution
	if err == nil {
		end, err = run(limit, solver, settings)
	}
	if proof, ok := errors.AsType[*interior.Empty](err); ok {
		return nil, emptyError(program, proof)
	} else if err != nil {
		return &solution{Result: Result{Calls: Calls(calls)}}, err
	}
	answer := solver.Answer()
	end.Calls = Calls(calls)
	if !answer.Inside && limit.reached() {
		return end, halt.ErrStopped
	} else if !answer.Inside {
		return end, interior.ErrUnsuited
	}
	end.Method, end.Step, end.X, end.memory = "interior-point", "newton", answer.X, answer.Memory
	end.Violation, end.Multipliers = answer.Violation, answer.Multipliers
	end.setRegion(answer.Walls)
	if end.settleFeasible() {
		end.Active = []Atom{{Weight: 1}}
		copy(end.Active[0].Vertex.SetDense(len(end.X)), end.X)
	}
	return end, nil
}

// settleFeasible reports whether the set has no rows but its own. The point is then feasible, and no bound lies above it.
func (r *Result) settleFeasible() bool {
	if len(r.Multipliers) > 0 {
		return false
	}
	r.Multipliers, r.LowerBound = nil, min(r.LowerBound, r.Objective)
	r.PrimalDual, r.Gap = max(r.PrimalDual, 0), max(r.Gap, 0)
	return true
}

// emptyError states a proof in the caller's rows or, if it rests on a polytope's own, in those.
func emptyError(program *problem.Program, proof *interior.Empty) error {
	if y := program.Multipliers(proof.Multipliers); kernel.AbsMax(y) > 0 {
		return &EmptyError{Multipliers: y, Margin: proof.Margin}
	}
	return &EmptyError{Multipliers: proof.Multipliers[:program.Kept], Margin: proof.Margin}
}
