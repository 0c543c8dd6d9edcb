package iterate

import (
	"github.com/frankwolfe/frankwolfe/internal/solver/flow"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/step"
)

// Options are what the methods need of frankwolfe.Settings, which describes them.
type Options struct {
	Rule step.Rule
	// RuleGiven says that the Rule is the caller's, and no default.
	RuleGiven bool
	// Start or Atoms give the start, if either is set. Resumed counts the iterations of an earlier run.
	Start   []float64
	Atoms   []vertex.Atom
	Resumed int
	// Repair, if not nil, moves a start that is outside the set into it.
	Repair func(x []float64) error
	// Routing is not nil on a set of flows. Routed says that the Start is the sum of its paths.
	Routing *flow.Routing
	Routed  bool
	// Central, if not nil, says whether a run that has no start is to begin near the origin, by projection.
	Central func(*State) bool
	// Inner says that the run is one round of another, which will seek its own proof beyond the walls.
	Inner bool
	// Watched says that the caller sees every measurement, and SeesPoints every iterate too.
	Watched, SeesPoints bool
	// Steps is the most that the run may take.
	Steps int
	// WallWide asks for walls around coordinates whose range is merely wide, too.
	WallWide bool

	// Calls counts those of the run.
	Calls space.Calls

	NonConvex, RunAll bool
	Batch             int
	Seed              uint64
	// Stop reports whether the run has to end. A step that may take long must ask it.
	Stop func() bool
}

// Started reports whether the caller has given a start.
func (o *Options) Started() bool { return o.Start != nil || o.Atoms != nil }
