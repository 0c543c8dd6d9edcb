package truth

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/checked"
	"github.com/frankwolfe/frankwolfe/internal/solver/interior"
	solver "github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/sparse"
)

func (p *exactProgram) state() (loss.Function, frankwolfe.Set) {
	n, m := len(p.columns), len(p.rows)
	q := sparse.Symmetric{Matrix: sparse.Collect(n, n, func(visit func(i, j int, v float64)) {
		for _, root := range p.roots {
			for _, a := range root {
				for _, b := range root {
					visit(a.j, b.j, a.value*b.value)
				}
			}
		}
	})}
	var a mat.Matrix = sparse.Collect(m, n, func(visit func(i, j int, v float64)) {
		for i, row := range p.rows {
			for _, term := range row.entries {
				visit(i, term.j, term.value)
			}
		}
	})
	box := set.Box(vector(n, func(j int) float64 { return p.columns[j].lower }), vector(n, func(j int) float64 { return p.columns[j].upper }))
	rows := set.Rows{
		A: a, Lower: vector(m, func(i int) float64 { return p.rows[i].lower }), Upper: vector(m, func(i int) float64 { return p.rows[i].upper }),
	}
	return Must(loss.QuadraticPlus(q, vector(n, func(j int) float64 { return p.columns[j].cost }), p.constant)), set.Constrained(box, rows)
}

// missed returns the first row that x misses by more than the manual allows. A penalty has no outright limit, and
// measures the terms from the set's center, where they are at least 1 in these programs.
func (p *exactProgram) missed(x []float64, byPenalty bool) error {
	least, outright := 0.0, 1.0
	if byPenalty {
		least, outright = 1, math.Inf(1)
	}
	for j, c := range p.columns {
		if x[j] < c.lower || x[j] > c.upper {
			return fmt.Errorf("variable %d is %v, outside its bounds", j, x[j])
		}
	}
	for i, row := range p.rows {
		value, terms := row.dot(func(j int) float64 { return x[j] }), 0.0
		for _, term := range row.entries {
			terms += math.Abs(term.value * x[term.j])
		}
		for sign, bound := range map[float64]float64{1: row.upper, -1: row.lower} {
			if math.IsInf(bound, 0) {
				continue
			}
			miss, _ := new(big.Rat).Sub(value, rat(bound)).Float64()
			if size := max(terms, math.Abs(bound), least); sign*miss > 1.001*max(1e-6*min(size, outright), 1e-12*size) {
				return fmt.Errorf("row %d is missed by %v, with terms of %v", i, miss, terms)
			}
		}
	}
	return nil
}

// worthOfRounding returns how far below the optimum a point can be that misses each row by one rounding of its terms.
func (p *exactProgram) worthOfRounding() (worth float64) {
	for _, row := range p.rows {
		for _, term := range row.entries {
			worth += 0x1p-53 * math.Abs(row.y*term.value*p.planted(term.j))
		}
	}
	return worth
}

// judge returns what is false in a result, and whether that has the verdict.
func (p *exactProgram) judge(r *frankwolfe.Result, err error) (verdict bool, fault error) {
	switch {
	case errors.Is(err, set.ErrEmpty) && p.infeasible, errors.Is(err, frankwolfe.ErrUnbounded) && p.endless && !p.infeasible:
		return true, nil
	case errors.Is(err, interior.ErrUnsuited):
		return false, nil // it claims nothing
	case err != nil:
		return false, err
	}
	optimum, value := p.value(p.planted), p.value(func(j int) float64 { return r.X[j] })
	size := max(1, math.Abs(optimum))
	if p.infeasible {
		optimum = math.Inf(1)
	} else if p.endless {
		optimum = math.Inf(-1)
	}
	switch {
	case r.LowerBound > optimum+1e-9*size:
		return false, fmt.Errorf("%v with the bound %v, above the optimum %v", r.Status, r.LowerBound, optimum)
	case !p.endless && !(math.Abs(r.Objective-value) <= 1e-9*max(1, math.Abs(value))):
		return false, fmt.Errorf("%v, and the objective is given as %v, where it is %v", r.Status, r.Objective, value)
	case r.Status != frankwolfe.Converged:
		return false, nil
	case !(value <= optimum+3e-6*size && value >= optimum-3e-6*size-p.worthOfRounding()):
		return false, fmt.Errorf("converged at %v, where the optimum is %v", value, optimum)
	}
	return true, p.missed(r.X, r.Method != "" && !strings.HasSuffix(r.Method, "interior-point"))
}

// unreduced is the interior-point method with no presolve, as a frankwolfe.Stepper.
type unreduced struct {
	*checked.Run
	last certificate.Measurement
}

func (s *unreduced) Measure(m *frankwolfe.Measurement, confirm bool) error {
	return s.Run.Measure(&s.last, confirm)
}

func (s *unreduced) Describe(m *certificate.Measurement) { *m = s.last }

func withoutPresolve(t *testing.T, f frankwolfe.Objective, s frankwolfe.Set) (*frankwolfe.Result, error) {
	program := Must(Must(solver.SetOf(s, nil).Joined()).Program(nil))
	run, err := checked.New(solver.ObjectiveOf(f), program, checked.Options{KeepRows: true, Calls: new(space.Calls)})
	var report *frankwolfe.Report
	if err == nil {
		report, err = frankwolfe.Run(t.Context(), &unreduced{Run: run}, &frankwolfe.Settings{Iterations: 300})
	}
	if _, isProof := errors.AsType[*checked.Empty](err); isProof {
		return nil, set.ErrEmpty
	} else if err != nil {
		return nil, err
	}
	return &frankwolfe.Result{Report: *report, X: run.Answer().X}, nil
}

// Each program is solved as a user would, and one in three again: with no presolve, or by its gradient alone.
func TestExactProgramsGetTrueVerdicts(t *testing.T) {
	drawn, decided := map[string]int{}, map[string]int{}
	count := func(name string, seed int, p *exactProgram, r *frankwolfe.Result, err error) {
		verdict, fault := p.judge(r, err)
		if drawn[name]++; verdict {
			decided[name]++
		} else if err == nil && fault == nil && *problems != defaultProblems {
			t.Logf("seed %d, %s, %d variables: %v after %d steps", seed, name, len(p.columns), r.Status, r.Iterations)
		}
		if fault != nil {
			t.Errorf("seed %d, %s, %s with %d variables: %v", seed, name, p.kind, len(p.columns), fault)
		}
	}
	// In these, multipliers or iterates grow until a slope, a curvature or a miss is lost in their rounding.
	runaways := []int{8542, 38462, 46382, 1000330, 1009134, 2019967, 2027534, 2040054}
	settings := &frankwolfe.Settings{Method: frankwolfe.Auto, Iterations: 500, Threads: 1}
	for _, seed := range seeds(*problems, runaways...) {
		p := drawExact(seed)
		f, s := p.state()
		r, err := frankwolfe.Minimize(t.Context(), f, s, settings)
		count(p.kind, seed, p, r, err)
		switch way := seed / len(exactKinds) % 6; {
		case way == 0:
			r, err = withoutPresolve(t, f, s)
			count("with no presolve", seed, p, r, err)
		case way == 1 && len(p.columns) <= 100:
			r, err = frankwolfe.Minimize(t.Context(), loss.New(f.Func, f.Grad), s, settings)
			count("by its gradient", seed, p, r, err)
		}
	}
	all := 0
	for _, kind := range exactKinds {
		all += decided[kind]
	}
	if t.Logf("%d of %d have their verdict: %v of %v", all, *problems, decided, drawn); 100*all < 97**problems {
		t.Fail()
	}
}
