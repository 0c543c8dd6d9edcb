package bridge

import (
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// hessian is the caller's: a Constant matrix, or one that the function Compute makes at a point. Its size is not known
// before, so Compute leaves in the first two scalars whether it is sparse and how many numbers it has, and each call of
// Read puts the next of those in the Buffer. A dense one comes by rows. A sparse one has its row starts, its columns and
// its values.
type hessian struct {
	Constant      *matrix
	Compute, Read int
	Buffer        array
}

func (e *exchange) describeHessian(d *problem.Objective, h *hessian) {
	n := len(e.in)
	if h.Constant == nil {
		d.Hessian = func(x []float64, _ *kernel.Pool) (*symmetric.Matrix, error) {
			return linear.NewHessian(e.computeHessian(h, x), n)
		}
		return
	}
	a, err := e.matrix(h.Constant)
	var constant *symmetric.Matrix
	if err == nil {
		constant, err = linear.NewHessian(a, n)
	}
	if err != nil {
		d.Err = err
	}
	d.Hessian = func([]float64, *kernel.Pool) (*symmetric.Matrix, error) { return constant, nil }
}

func (e *exchange) computeHessian(h *hessian, x []float64) mat.Matrix {
	e.at(h.Compute, x)
	n, isSparse, numbers := len(e.in), e.scalars[0] != 0, make([]float64, int(e.scalars[1]))
	for rest := numbers; len(rest) > 0; {
		e.ask(h.Read)
		rest = rest[copy(rest, e.floats(h.Buffer)):]
	}
	if !isSparse {
		return mat.NewDense(n, n, numbers)
	}
	starts, rest := numbers[:n+1], numbers[n+1:]
	columns, values := rest[:len(rest)/2], rest[len(rest)/2:]
	rows := &sparse.Matrix{Cols: n, Start: whole[int](starts), Index: whole[int32](columns), Value: values}
	return rows
}
