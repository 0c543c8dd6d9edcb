package frankwolfe

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/solver/interior"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// A stage of Auto that has its own kind of iterate is a whole run. These are the two kinds. The stages within the
// first, which share one iterate, are in internal/solver/method.
type stage struct {
	// interior is the interior-point method. Otherwise it is Frank-Wolfe and projected steps, with any rows in a
	// penalty.
	interior bool
	// budget, unless it is 0, is the number of steps after which the next stage takes over.
	budget int
}

const (
	// First-order steps are tried first on a problem of more than manyVariables with fewer than one row for each
	// variablesPerRow, unless Newton steps are cheap. They get penaltyBudget steps.
	manyVariables, variablesPerRow, penaltyBudget = 1000, 20, 1000
	// On a box of up to smallBox variables they get boxBudget steps, which is about what a Hessian costs in calls.
	smallBox, boxBudget = 128, 200
)

// plan returns the stages of a run, and the set as rows on polyhedra if Newton steps can take it. It counts its calls
// of f.
func plan(
	limit *limit, f problem.Objective, set problem.Set, s Settings, calls *Calls,
) ([]stage, *problem.Joined, error) {
	firstOrder, newton := stage{}, stage{interior: true}
	joined, err := forNewton(f, set, s)
	chooses := joined != nil && s.Method == Auto && s.Step == nil && s.Active == nil
	switch {
	case err != nil:
		return nil, nil, err
	case f.KeepFeasible && set.Joined != nil && (!chooses || joined.IsCurved()):
		return nil, nil, fmt.Errorf("%w: only the interior-point steps of auto keep to the rows, and they need "+
			"the value of a convex function, a set that is a polyhedron, and a tolerance", ErrIncompatible)
	case f.KeepFeasible && set.Joined != nil:
		return []stage{newton}, joined, nil
	case !chooses:
		return []stage{firstOrder}, joined, nil
	case set.Box != nil:
		return []stage{{budget: boxBudget}, newton, firstOrder}, joined, nil
	case set.Joined != nil && prefersPenalty(limit, f, joined, s, calls):
		// From an earlier answer, a few Newton steps on its face beat both.
		stages := []stage{newton, {budget: penaltyBudget}, newton, firstOrder}
		if s.Resume == nil || s.Resume.memory == nil || len(joined.Sets) > 1 {
			stages = stages[1:]
		}
		return stages, joined, nil
	}
	return []stage{newton, firstOrder}, joined, nil
}

// forNewton returns the set as rows on polyhedra, or nil if the interior-point method cannot take the problem, or if
// projections always serve better.
func forNewton(f problem.Objective, set problem.Set, s Settings) (*problem.Joined, error) {
	isPolytope := set.Open != nil && set.Projector == nil
	isSmallBox := set.Box != nil && set.Dim <= smallBox
	joined := &problem.Joined{Sets: []problem.Set{set}, Rows: problem.Stack()}
	switch {
	case s.RunAll || s.NonConvex || f.Difference != nil || !f.HasValue() || set.Dim < 1:
		return nil, nil
	case set.Joined != nil:
		var err error
		joined, err = set.Joined()
		if err != nil {
			return nil, err
		}
	case !isPolytope && !isSmallBox:
		return nil, nil
	}
	if !joined.IsProgram() {
		return nil, nil
	}
	return joined, nil
}

// prefersPenalty reports whether there are few rows on large sets with projections, and Newton's system would be dear:
// f's Hessian is not diagonal, or a second set adds a row or more for each variable.
func prefersPenalty(limit *limit, f problem.Objective, joined *problem.Joined, s Settings, calls *Calls) bool {
	set := joined.Sets[0]
	switch {
	case set.Dim <= smallBox || set.Dim <= manyVariables && f.Hessian != nil ||
		joined.Rows.Count()*variablesPerRow > set.Dim:
		return false
	case joined.Priced.Prices != nil || joined.Limits != nil || set.Dim <= manyVariables && joined.IsCurved():
		return false
	case slices.ContainsFunc(joined.Sets, func(s problem.Set) bool {
		return s.Projector == nil || s.ProjectorWait > 0
	}):
		return false
	case s.Resume != nil && s.Resume.memory != nil:
		return s.Resume.memory.Rho > 0
	case len(joined.Sets) > 1 || f.DenseHessian:
		return true
	}
	options, err := s.options(limit, set)
	if err != nil {
		return true
	}
	defer func() { calls.add(Calls(options.Calls)) }()
	state, err := iterate.New(f, set, options, nil)
	if err != nil {
		return true
	}
	if f.Hessian == nil {
		return !state.Separable()
	}
	hessian, err := f.Hessian(state.X, nil)
	return err == nil && len(hessian.Below.Value) > 0
}

// solveInStages runs one stage after another, each from where the last ended, until one has settled the matter.
func solveInStages(limit *limit, f problem.Objective, set problem.Set, settings Settings) (*solution, error) {
	whole := sequence{Settings: settings}
	stages, joined, err := plan(limit, f, set, settings, &whole.calls)
	if err != nil {
		return nil, err
	}
	for k, next := range stages {
		s, cut := whole.next(next)
		var end *solution
		if next.interior {
			end, err = solveInterior(limit, f, joined, s)
		} else {
			end, err = solve(limit, f, set, s, false)
		}
		if err == nil && k == 0 && !next.interior && joined != nil {
			crossCheck(limit, f, joined, settings, end)
		}
		if end != nil {
			whole.calls.add(end.Calls)
		}
		switch {
		case err == nil:
			whole.add(end)
			if !whole.goesOn(end, next, cut) {
				return whole.finish(), nil
			}
		case errors.Is(err, halt.ErrStopped) && whole.best != nil:
			whole.best.Status = limit.status()
			return whole.finish(), nil
		case len(stages) == 1 && errors.Is(err, interior.ErrUnsuited):
			return nil, fmt.Errorf("%w: within the rows, f is not convex or not defined, or no point lies strictly "+
				"inside them; allow calls beyond them", ErrIncompatible)
		case len(stages) == 1:
			return nil, err
		case k == len(stages)-1 && whole.best != nil && errors.Is(err, memory.ErrShort):
		case next.interior && (errors.Is(err, interior.ErrUnsuited) || errors.Is(err, memory.ErrShort)):
			whole.refusal = err
		case next.interior && errors.Is(err, halt.ErrStopped) && joined.Sets[0].Projector != nil:
			// The next stage has a point of such a set at once.
		case errors.Is(err, memory.ErrShort) && errors.Is(whole.refusal, memory.ErrShort):
			return nil, whole.refusal
		default:
			return nil, err
		}
	}
	return whole.finish(), nil
}

// crossCheck holds a small run that has converged within walls against the interior-point method, which owes nothing to
// those walls. In units far from 1 they can stand so near that the gap within them proves nothing. If a point beyond
// them is clearly lower, the run has only stalled.
func crossCheck(limit *limit, f problem.Objective, joined *problem.Joined, s Settings, end *solution) {
	if end.Status != Converged || end.Region == nil || len(end.X) > smallBox || s.Resume != nil {
		return
	}
	own := Settings{Start: s.Start, Repair: true, Tol: s.Tol, RelTol: s.RelTol, Threads: s.Threads}
	other, err := solveInterior(limit, f, joined, own)
	if other != nil {
		end.Calls.add(other.Calls)
	}
	if err == nil && other.Status == Converged &&
		end.Objective-other.Objective > 2*max(end.tolerance, other.tolerance) {
		end.Status, end.LowerBound, end.PrimalDual, end.walledGap = Stalled, math.Inf(-1), math.Inf(1), math.Inf(1)
	}
}

// sequence joins the runs of the stages into one.
type sequence struct {
	Settings
	last, best   *solution
	names, rules []string
	trace        []Record
	calls        Calls
	refusal      error // why the interior-point method has not run
}

// next returns the settings for a stage, and whether its budget ends before the caller's limit.
func (q *sequence) next(of stage) (s Settings, cut bool) {
	s = q.Settings
	t, end := s.span()
	if q.last != nil {
		t = q.last.Iterations
		from := q.best.Result
		if of.interior {
			// A point that is half solved, with some slopes near 0, would mislead that method about the units.
			from = Result{X: s.Start}
		}
		from.Iterations = t
		s.Start, s.Resume, s.Repair, s.Iterations = nil, &from, true, end-t
	}
	if of.budget > 0 && of.budget < end-t {
		s.Iterations, cut = of.budget, true
	}
	return s, cut
}

func (q *sequence) add(end *solution) {
	q.last = end
	if q.best == nil || end.Status != Stalled && end.Status != TimeLimit && end.Status != IterationLimit ||
		isBetter(end, q.best) {
		q.best = end
	}
	q.names, q.rules = append(q.names, end.Method), append(q.rules, end.Step)
	// The last record of one stage and the first of the next have one number.
	if len(q.trace) > 0 && len(end.Trace) > 0 {
		q.trace = q.trace[:len(q.trace)-1]
	}
	q.trace = append(q.trace, end.Trace...)
}

// isBetter compares two runs that have not converged: by their misses if those differ much, and else by their values.
func isBetter(a, b *solution) bool {
	const much = 10
	if a.missed > much*b.missed && a.missed > problem.Tolerance ||
		b.missed > much*a.missed && b.missed > problem.Tolerance {
		return a.missed < b.missed
	}
	return a.Objective <= b.Objective
}

// goesOn reports whether a later stage may do better than the one that has just ended.
func (q *sequence) goesOn(end *solution, ran stage, cut bool) bool {
	// Within this share of the objective, it is rounding that has stopped a run, and it would stop any other.
	const rounding = 1e-11
	_, last := q.span()
	switch {
	case end.NotConvex && ran.budget > 0 && end.Status == IterationLimit:
		return cut
	case end.Iterations >= last || end.NotConvex || end.NotSmooth && end.Status == Stalled:
		return false
	case end.Status == Stalled:
		return math.Abs(end.walledGap) > rounding*math.Abs(end.Objective)+end.rounding || end.missed > rounding
	}
	return cut && end.Status == IterationLimit
}

// finish returns the best point, with the status of the last stage.
func (q *sequence) finish() *solution {
	end := q.best
	if end != q.last && end.Status != TimeLimit && end.Status != Interrupted {
		end.Status, end.Iterations, end.NotSmooth = q.last.Status, q.last.Iterations, q.last.NotSmooth
	}
	end.Method, end.Step = strings.Join(slices.Compact(q.names), "+"), strings.Join(slices.Compact(q.rules), "+")
	end.Trace, end.Calls = q.trace, q.calls
	return end
}
