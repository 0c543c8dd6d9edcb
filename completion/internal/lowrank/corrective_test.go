package lowrank

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/step"
)

func penalized(rows, cols, count int) (*Problem, *Corrective) {
	o, team := skewed(Seed(7), rows, cols, count).Sort(nil), NewTeam(nil)
	rowCounts, colCounts := o.Tally(team)
	p := &Problem{
		Observed: o, Weights: CountWeights(team.Ranks, rowCounts, colCounts, 1), Team: team,
		Rho: math.Inf(1), Radius: math.Inf(1), Rule: step.LineSearch(), Stop: func() bool { return false },
	}
	return p, Must(NewCorrective(p, nil))
}

func randomFactors(rows, cols, rank int) Factors {
	z, rng := NewFactors(rows, cols, rank), Seed(8)
	for i := range rows + cols {
		copy(z.all.Row(i), rng.Vector(rank))
	}
	return z
}

func dense(z Factors) *mat.Dense {
	var x mat.Dense
	x.Mul(mat.NewDense(z.rows, z.all.Cols, z.Left().Data), mat.NewDense(z.Right().Rows, z.all.Cols, z.Right().Data).T())
	return &x
}

// gradient returns G at z, from a full array.
func gradient(p *Problem, z Factors) *mat.Dense {
	x, g := dense(z), mat.NewDense(p.Rows, p.Cols, nil)
	for i := range p.Rows {
		cols, y := p.Row(i)
		for k, j := range cols {
			weight := p.Weights.Row[i] * p.Weights.Col[j]
			g.Set(i, int(j), weight*(weight*x.At(i, int(j))-y[k]))
		}
	}
	return g
}

func TestBalancedIsTheSVD(t *testing.T) {
	for _, rank := range []int{1, 9, 30} {
		z := randomFactors(40, 20, rank)
		balanced, values := z.Balanced(NewTeam(nil), 1e-12, rank)
		want := SingularValues(dense(z))[:min(rank, 20)]
		left, right := balanced.squares(NewTeam(nil), nil)
		if !mat.EqualApprox(dense(balanced), dense(z), 1e-11) || len(values) != len(want) {
			t.Fatalf("rank %d: the matrix changed, or has %d values", rank, len(values))
		}
		for c, value := range want {
			for _, got := range []float64{values[c], left[c], right[c]} {
				Near(t, fmt.Sprint("value ", c), got, value, 1e-10)
			}
		}
	}
}

func TestCurvaturesAreTheSquaredCells(t *testing.T) {
	p, m := penalized(60, 40, 900)
	z := randomFactors(60, 40, 3)
	for c, got := range m.curvatures(z) {
		x, want := dense(z.scaled(p.Team, []int{c}, []float64{1})), 0.0
		for i := range p.Rows {
			cols, _ := p.Row(i)
			for _, j := range cols {
				want += math.Pow(p.Weights.Row[i]*x.At(i, int(j))*p.Weights.Col[j], 2)
			}
		}
		Near(t, "curvature", got, want, 1e-12*want)
	}
}

func TestExploreFindsTheEdgeAndCountsTheBulk(t *testing.T) {
	p, m := penalized(500, 300, 20_000)
	m.scout = m.products
	s, want := m.Outside(), SingularValues(gradient(p, m.z))
	Near(t, "top value", s.Values[0], 0.995*want[0], 0.005*want[0]+1e-12)
	Near(t, "the value that admits 60 pairs", s.Admitting(60), want[60], 0.1*want[60])
}

// At the penalized optimum no singular value of G is above the price, and Z's own pairs gain just that.
func TestDescentReachesThePenalizedOptimumInBothPrecisions(t *testing.T) {
	for rough, tol := range map[bool]float64{true: 1e-3, false: 1e-6} {
		p, m := penalized(60, 40, 1500)
		m.scout = m.products
		price := 0.7 * m.Outside().Values[0]
		for range 8 {
			m.Relax(price, Effort{Steps: 30})
		}
		m.correct(m.retuned(price), goal{m.radius, price, Effort{Steps: 500}}, rough)
		if (m.single != nil) != rough || m.Rank() < 3 {
			t.Fatalf("rough %v: rank %d, or the wrong precision", rough, m.Rank())
		}
		for _, gain := range append(slices.Clone(m.gains), SingularValues(gradient(p, m.z))[0]) {
			Near(t, "gain over the price", gain/price, 1, tol)
		}
	}
}

func TestSumRowsIsTheSameOnAnyTeam(t *testing.T) {
	pool := kernel.NewPool(0)
	defer pool.Close()
	for _, n := range []int{0, 1, 17, 50_001} {
		sum := func(team *Team) []float32 {
			dst := slices.Repeat([]float32{9}, n)
			SumRows(team, dst, 5, func(part int, sum []float32) {
				for k := range sum {
					sum[k] += float32(part * k)
				}
			})
			return dst
		}
		got := sum(NewTeam(pool))
		if !slices.Equal(got, sum(NewTeam(nil))) || n > 0 && got[n-1] != float32(10*(n-1)) {
			t.Errorf("the sums of %d entries are wrong", n)
		}
	}
}
