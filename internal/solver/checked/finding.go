package checked

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/interior"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
)

// finding is what the checker has said of a point.
type finding struct {
	at  *verify.Tangent
	own int // counts the caller's variables
	verify.Point
	inside bool
	// plane is the best Lagrangian that came with it, and walled its least within the walls, if that may count.
	plane  *verify.Plane
	walls  problem.Bounds
	walled float64
	// hidden is what the method fears that the misses stand for.
	hidden float64
	scale  func() certificate.Scale
	misses certificate.Misses // of the last measurement
}

// measurement describes it, with the best bound so far.
func (f *finding) measurement(bound float64, t certificate.Tolerances) certificate.Measurement {
	f.misses = certificate.Misses{
		Share: f.Excess * t.ForRows(), Complementarity: max(f.hidden, kernel.AbsDot(f.plane.Y, f.Misses)),
		Patience: interior.Patience,
	}
	if !f.inside {
		f.misses.Share = max(f.misses.Share, 2*t.ForRows())
	}
	m := certificate.Measurement{Objective: f.Objective, Gap: f.Objective - bound, X: f.at.At()[:f.own], Rows: &f.misses, Scale: f.scale}
	if f.walled > bound && !(m.Gap <= t.AtRest(&m)) {
		m.Local, m.Global, m.GlobalGap, m.Gap = true, true, m.Gap, f.Objective-f.walled
	}
	return m
}

// distance returns how many times its tolerances it is from converging.
func (f *finding) distance(bound float64, t certificate.Tolerances) float64 {
	m := f.measurement(bound, t)
	tolerance := max(t.AtRest(&m), math.SmallestNonzeroFloat64)
	return max(math.Abs(m.Gap)/tolerance, m.Rows.Complementarity/tolerance, m.Rows.Share/t.ForRows())
}

// Answer is the end of a run.
type Answer struct {
	X []float64
	// Inside says that X meets the kept rows. Violation is the most that it misses one of the others by.
	Inside    bool
	Violation float64
	// Multipliers and ReducedCosts are those of the caller's constraints and bounds.
	Multipliers, ReducedCosts []float64
	// Walls is nil unless the last gap holds only within them, and Note then says why.
	Walls  *problem.Bounds
	Note   string
	Memory *problem.Memory
}

// describe makes it the answer, in that one's memory. Slopes is room for a number for each variable.
func (f *finding) describe(a *Answer, p *problem.Program, slopes []float64) {
	for j, slope := range f.plane.Slopes {
		if slopes[j] = 0; !verify.Negligible(slope) {
			slopes[j] = slope.Value()
		}
	}
	a.X, a.Inside, a.Violation = append(a.X[:0], f.at.At()[:p.N]...), f.inside, kernel.AbsMax(f.Misses[p.Kept:])
	a.Multipliers, a.ReducedCosts = p.Multipliers(a.Multipliers, f.plane.Y), p.ReducedCosts(a.ReducedCosts, f.plane.Y, slopes)
}
