package newton

// Budget decides between a Newton step and a spectral one, by their work.
type Budget struct {
	Gradient       float64 // the work of one gradient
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

// Allows reports whether a Newton step of the given cost is affordable, or overdue.
// Spectral steps seldom drop a vertex, so the cost could otherwise outgrow the credit.
func (b *Budget) Allows(cost float64, slow bool) bool {
	b.credit += b.Gradient
	if slow || b.waited > maxWait {
		b.illConditioned = true
	}
	affordable := cost <= b.credit+allowance*b.Gradient
	overdue := b.illConditioned && cost <= max(hardAllowance*b.Gradient, negligibleWork)
	return affordable || overdue
}

// Charge records which step was taken.
func (b *Budget) Charge(isNewton bool) {
	if isNewton {
		b.credit = 0
	} else {
		b.waited++
	}
}
