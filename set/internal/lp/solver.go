package lp

import (
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Solver holds the polytope lower ≤ (x, A·x) ≤ upper.
type Solver struct {
	*tableau
	unit []float64 // x is unit times the scaled variables
	// low and high are finite, and enclose every variable over the polytope.
	low, high []float64
	cost      []float64
}

// powerOfTwo returns one near size, so that scaling by it is exact, or 1 if size is 0.
func powerOfTwo(size float64) float64 {
	_, e := math.Frexp(size)
	return math.Ldexp(1, e)
}

// New returns the solver for lower ≤ (x, A·x) ≤ upper, where bounds may be
// infinite. It returns ErrEmpty or ErrUnbounded for a set that is no polytope.
func New(a kernel.Matrix, lower, upper []float64) (*Solver, error) {
	n := a.Cols
	scaled, lower, upper := kernel.NewMatrix(a.Rows, n), slices.Clone(lower), slices.Clone(upper)
	s := &Solver{unit: make([]float64, n), cost: make([]float64, len(lower))}
	for i := range a.Rows {
		size := powerOfTwo(kernel.AbsMax(a.Row(i)))
		kernel.Scale(scaled.Row(i), 1/size, a.Row(i))
		lower[n+i], upper[n+i] = lower[n+i]/size, upper[n+i]/size
		for j, v := range scaled.Row(i) {
			s.unit[j] = max(s.unit[j], math.Abs(v))
		}
	}
	for j, size := range s.unit {
		s.unit[j] = 1 / powerOfTwo(size)
		lower[j], upper[j] = lower[j]/s.unit[j], upper[j]/s.unit[j]
	}
	for i := range a.Rows {
		kernel.Mul(scaled.Row(i), scaled.Row(i), s.unit)
	}
	for v, lo := range lower {
		if lo > upper[v] || math.IsInf(lo, 1) || math.IsInf(upper[v], -1) {
			return nil, ErrEmpty
		}
	}
	s.tableau = newTableau(scaled, lower, upper)
	if err := s.minimize(s.cost); err != nil {
		return nil, err
	}
	return s, s.enclose()
}

// enclose finds low and high, which also shows that the set is bounded.
func (s *Solver) enclose() error {
	n := len(s.unit)
	s.low, s.high = slices.Clone(s.lower), slices.Clone(s.upper)
	for j := range n {
		if kernel.Finite(s.low[j]) {
			continue
		}
		clear(s.cost)
		s.cost[j] = 1
		if err := s.minimize(s.cost); err != nil {
			return fmt.Errorf("%w: variable %d has no lower limit", err, j)
		}
		s.low[j] = s.z[j] - s.slack()
	}
	// With every variable bounded below, the largest sum bounds each from above.
	clear(s.cost)
	for j := range n {
		if !kernel.Finite(s.high[j]) {
			s.cost[j] = -1
		}
	}
	if err := s.minimize(s.cost); err != nil {
		return fmt.Errorf("%w: a variable has no upper limit", err)
	}
	room := s.slack()
	for j := range n {
		room -= s.cost[j] * (s.z[j] - s.low[j])
	}
	for j := range n {
		if s.cost[j] != 0 {
			s.high[j] = s.low[j] + room
		}
	}
	for i := range s.a.Rows {
		var low, high float64
		for j, v := range s.a.Row(i) {
			low, high = low+min(v*s.low[j], v*s.high[j]), high+max(v*s.low[j], v*s.high[j])
		}
		s.low[n+i], s.high[n+i] = max(s.low[n+i], low), min(s.high[n+i], high)
	}
	return nil
}

// Minimize stores in x a vertex that minimizes ⟨c, x⟩, and returns how far above
// the minimum it may be.
func (s *Solver) Minimize(x, c []float64) (float64, error) {
	n := len(x)
	clear(s.cost)
	kernel.Mul(s.cost[:n], c, s.unit)
	size := powerOfTwo(kernel.AbsMax(s.cost))
	for j := range n {
		s.cost[j] /= size
	}
	if err := s.minimize(s.cost); err != nil {
		return 0, ErrNumerical // the set was found to be a polytope, so only rounding can fail
	}
	for j := range x {
		x[j] = s.unit[j] * min(max(s.z[j], s.lower[j]), s.upper[j])
	}
	// For any multipliers y, ⟨c, x⟩ = ⟨c − Aᵀy, x⟩ + ⟨y, r⟩, and each term can be
	// minimized over its own range. The bound uses A itself, not the tableau.
	y := s.cost[n:]
	for j, v := range s.free {
		if v >= n {
			y[v-n] = s.reduced[j]
		}
	}
	kernel.Scale(s.weights, -1, y)
	s.a.AddMulTrans(s.cost, s.weights)
	excess := 0.0
	for v, d := range s.cost {
		excess += max(d*(s.z[v]-s.low[v]), d*(s.z[v]-s.high[v]))
	}
	return size * max(0, excess), nil
}
