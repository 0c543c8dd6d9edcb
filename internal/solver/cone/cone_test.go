package cone

import (
	"math"
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func TestAStepIsNewtonsAndStaysInside(t *testing.T) {
	inf := math.Inf(1)
	bounds := problem.Bounds{Lower: []float64{0, -inf, -2, -inf, 1}, Upper: []float64{inf, 3, 2, inf, 1}}
	for seed := range uint64(100) {
		random, c := Seed(seed), New(bounds)
		if len(c) != 4 {
			t.Fatalf("there are %d sides", len(c))
		}
		c.SetSlacks([]float64{1, 1, 1, 1, 1}, bounds)
		dt, d := make([]float64, 5), c.NewStep()
		for k := range c {
			c[k].Z, d.Target[k], dt[k] = random.ExpFloat64(), random.Float64(), 3*random.NormFloat64()
		}
		c.Complete(&d, dt)
		for k, e := range c {
			Near(t, "the linearized product", e.S*e.Z+e.Z*e.Sign*dt[e.J]+e.S*d.DZ[k], d.Target[k], 1e-12)
		}
		primal, dual := d.Lengths()
		foretold := c.After(&d, dt, primal, dual)
		c.Advance(&d, dt, primal, dual)
		Near(t, "the complementarity", c.Complementarity(), foretold, 1e-12)
		for _, e := range c {
			Near(t, "a slack", e.S, e.Sign*(1+primal*dt[e.J]-e.Bound(bounds)), 1e-12)
			if !(e.S > 0 && e.Z > 0) {
				t.Fatalf("seed %d: the step has left the cone, at %+v", seed, e)
			}
		}
	}
}
