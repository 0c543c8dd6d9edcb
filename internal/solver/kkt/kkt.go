// Package kkt is Newton's linear system for a program, once the slacks and their multipliers are eliminated:
//
//	[ H + Θx + ρ    Aᵀ        ] [dx]
//	[ A            −1/Θw − δ  ] [dy]
//
// Θ is the barrier's curvature for each variable and each row. An infinite one holds its entry where it is, as for a
// fixed variable or an equation. The regularization, ρ and δ, is that of PIQP (Schwan, Jiang, Kuhn and Jones, 2023), so
// that package ldl can factor the system in a fixed order. It is in the factor only, and refinement takes it out again.
package kkt

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/ldl"
	"github.com/frankwolfe/frankwolfe/internal/solver/scaling"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// System is one, with its factor.
type System struct {
	// Theta and Units are for the caller to set before Compute.
	Theta []float64
	Units scaling.Units
	// Allowed, if not nil, says by how much each of the first rows may be missed. Solutions then keep well within that.
	Allowed []float64
	// Patient lets refinement go on where it seems to gain nothing. That costs time, and saves some hard systems.
	Patient bool

	n, m    int
	a       *sparse.Matrix
	pool    *kernel.Pool
	hessian *symmetric.Matrix
	flat    bool // the Hessian is left out

	matrix   symmetric.Matrix
	ordering Ordering
	factor   *ldl.Factor
	factors  factorTerm
	computed bool // the factor is whole
	// rho and delta are the shares of their natural sizes that are added to the entries of the diagonal.
	rho, delta     float64
	added, shifted []float64
	// weights turn a residual into the problem's units.
	weights, residual []float64
	// The corrections of one solve, and what each does to the weighted residual. The latter are orthonormal.
	corrections, effects [][]float64
}

// Ordering is the order of elimination for the pattern with this hash.
type Ordering struct {
	Order   []int32
	Pattern uint64
}

const (
	// The regularization begins at FirstRegularization, and moves between the other two as Balance finds best.
	FirstRegularization, leastRegularization, mostRegularization = 1e-10, 1e-16, 1e-5
	maxRefinements                                               = 6
	// A system that is lent has entries of size 1, and needs less.
	lentRegularization = 1e-13
	// LeastResidual is what rounding leaves of a solve, in the problem's units.
	LeastResidual = 1e-14
)

// New returns the system of the rows a, whose values it reads at each Compute. It takes the given ordering if that fits.
func New(a *sparse.Matrix, pool *kernel.Pool, earlier Ordering) *System {
	size := a.Cols + a.Rows()
	return &System{
		Theta: make([]float64, size), n: a.Cols, m: a.Rows(), a: a, pool: pool, ordering: earlier,
		matrix: symmetric.Matrix{Diagonal: make([]float64, size)}, rho: FirstRegularization, delta: FirstRegularization,
		added: make([]float64, size), shifted: make([]float64, size),
		residual: make([]float64, size), weights: make([]float64, size),
	}
}

// Ordering returns the one in use.
func (k *System) Ordering() Ordering { return k.ordering }

// Computed reports whether there is a factor.
func (k *System) Computed() bool { return k.computed }

// Diagonal returns that of the regularized system.
func (k *System) Diagonal() []float64 { return k.shifted }

// Regularize sets ρ and δ for the next Compute, until the returned function is called.
func (k *System) Regularize(share float64) (back func()) {
	rho, delta := k.rho, k.delta
	k.rho, k.delta = share, share
	return func() { k.rho, k.delta = rho, delta }
}

// Lend readies the system for another use, with or without its Hessian, until the returned function is called. After
// that it has no factor.
func (k *System) Lend(withHessian bool) (back func()) {
	units, allowed, patient, regularize := k.Units, k.Allowed, k.Patient, k.Regularize(lentRegularization)
	k.flat, k.Patient, k.Allowed = !withHessian, true, nil
	return func() {
		regularize()
		k.Units, k.Allowed, k.Patient, k.flat, k.computed = units, allowed, patient, false, false
	}
}

// Energy returns dᵀ(Θ + ρ)d, for a change d of the variables and of the rows' values.
func (k *System) Energy(d []float64) (sum float64) {
	for j, theta := range k.Theta {
		if j < k.n {
			theta += k.added[j]
		}
		if !math.IsInf(theta, 1) {
			sum += theta * d[j] * d[j]
		}
	}
	return sum
}

// SetHessian makes the system one for this Hessian. It keeps the analysis if the pattern is the same.
func (k *System) SetHessian(h *symmetric.Matrix) error {
	size := k.n + k.m
	same := k.factor != nil && k.hessian.SamePattern(h)
	k.hessian = h
	if same {
		return nil
	}
	k.matrix.Below = h.Bordered(k.a)
	pattern, order := k.matrix.PatternHash(), k.ordering.Order
	if pattern != k.ordering.Pattern || len(order) != size || !isPermutation(order) {
		order = nil
	}
	analysis, err := ldl.Analyze(k.matrix.Below, order, k.pool.Stopped)
	if err != nil {
		return err
	}
	k.factor, k.factors, k.computed = ldl.NewFactor(analysis, k.pool), factorTerm{}, false
	k.ordering = Ordering{analysis.Order, pattern}
	return nil
}

func isPermutation(order []int32) bool {
	seen := make([]bool, len(order))
	for _, j := range order {
		if j < 0 || int(j) >= len(order) || seen[j] {
			return false
		}
		seen[j] = true
	}
	return true
}

// Held reports whether variable j, or a row after those, cannot move.
func (k *System) Held(j int32) bool { return k.Theta[j] > math.MaxFloat64 }

// Compute factors the system for the present Θ.
func (k *System) Compute() error {
	n, h, diagonal := k.n, k.hessian, k.matrix.Diagonal
	values := k.matrix.Below.Value
	copy(values[copy(values, h.Below.Value):], k.a.Value)
	if k.flat {
		clear(values[:len(h.Below.Value)])
	}
	anyHeld := false
	for j, theta := range k.Theta {
		switch {
		case j >= n:
			if unit := k.Units.Of[j]; theta*unit*unit < 1e-100*k.Units.F {
				theta = 1e-100 * k.Units.F / unit / unit
			}
			diagonal[j] = -1 / theta
		case math.IsInf(theta, 1):
			diagonal[j], anyHeld = 1, true
		case j < len(h.Diagonal) && !k.flat:
			diagonal[j] = theta + h.Diagonal[j]
		default:
			diagonal[j] = theta
		}
	}
	if anyHeld {
		for at, j := range k.matrix.Below.Index {
			if k.Held(j) {
				values[at] = 0
			}
		}
		for i := range h.Diagonal {
			if k.Held(int32(i)) {
				clear(values[h.Below.Start[i]:h.Below.Start[i+1]])
			}
		}
	}
	return k.Refactor()
}

// Refactor factors the system again, after Balance has called for that.
func (k *System) Refactor() error {
	for j, unit := range k.Units.Of[:k.n] {
		k.weights[j] = unit / k.Units.F
		k.added[j] = k.rho / (k.weights[j] * unit)
		if k.Held(int32(j)) {
			k.weights[j] = 0
		}
	}
	for j := k.n; j < len(k.Units.Of); j++ {
		k.weights[j] = 1 / k.Units.Of[j]
		k.added[j] = -k.delta * k.Units.Of[j] / k.Units.F * k.Units.Of[j]
	}
	kernel.Axpby(k.shifted, 1, k.matrix.Diagonal, 1, k.added)
	_, err := k.factor.Compute(k.shifted, k.matrix.Below.Value, k.added)
	k.computed = err == nil
	if k.computed {
		k.prepareFactors()
	}
	return err
}

// Balance moves the regularization towards where it costs a rough solution x as much accuracy as rounding does, or
// where both leave less than the target. It reports whether rounding has so ruined x that it is worth factoring again.
func (k *System) Balance(x, b []float64, target float64) (ruined bool) {
	// Rounding ruins x if it leaves the share ruinous of b, and is worth a tenfold regularization at the ratio
	// lopsided.
	const ruinous, lopsided = 1e-2, 100
	if k.Allowed != nil {
		target = LeastResidual
	}
	k.multiply(k.residual, x)
	var rounding, size float64
	var regularization [2]float64 // of ρ, and of δ
	for j, weight := range k.weights {
		own, block := k.added[j]*x[j], 0
		if j >= k.n {
			block = 1
		}
		lost := (b[j] - k.residual[j] - own) * weight
		rounding += lost * lost
		size += b[j] * weight * b[j] * weight
		regularization[block] += own * weight * own * weight
		k.residual[j] = (b[j] - k.residual[j]) * weight
	}
	rounding, size = math.Sqrt(rounding), math.Sqrt(size)
	ruined = !(rounding <= ruinous*size) && min(k.rho, k.delta) < mostRegularization
	for block, share := range []*float64{&k.rho, &k.delta} {
		switch own := math.Sqrt(regularization[block]); {
		case ruined:
			*share *= 100
		case own > target && own > rounding:
			*share /= 10
		case rounding > target && rounding > lopsided*own:
			*share *= 10
		}
		*share = min(max(*share, leastRegularization), mostRegularization)
	}
	return ruined
}

// Roughly replaces b by the solution of the regularized system.
func (k *System) Roughly(b []float64) {
	for j := range int32(k.n) {
		if k.Held(j) {
			b[j] = 0
		}
	}
	k.applyInverse(b)
}

// Size returns that of a right side, in the problem's units.
func (k *System) Size(b []float64) float64 {
	kernel.Mul(k.residual, b, k.weights)
	return kernel.Norm(k.residual)
}

// Solve stores the solution for b in x, and returns the size of its residual in the problem's units.
func (k *System) Solve(x, b []float64, target float64) float64 {
	copy(x, b)
	k.Roughly(x)
	k.SetResidual(x, b)
	return k.Refine(x, target)
}

// SetResidual finds that of a rough solution, for Refine, and returns its size.
func (k *System) SetResidual(x, b []float64) float64 {
	k.multiply(k.residual, x)
	kernel.Axpby(k.residual, 1, b, -1, k.residual)
	return k.Size(k.residual)
}

// Refine corrects the x that Balance or SetResidual has seen, until that is within the target or stops falling. The method is
// that of conjugate residuals (Eisenstat, Elman and Schultz, 1983), with the factor as its preconditioner. Unlike plain
// refinement, it makes up for a few pivots that are far off in as many steps.
func (k *System) Refine(x []float64, target float64) float64 {
	const useless = 0.1 // the share of the residual that a correction must reach
	size, rounds := kernel.Norm(k.residual), maxRefinements
	if k.Patient {
		rounds *= 3
	}
	for round := 0; round < rounds && (size > target || k.missesKeptRows()); round++ {
		if round == len(k.effects) {
			k.corrections = append(k.corrections, make([]float64, len(x)))
			k.effects = append(k.effects, make([]float64, len(x)))
		}
		correction, effect := k.corrections[round], k.effects[round]
		for j, weight := range k.weights {
			correction[j] = 0
			if weight > 0 {
				correction[j] = k.residual[j] / weight
			}
		}
		k.applyInverse(correction)
		k.multiply(effect, correction)
		kernel.Mul(effect, effect, k.weights)
		for earlier := range round {
			share := kernel.Dot(effect, k.effects[earlier])
			kernel.Axpy(effect, -share, k.effects[earlier])
			kernel.Axpy(correction, -share, k.corrections[earlier])
		}
		norm := kernel.Norm(effect)
		if !(norm > 0 && kernel.Finite(norm+1/norm)) {
			break
		}
		kernel.Scale(effect, 1/norm, effect)
		kernel.Scale(correction, 1/norm, correction)
		length := kernel.Dot(effect, k.residual)
		if math.Abs(length) < useless*size && !k.Patient {
			break // what is left has no solution, as where dependent rows disagree by rounding
		}
		kernel.Axpy(x, length, correction)
		kernel.Axpy(k.residual, -length, effect)
		before := size
		size = kernel.Norm(k.residual)
		if size > before/2 && !k.Patient {
			break
		}
	}
	return size
}

// missesKeptRows reports whether the residual uses up a noticeable share of what is Allowed.
func (k *System) missesKeptRows() bool {
	const noticeable = 1e-3
	for i, allowed := range k.Allowed {
		if miss := math.Abs(k.residual[k.n+i]); miss > LeastResidual && miss*k.Units.Of[k.n+i] > noticeable*allowed {
			return true
		}
	}
	return false
}
