package plan

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Run describes a stage that is a whole run.
type Run struct {
	// Interior is the interior-point method. Otherwise it is Frank-Wolfe and projected steps, with any rows in a penalty.
	Interior bool
	// ActiveSet is the active-set method.
	ActiveSet bool
	// Budget, unless it is 0, is the number of steps after which the next stage takes over.
	Budget int
	// Afresh owes nothing to presolve, to a run that is resumed or to a user's Hessian, and spends more on each step.
	// Centered measures the variables from the best point so far, which leaves them all their digits. For a user's function,
	// whose digits no center can save, it starts nearer the bounds instead.
	Afresh, Centered bool
	// Witness gives only its bound or its verdict, unless there is no other point. NoCost asks only whether there is one.
	// Linear takes for f its tangent at the best point, which lies below it.
	Witness, NoCost, Linear bool
}

// Problem is what the choice of those rests on.
type Problem struct {
	F   problem.Objective
	Set problem.Set
	// Joined is the set as a program, or nil if it is none. Convex says that the interior-point method can take f, and
	// Chooses that the caller has left the method open.
	Joined          *problem.Joined
	Convex, Chooses bool
	// Kept says that the problem will be solved again, and Resumes that this run starts from an answer.
	Kept, Resumes bool
	// Memory is that of a run that is resumed, or nil.
	Memory *problem.Memory
	// Separable reports whether f is a sum over the coordinates. It may call f.
	Separable func() bool
}

// Outcome says how a run has fallen short. Any other ends the plan.
type Outcome int

// The outcomes.
const (
	// Cut has used its budget, and Stalled has stopped gaining above the rounding.
	Cut Outcome = 1 << iota
	Stalled
	// Missed is a named method that has ended with rows that are not met, or with no bound.
	Missed
	// Unproven has closed its gap only within walls. Unprovable has too, with too many free variables for tangents.
	Unproven
	Unprovable
	// Suspect has found the problem infeasible or unbounded, with no proof.
	Suspect
	// Refused could not start or go on, for want of memory or for what f is.
	Refused
	// Late has had no time to find a point.
	Late
)

const (
	// First-order steps are tried first on a problem of more than manyVariables with fewer than one row for each
	// variablesPerRow, unless Newton steps are cheap. They get penaltyBudget steps.
	manyVariables, variablesPerRow, penaltyBudget = 1000, 20, 1000
	// On a box of up to smallBox variables they get boxBudget steps, which is about what a Hessian costs in calls.
	smallBox, boxBudget = 128, 200
)

// First returns the run that a problem begins with, or nil if f must be called within rows that none keeps to.
func First(p *Problem) *Stage {
	if p.ActiveBudget() > 0 {
		return &activeRun
	}
	return follow(firstRuns, findings{problem: p})
}

var firstRuns = []exit{
	{to: &newtonRun, when: func(f findings) bool {
		p := f.problem
		return p.keepsToRows() && p.takesNewton() && !p.Joined.IsCurved()
	}},
	{to: &givenRun, when: func(f findings) bool { return !f.problem.keepsToRows() && !f.problem.takesNewton() }},
	{to: &boxRun, when: func(f findings) bool { return f.problem.Set.Box != nil }},
	{to: &warmRun, when: func(f findings) bool {
		p := f.problem
		return !p.keepsToRows() && p.Memory != nil && len(p.Joined.Sets) == 1 && p.prefersPenalty()
	}},
	{to: &penaltyRun, when: func(f findings) bool { return !f.problem.keepsToRows() && f.problem.prefersPenalty() }},
	{to: &newtonRun, when: func(f findings) bool { return !f.problem.keepsToRows() }},
}

// ActiveBudget returns how many constraints the active-set method may add, or 0 if it is not worth a try. Each costs a
// solve, and about a hundred of those cost as much as a whole interior-point run. Where most variables have no curvature,
// nearly as many constraints bind. A problem that is kept repays more, since it keeps those solves.
func (p *Problem) ActiveBudget() int {
	const budget, keptBudget, manyVariables = 120, 600, 900
	f := &p.F
	isQuadratic := f.Costs != nil && f.ConstantHessian && f.InDomain == nil
	switch {
	case !isQuadratic || !p.takesNewton() || p.keepsToRows() || p.Set.Box != nil || p.Joined.IsCurved() || p.Joined.Priced.Prices != nil:
		return 0
	case f.Curved == 0 || p.MostActive() == 0:
		return 0
	case p.Kept && p.Resumes:
		return keptBudget
	case p.Set.Dim > manyVariables || 2*f.Curved < p.Set.Dim:
		return 0
	}
	return budget
}

// MostActive returns how many constraints that method may hold. It keeps two columns for each.
func (p *Problem) MostActive() int {
	const most, keptMost, numbers = 120, 400, 1 << 22
	fitting := numbers / 2 / (p.Set.Dim + p.Joined.Rows.Count())
	if p.Kept {
		return min(keptMost, fitting)
	}
	return min(most, fitting)
}

// Next returns the run that follows one with the given outcome, or nil.
func (s *Stage) Next(p *Problem, o Outcome) *Stage {
	return follow(s.exits, findings{problem: p, outcome: o})
}

// A named method, or Auto where Newton steps do not apply. They may still prove what it could not.
var givenRun = Stage{exits: []exit{
	{to: &newtonRun, when: func(f findings) bool { return lacksProof(f) && f.problem.Chooses && f.problem.Convex }},
	{to: &witnessRun, when: func(f findings) bool { return lacksProof(f) && f.problem.Convex }},
	{to: &pointRun, when: after(Suspect | Missed)},
}}

var activeRun = Stage{Run: Run{ActiveSet: true}, exits: []exit{
	{to: &penaltyRun, when: func(f findings) bool { return after(Stalled|Refused|Late)(f) && f.problem.prefersPenalty() }},
	{to: &newtonRun, when: after(Stalled | Refused | Late)},
}}

var boxRun = Stage{Run: Run{Budget: boxBudget}, exits: []exit{{to: &newtonRun, when: fallsShort}}}

var penaltyRun = Stage{Run: Run{Budget: penaltyBudget}, exits: []exit{{to: &newtonRun, when: fallsShort}}}

// From an earlier answer, a few Newton steps on its face beat the penalty.
var warmRun = Stage{Run: Run{Interior: true}, exits: []exit{{to: &penaltyRun, when: after(Stalled | Refused | Late)}}}

var newtonRun = Stage{Run: Run{Interior: true}, exits: []exit{
	{to: &afreshRun, when: after(Stalled | Unproven)},
	{to: &lastRun, when: isLeftToFirstOrder},
}}

var afreshRun = Stage{Run: Run{Interior: true, Afresh: true}, exits: []exit{
	{to: &centeredRun, when: after(Stalled)},
	{to: &lastRun, when: isLeftToFirstOrder},
}}

var centeredRun = Stage{Run: Run{Interior: true, Afresh: true, Centered: true}, exits: []exit{
	{to: &lastRun, when: isLeftToFirstOrder},
}}

var lastRun = Stage{exits: []exit{{to: &pointRun, when: after(Suspect)}, {to: &tangentRun, when: after(Unproven | Unprovable)}}}

var witnessRun = Stage{Run: Run{Interior: true, Witness: true}, exits: []exit{
	{to: &Stage{Run: Run{Interior: true, Witness: true, Afresh: true}, exits: toTangent}, when: after(Stalled | Unproven)},
	toTangent[0],
}}

var toTangent = []exit{{to: &tangentRun, when: after(Stalled | Unproven | Refused)}}

var tangentRun = Stage{Run: Run{Interior: true, Witness: true, Linear: true}}

var pointRun = Stage{Run: Run{Interior: true, Witness: true, NoCost: true}}

func after(outcomes Outcome) func(findings) bool {
	return func(f findings) bool { return f.outcome&outcomes != 0 && f.problem.Joined != nil }
}

// lacksProof reports whether the interior-point method may have one where first-order steps have none.
func lacksProof(f findings) bool {
	return after(Unproven|Suspect|Missed)(f) || after(Unprovable)(f) && (f.problem.F.Tangent != nil || f.problem.Set.Box == nil)
}

func fallsShort(f findings) bool { return after(Cut|Stalled)(f) || lacksProof(f) }

// isLeftToFirstOrder reports whether those steps may do better. They do not where Newton's had an exact quadratic.
// With a projection, they have a point at once.
func isLeftToFirstOrder(f findings) bool {
	p := f.problem
	isQuadratic := p.F.Tangent != nil && p.F.ConstantHessian
	return !p.keepsToRows() && (after(Refused)(f) || after(Stalled)(f) && (!isQuadratic || p.Joined.IsCurved()) ||
		after(Late)(f) && p.Joined.Sets[0].Projector != nil)
}

func (p *Problem) keepsToRows() bool { return p.F.KeepFeasible && p.Set.Joined != nil }

// takesNewton reports whether Auto has a use for those steps. Projections always serve better on other sets.
func (p *Problem) takesNewton() bool {
	isPolytope := p.Set.Open != nil && p.Set.Projector == nil
	isSmallBox := p.Set.Box != nil && p.Set.Dim <= smallBox
	return p.Joined != nil && p.Convex && p.Chooses && (p.Set.Joined != nil || isPolytope || isSmallBox)
}

// prefersPenalty reports whether there are few rows on large sets with projections, and Newton's system would be dear:
// f's Hessian is not diagonal, or a second set adds a row or more for each variable.
func (p *Problem) prefersPenalty() bool {
	joined, n := p.Joined, p.Set.Dim
	switch {
	case p.Set.Joined == nil || n <= smallBox || n <= manyVariables && p.F.Hessian != nil || joined.Rows.Count()*variablesPerRow > n:
		return false
	case joined.Priced.Prices != nil || joined.Limits != nil || n <= manyVariables && joined.IsCurved():
		return false
	case slices.ContainsFunc(joined.Sets, func(s problem.Set) bool { return s.Projector == nil || s.ProjectorWait > 0 }):
		return false
	case p.Memory != nil:
		return p.Memory.Rho > 0
	}
	return len(joined.Sets) > 1 || p.F.DenseHessian || !p.Separable()
}
