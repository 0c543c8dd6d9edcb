package verify

import (
	"go/build"
	"math"
	"math/big"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/solver/planted"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

var inf = math.Inf(1)

func TestTheCheckerImportsNoMethod(t *testing.T) {
	for _, name := range Must(build.ImportDir(".", 0)).Imports {
		if strings.Contains(name, "frankwolfe") && !slices.Contains([]string{"exact", "kernel", "problem"}, path.Base(name)) {
			t.Errorf("it imports %s", name)
		}
	}
}

func checker(p *problem.Program, cost []float64) *Checker {
	return New(p, p.Functions(problem.Affine(0, cost, make([]float64, len(cost))), nil, new(space.Calls)))
}

// program has rows of the form lower, entries, upper.
func program(lower, upper []float64, rows ...[]float64) *problem.Program {
	p := problem.NewPolyhedron(problem.Bounds{Lower: lower, Upper: upper})
	for _, row := range rows {
		for j, entry := range row[1 : len(row)-1] {
			p.A.Add(j, entry)
		}
		p.EndRow(row[0], row[len(row)-1])
	}
	return problem.NewProgram(*p)
}

func fraction(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func addProduct(sum, a *big.Rat, b float64) { sum.Add(sum, new(big.Rat).Mul(a, fraction(b))) }

// dualValue returns the least of the Lagrangian within the bounds, in fractions. A multiplier of a wrong sign is 0.
func dualValue(p planted.Program, y []float64, within problem.Bounds) float64 {
	value, slopes := new(big.Rat), make([]*big.Rat, len(p.Cost))
	for j, c := range p.Cost {
		slopes[j] = fraction(c)
	}
	for i, multiplier := range y {
		bound := p.RowBounds.Lower[i]
		if multiplier > 0 {
			bound = p.RowBounds.Upper[i]
		}
		if math.IsInf(bound, 0) {
			continue
		}
		addProduct(value, fraction(-multiplier), bound)
		index, entries := p.A.Row(i)
		for k, j := range index {
			addProduct(slopes[j], fraction(multiplier), entries[k])
		}
	}
	for j, slope := range slopes {
		bound := within.Lower[j]
		if slope.Sign() < 0 {
			bound = within.Upper[j]
		}
		if slope.Sign() != 0 && math.IsInf(bound, 0) {
			return -inf
		} else if slope.Sign() != 0 {
			addProduct(value, slope, bound)
		}
	}
	rounded, _ := value.Float64()
	return rounded
}

func moved(r *rand.Rand, x []float64, by float64) []float64 {
	x = slices.Clone(x)
	for j := range x {
		x[j] += by * r.NormFloat64()
	}
	return x
}

func TestABoundIsThatOfExactFractions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for seed := range uint64(600) {
		level, noise := []float64{0, 1e3, 1e9}[seed%3], []float64{0, 1e-9, 1e-3, 1}[seed%4]
		p := planted.New(seed, 2+r.IntN(30), 1+r.IntN(20), level)
		c, box := checker(p.Program, p.Cost), problem.Unbounded(p.N)
		for j, x := range p.X {
			box.Lower[j], box.Upper[j] = max(p.Lower[j], x-10), min(p.Upper[j], x+10)
		}
		d := Dual{Y: moved(r, p.Y, noise), Tangents: []*Tangent{c.Tangent(moved(r, p.X, noise), nil)}}
		got, want := c.Lagrangian(d, true).Bound(box), dualValue(p, d.Y, box)
		if got > want || got < want-1e-12*(1+level)*float64(p.N) {
			t.Errorf("seed %d: within a box, the bound is %v, and exactly %v", seed, got, want)
		}
		if whole := c.Bound(d); whole > p.Optimum() || noise == 0 && whole < got {
			t.Errorf("seed %d: on the whole set, the bound is %v, and the optimum %v", seed, whole, p.Optimum())
		}
		if margin := c.Farkas(d); margin > 0 {
			t.Errorf("seed %d: a feasible program has the Farkas margin %v", seed, margin)
		}
	}
}

func TestASlightSlopeTowardsNoBoundLeavesNone(t *testing.T) {
	c := checker(program([]float64{0, 0}, []float64{inf, inf}, []float64{0, 1, -1, inf}), []float64{1, -1 - 1e-12})
	if bound := c.Bound(Dual{Y: []float64{-1}, Tangents: []*Tangent{c.Tangent([]float64{1, 1}, nil)}}); bound != -inf {
		t.Errorf("an unbounded program has the bound %v", bound)
	}
}

func TestAMissIsThatOfExactFractions(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for seed := range uint64(200) {
		p := planted.New(seed, 2+r.IntN(30), 1+r.IntN(20), 1e9)
		c := checker(p.Program, p.Cost)
		at := c.Tangent(moved(r, p.X, 1e-5), nil)
		for i, miss := range c.Point(at, 1e-6).Misses {
			value := new(big.Rat)
			index, entries := p.A.Row(i)
			for k, j := range index {
				addProduct(value, fraction(entries[k]), at.At()[j]-p.X[j])
				addProduct(value, fraction(entries[k]), p.X[j])
			}
			want := 0.0
			for sign, bound := range map[float64]float64{-1: p.RowBounds.Lower[i], 1: p.RowBounds.Upper[i]} {
				if !math.IsInf(bound, 0) {
					beyond, _ := new(big.Rat).Sub(value, fraction(bound)).Float64()
					want = max(want, sign*beyond)
				}
			}
			Near(t, "a miss", miss, want, 1e-20)
		}
	}
}

func TestALargeLevelExcusesNoMiss(t *testing.T) {
	const now = 1.8e9
	c := checker(program([]float64{0, 0}, []float64{inf, inf}, []float64{600, -1, 1, inf}), []float64{0, 0})
	for gap, met := range map[float64]bool{450: false, 599.9: false, 600 - 1e-6: true, 600: true} {
		if excess := c.Point(c.Tangent([]float64{now, now + gap}, nil), 1e-6).Excess; (excess <= 1) != met {
			t.Errorf("a gap of %v where 600 is needed has the excess %v", gap, excess)
		}
	}
}

func TestFarkasNeedsRowsThatContradictEachOther(t *testing.T) {
	for name, c := range map[string]struct {
		second []float64
		y      []float64
		margin float64
	}{
		"contradictory":   {[]float64{3, 1, 1, inf}, []float64{1, -1}, 2},
		"the wrong signs": {[]float64{3, 1, 1, inf}, []float64{-1, 1}, 0},
		"unequal":         {[]float64{3, 1, 1, inf}, []float64{1, -1.001}, 0},
		"touching":        {[]float64{1, 1, 1, inf}, []float64{1, -1}, 0},
		"meeting far out": {[]float64{3, 1, 1 + 1e-10, inf}, []float64{1, -1}, 0},
	} {
		k := checker(program([]float64{-inf, -inf}, []float64{inf, inf}, []float64{-inf, 1, 1, 1}, c.second), []float64{0, 0})
		Near(t, name, k.Farkas(Dual{Y: c.y, Tangents: []*Tangent{k.Tangent([]float64{5, 7}, nil)}}), c.margin, 1e-12)
	}
}

func TestARayNeedsAPointRecessionAndAFall(t *testing.T) {
	p := program([]float64{0, 0, 0}, []float64{inf, inf, inf}, []float64{-inf, 1, -1, 0, 1})
	for name, c := range map[string]struct {
		from, d []float64
		want    bool
	}{
		"a ray":                    {[]float64{0, 0, 0}, []float64{1, 1, 0}, true},
		"from outside":             {[]float64{2, 0, 0}, []float64{1, 1, 0}, false},
		"slowly through a row":     {[]float64{0, 0, 0}, []float64{1, 1 - 1e-10, 0}, false},
		"slowly through a bound":   {[]float64{0, 0, 1}, []float64{1, 1, -1e-30}, false},
		"on which f does not fall": {[]float64{0, 0, 0}, []float64{1, 1, 1}, false},
		"of no length":             {[]float64{0, 0, 0}, []float64{0, 0, 0}, false},
	} {
		k := checker(p, []float64{-1, 0, 1})
		if got := k.Ray(k.Tangent(c.from, nil), c.d, nil, 1e-6); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestMultipliersThatCancelHideNoSlope(t *testing.T) {
	p := program([]float64{0, 0}, []float64{inf, inf}, []float64{0, 1, -1, inf}, []float64{-inf, 1, -1, 0})
	c := checker(p, []float64{-1, 0})
	if bound := c.Bound(Dual{Y: []float64{-1e15, 1e15}, Tangents: []*Tangent{c.Tangent([]float64{0, 0}, nil)}}); bound != -inf {
		t.Errorf("an unbounded program has the bound %v", bound)
	}
}
