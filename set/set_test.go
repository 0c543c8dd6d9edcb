package set_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/internal/zoo"
	"github.com/frankwolfe/frankwolfe/set"
)

// gradients returns a zero gradient, ties, and ordinary ones.
func gradients(rng Random, n int) [][]float64 {
	all := [][]float64{make([]float64, n), linear.Constant(n, 1), linear.Constant(n, -1)}
	for range 15 {
		tied := make([]float64, n)
		for i := range tied {
			tied[i] = float64(rng.IntN(3) - 1)
		}
		all = append(all, tied, rng.Vector(n))
	}
	return all
}

func conform(t *testing.T, s zoo.Specimen, rng Random) {
	t.Helper()
	oracle, n := Must(s.Oracle()), s.Dim()
	var v frankwolfe.Vertex
	for _, g := range gradients(rng, n) {
		for _, scale := range []float64{1, 1e150, 1e-150} {
			scaled := floats.ScaleTo(make([]float64, n), scale, g)
			given, x := slices.Clone(scaled), make([]float64, n)
			Check(t, oracle(&v, given))
			v.AddTo(x, 1)
			Check(t, s.Contains(x))
			Near(t, fmt.Sprint("value at ", scaled), v.Dot(g), s.Min(g), 1e-11)
			Near(t, "slack", v.Slack/scale, 0, 1e-11)
			v.Each(func(i int, entry float64) { x[i] -= entry })
			if !slices.Equal(given, scaled) || floats.Norm(x, 1) > 1e-14 {
				t.Fatalf("the gradient was changed, or Each misses %v", x)
			}
		}
	}
}

func TestEverySetConforms(t *testing.T) {
	for _, s := range zoo.Sets() {
		t.Run(s.Name, func(t *testing.T) {
			conform(t, s, Seed(3))
			c, ok := s.Set.(interface{ Check([]float64) error })
			if !ok {
				return
			}
			// A point just beyond a supporting plane is outside.
			g, x := Seed(4).Vector(s.Dim()), make([]float64, s.Dim())
			var v frankwolfe.Vertex
			Check(t, Must(s.Oracle())(&v, g))
			v.AddTo(x, 1)
			floats.AddScaled(x, -1e-5, g)
			if c.Check(x) == nil {
				t.Errorf("%v passed as feasible", x)
			}
		})
	}
}

// Small whole coefficients make repeated rows, ties and degenerate vertices common.
func TestRandomPolytopesAgainstEnumeration(t *testing.T) {
	outcomes := map[string]int{}
	for seed := range uint64(400) {
		rng := Seed(seed)
		n, m := 2+rng.IntN(2), 4+rng.IntN(6)
		a, b := mat.NewDense(m, n, nil), make([]float64, m)
		var rows, fenced [][]float64
		for i := range m {
			for j := range n {
				a.Set(i, j, float64(rng.IntN(5)-2))
			}
			b[i] = float64(rng.IntN(4) - i%2)
			rows = append(rows, append(mat.Row(nil, i, a), b[i]))
			// Scaling a row changes nothing but the arithmetic.
			scale := math.Pow(10, float64(rng.IntN(13)-6))
			floats.Scale(scale, a.RawRowView(i))
			b[i] *= scale
		}
		for k := range 2 * n {
			fence := make([]float64, n+1)
			fence[k/2], fence[n] = float64(1-2*(k%2)), 1000
			fenced = append(fenced, fence)
		}
		vertices, s := zoo.Vertices(append(fenced, rows...)), set.Polytope(n, set.Constraints{A: a, B: b})
		var want error
		if len(vertices) == 0 {
			want = set.ErrEmpty
		} else if floats.Norm(slices.Concat(vertices...), math.Inf(1)) > 999 {
			want = set.ErrUnbounded
		}
		outcomes[fmt.Sprint(want)]++
		if _, err := s.Oracle(); !errors.Is(err, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, err, want)
		}
		if want == nil {
			conform(t, zoo.Specimen{Set: s, Min: func(g []float64) float64 {
				return floats.Dot(g, slices.MinFunc(vertices, func(p, q []float64) int { return int(math.Copysign(1, floats.Dot(g, p)-floats.Dot(g, q))) }))
			}}, rng)
		}
	}
	if len(outcomes) != 3 {
		t.Errorf("the seeds cover only %v", outcomes)
	}
}

// As a polytope, Birkhoff's has a redundant equation and is as degenerate as they come.
func TestBirkhoffAsAPolytope(t *testing.T) {
	const n = 12
	sums := mat.NewDense(2*n, n*n, nil)
	for k := range n * n {
		sums.Set(k/n, k, 1)
		sums.Set(n+k%n, k, 1)
	}
	assign := Must(set.Birkhoff(n).Oracle())
	conform(t, zoo.Specimen{
		Set: set.Polytope(n*n, set.Constraints{AEq: sums, BEq: linear.Constant(2*n, 1), Lower: make([]float64, n*n)}),
		Min: func(g []float64) float64 {
			var v frankwolfe.Vertex
			Check(t, assign(&v, g))
			return v.Dot(g)
		},
	}, Seed(1))
}

func TestBadSetsAreErrors(t *testing.T) {
	nan, one := math.NaN(), mat.NewDense(1, 1, []float64{1})
	for want, sets := range map[error][]frankwolfe.Set{
		frankwolfe.ErrInvalid: {
			set.LpBall(3, 2, -1), set.LpBall(3, 0.5, 1), set.LpBall(0, 1, 1), set.LpBall(3, nan, 1), set.Simplex(3, nan), set.NuclearBall(-1, -2, 1),
			set.KSparse(3, 4, 1), set.OrderedL1([]float64{1, 2}, 1), set.WeightedL1([]float64{1, 0}, nil, 1), set.GroupL1(nil, 1), set.Birkhoff(0),
			set.Ellipsoid(mat.NewSymDense(1, []float64{-1}), nil, 1), set.Ellipsoid(nil, nil, 1), set.Hull(nil), set.Product(), set.Product(nil),
			set.Product(set.Spectraplex(2, -1)), set.New(2, nil), set.CappedSimplex([]float64{1}, -1), set.Polytope(1, set.Constraints{B: []float64{1}}),
		},
		frankwolfe.ErrDimension: {set.Box([]float64{0}, nil), set.WeightedL1([]float64{1}, []float64{1, 2}, 1), set.Polytope(2, set.Constraints{A: one, B: []float64{1}})},
		frankwolfe.ErrNotFinite: {set.Box([]float64{0}, []float64{math.Inf(1)}), set.Polytope(1, set.Constraints{A: one, B: []float64{nan}})},
		set.ErrEmpty:            {set.Box([]float64{1}, []float64{0}), set.CappedSimplex([]float64{0.2, 0.2}, 1), set.Polytope(1, set.Constraints{AEq: one, BEq: []float64{-1}, Lower: []float64{0}})},
		set.ErrUnbounded:        {set.Polytope(2, set.Constraints{}), set.Polytope(1, set.Constraints{Lower: []float64{0}})},
	} {
		for _, s := range sets {
			if _, err := s.Oracle(); !errors.Is(err, want) || !strings.Contains(err.Error(), ": ") {
				t.Errorf("%#v: got %v, want %v with a reason", s, err, want)
			}
		}
	}
}

func TestARightHandSideThatIsOnlyRoundingEmptiesNothing(t *testing.T) {
	tenth := 0.1
	for residue, want := range map[float64]error{tenth + 0.2 - 0.3: nil, 1e-10: set.ErrEmpty} {
		s := set.Polytope(2, set.Constraints{AEq: mat.NewDense(1, 2, []float64{1, 1}), BEq: []float64{-residue}, Lower: []float64{0, 0}})
		if _, err := s.Oracle(); !errors.Is(err, want) {
			t.Errorf("x + y = %g: got %v", -residue, err)
		}
	}
}
