package cli

import (
	"context"
	"io"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

// maxFilled cells make a file of some gigabytes.
const maxFilled = 2e8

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
				row[k] = out.text(cell)
			}
			out.row(row...)
		}
		return out.close()
	})
}
