package plan

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/method"
	"github.com/frankwolfe/frankwolfe/step"
)

// These are the stages of a first-order run, which share its iterate. The constants come from bench/methods and
// bench/faces.

// firstStage returns the one that a run begins with.
func firstStage(s *iterate.State) *Stage {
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
var paperStage = Stage{
	name: method.Vanilla.Name, start: method.StartVanilla,
	needs: func(s *iterate.State) bool {
		if s.Options.RuleGiven || s.Options.Started() || s.Walls != nil {
			return s.Options.RuleGiven
		}
		return hasCheapVertices(s) || s.Projector() == nil
	},
	window: 4, gain: 5.7,
	exits: append([]exit{{to: &workingSetStage}}, byStructure...),
}

var workingSetStage = Stage{
	name: "working-set", start: method.StartWorkingSet, rule: step.LineSearch(), stepName: "newton", jumps: true,
	needs: func(s *iterate.State) bool { return s.F.Descend != nil },
	exits: byStructure,
}

// Where vertices are cheap, projected steps wait until the active set is crowded.
var sparseStage = Stage{
	name: method.Corrective.Name, start: method.StartCorrective, rule: step.LineSearch(),
	needs: hasCheapVertices,
	exits: []exit{{to: &projectedStage, when: func(f findings) bool { return f.Crowded }}},
	eager: true,
}

// hasCheapVertices reports whether a vertex costs f no more than a column of its data.
func hasCheapVertices(s *iterate.State) bool { return s.Set.Axis != nil && s.Trusted }

// The later stages keep no paths, so only a run that has all but stopped leaves this one.
var pathStage = Stage{
	name: "paths", start: method.StartPaths, rule: step.LineSearch(), stepName: "newton", jumps: true,
	needs:    func(s *iterate.State) bool { return s.Options.Routing != nil },
	noVertex: true,
	window:   32, gain: 4,
	exits: []exit{
		{to: &plainStage, when: func(f findings) bool { return f.Blocked }},
		{to: &correctiveStage, when: func(f findings) bool { return f.Blocked || isSmallAndFar(f) }},
	},
}

// isSmallAndFar reports whether the corrective method can take the whole problem, and the gap is far above rounding.
func isSmallAndFar(f findings) bool {
	const far = 1e-9
	return len(f.X) <= iterate.SmallModel && f.Descent > far*kernel.AbsDot(f.Grad, f.X)
}

var barrierProbeStage = Stage{
	name: method.Vanilla.Name, start: method.StartBarrierProbe, rule: step.LineSearch(),
	needs: func(s *iterate.State) bool { return s.Plans() != nil },
	exits: append([]exit{
		{to: &mirrorStage, when: func(f findings) bool { return f.Barrier }},
		{to: &projectedStage},
	}, byOracle...),
}

var mirrorStage = Stage{
	name: "mirror", start: method.StartMirror, rule: step.LineSearch(), stepName: "spectral", jumps: true,
	window: 64, gain: 4,
	exits: []exit{
		{to: &plainStage, when: isStuck},
		{to: &invariantStage, when: isStuck},
		{to: &correctiveStage, when: isSmallAndSpent},
	},
}

var factoredStage = Stage{
	name: "factored", start: method.StartFactored, rule: step.LineSearch(), stepName: "spectral", jumps: true,
	needs:  func(s *iterate.State) bool { return s.LowRank() != nil },
	window: 64, gain: 4,
	exits: []exit{{to: &correctiveStage, when: isSmallAndSpent}},
}

func isStuck(f findings) bool { return f.stuck }

// isSmallAndSpent reports whether the corrective method can take the whole problem, and has been waited for as long as
// it will need to gather its vertices.
func isSmallAndSpent(f findings) bool {
	return len(f.X) <= iterate.SmallModel && (f.stuck || f.Steps >= len(f.X))
}

var projectedStage = Stage{
	name: "projected", start: method.StartProjected, rule: step.LineSearch(), stepName: "spectral", jumps: true,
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
	wait := 500 + 20*f.Free
	if f.Trusted {
		wait = f.Free / 2
	}
	return f.Blocked || f.Free <= iterate.SmallModel && (f.stuck || f.Steps >= wait)
}

var slidingStage = Stage{
	name: "sliding", start: method.StartSliding, rule: step.LineSearch(), stepName: "spectral", jumps: true,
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

var blockStage = Stage{
	name: method.Block.Name, start: method.StartBlock, rule: step.LineSearch(),
	needs:  func(s *iterate.State) bool { return s.Walls == nil && hasCheapBlocks(s) },
	window: 16, gain: 4,
	exits: []exit{{to: &invariantStage}, {to: &correctiveStage}},
}

func hasCheapBlocks(s *iterate.State) bool { return s.Set.Blocks != nil && s.Trusted }

// Where f is not convex its optimum tends to be a vertex, which plain steps reach at once.
var plainStage = Stage{
	name: method.Vanilla.Name, start: method.StartVanilla, rule: step.LineSearch(),
	needs:  func(s *iterate.State) bool { return s.Walls == nil && (s.Set.Faces == nil || s.NotConvex()) },
	window: 8, gain: 10,
	exits: []exit{{to: &invariantStage}, {to: &correctiveStage}},
}

var invariantStage = Stage{
	name: method.Invariant.Name, start: method.StartInvariant, rule: step.LineSearch(),
	needs: func(s *iterate.State) bool {
		return s.Walls == nil && s.Set.Faces != nil && len(s.X) > iterate.SmallModel
	},
	window: 32, gain: 4,
	exits: []exit{{to: &correctiveStage}},
}

var correctiveStage = Stage{name: method.Corrective.Name, start: method.StartCorrective, rule: step.LineSearch()}
