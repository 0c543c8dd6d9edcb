package growth_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/growth"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/step"
)

// distance is f(x) = ½‖x − c‖², whose divergence along a step is ½η²‖v − x‖².
type distance []float64

func (c distance) Func(x []float64) float64 { return math.Pow(floats.Distance(x, c, 2), 2) / 2 }
func (c distance) Grad(grad, x []float64)   { floats.SubTo(grad, x, c) }

func centerAt(rng Random, n int, norm float64) distance {
	c := rng.Vector(n)
	floats.Scale(norm/floats.Norm(c, 2), c)
	return c
}

func randomRule(rng Random) step.OpenLoop {
	ell, power := 2+6*rng.Float64(), rng.Float64()/2
	return []step.OpenLoop{
		step.LogAdaptive(), step.Fixed(ell),
		{G: func(t int) float64 { return ell + math.Pow(float64(t), power) }},
	}[rng.IntN(3)]
}

func run(t *testing.T, f frankwolfe.Objective, s frankwolfe.Set, rule step.Rule, iterations int) []frankwolfe.Record {
	t.Helper()
	result, err := frankwolfe.Minimize(t.Context(), f, s, &frankwolfe.Settings{Step: rule, Iterations: iterations, RunAll: true, Trace: frankwolfe.FullTrace})
	Check(t, err)
	return result.Trace
}

func TestObjectiveReductionIdentity(t *testing.T) {
	for seed := range uint64(40) {
		rng := Seed(seed)
		f, rule := Must(loss.Logistic(rng.Matrix(12, 4), rng.Signs(12))), randomRule(rng)
		var before frankwolfe.Record
		var x []float64
		Must(frankwolfe.Minimize(t.Context(), f, set.LpBall(4, 1+3*rng.Float64(), 2), &frankwolfe.Settings{
			Step: rule, Iterations: 20, RunAll: true,
			Hook: func(r frankwolfe.Record, y []float64) bool {
				if x != nil {
					eta := rule.G(before.T) / (float64(before.T) + rule.G(before.T))
					Near(t, "identity (2.1)", r.Objective, before.Objective-eta*before.Gap+Must(growth.Bregman(f, y, x)), 1e-12)
				}
				before, x = r, append(x[:0], y...)
				return true
			},
		}))
	}
}

func TestBregmanSurvivesCancellation(t *testing.T) {
	Near(t, "divergence", Must(growth.Bregman(distance{1e3, -1e3}, []float64{0x1p-30, 0}, []float64{0, 0})), 0x1p-61, 1e-21)
}

func TestMeasuresAreOrdered(t *testing.T) {
	for seed := range uint64(60) {
		rng := Seed(seed)
		norm := 3 * rng.Float64()
		optimum := math.Pow(max(0, norm-1), 2) / 2
		for _, r := range run(t, centerAt(rng, 5, norm), set.LpBall(5, 2, 1), randomRule(rng), 200) {
			if subopt := r.Subopt(optimum); subopt < -1e-14 || subopt > r.PrimalDual+1e-14 || r.PrimalDual > r.Gap {
				t.Fatalf("seed %d: subopt %g with %+v", seed, subopt, r)
			}
		}
	}
}

func product(g func(int) float64, from, to int, epsilon float64) float64 {
	p := 1.0
	for i := from; i <= to; i++ {
		p *= 1 - (1-epsilon/g(i))*g(i)/(float64(i)+g(i))
	}
	return p
}

func TestLemmaOnItsValidRange(t *testing.T) {
	for seed := range uint64(3000) {
		rng := Seed(seed)
		th := growth.Theorem{G: randomRule(rng).G, S: 1 + rng.IntN(20)}
		th.Epsilon = (th.G(th.S) - 1) * min(1, 1.2*rng.Float64())
		end := th.S + rng.IntN(300)
		if got, bound := product(th.G, th.S, end, th.Epsilon), Must(th.Product(end)); got > bound*(1+1e-12) {
			t.Fatalf("seed %d: the product %g is above the bound %g", seed, got, bound)
		}
	}
}

func TestLemmaIsFalseBeyondItsRange(t *testing.T) {
	th := growth.Theorem{G: step.Fixed(2).G, M: 1, S: 1, Epsilon: 1.75}
	Near(t, "product", product(th.G, 1, 1, th.Epsilon), 0.9167, 1e-4)
	Near(t, "the paper's bound", math.Pow(2.0/3, 2-th.Epsilon), 0.9036, 1e-4)
	_, lemma := th.Product(1)
	_, strong := th.Strong(1, 1)
	_, weak := th.Weak(1, 1)
	_, rate := growth.WeakRate(2, 0.5, 1.75)
	for _, err := range []error{lemma, strong, weak, rate} {
		if !errors.Is(err, frankwolfe.ErrInvalid) {
			t.Errorf("ε > g(S) − 1 gave %v", err)
		}
	}
}

// violations counts the t ≥ S at which a measure is above its bound.
func violations(trace []frankwolfe.Record, from int, measure func(frankwolfe.Record) float64, bound func(int, float64) (float64, error)) int {
	count := 0
	for _, r := range trace[from:] {
		if measure(r) > Must(bound(r.T, max(0, measure(trace[from]))))+1e-14 {
			count++
		}
	}
	return count
}

func primalDual(r frankwolfe.Record) float64 { return r.PrimalDual }
func objective(r frankwolfe.Record) float64  { return r.Objective }

func randomTheorem(rng Random, rule step.OpenLoop) growth.Theorem {
	th := growth.Theorem{G: rule.G, S: 1 + rng.IntN(10)}
	th.Epsilon = (rule.G(th.S) - 1) * (0.05 + 0.95*rng.Float64())
	return th
}

// On the unit ball with ‖c‖ > 1: gap = ‖g‖(1 − ⟨x, v⟩) ≥ ½‖g‖·‖v − x‖² and
// ‖g‖ ≥ ‖c‖ − 1, so ‖v − x‖² ≤ min(4, 2·gap/(‖c‖−1)), and interpolating gives
// strong growth for each r with M = 4¹⁻ʳ·(2/(‖c‖−1))ʳ.
func TestStrongTheorem(t *testing.T) {
	for seed := range uint64(100) {
		rng := Seed(seed)
		rule, norm := randomRule(rng), 1.05+rng.Float64()
		th := randomTheorem(rng, rule)
		th.R = 0.95 * rng.Float64()
		th.M = math.Pow(4, 1-th.R) * math.Pow(2/(norm-1), th.R)
		if n := violations(run(t, centerAt(rng, 6, norm), set.LpBall(6, 2, 1), rule, 400), th.S, primalDual, th.Strong); n > 0 {
			t.Errorf("seed %d: %d violations", seed, n)
		}
	}
}

// With ‖c‖ < 1: ‖v − x‖² ≤ 4 is strong (4, 0)-growth. The ball holds one of
// radius ρ = 1 − ‖c‖ about c, so gap ≥ ρ‖g‖ = ρ·√(2·subopt): weak growth with
// r = ½ and M = 4/(√2·ρ).
func TestWeakTheorem(t *testing.T) {
	for seed := range uint64(100) {
		rng := Seed(seed)
		rule, norm := randomRule(rng), 0.9*rng.Float64()
		th := randomTheorem(rng, rule)
		th.R, th.M = 0.5, max(4, 4/(math.Sqrt2*(1-norm)))
		if n := violations(run(t, centerAt(rng, 6, norm), set.LpBall(6, 2, 1), rule, 400), th.S, objective, th.Weak); n > 0 {
			t.Errorf("seed %d: %d violations", seed, n)
		}
	}
}

func TestTooSmallMIsCaught(t *testing.T) {
	trace := run(t, centerAt(Seed(1), 6, 0.5), set.LpBall(6, 2, 1), step.LogAdaptive(), 2000)
	th := growth.Theorem{G: step.LogAdaptive().G, M: 1e-3, R: 0.5, S: 10, Epsilon: 1}
	if violations(trace, th.S, objective, th.Weak) == 0 || violations(trace, th.S, primalDual, th.Strong) == 0 {
		t.Error("a bound held with an M a thousand times too small")
	}
}

func TestTableOne(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range [][4]float64{{4, 1, 4, 2}, {4, 0.9, 3, 2}, {2, 0.9, 1, 1}, {4, 0, 1, 1}, {inf, 1, inf, 2}, {inf, 0.75, 4, 2}} {
		if strong, weak := Must(growth.StrongRate(c[0], c[1], 1)), Must(growth.WeakRate(c[0], c[1], 1)); strong != c[2] || weak != c[3] {
			t.Errorf("ℓ = %v, r = %v: rates %v and %v, want %v", c[0], c[1], strong, weak, c[2:])
		}
	}
}

func TestRateFollowsTheEnvelopeAndStopsAtTheFloor(t *testing.T) {
	var curve []growth.Point
	for i := 1; i <= 100_000; i++ {
		value := math.Pow(float64(i), -3)
		if i%5 != 0 {
			value = math.Pow(float64(i), -6)
		}
		curve = append(curve, growth.Point{T: i, Value: value + 1e-14})
	}
	rate := Must(growth.FitRate(curve, 1e-12))
	Near(t, "slope", rate.Slope, -3, 0.02)
	Near(t, "end of the window", float64(rate.To), 10_000, 100)
	for _, short := range [][]growth.Point{nil, curve[:6], curve[50_000:]} {
		if _, err := growth.FitRate(short, 1e-12); !errors.Is(err, growth.ErrCannotTell) {
			t.Errorf("a curve of %d points gave %v", len(short), err)
		}
	}
}

// At a pole the ℓp ball is flat to order p. With c beyond the pole, ‖v − x‖²
// goes as gap^(2/p) there, so r = 2/p exactly.
func TestObservedGrowthOnKnownInstances(t *testing.T) {
	for _, p := range []float64{3, 4, 6, 10} {
		t.Run(fmt.Sprint("p=", p), func(t *testing.T) {
			probe := &growth.Probe{Rule: step.LogAdaptive()}
			run(t, distance{0, 0, 1.5}, set.LpBall(3, p, 1), probe, 20_000)
			Near(t, "strong r", Must(probe.Strong(1e-11)).R, 2/p, 0.15)
		})
	}
	probe := &growth.Probe{Rule: step.Fixed(4)}
	run(t, centerAt(Seed(2), 6, 0.5), set.LpBall(6, 2, 1), probe, 20_000)
	strong := Must(probe.Strong(1e-12))
	Near(t, "strong r inside", strong.R, 0, 0.15)
	Near(t, "weak r inside", Must(probe.Weak(0, 1e-12)).R, 0.5, 0.15)
	if strong.M < 0.25 || strong.M > 2.25 {
		t.Errorf("M = %v, but near c, ‖v − x‖ lies between 0.5 and 1.5", strong.M)
	}
}

func TestShortRunCannotTell(t *testing.T) {
	probe := &growth.Probe{Rule: step.LogAdaptive()}
	run(t, centerAt(Seed(2), 6, 0.5), set.LpBall(6, 2, 1), probe, 10)
	if _, err := probe.Strong(0); !errors.Is(err, growth.ErrCannotTell) {
		t.Errorf("got %v", err)
	}
}
