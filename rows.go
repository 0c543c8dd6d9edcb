package frankwolfe

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/lagrange"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// constrained is a set with rows. Lift returns the set without them, whose first Dim variables are the caller's. The others are copies of those.
type constrained interface {
	Set
	Lift() (Set, lagrange.Rows, error)
}

// multipliers is the method of multipliers (Hestenes, 1969; Powell, 1969). Each round minimizes f plus a penalty on the rows.
type multipliers struct {
	rounds
	*lagrange.Penalty
	rows lagrange.Rows
	set  Set
	n    int
	f    *evaluator
	own  space.Calls
	sum  Objective

	values, sizes []float64
	reach         float64 // the largest coordinate so far
	bound         float64 // the best that holds on the whole set
	firstGap      float64
	notConvex     bool
}

const (
	// A round aims at a gap of the share inexact of what the misses are worth, in at most roundSteps, which grow by a quarter each time that they run out.
	inexact, roundSteps = 0.3, 300
	// A row's terms count as at least the share leastTerms of what the largest coordinate could make them.
	leastTerms = 1e-3
	// The run has stalled if idleRounds have brought neither the bound nor the violation a tenth nearer to its tolerance.
	idleRounds = 25
)

func minimizeWithRows(limit *limit, f Objective, set constrained, settings Settings) (_ *Result, err error) {
	m := &multipliers{rounds: newRounds(limit, settings), n: set.Dim(), bound: math.Inf(-1)}
	if m.set, m.rows, err = set.Lift(); err != nil {
		return nil, err
	}
	if m.Penalty, err = lagrange.New(m.rows.Lower, m.rows.Upper, m.rows.Norms); err != nil {
		return nil, err
	}
	if m.f, err = newEvaluator(f, m.n, &m.own); err != nil {
		return nil, err
	}
	if _, isDifference := f.(difference); isDifference {
		m.NonConvex = true
	}
	m.values, m.sizes, m.sum = make([]float64, len(m.Y)), make([]float64, len(m.Y)), altered(m.eval).within(f, m.n)
	if err := m.begin(); err != nil {
		return nil, err
	}
	return m.solve()
}

func (m *multipliers) eval(grad, x []float64) float64 {
	value := m.f.at(x)
	m.rows.Multiply(m.values, x)
	value += m.Eval(m.values)
	clear(grad[copy(grad, m.f.grad):])
	m.rows.AddTransposed(grad, m.Pull)
	return value
}

// begin finds the start, and the ρ at which the penalty and f pull about as hard there.
func (m *multipliers) begin() error {
	resumed := m.Resume
	if resumed != nil {
		m.Resume = &Result{Report: resumed.Report, X: resumed.X}
		m.Start = resumed.X
	}
	if copies := m.set.Dim() / max(m.n, 1); copies > 1 && len(m.Start) == m.n {
		// A start need be in the first set only.
		m.Start, m.Repair = slices.Repeat(m.Start, copies), true
	}
	if resumed != nil {
		m.Resume.X, m.Start = m.Start, nil
	}
	m.Rho = 1e-100 // next to none
	if err := m.run(m.sum, m.set, 0, 0); err != nil {
		return err
	}
	x := m.last.X
	m.eval(make([]float64, len(x)), x)
	length := cmp.Or(max(kernel.Norm(x), m.Size()), 1)
	m.Rho, m.firstGap = cmp.Or(kernel.Norm(m.f.grad), 1/length)/length, 1
	if kernel.Norm(m.f.grad) > 0 {
		m.firstGap = kernel.Norm(m.f.grad) * length
	}
	if resumed != nil && len(resumed.Multipliers) == len(m.Y) && kernel.FirstNonFinite(resumed.Multipliers) < 0 {
		copy(m.Y, resumed.Multipliers)
	}
	return nil
}

func (m *multipliers) solve() (*Result, error) {
	aim, steps, nearest, idle := m.firstGap*inexact*inexact, roundSteps, math.Inf(1), 0
	for {
		if err := m.run(m.sum, m.set, aim, steps); err != nil {
			return nil, err
		}
		result, missed := m.measure()
		tol := m.tolerance(result.Objective, m.firstGap)
		rowTol := cmp.Or(m.RowTol, min(1e-6, cmp.Or(m.RelTol, 1)))
		far := max(math.Abs(result.PrimalDual)/tol, m.Worth()/tol, missed/rowTol)
		if idle++; far < 0.9*nearest {
			nearest, idle = far, 0
		}
		if result.Status = m.status(far <= 1); m.review(result, result.Status != Stalled || idle == idleRounds) {
			if err := m.refute(missed > rowTol && result.Status != Interrupted); err != nil {
				return nil, err
			}
			return result, nil
		}
		worth, solved := m.Worth()+m.Rho*m.Size()*m.Size(), m.last.Status == Converged || m.last.Status == Stationary
		met := missed <= rowTol/2 && worth <= tol/2
		slow := m.Update(!met && (solved || m.last.PrimalDual < worth))
		if err := m.refute(slow && missed > rowTol); err != nil {
			return nil, err
		}
		if !solved && m.last.PrimalDual > 10*worth {
			m.Soften()
		}
		if m.last.Status == IterationLimit {
			steps += steps / 4
		}
		// The rows may need the multipliers to more digits than the bound does.
		least := tol / 3 * min(1, rowTol/missed)
		aim = max(least, min(aim/2, inexact*worth), aim/100)
	}
}

func (m *multipliers) status(near bool) Status {
	switch {
	case m.last.Status == WrongGradient:
		return WrongGradient
	case !near || m.RunAll:
		return Stalled
	case m.notConvex:
		return Stationary
	}
	return Converged
}

// measure returns the result at the end of a round, and the largest share by which it misses a row.
func (m *multipliers) measure() (_ *Result, missed float64) {
	last := m.last
	r := &Result{Report: last.Report, X: last.X[:m.n:m.n]}
	if len(last.X) == m.n {
		r.Factors, r.Active, r.Paths, r.ends = last.Factors, last.Active, last.Paths, last.ends
	}
	r.Objective = m.f.at(last.X)
	m.rows.Multiply(m.values, last.X)
	m.rows.Sizes(m.sizes, last.X)
	m.Eval(m.values)
	m.reach = max(m.reach, kernel.AbsMax(last.X))
	for i, norm := range m.Norms {
		m.sizes[i] = max(m.sizes[i], leastTerms*norm*max(kernel.AbsMax(last.X), leastTerms*m.reach))
	}
	r.Violation, missed = m.Violation(m.values, m.sizes)
	r.Multipliers = slices.Clone(m.Pull)
	m.calls.Value, m.calls.Gradient = m.own.Value, m.own.Gradient

	if m.notConvex = m.notConvex || last.NotConvex; last.Region == nil {
		m.bound = max(m.bound, last.LowerBound)
	}
	if r.LowerBound = m.bound; last.Region != nil && last.LowerBound > m.bound {
		r.LowerBound, r.Region = last.LowerBound, &Region{last.Region.Lower[:m.n], last.Region.Upper[:m.n]}
	}
	if r.PrimalDual = r.Objective - r.LowerBound; m.notConvex {
		r.NotConvex, r.LowerBound, r.PrimalDual = true, math.Inf(-1), last.Gap
	}
	r.Gap = max(r.Gap, r.PrimalDual)
	return r, missed
}

// refute returns an EmptyError if the rows are in doubt, and the way that they are missed, or their multipliers, prove that none can meet them.
func (m *multipliers) refute(inDoubt bool) error {
	if !inDoubt || m.limit.reached() {
		return nil
	}
	misses := make([]float64, len(m.values))
	for i, value := range m.values {
		misses[i] = m.Beyond(i, value) / m.Norms[i] / m.Norms[i]
	}
	for _, y := range [][]float64{misses, slices.Clone(m.Pull)} {
		if top := kernel.AbsMax(y); top > 0 {
			kernel.Scale(y, 1/top, y)
			if margin := m.margin(y); margin > 0 {
				return &EmptyError{y, margin}
			}
		}
	}
	return nil
}

// margin returns by how much ⟨y, A·x⟩ is everywhere in the set above what the rows allow, if that is sure and beyond rounding.
func (m *multipliers) margin(y []float64) float64 {
	// A margin must be above the share sure of its terms. On an unbounded set, a cost below that share of its own counts as 0.
	const sure = 1e-9
	cost, x := make([]float64, m.set.Dim()), m.last.X
	m.rows.AddTransposed(cost, y)
	allowed, size := m.Support(y)
	if size += kernel.AbsDot(cost, x); !(kernel.Dot(cost, x)-allowed > sure*size) {
		return 0
	}
	linear := altered(func(grad, x []float64) float64 { return kernel.Dot(cost[:copy(grad, cost)], x) })
	settings := Settings{Method: Auto, Start: x, Iterations: 30, Tol: (kernel.Dot(cost, x) - allowed) / 100, Threads: m.Threads}
	r, err := minimize(m.limit, linear, m.set, settings)
	if errors.Is(err, ErrUnbounded) || err == nil && r.Region != nil {
		for j, c := range cost {
			if math.Abs(c) <= sure*kernel.AbsDot(y, m.Norms) {
				cost[j] = 0
			}
		}
		r, err = minimize(m.limit, linear, m.set, settings)
	}
	if err != nil {
		return 0
	}
	m.calls.Oracle += r.Calls.Oracle
	// A linear function that has settled within its walls falls no further beyond them.
	if r.Region != nil && r.Gap > 0 {
		return 0
	}
	return r.LowerBound - allowed - sure*(size+kernel.AbsDot(cost, r.X))
}
