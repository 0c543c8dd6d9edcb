package checked

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/repair"
	"github.com/frankwolfe/frankwolfe/internal/solver/tangents"
	"github.com/frankwolfe/frankwolfe/internal/solver/unbounded"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
)

// complete returns a proof for the program's own rows.
func (r *Run) complete(p repair.Proof, withCost bool) (verify.Dual, *verify.Plane) {
	reduced := r.solver.Tools().Reduced
	p.Dual.Y, p.Dual.Tail = reduced.Spread(p.Y, p.Y), reduced.Spread(p.Tail, p.Y)
	plane := r.checker.Lagrangian(p.Dual, withCost)
	if reduced.Complete(p.Dual.Y, p.Dual.Tail, plane.Slopes) {
		plane = r.checker.Lagrangian(p.Dual, withCost)
	}
	return p.Dual, plane
}

// offer hands a proof to the checker, and keeps its bound if that is the best.
func (r *Run) offer(p repair.Proof) (*verify.Plane, float64) {
	_, plane := r.complete(p, true)
	bound := plane.Bound(r.checker.Implied())
	r.bound = max(r.bound, bound)
	return plane, bound
}

// attempt is the search for the proof of one finding.
type attempt struct {
	*Run
	of        *finding
	binds     []bool
	tolerance float64
}

// prove repairs a proof, in ever dearer ways, until its bound is within the tolerance. If it meets a point that is
// clearly lower, it returns that.
func (a attempt) prove(p repair.Proof, effort effort) *verify.Tangent {
	first, moving := repair.Multipliers, repair.Point
	if a.f.IsExact() {
		first, moving = repair.Tail, repair.Tail
	}
	goesOn := effort > cheap && !a.f.IsExact()
	mended, done := a.mend(p, repair.Job{Way: first, Hasty: goesOn && !a.stuck})
	if done && a.stuck && !a.isEnough() {
		// Where x has too few digits, slopes within a wide range can be too much as well.
		a.mend(p, repair.Job{Way: moving, Binds: a.binds})
	}
	if done || !goesOn {
		return nil
	}
	// Variables on a bound have no room to be levelled. At first, those with a safe slope keep it too.
	tools := a.solver.Tools()
	loose := slices.DeleteFunc(problem.Count(0, tools.N), func(j int) bool { return a.binds[j] })
	free := slices.DeleteFunc(slices.Clone(loose), func(j int) bool { return !mended.Pinned[j] })
	// A Hessian that is known by differences cannot cancel to rounding the slopes that the multipliers leave.
	hasBound := func(j int) bool { return !math.IsInf(a.Implied.Lower[j], -1) || !math.IsInf(a.Implied.Upper[j], 1) }
	needsTangents := tools.Correct != nil && len(free) > tools.M && !slices.ContainsFunc(free, hasBound)
	if fits := tangents.Fits(len(free), tools.N); !fits || !needsTangents {
		moved, done := a.mend(p, repair.Job{Way: repair.Point})
		if !done {
			moved, done = a.mend(moved, repair.Job{Way: repair.Multipliers})
		}
		if done && a.isEnough() || fits && effort < dear {
			return nil
		}
		if !fits {
			// The multipliers may have cancelled all but a few.
			const few = 50
			a.note = unbounded.TooMany
			if len(moved.Left) > few {
				return nil
			}
			return a.level(moved, moved.Left)
		}
	}
	a.note = unbounded.NotLevel
	if lower := a.level(p, free); lower != nil || a.isEnough() || !tangents.Fits(len(loose), tools.N) || effort < dear {
		return lower
	}
	p.Y, p.Tail = slices.Clone(p.Y), nil
	for i := range p.Y {
		if !a.binds[tools.N+i] {
			p.Y[i] = 0
		}
	}
	return a.level(p, loose)
}

// effort says how much a proof may cost in calls of a function that is known by those: none, a few, or one for each free
// variable.
type effort int

const (
	cheap effort = iota
	moderate
	dear
)

func (a attempt) isEnough() bool { return a.of.Objective-a.bound <= a.tolerance || a.Pool.Stopped() }

// mend runs a repair and, if that has done its work, offers the result.
func (a attempt) mend(p repair.Proof, job repair.Job) (repair.Proof, bool) {
	job.Tools, job.Checker, job.Tolerance = a.solver.Tools(), a.checker, a.tolerance
	p, done := job.Run(p)
	if done {
		if plane, bound := a.offer(p); bound >= a.bound {
			a.of.plane = plane
		}
	}
	return p, done
}

// level mixes tangents that differ in the free variables, and leaves the rest to the multipliers.
func (a attempt) level(p repair.Proof, free []int) (lower *verify.Tangent) {
	tools, active := a.solver.Tools(), make([]bool, a.program.A.Rows())
	for i, row := range tools.Source {
		active[row] = a.binds[tools.N+i]
	}
	search := tangents.Search{
		Checker: a.checker, Face: tangents.NewFace(&a.program.Polyhedron, free, active, tools.Units.Of),
		Y: tools.Spread(p.Y, p.Y), Tolerance: a.tolerance, Stop: a.Pool.Stopped,
	}
	lowest, dual := search.Level(p.Tangents[0])
	p.Dual = dual
	if dual.Tangents != nil {
		a.mend(p, repair.Job{Way: repair.Multipliers})
	}
	if a.checker.Point(lowest, 1).Objective < a.of.Objective-a.tolerance && !a.isEnough() {
		a.note = ""
		return lowest
	}
	return nil
}
