package curvature

import (
	"slices"
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func TestAProbeFindsTheStructureOfAHessian(t *testing.T) {
	for name, c := range map[string]struct{ n, factors, differences int }{
		"separable":     {500, 0, 2},
		"small":         {6, 6, 8},
		"a few factors": {1000, 3, 64},
	} {
		random, differences := Seed(1), 0
		draw := func(number func() float64) []float64 {
			v := make([]float64, c.n)
			for j := range v {
				v[j] = number()
			}
			return v
		}
		truth := symmetric.NewDense(c.n)
		copy(truth.Diagonal, draw(func() float64 { return 1 + random.Float64() }))
		for range c.factors {
			truth.AddOuter(1, draw(random.NormFloat64))
		}
		along := func(d []float64) Pair {
			p := Pair{D: d, H: make([]float64, c.n)}
			truth.Multiply(p.H, d)
			differences++
			return p
		}
		site := &Site{
			X: make([]float64, c.n), Grad: make([]float64, c.n), Unit: slices.Repeat([]float64{1}, c.n), Stop: halt.Never,
			Random: func() (Pair, error) { return along(draw(random.NormFloat64)), nil },
			Along: func(j int) (Pair, error) {
				d := make([]float64, c.n)
				d[j] = 1
				return along(d), nil
			},
		}
		model := New(c.n)
		Check(t, model.Probe(site, true))
		if differences > c.differences || model.Separable != (c.factors == 0) || !model.Foretells(site, Must(site.Random())) {
			t.Errorf("%s: after %d differences, the model is wrong", name, differences)
		}
	}
}
