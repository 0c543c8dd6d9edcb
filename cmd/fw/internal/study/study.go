// Package study runs several step rules on one problem, and measures their
// rates and growth. The paper's figures and fw compare are both studies.
package study

import (
	"context"
	"math"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/growth"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/step"
)

// Solve runs one problem under the given settings.
type Solve func(ctx context.Context, settings frankwolfe.Settings) (*frankwolfe.Report, error)

// Measure is one of the paper's three.
type Measure int

// The measures, in the paper's order.
const (
	Gap Measure = iota
	PrimalDual
	Subopt
)

// Measures lists them all.
var Measures = []Measure{Gap, PrimalDual, Subopt}

func (m Measure) String() string { return [...]string{"gap", "primaldual", "subopt"}[m] }

// Tolerances are the gaps whose first crossing a Run records.
var Tolerances = []float64{1e-2, 1e-4, 1e-6, 1e-8, 1e-10}

// Study is the runs on one problem.
type Study struct {
	// Name is fit for a file name, and Title for a heading.
	Name, Title string
	Runs        []*Run
	// Default, if not nil, is a run with the settings of Rival.
	Default *frankwolfe.Report
	// The optimum lies within Uncertainty below Optimum.
	Optimum, Uncertainty float64
}

// Run is one rule's run, with a thinned trace.
type Run struct {
	frankwolfe.Report
	Rule step.Rule
	// Reached has the first record below each of the Tolerances, as far as the run got.
	Reached []frankwolfe.Record
	// Rates has an entry for each Measure. It and the growths are nil where the run cannot tell.
	Rates        [3]*growth.Rate
	Strong, Weak *growth.Observed
	// Bound is Theorem 3.2's bound on primaldual, for a rule that it applies to.
	Bound *Bound

	probe growth.Probe
}

// Label returns the rule's name for a legend.
func (r *Run) Label() string {
	if rule, ok := r.Rule.(step.OpenLoop); ok && rule.Name != "" {
		if rule.Name == "log" {
			return "log-adaptive"
		}
		return rule.Name + "/(t+" + rule.Name + ")"
	}
	return r.Rule.String()
}

// Add runs the plain method with one more rule.
func (s *Study) Add(ctx context.Context, solve Solve, rule step.Rule, settings frankwolfe.Settings) error {
	run := &Run{Rule: rule, probe: growth.Probe{Rule: rule}}
	watch := settings.Hook
	settings.Method, settings.Step, settings.Trace = frankwolfe.Vanilla, &run.probe, frankwolfe.ThinTrace
	settings.Hook = func(r frankwolfe.Record, x []float64) bool {
		for len(run.Reached) < len(Tolerances) && r.Gap < Tolerances[len(run.Reached)] {
			run.Reached = append(run.Reached, r)
		}
		return watch == nil || watch(r, x)
	}
	report, err := solve(ctx, settings)
	if err != nil {
		return err
	}
	run.Report = *report
	s.Runs = append(s.Runs, run)
	return nil
}

// Conclude takes the optimum from the best bounds of the runs and of a
// reference run on the same problem, and measures each run against it.
func (s *Study) Conclude(reference *frankwolfe.Report) {
	upper, lower := reference.Objective, reference.LowerBound
	for _, run := range s.Runs {
		upper, lower = min(upper, run.Objective), max(lower, run.LowerBound)
	}
	s.Optimum, s.Uncertainty = upper, max(0, upper-lower)
	for _, run := range s.Runs {
		for _, m := range Measures {
			run.Rates[m] = known(growth.FitRate(s.Curve(run, m), s.fitFloor(run, m)))
		}
		run.Strong = known(run.probe.Strong(s.fitFloor(run, Gap)))
		run.Weak = known(run.probe.Weak(s.Optimum, s.fitFloor(run, Subopt)))
		run.Bound = fitBound(run, s.fitFloor(run, PrimalDual))
	}
}

func known[T any](v T, err error) *T {
	if err != nil {
		return nil
	}
	return &v
}

const (
	// noise is the share of the objective at which the measures drown in rounding.
	noise = 1e-14
	// clearance is how far above its floor a curve must be to enter a fit.
	clearance = 10
)

// Floor returns the value below which a measure means nothing.
func (s *Study) Floor(m Measure) float64 {
	// The second term is for an optimum of 0.
	floor := noise * max(math.Abs(s.Optimum), 1e-3*s.Runs[0].Trace[0].Gap)
	if m == Subopt {
		return max(floor, s.Uncertainty)
	}
	return floor
}

// fitFloor returns the level at which a fit to a run's curve must end. A step
// of about 1/t cannot move x by less than its last digit, so the measures stop
// falling at some t times the rounding of f.
func (s *Study) fitFloor(run *Run, m Measure) float64 {
	floor := clearance * s.Floor(m)
	stuck := floor
	for _, p := range s.Curve(run, m) {
		if level := 2 * kernel.Epsilon * math.Abs(s.Optimum) * float64(p.T); p.Value > level {
			stuck = level
		}
	}
	return max(floor, stuck)
}

// Value returns measure m of a record.
func (s *Study) Value(r frankwolfe.Record, m Measure) float64 {
	return [...]float64{r.Gap, r.PrimalDual, r.Subopt(s.Optimum)}[m]
}

// Curve returns measure m along a run.
func (s *Study) Curve(run *Run, m Measure) []growth.Point {
	curve := make([]growth.Point, len(run.Trace))
	for k, r := range run.Trace {
		curve[k] = growth.Point{T: r.T, Value: s.Value(r, m)}
	}
	return curve
}

// Duration formats a time to three digits.
func Duration(d time.Duration) string {
	unit := time.Duration(1)
	for d/unit >= 1000 {
		unit *= 10
	}
	return d.Round(unit).String()
}

// Reference returns the settings for a run that pins down the optimum, after those of s.
func (s *Study) Reference(settings frankwolfe.Settings) frankwolfe.Settings {
	least := math.Inf(1)
	for _, run := range s.Runs {
		least = min(least, run.PrimalDual)
	}
	// Subopt can be about the square of the gap.
	return frankwolfe.Settings{
		Method: frankwolfe.Auto, Tol: 1e-5 * least, RelTol: 10 * noise,
		Iterations: settings.Iterations, TimeLimit: settings.TimeLimit, Threads: settings.Threads, Seed: settings.Seed,
	}
}
