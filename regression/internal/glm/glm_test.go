package glm

import (
	"fmt"
	"math"
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/space"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

const rows, cols = 300, 4

func specimens() map[string]*Model {
	rng := Seed(3)
	a := Must(linear.NewDesign(rng.Matrix(rows, cols)))
	free := kernel.NewMatrix(3, rows)
	w, counts, classes := make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for i := range rows {
		v := rng.NormFloat64()
		free.Row(0)[i], free.Row(1)[i], free.Row(2)[i] = 1, v, 2*v-1
		w[i], counts[i], classes[i] = float64(i%3)/rows, float64(rng.IntN(6)), float64(rng.IntN(3))
	}
	amounts, models := Seed(5).Vector(rows), map[string]*Model{}
	kernel.Exp(amounts)
	for name, loss := range map[string]Loss{
		"squared":     {Kind: Huber, Y: counts, Rho: math.Inf(1)},
		"huber":       {Kind: Huber, Y: counts, Rho: 0.5},
		"logistic":    {Kind: Logistic, Y: rng.Signs(rows), Offset: rng.Vector(rows)},
		"poisson":     {Kind: Poisson, Y: counts, Offset: rng.Vector(rows)},
		"multinomial": {Kind: Multinomial, Y: classes, Outputs: 3},
		"tweedie":     {Kind: Tweedie, Y: counts, Power: 1.3, Offset: rng.Vector(rows)},
		"gamma":       {Kind: Tweedie, Y: amounts, Power: 2},
	} {
		loss.W, loss.Outputs = w, max(1, loss.Outputs)
		models[name] = New(a, rng.Vector(cols), free, loss)
		models[name+", nothing free"] = New(a, nil, free.Slice(0, 0), loss)
	}
	return models
}

func TestDerivativesMatchDifferences(t *testing.T) {
	const h = 1e-4
	for name, m := range specimens() {
		for _, weight := range []float64{0, 0.3} {
			f, rng, name := WithRidge(m, Ridge{weight, []float64{1, 2}}), Seed(4), fmt.Sprint(name, " ", weight)
			x, grad := rng.Vector(f.Dim()), kernel.Vector(f.Dim())
			kernel.Scale(x, 0.3, x)
			d := &space.Direction{Self: -0.5, Index: []int{1, f.Dim() - 1}, Value: []float64{0.4, -0.2}}
			along := func(eta float64) float64 {
				moved := kernel.Vector(len(x))
				d.Advance(moved, x, eta)
				return f.Func(moved)
			}
			p := f.Track(x, nil)
			Near(t, name+": value", p.Eval(grad), along(0), 1e-13)
			part, last := kernel.Vector(f.Dim()), f.Dim()-1
			f.Track(x, nil).EvalPart(part, last, last+1)
			Near(t, name+": part of the gradient", part[last], grad[last], 1e-13)
			p.Aim(d)
			Near(t, name+": gradient", d.Dot(grad, x), (along(h)-along(-h))/(2*h), 1e-6)
			Near(t, name+": slope", p.Slope(0), d.Dot(grad, x), 1e-12)
			if p.Value(0.5) < along(0.5)-1e-13 {
				t.Errorf("%s: the value along the line is below f", name)
			}
			bent := kernel.Vector(p.Hessian().Size)
			p.Bend(bent)
			Near(t, name+": curvature", kernel.Dot(bent, bent), (along(h)+along(-h)-2*along(0))/(h*h), 1e-3)
			want := along(0.5)
			p.Move(0.5)
			d.Advance(x, x, 0.5)
			Near(t, name+": after a move", p.Eval(grad), want, 1e-13)
		}
	}
}

func TestFreeCoefficientsAreFoundFromAnywhere(t *testing.T) {
	for name, m := range specimens() {
		for _, size := range []float64{0, 1, 30, 1e3} {
			x := Seed(5).Vector(m.Dim())
			kernel.Scale(x, size, x)
			if c := m.Complete(x); !c.Settled || size <= 1 && c.Separating || !kernel.Finite(m.Func(x)) {
				t.Errorf("%s at size %v: settled %v, separating %v, value %v", name, size, c.Settled, c.Separating, m.Func(x))
			}
		}
	}
}
