package frankwolfe

import "math"

// progress is the corrective method's stopping rule. Its values need not fall in
// every step, so it gives up only when neither they nor the gaps set a record for long.
type progress struct {
	bestValue, bestGap float64
	idle               int  // iterations since the last record
	fenceMoves         int  // gaps within different walls do not compare
	rising             bool // the last value is clearly above the best
}

// maxIdle iterations with no record mean that rounding has won.
const maxIdle = 60

func (p *progress) record(value, gap float64, fenceMoves int) {
	if fenceMoves != p.fenceMoves {
		p.fenceMoves, p.bestGap = fenceMoves, math.Inf(1)
	}
	p.rising = value > p.bestValue+valueRounding*math.Abs(p.bestValue)
	p.idle++
	if value < p.bestValue {
		p.bestValue, p.idle = value, 0
	}
	if gap < p.bestGap {
		p.bestGap, p.idle = gap, 0
	}
}

func (p *progress) slow() bool      { return p.idle > maxIdle/3 }
func (p *progress) exhausted() bool { return p.idle > maxIdle }

// newtonBudget decides between a Newton step and a spectral one, by their work.
type newtonBudget struct {
	gradient       float64 // the work of one gradient
	credit         float64 // work saved up since the last Newton step
	waited         int     // spectral steps so far
	illConditioned bool    // they have failed to finish the job
}

const (
	// allowance is how many gradients' work a Newton step may cost at once. A
	// costlier one waits until spectral steps have cost as much.
	allowance = 10
	// maxWait spectral steps are enough for a well-conditioned problem.
	maxWait = 100
	// Beyond that, a Newton step may cost hardAllowance gradients, or some milliseconds.
	hardAllowance, negligibleWork = 200, 1e7
)

// allows reports whether a Newton step of the given cost is affordable, or overdue.
// Spectral steps seldom drop a vertex, so the cost could otherwise outgrow the credit.
func (b *newtonBudget) allows(cost float64, slow bool) bool {
	b.credit += b.gradient
	if slow || b.waited > maxWait {
		b.illConditioned = true
	}
	affordable := cost <= b.credit+allowance*b.gradient
	overdue := b.illConditioned && cost <= max(hardAllowance*b.gradient, negligibleWork)
	return affordable || overdue
}

// charge records which step was taken.
func (b *newtonBudget) charge(isNewton bool) {
	if isNewton {
		b.credit = 0
	} else {
		b.waited++
	}
}
