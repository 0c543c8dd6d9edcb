package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/report"
	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/study"
	"github.com/frankwolfe/frankwolfe/growth"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/step"
)

func compareCommand(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare fit|complete",
		Short: "Compare step rules on your data: rates, growth, and which to use",
		Example: `  fw compare fit houses.csv --set l2 --radius-factor 0.5
  fw compare complete ratings.csv --radius 500 --steps 2,log,line-search`,
		Args: cobra.ArbitraryArgs,
		RunE: func(*cobra.Command, []string) error {
			return usagef("say what to compare on: 'fw compare fit DATA' or 'fw compare complete RATINGS'")
		},
	}
	cmd.AddCommand(compareJob(c, &fitJob{}), compareJob(c, &completeJob{}))
	return cmd
}

type compareFlags struct {
	limitFlags
	steps []string
	out   string
}

func compareJob(c *console, j job) *cobra.Command {
	cmd, defaults := j.describe()
	cmd.Short = "Compare step rules on the problem of 'fw " + cmd.Name() + "'"
	cmd.Long = cmd.Short + `.

Each rule drives the plain method. The rates, the growth and the cost of each
tolerance are printed, and written with the curves to a folder with an index.html.`
	cmd.Example = "  fw compare " + cmd.Name() + " data.csv --radius 2 --steps 2,4,log,line-search --out report"
	f := &compareFlags{}
	f.add(cmd, defaults.compareIterations, "none")
	f.set.StringSliceVar(&f.steps, "steps", []string{"2", "4", "log"}, "the `rules`: log, numbers ℓ for ℓ/(t+ℓ), line-search, short, adaptive")
	choices(cmd, "steps", fitting.StepNames...)
	f.set.StringVar(&f.out, "out", "fw-compare", "the `folder` for the report")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		settings := f.resolve()
		settings.RunAll = settings.RunAll || !f.hasTolerance()
		rules, err := f.rules()
		if err != nil {
			return err
		}
		if err := j.check(cmd, settings); err != nil {
			return err
		}
		if err := checkReport(inputsOf(cmd, args[0]), f.out, comparisonName); err != nil {
			return err
		}
		return f.run(cmd.Context(), c, j, args[0], rules, settings)
	}
	return cmd
}

const comparisonName = "compare"

func (f *compareFlags) rules() ([]step.Rule, error) {
	if len(f.steps) == 0 || f.settings.Iterations == 0 {
		return nil, usagef("a comparison needs a rule in --steps, and --iterations above 0")
	}
	var rules []step.Rule
	for _, name := range f.steps {
		rule, err := parseStep("steps", strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(rules, func(r step.Rule) bool { return r.String() == rule.String() }) {
			return nil, usagef("--steps lists %v twice", rule)
		}
		rules = append(rules, rule)
	}
	return rules, nil
}

func (f *compareFlags) run(ctx context.Context, c *console, j job, path string, rules []step.Rule, settings frankwolfe.Settings) error {
	began := time.Now()
	title, err := j.load(ctx, c, path)
	if err != nil {
		return err
	}
	readSeconds := time.Since(began).Seconds()
	if err := report.Prepare(f.out); err != nil {
		return err
	}
	// A run that stops at once settles the radius, so that no rule pays for choosing it.
	first := settings
	first.Method, first.Hook = frankwolfe.Auto, stopAtOnce
	if _, err := j.solve(ctx, c, first); err != nil {
		return err
	}
	var outcomes []*outcome
	solve := func(ctx context.Context, s frankwolfe.Settings) (*frankwolfe.Report, error) {
		o, err := j.solve(ctx, c, s)
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, o)
		return o.report, nil
	}
	s := &study.Study{Name: comparisonName, Title: title}
	var removeBar func()
	settings.Hook, removeBar = c.progress("comparing", len(rules)*(settings.Iterations+1))
	for _, rule := range rules {
		if err := s.Add(ctx, solve, rule, settings); err != nil {
			removeBar()
			return err
		}
	}
	reference, err := solve(ctx, s.Reference(settings))
	if err == nil {
		s.Default, err = solve(ctx, s.Rival(settings))
	}
	if removeBar(); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	s.Conclude(reference)

	page := report.Page{
		Title: "Step rules compared", Studies: []*study.Study{s}, Full: true,
		Intro: []string{fmt.Sprintf("Plain Frank-Wolfe with each step rule, at radius %.6g.", outcomes[0].radius)},
		Notes: []string{"The bounds are those of Theorem 3.2 in Wirth, Peña and Pokutta (2025), for the open-loop rules, with the M that each run's own samples show. " +
			"They show what the theory explains, and are not a certificate."},
	}
	if err := page.Write(f.out); err != nil {
		return err
	}
	c.notice("The report is %s.", filepath.Join(f.out, "index.html"))
	if f.json {
		return c.json(comparison(s, outcomes, readSeconds))
	}
	c.tables(s)
	c.say("%s", s.Advice())
	return nil
}

func comparison(s *study.Study, outcomes []*outcome, readSeconds float64) object {
	var runs []object
	for k, run := range s.Runs {
		var rate, grown object
		for _, m := range study.Measures {
			var slope, window any
			if r := run.Rates[m]; r != nil {
				slope, window = r.Slope, []int{r.From, r.To}
			}
			rate = append(rate, field{m.String(), slope}, field{m.String() + "_window", window})
		}
		for k, o := range []*growth.Observed{run.Strong, run.Weak} {
			kind := []string{"strong", "weak"}[k]
			var r, m, window any
			if o != nil {
				r, m, window = o.R, o.M, []int{o.From, o.To}
			}
			grown = append(grown, field{kind + "_r", r}, field{kind + "_m", m}, field{kind + "_window", window})
		}
		reached := []object{}
		for level, r := range run.Reached {
			reached = append(reached, object{{"gap", study.Tolerances[level]}, {"iterations", r.T}, {"seconds", r.Elapsed.Seconds()}})
		}
		runs = append(runs, append(outcomes[k].summary(readSeconds), field{"rate", rate}, field{"growth", grown}, field{"reached", reached}))
	}
	return object{{"runs", runs}, {"optimum", s.Optimum}, {"optimum_uncertainty", s.Uncertainty}, {"advice", s.Advice()}}
}
