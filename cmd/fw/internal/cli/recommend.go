package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

type recommendFlags struct {
	in                      inputFlags
	users                   []string
	all, raw                bool
	n                       int
	history, items, exclude string
	filter                  completion.Filter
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
	set.StringVar(&f.exclude, "exclude", "", "never list the items in this `file`: an id on each line, or a table of users and items")
	set.BoolVar(&f.filter.IncludeSeen, "include-seen", false, "also rank the items that the user has seen")
	set.BoolVar(&f.filter.Repeats, "repeats", false, "list what the user will pick next, seen or not, by how often and how lately too")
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
	if f.filter.Items, err = offeredItems(ctx, c, &f.in, a.Model, f.items); err != nil {
		return err
	}
	barred, err := f.readExcluded(ctx, c, a.Model)
	if err != nil {
		return err
	}
	if !a.Implicit {
		c.notice("This model ranks by predicted rating; 'fw complete --implicit' makes better lists.")
	}
	ids := a.listed(f.users, f.all)
	users := make([]*completion.User, len(ids))
	var unknown []string
	for k, id := range ids {
		if users[k] = a.user(id); barred[id] != nil {
			users[k] = users[k].Without(barred[id])
		}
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

func itemOptions(in *inputFlags, m *completion.Model) *dataset.Options {
	return &dataset.Options{Encoding: in.options.Encoding, Stdin: in.options.Stdin, Model: m}
}

// offeredItems reads the file of --items, if there is one.
func offeredItems(ctx context.Context, c *console, in *inputFlags, m *completion.Model, path string) ([]string, error) {
	if path == "" {
		return nil, nil
	}
	items, err := interruptible(ctx, func() ([]string, error) { return dataset.ReadItems(path, itemOptions(in, m)) })
	if err == nil && warnOfUnknownItems(c, m, path, items) == 0 {
		err = fmt.Errorf("%s has none of the model's items; put one id on each line, or name their column \"item\"", path)
	}
	return items, err
}

// readExcluded reads the file of --exclude. If that has a column of users it returns the items of each, and else it sets the filter.
func (f *recommendFlags) readExcluded(ctx context.Context, c *console, m *completion.Model) (map[string][]string, error) {
	if f.exclude == "" {
		return nil, nil
	}
	return interruptible(ctx, func() (_ map[string][]string, err error) {
		options := itemOptions(&f.in, m)
		if safefile.IsStream(f.exclude) || f.exclude == "-" {
			options.Stdin, f.exclude, err = rereadable(options.Stdin, f.exclude)
		}
		pairs, notPairs := dataset.ReadPairs(f.exclude, options, dataset.Layout{User: f.in.layout.User, Item: f.in.layout.Item})
		if notPairs == nil && pairs.Header && (fitting.Role(pairs.Corner) == 0 || f.in.layout.User != "") {
			barred := map[string][]string{}
			for k, u := range pairs.User {
				barred[pairs.Users[u]] = append(barred[pairs.Users[u]], pairs.Items[pairs.Item[k]])
			}
			warnOfUnknownItems(c, m, f.exclude, pairs.Items)
			return barred, err
		}
		if again, ok := options.Stdin.(io.Seeker); ok && f.exclude == "-" && err == nil {
			_, err = again.Seek(0, io.SeekStart)
		}
		if err == nil {
			f.filter.Exclude, err = dataset.ReadItems(f.exclude, options)
		}
		if warnOfUnknownItems(c, m, f.exclude, f.filter.Exclude); errors.Is(err, dataset.ErrEmpty) {
			return nil, nil
		}
		return nil, err
	})
}

// rereadable returns all of a pipe, or of standard input for "-", as a standard input that can be read twice.
func rereadable(stdin io.Reader, path string) (io.Reader, string, error) {
	read := func() ([]byte, error) { return os.ReadFile(path) }
	if path == "-" {
		read = func() ([]byte, error) { return io.ReadAll(stdin) }
	}
	all, err := read()
	return bytes.NewReader(all), "-", err
}
