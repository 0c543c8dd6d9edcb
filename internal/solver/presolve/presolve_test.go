package presolve

import (
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/planted"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// isInside reports whether a point of the program, measured from the center, meets the reduced one.
func isInside(r *Reduced, x []float64) bool {
	t := make([]float64, r.N+r.M)
	r.Measure(t[:r.N], x)
	r.A.Multiply(t[r.N:], t[:r.N])
	for j, value := range t {
		if value < r.Lower[j]-1e-9 || value > r.Upper[j]+1e-9 {
			return false
		}
	}
	return true
}

func TestTheReducedProgramHasTheSamePoints(t *testing.T) {
	removed := 0
	for seed := range uint64(300) {
		p := planted.New(seed, 2+int(seed%9), 1+int(seed%7), 1000)
		r, whole := New(p.Program, Options{Center: p.Cost}), New(p.Program, Options{KeepRows: true})
		removed += whole.M - r.M
		x, back := make([]float64, p.N), make([]float64, p.N)
		for j := range 2*p.N + 1 {
			if copy(x, p.X); j > 0 {
				x[j%p.N] += float64(1 - 2*((j-1)/p.N))
			}
			if got := isInside(r, x); got != isInside(whole, x) || j == 0 && !got {
				t.Fatalf("seed %d: that %v is inside is %v", seed, x, got)
			}
		}
		r.Measure(x, p.X)
		r.Restore(back, x)
		for j := range back {
			Near(t, "the restored point", back[j], p.X[j], 1e-12)
		}
	}
	if removed < 300 {
		t.Errorf("only %d rows were removed", removed)
	}
}

// Where every row has become a bound, the multipliers that Complete gives must prove the optimum by themselves.
func TestRowsThatBecameBoundsGetTheirMultipliers(t *testing.T) {
	tried := 0
	for seed := range uint64(1000) {
		p := planted.New(seed, 2, 3, 0)
		r := New(p.Program, Options{})
		if r.M > 0 {
			continue
		}
		tried++
		y, slopes := r.Spread(nil, nil), make([]exact.Sum, p.N)
		for j, c := range p.Cost {
			slopes[j].Add(c)
		}
		r.Complete(y, nil, slopes)
		left, bound := append([]float64(nil), p.Cost...), 0.0
		p.A.AddTransposed(left, y)
		for i, multiplier := range y {
			bound -= multiplier * p.RowBounds.Nearest(i, 1e100*multiplier)
		}
		for j, slope := range left {
			if slope*slope > kernel.Epsilon {
				bound += slope * p.Nearest(j, -1e100*slope)
			}
		}
		Near(t, "the bound", bound, p.Optimum(), 1e-9)
	}
	if tried < 100 {
		t.Errorf("only %d programs lost all their rows", tried)
	}
}
