package frankwolfe

import (
	"errors"
	"math"
	"slices"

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
	program, err := joined.Program(q.stop)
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
		end, err = run(&q.limit, solver, settings, nil)
	}
	if proof, ok := errors.AsType[*checked.Empty](err); ok {
		return nil, newEmptyError(program.Multipliers(nil, proof.Multipliers), proof.Margin)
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
	end.take(answer, "interior-point", program.Kept == program.FirstPriced)
	return end, nil
}

// take adds the answer of a method that has run under the checker. Feasible says that no row is left to be missed.
func (r *solution) take(answer checked.Answer, method string, feasible bool) {
	r.Method, r.Step, r.X, r.memory = method, "newton", slices.Clip(answer.X), answer.Memory
	r.Violation, r.Multipliers, r.ReducedCosts = answer.Violation, answer.Multipliers, answer.ReducedCosts
	r.walls, r.note, r.feasible = answer.Walls, answer.Note, feasible
	r.conclude(r.cause)
}

func (q *sequence) interiorOptions(how plan.Run, program *problem.Program, s Settings) (checked.Options, error) {
	o := checked.Options{KeepRows: how.Afresh && !how.Centered, Watched: s.Hook != nil || s.Trace != NoTrace, Calls: new(space.Calls)}
	o.Start, o.Tolerances, o.Patient = s.Start, s.tolerances(), how.Afresh
	if from := s.Resume; from != nil {
		o.Start, o.Multipliers, o.Memory = from.X, from.Multipliers, from.memory
	}
	if err := q.checkStart(s); err != nil {
		return o, err
	}
	o.Narrow = how.Centered && q.problem.F.Tangent == nil
	if how.Centered && !o.Narrow && q.best != nil {
		o.Center = q.best.X
	}
	o.Feasible, o.Pool = needsFeasibleIterates(s, program), kernel.NewPool(s.Threads)
	o.Pool.Stop = q.stop
	return o, nil
}

// checkStart is for methods that move a start inside anyway. One that was meant to be there shows a mistake.
func (q *sequence) checkStart(s Settings) error {
	start, sets := s.Start, q.problem.Joined.Sets
	if s.Resume != nil {
		start = s.Resume.X
	}
	if start == nil {
		return nil
	}
	return iterate.CheckPoint("the start", start, &sets[0], s.Start != nil && !s.Repair && len(sets) == 1, q.stop)
}

// needsFeasibleIterates reports whether they are seen, or a limit is likely to end the run at one. The first on a
// polytope must be feasible too, if it stands for a given start.
func needsFeasibleIterates(s Settings, program *problem.Program) bool {
	const fewIterations = 200
	return s.Hook != nil || s.Iterations > 0 && s.Iterations < fewIterations || s.Start != nil && program.Kept == program.A.Rows()
}
