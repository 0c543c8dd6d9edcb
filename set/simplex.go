package set

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Simplex returns {x ≥ 0 : Σx = total} in n variables: with total 1, the
// probability simplex.
func Simplex(n int, total float64) frankwolfe.Set { return simplex{unitSimplex{n, total}} }

// UnitSimplex returns {x ≥ 0 : Σx ≤ total} in n variables.
func UnitSimplex(n int, total float64) frankwolfe.Set { return unitSimplex{n, total} }

type unitSimplex struct {
	n     int
	total float64
}

type simplex struct{ unitSimplex }

func (s unitSimplex) Dim() int { return s.n }

func (s unitSimplex) Describe(d *problem.Set) {
	d.Axis = func(int) (low, high float64) { return 0, s.total }
	d.Projector = budget(project.Budget{N: s.n, Total: s.total, AtMost: true})
	d.Polyhedron = polyhedron(s, s.polyhedron)
}

func (s simplex) Describe(d *problem.Set) {
	s.unitSimplex.Describe(d)
	d.Projector = budget(project.Budget{N: s.n, Total: s.total})
	d.Faces = func() (lower, upper []float64) { return make([]float64, s.n), linear.Constant(s.n, s.total) }
	d.Polyhedron = polyhedron(s, s.polyhedron)
}

func argMin(x []float64) int {
	best, least := 0, x[0]
	for i, v := range x {
		if v < least {
			best, least = i, v
		}
	}
	return best
}

// oracle takes the smallest entry of the gradient, if it is below ceiling.
func (s unitSimplex) oracle(ceiling float64) (frankwolfe.Oracle, error) {
	return func(v *frankwolfe.Vertex, grad []float64) error {
		v.SetZero()
		if i := argMin(grad); grad[i] < ceiling {
			v.Append(i, s.total)
		}
		return nil
	}, checkBall(s.total, s.n)
}

func (s unitSimplex) Oracle() (frankwolfe.Oracle, error) { return s.oracle(0) }
func (s simplex) Oracle() (frankwolfe.Oracle, error)     { return s.oracle(math.Inf(1)) }

func (s simplex) Check(x []float64) error { return checkShares(x, s.total) }

func (s unitSimplex) Check(x []float64) error {
	return errors.Join(checkSigns(x, s.total), within("sum", floats.Sum(x), s.total))
}

func checkSigns(x []float64, scale float64) error {
	if i := argMin(x); x[i] < -tolerance*scale {
		return fmt.Errorf("entry %d is %v, below 0", i, x[i])
	}
	return nil
}

// checkShares reports an x that has a negative entry or does not sum to total.
func checkShares(x []float64, total float64) error {
	if sum := floats.Sum(x); math.Abs(sum-total) > tolerance*total {
		return fmt.Errorf("its entries sum to %v, not %v", sum, total)
	}
	return checkSigns(x, total)
}

// CappedSimplex returns {0 ≤ x ≤ caps : Σx = total}. With every cap 1 and a
// whole total, it is the hypersimplex.
func CappedSimplex(caps []float64, total float64) frankwolfe.Set {
	return cappedSimplex{newBox(make([]float64, len(caps)), slices.Clone(caps)), total}
}

type cappedSimplex struct {
	caps  box
	total float64
}

func (s cappedSimplex) Dim() int { return s.caps.Dim() }

func (s cappedSimplex) Describe(d *problem.Set) {
	d.Faces = problem.Box(s.caps.bounds).Faces
	d.Projector = budget(project.Budget{N: s.Dim(), Total: s.total, Caps: s.caps.bounds.Upper})
	d.Polyhedron = polyhedron(s, s.polyhedron)
}

func (s cappedSimplex) Oracle() (frankwolfe.Oracle, error) {
	if _, err := s.caps.Oracle(); err != nil {
		return nil, err
	}
	if room := floats.Sum(s.caps.bounds.Upper); within("", s.total, room) != nil {
		return nil, fmt.Errorf("%w: the caps sum to %v, below the total %v; raise them", ErrEmpty, room, s.total)
	}
	rank := newRanking(s.Dim())
	return func(v *frankwolfe.Vertex, grad []float64) error {
		copy(rank.keys, grad)
		rank.start()
		// The cheapest coordinates are filled first. What rounding leaves of the total opens no further one.
		for left := s.total; left > leftover*s.total && rank.more(); {
			i := rank.next()
			rank.chosen[i] = min(s.caps.bounds.Upper[i], left)
			left -= rank.chosen[i]
		}
		rank.emit(v)
		return nil
	}, checkBall(s.total)
}

const leftover = 1e-15

func (s cappedSimplex) Check(x []float64) error {
	return errors.Join(s.caps.Check(x), checkShares(x, s.total))
}
