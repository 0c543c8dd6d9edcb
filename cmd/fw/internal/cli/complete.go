package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/plot/plotter"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/report"
	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

type completeJob struct {
	jobFiles
	options completion.Options
	fill    string
	raw     bool

	data, test *dataset.Ratings
	reported   bool // the warning about repeats has been given
}

func (j *completeJob) describe() (*cobra.Command, jobDefaults) {
	cmd := &cobra.Command{
		Use:   "complete RATINGS",
		Short: "Fit a low-rank matrix to ratings, to predict and recommend",
		Long: `Fit a low-rank matrix to ratings, to predict and recommend.

RATINGS has a row for each rating (user, item, rating), or is a table of users by
items with blank cells, in any format that 'fw fit' reads. Ids are any text.

The model is the mean, a bias for each user and item, and a matrix whose nuclear
norm is at most the radius. With no radius, validation chooses one.`,
		Example: `  fw complete ratings.csv --model model.npz
  fw complete train.csv --test test.csv
  fw complete table.xlsx --fill filled.csv
  fw complete u.data --loss huber --center none --radius 1000 --step log`,
		Args: files("ratings"),
	}
	f, o := cmd.Flags(), &j.options
	choiceFlag(cmd, &o.Loss, "loss", "squared, or huber for ratings with outliers", "squared", "huber")
	choiceFlag(cmd, &o.Center, "center", "what to take off the ratings first: biases, mean or none", "biases", "mean", "none")
	f.Var(positive(&o.Radius), "radius", "the bound on the nuclear norm (default: chosen by validation)")
	f.Var(positive(&o.MaxRank), "max-rank", "cap the rank; the bound still refers to the optimum with no cap")
	f.Var(positive(&o.Rho), "rho", "where the Huber loss turns linear (default 1)")
	f.Var(positive(&o.OracleTol), "oracle-tol", "fix the relative residual of each singular pair (default: as the gap needs)")
	j.addTest(cmd)
	choiceFlag(cmd, &j.input.layout.Form, "layout", "auto, long (a row a rating), wide (a row a user, id first) or matrix (no ids)", "auto", "long", "wide", "matrix")
	j.input.addColumns(cmd)
	f.StringVar(&j.input.layout.Rating, "rating-column", "", "the `column` of ratings, by name or number")
	return cmd, jobDefaults{10_000, 1000, "1e-3"}
}

func (j *completeJob) takes(m frankwolfe.Method) bool {
	return (&completion.Options{Solver: &frankwolfe.Settings{Method: m}}).Validate() == nil
}

func (j *completeJob) addSaving(cmd *cobra.Command) {
	j.addModel(cmd, ".npz")
	j.options.CheckpointEvery = time.Minute
	cmd.Flags().Var((*duration)(&j.options.CheckpointEvery), "checkpoint-every", "how often a long run saves its --model")
	cmd.Flags().StringVar(&j.fill, "fill", "", "write the table of users by items, with its blanks filled in, to this CSV `file`")
	rawFlag(cmd, &j.raw)
}

func loadCompletion(path string) (*completion.Model, error) {
	if err := needKind(path, "complete"); err != nil {
		return nil, err
	}
	return completion.Load(path)
}

func (j *completeJob) check(cmd *cobra.Command, settings frankwolfe.Settings) error {
	o, given := &j.options, cmd.Flags().Changed
	if j.input.layout.Form == "auto" {
		j.input.layout.Form = ""
	}
	if j.resume != "" {
		var err error
		if o.Resume, err = loadCompletion(j.resume); err != nil {
			return err
		}
		if !given("loss") {
			o.Loss = o.Resume.Loss
		}
		if !given("center") {
			o.Center = o.Resume.Center
		}
	}
	if given("rho") && o.Loss != completion.Huber {
		return usagef("--rho applies to --loss huber only")
	}
	o.Solver = &settings
	if err := o.Validate(); err != nil {
		return usage(err)
	}
	return j.input.resolve(cmd, settings.Threads)
}

// maxFilled cells make a file of some gigabytes.
const maxFilled = 2e8

func (j *completeJob) load(ctx context.Context, c *console, path string) (title string, err error) {
	if j.data, err = j.input.ratings(ctx, c, path, dataset.ReadRatings); err != nil {
		return "", err
	}
	if users, items := len(j.data.Users), len(j.data.Items); j.fill != "" && float64(users)*float64(items) > maxFilled {
		return "", fmt.Errorf("--fill would write %d users by %d items; save a --model, and use 'fw predict' or 'fw recommend'", users, items)
	}
	if j.testPath != "" {
		j.test, err = j.input.ratings(ctx, c, j.testPath, dataset.ReadRatings)
	}
	j.options.Source = shortName(path)
	return j.options.Source, err
}

func (j *completeJob) solve(ctx context.Context, c *console, settings frankwolfe.Settings) (*outcome, error) {
	began, options, validated := time.Now(), &j.options, false
	options.Solver = &settings
	options.OnPath = func(p completion.PathPoint) {
		c.status("validating: radius %.4g, rank %d, RMSE %.5g", p.Radius, p.Rank, p.RMSE)
		validated = true
	}
	if j.model != "" {
		options.Checkpoint = func(m *completion.Model) {
			if err := m.Save(j.model); err != nil {
				c.warn("no checkpoint: %v", err)
			}
		}
	}
	m, err := completion.Fit(ctx, &j.data.Ratings, options)
	if c.status(""); errors.Is(err, completion.ErrOtherData) {
		return nil, fmt.Errorf("%s: %w", j.resume, err)
	} else if err != nil {
		return nil, err
	}
	o := &outcome{report: &m.Report, radius: m.Radius, prepareSeconds: (time.Since(began) - m.Elapsed).Seconds(), fields: object{{"rank", m.Rank}}}
	if m.Repeats > 0 && !j.reported {
		c.warn("%s repeated a user and item that were already rated; repeats are averaged", count(m.Repeats, "rating"))
	}
	if j.reported, options.Radius = true, m.Radius; validated {
		o.charts = []report.Chart{noteValidation(c, m)}
	} else if m.Path != nil && options.Resume == nil {
		c.notice("Validation found nothing beyond the biases, or had no time to; the radius is %.3g.", m.Radius)
	}
	if m.Status != frankwolfe.Converged && m.Rank == options.MaxRank {
		c.warn("the rank is at its cap; the bound is against the optimum with no cap, and may not close unless --max-rank is raised")
	}
	if j.test != nil {
		o.fields = append(o.fields, field{"test_rmse", testRMSE(c, m, j.test)})
	}
	o.show = func() {
		c.say("Fitted %s of %s by %s, with rank %d at radius %.6g.",
			count(m.Ratings, "rating"), count(len(j.data.Items), "item"), count(len(j.data.Users), "user"), m.Rank, m.Radius)
		if j.test != nil {
			c.say("On the %s of the test file: RMSE %.5g.", count(len(j.test.Value), "rating"), o.fields[1].value)
		}
	}
	o.save = func() (err error) {
		if j.model != "" {
			err = m.Save(j.model)
		}
		if j.fill != "" {
			err = errors.Join(err, safefile.Write(j.fill, func(w io.Writer) error { return writeFilled(newSheet(w, j.raw, false), m, j.data) }))
		}
		return err
	}
	return o, nil
}

// noteValidation says what validation chose, and returns its chart.
func noteValidation(c *console, m *completion.Model) report.Chart {
	curve, best := report.Series{Label: "held-out ratings"}, m.Path[0].RMSE
	var beyond completion.PathPoint
	for _, p := range m.Path {
		if curve.Points = append(curve.Points, plotter.XY{X: p.Radius, Y: p.RMSE}); p.Radius == m.Radius {
			best = p.RMSE
		} else if p.OverBudget && p.RMSE < best {
			beyond = p
		}
	}
	c.notice("Chose the radius %.6g by validation, of %d tried; its RMSE on held-out ratings is %.5g, against %.5g at radius 0.",
		m.Radius, len(m.Path)-1, best, m.Path[0].RMSE)
	if beyond.OverBudget {
		c.notice("The radius %.6g predicts better, with an RMSE of %.5g, but needs a rank above %d; give it as --radius, or raise --max-rank, if there is time.",
			beyond.Radius, beyond.RMSE, beyond.Rank)
	}
	return report.Chart{Title: "Validation", XLabel: "radius", YLabel: "RMSE", LinearY: true, Series: []report.Series{curve}}.Marked("chosen", m.Radius)
}

func testRMSE(c *console, m *completion.Model, test *dataset.Ratings) float64 {
	sum, unknown := 0.0, 0
	for k, y := range test.Value {
		p := m.Predict(test.Users[test.User[k]], test.Items[test.Item[k]])
		if sum += (p.Value - y) * (p.Value - y); p.UnknownUser || p.UnknownItem {
			unknown++
		}
	}
	noteUnknown(c, unknown, len(test.Value))
	return math.Sqrt(sum / float64(len(test.Value)))
}

func noteUnknown(c *console, unknown, total int) {
	if unknown > 0 {
		c.notice("%d of %s have a user or an item that the model does not know, and come from the biases alone.", unknown, count(total, "prediction"))
	}
}
