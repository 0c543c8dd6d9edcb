package sparse_test

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/sparse"
)

func TestAMatrixActsAsItsDenseTwinDoes(t *testing.T) {
	const rows, cols = 9, 7
	rng, dense := Seed(1), mat.NewDense(rows, cols, nil)
	a := sparse.Collect(rows, cols, func(visit func(i, j int, value float64)) {
		rng := Seed(2)
		dense.Zero()
		for range 40 { // some share a cell
			i, j, value := rng.IntN(rows-1), rng.IntN(cols), float64(rng.IntN(9)-4)
			visit(i, j, value)
			dense.Set(i, j, dense.At(i, j)+value)
		}
	})
	Check(t, a.Check())
	viewed := sparse.Collect(cols, rows, a.T().(mat.NonZeroDoer).DoNonZero)
	if !mat.Equal(a, dense) || !mat.Equal(a.Transpose(), dense.T()) || !mat.Equal(viewed, a.T()) || !mat.Equal(a.Select([]int{2, 3}), dense.Slice(2, 4, 0, cols)) {
		t.Errorf("got\n%v", mat.Formatted(a))
	}
	x, y := mat.NewVecDense(cols, rng.Vector(cols)), mat.NewVecDense(rows, rng.Vector(rows))
	product, back := mat.NewVecDense(rows, nil), mat.NewVecDense(cols, nil)
	a.Multiply(product.RawVector().Data, x.RawVector().Data)
	a.AddTransposed(back.RawVector().Data, y.RawVector().Data)
	Near(t, "⟨y, A·x⟩", mat.Dot(y, product), mat.Inner(y, dense, x), 1e-12)
	Near(t, "⟨Aᵀ·y, x⟩", mat.Dot(back, x), mat.Inner(y, dense, x), 1e-12)
}

func TestOneTriangleStandsForBoth(t *testing.T) {
	upper := sparse.Symmetric{Matrix: &sparse.Matrix{Cols: 2, Start: []int{0, 2, 3}, Index: []int32{0, 1, 1}, Value: []float64{2, 1, 4}}}
	if !mat.Equal(upper, mat.NewDense(2, 2, []float64{2, 1, 1, 4})) {
		t.Errorf("got\n%v", mat.Formatted(upper))
	}
	Near(t, "the quadratic", Must(loss.Quadratic(upper, nil)).Func([]float64{1, 1}), 4, 0)
}

func TestArraysThatDoNotFitAreRefused(t *testing.T) {
	for name, a := range map[string]*sparse.Matrix{
		"no starts":         {Cols: 2},
		"a column too far":  {Cols: 2, Start: []int{0, 1, 1}, Index: []int32{2}, Value: []float64{1}},
		"a column below 0":  {Cols: 2, Start: []int{0, 1, 1}, Index: []int32{-1}, Value: []float64{1}},
		"starts that fall":  {Cols: 2, Start: []int{0, 5, 1}, Index: []int32{0}, Value: []float64{1}},
		"too few values":    {Cols: 2, Start: []int{0, 1, 1}, Index: []int32{0}},
		"an unfinished row": {Cols: 2, Start: []int{0, 0, 0}, Index: []int32{0}, Value: []float64{1}},
	} {
		if _, err := loss.LeastSquares(a, []float64{1, 2}); !errors.Is(err, frankwolfe.ErrDimension) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
