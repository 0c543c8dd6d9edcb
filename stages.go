package frankwolfe

import (
	"errors"
	"math"
	"os"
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
	// interior is the interior-point method. Otherwise it is Frank-Wolfe and projected steps, with any rows in a penalty.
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

// plan returns the stages of a run, and the set as rows on polyhedra if they need that. It counts its calls of f.
func plan(limit *limit, f problem.Objective, set problem.Set, s Settings, calls *Calls) ([]stage, *problem.Joined, error) {
	firstOrder, newton := stage{}, stage{interior: true}
	chooses := s.Method == Auto && s.Step == nil && s.Active == nil && !s.RunAll
	if !chooses || s.NonConvex || f.Difference != nil || !f.HasValue() || set.Dim < 1 {
		return []stage{firstOrder}, nil, nil
	}
	joined, err := asJoined(set)
	switch {
	case err != nil || !joined.IsPolyhedral():
		return []stage{firstOrder}, nil, err
	case set.Joined != nil && prefersPenalty(limit, f, joined, s, calls):
		return []stage{{budget: penaltyBudget}, newton, firstOrder}, joined, nil
	case set.Joined != nil, set.Open != nil && set.Projector == nil:
		return []stage{newton, firstOrder}, joined, nil
	case set.Box != nil && set.Dim <= smallBox:
		return []stage{{budget: boxBudget}, newton, firstOrder}, joined, nil
	}
	return []stage{firstOrder}, nil, nil
}

func asJoined(set problem.Set) (*problem.Joined, error) {
	if set.Joined != nil {
		return set.Joined()
	}
	return &problem.Joined{Sets: []problem.Set{set}, Rows: problem.Stack()}, nil
}

// prefersPenalty reports whether there are few rows on large sets with projections, and Newton's system would be dear: f's
// Hessian is dense, or a second set adds a row or more for each variable.
func prefersPenalty(limit *limit, f problem.Objective, joined *problem.Joined, s Settings, calls *Calls) bool {
	set := joined.Sets[0]
	switch {
	case set.Dim <= manyVariables || joined.Rows.Count()*variablesPerRow > set.Dim:
		return false
	case slices.ContainsFunc(joined.Sets, func(s problem.Set) bool { return s.Projector == nil }):
		return false
	case len(joined.Sets) > 1:
		return true
	case f.Hessian != nil:
		return f.DenseHessian
	case s.Resume != nil && s.Resume.memory != nil:
		return s.Resume.memory.Rho > 0
	}
	options, err := s.options(limit, set)
	if err != nil {
		return true
	}
	state, err := iterate.New(f, set, options, nil)
	separable := err == nil && state.Separable()
	calls.add(Calls(options.Calls))
	return !separable
}

// solveInStages runs one stage after another, each from where the last ended, until one has settled the matter.
func solveInStages(limit *limit, f problem.Objective, set problem.Set, settings Settings) (*solution, error) {
	whole := sequence{Settings: settings}
	stages, joined, err := plan(limit, f, set, settings, &whole.calls)
	if err != nil {
		return nil, err
	}
	for k, next := range stages {
		s, cut := whole.next(next.budget)
		var end *solution
		if next.interior {
			end, err = solveInterior(limit, f, joined, s)
		} else {
			end, err = solve(limit, f, set, s, false)
		}
		if end != nil {
			whole.calls.add(end.Calls)
		}
		switch {
		case err == nil:
			whole.add(end)
			if !whole.goesOn(end, next, cut) || next.interior && os.Getenv("IPM") != "" {
				return whole.finish(), nil
			}
		case errors.Is(err, halt.ErrStopped) && whole.best != nil:
			whole.best.Status = limit.status()
			return whole.finish(), nil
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
func (q *sequence) next(budget int) (s Settings, cut bool) {
	s = q.Settings
	t, end := s.span()
	if q.last != nil {
		t = q.last.Iterations
		from := q.best.Result
		from.Iterations = t
		s.Start, s.Resume, s.Repair, s.Iterations = nil, &from, true, end-t
	}
	if budget > 0 && budget < end-t {
		s.Iterations, cut = budget, true
	}
	return s, cut
}

func (q *sequence) add(end *solution) {
	q.last = end
	if q.best == nil || end.Status != Stalled && end.Status != TimeLimit && end.Status != IterationLimit || isBetter(end, q.best) {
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
	if a.missed > much*b.missed && a.missed > problem.Tolerance || b.missed > much*a.missed && b.missed > problem.Tolerance {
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
