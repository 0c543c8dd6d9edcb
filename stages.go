package frankwolfe

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/interior"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/plan"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/unbounded"
)

// sequence takes a problem through the runs that package plan names, and joins them into one. It can do so again.
type sequence struct {
	Settings
	limit   limit
	stop    func() bool // its method reached
	problem plan.Problem
	isKept  bool
	active  activeRun
	progress
}

// progress is that of one solve.
type progress struct {
	// best has the answer so far, and last is the run that ended last, unless that was only a witness.
	best, last *solution
	// err is what to return if no run has an answer.
	err          error
	names, rules []string
	notes        []string
	trace        []Record
	calls        Calls
	notSmooth    bool
}

// describe sets the problem.
func (q *sequence) describe(objective Objective, feasible Set) error {
	f, set := problem.ObjectiveOf(objective), describe(feasible)
	if err := f.Check(set.Dim); err != nil {
		return err
	}
	if f.Priced != nil {
		priced, err := f.Priced(set.Dim)
		if err != nil {
			return err
		}
		set = set.WithPriced(priced)
	}
	q.problem = plan.Problem{F: f, Set: set, Kept: q.isKept, Separable: sync.OnceValue(q.separable)}
	q.stop, q.active.method = q.limit.reached, nil
	var joined *problem.Joined
	var err error
	if set.Joined == nil {
		joined = &problem.Joined{Sets: []problem.Set{set}, Rows: problem.Stack()}
	} else if joined, err = set.Joined(); err != nil {
		return err
	}
	if set.Dim > 0 && joined.IsProgram() {
		q.problem.Joined = joined
	}
	return nil
}

// solve runs one stage after another, each from where the last ended, until one has settled the matter.
func (q *sequence) solve(ctx context.Context, settings Settings) (*solution, error) {
	q.Settings, q.progress = settings, progress{names: q.names[:0], rules: q.rules[:0]}
	q.limit.begin(ctx, q.TimeLimit)
	defer q.limit.close()
	p := &q.problem
	p.Convex = !q.RunAll && !q.NonConvex && p.F.Difference == nil && p.F.HasValue()
	p.Chooses, p.Memory = q.Method == Auto && q.Step == nil && q.Active == nil, nil
	if p.Resumes = q.Resume != nil; p.Resumes {
		p.Memory = q.Resume.memory
	}
	end, err := q.takeStages()
	if errors.Is(err, halt.ErrStopped) && q.limit.reached() {
		return nil, q.limit.tooSoon()
	} else if err != nil {
		return nil, err
	}
	end.Elapsed = time.Since(q.limit.began)
	return end, nil
}

func (q *sequence) takeStages() (*solution, error) {
	stage := plan.First(&q.problem)
	if stage == nil {
		return nil, fmt.Errorf("%w: only the interior-point steps of auto keep to the rows, and they need "+
			"the value of a convex function, a set that is a polyhedron, and a tolerance", ErrIncompatible)
	}
	for stage != nil {
		outcome, err := q.take(stage.Run)
		if err != nil {
			return nil, err
		}
		stage = stage.Next(&q.problem, outcome)
	}
	return q.finish()
}

// separable reports whether f seems to be a sum over the coordinates.
func (q *sequence) separable() bool {
	f, set := q.problem.F, q.problem.Joined.Sets[0]
	options, err := q.options(&q.limit, set)
	if err != nil {
		return false
	}
	defer func() { q.calls.add(Calls(options.Calls)) }()
	state, err := iterate.New(f, set, options, nil)
	if err != nil {
		return false
	}
	if f.Hessian == nil {
		return state.Separable()
	}
	hessian, err := f.Hessian(state.X, nil)
	return err != nil || len(hessian.Below.Value) == 0
}

// take runs a stage, and returns how that has fallen short. An error is the last word.
func (q *sequence) take(run plan.Run) (outcome plan.Outcome, err error) {
	if run.Linear && (q.best == nil || q.best.Status == Converged) {
		return 0, nil
	}
	s, cut := q.settingsFor(run)
	var end *solution
	switch {
	case run.ActiveSet:
		end, err = q.solveActive(s)
	case run.Interior:
		end, err = q.solveInterior(run, s)
	default:
		end, err = solve(&q.limit, q.problem.F, q.problem.Set, s, false)
	}
	if end != nil && !run.NoCost {
		q.calls.add(end.Calls)
	}
	switch {
	case run.Linear:
		if err == nil {
			q.best.judge.Learn(&q.best.measured, end.LowerBound, math.Inf(1))
		}
		return 0, nil // a tangent may well be unbounded
	case err != nil:
		return q.fail(run, err)
	case run.NoCost:
		return 0, nil
	case run.Witness && q.best != nil:
		q.learn(q.best, end)
	default:
		q.add(end)
	}
	return q.outcome(end, cut), nil
}

// settingsFor returns those of a stage, and whether its budget ends before the caller's limit.
func (q *sequence) settingsFor(run plan.Run) (s Settings, cut bool) {
	s = q.Settings
	t, end := s.span()
	switch {
	case run.Witness:
		const steps = 300
		return Settings{
			Method: Vanilla, Start: s.Start, Repair: true, Threads: s.Threads, Iterations: steps,
			Tol: s.Tol / 2, RelTol: s.RelTol / 2, RowTol: s.RowTol,
		}, false
	case q.last != nil:
		t = q.last.Iterations
		from := q.best.Result
		if run.Interior {
			// A point that is half solved, with some slopes near 0, would mislead that method about the units.
			from = Result{X: s.Start}
		}
		from.Iterations = t
		s.Start, s.Resume, s.Repair, s.Iterations = nil, &from, true, end-t
	case run.Afresh:
		s.Resume = &Result{Report: Report{Iterations: t}}
	}
	if run.Budget > 0 && run.Budget < end-t {
		s.Iterations, cut = run.Budget, true
	}
	return s, cut
}

// fail sorts the error of a stage into an outcome, or the last word.
func (q *sequence) fail(run plan.Run, err error) (plan.Outcome, error) {
	_, isProof := errors.AsType[*EmptyError](err)
	switch {
	case errors.Is(err, halt.ErrStopped):
		if q.best != nil {
			return 0, nil
		}
		q.err = err
		return plan.Late, nil
	case errors.Is(err, ErrNotFinite) && !run.Interior && q.best != nil:
		return 0, nil // the last resort has run away, and the earlier answer stands
	case errors.Is(err, memory.ErrShort):
		if run.Interior && !run.Witness {
			q.notes = append(q.notes, fmt.Sprintf("first-order steps were taken, which may be far slower than Newton steps (%v)", err))
		}
		q.err = cmp.Or(q.err, err)
		return plan.Refused, nil
	case errors.Is(err, interior.ErrUnsuited):
		if q.problem.F.KeepFeasible && q.err == nil {
			q.err = fmt.Errorf("%w: within the rows, f is not convex or not defined, or no point lies strictly "+
				"inside them; allow calls beyond them", ErrIncompatible)
		}
		// It may be the earlier answer that is at fault. An exact function never is.
		if q.Resume != nil && !run.Afresh && q.best == nil || q.problem.F.Tangent != nil && (!run.Afresh || q.best != nil) {
			return plan.Stalled, nil
		}
		return plan.Refused, nil
	case !run.Interior && !isProof && (errors.Is(err, ErrUnbounded) || errors.Is(err, failure.ErrEmpty)):
		q.err = err
		return plan.Suspect, nil
	}
	return 0, err
}

// outcome returns how a run has fallen short, if a later one may do better.
func (q *sequence) outcome(end *solution, cut bool) (o plan.Outcome) {
	// Within this share of the objective, it is rounding that has stopped a run, and it would stop any other.
	const rounding = 1e-11
	_, last := q.span()
	switch {
	case end.Status == IterationLimit && cut:
		return plan.Cut
	case end.NotConvex || end.NotSmooth && end.Status == Stalled || q.limit.reached():
		return 0
	case end.Status == Stationary && slices.Contains(end.Notes, unbounded.TooMany):
		return plan.Unprovable
	case end.Status == Stationary:
		return plan.Unproven
	case end.Status == Converged || end.Status == Interrupted || q.problem.Chooses || end.measured.Rows == nil:
	case end.missed > q.tolerances().ForRows() || math.IsInf(end.LowerBound, -1):
		o = plan.Missed
	}
	if end.Status == Stalled && end.Iterations < last &&
		(!(math.Abs(end.PrimalDual) <= rounding*math.Abs(end.Objective)+end.rounding) || end.missed > rounding) {
		if o |= plan.Stalled; end.Region != nil {
			o |= plan.Unproven
		}
	}
	return o
}

func (q *sequence) add(end *solution) {
	earlier := q.best
	q.notSmooth = q.notSmooth || end.NotSmooth
	q.last = end
	if earlier == nil || isBetter(end, earlier) {
		q.best, end = end, earlier
	}
	if end != nil {
		q.learn(q.best, end)
	}
	q.names, q.rules = append(q.names, q.last.Method), append(q.rules, q.last.Step)
	// The last record of one stage and the first of the next have one number.
	if len(q.trace) > 0 && len(q.last.Trace) > 0 {
		q.trace = q.trace[:len(q.trace)-1]
	}
	q.trace = append(q.trace, q.last.Trace...)
}

// learn shows the judge of one run what another has found.
func (q *sequence) learn(run, other *solution) {
	value := math.Inf(1)
	if other.missed <= q.tolerances().ForRows() {
		value = other.Objective
	}
	run.judge.Learn(&run.measured, other.LowerBound, value)
	run.conclude(run.cause)
}

// isBetter compares a run with an earlier one: by its status if that settles it, by their misses if those differ much,
// and else by their values.
func isBetter(a, b *solution) bool {
	const much = 10
	switch {
	case a.Status == Converged || a.Status == WrongGradient || a.NotConvex && a.Status == Stationary:
		return true
	case a.missed > much*b.missed && a.missed > problem.Tolerance || b.missed > much*a.missed && b.missed > problem.Tolerance:
		return a.missed < b.missed
	case a.Status == Stationary:
		return a.Objective <= b.Objective+a.judge.Tolerance()
	case b.Status == Stationary:
		return a.Objective < b.Objective-b.judge.Tolerance()
	}
	return a.Objective <= b.Objective
}

// finish returns the best point, which its judge concludes on with what has ended the whole.
func (q *sequence) finish() (*solution, error) {
	end := q.best
	if end == nil {
		return nil, cmp.Or(q.err, interior.ErrUnsuited)
	}
	cause := q.last.cause
	if q.limit.reached() && cause != Interrupted {
		cause = q.limit.status()
	} else if _, last := q.span(); cause == IterationLimit && q.last.Iterations < last {
		cause = Stalled // it was only a budget, and nothing could follow
	}
	end.conclude(cause)
	end.Iterations, end.NotSmooth = q.last.Iterations, q.notSmooth && end.Status != Converged && end.Status != Stationary
	end.Method, end.Step = strings.Join(slices.Compact(q.names), "+"), strings.Join(slices.Compact(q.rules), "+")
	if end.feasible && end.state == nil && end.Active == nil && !q.isKept {
		end.Active = []Atom{{Weight: 1}}
		copy(end.Active[0].Vertex.SetDense(len(end.X)), end.X)
	}
	end.Trace, end.Calls, end.Notes = q.trace, q.calls, append(slices.Compact(q.notes), end.Notes...)
	return end, nil
}
