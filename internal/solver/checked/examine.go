package checked

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/interior"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/repair"
	"github.com/frankwolfe/frankwolfe/internal/solver/tangents"
	"github.com/frankwolfe/frankwolfe/internal/solver/unbounded"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
)

// finding is what the checker has said of a point.
type finding struct {
	at *verify.Tangent
	verify.Point
	inside bool
	// plane is the best Lagrangian that came with it, and walled its least within the walls, if that may count.
	plane  *verify.Plane
	walls  problem.Bounds
	walled float64
	// hidden is what the method fears that the misses stand for.
	hidden float64
	scale  certificate.Scale
}

// conclude has the iterate checked: first on its face, where it has more digits, and else as it is.
func (r *Run) conclude() {
	// An iterate is near within so many tolerances. Only then is a face, or a dear proof, likely to be of use.
	const near, patience = 1e3, 3
	isNear := !r.Pool.Stopped() && (r.stuck || r.solver.Distance() <= near)
	r.note = ""
	if isNear {
		if back := r.solver.Polish(); back != nil {
			if r.examine(true); r.found != nil && r.distance(r.found) <= 1 {
				return
			}
			back()
		}
	}
	if r.note != unbounded.TooMany || r.found == nil || r.found.Excess > 1 {
		r.examine(isNear)
	}
	if r.failures++; r.found != nil && r.note != "" && (r.note == unbounded.TooMany || r.stuck || r.failures >= patience) {
		r.found.walled = r.found.plane.Bound(r.found.walls)
	}
}

// examine checks the iterate, and seeks the proof that it lacks.
func (r *Run) examine(isNear bool) {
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
	if !r.Pool.Stopped() && !(m.Gap <= tolerance) {
		if lower := r.prove(f, proof, p.Binds, max(tolerance, math.Abs(estimate.Gap)), isNear); lower != nil {
			// The steps have missed a way down, and have no means to go on from its end.
			better := r.find(lower, p.Inside)
			if better.plane = f.plane; better.Excess <= max(1, f.Excess) {
				f, r.found, r.stuck = better, nil, true
			}
		}
	}
	if r.found == nil || r.distance(f) < r.distance(r.found) || math.IsInf(r.bound, -1) && f.Excess < r.found.Excess {
		r.found = f
	}
}

func (r *Run) find(at *verify.Tangent, inside bool) *finding {
	return &finding{
		at: at, Point: r.checker.Point(at, r.Tolerances.ForRows()), inside: inside,
		walls: r.solver.Walls(), walled: math.Inf(-1), scale: r.solver.Estimate().Scale(),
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
	misses := certificate.Misses{
		Share: f.Excess * r.Tolerances.ForRows(), Complementarity: max(f.hidden, kernel.AbsDot(f.plane.Y, f.Misses)),
		Patience: interior.Patience,
	}
	if !f.inside {
		misses.Share = max(misses.Share, 2*r.Tolerances.ForRows())
	}
	m := certificate.Measurement{
		Objective: f.Objective, Gap: f.Objective - r.bound, X: f.at.At()[:r.program.N], Rows: &misses, Region: r.steps,
		Scale: func() certificate.Scale { return f.scale },
	}
	if f.walled > r.bound && !(m.Gap <= r.Tolerances.AtRest(&m)) {
		m.Local, m.Global, m.GlobalGap, m.Gap = true, true, m.Gap, f.Objective-f.walled
	}
	return m
}

// distance returns how many times its tolerances a finding is from converging.
func (r *Run) distance(f *finding) float64 {
	m := r.measurement(f)
	tolerance := max(r.Tolerances.AtRest(&m), math.SmallestNonzeroFloat64)
	return max(math.Abs(m.Gap)/tolerance, m.Rows.Complementarity/tolerance, m.Rows.Share/r.Tolerances.ForRows())
}

// complete returns a proof for the program's own rows.
func (r *Run) complete(p repair.Proof, withCost bool) (verify.Dual, *verify.Plane) {
	reduced := r.solver.Tools().Reduced
	p.Dual.Y = reduced.Spread(p.Y)
	plane := r.checker.Lagrangian(p.Dual, withCost)
	if reduced.Complete(p.Dual.Y, plane.Slopes) {
		plane = r.checker.Lagrangian(p.Dual, withCost)
	}
	return p.Dual, plane
}

// offer hands a proof to the checker, and keeps its bound if that is the best.
func (r *Run) offer(p repair.Proof) (*verify.Plane, float64) {
	_, plane := r.complete(p, true)
	bound := plane.Bound(r.checker.Implied)
	r.bound = max(r.bound, bound)
	return plane, bound
}

// prove repairs a proof, in ever dearer ways, until its bound is within the tolerance of a finding. If it meets a point
// that is clearly lower, it returns that.
func (r *Run) prove(f *finding, p repair.Proof, binds []bool, tolerance float64, isNear bool) *verify.Tangent {
	// mend reports whether that is enough.
	mend := func(way repair.Way) bool {
		job := repair.Job{Tools: r.solver.Tools(), Checker: r.checker, Way: way, Tolerance: tolerance}
		mended, done := job.Run(p)
		if p.Pinned = mended.Pinned; done || way == repair.Point {
			p = mended
		}
		if done {
			if plane, bound := r.offer(p); bound >= r.bound {
				f.plane = plane
			}
		}
		return done
	}
	if r.f.IsExact() {
		mend(repair.Tail)
		return nil
	}
	if mend(repair.Multipliers) || !isNear || mend(repair.Point) || mend(repair.Multipliers) {
		return nil
	}
	tools := r.solver.Tools()
	var free []int
	for j, pinned := range p.Pinned {
		if !tools.Fixed(j) && (pinned || !binds[j] && tangents.Fits(tools.N, tools.N)) {
			free = append(free, j)
		}
	}
	if r.note = unbounded.TooMany; !tangents.Fits(len(free), tools.N) {
		return nil
	}
	r.note = unbounded.NotLevel
	active := make([]bool, r.program.A.Rows())
	for i, row := range tools.Source {
		active[row] = binds[tools.N+i]
	}
	search := tangents.Search{
		Checker: r.checker, Face: tangents.NewFace(&r.program.Polyhedron, free, active), Y: tools.Spread(p.Y),
		Tolerance: tolerance, Stop: r.Pool.Stopped,
	}
	lowest, dual := search.Level(p.Tangents[0])
	if p.Dual = dual; dual.Tangents != nil {
		mend(repair.Multipliers)
	}
	if r.checker.Point(lowest, 1).Objective < f.Objective-tolerance/2 {
		r.note = ""
		return lowest
	}
	return nil
}
