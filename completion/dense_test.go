package completion

import (
	"fmt"
	"math"
	"strconv"
	"testing"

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
	svd.Factorize(grad, mat.SVDThin)
	svd.UTo(&u)
	svd.VTo(&v)
	vertex = &mat.Dense{}
	vertex.Outer(-p.radius, u.ColView(0), v.ColView(0))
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
	return denseProblem{42, 32, append(group(rng, 0, 24, 0, 18, 4), group(rng, 24, 18, 18, 14, 3)...), math.Inf(1), radius}
}

func (p denseProblem) options(s frankwolfe.Settings) *Options {
	o := &Options{Center: None, Radius: p.radius, Solver: &s}
	if !math.IsInf(p.rho, 1) {
		o.Loss, o.Rho = Huber, p.rho
	}
	return o
}

func TestTwoGroupsFollowTheDenseTrajectory(t *testing.T) {
	p := twoGroups(60)
	o := p.options(frankwolfe.Settings{RunAll: true, Iterations: 40, Trace: frankwolfe.FullTrace})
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
