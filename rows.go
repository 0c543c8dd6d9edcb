package frankwolfe

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/lagrange"
	"github.com/frankwolfe/frankwolfe/internal/solver/method"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/unbounded"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// multipliers is the method of multipliers (Hestenes, 1969; Powell, 1969). Each round minimizes f plus the penalty of
// package lagrange over the set without its rows, and the next moves the multipliers to where the penalty pulls.
type multipliers struct {
	rounds
	relaxed *lagrange.Relaxation
	penalty *lagrange.Penalty
	f, sum  problem.Objective // without the penalty, and with it
	calls   space.Calls

	tolerance  float64                  // of the next round
	roundSteps int                      // the most that it may take
	measured   *certificate.Measurement // at the end of the last round, or nil
	violation  float64
	begun      bool // a round has been taken
	notConvex  bool
	proof      *unbounded.Proof // at the end of the last round, or nil
	restarts   int
}

const (
	// inner tolerance = inexact·⟨|y|, |miss|⟩: more is wasted while the multipliers are wrong.
	inexact = 0.3
	// The first round may take firstRoundSteps. They grow by a quarter each time that they run out.
	firstRoundSteps = 300
	// The run has stalled after idleRounds with no gain.
	idleRounds = 25
)

func solveWithRows(limit *limit, f problem.Objective, set problem.Set, settings Settings) (*solution, error) {
	if !f.HasValue() {
		return nil, fmt.Errorf("%w: rows, limits, intersections and terms need the objective's value as well as its "+
			"gradient",
			ErrIncompatible)
	}
	joined, err := set.Joined()
	if err != nil {
		return nil, err
	}
	// Two rounds are in memory at once, and the penalty has a dozen numbers for each row.
	lifted := len(joined.Sets) * set.Dim
	if err := settings.checkMemory(3*lifted, 12*float64(joined.Rows.Count()+joined.Priced.Count()+lifted-set.Dim)); err != nil {
		return nil, err
	}
	relaxed, err := lagrange.Relax(joined)
	if err != nil {
		return nil, err
	}
	end, err := newMultipliers(limit, f, relaxed, settings).solve()
	if relaxed.NeedsBounds() {
		// f is not defined beyond some bounds that stand among the rows. It is called within those instead.
		end, err = newMultipliers(limit, f, relaxed.WithinBounds(), settings).solve()
	}
	return end, err
}

func newMultipliers(limit *limit, f problem.Objective, r *lagrange.Relaxation, settings Settings) *multipliers {
	m := &multipliers{
		rounds:  rounds{settings: settings, limit: limit, set: r.Set},
		relaxed: r, penalty: r.Penalty, f: f, roundSteps: firstRoundSteps,
	}
	m.sum = r.Watch(f.Plus(r.N, &m.calls, r.AddPenalty))
	m.sum.Hidden = r.Terms
	return m
}

func (m *multipliers) solve() (*solution, error) {
	if err := m.begin(); err != nil {
		return nil, err
	}
	end, err := m.run(m, &m.calls)
	if err != nil {
		return nil, err
	}
	if m.measured.Rows.Share > m.settings.tolerances().ForRows() && end.Status != Interrupted {
		if err := m.proveEmpty(); err != nil {
			return nil, err
		}
	}
	n := m.relaxed.N
	if len(end.X) > n {
		end.X, end.Factors, end.Active, end.Paths = end.X[:n:n], nil, nil, nil
	}
	if end.walls != nil {
		end.walls = new(end.walls.Slice(0, n))
	}
	if m.proof != nil {
		end.note = m.proof.Note
	}
	end.Gap, end.memory = max(end.Gap, m.last.Gap), &problem.Memory{
		Rho: m.penalty.Rho, Pulls: slices.Clone(m.penalty.Pull),
	}
	end.Violation, end.feasible = m.violation, m.penalty.Hard() == 0
	end.Multipliers, end.ReducedCosts = m.relaxed.Multipliers(m.last.X, m.last.state.Grad, m.last.state.Set)
	end.conclude(end.cause)
	return end, nil
}

// begin finds the start, and the ρ at which the penalty and f pull about as hard there.
func (m *multipliers) begin() error {
	s, resumed := &m.settings, m.settings.Resume
	if resumed != nil {
		s.Start = resumed.X
	}
	if n := m.relaxed.N; m.set.Dim > n && len(s.Start) == n {
		// A start need be in the first set only.
		s.Start, s.Repair = slices.Repeat(s.Start, m.set.Dim/n), true
	}
	if resumed != nil {
		s.Resume, s.Start = &Result{Report: resumed.Report, X: s.Start}, nil
	}
	m.penalty.Rho = 1e-100 // next to none
	isWarm := resumed != nil && len(s.Resume.X) == m.set.Dim && resumed.memory != nil && resumed.memory.Rho > 0
	if isWarm && m.relaxed.Resume(resumed.memory.Pulls) {
		return m.beginWarm(resumed.memory.Rho)
	}
	if err := m.look(m.sum); err != nil {
		return err
	}
	m.relaxed.Evaluate(m.last.X)
	m.relaxed.Renorm()
	pulls := make([]float64, len(m.penalty.Prices))
	kernel.Mul(pulls, m.penalty.Prices, m.penalty.Norms[m.penalty.Hard():])
	length := cmp.Or(max(kernel.Norm(m.last.X), m.penalty.Size()), 1)
	slope := cmp.Or(kernel.Norm(m.last.state.Grad)+kernel.Norm(pulls), 1/length)
	if slope < 1e-50 && m.penalty.Size() > 0 {
		slope = 1 / length // it is all the penalty's
	}
	m.measure()
	m.penalty.Rho = slope / length
	m.tolerance = inexact * inexact * slope * length
	if resumed != nil {
		m.relaxed.ResumeGiven(resumed.Multipliers)
	}
	return nil
}

// beginWarm goes on with an earlier run's ρ. What is left to gain is about the gap, or what the misses stand for.
func (m *multipliers) beginWarm(rho float64) error {
	m.penalty.Rho = rho
	m.relaxed.Evaluate(m.settings.Resume.X)
	m.relaxed.Renorm()
	if err := m.look(m.sum); err != nil {
		return err
	}
	m.measure()
	m.tolerance = inexact * inexact * min(m.last.judge.WalledGap(), m.penalty.Complementarity())
	m.tolerance = max(m.tolerance, m.settings.tolerances().For(m.measured)/3)
	return nil
}

func (m *multipliers) Measure(out *certificate.Measurement, _ bool) error {
	if m.measured == nil {
		m.measure()
	}
	*out = *m.measured
	out.Extra = m.takeExtra()
	return nil
}

// measure describes the end of the last round. The penalty is nowhere positive where the rows are met, so the round's
// lower bound is one on the optimum.
func (m *multipliers) measure() {
	last, n := m.last, m.relaxed.N
	grad := make([]float64, n)
	priced := m.relaxed.Priced()
	value := m.f.Evaluator(n, &m.calls)(grad, last.X) + priced.Cost(nil, last.X)
	violation, share := m.relaxed.Misses(last.X, last.state.Range())
	m.violation, m.notConvex = violation, m.notConvex || last.NotConvex || m.relaxed.NotConvex()
	rounding := last.rounding + m.relaxed.Rounding() + certificate.ValueRounding*math.Abs(value)
	out := &certificate.Measurement{
		Objective: value, Gap: value - last.LowerBound + rounding, NotConvex: m.notConvex, X: last.X[:n:n],
		NotNegative: m.f.NotNegative,
		Rows:        &certificate.Misses{Share: share, Complementarity: m.penalty.Complementarity(), Patience: idleRounds},
		Scale: sync.OnceValue(func() certificate.Scale {
			scale := last.state.ScaleOf(m.f, grad, &m.calls)
			scale.Slope += priced.Terms(last.X)
			return scale
		}),
	}
	switch walls := last.state.Walls; {
	case m.notConvex:
		out.Gap = last.Gap
	case kernel.AbsMax(grad) == 0 && priced.Prices == nil:
		// No point is lower than this one, with the rows or without, so their multipliers are 0.
		out.Gap, out.Rows.Complementarity = 0, 0
	case last.walls != nil:
		out.Global, out.GlobalGap = m.provesBeyond(), out.Gap
		if m.proof != nil {
			out.GlobalGap = min(out.Gap, value-(last.Objective-m.proof.Gap)+rounding)
		}
		out.Gap = math.Inf(1)
		if !walls.Touched(last.X) {
			out.Gap = value - (last.Objective - last.judge.WalledGap()) + rounding
		}
		out.Local, out.Region = true, m.oracleCalls // no two rounds have the same walls
	}
	m.measured = out
}

// provesBeyond reports whether the slopes of f plus the penalty can be trusted beyond the walls. They are sums in plain
// floating point, so not where their rounding is as large as f, nor if the checker can have the exact ones.
func (m *multipliers) provesBeyond() bool {
	const share, outright = 1e-6, 1e-10
	return m.relaxed.Rounding() <= share*math.Abs(m.last.Objective)+outright && (m.f.Tangent == nil || !m.relaxed.IsProgram())
}

func (m *multipliers) Step(t int) (bool, error) {
	if m.last.Status == WrongGradient || m.relaxed.NeedsBounds() {
		return false, nil
	}
	if m.begun {
		if err := m.update(); err != nil {
			return false, err
		}
	}
	m.begun, m.measured, m.proof = true, nil, nil
	return true, m.lower(t, m.sum, m.tolerance, m.roundSteps)
}

// update moves the multipliers, and sets ρ and the tolerance for the next round.
func (m *multipliers) update() error {
	p, last := m.penalty, m.last
	tolerances := m.settings.tolerances()
	tol, rowTol, missed := tolerances.For(m.measured), tolerances.ForRows(), m.measured.Rows.Share
	m.relaxed.Evaluate(last.X)
	atStake := p.AtStake()
	solved := last.Status == Converged || last.Status == Stationary
	met := missed <= rowTol/2 && atStake <= max(tol/2, m.relaxed.Rounding())

	slow := p.Update(!met && (solved || last.judge.WalledGap() < atStake))
	if slow && missed > rowTol {
		if err := m.proveEmpty(); err != nil {
			return err
		}
	}
	m.relaxed.Renorm()
	if !solved && last.judge.WalledGap() > 10*atStake {
		p.Soften()
	}
	if last.Status == IterationLimit {
		m.roundSteps += m.roundSteps / 4
	}
	// The rows may need the multipliers to more digits than the bound does.
	least := tol / 3 * min(1, rowTol/missed)
	m.tolerance = max(least, min(m.tolerance/2, inexact*atStake), m.tolerance/100)
	return nil
}

// Revise implements method.Reviser. A bound on f plus the penalty, over the whole set, is one on the optimum.
func (m *multipliers) Revise(j *certificate.Judge, e method.Ending) (method.Revision, error) {
	if !e.Converged || j.NotConvex() || j.Proven() || m.proof != nil || m.last.walls == nil || !m.provesBeyond() {
		return method.Stands, nil
	}
	proof := unbounded.Prove(m.last.state, j.Tolerance()/2, m.roundSteps)
	if proof.Lower == nil || e.AtLimit || m.restarts == unbounded.MaxRestarts {
		m.proof = &proof
		m.measure()
		return method.Remeasure, nil
	}
	m.restarts++
	m.last.X, m.last.Active = proof.Lower, nil
	if err := m.look(m.sum); err != nil {
		return method.Stands, err
	}
	m.measure()
	m.measured.Gap, m.measured.Region = math.Inf(1), -m.restarts // until a round has been taken from here
	return method.Restarted, nil
}
