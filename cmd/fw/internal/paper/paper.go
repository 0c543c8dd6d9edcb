// Package paper holds the six experiments of Wirth, Peña and Pokutta (2025).
package paper

import (
	"context"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/report"
	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/study"
	"github.com/frankwolfe/frankwolfe/step"
)

// Instance is one row of panels in a figure.
type Instance struct {
	Name, Title string
	Figure      int
	// Iterations is the length of the paper's runs.
	Iterations int
	Solve      study.Solve
	// reference solves for the optimum.
	reference func(ctx context.Context) (*frankwolfe.Report, error)
}

// Rules returns the three rules that the paper compares.
func Rules() []step.Rule { return []step.Rule{step.Fixed(2), step.Fixed(4), step.LogAdaptive()} }

// Run runs the instance's rules. The hook, if not nil, sees each iterate.
func (in *Instance) Run(ctx context.Context, hook func(frankwolfe.Record, []float64) bool) (*study.Study, error) {
	s := &study.Study{Name: in.Name, Title: in.Title}
	for _, rule := range Rules() {
		if err := s.Add(ctx, in.Solve, rule, frankwolfe.Settings{Iterations: in.Iterations, RunAll: true, Hook: hook}); err != nil {
			return nil, err
		}
	}
	reference, err := in.reference(ctx)
	if err != nil {
		return nil, err
	}
	s.Conclude(reference)
	return s, ctx.Err()
}

// Page returns the report on studies of the given figures.
func Page(studies []*study.Study, figures []int) *report.Page {
	p := &report.Page{
		Title:   "Adaptive open-loop step sizes for Frank-Wolfe",
		Studies: studies,
		Intro: []string{
			"The experiments of E. Wirth, J. Peña and S. Pokutta, “Adaptive Open-Loop Step-Sizes for Accelerated Convergence Rates of the Frank-Wolfe Algorithm” (2025), run anew. " +
				"Each compares the steps g/(t+g) for g = 2, g = 4 and the log-adaptive g = 2 + log(t+1).",
			"Under strong growth the log-adaptive rule wins by orders of magnitude. Elsewhere it loses, by a factor that grows as a power of log t.",
		},
		Notes: []string{"The authors take the last value of a longer run as the optimum, and this page a certified one, so the tails of subopt may differ from theirs."},
	}
	if slices.Contains(figures, 1) || slices.Contains(figures, 2) {
		p.Notes = append(p.Notes, BostonCredit)
	}
	if slices.Contains(figures, 3) {
		p.Notes = append(p.Notes, MovieLensCredit)
	}
	return p
}
