package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/regression"
)

type fitJob struct {
	options                regression.Options
	target                 string
	standardize, intercept bool
	design                 *dataset.Design
}

func (j *fitJob) describe() (*cobra.Command, jobDefaults) {
	cmd := &cobra.Command{Use: "fit DATA", Short: "Fit a linear model whose coefficients are constrained", Args: files("data")}
	f, o := cmd.Flags(), &j.options
	f.StringVar(&j.target, "target", "", "the `column` to predict (default: the last)")
	choiceFlag(cmd, &o.Loss, "loss", "squared, huber or logistic", "squared", "huber", "logistic")
	f.StringVar(&o.Set, "set", "l1", "the constraint")
	f.Var(positive(&o.Radius), "radius", "the size of the set")
	f.Var(positive(&o.RadiusFactor), "radius-factor", "the radius as a multiple of the norm of the least-squares solution")
	f.BoolVar(&j.standardize, "standardize", true, "z-score the columns")
	f.BoolVar(&j.intercept, "intercept", true, "fit a constant")
	methods := []frankwolfe.Method{frankwolfe.Auto, frankwolfe.Vanilla}
	for m := frankwolfe.Away; m <= frankwolfe.PrimalAveraging; m++ {
		methods = append(methods, m)
	}
	return cmd, jobDefaults{100_000, 10_000, "1e-6", methods}
}

func (j *fitJob) check(cmd *cobra.Command, settings frankwolfe.Settings) error {
	if cmd.Flags().Changed("standardize") {
		j.options.Standardize = &j.standardize
	}
	if cmd.Flags().Changed("intercept") {
		j.options.Intercept = &j.intercept
	}
	j.options.Solver = &settings
	return j.options.Validate()
}

func (j *fitJob) load(_ context.Context, _ *console, path string) (title string, err error) {
	if j.design, err = dataset.ReadDesign(path, j.target); err != nil {
		return "", err
	}
	return fmt.Sprintf("%s in %s", j.design.Target, filepath.Base(path)), nil
}

func (j *fitJob) solve(ctx context.Context, c *console, settings frankwolfe.Settings) (*outcome, error) {
	began := time.Now()
	j.options.Solver = &settings
	m, err := regression.Fit(ctx, regression.Data{X: j.design.X, Y: j.design.Y}, &j.options)
	if err != nil {
		return nil, err
	}
	var coefficients object
	rows := [][]string{{"column", "coefficient"}}
	for k, name := range j.design.Names {
		coefficients = append(coefficients, field{name, m.Coefficients[k]})
		rows = append(rows, []string{name, fmt.Sprintf("% .6g", m.Coefficients[k])})
	}
	return &outcome{
		report: &m.Report, radius: m.Radius, prepareSeconds: (time.Since(began) - m.Elapsed).Seconds(),
		fields: object{{"coefficients", coefficients}, {"intercept", m.Intercept}}, show: func() { c.table(rows) },
	}, nil
}
