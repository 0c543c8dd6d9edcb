package cli

import (
	"context"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/regression"
)

func predictCommand(c *console) *cobra.Command {
	var in inputFlags
	var raw bool
	var history string
	var keep []string
	cmd := &cobra.Command{
		Use:   "predict MODEL DATA",
		Short: "Print a saved model's predictions as CSV",
		Long: `Print a saved model's predictions as CSV, with a row for each row of DATA.

For a model of 'fw fit', columns are matched by name, in any order. For one of
'fw complete', DATA lists users and items, and the column "unknown" marks the rows
that come from the biases alone.`,
		Example: `  fw predict price.json new-houses.csv --keep id > prices.csv
  fw predict model.npz pairs.csv
  fw predict model.npz pairs.csv --history new-ratings.csv`,
		Args: files("model", "data"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := in.resolve(cmd, 0); err != nil {
				return err
			}
			kind, err := modelKind(args[0])
			if err != nil {
				return err
			}
			if kind == "fit" && history != "" {
				return usagef("--history applies to a model of 'fw complete'")
			}
			if kind == "fit" {
				return predictRows(cmd.Context(), c, &in, c.sheet(raw), args[0], args[1], keep)
			}
			a, err := loadAudience(cmd.Context(), c, &in, args[0], history)
			if err != nil {
				return err
			}
			return predictRatings(cmd.Context(), c, &in, c.sheet(raw), a, args[1], keep)
		},
	}
	in.add(cmd)
	in.addColumns(cmd)
	historyFlag(cmd, &history)
	rawFlag(cmd, &raw)
	cmd.Flags().StringSliceVar(&keep, "keep", nil, "copy these `columns` of DATA, such as ids, into the output")
	return cmd
}

func predictRows(ctx context.Context, c *console, in *inputFlags, out *sheet, modelPath, path string, keep []string) error {
	m, schema, err := loadLinear(modelPath)
	if err != nil {
		return err
	}
	var rows int
	var columns [][]string
	d, err := in.design(ctx, c, path, schema, func(t *dataset.Table) (*dataset.Design, error) {
		rows = t.Rows()
		for _, name := range keep {
			cells, err := t.Column(name)
			if err != nil {
				return nil, err
			}
			columns = append(columns, cells)
		}
		return t.Apply(schema, false)
	})
	if err != nil {
		return err
	}
	header, predicted, err := predictions(out, m, d)
	if err != nil {
		return err
	}
	header = slices.Insert(header, 0, "row")
	extra := kept{out, 1, columns}
	if err := extra.header(header, keep); err != nil {
		return err
	}
	for i, k := 0, 0; i < rows; i++ {
		// A row that was left out for a missing cell keeps its place, with no prediction.
		cells := append([]string{strconv.Itoa(i + 1)}, make([]string, len(header)-1)...)
		if k < len(d.Rows) && d.Rows[k] == i {
			copy(cells[1:], predicted(k))
			k++
		}
		extra.row(i, cells...)
	}
	return out.close()
}

// predictions returns the names of a model's columns of output, and their cells for each row of d.
func predictions(out *sheet, m *regression.Model, d *dataset.Design) (header []string, cells func(k int) []string, err error) {
	values, err := m.PredictWithOffset(d.X, d.Offset)
	labels := d.Schema.Labels
	switch {
	case err != nil:
		return nil, nil, err
	case labels == nil:
		return []string{"prediction"}, func(k int) []string { return []string{number(values[k])} }, nil
	case m.Loss == regression.Logistic:
		return []string{"probability", "prediction"}, func(k int) []string {
			return []string{number(values[k]), out.text(labels[min(1, int(2*values[k]))])}
		}, nil
	}
	for _, label := range labels {
		header = append(header, out.text("probability_"+label))
	}
	probabilities, err := m.Probabilities(d.X)
	return append(header, "prediction"), func(k int) (row []string) {
		for _, p := range probabilities.RawRowView(k) {
			row = append(row, number(p))
		}
		return append(row, out.text(labels[int(values[k])]))
	}, err
}

// kept writes rows with the columns of --keep put in at one place.
type kept struct {
	out     *sheet
	at      int
	columns [][]string
}

func (k kept) header(own, names []string) error {
	for n, name := range names {
		if slices.Contains(own, name) {
			return usagef("the output has a column %q of its own; leave it out of --keep, or give its number", name)
		}
		own = slices.Insert(own, k.at+n, k.out.text(name))
	}
	k.out.row(own...)
	return nil
}

func (k kept) row(i int, cells ...string) {
	for n, column := range k.columns {
		cells = slices.Insert(cells, k.at+n, k.out.text(column[i]))
	}
	k.out.row(cells...)
}

// unknownPart says which of the user and the item a model does not know.
func unknownPart(p completion.Prediction) string {
	switch {
	case p.UnknownUser && p.UnknownItem:
		return "both"
	case p.UnknownUser:
		return "user"
	case p.UnknownItem:
		return "item"
	}
	return ""
}

func predictRatings(ctx context.Context, c *console, in *inputFlags, out *sheet, a *audience, path string, keep []string) error {
	pairs, err := in.ratings(ctx, c, path, func(path string, o *dataset.Options, l dataset.Layout) (*dataset.Ratings, error) {
		return dataset.ReadPairsKeeping(path, o, l, keep)
	})
	if err != nil {
		return err
	}
	extra := kept{out, 2, pairs.Kept}
	if err := extra.header([]string{"user", "item", "unknown", "prediction"}, keep); err != nil {
		return err
	}
	unknown := 0
	for k := 0; k < len(pairs.User) && ctx.Err() == nil && out.Error() == nil; k++ {
		user, item := pairs.Users[pairs.User[k]], pairs.Items[pairs.Item[k]]
		p := a.user(user).Predict(item)
		extra.row(k, out.text(user), out.text(item), unknownPart(p), number(p.Value))
		if unknownPart(p) != "" {
			unknown++
		}
	}
	defer noteUnknown(c, unknown, len(pairs.User))
	return out.close()
}
