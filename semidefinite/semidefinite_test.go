package semidefinite

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func addTo(dst *mat.SymDense, weight float64, entries []Entry) {
	for _, e := range entries {
		dst.SetSym(e.I, e.J, dst.At(e.I, e.J)+weight*e.Value)
	}
}

// product returns ⟨A, RRᵀ⟩.
func product(entries []Entry, r *mat.Dense) float64 {
	n, _ := r.Dims()
	a, x := mat.NewSymDense(n, nil), &mat.Dense{}
	addTo(a, 1, entries)
	x.Product(r.T(), a, r)
	return x.Trace()
}

// dualValue returns the bound that the multipliers give, by a whole decomposition.
func dualValue(p Program, trace, costShare float64, y []float64) (bound float64) {
	slack := mat.NewSymDense(p.N, nil)
	addTo(slack, costShare, p.Cost)
	for k, row := range p.Rows {
		if addTo(slack, y[k], row.A); y[k] != 0 {
			bound -= max(y[k]*row.Lower, y[k]*row.Upper)
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(slack, false)
	return bound + trace*min(0, eigen.Values(nil)[0])
}

// random returns a program that a matrix of trace N meets, with rows in unlike units. Every other one has a fixed diagonal.
func random(seed uint64) Program {
	rng := rand.New(rand.NewPCG(seed, 1))
	n := 3 + rng.IntN(90)
	entries := func(count int, unit float64) (out []Entry) {
		for range count {
			out = append(out, Entry{rng.IntN(n), rng.IntN(n), unit * rng.NormFloat64()})
		}
		return out
	}
	p, point := Program{N: n, Cost: entries(4*n, math.Pow10(rng.IntN(9)-4))}, mat.NewDense(n, n, nil)
	for i := range n {
		point.Set(i, i, math.Sqrt(0.5))
		point.Set(i, (i+1)%n, math.Sqrt(0.5))
		if seed%2 == 0 {
			p.Rows = append(p.Rows, Row{[]Entry{{i, i, 3}}, 3, 3})
		} else {
			p.Trace = 2 * float64(n)
		}
	}
	for k := range rng.IntN(n/2 + 1) {
		row := Row{A: entries(5, math.Pow10(rng.IntN(9)-4))}
		row.Upper = product(row.A, point)
		row.Lower = []float64{row.Upper, math.Inf(-1)}[k%2]
		p.Rows = append(p.Rows, row)
	}
	return p
}

func TestTheMultipliersProveTheAnswer(t *testing.T) {
	for seed := range uint64(40) {
		p := random(seed)
		r := Must(Minimize(t.Context(), p, nil))
		size, proven := math.Abs(r.Objective), dualValue(p, max(p.Trace, float64(p.N)), 1, r.Multipliers)
		if r.Status != frankwolfe.Converged || r.Objective-r.LowerBound > 1e-4*size || r.Objective-r.Gap > proven+1e-10*size {
			t.Errorf("seed %d: the multipliers prove %v: %+v", seed, proven, r.Report)
		}
		Near(t, "the objective", r.Objective, product(p.Cost, r.Factor), 1e-10*size)
		for k, row := range p.Rows {
			if value := product(row.A, r.Factor); max(row.Lower-value, value-row.Upper) > r.Violation+1e-9*math.Abs(row.A[0].Value) {
				t.Errorf("seed %d: row %d is %v, with a violation of %v", seed, k, value, r.Violation)
			}
		}
		early := Must(Minimize(t.Context(), p, &frankwolfe.Settings{Iterations: 3}))
		if early.Status != frankwolfe.IterationLimit || early.LowerBound > r.Objective+1e-4*size {
			t.Errorf("seed %d: the optimum is %v: %+v", seed, r.Objective, early.Report)
		}
	}
}

func TestRowsThatNoMatrixMeets(t *testing.T) {
	for seed := range uint64(10) {
		p := random(seed)
		// No entry is above the root of the two on the diagonal beside it.
		p.Rows = append(p.Rows, Row{[]Entry{{0, 1, 1}}, 2.5, math.Inf(1)}, Row{[]Entry{{0, 0, 1}, {1, 1, 1}}, 0, 2})
		_, err := Minimize(t.Context(), p, nil)
		proof, ok := errors.AsType[*frankwolfe.EmptyError](err)
		if !ok || !(dualValue(p, max(p.Trace, float64(p.N)), 0, proof.Multipliers) >= proof.Margin && proof.Margin > 0) {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestThreadsAndInterruption(t *testing.T) {
	p := random(2)
	one, two := Must(Minimize(t.Context(), p, &frankwolfe.Settings{Threads: 1})), Must(Minimize(t.Context(), p, &frankwolfe.Settings{Threads: 2}))
	if !mat.Equal(one.Factor, two.Factor) {
		t.Error("the factors differ")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r := Must(Minimize(ctx, p, nil)); r.Status != frankwolfe.Interrupted || !(r.LowerBound <= one.Objective) {
		t.Errorf("%+v", r.Report)
	}
}

func TestBadPrograms(t *testing.T) {
	for _, c := range []struct {
		p    Program
		want error
	}{
		{Program{}, frankwolfe.ErrInvalid},
		{Program{N: 2}, frankwolfe.ErrInvalid},
		{Program{N: 2, Trace: 1, Cost: []Entry{{0, 2, 1}}}, frankwolfe.ErrDimension},
		{Program{N: 2, Trace: 1, Cost: []Entry{{0, 1, math.NaN()}}}, frankwolfe.ErrNotFinite},
		{Program{N: 2, Trace: 1, Rows: []Row{{[]Entry{{0, 1, 1}}, 1, 0}}}, frankwolfe.ErrInvalid},
	} {
		if _, err := Minimize(t.Context(), c.p, nil); !errors.Is(err, c.want) {
			t.Errorf("%+v: %v", c.p, err)
		}
	}
}

func TestAGenerousTraceChangesNothing(t *testing.T) {
	identity := []Entry{{0, 0, 1}, {1, 1, 1}}
	for _, trace := range []float64{3, 1e4, 1e8, 1e14} {
		r := Must(Minimize(t.Context(), Program{N: 2, Trace: trace, Cost: identity, Rows: []Row{{[]Entry{{0, 1, 0.5}}, 1, 1}}}, nil))
		if r.Status != frankwolfe.Converged || math.Abs(r.Objective-2) > 4e-4 || r.LowerBound > 2 {
			t.Errorf("with a trace of %v: %+v", trace, r.Report)
		}
		r = Must(Minimize(t.Context(), Program{N: 2, Trace: trace, Cost: identity}, nil))
		if r.Status != frankwolfe.Converged || r.Objective != 0 {
			t.Errorf("with a trace of %v and no rows: %+v", trace, r.Report)
		}
		_, err := Minimize(t.Context(), Program{N: 2, Trace: trace, Cost: identity, Rows: []Row{{identity[:1], math.Inf(-1), -1}}}, nil)
		if _, ok := errors.AsType[*frankwolfe.EmptyError](err); !ok {
			t.Errorf("with a trace of %v and a negative entry: %v", trace, err)
		}
	}
}

// Under an equation for the trace, the optimum is the least eigenvalue of the cost. A positive one draws the factor to 0.
func TestTheFactorDoesNotCollapse(t *testing.T) {
	for seed := range uint64(400) {
		rng := Seed(seed)
		n, trace, shift := 1+rng.IntN(8), math.Pow10(rng.IntN(7)-3), 3*float64(rng.IntN(4))
		p := Program{N: n, Rows: []Row{{Lower: trace, Upper: trace}}}
		for i := range n {
			p.Rows[0].A = append(p.Rows[0].A, Entry{i, i, 1})
			p.Cost = append(p.Cost, Entry{i, i, shift}, Entry{i, rng.IntN(n), rng.NormFloat64()})
		}
		cost := mat.NewSymDense(n, nil)
		addTo(cost, 1, p.Cost)
		var eigen mat.EigenSym
		eigen.Factorize(cost, false)
		want := trace * eigen.Values(nil)[0]
		r := Must(Minimize(t.Context(), p, nil))
		if r.Status != frankwolfe.Converged || math.Abs(r.Objective-want) > 3e-4*math.Abs(want)+1e-9*trace {
			t.Errorf("seed %d: the optimum is %v: %+v", seed, want, r.Report)
		}
	}
}
