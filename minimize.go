package frankwolfe

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/method"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// Minimize minimizes f over set. Settings may be nil.
//
// Reaching a limit is not an error, and neither is a cancelled context: the
// result then holds the point reached, with its bound. Look at its Status. Only if
// no point of the set had been found by then is there an error, which wraps
// the context's, or context.DeadlineExceeded.
func Minimize(ctx context.Context, f Objective, set Set, settings *Settings) (*Result, error) {
	settings = cmp.Or(settings, &Settings{})
	if err := cmp.Or(settings.Validate(), checkProblem(f, set)); err != nil {
		return nil, err
	}
	limit := newLimit(ctx, settings.TimeLimit)
	defer limit.close()
	if joined, ok := set.(constrained); ok {
		return minimizeWithRows(limit, f, joined, *settings)
	}
	if parts, ok := f.(difference); ok {
		return minimizeDifference(limit, parts, set, *settings)
	}
	return minimize(limit, f, set, *settings)
}

func checkProblem(f Objective, set Set) error {
	if f == nil || set == nil {
		return fmt.Errorf("%w: the objective or the set is nil", ErrInvalid)
	}
	if v, ok := f.(interface{ Validate() error }); ok {
		return v.Validate()
	}
	return nil
}

func minimize(limit *limit, f Objective, set Set, settings Settings) (*Result, error) {
	options, err := settings.options(limit, set)
	if err = cmp.Or(err, settings.checkMemory(set)); err != nil {
		return nil, err
	}
	pool := kernel.NewPool(settings.Threads)
	defer pool.Close()
	pool.Stop = limit.reached
	var s *iterate.State
	if err = settings.route(options, set, pool); err == nil {
		s, err = iterate.New(f, describe(set, &options.Calls.Oracle), options, pool)
	}
	if errors.Is(err, context.Canceled) && limit.reached() {
		return nil, fmt.Errorf("no point of the set had been found when the run had to stop: %w", limit.cause())
	} else if err != nil {
		return nil, err
	}
	stepper, err := methods[settings.Method].Start(s)
	if err != nil {
		return nil, fmt.Errorf("%v: %w", settings.Method, err)
	}
	report, err := run(limit, stepper, settings)
	if err != nil {
		return nil, err
	}
	result := conclude(report, s, stepper, settings.Method)
	if result.Factors == nil {
		if err := s.CheckMember(s.X); err != nil && !errors.Is(err, halt.ErrStopped) {
			return nil, fmt.Errorf("%w: the point reached is outside the set (%w); if the oracle is right, rounding did this, so rescale the variables", ErrInfeasible, err)
		}
	}
	result.Elapsed, result.Calls = time.Since(limit.began), Calls(options.Calls)
	return result, nil
}

// checkMemory refuses a run that cannot have the vectors that it starts with. What an active set will take is not known yet.
func (s *Settings) checkMemory(set Set) error {
	vectors := 4.0
	if s.Method == Auto {
		vectors = 12
	}
	return memory.Check(8*vectors*float64(set.Dim()), "a run on this set", "take a smaller set")
}

// options returns what the methods need of the settings.
func (s *Settings) options(limit *limit, set Set) (*iterate.Options, error) {
	o := &iterate.Options{
		Rule: s.rule(), RuleGiven: s.Step != nil, Start: s.Start, FenceWide: s.Method == Auto || s.Method == FullyCorrective,
		NonConvex: s.NonConvex, RunAll: s.RunAll, Batch: s.Batch, Seed: s.Seed, Stop: limit.reached,
	}
	if o.Watched = s.Hook != nil || s.Trace != NoTrace; s.Method == Auto {
		o.Central = method.StartsCentrally
	}
	active := s.Active
	if from := s.Resume; from != nil {
		if o.Start, active, o.Resumed = from.X, from.Active, from.Iterations; from.X == nil {
			return nil, fmt.Errorf("%w: Resume has no point X", ErrInvalid)
		}
		if from.Factors != nil && s.Method == Auto {
			active = nil // checking each would take a decomposition of its own
		}
	}
	if active != nil {
		o.Atoms = make([]vertex.Atom, len(active))
	}
	for k, atom := range active {
		o.Atoms[k] = vertex.Atom{Vertex: vertex.Vertex(atom.Vertex), Weight: atom.Weight}
	}
	if s.Repair {
		o.Repair = func(x []float64) error { return repair(limit, set, x) }
	}
	return o, nil
}

// conclude returns the result of a run that has ended.
func conclude(report *Report, s *iterate.State, stepper method.Stepper, m Method) *Result {
	r := &Result{Report: *report, X: slices.Clip(s.X)}
	outcome := method.Outcome{Method: m.String(), Step: s.Rule.String()}
	method.Finish(stepper, &outcome)
	r.Method, r.Step, r.Active = outcome.Method, outcome.Step, slices.Grow(r.Active, len(outcome.Active))
	r.Factors = (*Factors)(outcome.Factors)
	if outcome.Paths != nil {
		r.Paths, r.ends = make([]Path, len(outcome.Paths)), s.Options.Routing.Ends
	}
	for k, p := range outcome.Paths {
		r.Paths[k] = Path(p)
	}
	for _, atom := range outcome.Active {
		r.Active = append(r.Active, Atom{Vertex(atom.Vertex), atom.Weight})
	}
	if walls := s.Fence.Result(); walls != nil {
		r.Region = (*Region)(walls)
		if !r.NotConvex && !stepper.(*method.Fenced).Settled(r.Iterations, r.Status == Converged || r.Status == Stalled) {
			r.LowerBound, r.PrimalDual = math.Inf(-1), math.Inf(1)
		}
	}
	if r.Status != Interrupted && s.WrongGradient(r.NotConvex || r.Status == Stalled) {
		r.Status, r.NotConvex, r.LowerBound, r.PrimalDual = WrongGradient, true, math.Inf(-1), r.Gap
	}
	return r
}
