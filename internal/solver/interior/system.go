package interior

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/ldl"
	"github.com/frankwolfe/frankwolfe/internal/solver/sparse"
)

// system is Newton's linear system, once the slacks and their multipliers are eliminated:
//
//	[ H + Θx + ρ    Aᵀ        ] [dx]
//	[ A            −1/Θw − δ  ] [dy]
//
// Θ is Σ z/s over the sides of an entry of t. An infinite one holds its entry where it is, as for a fixed variable or
// an equation. The regularization, ρ and δ, is in the factor only, and refinement takes it out again.
type system struct {
	*Solver
	hessian *sparse.Symmetric
	theta   []float64

	matrix   sparse.Symmetric
	pattern  uint64 // its hash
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

const (
	// The regularization begins at firstRegularization, and moves between the other two as balance finds best.
	firstRegularization, leastRegularization, mostRegularization = 1e-10, 1e-16, 1e-5
	// On a face no barrier keeps the system from being singular, so it needs more.
	faceRegularization = 1e-8
	maxRefinements     = 6
	// leastResidual is what rounding leaves of a solve, in the problem's units.
	leastResidual = 1e-14
)

// setHessian makes the system one for this Hessian. It keeps the analysis if the pattern is the same.
func (s *Solver) setHessian(h *sparse.Symmetric) error {
	k := s.kkt
	size := s.n + s.m
	if k == nil {
		k = &system{
			Solver: s, theta: make([]float64, size), rho: firstRegularization, delta: firstRegularization,
			added: make([]float64, size), shifted: make([]float64, size),
			residual: make([]float64, size), weights: make([]float64, size),
		}
		k.matrix.Diagonal = make([]float64, size)
		s.kkt = k
	}
	same := k.factor != nil && k.hessian.Below.SamePattern(h.Below)
	k.hessian = h
	if same {
		return nil
	}
	entries := len(h.Below.Index) + len(s.a.Index)
	below := &sparse.Matrix{
		Cols: size, Start: append(make([]int, 0, size+1), h.Below.Start...),
		Index: slices.Concat(h.Below.Index, s.a.Index), Value: make([]float64, entries),
	}
	for len(below.Start) <= s.n {
		below.Start = append(below.Start, len(h.Below.Index))
	}
	for _, end := range s.a.Start[1:] {
		below.Start = append(below.Start, len(h.Below.Index)+end)
	}
	k.matrix.Below, k.pattern = below, below.PatternHash()
	order, err := k.order()
	if err != nil {
		return err
	}
	analysis, err := ldl.Analyze(below, order)
	if err != nil {
		return err
	}
	k.factor, k.factors, k.computed = ldl.NewFactor(analysis, s.Pool), factorTerm{}, false
	return nil
}

// order returns the order of elimination: that of an earlier run, if it had the same pattern.
func (k *system) order() ([]int32, error) {
	if m := k.Memory; m != nil && m.Pattern == k.pattern && len(m.Order) == k.n+k.m && isPermutation(m.Order) {
		return m.Order, nil
	}
	return ldl.Order(k.matrix.Below, k.Pool.Stopped)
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

// held reports whether variable j cannot move.
func (k *system) held(j int32) bool { return k.theta[j] > math.MaxFloat64 }

// compute factors the system for the present Θ.
func (k *system) compute() error {
	n, h, diagonal := k.n, k.hessian, k.matrix.Diagonal
	values := k.matrix.Below.Value
	copy(values[copy(values, h.Below.Value):], k.a.Value)
	anyHeld := false
	for j, theta := range k.theta {
		switch {
		case j >= n:
			diagonal[j] = -1 / max(theta, 1e-100*k.fUnit/k.unit[j]/k.unit[j])
		case math.IsInf(theta, 1):
			diagonal[j], anyHeld = 1, true
		case j < len(h.Diagonal):
			diagonal[j] = theta + h.Diagonal[j]
		default:
			diagonal[j] = theta
		}
	}
	for i := 0; anyHeld && i < len(diagonal); i++ {
		for at := k.matrix.Below.Start[i]; at < k.matrix.Below.Start[i+1]; at++ {
			if k.held(k.matrix.Below.Index[at]) || i < n && k.held(int32(i)) {
				values[at] = 0
			}
		}
	}
	return k.regularize()
}

func (k *system) regularize() error {
	for j, unit := range k.unit[:k.n] {
		k.weights[j] = unit / k.fUnit
		k.added[j] = k.rho / (k.weights[j] * unit)
		if k.held(int32(j)) {
			k.weights[j] = 0
		}
	}
	for j := k.n; j < len(k.unit); j++ {
		k.weights[j] = 1 / k.unit[j]
		k.added[j] = -k.delta * k.unit[j] / k.fUnit * k.unit[j]
	}
	kernel.Axpby(k.shifted, 1, k.matrix.Diagonal, 1, k.added)
	_, err := k.factor.Compute(k.shifted, k.matrix.Below.Value, k.added)
	k.computed = err == nil
	if k.computed {
		k.prepareFactors()
	}
	return err
}

// balance moves the regularization towards where it costs a rough solution x as much accuracy as rounding does, or
// where both leave less than the target. It reports whether rounding has so ruined x that it is worth factoring again.
func (k *system) balance(x, b []float64, target float64) (ruined bool) {
	// Rounding ruins x if it leaves the share ruinous of b, and is worth a tenfold regularization at the ratio
	// lopsided.
	const ruinous, lopsided = 1e-2, 100
	if k.Feasible {
		target = leastResidual
	}
	k.multiply(k.residual, x)
	var rounding, size float64
	var regularization [2]float64 // of ρ, and of δ
	for j, weight := range k.weights {
		own, block := k.added[j]*x[j], min(1, j/k.n)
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

// roughly replaces b by the solution of the regularized system.
func (k *system) roughly(b []float64) {
	for j := range int32(k.n) {
		if k.held(j) {
			b[j] = 0
		}
	}
	k.applyInverse(b)
}

// solve stores the solution for b in x, and returns the size of its residual in the problem's units.
func (k *system) solve(x, b []float64, target float64) float64 {
	copy(x, b)
	k.roughly(x)
	k.multiply(k.residual, x)
	kernel.Axpby(k.residual, 1, b, -1, k.residual)
	kernel.Mul(k.residual, k.residual, k.weights)
	return k.refine(x, target)
}

// refine corrects x, whose weighted residual is set, until that is within the target or stops falling. The method is
// that of conjugate residuals (Eisenstat, Elman and Schultz, 1983), with the factor as its preconditioner. Unlike plain
// refinement, it makes up for a few pivots that are far off in as many steps.
func (k *system) refine(x []float64, target float64) float64 {
	const useless = 0.1 // the share of the residual that a correction must reach
	size := kernel.Norm(k.residual)
	for round := 0; round < maxRefinements && (size > target || k.missesKeptRows()); round++ {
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
		if math.Abs(length) < useless*size {
			break // what is left has no solution, as where dependent rows disagree by rounding
		}
		kernel.Axpy(x, length, correction)
		kernel.Axpy(k.residual, -length, effect)
		before := size
		size = kernel.Norm(k.residual)
		if size > before/2 {
			break
		}
	}
	return size
}

// missesKeptRows reports whether the residual uses up a noticeable share of what those allow, if the iterates keep them.
func (k *system) missesKeptRows() bool {
	const noticeable = 1e-3
	for i := 0; k.Feasible && i < k.kept; i++ {
		if miss := math.Abs(k.residual[k.n+i]); miss > leastResidual && miss*k.unit[k.n+i] > noticeable*k.at.allowed[i] {
			return true
		}
	}
	return false
}
