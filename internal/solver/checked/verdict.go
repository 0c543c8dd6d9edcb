package checked

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/repair"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	"github.com/frankwolfe/frankwolfe/internal/solver/tangents"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// Empty proves that no point meets the rows.
type Empty struct {
	// Multipliers are those of the program's rows: a Farkas certificate with this Margin.
	Multipliers []float64
	Margin      float64
	tail        []float64
}

func (*Empty) Error() string { return failure.ErrEmpty.Error() }

// step takes one, and tries any multipliers that seem to be a Farkas certificate.
func (r *Run) step() (bool, error) {
	r.steps++
	moved, err := r.solver.Step()
	if err != nil || moved && r.steps < r.nextSuspect {
		return moved, err
	}
	suspects, margins := r.solver.Suspects()
	for k, y := range suspects {
		if proof := r.farkas(y, margins[k]); proof != nil {
			return moved, proof
		}
	}
	if suspects != nil {
		r.suspects++
		r.nextSuspect = r.steps + r.suspects
	}
	return moved, nil
}

// farkas returns the proof that some multipliers can be made into, or nil.
func (r *Run) farkas(y []float64, promised float64) *Empty {
	at := r.checker.Tangent(r.solver.Propose().X, nil)
	if at == nil {
		return nil
	}
	job := repair.Job{Tools: r.solver.Tools(), Checker: r.checker, Way: repair.Farkas, Tolerance: promised}
	p, _ := job.Run(repair.Proof{Y: y, Dual: verify.Dual{Tangents: []*verify.Tangent{at}}})
	proof := r.offerFarkas(p)
	if proof == nil && r.f.Limits != nil {
		p.Y, p.Tail = y, nil
		proof = r.offerFarkas(r.levelLimits(p, promised))
	}
	return proof
}

func (r *Run) offerFarkas(p repair.Proof) *Empty {
	dual, plane := r.complete(p, false)
	if margin := r.checker.Farkas(dual); margin > 0 {
		return &Empty{Multipliers: plane.Y, Margin: margin, tail: dual.Tail}
	}
	return nil
}

// levelLimits mixes the tangents of the limits, where one alone leaves a slope that the rows cannot cancel.
func (r *Run) levelLimits(p repair.Proof, promised float64) repair.Proof {
	tools := r.solver.Tools()
	free := slices.DeleteFunc(problem.Count(0, tools.N), func(j int) bool { return !p.Pinned[j] || tools.Fixed(j) })
	if !tangents.Fits(len(free), tools.N) {
		return p
	}
	search := tangents.Search{
		Checker: verify.New(r.program, r.program.Functions(problem.Zero(), r.Pool, new(space.Calls))),
		Face:    tangents.NewFace(&r.program.Polyhedron, free, nil, tools.Units.Of), Y: tools.Spread(p.Y, p.Y),
		Tolerance: promised, Stop: r.Pool.Stopped,
	}
	if _, dual := search.Level(search.Checker.Tangent(p.Tangents[0].At(), nil)); dual.Tangents != nil {
		p.Dual = dual
	}
	return p
}

// diagnose returns the error of a program that is infeasible, or else unbounded, if it can prove that. Iterates that
// run away say little, so it solves two programs that are well posed: the rows with no cost, and those of the dual.
// The heading may be nil.
func (r *Run) diagnose(heading []float64) error {
	if r.diagnosed {
		return nil
	}
	r.diagnosed = true
	x, err := r.findPoint(r.program, r.Tolerances.ForRows())
	if x == nil || !r.Implied.IsOpen() || r.bound > math.Inf(-1) {
		return err
	}
	from, far := r.checker.Tangent(x, nil), r.checker.Tangent(r.solver.Propose().X, nil)
	if far == nil || r.f.Linear != nil {
		far = cmp.Or(from, far)
	}
	if from = cmp.Or(from, far); from == nil {
		return nil
	}
	for _, ray := range []func() (d, tail []float64){
		func() (_, _ []float64) { return heading, nil },
		func() (_, _ []float64) { return r.findRay(far, r.solver.Hessian(), nil) },
		func() (_, _ []float64) { return r.findRay(far, nil, heading) },
	} {
		if d, tail := ray(); d != nil && r.checker.Ray(from, d, tail, r.Tolerances.ForRows()) {
			return failure.Ray(d[:r.program.N])
		}
	}
	return nil
}

// findPoint returns a point that meets a program's rows, or the proof that there is none, or neither.
func (r *Run) findPoint(program *problem.Program, tolerance float64) (x []float64, err error) {
	const maxSteps = 150
	o := Options{Calls: new(space.Calls)}
	o.Pool, o.Tolerances = r.Pool, certificate.Tolerances{Row: tolerance}
	// The second attempt owes nothing to presolve, and has more digits near where the first has ended.
	for range 2 {
		search, err := start(problem.Zero(), program, o)
		if err != nil {
			return nil, nil //nolint:nilerr // it is no verdict
		}
		for moved := true; moved && search.steps < maxSteps && !r.Pool.Stopped(); {
			moved, err = search.step()
			if proof, ok := errors.AsType[*Empty](err); ok {
				return nil, proof
			}
			if moved && search.solver.Estimate().Rows.Share > tolerance {
				continue
			}
			if at := search.tangentAt(search.solver.Propose().X); at != nil && search.checker.Point(at, tolerance).Excess <= 1 {
				return at.At(), nil
			}
		}
		o.KeepRows, o.Patient, o.Center = true, true, search.solver.Propose().X
	}
	return nil, nil
}

// findRay returns a direction of recession along which a tangent falls and the Hessian vanishes, or nil. That is a
// Farkas certificate for the constraints of the dual program: g + Aᵀy + H·w has no slope towards a side with no bound.
// The Hessian may be nil. If the heading is not, only the variables that it moves may.
func (r *Run) findRay(at *verify.Tangent, hessian *symmetric.Matrix, heading []float64) (d, tail []float64) {
	const tolerance = 1e-12 // the slightest slope that counts, as a share of its terms
	reduced := r.solver.Tools().Reduced
	if hessian == nil && heading == nil {
		return nil, nil
	}
	columns, signs := reduced.A.Select(problem.Count(0, reduced.M)), problem.Unbounded(reduced.M)
	for i := range reduced.M {
		if math.IsInf(reduced.Lower[reduced.N+i], -1) {
			signs.Lower[i] = 0
		}
		if math.IsInf(reduced.Upper[reduced.N+i], 1) {
			signs.Upper[i] = 0
		}
	}
	if hessian != nil {
		hessian.AppendRows(columns)
	}
	signs.Append(problem.Unbounded(max(1, columns.Rows()) - reduced.M))
	dual := problem.Polyhedron{Bounds: signs, A: columns.Transpose(), RowBounds: problem.Unbounded(reduced.N)}
	dual.A.Cols = len(signs.Lower)
	plane := r.checker.Lagrangian(verify.Dual{Y: make([]float64, r.program.A.Rows()), Tangents: []*verify.Tangent{at}}, true)
	for j, slope := range plane.Slopes {
		if math.IsInf(reduced.Upper[j], 1) && (heading == nil || heading[j] > 0) {
			dual.RowBounds.Lower[j] = -slope.Value()
		}
		if math.IsInf(reduced.Lower[j], -1) && (heading == nil || heading[j] < 0) {
			dual.RowBounds.Upper[j] = -slope.Value()
		}
	}
	_, err := r.findPoint(problem.NewProgram(dual), tolerance)
	proof, ok := errors.AsType[*Empty](err)
	if !ok {
		return nil, nil
	}
	for j, y := range proof.Multipliers {
		proof.Multipliers[j], proof.tail[j] = -y, -proof.tail[j]
		if y == 0 {
			proof.tail[j] = 0
		}
	}
	return proof.Multipliers, proof.tail
}
