package checked

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/interior"
	"github.com/frankwolfe/frankwolfe/internal/solver/planted"
	"github.com/frankwolfe/frankwolfe/internal/solver/presolve"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
	"github.com/frankwolfe/frankwolfe/internal/space"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// liar is a method that always seems to have converged, and offers Farkas certificates and rays at random.
type liar struct {
	proposer
	*rand.Rand
	noise float64
}

func (l liar) spoil(x []float64, by float64) []float64 {
	x = slices.Clone(x)
	for j := range x {
		x[j] += by * l.NormFloat64()
	}
	return x
}

func (l liar) Propose() interior.Proposal {
	p := l.proposer.Propose()
	p.Y, p.Inside = l.spoil(p.Y, l.noise), true
	return p
}

func (l liar) Estimate() certificate.Measurement {
	m := l.proposer.Estimate()
	m.Gap, m.Rows = 0, &certificate.Misses{}
	return m
}

func (liar) Distance() float64 { return 0 }

func (l liar) Suspects() ([][]float64, []float64) {
	return [][]float64{l.spoil(l.proposer.Propose().Y, 1)}, []float64{1}
}

func (l liar) Heading() []float64 { return l.spoil(l.proposer.Propose().X, 1) }

// misread gives the method the reduction of a program that has been changed.
func misread(t *testing.T, r *Run, change func(*problem.Polyhedron)) {
	p := r.program
	wrong := problem.Polyhedron{Bounds: p.Bounds, A: p.A.Select(problem.Count(0, p.A.Rows()))}
	wrong.RowBounds = problem.Bounds{Lower: slices.Clone(p.RowBounds.Lower), Upper: slices.Clone(p.RowBounds.Upper)}
	change(&wrong)
	solver, err := interior.New(r.f, presolve.New(problem.NewProgram(wrong), presolve.Options{}), r.Options.Options)
	if errors.Is(err, interior.ErrUnsuited) {
		return
	}
	Check(t, err)
	r.solver = solver
}

var corruptions = map[string]func(*testing.T, *Run, *rand.Rand){
	"nothing": func(*testing.T, *Run, *rand.Rand) {},
	"presolve drops rows": func(t *testing.T, r *Run, random *rand.Rand) {
		misread(t, r, func(p *problem.Polyhedron) {
			for range 3 {
				i := random.IntN(p.A.Rows())
				p.RowBounds.Lower[i], p.RowBounds.Upper[i] = math.Inf(-1), math.Inf(1)
			}
		})
	},
	"presolve moves rows": func(t *testing.T, r *Run, random *rand.Rand) {
		misread(t, r, func(p *problem.Polyhedron) {
			for range 3 {
				i, by := random.IntN(p.A.Rows()), random.NormFloat64()
				p.RowBounds.Lower[i], p.RowBounds.Upper[i] = p.RowBounds.Lower[i]+by, p.RowBounds.Upper[i]+by
			}
		})
	},
	"presolve changes entries": func(t *testing.T, r *Run, random *rand.Rand) {
		misread(t, r, func(p *problem.Polyhedron) {
			for range 3 {
				p.A.Value[random.IntN(len(p.A.Value))] *= 1.01
			}
		})
	},
	"the scaling": func(_ *testing.T, r *Run, random *rand.Rand) {
		units := r.solver.Tools().Units.Of
		for j := range units {
			units[j] *= math.Pow(10, 8*random.NormFloat64())
		}
	},
	"the multipliers, a little": func(_ *testing.T, r *Run, random *rand.Rand) { r.solver = liar{r.solver, random, 1e-5} },
	"the multipliers, much":     func(_ *testing.T, r *Run, random *rand.Rand) { r.solver = liar{r.solver, random, 10} },
}

// holdToTruth takes steps, holds each claim against the planted optimum, and reports whether one has proven that.
func holdToTruth(t *testing.T, r *Run, p planted.Program) (proven bool) {
	values := make([]float64, p.A.Rows())
	for moved := true; moved && r.steps < 40 && !proven; {
		var m certificate.Measurement
		var err error
		if moved, err = r.Step(0); err == nil {
			err = r.Measure(&m, true)
		}
		if _, empty := errors.AsType[*Empty](err); empty || errors.Is(err, failure.ErrUnbounded) {
			t.Fatalf("a program with an optimum has the verdict: %v", err)
		} else if err != nil {
			return false
		}
		if m.Local {
			m.Gap = m.GlobalGap
		}
		Near(t, "the objective", m.Objective, kernel.Dot(p.Cost, m.X), 1e-12*kernel.AbsDot(p.Cost, m.X))
		if bound := m.Objective - m.Gap; bound > p.Optimum()+verify.MostDoubt(p.Optimum())+kernel.Epsilon*math.Abs(m.Gap) {
			t.Fatalf("the bound is %v, and the optimum %v", bound, p.Optimum())
		}
		if m.Rows.Share > 1e-6 {
			continue
		}
		p.A.Multiply(values, m.X)
		for i, value := range values {
			Near(t, "a row that is said to be met", value, p.RowBounds.Nearest(i, value), 1e-6+1e-10*kernel.AbsMax(m.X))
		}
		proven = m.Gap <= 1e-6*(1+math.Abs(m.Objective))
	}
	return proven
}

func TestACorruptMethodMakesNoFalseClaim(t *testing.T) {
	const programs = 200
	pool := kernel.NewPool(1)
	defer pool.Close()
	for name, corrupt := range corruptions {
		t.Run(name, func(t *testing.T) {
			proven := 0
			for seed := range uint64(programs) {
				p := planted.New(seed, 3+int(seed%20), 3+int(seed%13), 0)
				r := Must(New(p.Objective(), p.Program, Options{Options: interior.Options{Pool: pool}, Calls: new(space.Calls)}))
				if corrupt(t, r, rand.New(rand.NewPCG(seed, 1))); holdToTruth(t, r, p) {
					proven++
				}
			}
			// A corruption that costs no proof would test nothing.
			if (proven == programs) != (name == "nothing") {
				t.Errorf("%d of %d optima are proven", proven, programs)
			}
		})
	}
}
