package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
)

// updateJob adds events to a saved model.
type updateJob struct {
	completeJob
	earlier *completion.Model
}

func (j *updateJob) describe() (*cobra.Command, jobDefaults) {
	cmd := &cobra.Command{
		Use:   "update MODEL EVENTS",
		Short: "Add new events or ratings to a model of 'fw complete'",
		Long: `Add new events or ratings to a model of 'fw complete'.

EVENTS may have new users and items, and more for those that the model knows. The
new model has the same settings, starts from the same factors, and has its own
bound. --model may name MODEL itself, which is replaced whole or not at all.

A model that was fitted with no --time-column may not hold its own ratings or counts.
It then says so, and the first update needs the whole log, old and new, as EVENTS.`,
		Example: `  fw update model.npz today.csv --model model.npz`,
		Args:    files("model", "events"),
	}
	j.addEvents(cmd)
	cmd.Flags().Lookup("time-column").Usage = "the `column` of times (default: the one that the model was fitted with)"
	return cmd, jobDefaults{10_000, 1000, "1e-3"}
}

func (j *updateJob) addSaving(cmd *cobra.Command) {
	cmd.Flags().StringVar(&j.model, "model", "", "save the new model to this `file`, as .npz")
}

func (j *updateJob) check(cmd *cobra.Command, settings frankwolfe.Settings) (err error) {
	if j.model == "" {
		return usagef("name the file for the new model, with --model")
	}
	collectAt(100) // nearly all that an update makes stays until it ends
	j.resume = cmd.Flags().Arg(0)
	if j.earlier, err = loadCompletion(j.resume); err != nil {
		return err
	}
	if j.timeColumn != "" && !j.earlier.Timed() {
		return usagef("%s was fitted with no times; leave out --time-column, or fit again with it", j.resume)
	}
	j.timeColumn, j.input.options.Model = cmp.Or(j.timeColumn, j.earlier.TimeColumn), j.earlier
	return j.input.resolve(cmd, settings.Threads)
}

func (j *updateJob) load(ctx context.Context, c *console, path string) (title string, err error) {
	m, in := j.earlier, j.input
	in.layout.Time = j.timeColumn
	j.data, err = in.ratingsFor(ctx, c, path, m.Implicit, m.MinRating, m.Counts)
	if errors.Is(err, dataset.ErrEmpty) {
		err = fmt.Errorf("%w; %s is as it was", err, j.resume)
	}
	if err == nil && j.testPath != "" {
		j.test, err = j.input.ratingsFor(ctx, c, j.testPath, m.Implicit, m.MinRating, m.Counts)
	}
	return shortName(path), err
}

func (j *updateJob) solve(ctx context.Context, c *console, settings frankwolfe.Settings) (*outcome, error) {
	began, old := time.Now(), j.earlier
	m, err := old.Update(ctx, &j.data.Ratings, &settings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", j.resume, err)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err() // half an update must not replace a whole model
	}
	events := m.Ratings + m.Repeats - old.Ratings - old.Repeats
	users, items := len(m.Users())-len(old.Users()), len(m.Items())-len(old.Items())
	// So many events with no new pair among them have most likely been added before.
	const telling = 100
	if old.Updatable() && (events >= telling && m.Ratings == old.Ratings ||
		events > old.Ratings+old.Repeats && m.Ratings <= events) {
		c.warn("the model seems to have had these events already, which now count twice; " +
			"give only those since the last update")
	}
	c.notice("Added %s, with %s and %s.", count(events, "event"), count(users, "new user"), count(items, "new item"))
	o, err := j.conclude(ctx, c, m, began, nil)
	if err == nil {
		o.fields = append(o.fields, field{"events", events}, field{"new_users", users}, field{"new_items", items})
	}
	return o, err
}
