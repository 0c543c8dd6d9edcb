package frankwolfe_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/step"
)

var (
	inside = toPoint(0.1, -0.3, 0.2)
	ball   = set.LpBall(3, 2, 1)
)

func TestCancellationReturnsThePointReached(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r := Must(Minimize(ctx, inside, ball, &Settings{Method: Vanilla, Hook: func(r Record, _ []float64) bool {
		if r.T == 6 {
			cancel()
		}
		return true
	}}))
	if want := Must(Minimize(t.Context(), inside, ball, &Settings{Method: Vanilla, Iterations: 7})); r.Status != Interrupted || !slices.Equal(r.X, want.X) {
		t.Errorf("got %+v, want the point of %+v", r, want)
	}
}

func TestTimeLimitEndsAnEndlessRun(t *testing.T) {
	r := Must(Minimize(t.Context(), inside, ball, &Settings{Method: Vanilla, RunAll: true, Iterations: math.MaxInt, TimeLimit: time.Millisecond}))
	if r.Status != TimeLimit {
		t.Errorf("got %v", r.Status)
	}
}

func TestResumeContinuesTheSameTrajectory(t *testing.T) {
	whole := Must(Minimize(t.Context(), inside, ball, &Settings{Method: Vanilla, Iterations: 30}))
	first := Must(Minimize(t.Context(), inside, ball, &Settings{Method: Vanilla, Iterations: 12}))
	second := Must(Minimize(t.Context(), inside, ball, &Settings{Method: Vanilla, Iterations: 18, Resume: first}))
	if second.Iterations != 30 || !slices.Equal(second.X, whole.X) {
		t.Errorf("got %+v, want %+v", second, whole)
	}
	// The old bound would be false of a larger set.
	small := Must(Minimize(t.Context(), toPoint(3, 3, 0), ball, nil))
	large := Must(Minimize(t.Context(), toPoint(3, 3, 0), set.LpBall(3, 2, 2), &Settings{Method: Vanilla, Resume: small}))
	Near(t, "optimum on the larger ball", large.Objective, math.Pow(math.Sqrt(18)-2, 2)/2, 1e-5)
}

func TestThinTraceKeepsTheEnvelope(t *testing.T) {
	run := func(trace Tracing) []Record {
		return Must(Minimize(t.Context(), inside, set.LpBall(3, 1, 1), &Settings{Method: Vanilla, RunAll: true, Iterations: 50_000, Trace: trace})).Trace
	}
	full, thin := run(FullTrace), run(ThinTrace)
	if len(full) != 50_001 || len(thin) > 2500 || thin[0].T != 0 || thin[len(thin)-1].T != 50_000 {
		t.Fatalf("%d records thinned to %d", len(full), len(thin))
	}
	for _, r := range full {
		k, _ := slices.BinarySearchFunc(thin, r.T-r.T/50-1, func(r Record, t int) int { return r.T - t })
		near := thin[k:min(k+20, len(thin))]
		if !slices.ContainsFunc(near, func(s Record) bool { return s.Gap >= r.Gap }) || !slices.ContainsFunc(near, func(s Record) bool { return s.Gap <= r.Gap }) {
			t.Fatalf("the gap at t = %d is outside the envelope", r.T)
		}
	}
}

func TestNoAllocationPerIteration(t *testing.T) {
	rng := Seed(1)
	for _, f := range []Objective{
		Must(loss.LeastSquares(rng.Matrix(60, 13), rng.Vector(60))), Must(loss.Logistic(rng.Matrix(9, 13), rng.Signs(9))),
		loss.New(nil, func(grad, x []float64) { grad[1], grad[2] = x[1]-0.1, 0.01 }),
	} {
		for _, p := range []float64{1, 2, 5} {
			for _, rule := range []step.Rule{step.LogAdaptive(), step.LineSearch(), step.Adaptive()} {
				allocations := func(iterations int) float64 {
					return testing.AllocsPerRun(3, func() {
						Must(Minimize(t.Context(), f, set.LpBall(13, p, 1), &Settings{Step: rule, RunAll: true, Iterations: iterations}))
					})
				}
				// A run that comes near its optimum makes three vectors, once, to measure f's terms.
				if short, long := allocations(20), allocations(520); long > short+3 {
					t.Errorf("%T, p = %v, %v: %v allocations grow to %v", f, p, rule, short, long)
				}
			}
		}
	}
}

// spoilAt returns an objective whose value or gradient becomes bad everywhere from its fourth call on.
func spoilAt(value, entry float64) Objective {
	calls := 0
	return loss.New(func(x []float64) float64 {
		if calls > 3 {
			return value
		}
		return inside.Func(x)
	}, func(grad, x []float64) {
		if inside.Grad(grad, x); calls >= 3 {
			grad[2] = entry
		}
		calls++
	})
}

func TestBadInputIsAnErrorThatSaysWhich(t *testing.T) {
	oracle := func(fill func(v *Vertex, grad []float64)) Set {
		return set.New(3, func(v *Vertex, grad []float64) error { fill(v, grad); return nil })
	}
	falling := step.OpenLoop{G: func(t int) float64 { return 9 - float64(t/5) }}
	for _, c := range []struct {
		f        Objective
		set      Set
		settings Settings
		want     error
		says     string
	}{
		{inside, ball, Settings{Start: []float64{1, 1, 0}}, ErrInfeasible, "outside the set"},
		{inside, ball, Settings{Start: []float64{1}}, ErrDimension, "1 entries"},
		{inside, ball, Settings{Start: []float64{0, math.NaN(), 0}}, ErrNotFinite, "entry 1"},
		{inside, ball, Settings{Active: []Atom{{Weight: 0.5}}}, ErrInfeasible, "sum to 0.5"},
		{inside, set.LpBall(4, 2, 1), Settings{}, ErrDimension, "3 variables"},
		{inside, set.LpBall(3, 2, -1), Settings{}, ErrInvalid, "radius"},
		{nil, ball, Settings{}, ErrInvalid, "nil"},
		{loss.New(nil, nil), ball, Settings{}, ErrInvalid, "nil"},
		{inside, ball, Settings{Tol: -1}, ErrInvalid, "Tol"},
		{inside, ball, Settings{Method: 99}, ErrInvalid, "Method"},
		{inside, ball, Settings{Step: falling}, step.ErrAssumption, "A1 at t = 5"},
		{inside, ball, Settings{Method: Away, Step: step.Fixed(2)}, ErrIncompatible, "line search"},
		{inside, ball, Settings{Method: BlockCoordinate}, ErrIncompatible, "product"},
		{spoilAt(math.Inf(1), 0), ball, Settings{Method: Vanilla}, ErrNotFinite, "iteration 2: not a finite number: the objective's value"},
		{spoilAt(1, math.NaN()), set.Simplex(3, 1), Settings{Method: Vanilla}, ErrNotFinite, "iteration 2: not a finite number: entry 2 of the gradient"},
		{inside, oracle(func(v *Vertex, _ []float64) { v.SetZero(); v.Append(3, 1) }), Settings{}, ErrDimension, "vertex"},
		{inside, oracle(func(v *Vertex, grad []float64) { copy(v.SetDense(3), grad) }), Settings{Start: []float64{0, 0, 0}}, ErrOracle, "minimize"},
	} {
		if _, err := Minimize(t.Context(), c.f, c.set, &c.settings); !errors.Is(err, c.want) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("got %v, want %v that says %q", err, c.want, c.says)
		}
	}
}

// scripted is a Stepper that reads its measurements from a function.
type scripted struct {
	t       int
	measure func(t int, confirm bool) Measurement
}

func (s *scripted) Measure(m *Measurement, confirm bool) error {
	*m = s.measure(s.t, confirm)
	return nil
}

func (s *scripted) Step(int) (bool, error) { s.t++; return true, nil }

func TestEstimatesNeverEnterAReport(t *testing.T) {
	r := Must(Run(t.Context(), &scripted{measure: func(_ int, confirm bool) Measurement {
		if confirm {
			return Measurement{Objective: 5, Gap: 1}
		}
		return Measurement{Objective: 5, Estimate: true}
	}}, &Settings{Method: Vanilla, Iterations: 10}))
	if r.Status != IterationLimit || r.LowerBound != 4 {
		t.Errorf("got %+v", r)
	}
}

func TestARefutedBoundDoesNotConverge(t *testing.T) {
	r := Must(Run(t.Context(), &scripted{measure: func(t int, _ bool) Measurement {
		return Measurement{Objective: 10 - 2*float64(t%3), Gap: 1}
	}}, &Settings{Method: Vanilla, Iterations: 10}))
	if r.Status != IterationLimit || r.PrimalDual != 1 {
		t.Errorf("got %+v", r)
	}
}

func TestSlackEntersTheGap(t *testing.T) {
	exact := Must(ball.Oracle())
	loose := set.New(3, func(v *Vertex, grad []float64) error {
		err := exact(v, grad)
		v.Slack = 0.25
		return err
	})
	if r := Must(Minimize(t.Context(), toPoint(3, 0, 0), loose, &Settings{Method: Vanilla, Iterations: 50})); r.Status == Converged || r.Gap < 0.25 {
		t.Errorf("got %+v", r.Report)
	}
}
