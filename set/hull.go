package set

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/set/internal/lp"
)

// Hull returns the convex hull of the rows of points.
func Hull(points mat.Matrix) frankwolfe.Set {
	rows, err := copyMatrix("the hull's points", points)
	return hull{rows, err}
}

type hull struct {
	points kernel.Matrix
	err    error
}

func (s hull) Dim() int { return s.points.Cols }

func (s hull) Describe(d *problem.Set) {
	d.Check, d.DearCheck, d.Points = s.checkUntil, true, &s.points
	d.Polyhedron = polyhedron(s, s.polyhedron)
}

func (s hull) Oracle() (frankwolfe.Oracle, error) {
	scores := make([]float64, s.points.Rows)
	return func(v *frankwolfe.Vertex, grad []float64) error {
		s.points.MulVec(scores, grad)
		copy(v.SetDense(len(grad)), s.points.Row(argMin(scores)))
		return nil
	}, s.err
}

// Check looks for weights on the points that sum to 1 and give x.
func (s hull) Check(x []float64) error { return s.checkUntil(halt.Never, x) }

func (s hull) checkUntil(stop func() bool, x []float64) error {
	for k := range s.points.Rows {
		if slices.Equal(s.points.Row(k), x) {
			return nil
		}
	}
	count, columns := s.points.Rows, s.points.Transpose()
	a := kernel.Matrix{Rows: len(x) + 1, Cols: count, Stride: count, Data: append(columns.Data, linear.Constant(count, 1)...)}
	lower, upper := make([]float64, count), linear.Constant(count, 1)
	for j, v := range x {
		slack := tolerance*(floats.Max(columns.Row(j))-floats.Min(columns.Row(j))) + drift*kernel.AbsMax(columns.Row(j))
		lower, upper = append(lower, v-slack), append(upper, v+slack)
	}
	_, err := lp.New(a, append(lower, 1), append(upper, 1), stop)
	if errors.Is(err, lp.ErrEmpty) {
		return errors.New("it is no convex combination of the points")
	}
	return err
}
