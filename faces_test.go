package frankwolfe_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// weightedDistance returns ½Σ w·(x − center)², for weights from 1 to spread, and counts its calls.
func weightedDistance(center []float64, spread float64, calls *int) Objective {
	return loss.NewCombined(func(grad, x []float64) (sum float64) {
		*calls++
		for i, c := range center {
			grad[i] = math.Pow(spread, float64(i*7%11)/10) * (x[i] - c)
			sum += grad[i] * (x[i] - c) / 2
		}
		return sum
	})
}

func TestLargeFacesTakeFewCalls(t *testing.T) {
	const n = 3000
	center := Seed(1).Vector(n)
	for name, s := range map[string]Set{
		"box": unitCube(n), "x ≥ 0": set.Box(make([]float64, n), linear.Constant(n, math.Inf(1))), "simplex": set.Simplex(n, 500),
		"ℓ1": set.LpBall(n, 1, 1000), "ℓ2": set.LpBall(n, 2, 30), "groups": set.GroupL1(slices.Repeat([]int{0, 1, 2, 3, 4}, n/5), 60),
		"product": set.Product(set.Simplex(n/2, 200), set.LpBall(n/2, 2, 20)),
	} {
		for spread, most := range map[float64]int{10: 120, 1e4: 1500} {
			calls := 0
			r := Must(Minimize(t.Context(), weightedDistance(center, spread, &calls), s, &Settings{Method: Auto}))
			if r.Status != Converged || r.Method != "projected" || calls > most {
				t.Errorf("%s, spread %g: %s ended as %v after %d calls", name, spread, r.Method, r.Status, calls)
			}
		}
	}
}

func TestASetOfYourOwnMayOfferAProjection(t *testing.T) {
	const n = 400
	center, calls := Seed(2).Vector(n), 0
	clamp := func(x []float64) {
		for i, v := range x {
			x[i] = max(0, min(v, 1))
		}
	}
	f, oracle := weightedDistance(center, 10, &calls), Must(unitCube(n).Oracle())
	r := Must(Minimize(t.Context(), f, set.NewProjected(n, oracle, clamp), &Settings{Method: Auto, RelTol: 1e-10}))
	want := slices.Clone(center)
	if clamp(want); r.Status != Converged || calls > 100 || !floats.EqualApprox(r.X, want, 1e-5) {
		t.Errorf("%v after %d calls, %v away", r.Status, calls, floats.Distance(r.X, want, 2))
	}
	for _, wrong := range []func([]float64){func([]float64) {}, func(x []float64) { x[3] = math.NaN() }} {
		r, err := Minimize(t.Context(), f, set.NewProjected(n, oracle, wrong), &Settings{Method: Auto})
		if !errors.Is(err, ErrOracle) && !errors.Is(err, ErrNotFinite) || !strings.Contains(err.Error(), "projection") {
			t.Errorf("a wrong projection gave %v, %v", r, err)
		}
	}
}

// The entropy's gradient is infinite on the edge, where projected steps land. Its minimizer is a softmax.
func TestProjectedStepsKeepToADomain(t *testing.T) {
	const n = 2000
	cost := Seed(3).Vector(n)
	value := func(x []float64) (sum float64) {
		for i, v := range x {
			sum += v * (math.Log(v) + cost[i])
		}
		return sum
	}
	grad := func(g, x []float64) {
		for i, v := range x {
			g[i] = math.Log(v) + cost[i] + 1
		}
	}
	negated := floats.ScaleTo(make([]float64, n), -1, cost)
	for _, f := range []Objective{loss.New(value, grad), loss.NewPartial(value, grad, func(x []float64) bool { return floats.Min(x) > 0 })} {
		for s, want := range map[*Set]float64{new(set.Simplex(n, 1)): -floats.LogSumExp(negated), new(set.Box(make([]float64, n), linear.Constant(n, 50))): -math.Exp(floats.LogSumExp(negated) - 1)} {
			if _, hasDomain := f.(interface{ InDomain([]float64) bool }); !hasDomain && want < -100 {
				continue // the box has no start at which this f is finite
			}
			r := Must(Minimize(t.Context(), f, *s, &Settings{Method: Auto}))
			if r.Status != Converged || r.LowerBound > want+1e-9 || r.Iterations > 3000 {
				t.Errorf("%s ended as %v after %d iterations at %v, for %v", r.Method, r.Status, r.Iterations, r.Objective, want)
			}
		}
	}
}

func TestALevelOriginIsNoStart(t *testing.T) {
	saddle := loss.New(func(x []float64) float64 { return x[1]*x[1] - x[0]*x[0] }, func(g, x []float64) { g[0], g[1] = -2*x[0], 2*x[1] })
	r := Must(Minimize(t.Context(), saddle, set.LpBall(2, 2, 1), &Settings{Method: Auto}))
	Near(t, "the value", r.Objective, -1, 1e-9)
}

func TestADenseStartThatIsNotConvexTakesPlainSteps(t *testing.T) {
	const n = 40
	center := Seed(4).Vector(n * n)
	f := loss.New(func(x []float64) float64 { return floats.Dot(center, x) - floats.Dot(x, x)/2 }, func(g, x []float64) { floats.SubTo(g, center, x) })
	r := Must(Minimize(t.Context(), f, set.Birkhoff(n), &Settings{Method: Auto, NonConvex: true, Start: linear.Constant(n*n, 1.0/n)}))
	if r.Status != Stationary || r.Method != "vanilla" || r.Iterations > 8 {
		t.Errorf("%s ended as %v after %d iterations", r.Method, r.Status, r.Iterations)
	}
}

// matrixGap returns the Frank-Wolfe gap by a whole decomposition.
func matrixGap(f Objective, x []float64, rows int, radius float64, kind string) float64 {
	grad := make([]float64, len(x))
	f.Grad(grad, x)
	g, here := mat.NewDense(rows, len(x)/rows, grad), floats.Dot(grad, x)
	if kind == "nuclear" {
		return here + radius*SingularValues(g)[0]
	}
	var twice mat.Dense
	var eigen mat.EigenSym
	twice.Add(g, g.T())
	eigen.Factorize(mat.NewSymDense(rows, twice.RawMatrix().Data), false)
	if least := eigen.Values(nil)[0] / 2; kind == "spectraplex" || least < 0 {
		return here - radius*least
	}
	return here
}

func TestFactoredStepsAreCertified(t *testing.T) {
	for seed := range uint64(36) {
		rng := Seed(seed)
		rows, cols, kind := 34+rng.IntN(50), 34+rng.IntN(50), []string{"nuclear", "spectraplex", "spectrahedron"}[seed%3]
		radius := []float64{1e-3, 5, 60, 2000}[seed/3%4]
		s := set.NuclearBall(rows, cols, radius)
		switch kind {
		case "spectraplex":
			s, cols = set.Spectraplex(rows, radius), rows
		case "spectrahedron":
			s, cols = set.Spectrahedron(rows, radius), rows
		}
		f := weightedDistance(rng.Vector(rows*cols), 20, new(int))
		var last *Result
		for _, settings := range []Settings{{Iterations: 1 + int(seed%5)}, {}} {
			settings.Method, settings.Resume, settings.Threads = Auto, last, 1
			r := Must(Minimize(t.Context(), f, s, &settings))
			if gap := matrixGap(f, r.X, rows, radius, kind); gap > r.Gap+1e-11*radius || last != nil && r.Status != Converged || r.Iterations > 300 {
				t.Errorf("%s, seed %d: %v after %d iterations with a gap of %v, which is truly %v", kind, seed, r.Status, r.Iterations, r.Gap, gap)
			}
			Check(t, s.(interface{ Check([]float64) error }).Check(r.X))
			product := mat.NewDense(rows, cols, nil)
			for k, value := range r.Factors.Values {
				product.RankOne(product, value, mat.NewVecDense(rows, r.Factors.Left[k]), mat.NewVecDense(cols, r.Factors.Right[k]))
			}
			Near(t, "the factors' distance", floats.Distance(product.RawMatrix().Data, r.X, 2), 0, 1e-12*radius)
			if settings.Threads = 2; !slices.Equal(r.X, Must(Minimize(t.Context(), f, s, &settings)).X) {
				t.Errorf("%s, seed %d: the threads change the result", kind, seed)
			}
			last = r
		}
	}
}
