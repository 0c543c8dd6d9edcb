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
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// planted is a program whose optimum is known, and whose numbers are all near 1. It is least at point, where it has
// the value level: there its gradient is balanced by multipliers of the bounds and the rows that are met.
type planted struct {
	point, slope       []float64
	level              float64
	root               [][]float64 // f = level + ⟨slope, d⟩ + Σ φ(⟨root, d⟩), with d = x − point
	quadratic          bool        // φ(u) is u²/2, and else √(1 + u²) − 1
	lower, upper       []float64
	rows               [][]float64
	rowLower, rowUpper []float64
	empty              bool // its last two rows contradict each other
	corners            []corner
	limits             []limit
}

// side returns bounds for a quantity of the given value, and a multiplier that goes with them.
func (d dice) side(value float64) (lower, upper, multiplier float64) {
	far := func() float64 { return []float64{0.5 + d.Float64(), 1e6, math.Inf(1)}[d.IntN(3)] }
	lower, upper = value-far(), value+far()
	strength := float64(min(1, d.IntN(5))) * (0.1 + d.Float64())
	switch d.IntN(4) {
	case 0:
		return value, upper, -strength
	case 1:
		return lower, value, strength
	}
	return lower, upper, 0
}

func (d dice) plant(n int) *planted {
	p := &planted{slope: make([]float64, n), level: float64(d.IntN(4) - 1), quadratic: !d.oneIn(3)}
	p.point = vector(n, func(int) float64 { return float64(min(1, d.IntN(4))) * d.NormFloat64() })
	for range d.IntN(2 * n) {
		p.root = append(p.root, d.gauss(n))
	}
	for j, x := range p.point {
		lower, upper, multiplier := d.side(x)
		p.lower, p.upper = append(p.lower, lower), append(p.upper, upper)
		p.slope[j] = -multiplier
	}
	for range d.IntN(n + 1) {
		row := vector(n, func(int) float64 { return float64(d.IntN(2)) * d.NormFloat64() })
		row[d.IntN(n)] = 1
		value := floats.Dot(row, p.point)
		lower, upper, multiplier := d.side(value)
		if d.oneIn(4) {
			lower, upper, multiplier = value, value, d.NormFloat64()
		}
		p.addRow(row, lower, upper)
		floats.AddScaled(p.slope, -multiplier, row)
	}
	return p
}

func (p *planted) addRow(row []float64, lower, upper float64) {
	p.rows, p.rowLower, p.rowUpper = append(p.rows, row), append(p.rowLower, lower), append(p.rowUpper, upper)
}

func (p *planted) eval(grad, x []float64) float64 {
	d := floats.SubTo(make([]float64, len(x)), x, p.point)
	copy(grad, p.slope)
	value := p.level + floats.Dot(p.slope, d)
	for _, row := range p.root {
		u := floats.Dot(row, d)
		term, slope := u*u/2, u
		if !p.quadratic {
			term, slope = u*u/(1+math.Hypot(1, u)), u/math.Hypot(1, u)
		}
		value += term
		floats.AddScaled(grad, slope, row)
	}
	return value
}

// miss returns the most that x misses a bound or a row by, as a share of its terms or of 1.
func (p *planted) miss(x []float64) (most float64) {
	for j, value := range x {
		most = max(most, (p.lower[j]-value)/max(1, math.Abs(value)), (value-p.upper[j])/max(1, math.Abs(value)))
	}
	for i, row := range p.rows {
		value, terms := dot(row, x)
		most = max(most, (p.rowLower[i]-value)/max(1, terms), (value-p.rowUpper[i])/max(1, terms))
	}
	for _, l := range p.limits {
		most = max(most, l.g.eval(make([]float64, len(x)), x)-l.upper)
	}
	return most
}

// units multiply each variable, each row and f.
type units struct {
	variables, rows []float64
	f               float64
}

func (d dice) unit() float64 { return math.Pow(10, 15*d.Float64()-6) }

func (d dice) units(p *planted) units {
	one := func(int) float64 { return d.unit() }
	return units{vector(len(p.point), one), vector(len(p.rows), one), one(0)}
}

func times(x, y []float64) []float64 { return floats.MulTo(make([]float64, len(x)), x, y) }
func over(x, y []float64) []float64  { return floats.DivTo(make([]float64, len(x)), x, y) }

func (u units) objective(p *planted) frankwolfe.Objective {
	return loss.NewCombined(func(grad, x []float64) float64 {
		value := p.eval(grad, over(x, u.variables))
		floats.Scale(u.f, grad)
		floats.Div(grad, u.variables)
		return u.f * value
	})
}

// set states the constraints in one of the ways that a user can.
func (u units) set(p *planted, way int) frankwolfe.Set {
	n := len(p.point)
	lower, upper := times(p.lower, u.variables), times(p.upper, u.variables)
	box := set.Box(lower, upper)
	if p.rows == nil {
		return box
	}
	a := mat.NewDense(len(p.rows), n, nil)
	for i, row := range p.rows {
		floats.ScaleTo(a.RawRowView(i), u.rows[i], over(row, u.variables))
	}
	rows := set.Rows{A: a, Lower: times(p.rowLower, u.rows), Upper: times(p.rowUpper, u.rows)}
	switch way {
	case 0:
		return set.Constrained(box, rows)
	case 1:
		return set.Intersection(set.Constrained(set.Box(lower, constant(n, math.Inf(1))), rows), box)
	}
	var both, negated mat.Dense
	negated.Scale(-1, a)
	both.Stack(a, &negated)
	limits := slices.Concat(rows.Upper, times(rows.Lower, constant(len(p.rows), -1)))
	return set.Polytope(n, set.Constraints{A: &both, B: limits, Lower: lower, Upper: upper})
}

// fault returns what is wrong with a result, in the original units.
func (u units) fault(p *planted, r *frankwolfe.Result, err error) error {
	const accuracy = 1e-5
	switch {
	case p.empty && errors.Is(err, set.ErrEmpty):
		return nil
	case err != nil:
		return err
	case r.NotConvex:
		return fmt.Errorf("%v, and f is said not to be convex", r.Status)
	}
	x := over(r.X, u.variables)
	value, optimum := p.eval(make([]float64, len(x)), x)+p.cost(x), p.level+p.cost(p.point)
	noise := 1e-11 * (1 + floats.Norm(x, 1))
	switch {
	case !p.empty && r.Region == nil && r.LowerBound/u.f > optimum+noise:
		return fmt.Errorf("%v with the bound %v, above the optimum %v", r.Status, r.LowerBound/u.f, optimum)
	case math.Abs(r.Objective/u.f-value) > noise*(1+math.Abs(value)):
		return fmt.Errorf("the objective is given as %v, and is %v", r.Objective/u.f, value)
	case r.Status != frankwolfe.Converged:
		if r.Region != nil && !math.IsInf(r.LowerBound, -1) {
			return fmt.Errorf("%v with a bound that holds only within walls", r.Status)
		}
	case p.miss(x) > accuracy:
		return fmt.Errorf("converged, with a miss of %v", p.miss(x))
	case math.Abs(value-optimum) > accuracy*max(1, optimum/2) && !p.empty:
		return fmt.Errorf("converged at %v, where the optimum is %v", value, optimum)
	}
	return nil
}

func TestConvergedIsTrueInAnyUnits(t *testing.T) {
	counts := map[string]int{}
	const optimaFormARay, boundFromAfar = 61012, 388896
	rowsLeaveResidues := []int{172033, 248698, 408091}
	for _, seed := range seeds(share(4), append(rowsLeaveResidues, optimaFormARay, boundFromAfar)...) {
		d := dice{rand.New(rand.NewPCG(uint64(seed), 31))}
		p := d.plant(1 + d.IntN(6))
		if d.oneIn(8) {
			row := d.gauss(len(p.point))
			p.addRow(row, math.Inf(-1), 0.4)
			p.addRow(row, 0.6, math.Inf(1))
			p.empty = true
		}
		u := d.units(p)
		settings := frankwolfe.Settings{Method: frankwolfe.Auto, Iterations: 1000, Threads: 1}
		if d.oneIn(4) {
			settings.Method = []frankwolfe.Method{
				frankwolfe.Vanilla, frankwolfe.Blended, frankwolfe.FullyCorrective,
			}[d.IntN(3)]
		}
		if d.oneIn(3) {
			settings.Start, settings.Repair = times(times(d.gauss(len(p.point)), constant(len(p.point), 100)),
				u.variables), true
		}
		way := d.IntN(3)
		r, err := frankwolfe.Minimize(t.Context(), u.objective(p), u.set(p, way), &settings)
		if err == nil {
			counts[r.Status.String()]++
		}
		if fault := u.fault(p, r, err); fault != nil {
			t.Errorf("seed %d, stated in way %d, by %v: %v", seed, way, settings.Method, fault)
		}
	}
	t.Log(counts)
	if counts["converged"] < share(4)/4 {
		t.Errorf("too few converged to tell: %v", counts)
	}
}

func TestPlantedProgramsConvergeInAnyUnits(t *testing.T) {
	count, failed := max(500, share(defaultProblems)), []int{}
	const multipliersBlowUp = 4446
	for _, seed := range seeds(count, multipliersBlowUp) {
		d := dice{rand.New(rand.NewPCG(uint64(seed), 33))}
		p := d.plant(1 + d.IntN(30))
		p.level = 1 + d.Float64()
		u, way := d.units(p), d.IntN(3)
		settings := frankwolfe.Settings{Method: frankwolfe.Auto, Iterations: 1000, Threads: 1}
		r, err := frankwolfe.Minimize(t.Context(), u.objective(p), u.set(p, way), &settings)
		if fault := u.fault(p, r, err); fault != nil {
			t.Errorf("seed %d, stated in way %d: %v", seed, way, fault)
		} else if r.Status != frankwolfe.Converged {
			failed = append(failed, seed)
		}
	}
	t.Logf("%d of %d did not converge: %v", len(failed), count, failed)
	if 100*len(failed) > count {
		t.Fail()
	}
}
