package cli

import (
	"context"
	"iter"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe/completion"
)

type similarFlags struct {
	items, users []string
	offered      string
	all, raw     bool
	n            int
}

func similarCommand(c *console) *cobra.Command {
	f := &similarFlags{n: 10}
	cmd := &cobra.Command{
		Use:   "similar MODEL",
		Short: "Print the items or the users that are most like others, as CSV",
		Long: `Print the items or the users that are most like others, as CSV.

For more than one, the first column, "similar_to", says whose list a row is on.`,
		Example: `  fw similar model.npz --item 50
  fw similar model.npz --all --items in-stock.txt -n 5 > related.csv
  fw similar model.npz --user 42 -n 3`,
		Args: files("model"),
		RunE: func(cmd *cobra.Command, args []string) error {
			ofItems := f.items != nil || f.all || f.offered != ""
			if ofItems == (f.users != nil) || f.all && f.items != nil {
				return usagef("give either --item ID or --user ID, or --all for every item")
			}
			return f.run(cmd.Context(), c, cmd, args[0])
		},
	}
	set := cmd.Flags()
	set.StringArrayVar(&f.items, "item", nil, "the item's `id`; may be given more than once")
	set.BoolVar(&f.all, "all", false, "list for every item")
	set.StringVar(&f.offered, "items", "", "list only the items in this `file`, which has an id on each line; with no --item or --all, for each of them")
	set.StringArrayVar(&f.users, "user", nil, "the user's `id`; may be given more than once")
	set.VarP(positive(&f.n), "count", "n", "how many to list")
	rawFlag(cmd, &f.raw)
	return cmd
}

// lists returns the ids that are asked about, and what is like each.
func (f *similarFlags) lists(m *completion.Model, offered []string) ([]string, iter.Seq2[int, []completion.Neighbour], error) {
	if f.users != nil {
		lists := make([][]completion.Neighbour, len(f.users))
		for k, user := range f.users {
			var err error
			if lists[k], err = m.SimilarUsers(user, f.n); err != nil {
				return nil, nil, err
			}
		}
		return f.users, slices.All(lists), nil
	}
	ids := f.items
	if ids == nil {
		if ids = slices.Clone(offered); f.all {
			ids = m.Items()
		}
		ids = slices.DeleteFunc(ids, func(item string) bool { return m.Predict("", item).UnknownItem })
	}
	lists, err := m.SimilarItemsEach(ids, f.n, &completion.Filter{Items: offered})
	return ids, lists, err
}

func (f *similarFlags) run(ctx context.Context, c *console, cmd *cobra.Command, modelPath string) error {
	m, err := loadCompletion(modelPath)
	if err != nil {
		return err
	}
	in := &inputFlags{}
	in.options.Stdin = cmd.InOrStdin()
	offered, err := offeredItems(ctx, c, in, m, f.offered)
	if err != nil {
		return err
	}
	ids, lists, err := f.lists(m, offered)
	if err != nil {
		return err
	}
	kind, first := "item", 0
	if f.users != nil {
		kind = "user"
	}
	if len(f.items)+len(f.users) == 1 {
		first = 1
	}
	out := c.sheet(f.raw)
	out.row([]string{"similar_to", "rank", kind, "similarity"}[first:]...)
	for k, list := range lists {
		if ctx.Err() != nil || out.Error() != nil {
			break
		}
		for rank, other := range list {
			out.row([]string{out.text(ids[k]), strconv.Itoa(rank + 1), out.text(other.ID), number(other.Similarity)}[first:]...)
		}
	}
	return out.close()
}
