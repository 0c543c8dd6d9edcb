package cli

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
)

type completeJob struct {
	options completion.Options
	ratings *dataset.Ratings
}

func (j *completeJob) describe() (*cobra.Command, jobDefaults) {
	cmd := &cobra.Command{Use: "complete RATINGS", Short: "Fit a low-rank matrix to ratings", Args: files("ratings")}
	f, o := cmd.Flags(), &j.options
	choiceFlag(cmd, &o.Loss, "loss", "squared or huber", "squared", "huber")
	choiceFlag(cmd, &o.Center, "center", "what to take off the ratings first: biases, mean or none", "biases", "mean", "none")
	f.Var(positive(&o.Radius), "radius", "the bound on the nuclear norm")
	f.Var(positive(&o.OracleTol), "oracle-tol", "fix the relative residual of each singular pair")
	return cmd, jobDefaults{10_000, 1000, "1e-3", []frankwolfe.Method{frankwolfe.Auto, frankwolfe.Vanilla}}
}

func (j *completeJob) check(_ *cobra.Command, settings frankwolfe.Settings) error {
	j.options.Solver = &settings
	return j.options.Validate()
}

func (j *completeJob) load(_ context.Context, _ *console, path string) (title string, err error) {
	j.ratings, err = dataset.ReadRatings(path)
	return filepath.Base(path), err
}

func (j *completeJob) solve(ctx context.Context, _ *console, settings frankwolfe.Settings) (*outcome, error) {
	j.options.Solver = &settings
	m, err := completion.Fit(ctx, (*completion.Ratings)(j.ratings), &j.options)
	if err != nil {
		return nil, err
	}
	return &outcome{report: &m.Report, radius: m.Radius, show: func() { fmt.Println(m.Rank, m.Path) }, fields: object{{"rank", m.Rank}}}, nil
}
