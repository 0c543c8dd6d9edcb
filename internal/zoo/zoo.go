// Package zoo holds a small specimen of every set, each with a minimizer that
// shares no code with its oracle, for the conformance tests.
package zoo

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/set"
)

// Specimen is a set, and the least value of ⟨g, x⟩ over it for a g of ordinary size.
type Specimen struct {
	Name string
	frankwolfe.Set
	Min func(g []float64) float64
}

// Contains reports why x is not in the set, by the set's own Check and, since a
// point of the set beats no minimum, along some random directions.
func (s Specimen) Contains(x []float64) error {
	rng := testkit.Seed(1)
	for range 8 {
		if g := rng.Vector(len(x)); !(floats.Dot(g, x) >= s.Min(g)-1e-9) {
			return fmt.Errorf("%v lies beyond the set in the direction %v", x, g)
		}
	}
	if c, ok := s.Set.(interface{ Check([]float64) error }); ok {
		return c.Check(x)
	}
	return nil
}

func over(points [][]float64) func([]float64) float64 {
	return func(g []float64) float64 {
		least := math.Inf(1)
		for _, p := range points {
			least = min(least, floats.Dot(g, p))
		}
		return least
	}
}

// Vertices lists those of {x : rows[i][:n]·x ≤ rows[i][n]}, by solving every n of the rows as equations.
func Vertices(rows [][]float64) [][]float64 {
	n := len(rows[0]) - 1
	var points [][]float64
	for _, chosen := range combin.Combinations(len(rows), n) {
		system := mat.NewDense(n, n+1, nil)
		for k, i := range chosen {
			system.SetRow(k, rows[i])
		}
		var x mat.VecDense
		a := system.Slice(0, n, 0, n)
		if math.Abs(mat.Det(a)) < 1e-9 || x.SolveVec(a, system.ColView(n)) != nil {
			continue
		}
		if p := x.RawVector().Data; !slices.ContainsFunc(rows, func(r []float64) bool { return floats.Dot(r[:n], p) > r[n]+1e-10 }) {
			points = append(points, p)
		}
	}
	return points
}

// grid lists the points with n entries from values, each mapped by place, which may refuse one by returning nil.
func grid(n int, values []float64, place func(x []float64) []float64) [][]float64 {
	var points [][]float64
	for _, picks := range combin.Cartesian(slices.Repeat([]int{len(values)}, n)) {
		x := make([]float64, n)
		for i, k := range picks {
			x[i] = values[k]
		}
		if x = place(x); x != nil {
			points = append(points, x)
		}
	}
	return points
}

func where(keep func(x []float64) bool) func([]float64) []float64 {
	return func(x []float64) []float64 {
		if keep(x) {
			return x
		}
		return nil
	}
}

func ball(p, radius float64) Specimen {
	return Specimen{fmt.Sprint("l", p), set.LpBall(5, p, radius), func(g []float64) float64 {
		// The dual norm, of g scaled so that its powers stay in range.
		top := floats.Norm(g, math.Inf(1))
		if top == 0 {
			return 0
		}
		return -radius * top * floats.Norm(floats.ScaleTo(make([]float64, len(g)), 1/top, g), 1/(1-1/p))
	}}
}

func nuclear(rows, cols int) Specimen {
	return Specimen{fmt.Sprintf("nuclear %dx%d", rows, cols), set.NuclearBall(rows, cols, 2), func(g []float64) float64 {
		return -2 * testkit.SingularValues(mat.NewDense(rows, cols, g))[0]
	}}
}

func lowestEigenvalue(g []float64) float64 {
	a := mat.NewDense(3, 3, g)
	var sum mat.Dense
	sum.Add(a, a.T())
	var e mat.EigenSym
	e.Factorize(mat.NewSymDense(3, sum.RawMatrix().Data), false)
	return e.Values(nil)[0] / 2
}

func permutations(n int) [][]float64 {
	var points [][]float64
	for _, p := range combin.Permutations(n, n) {
		x := make([]float64, n*n)
		for i, j := range p {
			x[i*n+j] = 1
		}
		points = append(points, x)
	}
	return points
}

func polytope() Specimen {
	// A pyramid with a degenerate apex and a repeated side, cut by an equation that is given twice.
	a := mat.NewDense(6, 4, []float64{1, 0, 1, 0, -1, 0, 1, 0, 0, 1, 1, 0, 0, -1, 1, 0, 2, 0, 2, 0, 1, 1, 2, 0})
	b, inf := []float64{1, 1, 1, 1, 2, 2}, math.Inf(1)
	rows := [][]float64{{0, 0, -1, 0, 0}, {1, 1, 1, -1, 0.5}, {-1, -1, -1, 1, -0.5}}
	for i, v := range b {
		rows = append(rows, append(mat.Row(nil, i, a), v))
	}
	return Specimen{"polytope", set.Polytope(4, set.Constraints{
		A: a, B: b, AEq: mat.NewDense(2, 4, []float64{1, 1, 1, -1, 3, 3, 3, -3}), BEq: []float64{0.5, 1.5}, Lower: []float64{-inf, -inf, 0, -inf},
	}), over(Vertices(rows))}
}

// transport has margins that make its vertices degenerate. Two cells of the first row fix the plan.
func transport() Specimen {
	var plans [][]float64
	for _, v := range Vertices([][]float64{{-1, 0, 0}, {0, -1, 0}, {1, 0, 0.5}, {0, 1, 0.25}, {1, 1, 0.75}, {-1, -1, 0.5}}) {
		plans = append(plans, []float64{v[0], v[1], 0.75 - v[0] - v[1], 0.5 - v[0], 0.25 - v[1], 0.5 + v[0] + v[1]})
	}
	return Specimen{"transport", set.Transport([]float64{0.75, 1.25}, []float64{0.5, 0.25, 1.25}), over(plans)}
}

// flows has parallel links, and a cycle that passes through a terminal, which no path can take.
func flows() Specimen {
	network := set.Network{
		Links: []set.Link{{From: 1, To: 2}, {From: 1, To: 3}, {From: 2, To: 3}, {From: 3, To: 4}, {From: 3, To: 4}, {From: 4, To: 2}},
		Trips: []set.Trip{{From: 1, To: 4, Amount: 1}, {From: 2, To: 4, Amount: 0.5}, {From: 1, To: 2, Amount: 0.25}}, Terminals: []int{2},
	}
	return Specimen{"flows", set.Flows(network), func(g []float64) float64 {
		last := min(g[3], g[4])
		return g[1] + last + 0.5*(g[2]+last) + 0.25*min(g[0], g[1]+last+g[5])
	}}
}

// Sets returns the specimens.
func Sets() []Specimen {
	signs, bits := []float64{-1, 0, 1}, []float64{0, 1}
	size := func(x []float64) float64 { return floats.Norm(x, 1) }
	weights, center := []float64{1, 2, 0.5, 4}, []float64{1, -1, 0, 2}
	weighted := func(center []float64) [][]float64 {
		return grid(4, signs, func(x []float64) []float64 {
			if size(x) != 1 {
				return nil
			}
			return floats.AddScaledTo(x, center, 1.5, floats.DivTo(x, x, weights))
		})
	}
	ordered := []float64{3, 2, 2, 0}
	q := mat.NewSymDense(3, []float64{4, 1, 0, 1, 3, -1, 0, -1, 2})
	points := [][]float64{{0, 0, 1}, {1, 0, 0}, {0, 2, 0}, {-1, -1, -1}, {0, 0, 0}, {1, 0, 0}, {1, 1, 1}}
	simplex := Specimen{"simplex", set.Simplex(5, 2), func(g []float64) float64 { return 2 * slices.Min(g) }}
	return []Specimen{
		ball(1, 2), ball(1.001, 2), ball(1.5, 2), ball(2, 2), ball(5, 0.5), ball(1000, 2), ball(math.Inf(1), 0.5),
		nuclear(3, 4), nuclear(1, 4), nuclear(4, 1), simplex, polytope(),
		{"unit simplex", set.UnitSimplex(5, 2), func(g []float64) float64 { return 2 * min(0, slices.Min(g)) }},
		{"hypersimplex", set.CappedSimplex([]float64{1, 1, 1, 1, 1}, 2), over(grid(5, bits, where(func(x []float64) bool { return size(x) == 2 })))},
		{"capped simplex", set.CappedSimplex([]float64{0.3, 0.5, 0.7}, 1), over(Vertices([][]float64{
			{1, 1, 1, 1}, {-1, -1, -1, -1}, {1, 0, 0, 0.3}, {0, 1, 0, 0.5}, {0, 0, 1, 0.7}, {-1, 0, 0, 0}, {0, -1, 0, 0}, {0, 0, -1, 0},
		}))},
		{"box", set.Box([]float64{-1, 0, 2, 3}, []float64{1, 0.5, 2, 5}), over(grid(4, bits, func(x []float64) []float64 {
			return []float64{2*x[0] - 1, x[1] / 2, 2, 3 + 2*x[3]}
		}))},
		{"weighted l1", set.WeightedL1(weights, nil, 1.5), over(weighted(make([]float64, 4)))},
		{"shifted l1", set.WeightedL1(weights, center, 1.5), over(weighted(center))},
		{"group l1", set.GroupL1([]int{7, -1, 7, 3, -1}, 2), func(g []float64) float64 {
			return -2 * max(math.Hypot(g[0], g[2]), math.Hypot(g[1], g[4]), math.Abs(g[3]))
		}},
		{"ordered l1", set.OrderedL1(ordered, 2), over(grid(4, signs, func(x []float64) []float64 {
			return floats.ScaleTo(x, 2/max(1, floats.Sum(ordered[:int(size(x))])), x)
		}))},
		{"k-sparse", set.KSparse(5, 2, 1), over(grid(5, signs, where(func(x []float64) bool { return size(x) <= 2 })))},
		{"k-norm", set.KNormBall(4, 2, 2), over(grid(4, []float64{-2, -1, 0, 1, 2}, where(func(x []float64) bool {
			sizes := []float64{math.Abs(x[0]), math.Abs(x[1]), math.Abs(x[2]), math.Abs(x[3])}
			slices.Sort(sizes)
			return sizes[2]+sizes[3] <= 2
		})))},
		// The two lowest of three eigenvalues are the trace less the highest.
		{"fantope", set.Fantope(3, 2), func(g []float64) float64 {
			return g[0] + g[4] + g[8] + lowestEigenvalue(floats.ScaleTo(make([]float64, 9), -1, g))
		}},
		{"ellipsoid", set.Ellipsoid(q, center[:3], 2), func(g []float64) float64 {
			var inverse mat.Dense
			if err := inverse.Inverse(q); err != nil {
				return math.NaN()
			}
			return floats.Dot(g, center[:3]) - 2*math.Sqrt(mat.Inner(mat.NewVecDense(3, g), &inverse, mat.NewVecDense(3, g)))
		}},
		{"birkhoff", set.Birkhoff(4), over(permutations(4))},
		transport(), flows(),
		{"hull", set.Hull(mat.NewDense(len(points), 3, slices.Concat(points...))), over(points)},
		{"spectraplex", set.Spectraplex(3, 2), func(g []float64) float64 { return 2 * lowestEigenvalue(g) }},
		{"spectrahedron", set.Spectrahedron(3, 2), func(g []float64) float64 { return 2 * min(0, lowestEigenvalue(g)) }},
		{"product", set.Product(simplex.Set, ball(2, 1).Set, set.NuclearBall(1, 2, 2)), func(g []float64) float64 {
			return simplex.Min(g[:5]) + ball(2, 1).Min(g[5:10]) - 2*math.Hypot(g[10], g[11])
		}},
		{"user's segment", set.New(2, func(v *frankwolfe.Vertex, g []float64) error {
			v.SetZero()
			if g[0]+2*g[1] < 0 {
				v.Append(0, 1)
				v.Append(1, 2)
			}
			return nil
		}), over([][]float64{{0, 0}, {1, 2}})},
	}
}
