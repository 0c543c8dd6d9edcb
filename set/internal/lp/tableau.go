// Package lp minimizes one linear function after another over a fixed polytope,
// by the simplex method with bounded variables, each solve starting from the last.
//
// gonum's solver does not serve: it refuses redundant equalities, which even
// the Birkhoff polytope has, and starts each solve from scratch.
package lp

import (
	"errors"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// What a solve can end in.
var (
	ErrEmpty     = errors.New("no point meets all the constraints")
	ErrUnbounded = errors.New("the constraints leave a direction open")
	ErrNumerical = errors.New("the constraints are too nearly dependent, or too unequal in scale, to solve accurately")
)

// The tolerances apply to the scaled problem, whose largest entries are near 1.
const (
	// feasible is the relative amount by which a constraint may be missed.
	feasible = 1e-10
	// smallPivot is the size below which an entry of the tableau is taken for rounding.
	smallPivot = 1e-10
	// optimal is the size below which a reduced cost is not worth a pivot. What
	// that leaves is counted in the bound.
	optimal = 1e-14
	// rebuildAfter pivots, the tableau is computed anew.
	rebuildAfter = 500
	// stuckAfter pivots with no progress, Bland's rule takes over: it cannot cycle.
	stuckAfter = 30
)

// tableau holds n variables x and m more, r = A·x, each between its bounds.
// The m basic ones are T times the n others.
type tableau struct {
	a, t         kernel.Matrix
	lower, upper []float64
	basic, free  []int // the variable of each row, and of each column
	z            []float64
	pivots       int

	atFree, atBasic, reduced, weights []float64
}

func newTableau(a kernel.Matrix, lower, upper []float64) *tableau {
	m, n := a.Rows, a.Cols
	t := &tableau{
		a: a, t: kernel.NewMatrix(m, n), lower: lower, upper: upper, basic: make([]int, m), free: make([]int, n), z: make([]float64, n+m),
		atFree: kernel.Vector(n), atBasic: kernel.Vector(m), reduced: kernel.Vector(n), weights: kernel.Vector(m),
	}
	t.reset()
	for j := range n {
		if kernel.Finite(lower[j]) {
			t.z[j] = lower[j]
		} else if kernel.Finite(upper[j]) {
			t.z[j] = upper[j]
		}
	}
	t.settle()
	return t
}

func (t *tableau) reset() {
	copy(t.t.Data, t.a.Data)
	for j := range t.free {
		t.free[j] = j
	}
	for i := range t.basic {
		t.basic[i] = len(t.free) + i
	}
}

// rebuild computes the tableau of the present basis from A.
func (t *tableau) rebuild() {
	wanted := make([]bool, len(t.z))
	for _, v := range t.basic {
		wanted[v] = true
	}
	t.reset()
	for j := range t.free {
		row, size := -1, smallPivot/1e3
		for i, v := range t.basic {
			if entry := math.Abs(t.t.Row(i)[j]); wanted[j] && !wanted[v] && entry > size {
				row, size = i, entry
			}
		}
		if row >= 0 {
			t.pivot(row, j)
		}
	}
	t.pivots = 0
	t.settle()
}

// settle computes the basic variables from the others.
func (t *tableau) settle() {
	for j, v := range t.free {
		t.atFree[j] = t.z[v]
	}
	t.t.MulVec(t.atBasic, t.atFree)
	for i, v := range t.basic {
		t.z[v] = t.atBasic[i]
	}
}

func (t *tableau) pivot(i, j int) {
	row := t.t.Row(i)
	entry := row[j]
	row[j] = -1
	kernel.Scale(row, -1/entry, row)
	for k := range t.basic {
		if other := t.t.Row(k); k != i && other[j] != 0 {
			factor := other[j]
			other[j] = 0
			kernel.Axpy(other, factor, row)
		}
	}
	t.basic[i], t.free[j] = t.free[j], t.basic[i]
	t.pivots++
}

// breach returns −1 if variable v is below its bounds by more than slack, +1 if above, and else 0.
func (t *tableau) breach(v int, slack float64) float64 {
	switch {
	case t.z[v] < t.lower[v]-slack:
		return -1
	case t.z[v] > t.upper[v]+slack:
		return 1
	}
	return 0
}

// slack returns how far a variable may be out of bounds at the present point.
func (t *tableau) slack() float64 { return feasible * kernel.AbsMax(t.z) }

// price sets the reduced costs: those of the total breach while there is one, and else those of cost.
func (t *tableau) price(cost []float64, slack float64) (breached bool) {
	for i, v := range t.basic {
		t.weights[i] = t.breach(v, slack)
		breached = breached || t.weights[i] != 0
	}
	clear(t.reduced)
	if !breached {
		for i, v := range t.basic {
			t.weights[i] = cost[v]
		}
		for j, v := range t.free {
			t.reduced[j] = cost[v]
		}
	}
	t.t.AddMulTrans(t.reduced, t.weights)
	return breached
}

// entering returns the column to move, or -1 if none gains more than least.
func (t *tableau) entering(least float64, bland bool) int {
	best := -1
	for j, d := range t.reduced {
		v := t.free[j]
		switch {
		case !(d < -least && t.z[v] < t.upper[v] || d > least && t.z[v] > t.lower[v]):
		case best < 0, bland && v < t.free[best], !bland && math.Abs(d) > math.Abs(t.reduced[best]):
			best = j
		}
	}
	return best
}

// limit returns the bound that row i's variable meets first when it changes at the given rate.
func (t *tableau) limit(i int, rate, slack float64) float64 {
	v := t.basic[i]
	switch side := t.breach(v, slack); {
	case side*rate > 0 || math.Abs(rate) < smallPivot:
		return math.Copysign(math.Inf(1), rate)
	case side < 0 || side == 0 && rate < 0:
		return t.lower[v]
	}
	return t.upper[v]
}

// advance moves column j as far as it can go in the direction sign, and returns how far.
func (t *tableau) advance(j int, sign, slack float64, bland bool) float64 {
	v := t.free[j]
	own := t.upper[v]
	if sign < 0 {
		own = t.lower[v]
	}
	// Of the rows that block within a hair of the first, take the largest pivot (Harris, 1973).
	reach := math.Abs(own - t.z[v])
	for i, b := range t.basic {
		if rate := sign * t.t.Row(i)[j]; rate != 0 {
			reach = min(reach, max(0, (t.limit(i, rate, slack)-t.z[b])/rate)+slack/1e3/math.Abs(rate))
		}
	}
	if math.IsInf(reach, 1) {
		return reach
	}
	row, bound, length := -1, own, math.Abs(own-t.z[v])
	for i, b := range t.basic {
		rate := sign * t.t.Row(i)[j]
		limit := t.limit(i, rate, slack)
		if room := max(0, (limit-t.z[b])/rate); room <= reach &&
			(row < 0 || bland && b < t.basic[row] || !bland && math.Abs(rate) > math.Abs(t.t.Row(row)[j])) {
			row, bound, length = i, limit, room
		}
	}
	if row >= 0 {
		v = t.basic[row]
		t.pivot(row, j)
	}
	t.z[v] = bound
	t.settle()
	return length
}

// minimize moves to a vertex that minimizes ⟨cost, z⟩, for a cost of size about 1.
func (t *tableau) minimize(cost []float64) error {
	stuck, rebuilt := 0, false
	for range 1000 + 200*len(t.z) {
		if t.pivots >= rebuildAfter {
			t.rebuild()
		}
		slack, least := t.slack(), optimal
		breached := t.price(cost, slack)
		if breached || stuck > stuckAfter {
			least = smallPivot
		}
		var end error
		if j := t.entering(least, stuck > stuckAfter); j >= 0 {
			gain := math.Abs(t.reduced[j])
			length := t.advance(j, -math.Copysign(1, t.reduced[j]), slack, stuck > stuckAfter)
			if stuck++; length*gain > slack/1e3 {
				stuck = 0
			}
			if !math.IsInf(length, 1) {
				continue
			}
			if stuck = stuckAfter + 1; gain <= smallPivot {
				continue // a direction that only rounding makes attractive
			}
			end = ErrUnbounded
		} else if breached {
			end = ErrEmpty
		} else if !t.accurate() {
			end = ErrNumerical
		}
		if end == nil || rebuilt && t.pivots == 0 {
			return end
		}
		// Bad news is believed only from a fresh tableau.
		t.rebuild()
		rebuilt = true
	}
	return ErrNumerical
}

// accurate reports whether r = A·x holds for A itself.
func (t *tableau) accurate() bool {
	t.a.MulVec(t.atBasic, t.z)
	kernel.Axpy(t.atBasic, -1, t.z[len(t.free):])
	return kernel.AbsMax(t.atBasic) <= t.slack()/10 && !slices.ContainsFunc(t.z, math.IsNaN)
}
