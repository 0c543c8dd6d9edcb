package cli

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

// maxFilled cells make a file of some gigabytes.
const maxFilled = 2e8

// fillJob is fw complete --fill for a table of records.
type fillJob struct {
	completeJob
	selection dataset.Selection
}

func (j *fillJob) describe() (*cobra.Command, jobDefaults) {
	cmd := &cobra.Command{
		Use:   "fill TABLE",
		Short: "Fill the blanks of a table with estimates",
		Long: `Fill the blanks of a table with estimates.

TABLE is in any format that 'fw fit' reads, and its columns are judged alike. It is
written again as CSV, with each blank estimated from the rest of its row: a number
with as many digits as its column, or one of the column's categories. Ids, dates
and the columns of --drop and --target are carried along as they are.

An estimate is the likeliest value, so a filled column varies less than a true one.`,
		Example: `  fw fill survey.csv --out filled.csv
  fw fill visits.xlsx --out filled.csv --categorical ward --target outcome --na -999`,
		Args: files("table"),
	}
	cmd.Flags().StringVar(&j.selection.Target, "target", "", "the `column` that you will predict, which must not leak into the estimates")
	addSelection(cmd.Flags(), &j.selection)
	j.input.add(cmd)
	cobra.CheckErr(cmd.Flags().MarkHidden("missing"))
	return cmd, jobDefaults{10_000, 1000, "1e-3"}
}

func (j *fillJob) addSaving(cmd *cobra.Command) {
	cmd.Flags().StringVar(&j.fill, "out", "", "write the filled table to this CSV `file`")
	cmd.Flags().BoolVar(&j.unrounded, "unrounded", false, "write the raw estimates, and not the digits and the values that each column has")
	rawFlag(cmd, &j.raw)
}

func (j *fillJob) check(cmd *cobra.Command, settings frankwolfe.Settings) error {
	switch {
	case j.fill == "":
		return usagef("name the file to write, with --out")
	case cmd.Flags().Changed("missing"):
		return usagef("--missing does not apply, since the missing cells are the ones to fill; --na says which those are")
	}
	j.input.layout.Columns, j.options.Scale = &j.selection, completion.ScaleColumns
	j.given, j.options.Solver = cmd.Flags().Changed, &settings
	if err := j.options.Validate(); err != nil {
		return usage(err)
	}
	return j.input.resolve(cmd, settings.Threads)
}

func (j *fillJob) solve(ctx context.Context, c *console, settings frankwolfe.Settings) (*outcome, error) {
	j.options.Solver = &settings
	m, err := j.fit(ctx, c)
	if err != nil {
		return nil, err
	}
	rows, columns := len(j.data.Users), len(j.data.Items)
	blanks := rows*columns - len(j.data.Value)
	return &outcome{
		report: &m.Report, radius: m.Radius, cutShort: m.CutShort,
		fields: object{{"rows", rows}, {"columns", columns}, {"blanks", blanks}, {"rank", m.Rank}},
		save:   func() error { return j.writeFilled(ctx, c, m) },
		show: func() {
			c.say("The table has %s, and %s in its %s of numbers. A low-rank model of those has rank %d.",
				count(rows, "row"), count(blanks, "blank"), count(columns, "column"), m.Rank)
		},
	}, nil
}

// fitToFill is completion.Fit, or gives the columns' means where a table is too small for more.
func (j *completeJob) fitToFill(ctx context.Context, c *console) (*completion.Model, error) {
	m, err := completion.Fit(ctx, j.ratings(), &j.options)
	if !errors.Is(err, completion.ErrTooFew) || j.data.Form == dataset.Long {
		return m, err
	}
	c.warn("the table has too few rows to learn how its columns vary together, so each blank gets its column's mean")
	j.options.Radius, j.options.Scale, j.options.Center = 1e-12, completion.ScaleColumns, completion.Mean
	j.options.Refit, j.reported = completion.RefitOff, true
	return completion.Fit(ctx, j.ratings(), &j.options)
}

// writeFilled writes the ratings as a table, with estimates in its blanks.
func (j *completeJob) writeFilled(ctx context.Context, c *console, m *completion.Model) error {
	filling := j.data.Fill(ctx, m, dataset.FillOptions{Unrounded: j.unrounded, Seed: j.options.Solver.Seed})
	for _, note := range filling.Notes {
		c.notice("%s", note)
	}
	for _, warning := range filling.Warnings {
		c.warn("%s", warning)
	}
	return safefile.Write(j.fill, func(w io.Writer) error {
		out := newSheet(w, j.raw, isDevice(j.fill))
		for row := range filling.Rows {
			for k, cell := range row {
				row[k] = out.known(cell)
			}
			out.row(row...)
		}
		return out.close()
	})
}
