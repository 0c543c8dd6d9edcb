package descent

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

type table struct{ *mat.Dense }

func (h table) StateSize() int                      { return h.RawMatrix().Rows }
func (h table) Pull(state []float64, v int) float64 { return state[v] }
func (h table) Push(state []float64, v int, delta float64) {
	floats.AddScaled(state, delta, h.RawRowView(v))
}

// The duality gap, from a product of its own, shows each answer to be the optimum. Some Hessians are singular, and some columns nearly alike.
func TestAnswersHaveNoGap(t *testing.T) {
	for seed := range uint64(400) {
		rng := Seed(seed)
		n := 1 + rng.IntN(30)
		a, h := rng.Matrix(5+rng.IntN(40), n), &mat.Dense{}
		common := []float64{0, 1, 20}[rng.IntN(3)]
		a.Apply(func(i, j int, v float64) float64 { return (v + common*math.Sin(float64(i))) * float64(1+j%3) }, a)
		h.Mul(a.T(), a)
		y := mat.NewVecDense(a.RawMatrix().Rows, rng.Vector(a.RawMatrix().Rows))
		var first, grad mat.VecDense
		first.MulVec(a.T(), y)
		scale := mat.Norm(&first, 2)
		q := &Problem{
			Hessian: table{h}, Ball: Ball{Radius: math.Pow10(rng.IntN(3) - 2), Nonnegative: seed%3 == 0}, Start: []int{0},
			X: make([]float64, n), Gradient: first.RawVector().Data, Stop: halt.Never, Explicit: seed%2 == 0, Parts: rng.IntN(3),
		}
		if seed%5 == 0 {
			q.Radius, q.Price = math.Inf(1), scale/20
		}
		for v := range n {
			q.Extra, q.Diagonal = append(q.Extra, 1e-9), append(q.Diagonal, h.At(v, v)+1e-9)
			if v == n-1 || seed%4 < 2 || rng.IntN(3) == 0 {
				q.Start = append(q.Start, v+1)
			}
		}
		q.Solve(0, 1e-10*scale)
		grad.MulVec(h, mat.NewVecDense(n, q.X))
		grad.AddVec(&grad, &first)
		g, steepest, norm := grad.RawVector().Data, 0.0, Norm(q.X, q.Start)
		for b, end := range q.Start[1:] {
			size := 0.0
			for _, entry := range g[q.Start[b]:end] {
				size = math.Hypot(size, q.Falling(entry))
			}
			steepest = max(steepest, size)
		}
		name := fmt.Sprint("seed ", seed)
		if q.Penalized() {
			Near(t, name+": the pull beyond the price", max(0, steepest-q.Price), 0, 1e-6*scale)
			Near(t, name+": slackness", floats.Dot(g, q.X)+q.Price*norm, 0, 1e-6*scale*norm)
		} else {
			Near(t, name+": gap", floats.Dot(g, q.X)+q.Radius*steepest, 0, 1e-6*scale*q.Radius)
		}
		if norm > q.Radius*(1+1e-14) || q.Nonnegative && floats.Min(q.X) < 0 {
			t.Errorf("%s: %v is outside the ball", name, q.X)
		}
	}
}
