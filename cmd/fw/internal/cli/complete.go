package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/report"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

type completeJob struct {
	jobFiles
	options                                       completion.Options
	weighting, itemWeighting, minRating, halfLife float64
	repeats                                       bool
	given                                         func(flag string) bool
	fill                                          string
	raw, unrounded, mpi                           bool
	single                                        bool // it is no comparison

	data, test *dataset.Ratings
	reported   bool // the notes on the data have been given
}

func (j *completeJob) describe() (*cobra.Command, jobDefaults) {
	cmd := &cobra.Command{
		Use:   "complete RATINGS",
		Short: "Fit a low-rank matrix to ratings, to predict and recommend",
		Long: `Fit a low-rank matrix to ratings, to predict and recommend.

RATINGS has a row for each rating (user, item, rating), or is a table of users by
items with blank cells, in any format that 'fw fit' reads. Ids are any text.

The model is the mean, a bias for each user and item, and a matrix whose weighted
nuclear norm is at most the radius; then each user is fitted again. With no radius,
validation chooses the settings, and columns in different units are scaled.

For lists to show, give --implicit: the model is then of who picks what, from clicks,
plays, purchases or ratings. A file with no ratings gets that model anyway.`,
		Example: `  fw complete ratings.csv --model model.npz
  fw complete clicks.csv --implicit --model model.npz
  fw complete orders.csv --implicit --time-column ordered --model model.npz
  fw complete train.csv --test test.csv
  fw complete u.data --loss huber --center none --radius 1000 --step log`,
		Args: files("ratings"),
	}
	f, o := cmd.Flags(), &j.options
	f.BoolVar(&o.Implicit, "implicit", false, "fit who picks what, for lists, and not the ratings (default: if the file has no ratings)")
	f.Float64Var(&j.minRating, "min-rating", 0, "with --implicit, count only the ratings of at least this `number`")
	choiceFlag(cmd, &o.Counts, "counts", "with --implicit, whether repeats and values matter: auto, log or off (default: auto; off with a --radius)", "auto", "log", "off")
	choiceFlag(cmd, &o.Loss, "loss", "squared, or huber for ratings with outliers", "squared", "huber")
	choiceFlag(cmd, &o.Center, "center", "what to take off the ratings first: biases, mean or none (default: biases; mean with scaled columns or low noise)", "biases", "mean", "none")
	f.Var(positive(&o.Radius), "radius", "the bound on the nuclear norm (default: chosen by validation)")
	f.Var(notNegative(&j.weighting), "weighting", "from 0 to 1: how much more of the radius users and items with many ratings pay (default: chosen by validation; with a --radius 0, or 0.5 if --implicit)")
	f.Var(notNegative(&j.itemWeighting), "item-weighting", "with --implicit, the items' own weighting, from 0 to 1 (default: that of --weighting)")
	f.Var(neighboursFlag{o}, "neighbours", "with --implicit, the `share` from 0 to 1 of items that have users in common with a user's own; auto or off (default: auto; off with a --radius)")
	choices(cmd, "neighbours", "auto", "off")
	f.Var(refitFlag{o}, "refit", "fit each user again by ridge regression: auto, off, or the `penalty` (default: auto; off with a --radius)")
	choices(cmd, "refit", "auto", "off")
	choiceFlag(cmd, &o.Scale, "scale", "columns, to fit each item in its own units; none; or auto (default: auto; none with a --radius)", "auto", "columns", "none")
	f.Lookup("scale").DefValue, f.Lookup("center").DefValue, f.Lookup("counts").DefValue = "", "", ""
	f.Var(positive(&o.MaxRank), "max-rank", "cap the rank; the bound still refers to the optimum with no cap")
	f.Var(positive(&o.Rho), "rho", "where the Huber loss turns linear (default 1)")
	f.Var(positive(&o.OracleTol), "oracle-tol", "fix the relative residual of each singular pair (default: as the gap needs)")
	f.Var(notNegative(&j.halfLife), "half-life", "with --implicit and times, the days after which an event counts half; 0 for never (default: chosen by validation; 0 with a --radius)")
	j.addEvents(cmd)
	return cmd, jobDefaults{10_000, 1000, "1e-3"}
}

// addEvents adds the flags that say how to read events, and to test on further ones.
func (j *completeJob) addEvents(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringVar(&j.input.layout.Time, "time-column", "", "the `column` of dates or times, by name or number; or none (default: one that plainly is)")
	f.Var(positive(&j.input.layout.MaxGap), "max-gap", "allow a pause of so many days between events, which would be refused as a wrong time")
	f.BoolVar(&j.repeats, "repeats", false, "with --test, score the lists of 'fw recommend --repeats', which have items already seen")
	j.addTest(cmd)
	j.input.addColumns(cmd)
}

// neighboursFlag sets Options.Neighbours.
type neighboursFlag struct{ *completion.Options }

func (neighboursFlag) Type() string   { return "share" }
func (neighboursFlag) String() string { return "" }

func (f neighboursFlag) Set(text string) (err error) {
	f.Neighbours, err = fitting.ParseShare(text, completion.NeighboursAuto)
	return err
}

func (j *completeJob) takes(m frankwolfe.Method) bool {
	return (&completion.Options{Solver: &frankwolfe.Settings{Method: m}}).Validate() == nil
}

func (j *completeJob) addSaving(cmd *cobra.Command) {
	j.single = true
	j.addModel(cmd, ".npz")
	j.options.CheckpointEvery = time.Minute
	cmd.Flags().Var((*duration)(&j.options.CheckpointEvery), "checkpoint-every", "how often a long run saves its --model")
	cmd.Flags().StringVar(&j.fill, "fill", "", "write the table, with its blanks filled in, to this CSV `file`; for records, see 'fw fill'")
	cmd.Flags().BoolVar(&j.unrounded, "unrounded", false, "with --fill, write the raw estimates, and not as many digits as each column has")
	rawFlag(cmd, &j.raw)
	cmd.Flags().BoolVar(&j.mpi, "mpi", false, "share the work among the ranks that mpirun has started; fw must be built with -tags mpi")
}

func loadCompletion(path string) (*completion.Model, error) {
	if err := needKind(path, "complete"); err != nil {
		return nil, err
	}
	return completion.Load(path)
}

func (j *completeJob) check(cmd *cobra.Command, settings frankwolfe.Settings) error {
	o, given := &j.options, cmd.Flags().Changed
	j.given = given
	var resumed *frankwolfe.Report
	if j.resume != "" {
		err := needKind(j.resume, "complete")
		if err == nil {
			o.Resume, err = completion.LoadToResume(j.resume)
		}
		if err != nil {
			return err
		}
		if !given("loss") {
			o.Loss = o.Resume.Loss
		}
		o.Implicit, j.input.options.Model = o.Implicit || o.Resume.Implicit, o.Resume
		resumed = &o.Resume.Report
	}
	j.model.plan(j.resume, resumed)
	// The library's defaults for these depend on the radius, the data and the model to resume.
	if !given("center") {
		o.Center = ""
	}
	if !given("scale") {
		o.Scale = ""
	}
	if !given("counts") {
		o.Counts = ""
	}
	if given("min-rating") {
		o.MinRating = &j.minRating
	}
	if given("weighting") {
		o.Weighting = &j.weighting
	}
	if given("item-weighting") {
		o.ItemWeighting = &j.itemWeighting
	}
	if !o.Implicit && (given("neighbours") || given("item-weighting")) {
		return usagef("--neighbours and --item-weighting need --implicit")
	}
	if given("half-life") {
		o.HalfLife = &j.halfLife
	}
	switch {
	case given("half-life") && !o.Implicit:
		return usagef("--half-life needs --implicit")
	case j.mpi && (cmp.Or(j.input.layout.Time, "none") != "none" || j.repeats):
		return usagef("--mpi takes no --time-column and no --repeats")
	case j.repeats && j.testPath == "":
		return usagef("--repeats needs --test; for lists, give it to 'fw recommend'")
	}
	if j.unrounded && j.fill == "" {
		return usagef("--unrounded needs --fill")
	}
	if given("rho") && o.Loss != completion.Huber {
		return usagef("--rho applies to --loss huber only")
	}
	if !o.Implicit && (given("min-rating") || given("counts")) {
		return usagef("--min-rating and --counts need --implicit")
	}
	if j.mpi && (j.fill != "" || cmd.Flags().Arg(0) == "-" || j.testPath == "-") {
		return usagef("--mpi reads files that every rank can open, and takes no --fill; save a --model, and use 'fw predict'")
	}
	o.Solver = &settings
	if err := o.Validate(); err != nil {
		return usage(err)
	}
	return j.input.resolve(cmd, settings.Threads)
}

func (j *completeJob) load(ctx context.Context, c *console, path string) (title string, err error) {
	if j.resume != "" {
		if err := c.SameFile(j.resume); err != nil {
			return "", err
		}
	}
	if c.Rank() > 0 {
		j.model.partial, j.model.spent = j.model.path, false // only the first rank writes
	}
	j.input.options.Group, j.options.Group = c.others(), c.others()
	in := j.input
	in.layout.Fill, in.layout.Implicit = j.fill != "", j.options.Implicit
	in.layout.Valued = j.minimum() != nil || j.options.Counts == completion.CountsLog || j.options.Resume != nil && j.options.Resume.Counts == completion.CountsLog
	if j.data, err = in.ratings(ctx, c, path, dataset.ReadRatings); err != nil {
		return "", err
	}
	if err := j.settleKind(c, path); err != nil {
		return "", err
	}
	if j.mpi && j.data.LikeTimes != "" && !j.given("time-column") {
		c.warn("several ranks cannot use the times in %q, so validation is at random, and optimistic for the future; --time-column none accepts that", j.data.LikeTimes)
	}
	j.options.Listed = j.data.Form == dataset.Long
	if j.repeats && !j.options.Implicit {
		return "", usagef("--repeats needs a model of interactions; give --implicit")
	}
	if users, items := len(j.data.Users), len(j.data.Items); j.fill != "" && float64(users)*float64(items) > maxFilled {
		return "", fmt.Errorf("--fill would write %d users by %d items; save a --model, and use 'fw predict' or 'fw recommend'", users, items)
	}
	if j.testPath != "" {
		j.test, err = j.input.forTest(&j.data.Reading).ratingsFor(ctx, c, j.testPath, j.options.Implicit, j.minimum(), j.options.Counts)
	}
	j.options.Source = shortName(path)
	return j.options.Source, err
}

// minimum returns the least rating that is an interaction, if there is one.
func (j *completeJob) minimum() *float64 {
	if earlier := j.options.Resume; earlier != nil {
		return cmp.Or(j.options.MinRating, earlier.MinRating)
	}
	return j.options.MinRating
}

// noteLeftOut counts the rows that are no interactions.
func (j *completeJob) noteLeftOut(c *console) {
	least, left := j.minimum(), 0
	if j.fill == "" {
		dropTableZeros(j.data, least)
	}
	for _, value := range j.data.Value {
		if least == nil && value <= 0 || least != nil && value < *least {
			left++
		}
	}
	switch left, all := c.Count(left), c.Count(len(j.data.Value)); {
	case left == 0:
	case least != nil:
		c.notice("%d of the %d rows are below %g, and only keep their items off those users' lists.", left, all, *least)
	default:
		c.warn("%d of the %d rows have a value of 0 or less, so they are not interactions, and only keep their items off those users' lists; "+
			"--rating-column none takes every row, and --min-rating sets another least value", left, all)
	}
}

// settleKind makes the model an implicit one, if the file has no ratings to fit.
func (j *completeJob) settleKind(c *console, path string) error {
	o, values := &j.options, j.data.Value
	open := !j.given("implicit") && o.Resume == nil
	first := ranks.Gather(c.Ranks, values[:min(1, len(values))])[0]
	oneValue := first > 0 && !c.Any(slices.ContainsFunc(values, func(value float64) bool { return value != first }))
	switch {
	case o.Implicit:
		j.noteLeftOut(c)
		return nil
	case j.data.Interactions && !open:
		return fmt.Errorf("%s has no ratings; name their column with --rating-column, or start afresh with --implicit", path)
	case j.data.Interactions:
		c.notice("Fitting who picks what, as --implicit does.")
	case open && oneValue && o.Radius == 0 && j.fill == "":
		c.notice("Every rating is %g, so the rows are interactions; fitting who picks what, as --implicit does.", first)
	default:
		return nil
	}
	o.Implicit = true
	return usage(o.Validate())
}

// ratings returns those to fit. A single run lets go of them, so that their memory is free once they are sorted.
func (j *completeJob) ratings() *completion.Ratings {
	r := j.data.Ratings
	if j.single && j.fill == "" {
		j.data.User, j.data.Item, j.data.Value, j.data.Time = nil, nil, nil, nil
	}
	return &r
}

func (j *completeJob) fit(ctx context.Context, c *console) (*completion.Model, error) {
	j.options.OnPath = func(p completion.PathPoint) {
		measure, value := pathMeasure(j.options.Implicit, p)
		c.status("validating: radius %.4g, rank %d, %s %.5g", p.Radius, p.Rank, measure, value)
	}
	defer c.status("")
	if j.model.path != "" && !c.Any(c.Rank() == 0 && safefile.IsStream(j.model.path)) {
		j.options.Checkpoint = func(m *completion.Model) {
			if err := j.model.savePartial(m.Save); err != nil {
				c.warn("no checkpoint: %v", err)
			}
		}
	}
	if j.fill != "" && j.resume == "" {
		return j.fitToFill(ctx, c)
	}
	m, err := completion.Fit(ctx, j.ratings(), &j.options)
	if errors.Is(err, completion.ErrOtherData) {
		if err = fmt.Errorf("%s: %w", j.resume, err); j.data.Interactions && j.data.Header {
			err = fmt.Errorf("%w; if it took a column as the ratings, name that with --rating-column", err)
		}
	}
	return m, err
}

func (j *completeJob) solve(ctx context.Context, c *console, settings frankwolfe.Settings) (*outcome, error) {
	began := time.Now()
	j.options.Solver = &settings
	m, err := j.fit(ctx, c)
	if err != nil {
		return nil, err
	}
	var charts []report.Chart
	if !j.reported {
		j.noteData(c, m)
		if earlier := j.options.Resume; j.options.Radius == 0 && (earlier == nil || earlier.Path == nil && m.Path != nil) {
			charts = noteValidation(c, m)
		}
	}
	j.keepSettings(m)
	return j.conclude(ctx, c, m, began, charts)
}

// conclude tests a model, and says how to show and to save it.
func (j *completeJob) conclude(ctx context.Context, c *console, m *completion.Model, began time.Time, charts []report.Chart) (_ *outcome, err error) {
	o := &outcome{report: &m.Report, radius: m.Radius, cutShort: m.CutShort, prepareSeconds: (time.Since(began) - m.Elapsed).Seconds()}
	o.fields, o.charts = settingFields(m), charts
	if m.Status != frankwolfe.Converged && m.Rank == j.options.MaxRank {
		c.warn("the rank is at its cap; the bound is against the optimum with no cap, and may not close unless --max-rank is raised")
	}
	var tested string
	if j.test != nil {
		var fields object
		if fields, tested, err = testCompletion(c, m, j.test, j.repeats); err != nil {
			return nil, fmt.Errorf("%s: %w", j.testPath, err)
		}
		o.fields = append(o.fields, fields...)
	}
	users := c.Count(len(m.Users()))
	o.show = func() {
		showCompletion(c, m, users)
		if tested != "" {
			c.say("%s", tested)
		}
	}
	o.save = func() (err error) {
		err = j.model.save(c, m.Status, m.Save)
		if j.fill != "" {
			err = errors.Join(err, j.writeFilled(ctx, c, m))
		}
		return err
	}
	return o, nil
}

func (j *completeJob) noteData(c *console, m *completion.Model) {
	j.reported = true
	switch {
	case m.Repeats == 0 || m.Implicit:
	case m.Timed():
		c.notice("%s repeated a user and item that were already rated; the latest counts.", count(m.Repeats, "rating"))
	default:
		c.warn("%s repeated a user and item that were already rated; with no times to tell the latest, repeats are averaged", count(m.Repeats, "rating"))
	}
	switch asked := j.options.Scale; {
	case m.Scale == completion.ScaleColumns && asked != completion.ScaleColumns:
		c.notice("The columns look like measurements, so each is fitted on its own scale; --scale none takes them as they are.")
	case m.Scale == completion.ScaleNone && m.MixedUnits && asked != completion.ScaleNone:
		c.warn("the columns seem to differ in their units, so that only the largest is fitted well; give --scale columns, or leave out --radius")
	}
}

// keepSettings makes later runs solve the same problem as m.
func (j *completeJob) keepSettings(m *completion.Model) {
	o := &j.options
	o.Radius, o.Weighting, o.Scale, o.Refit, o.Ridge = m.Radius, new(m.Weighting), m.Scale, "", m.Ridge
	if o.Center, o.Counts = m.Center, m.Counts; m.Implicit {
		o.Neighbours, o.ItemWeighting = new(m.Neighbours), new(m.ItemWeighting)
		o.HalfLife = new(m.HalfLife)
	}
}
