package main

import (
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/dataset"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// miss returns the most that x misses a row or a bound by, as a share of its terms or of 1.
func miss(p *dataset.Program, x []float64) (most float64) {
	values, terms := make([]float64, len(p.Rows)), make([]float64, len(p.Rows))
	p.A.(mat.NonZeroDoer).DoNonZero(func(i, j int, v float64) {
		values[i] += v * x[j]
		terms[i] += math.Abs(v * x[j])
	})
	for i, value := range values {
		most = max(most, max(p.RowLower[i]-value, value-p.RowUpper[i])/max(1, terms[i]))
	}
	for j, value := range x {
		most = max(most, p.Lower[j]-value, value-p.Upper[j])
	}
	return most
}

// solveAll holds each program of up to so many variables against its optimum, which is published to 8 digits. It returns
// the numbers of quadratic and of linear ones that were tried, and that converged.
func solveAll(t *testing.T, how statement, variables int) (tried, solved map[string]int) {
	t.Helper()
	tried, solved = map[string]int{}, map[string]int{}
	for _, record := range CSV(t, Shared(t, "data/programs/optima.csv"))[1:] {
		name, optimum := record[0], Number(t, record[1])
		p := Must(dataset.ReadProgram(Shared(t, "data/programs/"+name), nil))
		if len(p.Cost) > variables {
			continue
		}
		kind := strings.Split(name, ".")[1]
		tried[kind]++
		r, err := how.solve(t.Context(), p, &frankwolfe.Settings{Method: frankwolfe.Auto, Iterations: 400})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		size := max(1, math.Abs(optimum))
		converged := r.Status == frankwolfe.Converged && r.Region == nil
		if r.LowerBound > optimum+1e-7*size || converged && max(math.Abs(r.Objective-optimum)/size, miss(p, r.X)) > 1.1e-6 {
			t.Errorf("%s has the optimum %v; with a miss of %v: %+v", name, optimum, miss(p, r.X), r.Report)
		}
		if converged {
			solved[kind]++
		} else {
			t.Logf("%s: %v", name, r.Status)
		}
	}
	return tried, solved
}

func TestThePublishedOptimaAreReached(t *testing.T) {
	if _, solved := solveAll(t, statement{}, math.MaxInt); solved["qps"] != 70 || solved["mps"] != 46 {
		t.Errorf("%v converged", solved)
	}
}

func TestOtherStatementsOfThemConvergeToo(t *testing.T) {
	for _, how := range []statement{{gradient: true}, {polytope: true}, {gradient: true, polytope: true}} {
		tried, solved := solveAll(t, how, 400)
		if 10*(solved["qps"]+solved["mps"]) < 9*(tried["qps"]+tried["mps"]) {
			t.Errorf("%+v: %v of %v converged", how, solved, tried)
		}
	}
}

// The certificate is checked here from the file's own numbers: its mixture of the rows must be above what their bounds
// allow, at every point within the bounds of the columns.
func TestTheInfeasibleProgramsAreProvenSo(t *testing.T) {
	paths := Must(filepath.Glob(Shared(t, "data/infeasible") + "/*.mps.gz"))
	if len(paths) != 14 {
		t.Fatalf("there are %d", len(paths))
	}
	for _, path := range paths {
		p := Must(dataset.ReadProgram(path, nil))
		_, err := statement{}.solve(t.Context(), p, &frankwolfe.Settings{Method: frankwolfe.Auto, Iterations: 100})
		proof, ok := errors.AsType[*frankwolfe.EmptyError](err)
		if !ok {
			t.Errorf("%s: %v", path, err)
			continue
		}
		slopes, terms, margin := make([]float64, len(p.Cost)), make([]float64, len(p.Cost)), 0.0
		p.A.(mat.NonZeroDoer).DoNonZero(func(i, j int, v float64) {
			slopes[j] += proof.Multipliers[i] * v
			terms[j] += math.Abs(proof.Multipliers[i] * v)
		})
		for i, y := range proof.Multipliers {
			if y != 0 {
				margin -= max(y*p.RowLower[i], y*p.RowUpper[i])
			}
		}
		for j, slope := range slopes {
			if math.Abs(slope) > 1e-14*terms[j] {
				margin += min(slope*p.Lower[j], slope*p.Upper[j])
			}
		}
		if !(margin > 0.99*proof.Margin && proof.Margin > 0) {
			t.Errorf("%s: the margin is %v, and is given as %v", path, margin, proof.Margin)
		}
	}
}

func TestAKnockOutThatStopsGrowthGivesZero(t *testing.T) {
	p := Must(dataset.ReadProgram(Shared(t, "data/metabolic/salmonella.mps.gz"), nil))
	j := slices.Index(p.Columns, "x1387")
	p.Lower[j], p.Upper[j] = 0, 0
	r := Must(statement{}.solve(t.Context(), p, &frankwolfe.Settings{Method: frankwolfe.Auto}))
	if math.Abs(r.Objective) > 1e-9 || r.LowerBound > 0 || r.Violation > 1e-9 {
		t.Errorf("%+v, with a miss of %v", r.Report, r.Violation)
	}
}
