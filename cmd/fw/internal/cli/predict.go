package cli

import (
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
)

func predictCommand(c *console) *cobra.Command {
	var in inputFlags
	var raw bool
	var history string
	cmd := &cobra.Command{
		Use:   "predict MODEL DATA",
		Short: "Print a saved model's predictions as CSV",
		Long: `Print a saved model's predictions as CSV, with a row for each row of DATA.

For a model of 'fw fit', columns are matched by name, in any order. For one of
'fw complete', DATA lists users and items, and the column "unknown" marks the rows
that come from the biases alone.`,
		Example: `  fw predict price.json new-houses.csv > prices.csv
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
				return predictRows(cmd.Context(), c, &in, c.sheet(raw), args[0], args[1])
			}
			a, err := loadAudience(cmd.Context(), c, &in, args[0], history)
			if err != nil {
				return err
			}
			return predictRatings(cmd.Context(), c, &in, c.sheet(raw), a, args[1])
		},
	}
	in.add(cmd)
	in.addColumns(cmd)
	historyFlag(cmd, &history)
	rawFlag(cmd, &raw)
	return cmd
}

func predictRows(ctx context.Context, c *console, in *inputFlags, out *sheet, modelPath, path string) error {
	m, schema, err := loadLinear(modelPath)
	if err != nil {
		return err
	}
	var rows int
	d, err := in.design(ctx, c, path, func(t *dataset.Table) (*dataset.Design, error) {
		rows = t.Rows()
		return t.Apply(schema, false)
	})
	if err != nil {
		return err
	}
	values, err := m.Predict(d.X)
	if err != nil {
		return err
	}
	header := []string{"row", "prediction"}
	if schema.Labels != nil {
		header = []string{"row", "probability", "prediction"}
	}
	out.row(header...)
	for i, k := 0, 0; i < rows; i++ {
		// A row that was left out for a missing cell keeps its place, with no prediction.
		cells := append([]string{strconv.Itoa(i + 1)}, make([]string, len(header)-1)...)
		if k < len(d.Rows) && d.Rows[k] == i {
			if cells[1] = number(values[k]); schema.Labels != nil {
				cells[2] = out.text(schema.Labels[min(1, int(2*values[k]))])
			}
			k++
		}
		out.row(cells...)
	}
	return out.close()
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

func predictRatings(ctx context.Context, c *console, in *inputFlags, out *sheet, a *audience, path string) error {
	pairs, err := in.ratings(ctx, c, path, dataset.ReadPairs)
	if err != nil {
		return err
	}
	out.row("user", "item", "unknown", "prediction")
	unknown := 0
	for k := 0; k < len(pairs.User) && ctx.Err() == nil && out.Error() == nil; k++ {
		user, item := pairs.Users[pairs.User[k]], pairs.Items[pairs.Item[k]]
		p := a.user(user).Predict(item)
		if out.row(out.text(user), out.text(item), unknownPart(p), number(p.Value)); unknownPart(p) != "" {
			unknown++
		}
	}
	defer noteUnknown(c, unknown, len(pairs.User))
	return out.close()
}
