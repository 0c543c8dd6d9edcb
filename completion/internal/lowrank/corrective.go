package lowrank

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// Corrective alternates two steps. A Frank-Wolfe step towards several singular
// pairs at once finds the rank, and a descent on the factors does the rest.
// The factors' problem is not convex, but the certificate is that of Z, which is.
type Corrective struct {
	iterate
	problem Problem
	maxRank int
	empty   float64 // the summed loss at 0
	// One descent is held at a time, for the sake of its memory.
	single       *descent[float32]
	double       *descent[float64]
	scout        *products // looks for pairs to take in
	lightColumns *Observed // as rows; nil until they are needed

	z       Factors   // balanced: column c of each factor has the squared length values[c]
	values  []float64 // the singular values of Z
	gains   []float64 // −⟨u, G·v⟩ for each singular pair of Z
	outside *Spectrum // nil until it is needed
	high    float64   // bounds the top singular value of G, which sigma is a little below

	effort   int // multiplies the steps of an exploration
	steps    int // of the next descent
	progress progress
}

var _ frankwolfe.Stepper = (*Corrective)(nil)

const (
	// minPairs, or as many as the rank, up to maxPairs, may join in one step.
	minPairs, maxPairs = 16, 32
	// exploreSteps of block Lanczos find the edge of a dense spectrum to about 1%. Up to maxEffort times as many are taken.
	exploreSteps, maxEffort = 8, 8
	// A descent takes firstDescent steps while the rank is growing, and then more each time.
	firstDescent, maxDescent = 5, 60
	// A pair that gains within nearPrice of the price is retuned, and grows by a factor of maxGrowth at most.
	nearPrice, maxGrowth = 0.1, 16
	// minorGap is the share of the gap below which a part of it is not worth more work.
	minorGap = 0.01
)

// NewCorrective starts at start, shrunk into the ball if need be, or at 0. The radius may be +Inf until [Corrective.Enclose].
func NewCorrective(p *Problem, start *Factors) (*Corrective, error) {
	x, err := newIterate(p)
	if err != nil {
		return nil, err
	}
	m := &Corrective{
		iterate: x, problem: *p, maxRank: min(p.Cols, cmp.Or(p.MaxRank, p.Cols)), empty: p.EmptyLoss(p.Team, p.Rho) * float64(p.Count),
		effort: 1, steps: firstDescent, progress: noProgress,
	}
	m.scout = m.products
	if math.IsInf(p.Radius, 1) {
		m.scout = m.capped()
	}
	if start == nil {
		start = new(NewFactors(p.Rows, p.Cols, 0))
	}
	m.settle(*start, false)
	return m, nil
}

// Factors returns Z, balanced. Later steps do not change them.
func (m *Corrective) Factors() Factors { return m.z }

// Rank returns the number of factors.
func (m *Corrective) Rank() int { return m.z.Rank }

// Detach returns a function that gives Factors, and keeps nothing else alive.
func (m *Corrective) Detach() func() Factors {
	z := m.z
	return func() Factors { return z }
}

// Norm returns the nuclear norm of Z.
func (m *Corrective) Norm() float64 { return kernel.LpNorm(m.values, 1) }

// MeanGain returns what a unit of Z's norm gains in summed loss.
func (m *Corrective) MeanGain() float64 {
	if m.z.Rank == 0 {
		return 0
	}
	return -m.sums.inner / m.Norm()
}

// settle makes the decomposition of z the iterate, and evaluates it. Balancing
// lowers the factors' norm; with fill set, what it frees is used.
func (m *Corrective) settle(z Factors, fill bool) {
	size := min(m.radius, z.size(m.team))
	m.z, m.values = z.Balanced(m.team, lossless*size, m.maxRank)
	if norm := m.Norm(); norm > m.radius || fill && norm > 0 {
		m.z.Scale(m.radius / norm)
		kernel.Scale(m.values, m.radius/norm, m.values)
	}
	m.outside = nil
	if m.z.Rank == 0 {
		kernel.Scale(m.r, -1, m.Y)
		m.sums, m.gains = totals{loss: m.empty}, nil
		return
	}
	grad := m.z.blank(m.z.Rank)
	m.sums = totals{loss: m.factors(&grad, m.r, m.z)}
	m.gains = m.team.columnDots(sumParts, grad.Right(), m.z.Right(), nil)[:m.z.Rank]
	for c, value := range m.values {
		m.sums.inner += m.gains[c]
		m.gains[c] /= -value
	}
}

// Outside returns the pairs that Z could take in.
func (m *Corrective) Outside() *Spectrum {
	if m.outside == nil {
		m.outside = m.scout.explore(m.r, m.span(), m.effort*exploreSteps, m.rng, m.problem.Stop)
	}
	return m.outside
}

// span returns the right singular vectors of Z, as columns.
func (m *Corrective) span() kernel.Matrix {
	span, inverse := kernel.NewMatrix(m.Cols, m.z.Rank), make([]float64, m.z.Rank)
	for c, value := range m.values {
		inverse[c] = 1 / math.Sqrt(value)
	}
	for j := range m.Cols {
		kernel.Mul(span.Row(j), m.z.Right().Row(j), inverse)
	}
	return span
}

// Measure implements frankwolfe.Stepper. Every measurement starts from the
// factors and fresh random vectors, so confirming can only tighten it.
func (m *Corrective) Measure(out *frankwolfe.Measurement, confirm bool) error {
	count := float64(m.Count)
	goal := boundGoal{inner: m.sums.inner, radius: m.radius, enough: m.problem.Tolerance(m.sums.loss/count) * count, residual: m.tol}
	switch {
	case !confirm:
		m.sigma, m.high = m.bound(goal.sufficient)
	case m.Count <= cheapCells:
		_, high := m.bound(goal.tight)
		m.high = min(m.high, high)
	}
	return m.describe(out, m.high)
}

// bound brackets the top singular value of G, until its square is known to within width.
func (m *Corrective) bound(width func(value float64) float64) (low, high float64) {
	low, high = spectral.BoundPanel(m.Cols, func(dst, x []float64) { m.gramPanel(dst, kernel.Matrix{}, m.r, x) }, m.rng, hurried(m.problem.Stop, width))
	return math.Sqrt(max(low, 0)), math.Sqrt(max(high, 0))
}

// Step implements frankwolfe.Stepper.
func (m *Corrective) Step(t int) (bool, error) {
	price := m.Price()
	m.progress.record(m.sums.loss, m.sigma-price)
	m.reviewEffort(price)
	z, wanted := m.retuned(price), m.worthAdding(price)
	count := min(wanted, m.maxRank-z.Rank)
	capped := count == 0 && wanted > 0
	if m.progress.exhausted() || capped && m.solvedWithinSpan(price) {
		return false, nil
	}
	z, err := m.widen(t, z, count, price)
	if err != nil {
		return false, err
	}
	if settled := 4*count <= z.Rank/2; settled {
		m.steps = min(maxDescent, m.steps*3/2+1)
	}
	rough := m.progress.idle == 0 && m.radius*(m.sigma-price) > singleGap*m.empty
	m.correct(z, goal{m.radius, price, Effort{Steps: m.steps}}, rough)
	return true, nil
}

// unevenness is how far the gains of Z's own pairs are from the price.
func (m *Corrective) unevenness(price float64) (worst float64) {
	for _, gain := range m.gains {
		worst = max(worst, math.Abs(gain-price))
	}
	return worst
}

// solvedWithinSpan reports whether all but a minor part of the gap comes from pairs that Z lacks.
func (m *Corrective) solvedWithinSpan(price float64) bool {
	return m.unevenness(price) < minorGap*(m.sigma-price)
}

// reviewEffort explores for longer, now and from now on, if the bound has found a pair that exploring missed.
func (m *Corrective) reviewEffort(price float64) {
	found := max(kernel.AbsMax(m.Outside().Values)-price, 2*m.unevenness(price))
	if m.sigma-price > 2*found && m.effort < maxEffort {
		m.effort, m.outside = 2*m.effort, nil
	}
}

func (m *Corrective) mostPairs() int { return min(maxPairs, max(minPairs, m.z.Rank)) }

// worthAdding counts the outside pairs that beat the price. While there is norm
// to spare, they must also beat the mean gain of the present ones.
func (m *Corrective) worthAdding(price float64) int {
	bar := max(price+max(0, minorGap*(m.sigma-price)), m.MeanGain())
	return min(m.Outside().above(bar), m.mostPairs())
}

// evenCurvatures returns what the loss's curvature along each pair of Z would be, were the cells independent of the pair.
func (m *Corrective) evenCurvatures() []float64 {
	left, right := m.z.squares(m.team, m.weights.exposure)
	for c, value := range m.values {
		left[c] = left[c] / value * right[c] / value / float64(m.Count)
	}
	return left
}

// retuned returns a copy of Z in which the pairs that are far from their best size
// have taken a Newton step towards it, or are gone. Descent does that only slowly for small ones.
func (m *Corrective) retuned(price float64) Factors {
	// growth is the Newton step, as a share of the pair's value.
	growth := func(c int, curvature float64) float64 { return (m.gains[c] - price) / curvature / m.values[c] }
	var far []int
	var inverseRoots []float64
	for c, curvature := range m.evenCurvatures() {
		if math.Abs(growth(c, curvature)) > 1 && math.Abs(m.gains[c]-price) < nearPrice*price || growth(c, curvature) < -2 {
			far, inverseRoots = append(far, c), append(inverseRoots, 1/math.Sqrt(m.values[c]))
		}
	}
	roots := slices.Repeat([]float64{1}, m.z.Rank)
	if far != nil {
		unit := m.z.scaled(m.team, far, inverseRoots)
		for k, curvature := range m.curvatures(unit) {
			// A pair goes only if twice its value would be used up, since the estimate is rough.
			roots[far[k]] = 0
			if g := growth(far[k], max(curvature, math.SmallestNonzeroFloat64)); g > -2 {
				roots[far[k]] = math.Sqrt(min(max(1+g, 0.25), maxGrowth))
			}
		}
	}
	var keep []int
	for c, root := range roots {
		if root > 0 {
			keep = append(keep, c)
		}
	}
	return m.z.scaled(m.team, keep, slices.DeleteFunc(roots, func(root float64) bool { return root == 0 }))
}

// widen returns z after a Frank-Wolfe step towards the first count outside pairs,
// each weighted by how far it beats the price.
func (m *Corrective) widen(t int, z Factors, count int, price float64) (Factors, error) {
	if count == 0 {
		return z, nil
	}
	values := m.Outside().Values
	if count < len(values) {
		price = max(price, 0.9*values[count])
	}
	total, sigma := 0.0, 0.0
	for _, value := range values[:count] {
		total += value - price
	}
	vertex, gains := m.pairs(m.outside, m.r, count)
	roots := make([]float64, count)
	for c, value := range values[:count] {
		share := (value - price) / total
		sigma += share * gains[c]
		roots[c] = math.Sqrt(share * m.radius)
	}
	vertex.scaleColumns(m.team, roots, roots)
	eta, err := m.stepSize(t, sigma, func(residuals []float64) float64 { return m.factors(nil, residuals, vertex) })
	if err != nil {
		return Factors{}, err
	}
	z.Scale(1 - eta)
	vertex.Scale(eta)
	return z.joined(m.team, vertex), nil
}

const (
	// Single precision rounds a prediction by 1e-7 of its size. That is lost in the
	// residuals down to singleLoss of the empty loss, and in the gap down to singleGap of it.
	singleLoss, singleGap = 1e-4, 1e-5
	// singleRange bounds the mean loss and the factors' norm, and their inverses, so that no square leaves the range of a float32.
	singleRange = 1e12
)

// correct descends from z, and settles there. If rough is set, single precision will do where the numbers allow it.
func (m *Corrective) correct(z Factors, g goal, rough bool) {
	size := z.size(m.team)
	if size > m.radius {
		z.Scale(m.radius / size)
	}
	inRange := func(x float64) bool { return x > 1/singleRange && x < singleRange }
	rough = rough && m.sums.loss > singleLoss*m.empty && inRange(m.empty/float64(m.Count)) && inRange(size)
	m.outside = nil
	var onSphere bool
	if g.penalized() {
		m.solveLight(z, g.price)
	}
	if rough {
		m.single, m.double = cmp.Or(m.single, newDescent[float32](m.products)), nil
		onSphere = m.single.run(z, g, m.problem.Stop)
	} else {
		m.single, m.double = nil, cmp.Or(m.double, newDescent[float64](m.products))
		onSphere = m.double.run(z, g, m.problem.Stop)
	}
	if g.penalized() {
		m.solveLight(z, g.price)
	}
	m.settle(z, onSphere)
}
