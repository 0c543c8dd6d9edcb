package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
)

func historyFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "history", "", "take the users in this `file` of ratings by those alone, without fitting the model again")
}

// audience is a model's users, and the new ones of --history.
type audience struct {
	*completion.Model
	newcomers map[string]*completion.User
	order     []string // of the newcomers
}

func (a *audience) user(id string) *completion.User {
	if u, ok := a.newcomers[id]; ok {
		return u
	}
	return a.User(id)
}

// listed returns the given users or, if there are none, the new ones, after the model's own if all is set.
func (a *audience) listed(given []string, all bool) []string {
	if given != nil {
		return given
	}
	var users []string
	if all {
		users = slices.DeleteFunc(a.Users(), func(id string) bool { return a.newcomers[id] != nil })
	}
	return append(users, a.order...)
}

// loadAudience reads a model, and the history if there is one.
func loadAudience(ctx context.Context, c *console, in *inputFlags, modelPath, historyPath string) (*audience, error) {
	m, err := loadCompletion(modelPath)
	if err != nil || historyPath == "" {
		return &audience{Model: m}, err
	}
	r, err := in.ratings(ctx, c, historyPath, dataset.ReadRatings)
	if err != nil {
		return nil, err
	}
	a := &audience{Model: m, newcomers: map[string]*completion.User{}, order: r.Users}
	replaced := 0
	for u, history := range histories(r) {
		id := r.Users[u]
		a.newcomers[id], err = m.NewUser(history)
		if err != nil {
			return nil, fmt.Errorf("%s: user %q: %w", historyPath, id, err)
		}
		if m.User(id).Known() {
			replaced++
		}
	}
	if replaced > 0 {
		c.notice("%s: the model knows %s already, and takes these ratings in place of the earlier ones.", shortName(historyPath), count(replaced, "user"))
	}
	var unknown []string
	for _, item := range r.Items {
		if m.Predict("", item).UnknownItem {
			unknown = append(unknown, item)
		}
	}
	if unknown != nil {
		c.warn("%s: passed over %s that the model does not know: %s", shortName(historyPath), count(len(unknown), "item"), quoted(unknown))
	}
	return a, nil
}

func quoted(ids []string) string {
	return list(len(ids), func(k int) string { return fmt.Sprintf("%q", ids[k]) })
}

// histories returns each user's ratings by item, with repeats averaged.
func histories(r *dataset.Ratings) []map[string]float64 {
	all, repeats := make([]map[string]float64, len(r.Users)), map[[2]int32]float64{}
	for u := range all {
		all[u] = map[string]float64{}
	}
	for k, u := range r.User {
		item, value := r.Items[r.Item[k]], r.Value[k]
		if mean, ok := all[u][item]; ok {
			cell := [2]int32{u, r.Item[k]}
			repeats[cell]++
			value = mean + (value-mean)/(repeats[cell]+1)
		}
		all[u][item] = value
	}
	return all
}
