package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/internal/notice"
)

func historyFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "history", "", "take the users in this `file` of ratings or interactions by those alone, without fitting the model again")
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
	if in.options.Model = m; err != nil || historyPath == "" {
		return &audience{Model: m}, err
	}
	r, err := in.ratingsFor(ctx, c, historyPath, m.Implicit, m.MinRating, m.Counts)
	if err != nil {
		return nil, err
	}
	users, err := m.NewUsers(&r.Ratings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", historyPath, err)
	}
	a := &audience{Model: m, newcomers: map[string]*completion.User{}, order: r.Users}
	replaced := 0
	for u, id := range r.Users {
		a.newcomers[id] = users[u]
		if m.User(id).Known() {
			replaced++
		}
	}
	if replaced > 0 {
		c.notice("%s: the model knows %s already, and takes these rows in place of the earlier ones; 'fw update' adds to them.", shortName(historyPath), count(replaced, "user"))
	}
	warnOfUnknownItems(c, m, historyPath, r.Items)
	return a, nil
}

// warnOfUnknownItems returns how many of a file's items the model knows.
func warnOfUnknownItems(c *console, m *completion.Model, path string, items []string) (known int) {
	unknown := slices.DeleteFunc(slices.Clone(items), func(item string) bool { return !m.Predict("", item).UnknownItem })
	if len(unknown) > 0 {
		c.warn("%s: passed over %s that the model does not know: %s", shortName(path), count(len(unknown), "item"), quoted(unknown))
	}
	return len(items) - len(unknown)
}

func quoted(ids []string) string {
	return notice.List(len(ids), func(k int) string { return fmt.Sprintf("%q", ids[k]) })
}
