package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/doubt"
	"github.com/frankwolfe/frankwolfe/regression"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Beside a largeTable of cells, a small share of the heap is room enough for what a solve lets go.
const largeTable = 1 << 22

type fitJob struct {
	jobFiles
	options                regression.Options
	selection              dataset.Selection
	standardize, intercept bool
	l1Ratio                float64
	columns                columnFlags

	schema     *dataset.Schema // of the model to resume
	data, test *dataset.Design
	showsPath  bool
	atRandom   bool // the folds are not to follow a column of dates
	reported   bool // the notes on the columns have been given
}

func (j *fitJob) describe() (*cobra.Command, jobDefaults) {
	cmd := &cobra.Command{
		Use:   "fit DATA",
		Short: "Fit a linear model whose coefficients are constrained",
		Long: `Fit a linear model whose coefficients are constrained.

DATA is a table: CSV or other delimited text, .xlsx, Parquet, .npy, LIBSVM or Matrix
Market, packed or not, or - for standard input. Text columns are one-hot encoded.

On a norm ball the columns and the target are z-scored, and the radius and the
objective are on that scale; with no radius, cross-validation chooses one. The other
sets take the columns as they are. Coefficients are shown in the file's units.`,
		Example: `  fw fit houses.csv --target price --model price.json
  fw fit houses.csv --set l2 --radius 0.5 --test other.csv
  fw fit patients.xlsx --target ill --loss logistic --missing drop --plot path.png
  fw fit visits.csv --target count --loss poisson --set group-l1 --free age --fold-by clinic
  fw fit returns.csv --target index --set capped-simplex --upper 0.1`,
		Args: files("data"),
	}
	f, o, s := cmd.Flags(), &j.options, &j.selection
	f.StringVar(&s.Target, "target", "", "the `column` to predict (default: the last)")
	choiceFlag(cmd, &o.Loss, "loss", "squared or huber for numbers, poisson for counts, gamma or tweedie for amounts, logistic for two labels, multinomial for more",
		"squared", "huber", "logistic", "poisson", "multinomial", "gamma", "tweedie")
	f.Var(positive(&o.Power), "power", "under --loss tweedie, from 1 (poisson) to 2 (gamma): the variance goes with the mean to this (default 1.5)")
	f.StringVar(&s.Positive, "positive", "", "the `label` whose probability is fitted; it implies --loss logistic (default: the larger, or the later)")
	f.StringVar(&o.Set, "set", "l1", "the constraint's `name`: l1, l2, linf, l1.5 or any lP, group-l1, simplex, unit-simplex, capped-simplex or box")
	choices(cmd, "set", "l1", "l2", "linf", "group-l1", "simplex", "unit-simplex", "capped-simplex", "box")
	f.Var(positive(&o.Radius), "radius", "the size of the set (default: cross-validated for a ball, 1 for a simplex)")
	f.Var(positive(&o.RadiusFactor), "radius-factor", "the radius as a multiple of the norm of the least-squares solution")
	f.Var(positive(&o.Lambda), "lambda", "fit at this penalty, glmnet's lambda, in place of a radius")
	f.Var(notNegative(&j.l1Ratio), "l1-ratio", "the lasso's share of the elastic net, glmnet's alpha; with no --lambda, that is cross-validated")
	f.BoolVar(&o.WeighGroups, "weigh-groups", false, "on group-l1, weigh each group by the root of its number of columns")
	f.BoolVar(&o.Balanced, "balanced", false, "give each label the same weight in all")
	f.Var(notNegative(&o.Ridge), "ridge", "add this times half the squared coefficients to the objective: on l1, the elastic net")
	f.BoolVar(&o.Nonnegative, "nonnegative", false, "on a ball, allow no negative coefficient")
	j.columns.add(f)
	addSelection(f, s)
	f.StringVar(&s.Weights, "weights", "", "the `column` of row weights")
	f.StringVar(&s.Offset, "offset", "", "the `column` that is added to each row's score")
	f.StringVar(&s.Exposure, "exposure", "", "under --loss poisson, gamma or tweedie, the `column` that the expected value is proportional to")
	f.BoolVar(&j.standardize, "standardize", false, "z-score the columns, as in --standardize=false (default: on a ball)")
	f.BoolVar(&j.intercept, "intercept", false, "fit a free constant, as in --intercept=false (default: on a ball)")
	f.Var(positive(&o.Rho), "rho", "where the Huber loss turns linear, on the scale of the fit (default 1)")
	f.Var(positive(&o.Folds), "folds", "folds of cross-validation (default 5)")
	f.StringVar(&s.FoldBy, "fold-by", "", "keep rows with the same value of this `column` in one fold")
	f.BoolVar(&o.OrderedFolds, "ordered-folds", false, "score each fold by a fit to earlier rows: in the file's order, or that of --fold-by (default: if the rows are in the order of a date)")
	f.BoolVar(&o.OneSE, "one-se", false, "choose the least radius whose error is within one standard error of the best")
	j.addTest(cmd)
	return cmd, jobDefaults{100_000, 10_000, "1e-6"}
}

// addSelection adds the flags that say which columns count, and as what.
func addSelection(f *pflag.FlagSet, s *dataset.Selection) {
	f.StringSliceVar(&s.Features, "features", nil, "the `columns` to use (default: all but indexes, ids and dates)")
	f.StringSliceVar(&s.Drop, "drop", nil, "the `columns` to leave out")
	f.StringSliceVar(&s.Categorical, "categorical", nil, "the `columns` whose numbers are categories")
}

func (j *fitJob) takes(frankwolfe.Method) bool { return true }

func (j *fitJob) addSaving(cmd *cobra.Command) { j.addModel(cmd, "JSON") }

func (j *fitJob) check(cmd *cobra.Command, settings frankwolfe.Settings) error {
	o, given := &j.options, cmd.Flags().Changed
	if given("standardize") {
		o.Standardize = &j.standardize
	}
	if given("intercept") {
		o.Intercept = &j.intercept
	}
	if given("l1-ratio") {
		o.L1Ratio = &j.l1Ratio
	}
	if given("set") && o.Set == "" {
		return usagef("--set needs a name, such as l1")
	}
	if given("positive") && !given("loss") {
		o.Loss = regression.Logistic
	}
	j.showsPath = flagPath(cmd, "plot") != "" || flagPath(cmd, "json") == "true"
	var resumed *frankwolfe.Report
	if j.resume != "" {
		var err error
		if o.Resume, j.schema, err = loadLinear(j.resume); err != nil {
			return err
		}
		if !given("set") {
			o.Set = o.Resume.Set
		}
		if !given("loss") {
			o.Loss = o.Resume.Loss
		}
		if !given("target") {
			j.selection.Target = j.schema.Target
		}
		j.selection.Like = j.schema
		j.selection.Offset, j.selection.Exposure = cmp.Or(j.selection.Offset, j.schema.Offset), cmp.Or(j.selection.Exposure, j.schema.Exposure)
		j.selection.Weights, resumed = cmp.Or(j.selection.Weights, j.schema.Weights), &o.Resume.Report
	}
	j.model.plan(j.resume, resumed)
	if given("rho") && o.Loss != regression.Huber {
		return usagef("--rho applies to --loss huber only")
	}
	s := &j.selection
	if s.Exposure != "" && !o.Loss.LogLink() {
		return usagef("--exposure applies to --loss poisson, gamma and tweedie only; under another loss, give --offset")
	}
	if given("positive") && (o.Loss != regression.Logistic || s.Positive == "") {
		return usagef("--positive needs a label, and applies to --loss logistic only")
	}
	s.Binary, s.Labelled, s.Counts = o.Loss == regression.Logistic, o.Loss == regression.Multinomial, o.Loss == regression.Poisson
	s.Amounts, s.AboveZero = o.Loss == regression.Tweedie, o.Loss == regression.Gamma || o.Power == 2
	// On a ball, a column of zeros has the coefficient 0, and changes nothing else.
	s.Occurring = o.Set != "box" && !strings.HasSuffix(o.Set, "simplex") && len(j.columns.factors.plain) < 2
	o.Solver, s.FoldsInOrder, j.atRandom = &settings, o.OrderedFolds, given("ordered-folds") && !o.OrderedFolds
	if err := j.columns.check(*o, s.FoldBy != ""); err != nil {
		return usage(err)
	}
	return j.input.resolve(cmd, settings.Threads)
}

func (j *fitJob) load(ctx context.Context, c *console, path string) (title string, err error) {
	j.data, err = j.input.design(ctx, c, path, j.schema, func(t *dataset.Table) (*dataset.Design, error) { return t.Design(j.selection) })
	if err != nil {
		return "", err
	}
	rows, cols := j.data.X.Dims()
	cells := rows * cols
	if listed, ok := j.data.X.(*sparse.Matrix); ok {
		cells = len(listed.Value)
	}
	if cells > largeTable {
		collectAt(5)
	}
	if j.schema != nil && (j.schema.Target != j.data.Schema.Target || !widen(j.options.Resume, j.schema, j.data.Schema)) {
		return "", fmt.Errorf("%s was fitted to other columns than %s gives; use the same data and column flags, or start afresh", j.resume, path)
	}
	if j.schema != nil && !slices.Equal(j.schema.Labels, j.data.Schema.Labels) {
		return "", fmt.Errorf("%s was fitted to other labels than %s has; use the same data, or start afresh", j.resume, path)
	}
	if err := j.columns.apply(&j.options, j.data.Schema); err != nil {
		return "", usage(err)
	}
	if j.testPath != "" {
		j.test, err = j.input.design(ctx, c, j.testPath, j.data.Schema, func(t *dataset.Table) (*dataset.Design, error) { return t.Apply(j.data.Schema, true) })
	}
	return fmt.Sprintf("%s in %s", j.data.Schema.Target, shortName(path)), err
}

func (j *fitJob) solve(ctx context.Context, c *console, settings frankwolfe.Settings) (*outcome, error) {
	began := time.Now()
	j.options.Solver = &settings
	j.options.OnPath = func(p regression.PathPoint) { c.status("cross-validating: radius %.4g, error %.5g", p.Radius, p.Error) }
	data := regression.Data{X: j.data.X, Y: j.data.Y, Weights: j.data.Weights, FoldBy: j.data.FoldBy, Offset: j.data.Offset}
	if !j.atRandom {
		data.Times = j.data.Times
	}
	m, err := regression.Fit(ctx, data, &j.options)
	if c.status(""); err != nil {
		return nil, err
	}
	o := &outcome{report: &m.Report, radius: m.Radius, cutShort: m.CutShort, prepareSeconds: (time.Since(began) - m.Elapsed).Seconds()}
	view := &fitView{Model: m, schema: j.data.Schema, names: j.data.Schema.Names(), oneSE: j.options.OneSE}
	if !j.reported {
		c.tell(doubt.Regression(m, func(j int) string { return view.names[j] }, data.Y))
		if m.ByTime && !j.options.OrderedFolds {
			c.notice("The rows are in the order of %q, so each fold is scored by a fit to earlier rows; --ordered-folds=false deals them at random.",
				j.data.OrderedBy)
		}
		view.notes(c)
	}
	if j.showsPath && m.Path != nil {
		began = time.Now()
		if err := m.RefinePath(ctx, data, &j.options); err != nil {
			return nil, err
		}
		view.pathSeconds = time.Since(began).Seconds()
	}
	if j.reported = true; m.Radius > 0 && (m.Path != nil || j.options.RadiusFactor > 0 || j.options.Lambda > 0) {
		j.options.Radius, j.options.Ridge, j.options.RadiusFactor, j.options.Lambda, j.options.L1Ratio = m.Radius, m.Ridge, 0, 0, nil
		j.options.OneSE, j.options.OrderedFolds, j.data.FoldBy = false, false, nil
	}
	if view.train, err = measure(m, j.data); err != nil {
		return nil, err
	}
	if j.test != nil {
		if view.test, view.empty, err = j.measureTest(ctx, m, data); err != nil {
			return nil, fmt.Errorf("%s: %w", j.testPath, err)
		}
	}
	o.fields, o.charts, o.show = view.fields(), view.charts(), func() { view.show(c) }
	o.save = func() error {
		return j.model.save(c, m.Status, func(path string) error { return saveLinear(path, j.resume, m, j.data.Schema) })
	}
	return o, nil
}

// measureTest returns the quality on the test file of a model, and of the empty one.
func (j *fitJob) measureTest(ctx context.Context, m *regression.Model, fitted regression.Data) (own, empty quality, err error) {
	if own, err = measure(m, j.test); err != nil {
		return own, empty, err
	}
	nothing, err := m.Empty(context.WithoutCancel(ctx), fitted)
	if err == nil {
		empty, err = measure(nothing, j.test)
	}
	return own, empty, err
}
