package program_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	. "github.com/frankwolfe/frankwolfe/program"
)

func TestTheManualShowsTheTestedExample(t *testing.T) {
	code := regexp.MustCompile("(?s)```go\n(.*?)```").FindStringSubmatch(string(Must(os.ReadFile(filepath.Join(Root(), "docs", "models.md")))))
	if tested := strings.ReplaceAll(string(Must(os.ReadFile("example_test.go"))), "\n\t", "\n"); !strings.Contains(tested, code[1]) {
		t.Error("the first Go code in docs/models.md is not the body of Example")
	}
}

// Each price is held against the change of the optimum when its bound moves, in either sense, with and without curvature.
func TestPricesAreRatesOfChangeInTheModelsOwnSense(t *testing.T) {
	const h = 1e-4
	for _, c := range [][2]float64{{1, 0}, {-1, 0}, {1, 0.1}, {-1, 0.1}} {
		sign, bend := c[0], c[1]
		solve := func(top, need, floor, ceiling float64) (*Solution, Named) {
			var m Model
			x, y, z, w := m.AddVar("x", 0, top), m.AddVar("y", -Inf, Inf), m.AddVar("z", floor, 9), m.AddVar("w", 0, Inf)
			m.AtLeast("need", Sum(x, y, z).Plus(Const(2)), need)
			m.Between("band", -5, w.Minus(y), ceiling)
			m.AtMost("loose", x, 50)
			e := Dot([]float64{1, 4, 7, -1}, []Var{x, y, z, w}).Plus(Square(y.Minus(Const(1))).Plus(Square(w)).Times(bend))
			if sign > 0 {
				m.Min(e)
			} else {
				m.Max(e.Times(-1))
			}
			s := Must(m.Solve(t.Context(), &frankwolfe.Settings{RelTol: 1e-11}))
			return s, s.ByName()
		}
		s, named := solve(3, 9, 1, -1)
		rate := func(other *Solution, _ Named) float64 { return (other.Objective - s.Objective) / h }
		Near(t, "x's reduced cost", named.ReducedCosts["x"], rate(solve(3+h, 9, 1, -1)), 1e-3)
		Near(t, "need's dual", named.Duals["need"], rate(solve(3, 9+h, 1, -1)), 1e-3)
		Near(t, "z's reduced cost", named.ReducedCosts["z"], rate(solve(3, 9, 1+h, -1)), 1e-3)
		Near(t, "band's dual", named.Duals["band"], rate(solve(3, 9, 1, -1+h)), 1e-3)
		Near(t, "need's activity", named.Activities["need"], 9, 1e-9)
		Near(t, "a loose row's dual", named.Duals["loose"], 0, 1e-9)
		if sign*named.Duals["need"] < 1 || s.LowerBound > s.UpperBound || s.UpperBound-s.LowerBound > 1e-8 {
			t.Errorf("%v: got %+v", c, s)
		}
	}
}

func TestSharedAndLongExpressionsAreWrittenOutOnce(t *testing.T) {
	var m Model
	x := m.AddVar("x", 1, 2)
	grown, long := x.Times(1), Expr{}
	for range 200 {
		grown = grown.Plus(grown.Times(0.01))
	}
	for range 300_000 {
		long = long.Plus(x)
	}
	m.Min(grown.Plus(long))
	Near(t, "the cost", m.Cost[0], math.Pow(1.01, 200)+300_000, 1e-8)
}

func TestWholeMatricesAndNamesStateTheSameModel(t *testing.T) {
	rng := Seed(1)
	var q mat.SymDense
	q.SymOuterK(1, rng.Matrix(5, 7))
	a, cost, upper := rng.Matrix(3, 5), rng.Vector(5), []float64{-1, -2, 0}
	whole := Model{Cost: cost, Q: &q, A: a, RowUpper: upper}
	var named Model
	x := named.AddVars("x", 5, -Inf, Inf)
	named.Min(Dot(cost, x).Plus(QuadraticForm(&q, x).Times(0.5)))
	named.AddRows("limit", nil, a, x, upper)
	for range 2 {
		one, other := Must(whole.Solve(t.Context(), nil)), Must(named.Solve(t.Context(), nil))
		Near(t, "the optimum", one.Objective, other.Objective, 1e-9)
		Near(t, "a dual", one.ByName().Duals["r1"], other.ByName().Duals["limit_1"], 1e-7)
		// Both can grow, and the caller's matrices stay as they were.
		for _, m := range []*Model{&whole, &named} {
			m.AtLeast("", m.Vars()[0].Minus(m.AddVar("", 1, 2)), 3)
		}
	}
	if rows, cols := a.Dims(); rows != 3 || cols != 5 || q.SymmetricDim() != 5 || len(whole.Rows) != 5 {
		t.Errorf("A is %d×%d, with the rows %v", rows, cols, whole.Rows)
	}
}

func TestALossAddsToTheObjective(t *testing.T) {
	// Each is (x − 3)² at the point, so with the cost 2x the optimum is 5, at x = 2.
	for name, f := range map[string]frankwolfe.Objective{
		"own":   loss.New(func(x []float64) float64 { return (x[0] - 3) * (x[0] - 3) }, func(g, x []float64) { g[0], g[1] = 2*(x[0]-3), 0 }),
		"exact": Must(loss.QuadraticPlus(mat.NewDiagDense(2, []float64{2, 0}), []float64{-6, 0}, 9)),
	} {
		m := Model{Loss: f}
		x, y := m.AddVar("x", -Inf, Inf), m.AddVar("y", 0, 10)
		tie := m.Equal("tie", x.Minus(y), 0)
		m.Max(y.Times(-2))
		solver := Must(m.Solver())
		s := Must(solver.Solve(t.Context(), nil))
		Near(t, name+"'s maximum", s.Objective, -5, 1e-5)
		Near(t, name+"'s price", s.Dual(tie), 2, 1e-2)
		solver.SetCost(y, -4)
		if s = Must(solver.Solve(t.Context(), nil)); s.Status != frankwolfe.Converged || math.Abs(s.Objective+8) > 1e-5 {
			t.Errorf("%s, after a change: %+v", name, s)
		}
	}
}

func TestAMistakeIsAnErrorThatNamesIt(t *testing.T) {
	var other Model
	stranger := other.AddVar("s", 0, 1)
	for want, spoil := range map[string]func(m *Model, x Var){
		`two variables are called "x"`:          func(m *Model, _ Var) { m.AddVar("x", 0, 1) },
		`two constraints are called "c"`:        func(m *Model, x Var) { m.AtMost("c", x, 1); m.AtLeast("c", x, 0) },
		`"c" has a variable that was not added`: func(m *Model, _ Var) { m.AtMost("c", stranger, 1) },
		"objective has a variable that was not": func(m *Model, _ Var) { m.Min(Var{}) },
		`"c" is quadratic`:                      func(m *Model, x Var) { m.AtMost("c", Square(x), 1) },
		"a quadratic factor":                    func(m *Model, x Var) { m.Min(Product(Square(x), x)) },
		`the coefficient NaN for "x"`:           func(m *Model, x Var) { m.Min(x.Times(math.NaN())) },
		"a Dot of 2 weights and 1 terms":        func(m *Model, x Var) { m.Min(Dot([]float64{1, 2}, []Var{x})) },
		"a term that is nil":                    func(m *Model, x Var) { m.Min(x.Plus(nil)) },
		"not convex":                            func(m *Model, x Var) { m.Min(Square(x).Times(-1)) },
		"maximizing it is not a convex":         func(m *Model, x Var) { m.Max(Square(x)) },
		`a bound of the row "c" is NaN`:         func(m *Model, x Var) { m.AtMost("c", x, math.NaN()) },
		"Upper has 2 entries, for 1 variables":  func(m *Model, _ Var) { m.Upper = []float64{1, 2} },
		"the matrix has 2 columns":              func(m *Model, x Var) { m.AddRows("c", nil, mat.NewDense(1, 2, nil), []Var{x}, nil) },
		"Q is 2×2":                              func(m *Model, _ Var) { m.Q = mat.NewSymDense(2, nil) },
		"no variables":                          func(m *Model, _ Var) { *m = Model{} },
	} {
		var m Model
		spoil(&m, m.AddVar("x", 0, 1))
		if _, err := m.Solve(t.Context(), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAModelWithNoOptimumSaysWhyByName(t *testing.T) {
	var m Model
	x, y := m.AddVar("x", 0, Inf), m.AddVar("y", 0, 1)
	m.Max(x.Minus(Square(y)))
	_, err := m.Solve(t.Context(), nil)
	if e, ok := errors.AsType[*UnboundedError](err); !ok || e.Variable != "x" || !e.Rises || !errors.Is(err, frankwolfe.ErrUnbounded) {
		t.Errorf("got %v", err)
	}
	m.AtMost("little", x.Plus(y), 1)
	m.AtLeast("much", x.Minus(y), 2)
	_, err = m.Solve(t.Context(), nil)
	e, ok := errors.AsType[*InfeasibleError](err)
	if _, proven := errors.AsType[*frankwolfe.EmptyError](err); !ok || !proven || !slices.Equal(e.Conflict, []string{"little", "much"}) {
		t.Errorf("got %v", err)
	}
}
