package cli

import (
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
	earlier   *completion.Model
	forget    []string
	hasEvents bool
}

func (j *updateJob) describe() (*cobra.Command, jobDefaults) {
	cmd := &cobra.Command{
		Use:   "update MODEL [EVENTS]",
		Short: "Add new events or ratings to a model of 'fw complete'",
		Long: `Add new events or ratings to a model of 'fw complete'.

EVENTS is read as the model's log was, and may have new users and items. Events that
the model holds already are passed over; with no times, a file that it has been given
before is refused. The settings stay, until the log has grown by a quarter. --model
may name MODEL itself, which is replaced whole or not at all.

A model that was fitted with no times may not hold its own ratings or counts. It then
says so, and the first update needs the whole log, old and new, as EVENTS.`,
		Example: `  fw update model.npz today.csv --model model.npz
  fw update model.npz --forget u42 --model model.npz`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) < 2 && j.forget != nil {
				return files("model")(cmd, args)
			}
			return files("model", "events")(cmd, args)
		},
	}
	cmd.Flags().StringArrayVar(&j.forget, "forget", nil, "remove the user with this `id`, and their events; may be given more than once")
	j.addEvents(cmd)
	cmd.Flags().Lookup("time-column").Usage = "the `column` of times (default: the one that the model was fitted with)"
	return cmd, jobDefaults{10_000, 1000, "1e-3"}
}

func (j *updateJob) addSaving(cmd *cobra.Command) {
	cmd.Flags().StringVar(&j.model.path, "model", "", "save the new model to this `file`, as .npz")
}

func (j *updateJob) check(cmd *cobra.Command, settings frankwolfe.Settings) (err error) {
	if j.model.path == "" {
		return usagef("name the file for the new model, with --model")
	}
	collectAt(100) // nearly all that an update makes stays until it ends
	j.resume, j.model.partial, j.hasEvents = cmd.Flags().Arg(0), j.model.path, cmd.Flags().NArg() > 1
	if j.earlier, err = loadCompletion(j.resume); err != nil {
		return err
	}
	switch named := j.input.layout.Time; {
	case named == "none" && j.earlier.Timed():
		return usagef("%s was fitted with times, and needs them; leave out --time-column none, or fit again with it", j.resume)
	case named != "" && named != "none" && !j.earlier.Timed():
		return usagef("%s was fitted with no times; leave out --time-column, or fit again with it", j.resume)
	}
	j.input.options.Model = j.earlier
	return j.input.resolve(cmd, settings.Threads)
}

func (j *updateJob) load(ctx context.Context, c *console, path string) (title string, err error) {
	m, in := j.earlier, j.input
	in.layout.Further = true
	if j.hasEvents {
		j.data, err = in.ratingsFor(ctx, c, path, m.Implicit, m.MinRating, m.Counts)
	}
	if errors.Is(err, dataset.ErrEmpty) {
		err = fmt.Errorf("%w; %s is as it was", err, j.resume)
	}
	if err == nil && j.testPath != "" {
		j.test, err = j.input.forTest(nil).ratingsFor(ctx, c, j.testPath, m.Implicit, m.MinRating, m.Counts)
	}
	return shortName(path), err
}

func (j *updateJob) solve(ctx context.Context, c *console, settings frankwolfe.Settings) (o *outcome, err error) {
	began, m := time.Now(), j.earlier
	var events, passedOver, users, items int
	var chosenAgain bool
	if j.hasEvents {
		if m, err = m.Update(ctx, &j.data.Ratings, &settings); err != nil {
			return nil, fmt.Errorf("%s: %w", j.resume, err)
		}
		events, passedOver, chosenAgain = len(j.data.Value)-m.PassedOver, m.PassedOver, m.ChosenAgain
		users, items = len(m.Users())-len(j.earlier.Users()), len(m.Items())-len(j.earlier.Items())
	}
	if j.forget != nil {
		if m, err = m.Forget(ctx, j.forget, &settings); err != nil {
			return nil, fmt.Errorf("%s: %w", j.resume, err)
		}
		chosenAgain = chosenAgain || m.ChosenAgain
	}
	if ctx.Err() != nil {
		return nil, ctx.Err() // half an update must not replace a whole model
	}
	if j.hasEvents {
		c.notice("Added %s, with %s and %s.", count(events, "event"), count(users, "new user"), count(items, "new item"))
	}
	if passedOver > 0 {
		c.notice("Passed over %s that the model held already.", count(passedOver, "event"))
	}
	if j.forget != nil {
		c.notice("Forgot %s.", quoted(j.forget))
	}
	if chosenAgain {
		c.notice("The log has outgrown the settings, so validation chose them again.")
	}
	if o, err = j.conclude(ctx, c, m, began, nil); err != nil {
		return nil, err
	}
	o.fields = append(o.fields, object{
		{"events", events}, {"passed_over", passedOver}, {"new_users", users}, {"new_items", items}, {"chosen_again", chosenAgain},
	}...)
	return o, nil
}
