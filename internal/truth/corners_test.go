package truth

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// corner is weight·|⟨row, x⟩ − at|, or only the part of that where the difference is positive.
type corner struct {
	row        []float64
	at, weight float64
	hinge      bool
}

// limit is g(x) ≤ upper.
type limit struct {
	g     *planted
	upper float64
}

func (p *planted) cost(x []float64) (sum float64) {
	for _, c := range p.corners {
		if miss := floats.Dot(c.row, x) - c.at; miss > 0 || !c.hinge {
			sum += c.weight * math.Abs(miss)
		}
	}
	return sum
}

// plantCorner adds a term, and takes one of its subgradients at the optimum from the smooth part's slope.
func (d dice) plantCorner(p *planted) {
	c := corner{row: d.gauss(len(p.point)), weight: 0.1 + d.Float64(), hinge: d.oneIn(2)}
	c.at = floats.Dot(c.row, p.point)
	below, share := -1.0, 0.05+0.9*d.Float64()
	if c.hinge {
		below = 0
	}
	switch d.IntN(4) {
	case 0:
		c.at, share = c.at-d.Float64(), 1
	case 1:
		c.at, share = c.at+d.Float64(), 0
	}
	floats.AddScaled(p.slope, -c.weight*(below+share*(1-below)), c.row)
	p.corners = append(p.corners, c)
}

// plantLimit adds one that binds with a multiplier, or that has some slack.
func (d dice) plantLimit(p *planted) {
	n := len(p.point)
	g := &planted{point: p.point, slope: d.gauss(n), level: float64(d.IntN(3) - 1), quadratic: d.oneIn(2)}
	for range 1 + d.IntN(n) {
		g.root = append(g.root, d.gauss(n))
	}
	l := limit{g, g.level}
	if d.oneIn(3) {
		l.upper += 0.1 + d.Float64()
	} else {
		floats.AddScaled(p.slope, -0.1-d.Float64(), g.slope)
	}
	p.limits = append(p.limits, l)
}

// withCorners states the whole problem. Each term and each limit has a unit of its own.
func (d dice) withCorners(p *planted, u units, s frankwolfe.Set) (frankwolfe.Objective, frankwolfe.Set) {
	var terms []loss.Term
	for _, c := range p.corners {
		unit, term := d.unit(), loss.Abs
		if c.hinge {
			term = loss.Hinge
		}
		row := over(c.row, u.variables)
		floats.Scale(unit, row)
		terms = append(terms, term(mat.NewDense(1, len(row), row), []float64{unit * c.at},
			[]float64{u.f * c.weight / unit}))
	}
	for _, l := range p.limits {
		own := units{variables: u.variables, f: d.unit()}
		s = set.Limited(s, own.objective(l.g), own.f*l.upper)
	}
	return loss.Plus(u.objective(p), terms...), s
}

func TestTermsAndLimitsAreTrueInAnyUnits(t *testing.T) {
	count, byAuto, converged := share(8), 0, 0
	const valuesAreAllRounding = 13027
	for _, seed := range seeds(count, valuesAreAllRounding) {
		d := dice{rand.New(rand.NewPCG(uint64(seed), 34))}
		p := d.plant(1 + d.IntN(8))
		p.level = 1 + d.Float64()
		for range d.IntN(6) {
			d.plantCorner(p)
		}
		for range d.IntN(3) {
			d.plantLimit(p)
		}
		u, way := d.units(p), d.IntN(3)
		f, s := d.withCorners(p, u, u.set(p, way))
		settings := frankwolfe.Settings{Method: frankwolfe.Auto, Iterations: 1000, Threads: 1}
		if d.oneIn(6) {
			settings.Method = frankwolfe.Blended
		}
		r, err := frankwolfe.Minimize(t.Context(), f, s, &settings)
		if fault := u.fault(p, r, err); fault != nil {
			t.Errorf("seed %d, stated in way %d, by %v: %v", seed, way, settings.Method, fault)
		} else if settings.Method == frankwolfe.Auto {
			byAuto++
			if r.Status == frankwolfe.Converged {
				converged++
			}
		}
	}
	t.Logf("auto converged on %d of %d", converged, byAuto)
	if 10*converged < 9*byAuto {
		t.Fail()
	}
}
