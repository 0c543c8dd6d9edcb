package lowrank

import (
	"math"
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

const (
	// oracleShare is the error allowed to the oracle, as a share of the gap. At
	// 0.05 the plain method's objective lags that of an exact oracle visibly.
	oracleShare = 0.003
	// polish lets an answer that must be exact go on for half as long again, to tighten.
	polish = 0.5
	// maxBasis and maxRestarts limit one search; what error is left goes into the gap.
	maxBasis, maxRestarts = 128, 20
	// auditPayoff is how many steps the separation must be set to last, to be worth proving.
	auditPayoff = 8
)

// oracle finds the top singular pair of G, by Lanczos on GᵀG.
//
// A warm start alone can sit on the wrong vector for ever. So it is used alone
// only under proof: an audit bounds the second singular value from a random
// start, and Weyl's inequality carries that bound along as G changes. While the
// warm vector's value stays above it, Temple's inequality bounds its error.
// Otherwise a random vector is mixed into the start. The answer is then an
// estimate, unless it would raise the lower bound: such a search goes on until
// its random start has ruled out anything larger.
type oracle struct {
	*products
	radius  float64
	tol     float64 // a fixed relative residual; 0 to follow the gap
	rng     *rand.Rand
	stop    func() bool
	lanczos *spectral.Lanczos
	bounder *spectral.Bounder
	images  [][]float64 // G times each vector of the basis
	noise   []float64
	spare   []float64

	// The answer: unit u and v with ⟨u, G·v⟩ = sigma, and the top singular value
	// within slack of that, for certain if proven.
	u, v         []float64
	sigma, slack float64
	proven       bool
	restarts     int

	second     float64 // bounds the second singular value; +Inf if unknown
	lastDrift  float64
	wait, rest int // searches until the next audit, and after one that fails
}

func newOracle(p *products, radius, tol float64, seed uint64, stop func() bool) *oracle {
	return &oracle{
		products: p, radius: radius, tol: tol, stop: stop, rng: rand.New(rand.NewPCG(seed, 0x0eac1e)),
		lanczos: spectral.NewLanczos(p.Cols, maxBasis), bounder: spectral.NewBounder(p.Cols),
		noise: kernel.Vector(p.Cols), spare: kernel.Vector(p.Rows), u: kernel.Vector(p.Rows), v: kernel.Vector(p.Cols),
		second: math.Inf(1), lastDrift: math.Inf(1),
	}
}

// drift records that G has changed by at most size in the Frobenius norm.
func (o *oracle) drift(size float64) { o.second, o.lastDrift = o.second+size, size }

// width turns a share of the gap into an error in the eigenvalue σ².
func (o *oracle) width(share, inner, value float64) float64 {
	sigma := math.Sqrt(max(value, 0))
	return max(2*sigma*share*(inner/o.radius+sigma), 2*kernel.Epsilon*value)
}

// search sets the answer for the residuals r, at which ⟨G, X⟩ = inner. A value below bar is proven.
func (o *oracle) search(r []float64, inner, bar float64) {
	if o.sigma > o.second && o.converge(r, inner, true) {
		return
	}
	o.second = math.Inf(1)
	spectral.Randomize(o.noise, o.rng)
	kernel.Axpy(o.v, 1, o.noise)
	if o.converge(r, inner, false); o.sigma+o.slack < bar {
		o.prove(r, inner)
	}
	if o.wait--; o.wait < 0 && o.lanczos.Steps() > 1 {
		if apart := o.sigma - math.Sqrt(max(o.lanczos.Second(), 0)); apart > auditPayoff*o.lastDrift {
			o.audit(r, apart)
		}
	}
}

// extend takes one Lanczos step, and keeps the image of the vector.
func (o *oracle) extend(r []float64) {
	k := o.lanczos.Steps()
	if k == len(o.images) {
		o.images = append(o.images, kernel.Vector(o.Rows))
	}
	o.lanczos.Step(func(dst, x []float64) { o.gram(dst, o.images[k], r, x) })
}

// converge runs Lanczos from v, restarting when the basis is full, and sets the
// answer. With proof, it gives up if the value is not above second.
func (o *oracle) converge(r []float64, inner float64, proof bool) bool {
	l := o.lanczos
	for o.restarts = 0; o.restarts < maxRestarts; o.restarts++ {
		miss, end := o.cycle(r, inner, proof)
		if end == unseparated {
			return false
		}
		o.sigma = o.pair(o.u, o.v, l.Weights)
		o.slack = max(0, math.Sqrt(max(l.Value+miss, 0))-o.sigma)
		o.proven = proof
		if end == accurate || o.stop() {
			break
		}
	}
	return true
}

// cycleEnd says why a cycle of Lanczos steps ended.
type cycleEnd int

const (
	accurate    cycleEnd = iota
	basisFull            // it has to restart
	unseparated          // the value fell to the bound on the second, so that nothing can be proven
)

// cycle builds one basis from v, and returns how far its value may be below the top eigenvalue.
func (o *oracle) cycle(r []float64, inner float64, proof bool) (miss float64, end cycleEnd) {
	l := o.lanczos
	l.Start(o.v)
	fixed := residualRule{tol: o.tol}
	for {
		o.extend(r)
		if !l.Due() {
			continue
		}
		l.Solve()
		apart := o.separation(proof)
		if proof && !(apart.distance > 0) {
			return 0, unseparated
		}
		miss = apart.miss(l.Residual)
		switch {
		case l.Exact(), o.tol > 0 && fixed.met(l), o.tol == 0 && o.smallBesideGap(miss, inner, proof):
			return miss, accurate
		case l.Full():
			return miss, basisFull
		}
	}
}

func (o *oracle) separation(proof bool) separation {
	l := o.lanczos
	if !proof && l.Steps() >= minUnproven {
		return separation{distance: l.Value - l.Second()}
	}
	return separation{distance: l.Value - o.second*o.second, proven: proof}
}

// smallBesideGap is the stopping rule when no residual is fixed: the error, once it can be trusted, is a small share of the gap.
func (o *oracle) smallBesideGap(miss, inner float64, proof bool) bool {
	trusted := proof || o.lanczos.Steps() >= minUnproven
	return trusted && miss <= o.width(oracleShare, inner, o.lanczos.Value)
}

// allowance returns the width to which an eigenvalue near value is bracketed, for a share of the gap.
func (o *oracle) allowance(share, inner, value float64) float64 {
	return boundGoal{inner: inner, radius: o.radius, residual: o.tol}.within(share, value)
}

// prove carries a search from a mixed start on, until that start bounds the top value.
func (o *oracle) prove(r []float64, inner float64) {
	l := o.lanczos
	bounded := func() bool { return o.restarts == 0 && l.Excludes(l.Value+o.allowance(oracleShare, inner, l.Value)) }
	for o.restarts == 0 && !l.Full() && !bounded() {
		o.extend(r)
		l.Solve()
	}
	var high float64
	if o.sigma = o.pair(o.u, o.v, l.Weights); bounded() {
		high = math.Sqrt(max(l.Ceiling(), 0))
	} else {
		_, high = o.confirm(r, inner, oracleShare, 0)
	}
	o.slack, o.proven = max(0, high-o.sigma), true
}

// pair turns the Ritz vector y into u ∝ G·y and v ∝ Gᵀ·u, which is half a
// step better than y and costs no product. It returns ⟨u, G·v⟩.
func (o *oracle) pair(u, v, weights []float64) float64 {
	clear(u)
	for k, weight := range weights {
		kernel.Axpy(u, weight, o.images[k])
	}
	o.lanczos.Image(v)
	before, after := o.team.rowNorm(u), spectral.Normalize(v)
	if before < 1e-300 {
		if clear(u); o.hasCorner() {
			u[0] = 1
		}
		return 0
	}
	kernel.Scale(u, 1/before, u)
	return after / before
}

// audit bounds the second singular value by the largest one at right angles to v.
func (o *oracle) audit(r []float64, apart float64) {
	_, high := o.bounder.Bound(func(dst, x []float64) {
		kernel.Axpby(o.noise, -kernel.Dot(x, o.v), o.v, 1, x)
		o.gram(dst, o.spare, r, o.noise)
		kernel.Axpy(dst, -kernel.Dot(dst, o.v), o.v)
	}, o.rng, func(float64) float64 { return o.sigma * apart / 4 }, 0)
	o.second = math.Sqrt(max(high, spectral.Resolution*o.sigma*o.sigma))
	if o.sigma-o.second < auditPayoff*o.lastDrift/2 {
		o.rest = 2*o.rest + 8
		o.wait = o.rest
	}
}

// confirm brackets the top singular value of G from a fresh random start, to
// within the given share of the gap.
func (o *oracle) confirm(r []float64, inner, share, polish float64) (low, high float64) {
	low, high = o.bounder.Bound(func(dst, x []float64) { o.gram(dst, o.spare, r, x) }, o.rng, hurried(o.stop, func(value float64) float64 {
		return o.allowance(share, inner, value)
	}), polish)
	return math.Sqrt(max(low, 0)), math.Sqrt(max(high, 0))
}
