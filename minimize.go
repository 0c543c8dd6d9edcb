package frankwolfe

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/method"
	"github.com/frankwolfe/frankwolfe/internal/solver/plan"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/unbounded"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// Minimize minimizes f over set. Settings may be nil.
//
// Reaching a limit is not an error, and neither is a cancelled context: the
// result then holds the point reached, with its bound. Look at its Status. Only if
// no point of the set had been found by then is there an error, which wraps
// the context's, or context.DeadlineExceeded.
func Minimize(ctx context.Context, f Objective, set Set, settings *Settings) (*Result, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	if f == nil || set == nil {
		return nil, fmt.Errorf("%w: the objective or the set is nil", ErrInvalid)
	}
	var own Settings
	if settings != nil {
		own = *settings
	}
	own.Method = own.ChosenMethod()
	if s, ok := set.(problem.Keeper); ok {
		return keptIn(s.Kept()).solve(ctx, f, set, own)
	}
	q := new(sequence)
	if err := q.describe(f, set); err != nil {
		return nil, err
	}
	memory := q.problem.F.Memory
	if memory != nil && own.Resume != nil {
		own.Resume = new(*own.Resume)
		own.Resume.memory = memory
	}
	end, err := q.solve(ctx, own)
	if err != nil {
		return nil, err
	}
	if memory != nil {
		*memory = *cmp.Or(end.memory, &problem.Memory{})
	}
	return new(end.Result), nil
}

// solution is a Result, with what a run that is made of such runs needs besides.
type solution struct {
	Result
	// judge has seen the run, which ended at this measurement and for this cause.
	judge    *certificate.Judge
	measured certificate.Measurement
	cause    Status
	runAll   bool
	// walls, unless nil, are those within which the last gap holds, and note says why no more could be proven.
	walls *problem.Bounds
	note  string
	// feasible says that the point is in the set, although it was measured against rows. No bound lies above it then.
	feasible bool
	// rounding is the error that the gap may have, and missed the largest miss of a row, as a share of its terms.
	rounding, missed float64
	// state is the iterate of the last run on a plain set.
	state *iterate.State
}

// conclude asks the judge. It is the only place that sets a status, and may be called again once the judge knows more.
func (r *solution) conclude(cause Status) {
	c := r.judge.Conclude(&r.measured, certificate.Status(cause), r.runAll)
	r.cause, r.Status, r.NotConvex = cause, Status(c.Status), c.NotConvex
	r.LowerBound, r.PrimalDual, r.Region, r.Notes = c.LowerBound, c.PrimalDual, nil, nil
	if r.feasible {
		r.LowerBound, r.PrimalDual, r.Gap = min(r.LowerBound, r.Objective), max(r.PrimalDual, 0), max(r.Gap, 0)
	}
	if r.Status == Stationary || r.Status != Converged && math.IsInf(r.LowerBound, -1) {
		r.Region = (*Region)(r.walls)
	} else if !math.IsInf(r.PrimalDual, 1) {
		r.Gap = max(r.Gap, r.PrimalDual)
	}
	if r.Status == Stationary && !r.NotConvex {
		r.Notes = []string{cmp.Or(r.note, unbounded.NotLevel)}
	}
}

// solve takes off one wrapper at a time: first the rows, and then a difference. Each runs rounds of solve on what is
// left. Inner says that this run is such a round.
func solve(limit *limit, f problem.Objective, set problem.Set, settings Settings, inner bool) (*solution, error) {
	switch {
	case set.Joined != nil:
		return solveWithRows(limit, f, set, settings)
	case f.Difference != nil:
		return solveDifference(limit, *f.Difference, set, settings)
	}
	return solvePlain(limit, f, set, settings, inner)
}

// solvePlain runs a method on a set that has an oracle.
func solvePlain(limit *limit, f problem.Objective, set problem.Set, settings Settings, inner bool) (*solution, error) {
	options, err := settings.options(limit, set)
	if err := cmp.Or(err, settings.checkMemory(set.Dim, 0)); err != nil {
		return nil, err
	}
	options.Inner = inner
	pool := kernel.NewPool(settings.Threads)
	defer pool.Close()
	pool.Stop = limit.reached
	if err := settings.route(options, set, pool); err != nil {
		return nil, err
	}
	s, err := iterate.New(f, set, options, pool)
	if err != nil {
		return nil, err
	}
	stepper, err := unbounded.Start(methods[settings.Method], s)
	if err != nil {
		return nil, fmt.Errorf("%v: %w", settings.Method, err)
	}
	end, err := run(limit, stepper, settings, s.WrongGradient)
	if err != nil {
		return nil, err
	}
	end.state = s
	end.describePoint(stepper, settings.Method)
	if end.Status == Stalled || end.Status == IterationLimit && !settings.RunAll {
		end.NotSmooth = s.AtCorner()
	}
	if !inner && s.Set.Prices != nil && !limit.reached() {
		end.ReducedCosts = slices.Clone(s.Grad)
		end.Multipliers = s.Set.Prices(end.ReducedCosts)
	}
	// A point that was made of factors, or of a hull's own points, is in its set, and the test would be dear.
	if end.Factors == nil && !set.DearCheck {
		if err := s.CheckMember(s.X); err != nil && !errors.Is(err, halt.ErrStopped) {
			return nil, fmt.Errorf("%w: the point reached is outside the set (%w); "+
				"if the oracle is right, rounding did this, so rescale the variables", ErrInfeasible, err)
		}
	}
	end.Calls = Calls(options.Calls)
	return end, nil
}

// checkMemory refuses a run on n variables that cannot have the vectors that it starts with, and so many more numbers.
// What an active set will take is not known yet.
func (s *Settings) checkMemory(n int, more float64) error {
	vectors := 4.0
	if s.Method == Auto {
		vectors = 12
	}
	return memory.Check(8*(vectors*float64(n)+more), "a run on this set", "free some memory, or take fewer variables")
}

// options returns what the methods need of the settings.
func (s *Settings) options(limit *limit, set problem.Set) (*iterate.Options, error) {
	o := &iterate.Options{
		Rule: s.rule(), RuleGiven: s.Step != nil, Start: s.Start, WallWide: s.Method == Auto ||
			s.Method == FullyCorrective,
		NonConvex: s.NonConvex, RunAll: s.RunAll, Batch: s.Batch, Seed: s.Seed, Stop: limit.reached,
	}
	o.Watched = s.Hook != nil || s.Trace != NoTrace
	first, last := s.span()
	o.Steps, o.SeesPoints = last-first, s.Hook != nil && !problem.IsBlind(limit.ctx)
	if s.Method == Auto {
		o.Central = plan.StartsCentrally
	}
	active := s.Active
	if from := s.Resume; from != nil {
		o.Start, active, o.Resumed = from.X, from.Active, from.Iterations
		if from.X == nil {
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

// describePoint adds the last iterate, in all the forms that the method has kept.
func (r *solution) describePoint(stepper method.Stepper, m Method) {
	s := r.state
	outcome := method.Outcome{Method: m.String(), Step: s.Rule.String()}
	method.Finish(stepper, &outcome)
	r.X, r.Method, r.Step, r.Factors = slices.Clip(s.X), outcome.Method, outcome.Step, (*Factors)(outcome.Factors)
	if outcome.Paths != nil {
		r.Paths, r.ends = make([]Path, len(outcome.Paths)), s.Options.Routing.Ends
	}
	for k, p := range outcome.Paths {
		r.Paths[k] = Path(p)
	}
	r.Active = slices.Grow(r.Active, len(outcome.Active))
	for _, atom := range outcome.Active {
		r.Active = append(r.Active, Atom{Vertex: Vertex(atom.Vertex), Weight: atom.Weight})
	}
	r.walls, r.note = s.Walls.Result(), outcome.Note
	r.conclude(r.cause)
}
