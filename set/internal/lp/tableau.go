// Package lp minimizes one linear function after another over a polyhedron, by
// the simplex method with bounded variables, each solve starting from the last.
//
// One problem can mix scales from 1e-8 to 1e12, so nothing here is compared with
// the largest number in it. A sum that cancels to rounding is set to zero, which
// lets every other entry be believed however small; and a point is judged by each
// constraint as it was given, against the size of that constraint's own terms.
//
// gonum's solver does not serve: it refuses redundant equalities, which even
// the Birkhoff polytope has, and starts each solve from scratch.
package lp

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

const (
	// An entry of the tableau that falls below cancelled times what it was is rounding, which gathers over many pivots.
	cancelled = 1e-12
	// rounding is the relative error of one sum.
	rounding = 2e-15
)

// tableau holds n variables x and m more, r = A·x, each between its bounds.
// The m basic ones are T times the n others, which need not be at a bound.
type tableau struct {
	a, t         kernel.Matrix
	lower, upper []float64
	basic, free  []int // the variable of each row, and of each column
	z            []float64
	pivots       int // since T was computed from A

	atFree, atRows []float64
}

// newTableau starts with x as near the origin as its bounds allow.
func newTableau(a kernel.Matrix, lower, upper []float64) *tableau {
	m, n := a.Rows, a.Cols
	t := &tableau{
		a: a, t: kernel.NewMatrix(m, n), lower: lower, upper: upper, basic: make([]int, m), free: make([]int, n), z: make([]float64, n+m),
		atFree: kernel.Vector(n), atRows: kernel.Vector(m),
	}
	t.reset()
	t.settle()
	return t
}

func (t *tableau) clone() *tableau {
	c := newTableau(t.a, slices.Clone(t.lower), slices.Clone(t.upper))
	copy(c.t.Data, t.t.Data)
	copy(c.basic, t.basic)
	copy(c.free, t.free)
	copy(c.z, t.z)
	c.pivots = t.pivots
	return c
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

// rebuild computes the tableau of the present basis from A. A variable that turns out to depend on the others leaves the basis,
// and so do those that it has not reached when it has to stop.
func (t *tableau) rebuild(stop func() bool) {
	meter := halt.Meter{Stop: stop}
	wanted := make([]bool, len(t.z))
	for _, v := range t.basic {
		wanted[v] = true
	}
	t.reset()
	for j := range t.free {
		row, size := -1, 0.0
		for i := 0; i < len(t.basic) && wanted[j]; i++ {
			if entry := math.Abs(t.t.Row(i)[j]); !wanted[t.basic[i]] && t.basic[i] >= len(t.free) && entry > size {
				row, size = i, entry
			}
		}
		if row >= 0 {
			if t.pivot(row, j); meter.After(len(t.t.Data)) {
				break
			}
		}
	}
	t.pivots = 0
	t.settle()
}

func (t *tableau) clamped(v int) float64 { return min(max(t.z[v], t.lower[v]), t.upper[v]) }

// settle brings the other variables within their bounds, and computes the basic
// ones from them. A step of refinement against A makes each as accurate as the constraints that determine it.
func (t *tableau) settle() {
	n := len(t.free)
	for j, v := range t.free {
		t.z[v] = t.clamped(v)
		t.atFree[j] = t.z[v]
	}
	t.t.MulVec(t.atRows, t.atFree)
	for i, v := range t.basic {
		t.z[v] = t.atRows[i]
	}
	clear(t.atFree)
	for j, v := range t.free {
		if v >= n {
			t.atFree[j] = t.z[v] - kernel.Dot(t.a.Row(v-n), t.z)
		}
	}
	t.t.MulVec(t.atRows, t.atFree)
	for i, v := range t.basic {
		t.z[v] += t.atRows[i]
	}
	for _, v := range t.basic {
		if v >= n {
			t.z[v] = kernel.Dot(t.a.Row(v-n), t.z)
		}
	}
}

// snap puts each basic variable on a bound, or on 0, that it is within the given share of its own terms of.
func (t *tableau) snap(share float64) {
	for j, v := range t.free {
		t.atFree[j] = t.z[v]
	}
	for i, v := range t.basic {
		noise := share * kernel.AbsDot(t.t.Row(i), t.atFree)
		for _, target := range [...]float64{0, t.upper[v], t.lower[v]} {
			if math.Abs(t.z[v]-target) <= noise {
				t.z[v] = target
			}
		}
	}
}

// verify refines column j against A, and sets to zero each entry that is within its own error. Even a fresh tableau has such
// entries, and a pivot on one makes the basis singular. It reports whether the column was good to several digits.
func (t *tableau) verify(j int) (sound bool) {
	const margin, digits = 4, 1e-7
	n := len(t.free)
	edge, missed, doubt := make([]float64, len(t.z)), kernel.Vector(n), kernel.Vector(n)
	edge[t.free[j]] = 1
	for i, v := range t.basic {
		edge[v] = t.t.Row(i)[j]
	}
	for round := range 2 {
		for k, v := range t.free {
			if v >= n {
				row := t.a.Row(v - n)
				missed[k] = edge[v] - kernel.Dot(row, edge)
				doubt[k] = math.Abs(missed[k]) + rounding*kernel.AbsDot(row, edge)
			}
		}
		for i, v := range t.basic {
			if round == 0 && edge[v] != 0 {
				edge[v] += kernel.Dot(t.t.Row(i), missed)
			}
		}
	}
	size, change := kernel.AbsMax(edge), 0.0
	for i, v := range t.basic {
		if t.t.Row(i)[j] == 0 {
			continue // as most are, and no pivot is taken there
		}
		entry, noise := edge[v], kernel.AbsDot(t.t.Row(i), doubt)
		if v >= n {
			row := t.a.Row(v - n)
			entry, noise = kernel.Dot(row, edge), noise+rounding*kernel.AbsDot(row, edge)
		}
		if math.Abs(entry) <= margin*noise {
			entry = 0
		}
		change = max(change, math.Abs(entry-t.t.Row(i)[j]))
		t.t.Row(i)[j] = entry
	}
	return change <= digits*size
}

// pivot exchanges the variables of row i and column j.
func (t *tableau) pivot(i, j int) {
	row := t.t.Row(i)
	entry := row[j]
	row[j] = -1
	kernel.Scale(row, -1/entry, row)
	for k := range t.basic {
		if k != i {
			substitute(t.t.Row(k), j, row, cancelled)
		}
	}
	t.basic[i], t.free[j] = t.free[j], t.basic[i]
	t.pivots++
}

// substitute puts row in place of variable j of a linear form.
func substitute(form []float64, j int, row []float64, noise float64) {
	if factor := form[j]; factor != 0 {
		form[j] = 0
		kernel.AxpyFlush(form, factor, row, noise)
	}
}
