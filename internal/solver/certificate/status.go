package certificate

import "math"

// Status is frankwolfe.Status, which describes them.
type Status int

// The statuses.
const (
	IterationLimit Status = iota
	Converged
	TimeLimit
	Stalled
	Interrupted
	Stationary
	WrongGradient
)

// Conclusion is the last word on a run.
type Conclusion struct {
	Status                 Status
	LowerBound, PrimalDual float64
	NotConvex              bool
}

// Conclude decides the status of a run that ends at the measurement that was weighed last. The cause is the status if
// that falls short: a limit, or Stalled. RunAll says that the tolerances do not count.
func (j *Judge) Conclude(m *Measurement, cause Status, runAll bool) Conclusion {
	c := Conclusion{Status: cause, PrimalDual: j.PrimalDual(), LowerBound: m.Objective - j.PrimalDual()}
	if j.walled && !math.IsNaN(m.Objective) {
		c.LowerBound = j.global // the difference may have lost its digits
		// A bound so far below is of no use, and comes from an iterate that had run away beyond its own digits.
		const runaway = 1e9
		if c.PrimalDual > runaway*max(1, math.Abs(m.Objective)) {
			c.LowerBound, c.PrimalDual = math.Inf(-1), math.Inf(1)
		}
	}
	if j.notConvex || m.WrongGradient {
		c.LowerBound, c.PrimalDual, c.NotConvex = math.Inf(-1), m.Gap, true
	}
	switch {
	case m.WrongGradient:
		c.Status = WrongGradient
	case !j.met || runAll:
	case j.Proven() && !j.notConvex:
		c.Status = Converged
	case !(j.reached < m.Objective-2*j.tolerance):
		c.Status, c.LowerBound = Stationary, math.Inf(-1)
		if !j.notConvex {
			c.PrimalDual = math.Inf(1)
		}
	}
	return c
}

// Learn takes in what another run on the same problem has found: a lower bound, and the value at a point of the set.
func (j *Judge) Learn(m *Measurement, bound, value float64) {
	j.reached = min(j.reached, value)
	if gap := m.Objective - bound; gap < j.PrimalDual() && !j.notConvex {
		j.walled, j.global, j.globalGap = true, bound, gap
		j.assured = min(j.assured, math.Abs(gap))
		j.meets(m, j.tolerance)
	}
}
