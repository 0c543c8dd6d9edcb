package truth

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// body is a set with a point in it, a direction in which that point is the furthest, and how far the set reaches in any direction.
type body struct {
	name          string
	set           frankwolfe.Set
	point, normal []float64
	support       func(direction []float64) float64
}

func (d dice) gauss(n int) []float64 { return vector(n, func(int) float64 { return d.NormFloat64() }) }

func (d dice) body(n int, size float64) body {
	x, normal := d.gauss(n), make([]float64, n)
	switch d.IntN(4) {
	case 0:
		for j := range x {
			if x[j] = size * max(-1, min(1, x[j])); math.Abs(x[j]) == size {
				normal[j] = x[j] / size * d.Float64()
			}
		}
		return body{"box", set.LpBall(n, math.Inf(1), size), x, normal, func(w []float64) float64 { return size * floats.Norm(w, 1) }}
	case 1:
		floats.Scale(size/floats.Norm(x, 2), x)
		floats.ScaleTo(normal, 1/size, x)
		return body{"ball", set.LpBall(n, 2, size), x, normal, func(w []float64) float64 { return size * floats.Norm(w, 2) }}
	}
	x[0] = 1
	for j := range x {
		x[j], normal[j] = max(0, x[j]), min(0, x[j])
	}
	floats.Scale(size/floats.Sum(x), x)
	b := body{"simplex", set.Simplex(n, size), x, normal, func(w []float64) float64 { return size * floats.Max(w) }}
	if d.oneIn(2) {
		b.name, b.set = "oracle", set.New(n, testkit.Must(b.set.Oracle()))
	}
	return b
}

// plantRows returns rows in unlike units that the point meets, and Aᵀ·y for multipliers y that go with it.
func (d dice) plantRows(point []float64, size float64) (rows set.Rows, a *mat.Dense, pull []float64) {
	n, m := len(point), 1+d.IntN(5)
	a, pull = mat.NewDense(m, n, nil), make([]float64, n)
	for i := range m {
		unit, row := math.Pow10(d.IntN(13)-6), a.RawRowView(i)
		floats.ScaleTo(row, unit, d.gauss(n))
		value, y := floats.Dot(row, point), d.NormFloat64()/unit
		lower, upper := value, value
		switch d.IntN(4) {
		case 0:
			lower, y = math.Inf(-1), math.Abs(y)
		case 1:
			upper, y = value+size*unit, -math.Abs(y)
		case 2:
			lower, upper, y = value-size*unit, math.Inf(1), 0
		}
		rows.Lower, rows.Upper = append(rows.Lower, lower), append(rows.Upper, upper)
		floats.AddScaled(pull, y, row)
	}
	times := func(a mat.Matrix) func(dst, x []float64) {
		return func(dst, x []float64) { mat.NewVecDense(len(dst), dst).MulVec(a, mat.NewVecDense(len(x), x)) }
	}
	switch d.IntN(3) {
	case 0:
		rows.A = a
	case 1:
		rows.A = testkit.Listed{Matrix: a}
	default:
		rows.Multiply, rows.MultiplyTransposed = times(a), times(a.T())
	}
	return rows, a, pull
}

// plantObjective returns a function that has the value level at the point, and there the gradient −pull.
func (d dice) plantObjective(point, pull []float64, size, level float64) frankwolfe.Objective {
	curvatures := vector(len(point), func(int) float64 { return float64(d.IntN(3)) * d.Float64() })
	return loss.NewCombined(func(grad, x []float64) float64 {
		sum := 1.0
		for j, c := range curvatures {
			z := (x[j] - point[j]) / size
			sum, grad[j] = sum+z*(c*z/2-pull[j]), level*(c*z-pull[j])/size
		}
		return level * sum
	})
}

func TestRowsAgainstPlantedOptima(t *testing.T) {
	statuses := map[frankwolfe.Status]int{}
	for seed := *first; seed < *first+*problems/3; seed++ {
		d := dice{rand.New(rand.NewPCG(uint64(seed), 27))}
		size, level := math.Pow10(d.IntN(9)-4), math.Pow10(d.IntN(9)-4)
		b := d.body(2+d.IntN(25), size)
		rows, a, pull := d.plantRows(b.point, size)
		floats.Add(pull, b.normal)
		s := set.Constrained(b.set, rows)
		if d.oneIn(4) {
			// A second set, which the point is on the edge of.
			center := d.gauss(len(pull))
			floats.AddScaled(pull, -1, center)
			radius := size * floats.Norm(center, 2)
			floats.AddScaledTo(center, b.point, size, center)
			s = set.Intersection(s, set.Ellipsoid(mat.NewDiagDense(len(pull), constant(len(pull), 1)), center, radius))
		}
		settings := frankwolfe.Settings{Method: frankwolfe.Auto, Iterations: 3000}
		if d.oneIn(3) {
			settings = frankwolfe.Settings{Method: []frankwolfe.Method{frankwolfe.Auto, frankwolfe.Vanilla, frankwolfe.Blended}[d.IntN(3)], Iterations: 1 + d.IntN(60)}
		}
		name := fmt.Sprintf("seed %d, on a %s", seed, b.name)
		r, err := frankwolfe.Minimize(t.Context(), d.plantObjective(b.point, pull, size, level), s, &settings)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if settings.Iterations > 100 {
			statuses[r.Status]++
		}
		converged := r.Status == frankwolfe.Converged
		if r.LowerBound > level*(1+1e-11) || r.NotConvex || converged && math.Abs(r.Objective/level-1) > 5e-6 {
			t.Errorf("%s: the optimum is %v: %+v", name, level, r.Report)
		}
		for i, lower := range rows.Lower {
			value, terms := dot(a.RawRowView(i), r.X)
			miss := max(lower-value, value-rows.Upper[i])
			if miss > r.Violation+rounding*terms || converged && miss > 1e-6*size*floats.Norm(a.RawRowView(i), 1)*3 {
				t.Errorf("%s: %v, with row %d missed by %v and a violation of %v", name, r.Status, i, miss, r.Violation)
			}
		}
	}
	if t.Log(statuses); 10*statuses[frankwolfe.Converged] < 9*(statuses[frankwolfe.Converged]+statuses[frankwolfe.Stalled]+statuses[frankwolfe.IterationLimit]) {
		t.Fail()
	}
}

// The last row is a mixture of the others, with a bound that they rule out; or one that the set does.
func TestRowsThatNoPointMeets(t *testing.T) {
	for seed := *first; seed < *first+*problems/7; seed++ {
		d := dice{rand.New(rand.NewPCG(uint64(seed), 28))}
		size := math.Pow10(d.IntN(9) - 4)
		b := d.body(3+d.IntN(15), size)
		n, margin := len(b.point), size*math.Pow10(-d.IntN(4))
		a := mat.NewDense(3, n, d.gauss(3*n))
		rows := set.Rows{A: a, Lower: constant(3, math.Inf(-1)), Upper: constant(3, math.Inf(1))}
		if rows.Lower[2] = b.support(a.RawRowView(2)) + margin; d.oneIn(2) {
			floats.AddScaledTo(a.RawRowView(2), a.RawRowView(0), 2, a.RawRowView(1))
			rows.Upper[0], rows.Upper[1] = floats.Dot(a.RawRowView(0), b.point), floats.Dot(a.RawRowView(1), b.point)
			rows.Lower[2] = rows.Upper[0] + 2*rows.Upper[1] + margin
		}
		r, err := frankwolfe.Minimize(t.Context(), d.plantObjective(b.point, d.gauss(n), size, 1), set.Constrained(b.set, rows), &frankwolfe.Settings{Method: frankwolfe.Auto})
		proof, ok := errors.AsType[*frankwolfe.EmptyError](err)
		if !ok || !errors.Is(err, set.ErrEmpty) {
			t.Fatalf("seed %d, on a %s: %v, %+v", seed, b.name, err, r)
		}
		down, allowed := make([]float64, n), 0.0
		for i, y := range proof.Multipliers {
			if floats.AddScaled(down, -y, a.RawRowView(i)); y != 0 {
				allowed += slices.Max([]float64{y * rows.Lower[i], y * rows.Upper[i]})
			}
		}
		if found := -b.support(down) - allowed; !(found >= proof.Margin && proof.Margin > 0) {
			t.Errorf("seed %d: the multipliers give a margin of %v: %v", seed, found, err)
		}
	}
}
