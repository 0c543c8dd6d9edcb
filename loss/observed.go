package loss

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Cell is one known entry of a matrix.
type Cell struct {
	Row, Col int
	Value    float64
}

// Observed returns the mean over the cells of H(X[Row, Col] − Value), for a
// row-major rows×cols matrix X. H is as in [Huber]; rho = math.Inf(1) gives ½r².
// Over a nuclear-norm ball this is matrix completion, which package completion
// solves without ever storing X.
func Observed(rows, cols int, cells []Cell, rho float64) (Function, error) {
	if rows < 1 || cols < 1 || rows > math.MaxInt32/cols || len(cells) == 0 {
		return nil, fmt.Errorf("%w: %d cells of a %d×%d matrix; there must be a cell, and fewer than 2³¹ entries",
			frankwolfe.ErrDimension, len(cells), rows, cols)
	}
	// A linear model whose rows each pick one entry of X.
	picks, y := &sparse.Matrix{Cols: rows * cols, Start: []int{0}}, make([]float64, len(cells))
	for k, c := range cells {
		if c.Row < 0 || c.Row >= rows || c.Col < 0 || c.Col >= cols {
			return nil, fmt.Errorf("%w: cell %d is at (%d, %d), outside the %d×%d matrix", frankwolfe.ErrDimension, k, c.Row, c.Col, rows, cols)
		}
		picks.Start, picks.Index = append(picks.Start, k+1), append(picks.Index, int32(c.Row*cols+c.Col))
		y[k] = c.Value
	}
	if err := checkRho(rho); err != nil {
		return nil, err
	}
	if err := linear.CheckColumn("cell", y, len(y)); err != nil {
		return nil, err
	}
	picks.Value = linear.Constant(len(y), 1)
	return &linear.Model{A: &linear.Sparse{Matrix: picks}, Y: y, W: linear.Constant(len(y), 1/float64(len(y))), Rho: rho}, nil
}
