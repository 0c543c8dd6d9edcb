package lowrank

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// Corrective alternates two steps. A Frank-Wolfe step towards several singular
// pairs at once finds the rank, and a descent on the factors does the rest.
// The factors' problem is not convex, but the certificate is that of X, which is.
type Corrective struct {
	iterate
	descent *descent
	maxRank int
	stop    func() bool
	seed    uint64
	rough   bool
	high    float64 // bounds the top singular value of G

	z      Factors       // balanced: column c of each factor has the squared length values[c]
	values []float64     // the singular values of X
	gains  []float64     // −⟨u, G·v⟩ for each singular pair of X
	span   kernel.Matrix // the right singular vectors of X, as rows
	inside float64       // the top singular value of G on that span

	// The Ritz pairs of G at right angles to the span.
	outside []float64
	ritz    kernel.Matrix
	effort  int // doubles the Lanczos steps after a confirmation finds more than they did
	steps   int // of the next descent

	progress progress
}

var _ frankwolfe.Stepper = (*Corrective)(nil)

const (
	// minPairs, or as many as the rank, up to maxPairs, may join in one step.
	minPairs, maxPairs = 8, 32
	// spareSteps of Lanczos are taken beyond two for each pair.
	spareSteps = 8
	// A descent takes firstDescent steps while the rank is growing, and then more each time.
	firstDescent, maxDescent = 5, 60
	// finalShare is the error allowed to the bound, as a share of the gap.
	finalShare = 0.03
	// minorGap is the share of the gap below which a part of it is not worth more work.
	minorGap = 0.01
)

// NewCorrective starts at start, shrunk into the ball if need be, or at 0.
func NewCorrective(p *Problem, start *Factors) (*Corrective, error) {
	x, err := newIterate(p)
	if err != nil {
		return nil, err
	}
	m := &Corrective{iterate: x, maxRank: min(p.Cols, cmp.Or(p.MaxRank, p.Cols)), stop: p.Stop, rough: p.Rough, seed: p.Seed, descent: newDescent(x.products, p.Radius)}
	m.lanczos = spectral.NewLanczos(p.Cols, 4*maxBasis)
	z := NewFactors(p.Rows, p.Cols, 0)
	if start != nil {
		z = *start
	}
	m.Restart(z, p.Radius)
	return m, nil
}

// Restart begins again at z, with another radius.
func (m *Corrective) Restart(z Factors, radius float64) {
	m.radius, m.descent.radius = radius, radius
	// What follows depends on z and the radius alone, so that a resumed path goes the same way.
	m.rng = rand.New(rand.NewPCG(m.seed, math.Float64bits(radius)))
	m.steps, m.effort, m.progress = firstDescent, 1, noProgress
	m.settle(z, false)
}

// Factors returns X. Later steps do not change them.
func (m *Corrective) Factors() Factors { return m.z }

// Rank returns the number of factors.
func (m *Corrective) Rank() int { return m.z.Rank }

// Detach returns a function that gives Factors, and keeps nothing else alive.
func (m *Corrective) Detach() func() Factors {
	z := m.z
	return func() Factors { return z }
}

// settle makes the decomposition of z the iterate, and evaluates it. Balancing
// lowers the factors' norm; with fill set, what it frees is used.
func (m *Corrective) settle(z Factors, fill bool) {
	m.z = z.orthogonal(m.pool).decompose(m.pool, lossless*m.radius, m.maxRank)
	m.values = columnNorms(m.z.Right(), nil)[:m.z.Rank]
	if norm := kernel.LpNorm(m.values, 1); norm > m.radius || fill && norm > 0 {
		m.z.Scale(m.radius / norm)
		kernel.Scale(m.values, m.radius/norm, m.values)
	}
	k, grad := m.z.Rank, m.z.blank(m.z.Rank)
	m.sums = totals{loss: m.factors(&grad, m.r, m.z)}
	m.span = m.z.Right().Columns(0, k).Transpose()
	image := grad.Left().Columns(0, k)
	gram := kernel.Gram(m.pool, image, image)
	m.gains = kernel.Vector(k)
	product := kernel.Vector(k)
	for i := range image.Rows {
		kernel.Mul(product, image.Row(i), m.z.Left().Row(i))
		kernel.Axpy(m.gains, -1, product)
	}
	for c, value := range m.values {
		m.sums.inner -= m.gains[c]
		m.gains[c] /= value
		spectral.Normalize(m.span.Row(c))
		for b := range k {
			gram.Row(c)[b] /= math.Sqrt(value) * math.Sqrt(m.values[b])
		}
	}
	if m.inside = 0; k > 0 {
		top, _ := spectral.NewCertain(k).Top(product, gram.MulVec)
		m.inside = math.Sqrt(max(top, 0))
	}
}

func (m *Corrective) pairs() int { return min(maxPairs, max(minPairs, m.z.Rank)) }

// explore runs Lanczos at right angles to the span.
func (m *Corrective) explore() {
	l, overlap := m.lanczos, kernel.Vector(m.z.Rank)
	deflate := func(x []float64) {
		m.span.MulVec(overlap, x)
		kernel.Scale(overlap, -1, overlap)
		m.span.AddMulTrans(x, overlap)
	}
	if m.outside = nil; m.z.Rank == m.Cols {
		return
	}
	spectral.Randomize(m.noise, m.rng)
	deflate(m.noise)
	l.Start(m.noise)
	for steps := min(m.effort*(2*m.pairs()+spareSteps), m.Cols-m.z.Rank); steps > 0; steps-- {
		l.Step(func(dst, x []float64) {
			m.gram(dst, m.spare, m.r, x)
			deflate(dst)
		})
		if l.Full() || m.stop() {
			break
		}
	}
	m.outside, m.ritz = l.Pairs()
	for a, value := range m.outside {
		m.outside[a] = math.Sqrt(max(value, 0))
	}
}

// Measure implements frankwolfe.Stepper. Every measurement starts from the
// factors and a fresh random vector, so there is nothing more to confirm.
func (m *Corrective) Measure(out *frankwolfe.Measurement, confirm bool) error {
	if confirm {
		return m.describe(out, m.high)
	}
	m.explore()
	m.sigma = max(m.inside, kernel.AbsMax(m.outside))
	if m.high = m.sigma; !m.rough {
		share := finalShare
		if m.stop() {
			share = 1
		}
		var low float64
		low, m.high = m.confirm(m.r, m.sums.inner, share, 0)
		if m.sums.inner+m.radius*low > 2*(m.sums.inner+m.radius*m.sigma) {
			m.effort = min(2*m.effort, maxBasis)
		}
	}
	return m.describe(out, m.high)
}

// Step implements frankwolfe.Stepper.
func (m *Corrective) Step(t int) (bool, error) {
	// At the optimum every pair of X gains the same, the price of a unit of norm.
	price := max(0, -m.sums.inner/m.radius)
	m.progress.record(m.sums.loss, m.sigma-price)
	keep, wanted := m.worthKeeping(price), m.worthAdding(price)
	count := min(wanted, m.maxRank-len(keep))
	capped := count == 0 && wanted > 0
	if m.progress.exhausted() || capped && m.solvedWithinSpan(price) {
		return false, nil
	}
	z, err := m.widen(t, keep, count, price)
	if err != nil {
		return false, err
	}
	m.correct(z, count, price)
	return true, nil
}

// solvedWithinSpan reports whether all but a minor part of the gap comes from pairs that X lacks.
func (m *Corrective) solvedWithinSpan(price float64) bool {
	return m.inside-price < minorGap*(m.sigma-price)
}

// worthAdding counts the outside pairs that beat the price. While there is norm
// to spare, they must also beat the mean gain of the present ones.
func (m *Corrective) worthAdding(price float64) int {
	meanGain := -m.sums.inner / max(kernel.LpNorm(m.values, 1), lossless*m.radius)
	bar := max(price+max(0, minorGap*(m.sigma-price)), meanGain)
	count := 0
	for count < min(len(m.outside), m.pairs()) && m.outside[count] > bar {
		count++
	}
	return count
}

// correct descends from z, which has the given number of new pairs, and for longer once the rank has settled.
func (m *Corrective) correct(z Factors, added int, price float64) {
	if settled := 4*added <= z.Rank/2; settled {
		m.steps = min(maxDescent, m.steps*3/2+1)
	}
	z = m.descent.run(z, m.r, m.steps, price, m.stop)
	m.settle(z, m.descent.onSphere)
	m.descent.release(z.all.Data)
}

// worthKeeping lists the pairs of X but those that gain so little that they would go to zero, which descent does only slowly.
func (m *Corrective) worthKeeping(price float64) []int {
	counts := m.descent.counts
	left, right := columnNorms(m.z.Left(), counts), columnNorms(m.z.Right(), counts[m.Rows:])
	var keep []int
	for c, value := range m.values {
		// The loss's curvature along the pair is about this, were the cells independent.
		curvature := left[c] / value * right[c] / value / float64(m.Count)
		if 2*value*curvature > price-m.gains[c] {
			keep = append(keep, c)
		}
	}
	return keep
}

// widen returns the factors after a Frank-Wolfe step towards the first count
// outside pairs, each weighted by how far it beats the price.
func (m *Corrective) widen(t int, keep []int, count int, price float64) (Factors, error) {
	vertex, eta := m.z.blank(count), 0.0
	if count > 0 {
		if count < len(m.outside) {
			price = max(price, 0.9*m.outside[count])
		}
		right := kernel.NewMatrix(count, m.Cols)
		right.AddMul(m.ritz.Slice(0, count), m.lanczos.Basis())
		total, sigma := 0.0, 0.0
		for _, value := range m.outside[:count] {
			total += value - price
		}
		for a, value := range m.outside[:count] {
			v, share := right.Row(a), (value-price)/total
			spectral.Normalize(v)
			m.gram(m.noise, m.u, m.r, v)
			sigma += share * spectral.Normalize(m.u)
			vertex.setColumn(a, -math.Sqrt(share*m.radius), m.u, math.Sqrt(share*m.radius), v)
		}
		var err error
		if eta, err = m.stepSize(t, sigma, func(residuals []float64) { m.factors(nil, residuals, vertex) }); err != nil {
			return Factors{}, err
		}
	}
	z, old, added := m.z.blank(len(keep)+count), math.Sqrt(1-eta), math.Sqrt(eta)
	for i := range z.all.Rows {
		row, from := z.all.Row(i), m.z.all.Row(i)
		for k, c := range keep {
			row[k] = old * from[c]
		}
		for a, v := range vertex.all.Row(i)[:count] {
			row[len(keep)+a] = added * v
		}
	}
	return z, nil
}

// Scale returns the norm at which the top singular pair of the gradient, alone,
// would fit best under the squared loss: where a path of radii should start. X must be 0.
func (m *Corrective) Scale() float64 {
	m.search(m.r, 0, 0)
	if m.second = math.Inf(1); m.sigma == 0 {
		return 0
	}
	return m.sigma / m.step(m.r, m.r, m.u, m.v, 0).moved
}
