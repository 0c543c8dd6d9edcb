package cli

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
)

type recommendFlags struct {
	in             inputFlags
	users          []string
	all, raw       bool
	n              int
	history, items string
	filter         completion.Filter
}

func recommendCommand(c *console) *cobra.Command {
	f := &recommendFlags{n: 10}
	cmd := &cobra.Command{
		Use:   "recommend MODEL",
		Short: "Print the best items that a user has not seen, as CSV",
		Long: `Print the best items that a user has not seen, as CSV.

The best lists come from a model of 'fw complete --implicit'. A user whom the model
does not know gets the popular items, marked in the column "unknown".`,
		Example: `  fw recommend model.npz --user 42
  fw recommend model.npz --all -n 5 > picks.csv
  fw recommend model.npz --history baskets.csv --items in-stock.txt`,
		Args: files("model"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.all && f.users != nil || !f.all && f.users == nil && f.history == "" {
				return usagef("give either --user ID or --all, or --history FILE for its users")
			}
			if err := f.in.resolve(cmd, 0); err != nil {
				return err
			}
			return f.run(cmd.Context(), c, args[0])
		},
	}
	set := cmd.Flags()
	set.StringArrayVar(&f.users, "user", nil, "the user's `id`; may be given more than once")
	set.BoolVar(&f.all, "all", false, "recommend for every user")
	set.VarP(positive(&f.n), "count", "n", "how many items to give each user")
	set.StringVar(&f.items, "items", "", "rank only the items in this `file`, which has an id on each line")
	set.BoolVar(&f.filter.IncludeSeen, "include-seen", false, "also rank the items that the user has seen")
	historyFlag(cmd, &f.history)
	f.in.add(cmd)
	f.in.addColumns(cmd)
	rawFlag(cmd, &f.raw)
	return cmd
}

func (f *recommendFlags) run(ctx context.Context, c *console, modelPath string) error {
	a, err := loadAudience(ctx, c, &f.in, modelPath, f.history)
	if err != nil {
		return err
	}
	if err := f.readItems(ctx, c, a.Model); err != nil {
		return err
	}
	if !a.Implicit {
		c.notice("This model ranks by predicted rating; 'fw complete --implicit' makes better lists.")
	}
	ids := a.listed(f.users, f.all)
	users := make([]*completion.User, len(ids))
	var unknown []string
	for k, id := range ids {
		users[k] = a.user(id)
		if !users[k].Known() {
			unknown = append(unknown, id)
		}
	}
	if unknown != nil {
		c.warn("the model does not know %s, and lists the items that people like most: %s", count(len(unknown), "user"), quoted(unknown))
	}
	lists, err := a.RecommendEach(users, f.n, &f.filter)
	if err != nil {
		return err
	}
	out := c.sheet(f.raw)
	out.row("user", "rank", "item", "unknown", "prediction")
	for k, picks := range lists {
		if ctx.Err() != nil || out.Error() != nil {
			break
		}
		if len(picks) == 0 && !f.all {
			c.notice("The user %q has seen every item that is on offer.", ids[k])
		}
		user := out.text(ids[k])
		for rank, p := range picks {
			out.row(user, strconv.Itoa(rank+1), out.text(p.Item), unknownPart(p.Prediction), number(p.Value))
		}
	}
	return out.close()
}

func (f *recommendFlags) readItems(ctx context.Context, c *console, m *completion.Model) (err error) {
	if f.items == "" {
		return nil
	}
	options := &dataset.Options{Encoding: f.in.options.Encoding, Stdin: f.in.options.Stdin, Model: m}
	f.filter.Items, err = interruptible(ctx, func() ([]string, error) { return dataset.ReadItems(f.items, options) })
	if err == nil && warnOfUnknownItems(c, m, f.items, f.filter.Items) == 0 {
		err = fmt.Errorf("%s has none of the model's items; put one id on each line, or name their column \"item\"", f.items)
	}
	return err
}
