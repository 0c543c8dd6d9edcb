package checked

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/repair"
	"github.com/frankwolfe/frankwolfe/internal/solver/unbounded"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
)

// conclude has the iterate checked: first on its face, where it has more digits, and else as it is.
func (r *Run) conclude() {
	// An iterate is near within so many tolerances. Only then is a face, or a dear proof, likely to be of use.
	const near, patience = 1e3, 3
	isNear := !r.Pool.Stopped() && (r.stuck || r.solver.Distance() <= near)
	r.note = ""
	if !isNear {
		r.examine(cheap)
		return
	}
	if back := r.solver.Polish(); back != nil {
		if r.examine(moderate); r.found != nil && r.distance(r.found) <= 1 {
			return
		}
		back()
	}
	if r.note != unbounded.TooMany || r.found == nil || r.found.Excess > 1 {
		r.examine(dear)
	}
	if r.failures++; r.found != nil && r.note != "" && (r.note == unbounded.TooMany || r.stuck || r.failures >= patience) {
		r.found.walled = r.found.plane.Bound(r.found.walls)
	}
}

// examine checks the iterate, and seeks the proof that it lacks.
func (r *Run) examine(effort effort) {
	p, estimate := r.solver.Propose(), r.solver.Estimate()
	at := r.tangentAt(p.X)
	if at == nil {
		return
	}
	f := r.find(at, p.Inside)
	proof := repair.Proof{Y: p.Y, Dual: verify.Dual{Tangents: []*verify.Tangent{at}}}
	f.plane, _ = r.offer(proof)
	if f.Violation > 0 {
		f.hidden = estimate.Rows.Complementarity
	}
	m := r.measurement(f)
	tolerance := r.Tolerances.AtRest(&m)
	if effort == cheap {
		tolerance = max(tolerance, math.Abs(estimate.Gap))
	}
	if a := (attempt{r, f, p.Binds, tolerance}); !a.isEnough() {
		if lower := a.prove(proof, effort); lower != nil {
			// The steps have missed a way down, and have no means to go on from its end.
			better := r.find(lower, p.Inside)
			better.plane = f.plane
			if better.Excess <= max(1, f.Excess) {
				f, r.found, r.stuck = better, nil, true
			}
		}
	}
	if r.found == nil || r.distance(f) < r.distance(r.found) || math.IsInf(r.bound, -1) && f.Excess < r.found.Excess {
		r.found = f
	}
}

func (r *Run) find(at *verify.Tangent, inside bool) *finding {
	point := r.checker.Point(at, r.Tolerances.ForRows())
	scale := r.solver.Estimate().Scale()
	return &finding{
		at: at, Point: point, inside: inside && !point.Outside, own: r.program.N,
		walls: r.solver.Walls(), walled: math.Inf(-1), scale: func() certificate.Scale { return scale },
	}
}

// tangentAt returns the one at an iterate. Where all the terms of a row are on their way to 0, its miss stays a large
// share of them however small they get, so they are put there.
func (r *Run) tangentAt(x []float64) *verify.Tangent {
	const passes = 20
	tools, snapped := r.solver.Tools(), slices.Clone(x)
	for pass, changed := 0, true; changed && pass < passes; pass++ {
		changed = false
		for i := range tools.FirstPriced {
			index, entries := tools.A.Row(i)
			value, terms := 0.0, 0.0
			for k, j := range index {
				value, terms = value+entries[k]*snapped[j], terms+math.Abs(entries[k]*snapped[j])
			}
			miss := math.Abs(value - tools.Nearest(tools.N+i, value))
			if terms > r.solver.Vanished(i) || miss <= verify.Allowed(terms, r.Tolerances.ForRows()) {
				continue
			}
			for _, j := range index {
				nearest := tools.Variables.Nearest(int(j), 0)
				snapped[j], changed = nearest, changed || snapped[j] != nearest
			}
		}
	}
	if !slices.Equal(x, snapped) && tools.Admits(snapped) {
		if t := r.checker.Tangent(snapped, nil); t != nil {
			return t
		}
	}
	return r.checker.Tangent(x, nil)
}

// measurement describes a finding, with the best bound so far.
func (r *Run) measurement(f *finding) certificate.Measurement {
	m := f.measurement(r.bound, r.Tolerances)
	m.Region = r.steps
	return m
}

func (r *Run) distance(f *finding) float64 { return f.distance(r.bound, r.Tolerances) }
