package method

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/step"
)

// stage is one way in which Auto can take steps. The constants come from bench/methods and bench/faces.
type stage struct {
	name  string
	start func(*iterate.State) (Stepper, error)
	// rule is nil for the run's own. A stage that chooses its steps without it names them in stepName.
	rule     step.Rule
	stepName string
	// jumps says that it sets the iterate directly, and not along rays between points of the set.
	jumps bool
	// noVertex says that it measures the gap without one, so that the next stage must measure again.
	noVertex bool

	// needs reports whether the problem offers what the stage works with. Nil means that any does.
	needs func(*iterate.State) bool
	// The stage is slow unless each doubling of its steps, from window on, divides the gap by gain.
	window int
	gain   float64
	// When it is slow or cannot move, it takes the first of its exits that is open. An eager one tries at every step.
	exits []exit
	eager bool
}

// exit is open if the problem has what the next stage needs, and when holds or is nil.
type exit struct {
	to   *stage
	when func(findings) bool
}

// findings are what a stage has learnt of the problem, for the choice of the next.
type findings struct {
	*iterate.State
	steps int  // that it has taken
	stuck bool // it cannot move

	blocked bool // its kind of step does not work here at all
	crowded bool // the optimum mixes too many vertices for an active set
	barrier bool // f's slope shoots up where a coordinate reaches 0
	free    int  // the coordinates that move within the iterate's face
}

// reporter is a stage that has more to tell than its steps.
type reporter interface{ report(*findings) }

func follow(exits []exit, f findings) *stage {
	for _, e := range exits {
		if (e.to.needs == nil || e.to.needs(f.State)) && (e.when == nil || e.when(f)) {
			return e.to
		}
	}
	return nil
}

// firstStage returns the one that a run begins with.
func firstStage(s *iterate.State) *stage {
	return follow(append([]exit{{to: &paperStage}}, paperStage.exits...), findings{State: s})
}

// StartsCentrally reports whether Auto's first steps are projected ones, which do best from inside the set.
func StartsCentrally(s *iterate.State) bool {
	if paperStage.needs(s) || hasCheapVertices(s) {
		return false
	}
	return s.Plans() != nil || !s.Options.NonConvex && s.Projector() != nil
}

// byOracle are the stages that ask nothing of a set but its oracle, and byStructure those and all the others.
var (
	byOracle    = []exit{{to: &blockStage}, {to: &slidingStage}, {to: &plainStage}, {to: &invariantStage}, {to: &correctiveStage}}
	byStructure = append([]exit{
		{to: &sparseStage}, {to: &pathStage}, {to: &barrierProbeStage}, {to: &factoredStage}, {to: &projectedStage},
	}, byOracle...)
)

// The paper's method is kept while its rate beats t⁻²·⁵, which takes strong growth. Its first steps would throw a given
// start away. Where there is a projection, it is tried only if its steps are far cheaper than projected ones.
var paperStage = stage{
	name: Vanilla.Name, start: startVanilla,
	needs: func(s *iterate.State) bool {
		if s.Options.RuleGiven || s.Options.Started() || s.Walls != nil {
			return s.Options.RuleGiven
		}
		return hasCheapVertices(s) || s.Projector() == nil
	},
	window: 4, gain: 5.7,
	exits: append([]exit{{to: &workingSetStage}}, byStructure...),
}

var workingSetStage = stage{
	name: "working-set", start: startWorkingSet, rule: step.LineSearch(), stepName: "newton", jumps: true,
	needs: func(s *iterate.State) bool { return s.F.Descend != nil },
	exits: byStructure,
}

// Where vertices are cheap, projected steps wait until the active set is crowded.
var sparseStage = stage{
	name: Corrective.Name, start: startCorrective, rule: step.LineSearch(),
	needs: hasCheapVertices,
	exits: []exit{{to: &projectedStage, when: func(f findings) bool { return f.crowded }}},
	eager: true,
}

// hasCheapVertices reports whether a vertex costs f no more than a column of its data.
func hasCheapVertices(s *iterate.State) bool { return s.Set.Axis != nil && s.Trusted }

// The later stages keep no paths, so only a run that has all but stopped leaves this one.
var pathStage = stage{
	name: "paths", start: startPaths, rule: step.LineSearch(), stepName: "newton", jumps: true,
	needs:    func(s *iterate.State) bool { return s.Options.Routing != nil },
	noVertex: true,
	window:   32, gain: 4,
	exits: []exit{
		{to: &plainStage, when: func(f findings) bool { return f.blocked }},
		{to: &correctiveStage, when: func(f findings) bool { return f.blocked || isSmallAndFar(f) }},
	},
}

// isSmallAndFar reports whether the corrective method can take the whole problem, and the gap is far above rounding.
func isSmallAndFar(f findings) bool {
	const far = 1e-9
	return len(f.X) <= iterate.SmallModel && f.Descent > far*kernel.AbsDot(f.Grad, f.X)
}

var barrierProbeStage = stage{
	name: Vanilla.Name, start: startBarrierProbe, rule: step.LineSearch(),
	needs: func(s *iterate.State) bool { return s.Plans() != nil },
	exits: append([]exit{
		{to: &mirrorStage, when: func(f findings) bool { return f.barrier }},
		{to: &projectedStage},
	}, byOracle...),
}

var mirrorStage = stage{
	name: "mirror", start: startMirror, rule: step.LineSearch(), stepName: "spectral", jumps: true,
	window: 64, gain: 4,
	exits: []exit{
		{to: &plainStage, when: isStuck},
		{to: &invariantStage, when: isStuck},
		{to: &correctiveStage, when: isSmallAndSpent},
	},
}

var factoredStage = stage{
	name: "factored", start: startFactored, rule: step.LineSearch(), stepName: "spectral", jumps: true,
	needs:  func(s *iterate.State) bool { return s.LowRank() != nil },
	window: 64, gain: 4,
	exits: []exit{{to: &correctiveStage, when: isSmallAndSpent}},
}

func isStuck(f findings) bool { return f.stuck }

// isSmallAndSpent reports whether the corrective method can take the whole problem, and has been waited for as long as
// it will need to gather its vertices.
func isSmallAndSpent(f findings) bool {
	return len(f.X) <= iterate.SmallModel && (f.stuck || f.steps >= len(f.X))
}

var projectedStage = stage{
	name: "projected", start: startProjected, rule: step.LineSearch(), stepName: "spectral", jumps: true,
	needs:  func(s *iterate.State) bool { return s.Projector() != nil && !prefersVertices(s) },
	window: 16, gain: 1000,
	exits: []exit{
		{to: &plainStage, when: func(f findings) bool { return prefersVertices(f.State) }},
		{to: &correctiveStage, when: hasSmallFace},
	},
}

// prefersVertices reports whether the set is of plans, whose projection is dear, and f is not convex.
func prefersVertices(s *iterate.State) bool { return s.NotConvex() && s.Plans() != nil }

// hasSmallFace reports whether to go on to the corrective method. It needs a vertex for each dimension of the face, and
// of a user's function a call for each, so it waits until the steps before it have cost as much.
func hasSmallFace(f findings) bool {
	wait := 500 + 20*f.free
	if f.Trusted {
		wait = f.free / 2
	}
	return f.blocked || f.free <= iterate.SmallModel && (f.stuck || f.steps >= wait)
}

var slidingStage = stage{
	name: "sliding", start: startSliding, rule: step.LineSearch(), stepName: "spectral", jumps: true,
	needs: func(s *iterate.State) bool {
		return s.Walls == nil && !s.NotConvex() && s.Projector() == nil
	},
	window: 16, gain: 1000,
	exits: []exit{
		{to: &plainStage, when: func(f findings) bool { return f.NotConvex() }},
		{to: &projectedStage},
		{to: &correctiveStage, when: hasSmallFace},
	},
}

var blockStage = stage{
	name: Block.Name, start: startBlock, rule: step.LineSearch(),
	needs:  func(s *iterate.State) bool { return s.Walls == nil && hasCheapBlocks(s) },
	window: 16, gain: 4,
	exits: []exit{{to: &invariantStage}, {to: &correctiveStage}},
}

func hasCheapBlocks(s *iterate.State) bool { return s.Set.Blocks != nil && s.Trusted }

// Where f is not convex its optimum tends to be a vertex, which plain steps reach at once.
var plainStage = stage{
	name: Vanilla.Name, start: startVanilla, rule: step.LineSearch(),
	needs:  func(s *iterate.State) bool { return s.Walls == nil && (s.Set.Faces == nil || s.NotConvex()) },
	window: 8, gain: 10,
	exits: []exit{{to: &invariantStage}, {to: &correctiveStage}},
}

var invariantStage = stage{
	name: Invariant.Name, start: startInvariant, rule: step.LineSearch(),
	needs: func(s *iterate.State) bool {
		return s.Walls == nil && s.Set.Faces != nil && len(s.X) > iterate.SmallModel
	},
	window: 32, gain: 4,
	exits: []exit{{to: &correctiveStage}},
}

var correctiveStage = stage{name: Corrective.Name, start: startCorrective, rule: step.LineSearch()}
