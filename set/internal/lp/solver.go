package lp

import (
	"errors"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Solver holds the polyhedron lower ≤ (x, A·x) ≤ upper.
type Solver struct {
	*simplex
	unit []float64 // x is unit times the scaled variables
	// x is the last point that was found to meet the constraints.
	x, trial []float64
	// reach is the largest that each variable has been in such a point.
	reach []float64
	cost  []float64
	// rowUnit is unit for the rows, and costUnit for the last cost.
	rowUnit  []float64
	costUnit float64
}

// powerOfTwo returns one near size, so that scaling by it is exact, or 1 if size is 0.
func powerOfTwo(size float64) float64 {
	_, e := math.Frexp(size)
	return math.Ldexp(1, e)
}

// New finds a point of lower ≤ (x, A·x) ≤ upper, near the origin. Bounds may be infinite. A long solve ends early once stop is true.
func New(a kernel.Matrix, lower, upper []float64, stop func() bool) (*Solver, error) {
	n := a.Cols
	scaled, units := equilibrate(a)
	lower, upper = slices.Clone(lower), slices.Clone(upper)
	for v, unit := range units {
		if lower[v] > upper[v] || math.IsInf(lower[v], 1) || math.IsInf(upper[v], -1) {
			return nil, ErrEmpty
		}
		lower[v], upper[v] = lower[v]/unit, upper[v]/unit
	}
	s := &Solver{
		simplex: newSimplex(newTableau(scaled, lower, upper), stop), unit: units[:n], rowUnit: units[n:],
		x: make([]float64, n), trial: make([]float64, n), reach: make([]float64, n), cost: make([]float64, len(lower)),
	}
	err := s.restore()
	if errors.Is(err, ErrEmpty) {
		s.loosen()
		err = s.restore()
	}
	return s, err
}

// loosen widens each constraint by the rounding of its own terms. Where equations agree only
// to rounding, the point that solves some of them exactly can miss another by far more.
func (s *Solver) loosen() {
	n := len(s.x)
	for j := range n {
		s.trial[j] = s.clamped(j)
	}
	for i := range s.a.Rows {
		room := rounding * kernel.AbsDot(s.a.Row(i), s.trial)
		s.lower[n+i], s.upper[n+i] = s.lower[n+i]-room, s.upper[n+i]+room
	}
}

// equilibrate returns A with the entries of each row and column balanced about 1, and the unit of each variable and row.
func equilibrate(a kernel.Matrix) (scaled kernel.Matrix, units []float64) {
	const passes = 4
	scaled, units = kernel.NewMatrix(a.Rows, a.Cols), slices.Repeat([]float64{1}, a.Cols+a.Rows)
	copy(scaled.Data, a.Data)
	middle := func(least, most float64) float64 { return powerOfTwo(math.Sqrt(min(least, most)) * math.Sqrt(most)) }
	for range passes {
		least, most := slices.Repeat([]float64{math.Inf(1)}, a.Cols), make([]float64, a.Cols)
		for i := range a.Rows {
			row, low := scaled.Row(i), math.Inf(1)
			for _, entry := range row {
				if entry != 0 {
					low = min(low, math.Abs(entry))
				}
			}
			size := middle(low, kernel.AbsMax(row))
			kernel.Scale(row, 1/size, row)
			units[a.Cols+i] *= size
			for j, entry := range row {
				if entry != 0 {
					least[j], most[j] = min(least[j], math.Abs(entry)), max(most[j], math.Abs(entry))
				}
			}
		}
		for j := range most {
			most[j] = 1 / middle(least[j], most[j])
			units[j] *= most[j]
		}
		for i := range a.Rows {
			kernel.Mul(scaled.Row(i), scaled.Row(i), most)
		}
	}
	return scaled, units
}

const (
	// A point meets a constraint if it misses by at most the share exact of the constraint's
	// terms. Where no point does, as with equations that agree only to rounding, Tolerable will do.
	exact, Tolerable = 1e-13, 1e-11
	// maxMends limits the rounds of mending what rounding has breached.
	maxMends = 4
)

// meets reports whether z, with x held to its bounds, meets every constraint to within
// the share tol of its terms, and of the rounding that they have carried. If so it becomes x.
func (s *Solver) meets(tol float64) bool {
	n := len(s.x)
	for j := range n {
		s.trial[j] = s.clamped(j)
	}
	// A vertex far out, such as one on a bound of 1e20, is no excuse for the later ones.
	const remembered = 1e3
	most := remembered * kernel.AbsMax(s.trial)
	for j, x := range s.trial {
		s.atFree[j] = tol*math.Abs(x) + rounding*min(s.reach[j], most)
	}
	s.a.MulVec(s.atRows, s.trial)
	for i, value := range s.atRows {
		miss := max(s.lower[n+i]-value, value-s.upper[n+i])
		if !(miss <= 0 || miss <= kernel.AbsDot(s.a.Row(i), s.atFree)) {
			return false
		}
	}
	s.x, s.trial = s.trial, s.x
	for j, x := range s.x {
		s.reach[j] = max(s.reach[j], math.Abs(x))
	}
	return true
}

// holds computes the point of the basis afresh, and reports whether it meets the constraints. It leaves z on the bounds that it is at to rounding.
func (s *Solver) holds(tol float64) bool {
	s.settle()
	asItIs := s.meets(tol)
	s.snap(tol)
	return asItIs || s.meets(tol)
}

// restore moves to a point that meets the constraints, unless z does already.
func (s *Solver) restore() error {
	for round := range maxMends {
		if s.holds(exact) {
			return nil
		}
		if round > 0 {
			s.rebuild(s.stop)
		}
		// In the first rounds what looks like rounding is left alone.
		if round%2 == 0 {
			s.snap(exact)
		}
		if err := s.descend(nil); errors.Is(err, halt.ErrStopped) {
			return err
		}
	}
	if s.holds(exact) || s.holds(Tolerable) {
		return nil
	}
	return ErrEmpty
}

// Point stores in x the last point that was found to meet the constraints.
func (s *Solver) Point(x []float64) { kernel.Mul(x, s.x, s.unit) }

// Reach stores in x the largest size that each variable has had in a point that the solver gave.
func (s *Solver) Reach(x []float64) { kernel.Mul(x, s.reach, s.unit) }

// Minimize stores in x a point that minimizes ⟨c, x⟩, and returns how far above the minimum it may be.
// The finite lower and upper replace the bounds of x, and must leave a point that it gave earlier.
// If it is stopped, or rounding defeats it, it gives such a point with a large bound.
func (s *Solver) Minimize(x, c, lower, upper []float64) float64 {
	n := len(x)
	s.bound(lower, upper)
	clear(s.cost)
	kernel.Mul(s.cost[:n], c, s.unit)
	s.costUnit = powerOfTwo(kernel.AbsMax(s.cost))
	for j := range n {
		s.cost[j] /= s.costUnit
	}
	for range maxMends {
		// Whatever ends the descent, the bound below is true of where it stands.
		err := s.descend(s.cost)
		if s.holds(exact) || s.restore() != nil || err != nil {
			break
		}
	}
	s.Point(x)
	return s.costUnit * s.excess()
}

// Multipliers returns those of the rows where ⟨c, x⟩ is least, as Minimize finds that: positive at an upper bound.
func (s *Solver) Multipliers(c, lower, upper []float64) []float64 {
	n := len(c)
	s.Minimize(make([]float64, n), c, lower, upper)
	y := make([]float64, len(s.rowUnit))
	for j, v := range s.free {
		if v >= n {
			y[v-n] = 0 - s.reduced[j]*s.costUnit/s.rowUnit[v-n]
		}
	}
	return y
}

// bound sets the bounds of x.
func (s *Solver) bound(lower, upper []float64) {
	moved := false
	for j, unit := range s.unit {
		s.lower[j], s.upper[j] = lower[j]/unit, upper[j]/unit
		moved = moved || s.x[j] < s.lower[j] || s.x[j] > s.upper[j]
	}
	if moved {
		_ = s.restore() // if it fails, x is still a point of the set without these bounds
	}
}

// excess bounds how far ⟨cost, x⟩ is above its minimum. For any multipliers y,
// ⟨c, x⟩ = ⟨c − Aᵀy, x⟩ + ⟨y, A·x⟩, and each term can be minimized over its own
// range. The tableau only suggests y: the bound uses A itself.
func (s *Solver) excess() float64 {
	n, total := len(s.x), 0.0
	s.price(s.cost)
	rest := s.trial
	copy(rest, s.cost[:n])
	for j, v := range s.free {
		y := s.reduced[j]
		if v < n || y == 0 {
			continue
		}
		bound := s.lower[v]
		if y < 0 {
			bound = s.upper[v]
		}
		if row := s.a.Row(v - n); kernel.Finite(bound) {
			total += y*(kernel.Dot(row, s.x)-bound) + kernel.Epsilon*math.Abs(y)*kernel.AbsDot(row, s.x)
			kernel.Axpy(rest, -y, row)
		}
	}
	for j, d := range rest {
		total += max(d*(s.x[j]-s.lower[j]), d*(s.x[j]-s.upper[j]))
	}
	return max(0, total)
}
