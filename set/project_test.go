package set_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/set"
)

func projectable() map[string]frankwolfe.Set {
	const n = 36
	rng, labels := Seed(1), make([]int, n)
	positive := rng.Vector(n)
	for i, x := range positive {
		positive[i], labels[i] = math.Exp(x)/4, i*i%7
	}
	var q mat.SymDense
	q.SymOuterK(1, rng.Matrix(n, 2*n))
	return map[string]frankwolfe.Set{
		"box": set.Box(make([]float64, n), positive), "ℓ1": set.LpBall(n, 1, 3), "ℓ2": set.LpBall(n, 2, 3), "ℓ∞": set.LpBall(n, math.Inf(1), 1),
		"simplex": set.Simplex(n, 2), "unit simplex": set.UnitSimplex(n, 2), "capped": set.CappedSimplex(positive, 3), "point": set.Simplex(n, 0),
		"weighted": set.WeightedL1(positive, nil, 2), "centered": set.WeightedL1(positive, rng.Vector(n), 2), "k-sparse": set.KSparse(n, 5, 0.5),
		"groups": set.GroupL1(labels, 4), "product": set.Product(set.Simplex(20, 1), set.LpBall(16, 2, 1)),
		"wide": set.NuclearBall(4, 9, 3), "tall": set.NuclearBall(12, 3, 3), "spectraplex": set.Spectraplex(6, 2), "spectrahedron": set.Spectrahedron(6, 2),
		"ℓ5": set.LpBall(n, 5, 1), "ℓ1.2": set.LpBall(n, 1.2, 3), "ℓ1.001": set.LpBall(n, 1.001, 3), "ℓ300": set.LpBall(n, 300, 1),
		"ordered": set.OrderedL1(floats.Span(make([]float64, n), 2, 0), 5), "k-norm": set.KNormBall(n, 5, 2),
		"ellipsoid": set.Ellipsoid(&q, rng.Vector(n), 4), "tiny ℓ3": set.LpBall(n, 3, 1e-9), "no ℓ3": set.LpBall(n, 3, 0),
		"Fantope": set.Fantope(6, 2), "product with a matrix": set.Product(set.NuclearBall(5, 6, 1), set.Simplex(6, 1)),
	}
}

// The nearest point z of y is the one of the set at which the oracle finds no descent for ‖z − y‖².
func TestProjectionsAreNearest(t *testing.T) {
	for name, s := range projectable() {
		p, oracle, rng := projectorOf(s), Must(s.Oracle()), Seed(2)
		for round := range 200 {
			y := rng.Vector(s.Dim())
			floats.Scale([]float64{1, 0.01, 10, 1e18, 0}[round%5], y)
			if round%7 == 0 {
				for i := range y {
					y[i] = math.Copysign(y[0], y[i]) // ties
				}
			}
			z := slices.Clone(y)
			p.Project(z)
			if err := s.(interface{ Check([]float64) error }).Check(z); err != nil {
				t.Fatalf("%s, round %d: %v", name, round, err)
			}
			var v frankwolfe.Vertex
			grad := floats.SubTo(make([]float64, len(y)), z, y)
			Check(t, oracle(&v, grad))
			if gap := floats.Dot(grad, z) - v.Dot(grad); !(gap <= 1e-11*(1+floats.Norm(y, 2))) {
				t.Fatalf("%s, round %d: the gap is %v", name, round, gap)
			}
		}
	}
}

func TestTangentsAreDerivatives(t *testing.T) {
	const h = 1e-7
	for name, s := range projectable() {
		p, ok := projectorOf(s).(project.Smooth)
		for rng, round := Seed(3), 0; ok && round < 20; round++ {
			y, v, got := rng.Vector(s.Dim()), rng.Vector(s.Dim()), make([]float64, s.Dim())
			floats.Scale([]float64{1, 0.02}[round%2], y)
			want := floats.AddScaledTo(make([]float64, len(y)), y, h, v)
			p.Project(want)
			p.Project(y)
			p.Tangent(got, v)
			if floats.Scale(1/h, floats.SubTo(want, want, y)); !floats.EqualApprox(got, want, 1e-5) {
				t.Fatalf("%s, round %d: got %v, want %v", name, round, got, want)
			}
		}
	}
}

// projectorOf returns a set's, or nil.
func projectorOf(s frankwolfe.Set) project.Projector {
	if d := problem.SetOf(s, nil); d.Projector != nil {
		return d.Projector()
	}
	return nil
}
