package frankwolfe

import (
	"errors"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/checked"
	"github.com/frankwolfe/frankwolfe/internal/solver/interior"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/plan"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// solveInterior runs the interior-point method, under the checker.
func (q *sequence) solveInterior(how plan.Run, settings Settings) (*solution, error) {
	const numbersPerVariable = 150 // with an ℓ1 ball's auxiliary variables and rows
	f, joined := q.problem.F, q.problem.Joined
	if err := settings.checkMemory(0, numbersPerVariable*float64(joined.Sets[0].Dim)); err != nil {
		return nil, err
	}
	program, err := joined.Program(q.limit.reached)
	if err != nil {
		return nil, err
	}
	options, err := q.interiorOptions(how, program, settings)
	if err != nil {
		return nil, err
	}
	defer options.Pool.Close()
	switch {
	case how.NoCost:
		f = problem.Zero()
	case how.Linear:
		x := q.best.X
		grad := make([]float64, len(x))
		value := f.Evaluator(len(x), options.Calls)(grad, x)
		f = problem.Affine(value-certificate.GapRounding*(math.Abs(value)+kernel.AbsDot(grad, x)), grad, x)
	case how.Afresh && f.Tangent == nil:
		f.Hessian, f.ConstantHessian = nil, false
	}
	solver, err := checked.New(f, program, options)
	var end *solution
	if err == nil {
		end, err = run(q.limit, solver, settings, nil)
	}
	if proof, ok := errors.AsType[*checked.Empty](err); ok {
		return nil, newEmptyError(program.Multipliers(proof.Multipliers), proof.Margin)
	} else if err != nil {
		return &solution{Result: Result{Calls: Calls(*options.Calls)}}, err
	}
	answer := solver.Answer()
	end.Calls = Calls(*options.Calls)
	if !answer.Inside && q.limit.reached() {
		return end, halt.ErrStopped
	} else if !answer.Inside {
		return end, interior.ErrUnsuited
	}
	end.Method, end.Step, end.X, end.memory = "interior-point", "newton", answer.X, answer.Memory
	end.Violation, end.Multipliers, end.ReducedCosts = answer.Violation, answer.Multipliers, answer.ReducedCosts
	end.walls, end.note, end.feasible = answer.Walls, answer.Note, program.Kept == program.FirstPriced
	if end.conclude(end.cause); end.feasible {
		end.Active = []Atom{{Weight: 1}}
		copy(end.Active[0].Vertex.SetDense(len(end.X)), end.X)
	}
	return end, nil
}

func (q *sequence) interiorOptions(how plan.Run, program *problem.Program, s Settings) (checked.Options, error) {
	o := checked.Options{KeepRows: how.Afresh && !how.Centered, Watched: s.Hook != nil || s.Trace != NoTrace, Calls: new(space.Calls)}
	o.Start, o.Tolerances, o.Patient = s.Start, s.tolerances(), how.Afresh
	if from := s.Resume; from != nil {
		o.Start, o.Multipliers, o.Memory = from.X, from.Multipliers, from.memory
	}
	if sets := q.problem.Joined.Sets; o.Start != nil {
		// The steps move a start inside anyway, but one that was meant to be there shows a mistake.
		mustBeInside := s.Start != nil && !s.Repair && len(sets) == 1
		if err := iterate.CheckPoint("the start", o.Start, &sets[0], mustBeInside, q.limit.reached); err != nil {
			return o, err
		}
	}
	o.Narrow = how.Centered && q.problem.F.Tangent == nil
	if how.Centered && !o.Narrow && q.best != nil {
		o.Center = q.best.X
	}
	// Iterates that are seen, or at which a limit is likely to end the run, must be in the set. So must the first on a
	// polytope, if it stands for a given start.
	const fewIterations = 200
	o.Feasible = s.Hook != nil || s.Iterations > 0 && s.Iterations < fewIterations ||
		s.Start != nil && program.Kept == program.A.Rows()
	o.Pool = kernel.NewPool(s.Threads)
	o.Pool.Stop = q.limit.reached
	return o, nil
}
