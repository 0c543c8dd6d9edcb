package completion

import (
	"fmt"
	"math"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/step"
)

// denseProblem is completion with no centring on full arrays and a dense SVD: the second opinion.
type denseProblem struct {
	rows, cols  int
	cells       []Rating // ids are indices
	rho, radius float64
	alpha       float64
}

// weights returns the root of the product of each cell's two D, by which the ball's matrix differs from X.
func (p denseProblem) weights() *mat.Dense {
	rows, cols, n := make([]float64, p.rows), make([]float64, p.cols), float64(len(p.cells))
	for _, c := range p.cells {
		rows[index(c.User)]++
		cols[index(c.Item)]++
	}
	w := mat.NewDense(p.rows, p.cols, nil)
	w.Apply(func(i, j int, _ float64) float64 {
		return math.Pow((rows[i]+1)/(n/float64(p.rows)+1)*(cols[j]+1)/(n/float64(p.cols)+1), p.alpha/2)
	}, w)
	return w
}

func index(id string) int { return Must(strconv.Atoi(id)) }

// measure returns the objective, the gap and the oracle's vertex at x.
func (p denseProblem) measure(x *mat.Dense) (objective, gap float64, vertex *mat.Dense) {
	grad, n := mat.NewDense(p.rows, p.cols, nil), float64(len(p.cells))
	for _, c := range p.cells {
		i, j := index(c.User), index(c.Item)
		r := x.At(i, j) - c.Value
		slope := max(-p.rho, min(p.rho, r))
		objective += slope * (r - slope/2) / n
		gap += slope * x.At(i, j) / n
		grad.Set(i, j, slope/n)
	}
	var svd mat.SVD
	var u, v mat.Dense
	grad.DivElem(grad, p.weights())
	svd.Factorize(grad, mat.SVDThin)
	svd.UTo(&u)
	svd.VTo(&v)
	vertex = &mat.Dense{}
	vertex.Outer(-p.radius, u.ColView(0), v.ColView(0))
	vertex.DivElem(vertex, p.weights())
	return objective, gap + p.radius*svd.Values(nil)[0], vertex
}

// group returns ratings near level, for a block of users and items.
func group(rng Random, firstUser, users, firstItem, items int, level float64) []Rating {
	var cells []Rating
	for i := range users {
		for j := range items {
			if i%items == j || j%users == i || rng.Float64() < 0.7 {
				cells = append(cells, Rating{fmt.Sprint(firstUser + i), fmt.Sprint(firstItem + j), level + 0.1*rng.NormFloat64()})
			}
		}
	}
	return cells
}

// twoGroups has two groups with no item in common. The larger has the top
// singular vector until it is partly fitted, and then the smaller takes over.
func twoGroups(radius float64) denseProblem {
	rng := Seed(5)
	return denseProblem{42, 32, append(group(rng, 0, 24, 0, 18, 4), group(rng, 24, 18, 18, 14, 3)...), math.Inf(1), radius, 0}
}

func (p denseProblem) options(s frankwolfe.Settings) *Options {
	o := &Options{Center: None, Radius: p.radius, Weighting: &p.alpha, Solver: &s}
	if !math.IsInf(p.rho, 1) {
		o.Loss, o.Rho = Huber, p.rho
	}
	return o
}

func TestTwoGroupsFollowTheDenseTrajectory(t *testing.T) {
	p := twoGroups(60)
	o := p.options(frankwolfe.Settings{Method: frankwolfe.Vanilla, RunAll: true, Iterations: 40, Trace: frankwolfe.FullTrace})
	o.OracleTol = 1e-12
	m := Must(Fit(t.Context(), Collect(p.cells), o))
	x, visits := mat.NewDense(p.rows, p.cols, nil), map[bool]int{}
	x.Set(0, 0, p.radius)
	for _, r := range m.Trace {
		objective, gap, vertex := p.measure(x)
		Near(t, fmt.Sprint("objective at ", r.T), r.Objective, objective, 1e-8)
		Near(t, fmt.Sprint("gap at ", r.T), r.Gap, gap, 1e-7)
		visits[math.Abs(vertex.At(0, 0)) > 1e-6]++
		g := step.LogAdaptive().G(r.T)
		vertex.Sub(vertex, x)
		vertex.Scale(g/(float64(r.T)+g), vertex)
		x.Add(x, vertex)
	}
	if visits[true] < 5 || visits[false] < 5 {
		t.Errorf("the top vector should move between the groups, but visits are %v", visits)
	}
}

// matrix returns the model's X, through its factors.
func (p denseProblem) matrix(m *Model) *mat.Dense {
	users, items := m.factors()
	x := mat.NewDense(p.rows, p.cols, nil)
	for u, user := range m.users {
		for i, item := range m.items {
			x.Set(index(user), index(item), floats.Dot(users.Row(u), items.Row(i)))
		}
	}
	return x
}

// verify holds the model's certificate against a dense SVD at the point that it returned.
func (p denseProblem) verify(t *testing.T, name string, m *Model) {
	t.Helper()
	x := p.matrix(m)
	objective, gap, _ := p.measure(x)
	Near(t, name+": objective", m.Objective, objective, 1e-11)
	x.MulElem(x, p.weights())
	if norm := floats.Sum(SingularValues(x)); norm > p.radius*(1+1e-11) || m.Gap < gap-1e-12 || m.Gap > 1.04*gap+1e-11 {
		t.Errorf("%s: the norm is %v of %v, and the gap %v where a dense SVD gives %v", name, norm, p.radius, m.Gap, gap)
	}
}

// optimum solves by projected gradient steps, each with a dense SVD.
func (p denseProblem) optimum(t *testing.T) float64 {
	t.Helper()
	x := mat.NewDense(p.rows, p.cols, nil)
	w := p.weights()
	least := mat.Min(w)
	for range 300 {
		for _, c := range p.cells {
			i, j := index(c.User), index(c.Item)
			x.Set(i, j, x.At(i, j)-math.Pow(least/w.At(i, j), 2)*max(-p.rho, min(p.rho, x.At(i, j)-c.Value)))
		}
		x.MulElem(x, w)
		var svd mat.SVD
		var u, v mat.Dense
		svd.Factorize(x, mat.SVDThin)
		svd.UTo(&u)
		svd.VTo(&v)
		values, sum, cut := svd.Values(nil), 0.0, 0.0
		for k, value := range values {
			sum += value
			cut = max(cut, (sum-p.radius)/float64(k+1))
		}
		for k := range values {
			values[k] = max(0, values[k]-cut)
		}
		x.Product(&u, mat.NewDiagDense(len(values), values), v.T())
		x.DivElem(x, w)
	}
	objective, gap, _ := p.measure(x)
	Near(t, "the reference's own gap", gap, 0, 1e-9)
	return objective
}

func TestTwoGroupsReachTheDenseOptimum(t *testing.T) {
	for radius, alpha := range map[float64]float64{37: 0, 60: 0, 100: 0, 50: 0.5, 90: 1} {
		p := twoGroups(radius)
		p.alpha = alpha
		optimum := p.optimum(t)
		for seed := range uint64(4) {
			for _, s := range []frankwolfe.Settings{{RelTol: 2e-3}, {Step: step.LineSearch(), RelTol: 2e-3}, {Method: frankwolfe.Auto, RelTol: 1e-9}} {
				name := fmt.Sprint(radius, " ", s.Method, " ", s.Step, " seed ", seed)
				s.Seed, s.Trace, s.Iterations = seed, frankwolfe.FullTrace, 100_000
				m := Must(Fit(t.Context(), Collect(p.cells), p.options(s)))
				p.verify(t, name, m)
				if m.Status != frankwolfe.Converged || m.Objective > optimum*(1+s.RelTol)/(1-s.RelTol) || m.LowerBound > optimum+1e-12 {
					t.Errorf("%s: %v at %v above %v, with an optimum of %v", name, m.Status, m.Objective, m.LowerBound, optimum)
				}
				for _, r := range m.Trace {
					if r.Objective-r.PrimalDual > optimum+1e-12 {
						t.Fatalf("%s: the trace's bound is false at %+v", name, r)
					}
				}
			}
		}
	}
}

// noisy returns half the cells of a matrix of rank 3 with noise, and all of its first row and column.
func noisy(seed uint64, rows, cols int, radius float64) denseProblem {
	rng := Seed(seed)
	var x mat.Dense
	x.Mul(rng.Matrix(rows, 3), rng.Matrix(3, cols))
	p := denseProblem{rows: rows, cols: cols, rho: []float64{math.Inf(1), 0.5}[seed%2], radius: radius}
	for i := range rows {
		for j := range cols {
			if i*j == 0 || rng.Float64() < 0.5 {
				p.cells = append(p.cells, Rating{fmt.Sprint(i), fmt.Sprint(j), x.At(i, j) + 0.3*rng.NormFloat64()})
			}
		}
	}
	return p
}

func TestCertificateOnManyShapes(t *testing.T) {
	seed := uint64(0)
	for _, shape := range [][2]int{{1, 1}, {1, 9}, {9, 1}, {2, 3}, {12, 40}, {40, 25}} {
		for _, radius := range []float64{1e-3, 5, 60, 3000} {
			seed++
			p := noisy(seed+seed/4, shape[0], shape[1], radius)
			p.alpha = float64(seed%3) / 2
			for _, s := range []frankwolfe.Settings{
				{Method: frankwolfe.Vanilla, Iterations: 300}, {Step: step.Adaptive(), Iterations: 30}, {Step: step.Short(0), Iterations: 30}, {Method: frankwolfe.Auto, RelTol: 1e-4},
			} {
				name := fmt.Sprint(shape, " ", radius, " ", s.Method, " ", s.Step)
				m := Must(Fit(t.Context(), Collect(p.cells), p.options(s)))
				if p.verify(t, name, m); s.Method == frankwolfe.Auto && m.Status != frankwolfe.Converged {
					t.Errorf("%s: %+v", name, m.Report)
				}
			}
		}
	}
}

func TestRankCapKeepsTheCertificateTrue(t *testing.T) {
	p := noisy(2, 40, 30, 90)
	best := Must(Fit(t.Context(), Collect(p.cells), p.options(frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: 1e-7})))
	for _, method := range []frankwolfe.Method{frankwolfe.Vanilla, frankwolfe.Auto} {
		o := p.options(frankwolfe.Settings{Method: method, Iterations: 200})
		o.MaxRank = 2
		m := Must(Fit(t.Context(), Collect(p.cells), o))
		if p.verify(t, method.String(), m); m.Rank > 2 || m.Status == frankwolfe.Converged || m.LowerBound > best.Objective {
			t.Errorf("%v: rank %d, %+v", method, m.Rank, m.Report)
		}
	}
}

func TestFactorsFollowTheRankAndNotTheIterations(t *testing.T) {
	for radius, most := range map[float64]int{5: 12, 90: 60} {
		p := noisy(2, 40, 30, radius)
		m := Must(Fit(t.Context(), Collect(p.cells), p.options(frankwolfe.Settings{Method: frankwolfe.Vanilla, RunAll: true, Iterations: 2000})))
		p.verify(t, "compressed", m)
		if users, _ := m.factors(); users.Cols > most {
			t.Errorf("radius %v: %d factors", radius, users.Cols)
		}
	}
}

func TestUnreachableToleranceStalls(t *testing.T) {
	p := noisy(2, 20, 15, 30)
	if m := Must(Fit(t.Context(), Collect(p.cells), p.options(frankwolfe.Settings{Method: frankwolfe.Auto, Tol: 1e-300}))); m.Status != frankwolfe.Stalled || m.Iterations > 100 {
		t.Errorf("got %+v", m.Report)
	}
}

// The optimum needs a pair that starts out too small for descent to find its size.
func TestSixRatingsConverge(t *testing.T) {
	cells := []Rating{{"0", "0", 5}, {"0", "1", 3}, {"1", "0", 1}, {"1", "1", 2}, {"2", "1", 3}, {"2", "2", 5}}
	m := Must(Fit(t.Context(), Collect(cells), &Options{Radius: 2}))
	for k, c := range cells {
		cells[k].Value -= m.mean + m.userBias[index(c.User)] + m.itemBias[index(c.Item)]
	}
	p := denseProblem{rows: 3, cols: 3, cells: cells, rho: math.Inf(1), radius: 2}
	p.verify(t, "six ratings", m)
	Near(t, "objective", m.Objective, 0.1414, 1e-3*0.1414)
	if m.Status != frankwolfe.Converged {
		t.Errorf("got %+v", m.Report)
	}
}
